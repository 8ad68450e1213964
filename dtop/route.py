"""`Route`, and the functions that rebuild its poses, its track and its heights.

A pose is a row of (x, y, heading). The cruise is the part of a route between the climb and the
approach, and the whole track adds those two. In a problem with no `flight` they are the same.
"""

import math
from dataclasses import dataclass, field
from itertools import accumulate
from typing import Any, TypeAlias

import numpy as np

from dtop.aircraft.heights import Heights, Knots, Stations
from dtop.aircraft.loiters import loiters_along
from dtop.aircraft.track import Track
from dtop.base import checks
from dtop.base.arrays import Floats
from dtop.errors import InputError
from dtop.places import Point
from dtop.problem import Problem, scene_of
from dtop.scene import released
from dtop.scene.scene import Scene
from dtop.targets.passes import Passes

MAX_SAMPLES = 50_000_000  # rows that `Route.sample` may return; more could exhaust the memory

Detour: TypeAlias = tuple[tuple[float, ...], ...]  # the poses (x, y, heading) inside one leg


@dataclass(frozen=True)
class Route:
    """One vehicle's flight.

    Attributes:
        vehicle: The vehicle's index, from 0.
        targets: Indices into `problem.targets`, in flying order.
        headings: At the start, each target and the end; radians, anticlockwise from +x.
        length: The length of the path through the air, without the service at targets. With a
            `flight`, it runs from the take-off to the landing.
        score: The sum of its targets' scores.
        detours: For each leg, the poses that it passes, mostly to go round keep-out zones.
            Empty if no leg has any. The laps that gain or lose height are among them, and so are
            the beginnings and the corners of lines.
        heights: Pairs of a distance from the launch and the height above sea level there, from the
            end of the climb to the approach. Empty if it is level at the flight's altitude.
        launch: Seconds from time 0, if the problem has times. Otherwise they count from the team's
            first launch, and after `cover` each round has its own.
        places: For each target, the point (x, y) of the plane at which it is collected: within its
            sensing radius, or at the end of its line or its level pass. Empty if each is at the
            target itself.
        waits: For each target, the seconds for which the vehicle stays on after its service, so as
            not to be early at a later one. Empty if it never waits.
    """

    vehicle: int
    targets: tuple[int, ...]
    headings: tuple[float, ...]
    length: float
    score: float
    _problem: Problem = field(repr=False, compare=False)
    detours: tuple[Detour, ...] = field(default=(), repr=False)
    heights: Knots = field(default=(), repr=False)
    launch: float = field(default=0.0, repr=False)
    places: tuple[Point, ...] = field(default=(), repr=False)
    waits: tuple[float, ...] = field(default=(), repr=False)

    @property
    def duration(self) -> float | None:
        """Return the seconds in flight, in service and in waits, or None without a speed."""
        scene = scene_of(self._problem)
        aircraft = scene.aircraft(self.vehicle)
        cruise_length = self.length - sum(terminal.length for terminal in aircraft.terminals)
        cruise_length += slope_extra_length(self._problem, self)
        terminal_seconds = sum(terminal.seconds for terminal in aircraft.terminals)
        service = math.fsum(aircraft.stays(stays_of(scene, self)))
        speed = aircraft.speed
        return cruise_length / speed + terminal_seconds + service if speed else None

    @property
    def arrivals(self) -> tuple[float, ...] | None:
        """Return the seconds from time 0 at which each target's service starts.

        That of a line starts where the line is entered. Without a speed, return None.
        """
        scene = scene_of(self._problem)
        aircraft = scene.aircraft(self.vehicle)
        if not aircraft.speed:
            return None
        stays = aircraft.stays(stays_of(scene, self))
        flown = lengths_to_visits(self._problem, self) / aircraft.speed
        stayed = np.append(0, stays.cumsum()[:-1])
        return tuple((self.launch + aircraft.climb_seconds + flown + stayed).tolist())

    def sample(self, step: float) -> Floats:
        """Return (x, y, heading) rows at most `step` apart, exact at both ends and each target."""
        step = checks.number("step", step)
        if not scene_of(self._problem).is_placed:
            raise InputError("the problem has distances and no positions, so a route has no track")
        track = track_of(self._problem, self)
        if step == 0 or track.length / step > MAX_SAMPLES:
            rule = f"step must be above 0 and give at most {MAX_SAMPLES:,} samples"
            raise InputError(f"{rule}, but is {step:g}")
        return track.sample(step)

    def __getstate__(self) -> dict[str, Any]:
        return released.pickled_state(self, self._problem)

    def __setstate__(self, state: dict[str, Any]) -> None:
        released.restore_state(self, state, state["_problem"])


def stays_of(scene: Scene, route: Route) -> Floats:
    """Return the seconds that each visit is to last: its service time, and the wait after it."""
    return np.asarray(scene.service_times[list(route.targets)] + (route.waits or 0))


def lengths_to_visits(problem: Problem, route: Route) -> Floats:
    """Return the length of the cruise up to each visit's entry, with slopes and without stays."""
    scene = scene_of(problem)
    if scene.distances is not None:
        return np.cumsum(scene.distances.legs(route.targets, has_end=False))
    cruise = cruise_of(problem, route)
    level = cruise.distances[cruise_positions(route)] - passes_of(scene, route).lengths
    return np.asarray(level + heights_of(problem, route, cruise).slant(level))


def cruise_positions(route: Route) -> list[int]:
    """Return the row of each target among the route's `cruise_poses`."""
    poses_by_leg = [1 + len(detour) for detour in route.detours] or [1] * len(route.targets)
    return list(accumulate(poses_by_leg[: len(route.targets)]))


def target_positions(route: Route) -> list[int]:
    """Return the row of each target among the poses of the whole track, which has the launch."""
    launch_poses = 1 if route._problem.flight else 0
    return [launch_poses + position for position in cruise_positions(route)]


def places_of(scene: Scene, route: Route) -> Floats:
    """Return the point (x, y) at which the route collects each of its targets."""
    return np.array(route.places) if route.places else scene.points[list(route.targets)]


def visit_poses(scene: Scene, route: Route) -> Floats:
    """Return the (x, y, heading) at which the route collects each of its targets."""
    return np.column_stack([places_of(scene, route), route.headings[1 : 1 + len(route.targets)]])


def passes_of(scene: Scene, route: Route) -> Passes:
    """Return the pass of each visit, with its arrival, its entry and its exit.

    All three are the same for a target that has no track, such as a point or a disc.
    """
    shapes = scene.shapes.at(list(route.targets))
    return shapes.flown(scene.aircraft(route.vehicle), visit_poses(scene, route))


def leg_lengths(problem: Problem, route: Route) -> list[float]:
    """Return the length of each leg between the poses of the route's whole track.

    If the problem gives `distances`, the lengths come from that table.
    """
    scene = scene_of(problem)
    if scene.distances is None:
        return list(track_of(problem, route).legs)
    has_end = scene.aircraft(route.vehicle).end is not None
    return scene.distances.legs(route.targets, has_end=has_end)


def track_of(problem: Problem, route: Route) -> Track:
    """Return the route's whole track as seen from above, with its climb and its approach."""
    aircraft = scene_of(problem).aircraft(route.vehicle)
    return Track(aircraft.flyer, aircraft.with_launch_and_touchdown(cruise_poses(problem, route)))


def cruise_of(problem: Problem, route: Route) -> Track:
    """Return the route's track between the end of the climb and the beginning of the approach."""
    return Track(scene_of(problem).aircraft(route.vehicle).flyer, cruise_poses(problem, route))


def heights_of(problem: Problem, route: Route, cruise: Track) -> Heights:
    """Return the height above sea level along `cruise`, which is the route's `cruise_of`.

    A route that states no heights is level at the top of its climb, or at 0 if it has no climb.
    """
    climb = scene_of(problem).aircraft(route.vehicle).climb
    if climb is None or not route.heights:
        return Heights.level(cruise.length, climb.top if climb else 0)
    from_launch, heights = np.transpose(route.heights)
    return Heights.through(Stations.along(cruise), from_launch - climb.length, heights)


def slope_extra_length(problem: Problem, route: Route) -> float:
    """Return by how much climbs and descents make the route longer than it looks from above."""
    if not route.heights:
        return 0
    return float(heights_of(problem, route, cruise_of(problem, route)).slant())


def slope_cost(problem: Problem, route: Route) -> float:
    """Return the length that climbs and descents take from the budget: their slant and power."""
    if not route.heights:
        return 0
    heights = heights_of(problem, route, cruise_of(problem, route))
    climb_cost = scene_of(problem).aircraft(route.vehicle).climb_cost
    return float(heights.slant()) + climb_cost * heights.climb


def cruise_poses(problem: Problem, route: Route) -> Floats:
    """Return the (x, y, heading) rows between the climb and the approach, detours included.

    The first row is the start, and the last is the end, or the last target if the route has no end.
    """
    scene = scene_of(problem)
    aircraft = scene.aircraft(route.vehicle)
    ends = [aircraft.end] if aircraft.end else []
    points = np.vstack([aircraft.start, places_of(scene, route), *ends])
    poses = np.column_stack([points, route.headings])
    before_rows = [leg + 1 for leg, detour in enumerate(route.detours) for _ in detour]
    detour_poses = [pose for detour in route.detours for pose in detour]
    return np.insert(poses, before_rows, detour_poses, axis=0) if detour_poses else poses


def loiter_outlines(problem: Problem, route: Route) -> list[Floats]:
    """Return the route's loiters as closed polylines, or none if the problem has no flight."""
    scene = scene_of(problem)
    aircraft, seconds = scene.aircraft(route.vehicle), stays_of(scene, route)
    if not aircraft.least_loiter:
        return []
    track, visits = cruise_of(problem, route), cruise_positions(route)
    loiters = loiters_along(aircraft, scene.zones, scene.ground, track, visits, seconds)
    return [loiter.line() for loiter in loiters.values()]
