"""From a problem to the graph that the search sees, and from its routes back to flights."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from dtop import tolerances
from dtop._legs import Legs
from dtop._limits import Limits
from dtop.dubins import dubins_length
from dtop.errors import InputError
from dtop.graph import Floats, Graph, Indices, Visits
from dtop.problem import Problem
from dtop.route import Route, leg_lengths, points_along, poses_along

MAX_TARGETS_IN_REACH = 20_000
NEIGHBOURS = 48
TOP_SCORE_EXPONENT = 10  # scores are scaled by a power of two, so that the highest is near 1000
CHUNK = 100_000  # lengths worked out between two looks at the limits
SHORTEST_BUDGET = 1e-150  # the kernels divide by the budget


class Geometry:
    """The graph of a problem on a grid of headings. `graph` is None if nothing is in reach.

    Targets at one point become one target, since a route through one passes all at no cost.
    Targets with no score are left out, and so are poses that no route can reach.
    """

    def __init__(self, problem: Problem, headings: Sequence[float], limits: Limits) -> None:
        self._problem, self._limits = problem, limits
        self._grid = np.array(headings or [0.0])
        self.graph: Graph | None = None
        self.score_exponent = 0
        candidates = targets_in_range(problem)
        points, place = np.unique(problem.targets[candidates], axis=0, return_inverse=True)
        if len(points) > MAX_TARGETS_IN_REACH:
            raise InputError(
                f"{len(points):,} targets are in range; the limit is {MAX_TARGETS_IN_REACH:,}"
            )
        if not len(points):
            return
        self._budget = _useful_budget(problem, points)
        self._grain = tolerances.LENGTH_GRAIN * 2.0 ** math.ceil(math.log2(self._budget))
        limits.charge(200 * len(points) * len(self._grid))
        poses = np.column_stack(
            [points.repeat(len(self._grid), axis=0), np.tile(self._grid, len(points))]
        )
        from_start = self._depot_legs(poses, outward=True)
        to_end = self._depot_legs(poses, outward=False)
        reachable = from_start + to_end <= self._budget
        if not reachable.any():
            return
        kept, owner = np.unique(np.flatnonzero(reachable) // len(self._grid), return_inverse=True)
        members: list[list[int]] = [[] for _ in points]
        for target, index in zip(candidates.tolist(), place.ravel().tolist(), strict=True):
            members[index].append(target)
        self._members = [members[index] for index in kept]
        self._poses = poses[reachable]
        self.graph = self._build(
            points[kept], owner.astype(np.intc), from_start[reachable], to_end[reachable]
        )

    def _build(self, points: Floats, owner: Indices, from_start: Floats, to_end: Floats) -> Graph:
        problem = self._problem
        scores = np.array([math.fsum(problem.scores[members]) for members in self._members])
        self.score_exponent = TOP_SCORE_EXPONENT - math.frexp(scores.max())[1]
        first_pose = np.searchsorted(owner, np.arange(len(points) + 1)).astype(np.intc)
        distances, neighbours = self._distances(points)
        return Graph(
            # A score too small to survive the scaling must still count for something.
            scores=np.maximum(np.ldexp(scores, self.score_exponent), 1e-200),
            vehicles=min(problem.vehicles, len(points)),
            budget=self._budget,
            first_pose=first_pose,
            owner=owner,
            from_start=from_start,
            to_end=to_end,
            legs=Legs(
                self._poses,
                first_pose,
                from_start,
                to_end,
                problem.turn_radius,
                self._budget,
                self._grain,
            ),
            least_legs=distances,
            least_legs_exact=problem.turn_radius == 0,
            neighbours=neighbours,
        )

    def _in_grains(self, lengths: Floats) -> Floats:
        return np.rint(np.minimum(lengths, 2 * self._budget) / self._grain) * self._grain

    def _depot_lengths(self, poses: Floats, *, outward: bool) -> Floats:
        """By pose and by the depot's heading: from the start if `outward`, or else to the end."""
        point = self._problem.start if outward else self._problem.end
        depot = np.column_stack([np.tile(point, (len(self._grid), 1)), self._grid])
        origin, goal = (depot, poses[:, None]) if outward else (poses[:, None], depot)
        lengths: Floats = dubins_length(origin, goal, self._problem.turn_radius)
        return lengths

    def _depot_legs(self, poses: Floats, *, outward: bool) -> Floats:
        shortest = []
        for part in np.array_split(poses, 1 + len(poses) * len(self._grid) // CHUNK):
            self._limits.check()
            shortest.append(self._depot_lengths(part, outward=outward).min(axis=1))
        return self._in_grains(np.concatenate(shortest))

    def _distances(self, points: Floats) -> tuple[Floats, Indices]:
        count = len(points)
        self._limits.charge(8 * count * count)
        distances = np.empty((count, count))
        neighbours = np.empty((count, min(count, NEIGHBOURS)), np.intc)
        for rows in np.array_split(np.arange(count), 1 + count * count // CHUNK):
            self._limits.check()
            apart = np.hypot(*(points[rows, None, axis] - points[:, axis] for axis in (0, 1)))
            distances[rows] = self._in_grains(apart)
            nearest = np.argpartition(apart, neighbours.shape[1] - 1)[:, : neighbours.shape[1]]
            order = np.lexsort((nearest, np.take_along_axis(apart, nearest, axis=1)))
            neighbours[rows] = np.take_along_axis(nearest, order, axis=1)
        return distances, neighbours

    def fly(self, vehicle: int, visits: Visits) -> Route:
        """The shortest flight through the graph's targets in this order."""
        problem = self._problem
        targets = tuple(target for stop in visits for target in self._members[stop])
        if problem.turn_radius == 0:
            east, north = np.diff(points_along(problem, targets), axis=0).T
            courses = (np.arctan2(north, east) % math.tau).tolist()
            headings = (*courses, courses[-1])
        else:
            poses = self._poses[self._best_poses(visits)[1]]
            headings = (
                float(self._grid[self._depot_lengths(poses[:1], outward=True).argmin()]),
                *poses[:, 2].repeat([len(self._members[stop]) for stop in visits]).tolist(),
                float(self._grid[self._depot_lengths(poses[-1:], outward=False).argmin()]),
            )
        legs = leg_lengths(poses_along(problem, targets, headings), problem.turn_radius)
        score = math.fsum(problem.scores[list(targets)])
        return Route(vehicle, targets, headings, math.fsum(legs), score, problem)

    def adopt(self, routes: Sequence[Route]) -> list[Visits]:
        """The best of these routes as a plan on the graph, with targets dropped until they fit."""
        assert self.graph is not None
        free = {target: i for i, members in enumerate(self._members) for target in members}
        plan: list[Visits] = []
        for route in sorted(routes, key=lambda route: -route.score)[: self.graph.vehicles]:
            stops = list(dict.fromkeys(free[target] for target in route.targets if target in free))
            while stops and self._best_poses(tuple(stops))[0] > self._budget:
                self._limits.check()
                stops.remove(min(stops, key=self.graph.scores.__getitem__))
            for stop in stops:
                for target in self._members[stop]:
                    del free[target]
            plan += [tuple(stops)] if stops else []
        return plan

    def _best_poses(self, visits: Visits) -> tuple[float, list[int]]:
        """The least length of a route, and the poses that give it."""
        graph = self.graph
        assert graph is not None
        first = graph.first_pose
        lengths = graph.from_start[first[visits[0]] : first[visits[0] + 1]]
        came_from = []
        for origin, goal in pairwise(visits):
            ways = lengths[:, None] + graph.legs.between(origin, goal)
            came_from.append(ways.argmin(axis=0))
            lengths = ways.min(axis=0)
        lengths = lengths + graph.to_end[first[visits[-1]] : first[visits[-1] + 1]]
        chosen = [np.argmin(lengths)]
        for best in reversed(came_from):
            chosen.append(best[chosen[-1]])
        poses = [int(first[stop] + i) for stop, i in zip(visits, reversed(chosen), strict=True)]
        return float(lengths.min()), poses


def targets_in_range(problem: Problem) -> Indices:
    """Those with a score that straight lines could reach. No plan visits another for gain."""
    there, back = (np.hypot(*(problem.targets - end).T) for end in (problem.start, problem.end))
    near = (there + back) / (1 + tolerances.BUDGET_SLACK) <= problem.budget
    return np.flatnonzero(near & (problem.scores > 0)).astype(np.intc)


def _useful_budget(problem: Problem, points: Floats) -> float:
    """The budget with its slack, unless even a route through every target needs less."""
    extent = math.hypot(*np.ptp(np.vstack([points, problem.start, problem.end]), axis=0))
    # A leg needs at most two full circles, and the line between their centres.
    longest_route = (len(points) + 1) * (extent + (4 * math.pi + 2) * problem.turn_radius)
    budget = min(problem.budget, longest_route) * (1 + tolerances.BUDGET_SLACK / 2)
    return max(budget, SHORTEST_BUDGET)
