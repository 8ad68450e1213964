"""Adds laps to a route that is too short to climb to its ground, or to come down from it.

A lap gives as much height wherever it is flown. So each goes as near to the high ground as it has
room, and the aircraft stays low over the rest.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from dtop.base.arrays import Floats
from dtop.geometry.heights.envelope import floors_of, with_heights
from dtop.model.sortie import Sortie, planned_sortie
from dtop.problem import Problem
from dtop.route import Route, leg_lengths
from dtop.scene.clearance import keeps_clear
from dtop.scene.heights import Stations
from dtop.scene.laps import lap_from
from dtop.scene.loiters import SIDES
from dtop.scene.track import Track

PLACE_STEP = 20  # stations between the places that are tried
LOOK_AHEAD = 1500  # metres of the route that one stack of laps provides for; less gives more stacks
MOST_LAPS = 500
SAME_LENGTH = 1e-5  # metres
# New laps can turn a loiter to its other side, over other ground. A second pass sees to that.
PASSES = (True, False, True, False)


class Stack(NamedTuple):
    station: int
    lap: Track
    laps: int
    run: float  # of all its laps


def over_the_ground(problem: Problem, route: Route) -> Route | None:
    """With its laps and its heights, whatever its budget.

    None if it passes unknown ground, or has no room for its laps.
    """
    sortie = planned_sortie(problem, replace(route, heights=()))
    stations = Stations.along(sortie.track)
    floors = floors_of(sortie, stations)
    for is_climb in PASSES:
        if np.isinf(floors).any():
            return None
        if (stacks := _Stacker(sortie, stations, floors, is_climb).stacks()) is None:
            return None
        if stacks:
            expected = sortie.track.length + sum(own.laps * own.lap.length for own in stacks)
            sortie = planned_sortie(problem, _with_laps(problem, sortie, stations, stacks))
            if abs(sortie.track.length - expected) > SAME_LENGTH * len(sortie.track.legs):
                return None
            stations = Stations.along(sortie.track)
            floors = floors_of(sortie, stations)
    if any(_Stacker(sortie, stations, floors, own).shortfalls.max() > 0 for own in (True, False)):
        return None
    return with_heights(problem, sortie.route)


class _Stacker:
    """For the descent it works from the approach backward, so that both are climbs."""

    def __init__(self, sortie: Sortie, stations: Stations, floors: Floats, is_climb: bool) -> None:
        aircraft, ground = sortie.aircraft, sortie.scene.ground
        assert ground is not None
        self._sortie, self._stations, self._ground = sortie, stations, ground
        self._is_climb, terminal = is_climb, aircraft.climb if is_climb else aircraft.approach
        self._top = terminal.top if terminal else math.inf
        self._peak = max(float(floors.max()), self._top)
        self._slope = aircraft.slopes.up if is_climb else aircraft.slopes.down
        self._order = np.arange(len(floors))[:: 1 if is_climb else -1]
        self._runs = self._outward(stations.runs)
        # By station, in that order: the run that is missing to be there in time.
        self.shortfalls = (floors[self._order] - self._top) / self._slope - self._runs

    def stacks(self) -> list[Stack] | None:
        stacks, added, nearest = list[Stack](), 0.0, 0
        while (left := float(self.shortfalls.max()) - added) > 0:
            blocked = int(np.argmax(self.shortfalls > added))
            ahead = np.searchsorted(self._runs, self._runs[blocked] + LOOK_AHEAD)
            wanted = float(self.shortfalls[:ahead].max()) - added
            options = (
                (place, stack)
                for may_stretch in (True, False)
                for place in self._places(nearest, blocked)
                for stack in self._stacks_at(place, wanted, left, may_stretch)
                if self._has_room(stack.lap, self._runs[place] + added)
            )
            if (found := next(options, None)) is None:
                return None
            nearest, added = found[0], added + found[1].run
            stacks.append(found[1])
        return stacks if sum(own.laps for own in stacks) <= MOST_LAPS else None

    def _outward(self, runs: Floats) -> Floats:
        return runs if self._is_climb else runs[-1] - runs[::-1]

    def _places(self, first: int, last: int) -> Iterator[int]:
        """From just before the last back to the first: the track's poses, and on its lines."""
        stations, track = self._stations, self._sortie.track
        poses = set(stations.index_of(track.distances))
        for place in range(last - 1, first - 1, -1):
            if (station := int(self._order[place])) in poses:
                yield place
            elif station % PLACE_STEP == 0 and not np.ptp(
                stations.poses[station - 1 : station + 2, 2]
            ):
                leg = np.searchsorted(track.distances, stations.distances[station]) - 1
                cut = np.array([track.poses[leg], stations.poses[station], track.poses[leg + 1]])
                if abs(Track(track.flyer, cut).length - track.legs[leg]) < SAME_LENGTH:
                    yield place

    def _stacks_at(
        self, place: int, wanted: float, left: float, may_stretch: bool
    ) -> Iterator[Stack]:
        """The last laps are drawn out, so that together they are no longer than they must be."""
        station = int(self._order[place])
        pose, aircraft = self._stations.poses[station], self._sortie.aircraft
        for side, way in product(SIDES, (-1, 1) if self._is_climb else (1, -1)):
            lap, stretch = lap_from(aircraft, pose, side), 0.0
            count = math.ceil(wanted / (run := _run_of(lap)))
            if may_stretch and left < (count + 1) * run:
                count = max(math.floor(left / run), 1)
                while (missing := left / count - run) > 0:
                    stretch += missing / 2 + 0.5
                    run = _run_of(lap := lap_from(aircraft, pose, side, way * stretch))
            if stretch or way < 0:
                yield Stack(station, lap, count, count * run)

    def _has_room(self, lap: Track, run: float) -> bool:
        """`run` is from the joint to the lap."""
        stations, zones = Stations.along(lap), self._sortie.scene.zones
        floors = self._ground.floors(stations.poses[:: 1 if self._is_climb else -1, :2])
        reached = self._top + self._slope * (run + self._outward(stations.runs))
        if (floors > np.minimum(reached, self._peak)).any():
            return False
        return not zones or all(keeps_clear(zones, lap.flyer, *leg) for leg in pairwise(lap.poses))


def _run_of(lap: Track) -> float:
    return float(Stations.along(lap).runs[-1])


def _with_laps(problem: Problem, sortie: Sortie, stations: Stations, stacks: list[Stack]) -> Route:
    track, route = sortie.track, sortie.route
    own_stations = stations.index_of(track.distances)
    poses = list(zip(own_stations, map(tuple, track.poses.tolist()), strict=True))
    # The start, the targets and the end, which are no part of any detour.
    fixed = [0, *sortie.visits, *[len(poses) - 1] * bool(sortie.aircraft.end)]
    detours = []
    for first, last in pairwise(fixed):
        (begin, _), (end, _) = poses[first], poses[last]
        inside = poses[first + 1 : last]
        for stack in stacks:
            here, far = map(tuple, stack.lap.poses[:2].tolist())
            if begin <= stack.station < end:
                is_known = any(station == stack.station for station, _ in [poses[first], *inside])
                added = [here] * (not is_known) + [far, here] * stack.laps
            elif stack.station == end and last == fixed[-1]:
                added = [here, far] * stack.laps
            else:
                continue
            inside += [(stack.station, pose) for pose in added]
        detours.append(tuple(pose for _, pose in sorted(inside, key=lambda own: own[0])))
    route = replace(route, detours=tuple(detours))
    return replace(route, length=math.fsum(leg_lengths(problem, route)))
