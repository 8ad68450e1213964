"""What a summary says of the ground under a plan, and of the room between its aircraft."""

import math
from collections.abc import Iterator

import numpy as np

from dtop.aircraft.autopilots import model_for
from dtop.aircraft.px4 import PX4Model
from dtop.aircraft.terminal_ground import tightest_spot
from dtop.base.wording import distance, printable
from dtop.errors import mention
from dtop.flight_profile import FlightProfile, is_usual, lands
from dtop.plan.ground_doubts import ground_doubts
from dtop.plan.layers import lifted_passes
from dtop.plan.plan import Plan, Status, are_ever_together
from dtop.plan.sortie import Sortie, planned_sortie
from dtop.plan.timeline import timeline_of
from dtop.plan.titles import route_title
from dtop.problem import scene_of
from dtop.world.terrain.ground import STATION_STEP
from dtop.writers.missions.team import OPEN_END
from dtop.writers.names import either, named

# Share of a height by which a barometer errs in air that is 10 degrees colder than it assumes.
COLD_SHARE = 10 / 273
NOTABLE_SHARE = 1 / 4  # share of the flight's altitude from which that error is worth a warning
HOME_MISMATCH = 10  # metres by which a home_altitude may differ from the terrain's without remark


def height_notes(result: Plan) -> Iterator[str]:
    """Yield the lines on the terrain and on the separation. They need a flight profile."""
    profile = result.problem.flight
    if profile is None or not result.routes:
        return
    if result.problem.terrain:
        yield from _terrain_notes(result, profile)
    if not are_ever_together(result.routes):
        return  # Each is alone in the air.
    if profile.separation is None:
        yield f"The aircraft are not kept apart; {mention('separation')} does that."
        return
    (across, up), slack = map(distance, profile.separation), model_for(profile).launch_error
    yield (
        f"Launched within {slack} s of these times, the aircraft stay {across} apart, or "
        f"{up} in height, even if any runs 5% early or late."
    )
    if not result.problem.terrain:
        for index, route in enumerate(result.routes):
            if route.heights:
                top = max(height for _, height in route.heights) - profile.home_altitude
                name = printable(route_title(result, index))
                sortie = planned_sortie(result.problem, route)
                is_in_transit = sortie.stretches and not lifted_passes(sortie)
                where = ", but only in transit" if is_in_transit else ""
                yield f"For that, {name} flies up to {distance(top)} above the launch point{where}."
    if not lands(profile):
        yield OPEN_END


def height_warnings(sortie: Sortie) -> Iterator[str]:
    """Yield warnings of a climb or an approach near the ground, and of passes flown too high."""
    yield from _low_terminals(sortie)
    if lifts := lifted_passes(sortie):
        yield (
            f"it flies {named(sortie.route._problem, list(lifts))} up to "
            f"{distance(max(lifts.values()))} higher than planned, so the photos are coarser. "
            f"Export it with {mention('separation')}, which keeps each pass at its height."
        )


def _low_terminals(sortie: Sortie) -> Iterator[str]:
    """Yield a warning for the climb and for the approach, if it passes close to the ground."""
    if (ground := sortie.scene.ground) is None:
        return
    terminals = {"climb": sortie.aircraft.climb, "approach": sortie.aircraft.approach}
    for name, terminal in terminals.items():
        if terminal and not (tightest := tightest_spot(terminal, ground)).is_ample:
            place = ground.place(tightest.point)
            yield f"the {name} passes only {tightest.clearance:.0f} m above the ground at {place}."


def _gentle_slope_notes(profile: FlightProfile) -> Iterator[str]:
    """Yield a line if a tolerance of PX4's, and not its power, is what limits the climbs."""
    if isinstance(model := model_for(profile), PX4Model) and is_usual(profile.climb_rate):
        enough = model.height_tolerance_for_full_rates
        if model.settings["NAV_FW_ALT_RAD"] < enough:
            yield (
                f"The slopes are gentle, since PX4 circles where it is off a waypoint's height, "
                f"and {model.settings.words('NAV_FW_ALT_RAD')}. For steeper ones, set that to "
                f"{math.ceil(enough)} and give {mention('params')}."
            )


def _terrain_notes(result: Plan, profile: FlightProfile) -> Iterator[str]:
    """Yield the lines on heights above the ground, and on what may be wrong with the terrain."""
    problem, ground = result.problem, scene_of(result.problem).ground
    assert ground is not None
    sorties = [planned_sortie(problem, route) for route in result.routes]
    timelines = [timeline_of(sortie, STATION_STEP) for sortie in sorties]
    above = np.concatenate([(t.heights - ground.under(t.points))[t.cruise] for t in timelines])
    highest = max(timeline.heights.max() for timeline in timelines)
    yield (
        f"Height above the ground: least {above.min():,.0f} m, greatest {above.max():,.0f} m, "
        f"between the climb and the approach. The top is {highest:,.0f} m above sea level."
    )
    if profile.max_height is not None:
        rule = "of the nearest ground" if profile.height_rule == "nearest" else "above the ground"
        yield (
            f"From take-off to landing, each flight stays within {distance(profile.max_height)} "
            f"{rule}. A return to launch does not."
        )
    homes = either(f"{sortie.home_height:,.0f} m" for sortie in sorties)
    stated = profile.home_altitude
    if stated and any(abs(sortie.home_height - stated) > HOME_MISMATCH for sortie in sorties):
        homes += f", so the home altitude of {stated:,.0f} m is not used"
    yield f"The terrain has the launch point at {homes}. It may show no trees, masts or wires."
    yield from _gentle_slope_notes(profile)
    for assumption in ground.terrain.assumptions:
        if not assumption.is_warning:
            yield assumption.words(ground.terrain.origin)
    doubts = (words for sortie in sorties for words in ground_doubts(sortie, profile.altitude))
    yield from (f"Take care: {words}" for words in dict.fromkeys(doubts))
    rise = max(timeline.heights.max() - timeline.heights[0] for timeline in timelines)
    if rise * COLD_SHARE > NOTABLE_SHARE * profile.altitude:
        too_high = ", and as much too high if warmer" if profile.max_height else ""
        yield (
            f"Take care: {rise:,.0f} m above its launch point, an aircraft that goes by its "
            f"barometer is {rise * COLD_SHARE:.0f} m too low if the air is 10 degrees Celsius "
            f"colder than it assumes{too_high}."
        )
    for words in dict.fromkeys(words for sortie in sorties for words in _low_terminals(sortie)):
        yield f"Take care: {words}"
    if result.status is Status.OPTIMAL:
        return
    if profile.max_height is not None:
        yield "The bound counts the climbs but no detours, which may be all the gap."
    else:
        yield "The bound is that of level flight, so some of the gap may be the cost of the hills."
