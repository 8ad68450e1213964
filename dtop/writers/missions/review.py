"""What an operator should know about a mission before loading it.

A refitted flight is one that is exported with another profile than it was planned with. A rehearsed
one was flown in a model of its autopilot, and a likely one in a model fitted to its simulator.
"""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from dtop.aircraft import terminals
from dtop.aircraft.aircraft import Aircraft
from dtop.aircraft.loiters import have_room
from dtop.base import tolerances
from dtop.base.wording import clock, counted, distance
from dtop.errors import mention
from dtop.flight_profile import FlightProfile, ceiling_of, lands, settings_of
from dtop.plan.leg_heights import excess_heights
from dtop.plan.sortie import Sortie
from dtop.plan.titles import vehicle_name
from dtop.plan.wind_checks import tailwind_warnings
from dtop.writers.height_notes import height_warnings
from dtop.writers.missions.autopilot_review import autopilot_warnings
from dtop.writers.missions.autopilots import AUTOPILOTS, TRACKING_ERROR
from dtop.writers.missions.camera import trigger_runs
from dtop.writers.missions.findings import NOTABLE_MISS
from dtop.writers.missions.mission import Mission
from dtop.writers.missions.photo_review import photo_warnings
from dtop.writers.missions.refitting import is_as_planned
from dtop.writers.missions.waypoints import Waypoint
from dtop.writers.names import compass, named, target_name
from dtop.writers.safety.way_home import way_home_warnings
from dtop.writers.times import time_warnings

if TYPE_CHECKING:
    from dtop.world.zones import Zones
    from dtop.writers.missions.fences import Fence

FAR_FROM_ZONES = 300  # metres, beyond which the clearance is of no matter
MODEL_ERROR = 3  # metres; a rehearsed flight this near to a zone may enter it in truth
LEAD_IN_STEP = math.radians(2)  # between the points by which a curved lead-in is checked


def report(mission: Mission, fence: "Fence | None", fence_place: str = "") -> str:
    """Return one line on a mission: its vehicle, launch heading, items, fence and length.

    `fence_place` has words on where the fence is, or is not.
    """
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
        parts.append(f"a fence of {fence.corners} corners{fence_place}{grown}")
    time = f" in {clock(sortie.seconds)}" if aircraft.speed else ""
    return ", ".join([*parts, f"{used}{time}, budget {budget}"])


def profile_warnings(profile: FlightProfile) -> Iterator[str]:
    """Yield a warning if the profile has no landing."""
    if not lands(profile):
        consequence = "ArduPlane then flies home and circles there, which no budget counts"
        if profile.autopilot == "px4":
            consequence = "PX4 refuses such a mission by default"
        yield f"There is no landing, since no landing heading was given. {consequence}."


def mission_warnings(mission: Mission) -> Iterator[str]:
    """Yield all warnings about one mission but those about its fence."""
    yield from autopilot_warnings(mission)
    yield from _budget_warnings(mission)
    yield from time_warnings(mission.sortie.route)
    yield from _runway_warnings(mission)
    yield from _turn_warnings(mission)
    yield from _zone_warnings(mission)
    yield from height_warnings(mission.sortie)
    yield from _max_height_warnings(mission)
    yield from _overhead_warnings(mission)
    yield from way_home_warnings(mission.sortie, mission.profile)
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


def fence_warnings(mission: Mission, fence: "Fence") -> Iterator[str]:
    """Yield warnings if the fence is only a corridor, is switched off, or overfills a board."""
    settings = settings_of(mission.profile)
    is_off = mission.profile.autopilot == "ardupilot" and settings.is_given("FENCE_ENABLE")
    if fence.corners and is_off and not (settings["FENCE_ENABLE"] or settings["FENCE_AUTOENABLE"]):
        yield "FENCE_ENABLE is 0, so ArduPlane ignores its fence. Set that to 1."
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
    """Yield a warning if a refitted flight, or a likely rehearsed one, passes the budget."""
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
    elif (found := mission.findings) and found.is_too_long_for(mission.sortie):
        also = ""
        if mission.profile.autopilot == "px4":
            also = f", or on v1.17 set NAV_ACC_RAD to 40 and give {mention('params')}"
        yield (
            f"the aircraft may swing wide, and fly {distance(found.extra_length)} further than "
            f"planned, which the budget has no room for. Plan with wider turns{also}."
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
            "The plan has it climb straight ahead."
        )
    yield from tailwind_warnings(aircraft)


def _max_height_warnings(mission: Mission) -> Iterator[str]:
    """Yield a warning if no split of a leg has brought it under the `max_height`."""
    scene, heights = mission.sortie.scene, mission.sortie.heights
    if scene.ground is None or not scene.has_band:
        return
    flown_to = [s for s in mission.steps if isinstance(s, Waypoint) and not s.is_way_out]
    rows = np.array([(s.point.real, s.point.imag, heights.at(s.distance)) for s in flown_to])
    if len(rows) > 1 and (excesses := excess_heights(scene.ground, rows)).max() > 0:
        place = scene.ground.place(rows[excesses.argmax(), :2])
        yield f"its leg from {place} may be {math.ceil(excesses.max())} m over the max_height."


def _overhead_warnings(mission: Mission) -> Iterator[str]:
    """Yield a warning if a refitted flight is over the ceiling that chose the plan's zones."""
    planned, top = mission.problem.flight, mission.sortie.heights.values.max()
    if planned and top > ceiling_of(planned) + tolerances.HEIGHT_SLACK:
        yield (
            f"it flies over the plan's max_altitude of {planned.max_altitude:,.0f} m, above which "
            "airspace may have been left open. Solve with these mission options."
        )


def _turn_warnings(mission: Mission) -> Iterator[str]:
    """Yield a warning if the plan has no turn radius."""
    if not mission.sortie.aircraft.turn_radius:
        yield "the plan has corners, round which the aircraft swings wide. Give a turn radius."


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
    rehearsed_gap = min(map(zones.gap, mission.findings.flights)) if mission.findings else math.inf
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
    """Yield a warning if a likely rehearsed flight strays far from any line."""
    errors = mission.findings.line_errors if mission.findings else {}
    if strayed := [target for target, error in errors.items() if error > NOTABLE_MISS]:
        yield (
            f"the aircraft may stray from the line of {named(mission.problem, strayed)} by up to "
            f"{distance(max(errors.values()))}. Plan with wider turns."
        )


def _miss_warnings(mission: Mission) -> Iterator[str]:
    """Yield a warning if a likely rehearsed flight misses points or discs."""
    misses = mission.findings.misses if mission.findings else {}
    if missed := [target for target, miss in misses.items() if miss > NOTABLE_MISS]:
        names, worst = named(mission.problem, missed), distance(max(misses.values()))
        yield f"the aircraft may miss {names} by up to {worst}. Plan with wider turns."


def tracking_error(aircraft: Aircraft) -> float:
    """Return about the most that the aircraft strays from its track, in whole metres."""
    return round(TRACKING_ERROR * aircraft.cruise_speed)
