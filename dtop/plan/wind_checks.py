"""Checks a plan against another wind than the one that it was made for."""

import math
from collections.abc import Iterator

import numpy as np

from dtop.aircraft.aircraft import Aircraft
from dtop.base.wording import amount, clock, first_of, printable
from dtop.errors import InvalidPlan, invalid, notify
from dtop.flight_profile import FlightProfile, settings_of
from dtop.places import Point
from dtop.plan.plan import Plan, are_ever_together
from dtop.plan.sortie import Sortie, planned_sortie
from dtop.plan.titles import route_title
from dtop.plan.winds import Manoeuvres, TrackInWind, in_wind
from dtop.problem import scene_of

TAILWIND = 2  # m/s; less is within what a forecast is out by
MOST_NAMED = 20  # flights that an error names before it counts the rest


def check_in_wind(result: Plan, wind: Point) -> None:
    """Raise `InvalidPlan` if a flight passes its budget less its reserve in this wind.

    Whatever else the wind makes doubtful gives a notice. The plan must be valid as it stands.
    """
    problem, scene = result.problem, scene_of(result.problem)
    if scene.distances is not None:
        raise invalid("wind", "needs tracks, and this plan's legs are given as distances")
    if not all(scene.aircraft(route.vehicle).speed for route in result.routes):
        raise invalid("wind", "needs an airspeed, and this plan was solved without a speed")
    faults = []
    for index, route in enumerate(result.routes):
        sortie, title = planned_sortie(problem, route), printable(route_title(result, index))
        if fault := _budget_fault(sortie, problem.flight, wind):
            faults.append(f"{title} {fault}")
        elif problem.flight:
            for doubt in _doubts(sortie, problem.flight, wind):
                notify(f"In this wind, {title}: {doubt}")
    if faults:
        raise InvalidPlan(f"in this wind, {first_of(faults, MOST_NAMED)}")
    is_separated = problem.flight and problem.flight.separation
    if np.allclose(wind, problem.wind or (0, 0)):
        return
    if scene.is_timed:
        notify("The times are for the planned wind, so windows and the deadline may be missed.")
    if is_separated and are_ever_together(result.routes):
        notify("The launch times are for the planned wind, so the separation may not hold.")


def tailwind_warnings(aircraft: Aircraft) -> Iterator[str]:
    """Yield a warning for the take-off and for the landing, if the wind is from behind."""
    for name, terminal in (("take-off", aircraft.climb), ("landing", aircraft.approach)):
        along = (math.cos(terminal.heading), math.sin(terminal.heading)) if terminal else (0, 0)
        if (tailwind := aircraft.cruise_speed * np.dot(along, aircraft.drift)) > TAILWIND:
            yield f"the {name} has a tailwind of {tailwind:.2g} m/s."


def _budget_fault(sortie: Sortie, profile: FlightProfile | None, wind: Point) -> str:
    """Return words on how a flight passes its budget, to follow its title, or ""."""
    aircraft, track = sortie.aircraft, TrackInWind(sortie, profile)
    allowed, speed = aircraft.whole_budget - aircraft.reserve, aircraft.cruise_speed
    if track.fits(wind, allowed):
        return ""
    if (used := track.used(wind)) == math.inf:
        return f"makes no headway at its {amount(speed)} m/s"
    less = " less the reserve" if aircraft.reserve else ""
    excess = max((used - allowed) / speed, 1)
    return f"is {clock(excess)} over its budget{less} of {clock(allowed / speed)}"


def _doubts(sortie: Sortie, profile: FlightProfile, wind: Point) -> Iterator[str]:
    """Yield warnings of a tailwind, and of turns and climbs that the autopilot cannot hold."""
    if not profile.vtol:
        yield from tailwind_warnings(in_wind(sortie.aircraft, wind))
    settings, (needed_bank, rate) = settings_of(profile), Manoeuvres(sortie, profile).needs(wind)
    bank, climb_rate = settings.firmware.roles.bank, settings.firmware.roles.climb_rate
    if needed_bank > settings[bank]:
        yield (
            f"its turns need a bank of {needed_bank:.0f} degrees, and {settings.words(bank)}, "
            "so it swings wide. Solve again with this wind."
        )
    if rate > settings[climb_rate]:
        yield (
            f"it must climb at {rate:.1f} m/s, and {settings.words(climb_rate)}, "
            "so it flies too low. Solve again with this wind."
        )
