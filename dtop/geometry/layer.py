"""The graph of one kind of vehicle."""

from collections.abc import Sequence

import numpy as np

from dtop.base import tolerances
from dtop.base._limits import Limits
from dtop.base.arrays import Flags, Floats, Indices
from dtop.geometry._measured_legs import MeasuredLegs
from dtop.geometry._shortcuts import Shortcuts
from dtop.geometry.budgets import budgets_of
from dtop.geometry.chains import shortest_chain
from dtop.geometry.clear_legs import ClearLegs
from dtop.geometry.depots import depot_legs
from dtop.geometry.detours import Detours, helper_poses, shortest_ways
from dtop.geometry.flights import Flight, routes_of
from dtop.geometry.mirror import mirror_poses
from dtop.geometry.poses import Poses, depot_rows, on_grid
from dtop.geometry.stops import Stops
from dtop.model.verification import is_within_budget
from dtop.problem import scene_of
from dtop.search._legs import Legs
from dtop.search.fork_join import Both
from dtop.search.graph import Column, Graph, Visits

NEIGHBOURS = 48  # that local search looks at; more reach across gaps, and slow each step
CHUNK = 100_000  # distances worked out between two looks at the limits


class Layer:
    """Poses that no route can reach are left out, except for one at each stop.

    Each leg bears half of the service at both of its ends, which keeps the triangle inequality.
    """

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
        self._stops, self._kind, self._limits = stops, kind, limits
        aircraft = self._aircraft = stops.kinds[kind].aircraft
        if not aircraft.turn_radius:
            poses = Poses.on_grid(len(stops), [0.0])
        limits.charge(200 * len(poses.owner))
        zones = scene_of(stops.problem).zones
        helpers = helper_poses(aircraft, zones, aircraft.budget) if zones else np.zeros((0, 3))
        grid = np.zeros(0) if poses.grid is None else poses.grid
        places = np.vstack([stops.points, stops.unscored_points])
        passed = len(helpers) + len(places) * len(grid) if zones else 0
        budgets = budgets_of(aircraft, stops, np.vstack([places, helpers[:, :2]]), passed)
        self._budget, self._safe_budget = (stretch * budget for budget in budgets)
        self._grain = tolerances.length_grain(self._budget)
        self._half_service = self._in_grains(aircraft.service(stops.service_times) / 2)

        self._shortcuts = Shortcuts(aircraft.flyer, places, grid)
        self.poses = np.column_stack([stops.points[poses.owner], poses.headings, poses.widths])
        self._owner = poses.owner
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

    def _in_grains(self, lengths: Floats) -> Floats:
        return np.rint(np.minimum(lengths, 2 * self._budget) / self._grain) * self._grain

    def _depot_lengths(self) -> Floats:
        lengths: Floats = self._in_grains(self._depot_legs) + self._half_service[self._owner]
        return lengths

    def _drop_unreachable_poses(self, *, passing: bool) -> None:
        # A detour may pass through a pose without staying for its service.
        lengths = self._in_grains(self._depot_legs) if passing else self._depot_lengths()
        kept: Flags = lengths.sum(axis=0) <= self._budget
        firsts = np.searchsorted(self._owner, np.arange(len(self._stops)))
        kept[firsts] |= ~np.logical_or.reduceat(kept, firsts)
        self.poses, self._owner = self.poses[kept], self._owner[kept]
        self._depot_legs = self._depot_legs[:, kept]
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
            known += np.add.outer(self._half_service[owner], self._half_service[owner])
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
            vehicles=min(len(stops.kinds[self._kind].vehicles), len(stops)),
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
        lengths = np.empty((count, count))
        neighbours = np.empty((count, min(count, NEIGHBOURS)), np.intc)
        for rows in np.array_split(np.arange(count), 1 + count * count // CHUNK):
            self._limits.check()
            apart = aircraft.straight(points[rows, None], points)
            if aircraft.wind_share:
                apart = np.minimum(apart, aircraft.straight(points, points[rows, None]))
            service = self._half_service[rows, None] + self._half_service
            lengths[rows] = self._in_grains(apart) + service
            apart += service
            apart[np.arange(len(rows)), rows] = -1
            nearest = np.argpartition(apart, neighbours.shape[1] - 1)[:, : neighbours.shape[1]]
            order = np.lexsort((nearest, np.take_along_axis(apart, nearest, axis=1)))
            neighbours[rows] = np.take_along_axis(nearest, order, axis=1)
        return lengths, neighbours

    def fits(self, visits: Visits) -> bool:
        return self.graph.length(visits) <= self._budget

    def fly(self, visits: Visits) -> Flight:
        """The shortest flight through the stops in this order."""
        return self._flight(visits, shortest_chain(self.graph.chain(visits))[1])

    def fly_within_budget(self, visits: Visits) -> Flight | None:
        """None for a route in the hair by which the graph's budget passes the aircraft's."""
        length, chosen = shortest_chain(self.graph.chain(visits))
        if length <= self._aircraft.budget:
            return self._flight(visits, chosen)
        if length > 1.001 * self._budget:
            return None
        flight = self._flight(visits, chosen)
        (route,) = routes_of(self._stops, [flight])
        return flight if is_within_budget(self._stops.problem, route) else None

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
