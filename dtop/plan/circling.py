"""Adds laps to a route that is too short to climb to its ground, or to come down from it.

A lap gives as much height wherever it is flown. So each goes as near to the high ground as it has
room, and the aircraft stays low over the rest.

Stations are close samples of the track, and the floor at each is the height to plan for there. A
run is a distance as seen from above, which times the slope is a height. The joint is where the
climb or the approach meets the route.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from dtop.aircraft.clearance import keeps_clear
from dtop.aircraft.heights import Stations
from dtop.aircraft.laps import lap_from, lap_heights
from dtop.aircraft.loiters import SIDES
from dtop.aircraft.track import Track
from dtop.base import tolerances
from dtop.base.arrays import Floats
from dtop.plan.envelope import floors_of, highest_flyable, least_heights, with_heights
from dtop.plan.sortie import Sortie, planned_sortie
from dtop.problem import Problem
from dtop.route import Route, cruise_poses, leg_lengths

PLACE_STEP = 20  # stations between the places that are tried for laps; fewer are slower
LOOK_AHEAD = 1500  # metres of the route that one stack of laps provides for; less gives more stacks
MOST_LAPS = 500  # for the climbs or for the descents of a route; one that needs more is blocked
# Mostly one pass adds the laps up and one the laps down. But laps have ground under them too.
MOST_PASSES = 6


class Stack(NamedTuple):
    """Equal laps, flown one after another from one station of a route."""

    station: int
    lap: Track
    laps: int
    run: float  # metres of all its laps, as `Stations.runs` counts them


class Blocked(Exception):
    """A route meets unknown ground, or ground that it has no room to climb to or to leave.

    So does one that cannot keep under the `max_height`.

    `leg` says where: 0 is the leg to the first target, 1 the leg after that target, and so on.
    """

    def __init__(self, sortie: Sortie, distance: float) -> None:
        """Find the leg from the metres along the cruise at which the route is blocked."""
        collected_at = sortie.track.distances[sortie.visits]
        self.leg = int(np.searchsorted(collected_at, distance - tolerances.AT_TARGET))


def with_laps_and_heights(problem: Problem, route: Route) -> Route:
    """Return the route with the laps and the heights that keep it over the ground.

    It may then be over its budget. Raise `Blocked` if no laps will do.
    """
    sortie = planned_sortie(problem, replace(route, heights=()))
    for _ in range(MOST_PASSES):
        stations = Stations.along(sortie.track)
        floors = floors_of(sortie, stations)
        if np.isinf(floors).any():
            raise Blocked(sortie, stations.distances[floors.argmax()])
        outside_band = _first_outside_band(sortie, stations) if sortie.scene.has_band else None
        if sortie.scene.has_band and outside_band is None:
            return with_heights(problem, sortie.route)
        # The climb may end, and the approach begin, higher than the ground there asks for.
        for station, terminal in zip((0, -1), sortie.aircraft.terminals, strict=False):
            floors[station] = max(floors[station], terminal.top)
        stacks = _Stacker(sortie, stations, floors, is_climb=True).stacks()
        if not stacks:
            stacks = _Stacker(sortie, stations, floors, is_climb=False).stacks()
        if not stacks and outside_band is not None:
            raise Blocked(sortie, outside_band)
        if not stacks:
            return with_heights(problem, sortie.route)
        expected = sortie.track.length + sum(stack.laps * stack.lap.length for stack in stacks)
        longer = planned_sortie(problem, _with_laps(problem, sortie, stations, stacks))
        # A leg that was cut for a lap must still be the same path.
        rounding = tolerances.CUT_LEG_ROUNDING * len(longer.track.legs)
        if abs(longer.track.length - expected) > rounding:
            raise Blocked(sortie, stations.distances[stacks[0].station])
        sortie = longer
    raise Blocked(sortie, 0)


def has_laps(route: Route) -> bool:
    """Return whether the route comes back to a pose that it has left, as a lap does."""
    poses = cruise_poses(route._problem, route)
    moves_on = np.append(True, np.diff(poses, axis=0).any(axis=1))
    return len(np.unique(poses, axis=0)) < int(moves_on.sum())


def _first_outside_band(sortie: Sortie, stations: Stations) -> float | None:
    """Return the distance at which the track first has no height left in its band, or None."""
    least = least_heights(sortie, stations)
    for station, terminal in zip((0, -1), sortie.aircraft.terminals, strict=False):
        least[station] = max(least[station], terminal.top)
    is_outside = least > highest_flyable(sortie, stations) + tolerances.HEIGHT_SLACK / 2
    return float(stations.distances[is_outside.argmax()]) if is_outside.any() else None


class _Stacker:
    """Finds the laps that a route needs to climb to its floors, or to descend from them.

    For the descent it works from the approach backward, so that both are climbs. A place is a
    position in that order of the stations.
    """

    def __init__(self, sortie: Sortie, stations: Stations, floors: Floats, is_climb: bool) -> None:
        aircraft, ground = sortie.aircraft, sortie.scene.ground
        assert ground is not None
        self._sortie, self._stations, self._ground = sortie, stations, ground
        self._is_climb = is_climb
        terminal = aircraft.climb if is_climb else aircraft.approach
        self._top = terminal.top if terminal else math.inf
        self._peak = max(float(floors.max()), self._top)
        self._slope = aircraft.slopes.up if is_climb else aircraft.slopes.down
        self._order = np.arange(len(floors))[:: 1 if is_climb else -1]
        self._runs = np.abs(stations.runs[self._order] - stations.runs[self._order[0]])
        # At each place, so much more run is needed to have climbed to its floor.
        self._shortfalls = (floors[self._order] - self._top) / self._slope - self._runs
        self._on_passes = np.zeros(len(floors), bool)  # A lap there would break off a pass.
        rounding = tolerances.CUT_LEG_ROUNDING
        for stretch in sortie.stretches.values():
            inside = stretch.lead_in + rounding, stretch.exit - rounding
            self._on_passes[slice(*np.searchsorted(stations.distances, inside))] = True

    def stacks(self) -> list[Stack]:
        """Return stacks that make up every shortfall, each as late as it has room.

        The list is empty if no lap is needed. Raise `Blocked` if one has no room, or if there would
        be over `MOST_LAPS`.
        """
        stacks: list[Stack] = []
        added, earliest = 0.0, 0  # the run of the stacks so far, and the place of the last
        while (lacking := float(self._shortfalls.max()) - added) > 0:
            blocked = int(np.argmax(self._shortfalls > added))
            ahead = np.searchsorted(self._runs, self._runs[blocked] + LOOK_AHEAD)
            wanted = float(self._shortfalls[:ahead].max()) - added
            options = (
                (place, stack)
                # Where that fails, try plain circles, even over higher ground than the route's.
                for may_stretch, ceiling in ((True, self._peak), (False, self._ground.ceiling))
                for place in self._places(earliest, blocked)
                for stack in self._stacks_at(place, wanted, lacking, may_stretch)
                if self._has_room(stack.lap, self._runs[place] + added, ceiling)
            )
            chosen, stack = next(options, (earliest, None))
            if stack is None or stack.laps + sum(earlier.laps for earlier in stacks) > MOST_LAPS:
                raise Blocked(self._sortie, self._stations.distances[self._order[blocked]])
            earliest, added = chosen, added + stack.run
            stacks.append(stack)
        return stacks

    def _places(self, first: int, last: int) -> Iterator[int]:
        """Yield the places where laps may begin, from just before `last` back to `first`.

        Those are the track's poses, and some points of its straight parts, but none on a pass.
        """
        stations, track = self._stations, self._sortie.track
        pose_stations, headings = set(stations.index_of(track.distances)), stations.poses[:, 2]
        for place in range(last - 1, first - 1, -1):
            if self._on_passes[station := int(self._order[place])]:
                continue
            if station in pose_stations:
                yield place
            elif station % PLACE_STEP == 0 and not np.ptp(headings[station - 1 : station + 2]):
                leg = np.searchsorted(track.distances, stations.distances[station]) - 1
                cut = np.array([track.poses[leg], stations.poses[station], track.poses[leg + 1]])
                change = Track(track.flyer, cut).length - track.legs[leg]
                if abs(change) < tolerances.CUT_LEG_ROUNDING:
                    yield place

    def _stacks_at(
        self, place: int, wanted: float, lacking: float, may_stretch: bool
    ) -> Iterator[Stack]:
        """Yield the stacks to try at a place, on each side, that add at least the run `wanted`.

        `lacking` is the run that the whole route still lacks. If these laps can be its last, and
        `may_stretch`, they are drawn out to add just that much, so that no further lap is needed.
        """
        station = int(self._order[place])
        pose, aircraft = self._stations.poses[station], self._sortie.aircraft
        for side, direction in product(SIDES, (-1, 1) if self._is_climb else (1, -1)):
            lap, stretch = lap_from(aircraft, pose, side), 0.0
            run = _lap_run(lap)
            count = math.ceil(wanted / run)
            if may_stretch and lacking < (count + 1) * run:
                count = max(math.floor(lacking / run), 1)
                while (missing := lacking / count - run) > 0:
                    # A stretch is flown out and back. The half metre makes sure of progress.
                    stretch += missing / 2 + 0.5
                    lap = lap_from(aircraft, pose, side, direction * stretch)
                    run = _lap_run(lap)
            # A plain circle is the same both ways, so it is tried once.
            if stretch or direction < 0:
                yield Stack(station, lap, count, count * run)

    def _has_room(self, lap: Track, run: float, ceiling: float) -> bool:
        """Return whether a lap clears the zones and its floors, none of them over `ceiling`.

        `run` is the run from the joint to the lap, which gives the height at which the lap can
        begin.
        """
        stations, zones = Stations.along(lap), self._sortie.scene.zones
        gained = lap_heights(self._sortie.aircraft, stations, is_climb=self._is_climb)
        reached = self._top + self._slope * run + gained
        if (self._ground.floors(stations.poses[:, :2]) > np.minimum(reached, ceiling)).any():
            return False
        return not zones or all(keeps_clear(zones, lap.flyer, *leg) for leg in pairwise(lap.poses))


def _lap_run(lap: Track) -> float:
    """Return the run of a lap, which times the slope is the height that it gains."""
    return float(Stations.along(lap).runs[-1])


def _with_laps(problem: Problem, sortie: Sortie, stations: Stations, stacks: list[Stack]) -> Route:
    """Return the sortie's route with the poses of the stacks put into its detours.

    Its length is measured anew.
    """
    track, route = sortie.track, sortie.route
    pose_stations = stations.index_of(track.distances)
    poses = list(zip(pose_stations, map(tuple, track.poses.tolist()), strict=True))
    # The start, the targets and the end are no part of any detour.
    fixed = [0, *sortie.visits]
    if sortie.aircraft.end:
        fixed.append(len(poses) - 1)
    detours = []
    for first, last in pairwise(fixed):
        (begin, _), (end, _) = poses[first], poses[last]
        inside = poses[first + 1 : last]
        for stack in stacks:
            near_pose, far_pose = map(tuple, stack.lap.poses[:2].tolist())
            if begin <= stack.station < end:
                added = [far_pose, near_pose] * stack.laps
                if all(station != stack.station for station, _ in [poses[first], *inside]):
                    added.insert(0, near_pose)  # The leg has no pose there yet.
            elif stack.station == end and last == fixed[-1]:  # The last lap ends the route.
                added = [near_pose, far_pose] * stack.laps
            else:
                continue
            inside += [(stack.station, pose) for pose in added]
        detours.append(tuple(pose for _, pose in sorted(inside, key=lambda entry: entry[0])))
    route = replace(route, detours=tuple(detours))
    return replace(route, length=math.fsum(leg_lengths(problem, route)))
