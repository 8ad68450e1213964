"""The problem as the search sees it: targets, their poses and leg lengths, and no geometry.

A *pose* is one way to visit a target, such as on one heading. A *leg* joins two poses. A route is
given by its targets alone, and is flown on the poses that make it shortest.
"""

import math
from collections.abc import Container, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import numpy as np

from dtop.base.arrays import Flags, Floats, Indices
from dtop.search._least_legs import LeastLegs
from dtop.search._legs import Legs
from dtop.search._timed_chain import quickest_chains

TOP_SCORE_EXPONENT = 10  # scores are scaled by a power of two, so that the highest is near 1000
MANY_TARGETS = 500  # from here, the Lagrangian relaxation comes before any LP
FEW_WINDOWS = 0.15  # share of the targets; with fewer, long routes still defeat labelling
CLEARLY_LIMITED = 0.05  # share of the budget that a window must cut off, to count in sharing work

Visits: TypeAlias = tuple[int, ...]  # a route's targets, in flying order


class Column(NamedTuple):
    """A route, and the vehicle type that flies it."""

    vehicle_type: int
    visits: Visits

    def without(self, targets: Container[int]) -> "Column":
        """Return the route with these targets taken off. On a metric graph it is no longer."""
        return Column(self.vehicle_type, tuple(stop for stop in self.visits if stop not in targets))

    def elementary(self) -> "Column":
        """Return the route with only the first visit to each target, which is no longer either."""
        return Column(self.vehicle_type, tuple(dict.fromkeys(self.visits)))


Columns: TypeAlias = list[Column]  # mostly a plan: routes that fit the fleet and share no target


class Windows(NamedTuple):
    """When a route may be at each pose. Times are lengths: what the vehicle could fly in them.

    A route may start at any time from 0, and may wait anywhere. Its budget counts from its start.
    """

    by_pose: Floats  # rows of (opens, closes); one that closes before it opens is never open
    deadline: float  # for the end of a route; it may be infinite
    turnaround: float = 0  # between two routes of one vehicle; only a search for whole days has any


@dataclass(frozen=True, eq=False)
class Graph:
    """What one vehicle type can fly.

    The start and the end have no poses here: `from_start` and `to_end` take their best heading.
    Each target has a pose, even if it is out of reach.
    """

    vehicles: int  # how many there are of this type
    budget: float  # for proofs: every true route is within it, for all the rounding
    safe_budget: float  # for plans: every route within it is a true one
    first_pose: Indices  # target t owns poses first_pose[t] to first_pose[t + 1] - 1
    owner: Indices  # by pose: its target
    from_start: Floats  # by pose: the length of the direct leg from the start
    to_end: Floats  # by pose: the length of the direct leg to the end
    legs: Legs  # the lengths between poses
    least_legs: LeastLegs  # lower bounds on those, between targets
    least_legs_exact: bool  # each target has one pose, and `least_legs` are the legs
    own_lengths: Floats  # by target: the least that it takes to fly; each leg bears half
    neighbours: Indices  # by target: itself, then the nearest others, their own lengths aside
    least_from_start: Floats  # by pose, over any number of legs
    least_to_end: Floats  # by pose, over any number of legs
    metric: bool  # no leg is longer than a way round by another target
    mirror: Indices | None  # by pose: its opposite, if a route is as long when flown backwards
    closure: "Graph | None" = None  # unless metric: the graph of the shortest ways, if affordable
    windows: Windows | None = None  # with these, a route's length includes its waits

    @property
    def targets(self) -> int:
        """Return the number of targets."""
        return len(self.first_pose) - 1

    @cached_property
    def round_trips(self) -> Floats:
        """Return, by target, a lower bound on the length of any route that visits it."""
        trips = self.least_from_start + self.least_to_end
        if self.windows:
            opens, closes = self.tight_windows(self.windows.deadline).T
            trips = np.where(opens <= closes, trips, np.maximum(trips, 2 * self.budget))
        return self.least_by_target(trips)

    @cached_property
    def are_limited_in_time(self) -> Flags:
        """Return, by pose, whether its window clearly allows less than the depots do."""
        if self.windows is None:
            return np.zeros(len(self.owner), bool)
        (opens, closes), clearly = self.windows.by_pose.T, CLEARLY_LIMITED * self.budget
        closes_early = closes + self.to_end + clearly < self.windows.deadline
        return np.asarray(closes_early | (opens > self.from_start + clearly))

    def tight_windows(self, deadline: float) -> Floats:
        """Return the windows by pose, narrowed by the ways from the start and to the end."""
        assert self.windows is not None
        opens, closes = self.windows.by_pose.T
        opens = np.maximum(opens, self.least_from_start)
        return np.column_stack([opens, np.minimum(closes, deadline - self.least_to_end)])

    @cached_property
    def reachable(self) -> Flags:
        """Return, by target, whether a route that visits it may fit the budget."""
        return self.round_trips <= self.budget

    def least_by_target(self, by_pose: Floats) -> Floats:
        """Return, by target, the least of the values of its poses."""
        return np.minimum.reduceat(by_pose, self.first_pose[:-1])

    def least_legs_among(self, targets: Flags) -> Floats:
        """Return the matrix of least leg lengths among the flagged targets."""
        return self.least_legs.among(np.flatnonzero(targets))

    def least_legs_from(self, target: int) -> Floats:
        """Return the least leg length from this target to each target."""
        return self.least_legs.between(target, np.arange(self.targets))

    def poses_of(self, target: int) -> slice:
        """Return the range of a target's poses, to index an array that is by pose."""
        return slice(self.first_pose[target], self.first_pose[target + 1])

    def chain(self, visits: Visits) -> list[Floats]:
        """Return a matrix for each leg of a route: its lengths, by the poses at its two ends.

        The first matrix has one row, for the start, and the last has one column, for the end.
        """
        first = self.from_start[None, self.poses_of(visits[0])]
        last = self.to_end[self.poses_of(visits[-1]), None]
        return [first, *(self.legs.between(*leg) for leg in pairwise(visits)), last]

    def length(self, visits: Visits) -> float:
        """Return the length of a route from the start to the end, on its best poses.

        It is infinite if no poses keep the windows.
        """
        if self.windows:
            return next((duration for duration, _ in self.timely_chains(visits)), math.inf)
        return self.legs.chain_length(np.array(visits, np.intc), self.from_start, self.to_end)

    def timely_chains(self, visits: Visits) -> list[tuple[float, list[int]]]:
        """Return (length with waits, pose at each stop) for some ways to keep the windows.

        The shortest comes first. The poses count among those of their stop.
        """
        assert self.windows is not None
        stops, (windows, deadline, _) = np.array(visits, np.intc), self.windows
        return quickest_chains(self.legs, stops, self.from_start, self.to_end, windows, deadline)

    def better_way(self, visits: Visits) -> tuple[float, Visits]:
        """Return the shorter of a route and its reverse, as (length, visits)."""
        return min((self.length(way), way) for way in (visits, visits[::-1]))


@dataclass(frozen=True, eq=False)
class Instance:
    """The targets, and a graph over them for each vehicle type."""

    scores: Floats  # by target, scaled; 0 for one out of reach, and perhaps for a required one
    required: Flags  # by target; all of these are in reach
    reachable: Flags  # by target: whether some vehicle type can reach it
    graphs: tuple[Graph, ...]  # by vehicle type
    step: float  # it divides every score, or is 0

    @cached_property
    def vehicles(self) -> Floats:
        """Return the number of vehicles of each type."""
        return np.array([graph.vehicles for graph in self.graphs], float)

    @cached_property
    def vehicle_types(self) -> list[int]:
        """Return the type of each vehicle, in rising order. Its length is the size of the fleet."""
        return [index for index, graph in enumerate(self.graphs) for _ in range(graph.vehicles)]

    @cached_property
    def vehicle_graphs(self) -> list[Graph]:
        """Return the graph of each vehicle."""
        return [self.graphs[vehicle_type] for vehicle_type in self.vehicle_types]

    @cached_property
    def poses(self) -> int:
        """Return the number of poses in the largest graph."""
        return max(len(graph.owner) for graph in self.graphs)

    @cached_property
    def metric(self) -> bool:
        """Return whether every graph keeps the triangle inequality."""
        return all(graph.metric for graph in self.graphs)

    @property
    def is_timed(self) -> bool:
        """Return whether the graphs have windows. Either all have, or none has."""
        return self.graphs[0].windows is not None

    @cached_property
    def share_with_windows(self) -> float:
        """Return the share of the poses at which the time is limited by more than the depots."""
        return max(float(graph.are_limited_in_time.mean()) for graph in self.graphs)

    @property
    def is_ruled_by_windows(self) -> bool:
        """Return whether so many targets have windows that they shape the search."""
        return self.share_with_windows > FEW_WINDOWS

    @cached_property
    def top_score(self) -> float:
        """Return the highest score, as a unit. If all are 0, return its usual size."""
        return float(self.scores.max()) if self.scores.any() else 2.0**TOP_SCORE_EXPONENT

    @cached_property
    def mean_score(self) -> float:
        """Return the mean score within reach, as the unit of heat. It is never 0."""
        scores = self.scores[self.reachable]
        return float(scores.mean()) if scores.any() else self.top_score

    @cached_property
    def is_large(self) -> bool:
        """Return whether so many targets are in reach that an LP over them takes seconds."""
        return int(self.reachable.sum()) >= MANY_TARGETS

    def for_fleet(self, by_vehicle_type: Floats) -> float:
        """Return the sum of these values over the fleet, each counted once for each vehicle."""
        return float((self.vehicles * by_vehicle_type).sum())

    def score(self, plan: Sequence[Column]) -> float:
        """Return the sum of the scores that a plan collects."""
        return math.fsum(self.scores[visited(plan)])

    def by_vehicle(self, plan: Sequence[Column]) -> list[Visits]:
        """Return each vehicle's visits, in the order of `vehicle_types`; () if it has no route.

        If a type has more routes than vehicles, the later routes are left out.
        """
        waiting: list[list[Visits]] = [[] for _ in self.graphs]
        for vehicle_type, visits in reversed(plan):
            waiting[vehicle_type].append(visits)
        stacks = (waiting[vehicle_type] for vehicle_type in self.vehicle_types)
        return [routes.pop() if routes else () for routes in stacks]

    def plan_of(self, by_vehicle: Sequence[Visits]) -> Columns:
        """Return the plan in which each vehicle flies these visits, without the empty routes."""
        routes = zip(self.vehicle_types, by_vehicle, strict=True)
        return [Column(vehicle_type, visits) for vehicle_type, visits in routes if visits]


def score_if_complete(scores: Floats, required: Flags, plan: Sequence[Column]) -> float:
    """Return the plan's score, or -1 if it misses a required target."""
    targets = visited(plan)
    return math.fsum(scores[targets]) if required[targets].sum() == required.sum() else -1.0


def visited(plan: Sequence[Column]) -> list[int]:
    """Return the targets of all routes, one route after another."""
    return [target for column in plan for target in column.visits]
