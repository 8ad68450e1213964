"""Says when a return to launch would go wrong, and what to set against that."""

from collections.abc import Iterator, Sequence

from dtop.aircraft.returns import TO_HOME, return_home, set_returns
from dtop.flight_profile import FlightProfile, settings_of
from dtop.plan.moments import Spans
from dtop.plan.plan import Plan
from dtop.plan.sortie import Sortie
from dtop.plan.way_home import WayHome, way_home
from dtop.writers.names import flights_named, times


def way_home_warnings(sortie: Sortie, profile: FlightProfile) -> Iterator[str]:
    """Yield a warning on one flight for each thing that its return could meet."""
    way = way_home(sortie, profile)
    if way.into_zones:
        advice = "Be ready to steer round it"
        if profile.autopilot == "px4":
            advice += ", or set RTL_TYPE to 2, to return along the mission"
        yield (
            f"{times(way.into_zones)} after its launch, a straight return would cross a zone or "
            f"its clearance, at any altitude. {advice}."
        )
    if way.into_ground:
        beyond = ""
        if way.beyond_any_altitude:
            beyond = f" {times(way.beyond_any_altitude).capitalize()}, no altitude is sure to do."
        yield (
            f"{times(way.into_ground)} after its launch, a return could meet the ground. "
            f"{_advice([sortie], profile, [way])}{beyond}"
        )
    if way.over_unknown_ground:
        yield (
            f"{times(way.over_unknown_ground)} after its launch, a return would pass over ground "
            "that the terrain lacks."
        )


def way_home_notes(result: Plan, sorties: Sequence[Sortie]) -> Iterator[str]:
    """Yield the summary's lines on the returns of all flights. One altitude serves for them all."""
    profile = result.problem.flight
    assert profile is not None
    ways = [way_home(sortie, profile) for sortie in sorties]
    if crossing := [index for index, way in enumerate(ways) if way.into_zones]:
        when = _when(result, crossing, [way.into_zones for way in ways])
        yield f"A straight return to launch would cross a zone or its clearance {when}."
    if meeting := [index for index, way in enumerate(ways) if way.into_ground]:
        when = _when(result, meeting, [way.into_ground for way in ways])
        beyond = ""
        if any(way.beyond_any_altitude for way in ways):
            beyond = " Beside steep slopes, no altitude is sure to do."
        advice = _advice(sorties, profile, ways)
        yield f"A return to launch could meet the ground {when}. {advice}{beyond}"


def _when(result: Plan, indices: list[int], spans: Sequence[Spans]) -> str:
    """Return words on these flights, with the times if there is only one."""
    if len(result.routes) == 1:
        return times(spans[0])
    during = f"for {flights_named(result, indices)}"
    return f"{during}, {times(spans[indices[0]])}" if len(indices) == 1 else during


def _advice(sorties: Sequence[Sortie], profile: FlightProfile, ways: Sequence[WayHome]) -> str:
    """Return a sentence on the parameters with which these flights' returns clear the ground."""
    settings, home = settings_of(profile), return_home(profile, sorties[0].aircraft)
    altitude = max(way.clearing_altitude or 0 for way in ways)
    name, value = settings.own_name(home.parameter), settings.own_value(home.parameter, altitude)
    change = f"{name} to {value:.0f} or more"
    if set_returns(profile, sorties[0].aircraft) != [home]:
        change = f"RTL_TYPE to {TO_HOME} and {change}"
    return f"To clear it, set {change}."
