"""A route as another profile than its plan's has it flown."""

import math
from dataclasses import replace

import numpy as np

from dtop.base import machine
from dtop.base._limits import Limits
from dtop.base.arrays import Floats
from dtop.errors import InputError
from dtop.flight_profile import FlightProfile, ceiling_of
from dtop.geometry.clear_legs import ClearLegs
from dtop.geometry.detours import Detours, helper_poses
from dtop.geometry.heights.schedule import scheduled
from dtop.model.plan import Plan
from dtop.model.sortie import Sortie, planned_sortie
from dtop.problem import Problem
from dtop.route import Route
from dtop.scene import terminals
from dtop.scene.aircraft import Aircraft
from dtop.scene.clearance import keeps_clear
from dtop.scene.heights import Heights
from dtop.scene.scene import Scene
from dtop.scene.track import Track

FREE_FIELDS = (
    "autopilot",
    "home_altitude",
    "camera",
    "photo_spacing",
)  # only the missions depend on them
DETOUR_RANGE = 3  # budgets
EQUATOR = 4e7  # metres


def is_as_planned(problem: Problem, profile: FlightProfile) -> bool:
    """Whether the plan counted this flight."""
    rest = {name: getattr(profile, name) for name in FREE_FIELDS}
    return problem.flight is not None and replace(problem.flight, **rest) == profile


def with_separation(result: Plan, separation: tuple[float, float]) -> Plan:
    """The same routes, with new launches and layers."""
    if result.problem.flight is None:
        raise InputError("separation needs a plan that was solved with an altitude")
    problem = replace(result.problem, flight=replace(result.problem.flight, separation=separation))
    routes = scheduled(problem, [replace(route, _problem=problem) for route in result.routes])
    return replace(result, problem=problem, routes=routes)


def sortie_of(problem: Problem, route: Route, profile: FlightProfile) -> Sortie:
    """If the plan was not made for this profile, its first and last legs are laid anew."""
    planned = planned_sortie(problem, route)
    if is_as_planned(problem, profile):
        return planned
    if problem.terrain or profile.separation:
        names = (
            name
            for name, value in vars(profile).items()
            if name not in FREE_FIELDS and value != getattr(problem.flight, name)
        )
        raise InputError(
            f"the plan's {'clearance' if problem.terrain else 'separation'} would not hold with "
            f"another {next(names)}. Give that to solve"
        )
    scene, poses, visits = planned.scene, planned.track.poses, np.array(planned.visits)
    aircraft = _refitted(scene, route, profile)
    first, last = poses[visits[0]], poses[visits[-1]]
    out = _way(scene, aircraft, np.array([*aircraft.start, aircraft.start_heading]), first)
    home = poses[visits[-1] :]
    if aircraft.end and (aircraft.approach or tuple(home[-1, :2]) != aircraft.end):
        heading = home[-1, 2] if aircraft.end_heading is None else aircraft.end_heading
        home = _way(scene, aircraft, last, np.array([*aircraft.end, heading]))
    track = Track(aircraft.flyer, np.vstack([out[:-1], poses[visits[0] : visits[-1]], home]))
    visits += len(out) - 1 - visits[0]
    heights = Heights.level(track.length, profile.home_altitude + profile.altitude)
    return Sortie(scene, route, aircraft, track, visits.tolist(), heights)


def _refitted(scene: Scene, route: Route, profile: FlightProfile) -> Aircraft:
    assert scene.projection is not None
    bare, planned = scene.bare_aircraft(route.vehicle), scene.aircraft(route.vehicle).climb
    bare = replace(bare, start_heading=planned.bearing) if planned else bare
    site = terminals.Site(profile, scene.projection, scene.zones, None)
    aims = scene.points[[route.targets[0], route.targets[-1]]]
    aircraft = terminals.with_terminals(bare, site, *aims)
    if profile.home_altitude + profile.altitude > ceiling_of(profile):
        raise InputError("the altitude is over the max_altitude, which is above sea level")
    if fault := terminals.approach_fault(aircraft, site):
        raise InputError(fault)
    return aircraft


def _way(scene: Scene, aircraft: Aircraft, start: Floats, goal: Floats) -> Floats:
    """The poses, round any zones. With no such way it is direct, and the review says so."""
    ends = np.array([start, goal])
    if scene.zones is None or keeps_clear(scene.zones, aircraft.flyer, start, goal):
        return ends
    longest = min(aircraft.whole_budget, EQUATOR) + sum(own.length for own in aircraft.terminals)
    reach = DETOUR_RANGE * longest
    legs = ClearLegs(aircraft, scene.zones, reach, Limits(machine.safe_memory()))
    detours = Detours(legs, np.vstack([ends, helper_poses(aircraft, scene.zones, reach)]))
    return (
        np.array([start, *detours.between(0, 1), goal])
        if detours.lengths[0, 1] < math.inf
        else ends
    )
