"""The ways to put one more visit into a route, by direct legs and within the level budget.

The host is the route that takes the visit. A way through a target is the poses of one of its
passes, from the beginning of its lead-in to its exit. `spare` is the length that the host may gain
for each target, once that target's service is paid for.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dtop.aircraft.aircraft import Aircraft
from dtop.base import tolerances
from dtop.base.arrays import Floats, Indices
from dtop.problem import scene_of
from dtop.route import Detour, Route, cruise_of, cruise_positions, leg_lengths, passes_of, places_of
from dtop.scene.scene import Scene
from dtop.targets.passes import Passes


class Insertion(NamedTuple):
    """A new visit that replaces one leg of the host by two. Poses are rows of (x, y, heading)."""

    host: Route
    leg: int  # the one replaced, which is also the new visit's position in the route
    target: int
    origin: Floats  # the pose at which that leg begins
    way: Floats  # through the target; for a point, one pose
    onward: Floats  # likewise for what comes next; it has no rows where the route ends

    @property
    def new_poses(self) -> Floats:
        """Return the poses that the new legs join, in flying order."""
        return np.vstack([self.origin, self.way, self.onward])

    def route(self) -> Route:
        """Return the host with the visit in it, and with its new length and score."""
        host, leg, problem = self.host, self.leg, self.host._problem
        headings = list(host.headings) if host.headings else [self.origin[2], *self.onward[-1:, 2]]
        detours = list[Detour](host.detours if host.detours else [()] * (len(headings) - 1))
        detours[leg : leg + 1] = [_as_detour(way) for way in (self.way, self.onward) if len(way)]
        headings.insert(leg + 1, self.way[-1, 2])
        targets = (*host.targets[:leg], self.target, *host.targets[leg:])
        places = np.insert(places_of(scene_of(problem), host), leg, self.way[-1, :2], axis=0)
        score = math.fsum(problem.scores[list(targets)])
        route = Route(host.vehicle, targets, tuple(map(float, headings)), 0, score, problem)
        route = replace(route, detours=tuple(detours) if any(detours) else ())
        route = replace(route, places=tuple((x, y) for x, y in places.tolist()))
        return replace(route, length=math.fsum(leg_lengths(problem, route)))


def insertions(host: Route, targets: Indices, grid: Floats) -> Iterator[Insertion]:
    """Yield the insertions of one of the targets that fit the budget, the cheapest first.

    The host may be empty. `grid` holds the headings to try. Zones and heights are not checked.
    """
    scene = scene_of(host._problem)
    aircraft = scene.aircraft(host.vehicle)
    cruise = host.length - sum(end.length for end in aircraft.terminals) if host.targets else 0
    used = cruise + math.fsum(aircraft.service(scene.service_times[list(host.targets)]))
    budget = aircraft.budget * (1 - tolerances.COUNTEREXAMPLE_MARGIN)
    spare = budget - used - aircraft.service(scene.service_times[targets])
    if scene.distances is not None:
        yield from _into_table_legs(host, targets, spare)
    elif host.targets:
        yield from _into_legs(host, targets, spare, grid)
    else:
        yield from _into_empty_route(host, targets, spare, grid)


def _into_empty_route(
    host: Route, targets: Indices, spare: Floats, grid: Floats
) -> Iterator[Insertion]:
    """Yield the flights to a single target, each with its best start and end headings."""
    scene = scene_of(host._problem)
    aircraft = scene.aircraft(host.vehicle)
    passes = _passes_through(scene, aircraft, targets, grid)

    def poses_at(place: tuple[float, float], fixed: float | None) -> Floats:
        return np.array([(*place, heading) for heading in (grid if fixed is None else [fixed])])

    starts = poses_at(aircraft.start, aircraft.start_heading)
    outward = _leg_lengths(aircraft, starts, passes.arrivals[:, None, :3])
    lengths = outward.min(axis=1) + passes.lead_ins + passes.lengths
    onwards = np.zeros((len(lengths), 0, 3))
    if aircraft.end:
        ends = poses_at(aircraft.end, aircraft.end_heading)
        homeward = _leg_lengths(aircraft, passes.exits[:, None, :3], ends)
        lengths, onwards = lengths + homeward.min(axis=1), ends[homeward.argmin(axis=1), None]
    for row in _cheapest_first(lengths, spare[passes.owner]):
        origin, target = starts[outward[row].argmin()], int(targets[passes.owner[row]])
        yield Insertion(host, 0, target, origin, passes.chain(row).poses, onwards[row])


def _into_legs(host: Route, targets: Indices, spare: Floats, grid: Floats) -> Iterator[Insertion]:
    """Yield the insertions into each leg of a host that has visits. Their poses stay fixed."""
    scene = scene_of(host._problem)
    aircraft, track = scene.aircraft(host.vehicle), cruise_of(host._problem, host)
    visits = [0, *cruise_positions(host)]
    # With no end, the last leg is one of no length, and any way on from there is free.
    origins, goals = track.poses[visits], [*visits[1:], len(track.poses) - 1]
    has_goal = (np.arange(len(goals)) < len(host.targets)) | bool(aircraft.end)
    flown = passes_of(scene, host)
    arrivals = np.vstack([flown.arrivals[:, :3], track.poses[-1]])
    saved = track.distances[goals] - track.distances[visits]
    saved[:-1] -= flown.lead_ins + flown.lengths

    # No path is shorter than straight lines, so they rule out most pairs of a target and a leg.
    centres = scene.points[targets][:, None]
    straight = aircraft.straight(origins, centres)
    straight += has_goal * aircraft.straight(centres, arrivals)
    candidates, legs = np.nonzero(straight - saved <= spare[:, None])
    if not len(candidates):
        return
    passes = _passes_through(scene, aircraft, targets[candidates], grid)
    candidates, legs = candidates[passes.owner], legs[passes.owner]
    lengths = _leg_lengths(aircraft, origins[legs], passes.arrivals[:, :3])
    lengths += passes.lead_ins + passes.lengths
    lengths += has_goal[legs] * _leg_lengths(aircraft, passes.exits[:, :3], arrivals[legs])
    for row in _cheapest_first(lengths - saved[legs], spare[candidates]):
        leg, target = int(legs[row]), int(targets[candidates[row]])
        onward = flown.chain(leg).poses if leg < len(host.targets) else arrivals[leg:]
        onward = onward if has_goal[leg] else onward[:0]
        yield Insertion(host, leg, target, origins[leg], passes.chain(row).poses, onward)


def _into_table_legs(host: Route, targets: Indices, spare: Floats) -> Iterator[Insertion]:
    """Yield the insertions in a problem whose leg lengths are given as `distances`."""
    scene, visits = scene_of(host._problem), list(host.targets)
    table, has_end = scene.distances, scene.aircraft(host.vehicle).end is not None
    assert table is not None
    # These have a row for each leg, and a column for each target.
    inward = np.vstack([table.from_start[targets], table.between[visits][:, targets]])
    to_end = table.to_end[targets] if has_end else np.zeros(len(targets))
    added = inward + np.vstack([table.between[targets][:, visits].T, to_end])
    if visits:
        added -= np.array([*table.legs(visits, has_end=has_end), 0])[: len(added), None]
    for cell in _cheapest_first(added.ravel(), np.tile(spare, len(added))):
        leg, target = cell // len(targets), int(targets[cell % len(targets)])
        way = np.array([(*scene.points[target], 0)])
        # With a table, only the number of onward poses matters.
        onward = way if has_end or leg < len(visits) else way[:0]
        yield Insertion(host, leg, target, way[0], way, onward)


def _passes_through(scene: Scene, aircraft: Aircraft, targets: Indices, grid: Floats) -> Passes:
    """Return the passes on the grid's headings. Their owners are positions among `targets`."""
    headings = grid if aircraft.turn_radius else grid[:1]
    owners = np.arange(len(targets)).repeat(len(headings))
    columns = owners, scene.points[targets[owners]], np.tile(headings, len(targets))
    offered = np.column_stack([*columns, np.zeros(len(owners))])
    return scene.shapes.at(targets).passes(aircraft, offered)


def _leg_lengths(aircraft: Aircraft, origins: Floats, goals: Floats) -> Floats:
    """Return the length of the direct leg from each origin to its goal. The poses are broadcast."""
    origins, goals = np.broadcast_arrays(origins, goals)
    rows = (np.array(poses.reshape(-1, 3)) for poses in (origins, goals))
    return aircraft.flyer.lengths(*rows).reshape(origins.shape[:-1])


def _cheapest_first(added: Floats, spare: Floats) -> list[int]:
    """Return the indices at which the added length fits the spare one, the least added first."""
    fitting = np.flatnonzero(added <= spare)
    return list(fitting[np.argsort(added[fitting], kind="stable")].tolist())


def _as_detour(way: Floats) -> Detour:
    """Return the way's poses before its exit, which the leg to that exit must pass."""
    return tuple(map(tuple, way[:-1].tolist()))
