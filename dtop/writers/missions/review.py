"""What an operator should know about a mission before loading it.

A refitted flight is one that is exported with another profile than it was planned with. A rehearsed
one was flown in a model of ArduPlane, and the likeliest is that of the fitted model.
"""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from dtop.aircraft import terminals
from dtop.aircraft.aircraft import Aircraft
from dtop.aircraft.loiters import have_room
from dtop.base import tolerances
from dtop.base.units import GRAVITY
from dtop.base.wording import clock, counted, distance
from dtop.errors import mention
from dtop.flight_profile import FlightProfile, lands
from dtop.plan.sortie import Sortie
from dtop.plan.visits import visits_along
from dtop.writers.height_notes import height_warnings
from dtop.writers.missions.autopilots import AUTOPILOTS, TRACKING_ERROR
from dtop.writers.missions.camera import trigger_runs
from dtop.writers.missions.mission import Mission
from dtop.writers.missions.photo_review import photo_warnings
from dtop.writers.missions.refitting import is_as_planned
from dtop.writers.names import compass, named, target_name, vehicle_name

if TYPE_CHECKING:
    from dtop.world.zones import Zones
    from dtop.writers.missions.fences import Fence

PX4_STEEPEST_SLOPE = 5  # degrees, by default
TAILWIND = 2  # m/s; less is within what a forecast is out by
FAR_FROM_ZONES = 300  # metres, beyond which the clearance is of no matter
MODEL_ERROR = 3  # metres; a rehearsed flight this near to a zone may enter it in truth
NOTABLE_MISS = 10  # metres from a target or a line, over which a rehearsed flight is warned of
LEAD_IN_STEP = math.radians(2)  # between the points by which a curved lead-in is checked
NOTABLE_EXTRA = 0.015  # share of a flight's length; the models are no more exact than that


def report(mission: Mission, fence: "Fence | None") -> str:
    """Return one line on a mission: its vehicle, launch heading, items, fence and length."""
    sortie, aircraft, profile = mission.sortie, mission.sortie.aircraft, mission.profile
    used, budget = distance(sortie.used), distance(aircraft.whole_budget)
    parts = [
        f"vehicle {vehicle_name(mission.problem, sortie.route.vehicle)}",
        f"for {AUTOPILOTS[profile.autopilot].title}",
        f"launch heading {_launch_heading(mission)}",
        counted(len(mission.items), "item"),
    ]
    if sortie.lines:
        spacings = [run.spacing for run in trigger_runs(mission.problem, sortie, profile)]
        apart = " to ".join(dict.fromkeys(map(distance, (min(spacings), max(spacings)))))
        parts.append(f"a photo every {apart} along lines")
    if fence and fence.corners:
        grown = ", grown to fit" if fence.is_simplified else ""
        parts.append(f"a fence of {fence.corners} corners{grown}")
    time = f" in {clock(sortie.seconds)}" if aircraft.speed else ""
    return ", ".join([*parts, f"{used}{time}, budget {budget}"])


def profile_warnings(profile: FlightProfile) -> Iterator[str]:
    """Yield a warning if the profile has no landing, or a glide slope that PX4 refuses."""
    is_px4_glide = profile.autopilot == "px4" and not profile.vtol
    if not lands(profile):
        consequence = "ArduPlane then flies home and circles there, which no budget counts"
        if profile.autopilot == "px4":
            consequence = "PX4 refuses such a mission by default"
        yield f"There is no landing, since no landing heading was given. {consequence}."
    elif is_px4_glide and profile.glide_slope > PX4_STEEPEST_SLOPE:
        yield f"PX4 refuses a glide slope over {PX4_STEEPEST_SLOPE} degrees by default."


def mission_warnings(mission: Mission) -> Iterator[str]:
    """Yield all warnings about one mission but those about its fence."""
    yield from _budget_warnings(mission)
    yield from _runway_warnings(mission)
    yield from _turn_warnings(mission)
    yield from _zone_warnings(mission)
    yield from _climb_rate_warnings(mission)
    yield from height_warnings(mission.sortie)
    yield from _miss_warnings(mission)
    yield from _line_warnings(mission)
    yield from photo_warnings(mission)
    autopilot, count = AUTOPILOTS[mission.profile.autopilot], len(mission.items)
    if count > (mission.profile.max_items or math.inf):
        yield (
            f"even with the fewest waypoints it has {count:,} items, and {mention('max_items')} "
            f"is {mission.profile.max_items:,}. Give that to solve, which then counts the items."
        )
    elif count > autopilot.quota.items and not mission.profile.max_items:
        yield (
            f"even with the fewest waypoints it has {count:,} items, and {autopilot.title} may "
            f"refuse over {autopilot.quota.items}. Share the targets among more flights."
        )
    elif autopilot.small_boards and count > autopilot.small_boards.items:
        yield f"it has {count} items, and small boards take {autopilot.small_boards.items}."


def fence_warnings(mission: Mission, fence: "Fence | None") -> Iterator[str]:
    """Yield warnings if the fence is missing, is only a corridor, or overfills a small board."""
    if fence is None:
        if mission.problem.keep_in:
            yield "this format holds no fence, so nothing keeps the aircraft in. A .plan has one."
        return
    if fence.is_corridor:
        yield "the zones are too many for a fence, so an inclusion fence closes all but the flight."
    small = AUTOPILOTS[mission.profile.autopilot].small_boards
    if small and fence.corners > small.fence_corners:
        yield f"its fence has {fence.corners} corners, and small boards take {small.fence_corners}."


def _launch_heading(mission: Mission) -> str:
    """Return the compass heading of the climb, as text."""
    aircraft = mission.sortie.aircraft
    assert aircraft.climb is not None
    return compass(mission.problem, aircraft.climb.bearing, aircraft.home)


def _budget_warnings(mission: Mission) -> Iterator[str]:
    """Yield a warning if a refitted flight, or the likeliest rehearsed one, passes the budget."""
    aircraft, used = mission.sortie.aircraft, mission.sortie.used
    allowed = aircraft.whole_budget - aircraft.reserve
    is_over = used > tolerances.UNDER_LIMIT * allowed
    if is_over and not is_as_planned(mission.problem, mission.profile):
        after = " after the reserve" if aircraft.reserve else ""
        yield (
            f"from ground to ground it is {distance(used)}, which is over the budget of "
            f"{distance(allowed)}{after}. "
            "Give these mission options to solve, which then counts the whole flight."
        )
    elif mission.extra_length > max(allowed - used, NOTABLE_EXTRA * used):
        yield (
            f"the aircraft may swing wide, and fly {distance(mission.extra_length)} further than "
            "planned, which the budget has no room for. Plan with wider turns."
        )


def _runway_warnings(mission: Mission) -> Iterator[str]:
    """Yield warnings of a launch direction that dtop chose, and of a tailwind on the runway."""
    problem, aircraft = mission.problem, mission.sortie.aircraft
    if mission.profile.vtol:
        return
    has_runway = problem.flight and problem.flight.landing_heading is not None
    if problem.start_heading is None and not has_runway:
        yield (
            f"no start heading was given, so launch it heading {_launch_heading(mission)}. "
            "It climbs straight ahead, wherever its take-off item lies."
        )
    for name, terminal in (("take-off", aircraft.climb), ("landing", aircraft.approach)):
        along = (math.cos(terminal.heading), math.sin(terminal.heading)) if terminal else (0, 0)
        if (tailwind := aircraft.cruise_speed * np.dot(along, aircraft.drift)) > TAILWIND:
            yield f"the {name} has a tailwind of {tailwind:.2g} m/s."


def _turn_warnings(mission: Mission) -> Iterator[str]:
    """Yield a warning if the turns are tighter than the autopilot flies by default."""
    aircraft, autopilot = mission.sortie.aircraft, AUTOPILOTS[mission.profile.autopilot]
    if not aircraft.turn_radius:
        yield "the plan has corners, round which the aircraft swings wide. Give a turn radius."
    elif aircraft.speed:
        bank = math.degrees(math.atan(aircraft.speed**2 / GRAVITY / aircraft.turn_radius))
        if bank > tolerances.UNDER_LIMIT * autopilot.steepest_bank:
            yield (
                f"its turns need {bank:.0f} degrees of bank, and {autopilot.title} allows "
                f"{autopilot.steepest_bank:g} by default. It would swing wide, and take longer."
            )


def _climb_rate_warnings(mission: Mission) -> Iterator[str]:
    """Yield a warning if the plan climbs or sinks faster than the autopilot does by default."""
    autopilot, heights = AUTOPILOTS[mission.profile.autopilot], mission.sortie.heights
    rises, runs = np.diff(heights.values), np.diff(heights.distances)
    rates = mission.sortie.aircraft.cruise_speed * rises / np.hypot(rises, runs).clip(1e-3)
    up, down = rates.max(initial=0), abs(rates.min(initial=0))
    if up > autopilot.climb_rate or down > autopilot.sink_rate:
        yield (
            f"it climbs at {up:.1f} m/s and sinks at {down:.1f}, where "
            f"{autopilot.title} allows {autopilot.climb_rate:g} and {autopilot.sink_rate:g} by "
            f"default. It would not keep its heights. Raise {autopilot.rate_settings}, or plan "
            "with a lower climb_rate or descent_angle."
        )


def _zone_warnings(mission: Mission) -> Iterator[str]:
    """Yield warnings of loiters, the climb, lead-ins and legs that may come too near a zone."""
    problem, profile, sortie = mission.problem, mission.profile, mission.sortie
    if (zones := sortie.scene.zones) is None:
        return
    has_room = have_room(sortie.aircraft, zones, sortie.track.poses[sortie.visits], sortie.stays)
    for target in np.array(sortie.route.targets)[~has_room].tolist():
        yield f"the loiter at {target_name(problem, target)} reaches into a keep-out zone."
    assert sortie.scene.projection is not None
    site = terminals.Site(profile, sortie.scene.projection, zones, None)
    if fault := terminals.climb_fault(sortie.aircraft, site):
        yield f"{fault}."
    if blocked := _blocked_lead_ins(sortie, zones):
        yield (
            f"the lead-in to {named(problem, blocked)} reaches into a keep-out zone or its "
            "clearance. Solve with these mission options, which then leaves room for it."
        )
    gap, error = zones.gap(mission.polyline), tracking_error(sortie.aircraft)
    rehearsed_gap = min(map(zones.gap, mission.rehearsed), default=math.inf)
    if gap == 0:
        yield "it enters a keep-out zone. Solve with these mission options, for a way round."
    elif zones.clearance < error and gap < FAR_FROM_ZONES:
        yield (
            f"the clearance, {distance(zones.clearance)}, is less than the {distance(error)} by "
            f"which the aircraft may leave its track. It passes {distance(gap)} from a zone."
        )
    elif rehearsed_gap < MODEL_ERROR:
        yield "the aircraft may stray into a zone as it turns. Give more clearance, or wider turns."
    elif gap < zones.clearance - zones.margin and not is_as_planned(problem, profile):
        yield (
            f"it passes {distance(gap)} from a zone, which is within the clearance. "
            "Solve with these mission options, for a way round."
        )


def _blocked_lead_ins(sortie: Sortie, zones: "Zones") -> list[int]:
    """Return the targets whose lead-ins come within the clearance of a zone."""
    lines, samples = sortie.lines, sortie.track.marks(LEAD_IN_STEP)
    ends = np.reshape(list(lines.values()), (-1, 3))[:, :2].clip(0)
    distances = np.union1d(samples, ends)
    points = sortie.track.at(distances)[:, :2]
    return [
        sortie.route.targets[visit]
        for visit, (first, last) in zip(lines, np.searchsorted(distances, ends), strict=True)
        if not zones.is_clear(points[first : last + 1], margins=0)
    ]


def _line_warnings(mission: Mission) -> Iterator[str]:
    """Yield a warning if the likeliest rehearsed flight strays far from any line."""
    errors = mission.line_errors
    if strayed := [target for target, error in errors.items() if error > NOTABLE_MISS]:
        yield (
            f"the aircraft may stray from the line of {named(mission.problem, strayed)} by up to "
            f"{distance(max(errors.values()))}. Plan with wider turns."
        )


def _miss_warnings(mission: Mission) -> Iterator[str]:
    """Yield a warning if the likeliest rehearsed flight misses points or discs."""
    if not mission.rehearsed:
        return
    import shapely  # It is slow to load.

    sortie = mission.sortie
    targets = [visit.target for visit in visits_along(sortie) if not visit.kind.is_line]
    flown, shapes = shapely.LineString(mission.rehearsed[0]), sortie.scene.shapes.at(targets)
    misses = np.asarray(shapely.distance(flown, shapely.points(shapes.centres))) - shapes.radii
    if missed := np.array(targets)[misses > NOTABLE_MISS].tolist():
        names, worst = named(mission.problem, missed), distance(misses.max())
        yield f"the aircraft may miss {names} by up to {worst}. Plan with wider turns."


def tracking_error(aircraft: Aircraft) -> float:
    """Return about the most that the aircraft strays from its track, in whole metres."""
    return round(TRACKING_ERROR * aircraft.cruise_speed)
