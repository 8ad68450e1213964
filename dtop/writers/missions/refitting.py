"""Fits a planned route to another flight profile than the one that it was planned with."""

import math
from dataclasses import replace

import numpy as np

from dtop.aircraft import terminals
from dtop.aircraft.aircraft import Aircraft
from dtop.aircraft.autopilots import model_for
from dtop.aircraft.clearance import keeps_clear
from dtop.aircraft.heights import Heights
from dtop.aircraft.track import Track
from dtop.base import machine, tolerances
from dtop.base._limits import Limits
from dtop.base.arrays import Floats
from dtop.errors import InputError, mention
from dtop.flight_profile import KEYWORDS, FlightProfile, ceiling_of
from dtop.graphs.clear_legs import ClearLegs
from dtop.graphs.detours import Detours, helper_poses
from dtop.plan.plan import Plan, is_cover
from dtop.plan.schedule import scheduled
from dtop.plan.sortie import Sortie, planned_sortie
from dtop.plan.timetabling import timetabled
from dtop.plan.visits import Visit, visits_along
from dtop.problem import Problem, scene_of
from dtop.route import Route
from dtop.scene.scene import Scene
from dtop.targets.passes import Passes

# Only the missions depend on these fields of a profile, so they may differ from the plan's.
FREE_FIELDS = ("home_altitude", "camera", "photo_spacing", "camera_model", "max_items")
# With terrain, times or a separation, the planned track and heights stay even if these differ.
AUTOPILOT_FIELDS = ("autopilot", "params")
DETOUR_RANGE = 3  # budgets within which a way round the zones is looked for
EQUATOR = 4e7  # metres; it stands in for a longer budget


def is_as_planned(problem: Problem, profile: FlightProfile) -> bool:
    """Return whether a flight with this profile has the plan's climb, heights and approach."""
    return problem.flight is not None and not _changed_fields(problem, profile)


def _changed_fields(problem: Problem, profile: FlightProfile) -> list[str]:
    """Return the fields in which the profile needs another track than the plan's."""
    free = FREE_FIELDS + (AUTOPILOT_FIELDS if _promise(problem, profile) else ())
    fixed = (name for name in KEYWORDS if name not in free)
    return [name for name in fixed if getattr(profile, name) != getattr(problem.flight, name)]


def _promise(problem: Problem, profile: FlightProfile) -> str | None:
    """Return the word for what the plan promises that no other track would keep, if anything."""
    if problem.terrain or profile.separation:
        return "clearance" if problem.terrain else "separation"
    return "times" if scene_of(problem).is_timed else None


def with_separation(result: Plan, separation: tuple[float, float]) -> Plan:
    """Return the plan with its launch times and layers scheduled anew for this separation."""
    if result.problem.flight is None:
        raise InputError("separation needs a plan that was solved with an altitude")
    problem = replace(result.problem, flight=replace(result.problem.flight, separation=separation))
    given = [replace(route, _problem=problem) for route in result.routes]
    if scene_of(problem).timetable is None:
        return replace(result, problem=problem, routes=scheduled(problem, given))
    routes = timetabled(problem, given, is_cover=is_cover(result))
    if sum(len(route.targets) for route in routes) < sum(len(route.targets) for route in given):
        message = "the plan's times leave no room for that separation. Give it to solve"
        raise InputError(message, field="separation")
    return replace(result, problem=problem, routes=routes)


def sortie_with_profile(problem: Problem, route: Route, profile: FlightProfile) -> Sortie:
    """Return the route as it is flown with this profile.

    If the plan was made for another, its first and last legs are laid anew, and so are those to its
    lines if it has no lead-ins. A plan with terrain, times or a separation refuses that.
    """
    planned = planned_sortie(problem, route)
    if is_as_planned(problem, profile):
        return planned
    planned_limit = problem.flight.max_height if problem.flight else None
    if planned_limit and (profile.max_height or math.inf) > planned_limit:
        message = "airspace over the plan's max_height may be left open. Give another to solve"
        raise InputError(message, field="max_height")
    shapes = planned.scene.shapes
    if (profile.wings_level or 0) != shapes.wings_level and not shapes.are_lines.all():
        option = mention("wings_level")
        raise InputError(f"{option} changes the routes, so give it to solve", field="wings_level")
    if promise := _promise(problem, profile):
        changed = _changed_fields(problem, profile)[0] if problem.flight else "altitude"
        message = f"the plan's {promise} would not hold with another {changed}. Give that to solve"
        raise InputError(message)
    scene, aircraft = planned.scene, _refitted_aircraft(planned.scene, route, profile)
    legs = _legs_with_lead_ins(planned, aircraft)
    start = np.array([*aircraft.start, aircraft.start_heading])
    legs[0] = np.vstack([_clear_way(scene, aircraft, start, legs[0][0]), legs[0][1:]])
    last_leg = planned.track.poses[planned.visits[-1] :]
    if aircraft.end and (aircraft.approach or tuple(last_leg[-1, :2]) != aircraft.end):
        heading = last_leg[-1, 2] if aircraft.end_heading is None else aircraft.end_heading
        last_leg = _clear_way(scene, aircraft, last_leg[0], np.array([*aircraft.end, heading]))
    track = Track(aircraft.flyer, np.vstack([*legs, last_leg[1:]]))
    visits = np.cumsum([len(leg) for leg in legs]) - 1
    heights = Heights.level(track.length, profile.home_altitude + profile.altitude)
    return Sortie(scene, route, aircraft, track, visits.tolist(), heights)


def _legs_with_lead_ins(planned: Sortie, aircraft: Aircraft) -> list[Floats]:
    """Return for each visit the poses since the visit before, with this aircraft's lead-ins.

    The first leg has only those that it must keep, since the way to them is laid anew.

    A lead-in is the steady flight before a line.
    """
    track, cuts = planned.track, np.add(planned.visits, 1)
    legs, distances = np.split(track.poses, cuts)[:-1], np.split(track.distances, cuts)
    whole_legs, visits = list(legs), list(visits_along(planned))
    legs[0] = legs[0][-1:]
    passes = replace(planned, aircraft=aircraft).passes
    for line in (visit for visit in visits if visit.kind.has_track):
        run, entry = passes.chosen([line.order - 1]), line.stretch.entry
        first = _first_along(planned, visits[: line.order - 1], entry, run)
        # A plan with lead-ins lacks only that of a line to which the first leg leads.
        if first is None or (first and planned.aircraft.lead_in):
            continue
        way = run.chain(0).poses[: run.chain(0).entry]
        if first:
            to_arrival = _clear_way(planned.scene, aircraft, legs[first - 1][-1], way[0])
            way = np.vstack([to_arrival[1:-1], way])
        is_kept = distances[first] >= min(entry, distances[first][-1]) - tolerances.SAME_DISTANCE
        legs[first] = np.vstack([way, whole_legs[first][is_kept]])
    return legs


def _first_along(planned: Sortie, earlier: list[Visit], entry: float, run: Passes) -> int | None:
    """Return the position in the route of the first visit that lies on a run or on its lead-in.

    That is the run's own visit, unless some `earlier` ones are collected in passing along it. None
    means that the line before serves as the lead-in. `entry` is a distance along the track.
    """
    for visit in reversed(earlier):
        pose = planned.track.poses[[planned.visits[visit.order - 1]]]
        gap, follows_on = (
            entry - visit.stretch.exit,
            run.follow(planned.aircraft, np.zeros(1, np.intc), pose)[0],
        )
        is_direct = gap < planned.aircraft.straight(pose, run.entries)[0] + tolerances.SAME_DISTANCE
        is_on_run = gap < tolerances.SAME_DISTANCE or (is_direct and follows_on)
        # Orders count from 1, so a visit's order is the position of the visit after it.
        if visit.service_seconds or not is_on_run:
            return visit.order
        if not visit.kind.is_collected_in_passing:
            return None if visit.kind.has_track and follows_on else visit.order
    return 0


def _refitted_aircraft(scene: Scene, route: Route, profile: FlightProfile) -> Aircraft:
    """Return the route's aircraft with the climb and the approach of this profile.

    It keeps any planned launch direction. Too great an altitude or a blocked approach is refused.
    """
    assert scene.projection is not None
    bare, climb = scene.bare_aircraft(route.vehicle), scene.aircraft(route.vehicle).climb
    if climb:
        bare = replace(bare, start_heading=climb.bearing)
    site = terminals.Site(profile, scene.projection, scene.zones, None)
    aims = scene.points[[route.targets[0], route.targets[-1]]]
    aircraft = terminals.with_terminals(replace(bare, model=model_for(profile)), site, *aims)
    if profile.home_altitude + profile.altitude > ceiling_of(profile):
        raise InputError("the altitude is over the max_altitude, which is above sea level")
    if fault := terminals.approach_fault(aircraft, site):
        raise InputError(fault)
    return aircraft


def _clear_way(scene: Scene, aircraft: Aircraft, start: Floats, goal: Floats) -> Floats:
    """Return the poses of a way from start to goal that goes round any zones.

    If there is no such way it is direct, and the review warns of that.
    """
    ends = np.array([start, goal])
    if scene.zones is None or keeps_clear(scene.zones, aircraft.flyer, start, goal):
        return ends
    longest = min(aircraft.whole_budget, EQUATOR) + sum(end.length for end in aircraft.terminals)
    reach = DETOUR_RANGE * longest
    legs = ClearLegs(aircraft, scene.zones, reach, Limits(machine.safe_memory()))
    detours = Detours(legs, np.vstack([ends, helper_poses(aircraft, scene.zones, reach)]))
    has_way = detours.lengths[0, 1] < math.inf
    return np.array([start, *detours.between(0, 1), goal]) if has_way else ends
