"""A vehicle graph whose legs are measured from the geometry."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dtop.aircraft.loiters import have_room
from dtop.base._limits import Limits
from dtop.base.arrays import Flags, Floats, Indices
from dtop.base.calls import Both
from dtop.graphs._measured_legs import MeasuredLegs
from dtop.graphs._shortcuts import Shortcuts
from dtop.graphs.builder import longest_flight
from dtop.graphs.clear_legs import ClearLegs
from dtop.graphs.clear_passes import are_clear, stepping_stones
from dtop.graphs.depots import best_depot_legs
from dtop.graphs.detours import Detours, helper_poses, shortest_ways
from dtop.graphs.flights import Flight
from dtop.graphs.least_legs import least_legs_of
from dtop.graphs.mirror import mirror_poses
from dtop.graphs.poses import Poses, depot_rows, on_grid
from dtop.graphs.stops import Stops
from dtop.graphs.tuning import MANY_POSES, MOST_GAPS_TABULATED, MOST_TABULATED, NEIGHBOURS
from dtop.graphs.vehicle_graph import VehicleGraph
from dtop.problem import scene_of
from dtop.route import Detour
from dtop.search._least_legs import LeastLegs
from dtop.search._legs import Legs
from dtop.search.graph import Column, Graph, Visits


class MeasuredGraph(VehicleGraph):
    """A graph with a pose for each pass through a stop, and legs that an aircraft can fly.

    A leg leads from the exit of one pass to the arrival of the next. It is the shortest chain over
    all poses that a route may pass, so the triangle inequality holds, even among zones. If the
    poses are intervals of headings, the legs are only lower bounds.

    Arrays about the depots have a *side*: row 0 is for the start, and row 1 for the end.

    `both`, if given, is a function that runs two jobs side by side. A *run* is a pass with a track,
    and the `visit_costs` are what the legs bear of each visit.
    """

    def __init__(
        self,
        stops: Stops,
        vehicle_type: int,
        poses: Poses,
        limits: Limits,
        stretch: float,
        both: Both | None,
    ) -> None:
        """Build the graph, with its budget multiplied by `stretch`."""
        aircraft = stops.vehicle_types[vehicle_type].aircraft
        zones = self._zones = scene_of(stops.problem).zones
        self._limits = limits
        # This is a rough count of the bytes that the arrays take for each pose.
        limits.charge(300 * len(poses.owner))
        passes = self._passes = poses.passes(stops, aircraft)
        grid = poses.grid if aircraft.turn_radius else np.zeros(1)

        # Between two stops, a leg may pass the points of targets on the grid's headings, the poses
        # that are off those points, and the helper poses round the zones.
        headings = np.zeros(0) if grid is None else grid
        points = np.vstack([stops.points[~stops.shapes.have_tracks], stops.unscored_points])
        off_centre = passes.exits[~stops.shapes.at_centres[passes.owner]]
        off_grid = np.vstack([off_centre, passes.arrivals[passes.are_runs]])[:, :3].copy()
        helpers = helper_poses(aircraft, zones, aircraft.budget) if zones else np.zeros((0, 3))
        places = np.vstack([stops.points, stops.unscored_points])
        detour_poses = len(helpers) + len(places) * len(headings) + len(off_grid) if zones else 0
        if passes.are_runs.any():
            detour_poses += 2  # A line's arrival and its entry come before its exit.
        all_places = np.vstack([places, helpers[:, :2], off_grid[:, :2]])
        longest = longest_flight(aircraft, stops, all_places, detour_poses) + passes.curved_length
        super().__init__(stops, vehicle_type, longest, stretch)

        self._shortcuts = Shortcuts(aircraft.flyer, points, headings, off_grid)
        self._depots = [depot_rows(aircraft.start, aircraft.start_heading, grid)]
        if aircraft.end:
            self._depots.append(depot_rows(aircraft.end, aircraft.end_heading, grid))
        self._measure_depot_legs(both)
        self._drop_unreachable_poses()
        may_lead = stops.service_times[self._passes.owner] == 0
        self._straight_on = self._passes.straight_ons(aircraft, may_lead)
        self._detours: Detours | None = None
        if zones:
            limits.charge(200 * len(stops.unscored_points) * len(headings))
            legs = ClearLegs(aircraft, zones, self._budget, limits, both)
            on_curves = stepping_stones(self._passes, self._straight_on, aircraft, legs.is_clear)
            helpers = np.vstack([helpers, on_curves])
            self._find_detours(legs, helpers, on_grid(stops.unscored_points, headings)[:, :3])
        self.poses = self._passes.exits
        self.graph = self._graph(both)

    def _measure_depot_legs(self, both: Both | None) -> None:
        """Set `_depot_legs` and `_depot_headings`, by side and pose, ignoring the zones.

        They hold the shortest leg with the depot, and the depot's heading on it. The lengths are
        not yet rounded to grains, and bear nothing of the visit. With no end, row 1 of each stays
        0.
        """
        passes, limits = self._passes, self._limits
        self._depot_legs, self._depot_headings = np.zeros((2, 2, len(passes.owner)))
        sides = iter(enumerate(self._depots))  # Two threads would take one each.

        def measure() -> None:
            for side, depot in sides:
                poses = passes.exits if side else passes.arrivals
                best = best_depot_legs(self._shortcuts, depot, poses, limits, outward=side == 0)
                self._depot_legs[side], self._depot_headings[side] = best

        if both and len(passes.owner) > MANY_POSES:
            both(measure, measure)
        else:
            measure()

    def _visit_costs(self) -> Floats:
        """Return two rows, by pose: what a leg to it bears of the visit, and what one from it does.

        Each bears half of the service and of the track. The leg to it also bears the lead-in.

        The costs are in grains. A pose whose loiter or track meets a zone fits in no budget.
        """
        passes, zones = self._passes, self._zones
        seconds = self._stops.service_times[passes.owner]
        is_open = have_room(self._aircraft, zones, passes.exits, seconds)
        if zones and passes.are_runs.any():
            is_open &= are_clear(passes, zones, self._aircraft)
        halves = self._half_visits() + self._barring[passes.owner]
        # A pose with no room for its loiter or its lead-in costs more than any budget, and may
        # still be passed.
        halves[~is_open] = self._in_grains(np.array(np.inf))
        return np.array([halves + self._in_grains(passes.lead_ins), halves])

    def _half_visits(self) -> Floats:
        """Return, by pose, half of the service and of the track, in grains."""
        passes = self._passes
        return np.asarray(self._half_service[passes.owner] + self._in_grains(passes.lengths / 2))

    def _drop_unreachable_poses(self) -> None:
        """Drop the poses that are out of range even on a route with no other visit.

        By the triangle inequality, a route with more visits is no shorter, so none is lost. Each
        stop keeps at least one pose, and one with a track keeps all its passes.
        """
        passes, lengths = self._passes, self._in_grains(self._depot_legs)
        # Among zones, a detour may pass a pose without paying for the visit.
        if self._zones is None:
            lengths += self._visit_costs()
        kept: Flags = (lengths.sum(axis=0) <= self._budget) | passes.are_runs
        firsts = self._first_poses(passes.owner)[:-1]
        kept[firsts] |= ~np.logical_or.reduceat(kept, firsts)
        self._passes = passes.chosen(kept)
        self._depot_legs = self._depot_legs[:, kept]
        self._depot_headings = self._depot_headings[:, kept]

    def _find_detours(self, legs: ClearLegs, helpers: Floats, spare: Floats) -> None:
        """Find the shortest ways round the zones, and take the depots' legs from them.

        The table of detours has a row for each exit, then for each arrival at a line, and then for
        each pose of a depot. `_arrival_rows` and `_depot_rows` give those rows by pose.

        A way may pass the `helpers` round the zones, and the `spare` poses at targets with no
        score.
        """
        passes, runs = self._passes, self._passes.are_runs
        count, first_row = len(runs), len(runs) + int(runs.sum())
        ends = np.vstack([passes.exits, passes.arrivals[runs], *self._depots])[:, :3]
        self._detours = shortest_ways(legs, ends, helpers, spare)
        self._arrival_rows = np.where(runs, count + runs.cumsum() - 1, np.arange(count))
        self._depot_rows = np.zeros((2, count), int)
        for side, depot in enumerate(self._depots):
            rows, lengths = slice(first_row, first_row + len(depot)), self._detours.lengths
            ways = lengths[:count, rows].T if side else lengths[rows, self._arrival_rows]
            best = ways.argmin(axis=0)
            self._depot_legs[side] = ways.min(axis=0)
            self._depot_headings[side], self._depot_rows[side] = depot[best, 2], first_row + best
            first_row += len(depot)

    def _graph(self, both: Both | None) -> Graph:
        """Return the search's graph, once the poses and the depots' legs are settled."""
        aircraft, passes, visit_costs = self._aircraft, self._passes, self._visit_costs()
        first_pose = self._first_poses(passes.owner)
        depot_legs = np.ascontiguousarray(self._in_grains(self._depot_legs) + visit_costs)
        legs = self._legs(first_pose, depot_legs, visit_costs, both)
        half_tracks = np.minimum.reduceat(self._in_grains(passes.lengths / 2), first_pose[:-1])
        least_legs, neighbours = self._least_legs(legs, first_pose, half_tracks)
        graph = self._assemble(passes.owner, depot_legs, legs, least_legs, neighbours)
        are_straight = not (aircraft.turn_radius or aircraft.wind_share or self._detours)
        is_exact = are_straight and self._stops.shapes.at_centres.all() and not self._barring.any()
        windows = self._windows(passes.owner, self._half_visits())
        is_reversible = not (aircraft.wind_share or windows)
        return replace(
            graph,
            least_legs_exact=bool(is_exact),
            own_lengths=2 * half_tracks,
            mirror=mirror_poses(passes, depot_legs, self._budget) if is_reversible else None,
            windows=windows,
        )

    def _legs(
        self, first_pose: Indices, depot_legs: Floats, visit_costs: Floats, both: Both | None
    ) -> Legs:
        """Return the legs between poses, with their shares of the visits.

        Most are measured only when asked for. They are tabulated at once if some are known already,
        or if the neighbours of lines are to come from the true turns.
        """
        passes, count = self._passes, len(self._passes.owner)
        on_arriving, on_leaving = visit_costs
        known = None  # or a table in which a negative entry has yet to be measured
        if self._detours:
            legs = Legs(first_pose)
            known = self._in_grains(self._detours.lengths[:count].take(self._arrival_rows, axis=1))
            known += np.add.outer(on_leaving, on_arriving)
        else:
            shortcuts, budget = self._shortcuts, self._budget
            legs = MeasuredLegs(passes, first_pose, depot_legs, visit_costs, shortcuts, budget)
        if self._straight_on:
            known = np.full((count, count), -1.0) if known is None else known
            tails, heads = np.transpose(list(self._straight_on))
            lengths = self._in_grains(np.array(list(self._straight_on.values())))
            # The first line serves as the lead-in of the second, so no other is paid for.
            known[tails, heads] = lengths + on_leaving[tails] + on_leaving[heads]
        is_relaxed = passes.exits[:, 3].any()
        wants_true_turns = passes.are_runs.any() and count <= MOST_TABULATED and not is_relaxed
        if known is not None or wants_true_turns:
            legs.tabulate(self._limits, None if self._detours else both, known)
        return legs

    def _least_legs(
        self, legs: Legs, first_pose: Indices, half_tracks: Floats
    ) -> tuple[LeastLegs, Indices]:
        """Return lower bounds on the legs between stops, and each stop's neighbours.

        The bounds include `half_tracks`, which are by stop. The choice of neighbours ignores them.
        """
        shapes, count, limits = self._stops.shapes, len(self._stops), self._limits
        # The legs of a stop that this type cannot sense say nothing of what lies near it.
        if half_tracks.any() and not self._barring.any() and (table := legs.known) is not None:
            limits.charge(8 * count * count)
            return least_legs_of(table, first_pose, half_tracks)
        reaches, passes = shapes.reaches(), self._passes
        if half_tracks.any():  # A level pass is left beyond its point.
            beyond = np.hypot(*(shapes.ends[passes.owner] - passes.exits[:, None, :2]).T).min(
                axis=0
            )
            reaches = np.maximum(reaches, np.maximum.reduceat(beyond, first_pose[:-1]))
        gaps = self._straight_gaps(shapes.ends, reaches, half_tracks)
        if count <= MOST_GAPS_TABULATED:
            gaps.tabulate(limits)
        return gaps, gaps.neighbours(min(count, NEIGHBOURS), limits)

    def _flight(self, visits: Visits, chosen: Sequence[int]) -> Flight:
        poses = (self.graph.first_pose[list(visits)] + chosen[1:-1]).tolist()
        headings = [self._depot_headings[0, poses[0]], *self.poses[poses, 2]]
        detours = list(map(self._detour, [None, *poses], poses))
        if self._aircraft.end:
            headings.append(self._depot_headings[1, poses[-1]])
            detours.append(self._detour(poses[-1], None))
        places = tuple(map(tuple, self.poses[poses, :2].tolist()))
        column = Column(self._vehicle_type, visits)
        return Flight(column, tuple(map(float, headings)), tuple(detours), places)

    def _detour(self, tail: int | None, head: int | None) -> Detour:
        """Return the poses that are flown after the exit of `tail` and before that of `head`.

        A tail of None is the start, and a head of None is the end.
        """
        passes = self._passes
        follows_on = (tail, head) in self._straight_on
        way_in = () if head is None else passes.way_in(head, follows_on=follows_on)
        if follows_on:
            return way_in
        if self._detours:
            origin = self._depot_rows[0, head] if tail is None else tail
            goal = self._depot_rows[1, tail] if head is None else self._arrival_rows[head]
            return self._detours.between(int(origin), int(goal)) + way_in
        start = self._depot_pose(0, head) if tail is None else passes.exits[tail]
        end = self._depot_pose(1, tail) if head is None else passes.arrivals[head]
        return self._shortcuts.between(start, end) + way_in

    def _depot_pose(self, side: int, pose: int | None) -> Floats:
        """Return the (x, y, heading) of the start or the end, as is best for this pose."""
        return np.array([*self._depots[side][0, :2], self._depot_headings[side, pose]])
