"""A layer whose legs are measured from the geometry."""

from collections.abc import Sequence

import numpy as np

from dtop.base._limits import Limits
from dtop.base.arrays import Flags, Floats, Indices
from dtop.geometry._measured_legs import MeasuredLegs
from dtop.geometry._shortcuts import Shortcuts
from dtop.geometry.budgets import longest_flight
from dtop.geometry.clear_legs import ClearLegs
from dtop.geometry.depots import depot_legs
from dtop.geometry.detours import Detours, helper_poses, shortest_ways
from dtop.geometry.flights import Flight
from dtop.geometry.layer import Layer, nearest_first
from dtop.geometry.mirror import mirror_poses
from dtop.geometry.poses import Poses, depot_rows, on_grid
from dtop.geometry.stops import Stops
from dtop.problem import scene_of
from dtop.scene.loiters import have_room
from dtop.search._legs import Legs
from dtop.search.fork_join import Both
from dtop.search.graph import Column, Graph, Visits

CHUNK = 100_000  # distances worked out between two looks at the limits


class MeasuredLayer(Layer):
    """Poses that no route can reach are left out, except for one at each stop."""

    def __init__(
        self,
        stops: Stops,
        kind: int,
        poses: Poses,
        limits: Limits,
        stretch: float,
        both: Both | None,
    ) -> None:
        """`stretch` multiplies the budget."""
        aircraft = stops.kinds[kind].aircraft
        if not aircraft.turn_radius:
            poses = Poses.on_grid(len(stops), [0.0])
        limits.charge(200 * len(poses.owner))
        zones = scene_of(stops.problem).zones
        helpers = helper_poses(aircraft, zones, aircraft.budget) if zones else np.zeros((0, 3))
        grid = np.zeros(0) if poses.grid is None else poses.grid
        places = np.vstack([stops.points, stops.unscored_points])
        passed = len(helpers) + len(places) * len(grid) if zones else 0
        longest = longest_flight(aircraft, stops, np.vstack([places, helpers[:, :2]]), passed)
        super().__init__(stops, kind, limits, longest, stretch)

        self._shortcuts = Shortcuts(aircraft.flyer, places, grid)
        self.poses = np.column_stack([stops.points[poses.owner], poses.headings, poses.widths])
        self._owner = poses.owner
        # A pose with no room for its loiter costs more than any budget, and may still be passed.
        room = have_room(aircraft, zones, self.poses, stops.service_times[poses.owner])
        self._half_stay = np.where(
            room, self._half_service[poses.owner], self._in_grains(np.array(np.inf))
        )
        self._depots = [depot_rows(aircraft.start, aircraft.start_heading, poses.grid)]
        if aircraft.end:
            self._depots.append(depot_rows(aircraft.end, aircraft.end_heading, poses.grid))
        # By pose, for the start and for the end.
        self._depot_legs, self._depot_headings = np.zeros((2, 2, len(self.poses)))
        for side, depot in enumerate(self._depots):
            self._depot_legs[side], self._depot_headings[side] = depot_legs(
                self._shortcuts, depot, self.poses, limits, outward=side == 0
            )
        self._drop_unreachable_poses(passing=zones is not None)
        self._detours: Detours | None = None
        if zones:
            limits.charge(200 * len(stops.unscored_points) * len(grid))
            self._detours = shortest_ways(
                ClearLegs(aircraft, zones, self._budget, limits, both),
                np.vstack([self.poses, *self._depots])[:, :3],
                helpers,
                on_grid(stops.unscored_points, grid)[:, :3],
            )
            self._lead_depot_legs_round(self._detours)
        self.graph = self._graph()

    def _depot_lengths(self) -> Floats:
        lengths: Floats = self._in_grains(self._depot_legs) + self._half_stay
        return lengths

    def _drop_unreachable_poses(self, *, passing: bool) -> None:
        # A detour may pass through a pose without staying for its service.
        lengths = self._in_grains(self._depot_legs) if passing else self._depot_lengths()
        kept: Flags = lengths.sum(axis=0) <= self._budget
        firsts = np.searchsorted(self._owner, np.arange(len(self._stops)))
        kept[firsts] |= ~np.logical_or.reduceat(kept, firsts)
        self.poses, self._owner = self.poses[kept], self._owner[kept]
        self._half_stay, self._depot_legs = self._half_stay[kept], self._depot_legs[:, kept]
        self._depot_headings = self._depot_headings[:, kept]

    def _lead_depot_legs_round(self, detours: Detours) -> None:
        count = first = len(self.poses)
        self._depot_rows = np.zeros((2, count), int)
        for side, depot in enumerate(self._depots):
            ways = (detours.lengths.T if side else detours.lengths)[first : first + len(depot)]
            best = ways[:, :count].argmin(axis=0)
            self._depot_legs[side] = ways[best, np.arange(count)]
            self._depot_headings[side], self._depot_rows[side] = depot[best, 2], first + best
            first += len(depot)

    def _graph(self) -> Graph:
        aircraft, stops, owner = self._aircraft, self._stops, self._owner
        first_pose = np.searchsorted(owner, np.arange(len(stops) + 1)).astype(np.intc)
        from_start, to_end = np.ascontiguousarray(self._depot_lengths())
        if self._detours:
            legs = Legs(first_pose)
            known = self._in_grains(self._detours.lengths[: len(owner), : len(owner)])
            known += np.add.outer(self._half_stay, self._half_stay)
            legs.tabulate(self._limits, None, known)
        else:
            legs = MeasuredLegs(
                self.poses,
                first_pose,
                from_start,
                to_end,
                self._half_service,
                self._shortcuts,
                self._budget,
                self._grain,
            )
        least_legs, neighbours = self._least_legs()
        return Graph(
            vehicles=self._vehicles,
            budget=self._budget,
            safe_budget=self._safe_budget,
            first_pose=first_pose,
            owner=owner,
            from_start=from_start,
            to_end=to_end,
            legs=legs,
            least_legs=least_legs,
            least_legs_exact=not (aircraft.turn_radius or aircraft.wind_share or self._detours),
            neighbours=neighbours,
            least_from_start=from_start,
            least_to_end=to_end,
            metric=True,
            mirror=mirror_poses(self.poses, owner, from_start, to_end, self._budget)
            if not aircraft.wind_share
            else None,
        )

    def _least_legs(self) -> tuple[Floats, Indices]:
        points, aircraft, count = self._stops.points, self._aircraft, len(self._stops)
        self._limits.charge(8 * count * count)
        lengths, neighbours = np.empty((count, count)), []
        for rows in np.array_split(np.arange(count, dtype=np.intc), 1 + count * count // CHUNK):
            self._limits.check()
            apart = aircraft.straight(points[rows, None], points)
            if aircraft.wind_share:
                apart = np.minimum(apart, aircraft.straight(points, points[rows, None]))
            service = self._half_service[rows, None] + self._half_service
            lengths[rows] = self._in_grains(apart) + service
            neighbours.append(nearest_first(apart + service, rows))
        return lengths, np.vstack(neighbours)

    def _flight(self, visits: Visits, chosen: Sequence[int]) -> Flight:
        rows = (self.graph.first_pose[list(visits)] + chosen[1:-1]).tolist()
        sides = len(self._depots)
        headings = [self._depot_headings[0, rows[0]], *self.poses[rows, 2]]
        headings += [self._depot_headings[1, rows[-1]]] * (sides - 1)
        if self._detours:
            start, end = self._depot_rows[0, rows[0]], self._depot_rows[1, rows[-1]]
            rows = [start, *rows, end][: len(headings)]
            detours = list(map(self._detours.between, rows, rows[1:]))
        else:
            points = [self._depots[0][0, :2], *self.poses[rows, :2], self._depots[-1][0, :2]]
            poses = np.column_stack([points[: len(headings)], headings])
            detours = list(map(self._shortcuts.between, poses, poses[1:]))
        return Flight(Column(self._kind, visits), tuple(map(float, headings)), tuple(detours))
