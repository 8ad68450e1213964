"""The stops: the targets that the search has to decide about, with those at one point merged."""

import math
from collections.abc import Iterable, Sequence
from copy import copy
from functools import cached_property
from itertools import chain, pairwise

import numpy as np

from dtop.base.arrays import Flags, Floats, Indices
from dtop.errors import InputError, notify
from dtop.problem import Problem, scene_of, without_zones
from dtop.route import Route
from dtop.scene.scene import VehicleType
from dtop.search.graph import Column, Columns
from dtop.world.projection import TRUE_TO_SCALE

MAX_TARGETS_IN_REACH = 20_000  # stops; a problem with more is refused


class Stops:
    """The stops of a problem. They are what the search calls its targets.

    Targets out of range, in a zone, or with no score and not required are left out. One with no
    score may still be the only way through, so a leg may pass it.

    Targets at one point and with one radius become one stop, since a route through one passes all
    at no cost. Lines, and targets with a service time, do cost, and stay apart. So do targets with
    a window, a sensor or a group. The stops of a group are numbered in a row.

    With distances, every target in range is a stop of its own, since any may be a shortcut. But one
    that stands for the start is `free`: the first route has it, whatever the search finds.

    `members` lists each stop's targets. `first_targets`, `shapes`, `points`, `service_times`,
    `scores` and `required` are by stop too. `required_targets`, `free` and `stranded` hold numbers
    of targets; the last are those that are required and cannot be visited.
    """

    def __init__(self, problem: Problem, visiting: Iterable[int] | None = None) -> None:
        """Find the stops. Targets given for `visiting` are required, and no others are wanted.

        Raise InputError if there are too many. Give a notice if some lie so far out that the map
        projection stretches lengths.
        """
        self.problem, scene = problem, scene_of(problem)
        self.required_targets = set(problem.required if visiting is None else visiting)
        required = np.zeros(len(scene.points), bool)
        required[list(self.required_targets)] = True
        wanted = required | (problem.scores > 0) if visiting is None else required
        open_to_visit, demands = scene.open_to_visit, scene.demands
        # A visit to any other target of its group would shut a required one out.
        open_to_visit &= required | ~demands.in_groups_of(list(self.required_targets))
        self._open_points = scene.points[open_to_visit & ~scene.shapes.have_tracks]
        # A route has a leg to each target, more along each track, and one to the end.
        self.most_legs = int((1 + scene.shapes.inner_poses)[open_to_visit].sum()) + 1
        is_served = demands.in_groups_of(np.flatnonzero(open_to_visit).tolist())
        self.stranded = np.flatnonzero(required & ~is_served).tolist()
        targets = np.flatnonzero(open_to_visit & wanted)
        # A target that must not be merged gets a key that no other has.
        has_terms = demands.need_sensors | demands.have_alternatives | (scene.service_times > 0)
        has_terms |= scene.timetable.have_windows if scene.timetable else False
        stay_apart = scene.shapes.are_lines | has_terms
        merge_keys = np.where(stay_apart[targets], targets, -1)
        self.free: list[int] = []
        if scene.distances is not None:
            at_start = scene.distances.at_start
            if at_start is not None and not has_terms[at_start]:
                self.free = [at_start] if at_start in targets else []
                open_to_visit[at_start] = False
            targets = merge_keys = np.flatnonzero(open_to_visit)
        self.free_score = math.fsum(problem.scores[self.free])
        group_keys = np.where(demands.have_alternatives, demands.group_of, -1)[targets]
        places = scene.points[targets]
        keys = np.column_stack([group_keys, places, merge_keys, scene.shapes.radii[targets]])
        _, firsts, stop_of = np.unique(keys, axis=0, return_index=True, return_inverse=True)
        if len(firsts) > MAX_TARGETS_IN_REACH:
            raise InputError(
                f"{len(firsts):,} targets are in range; the limit is {MAX_TARGETS_IN_REACH:,}"
            )
        self.members: list[list[int]] = [[] for _ in firsts]
        for target, stop in zip(targets.tolist(), stop_of.ravel().tolist(), strict=True):
            self.members[stop].append(target)
        self.first_targets, self._group_keys = targets[firsts], group_keys[firsts]
        self.shapes = scene.shapes.at(targets[firsts])
        self.points = scene.points[targets[firsts]]
        self.service_times = scene.service_times[targets[firsts]]
        self.need_sensors = demands.need_sensors[targets[firsts]]
        scores = problem.scores.tolist()
        self.scores = np.array([math.fsum([scores[t] for t in group]) for group in self.members])
        self.required = np.bincount(stop_of.ravel(), required[targets], len(firsts)) > 0
        self.geographic = scene.projection is not None
        self.vehicle_types = scene.flying_types
        is_measured = self.geographic and scene.distances is None
        if is_measured and np.hypot(*self.points.T).max(initial=0) > TRUE_TO_SCALE:
            notify(
                f"Targets over {TRUE_TO_SCALE // 1000} km from the start are in range. "
                "Lengths out there are overstated by more than 0.1%."
            )

    def __len__(self) -> int:
        return len(self.members)

    @cached_property
    def stop_of(self) -> dict[int, int]:
        """Return the stop of each target that belongs to one."""
        return {target: stop for stop, group in enumerate(self.members) for target in group}

    def sensed_by(self, vehicle_type: int) -> Flags:
        """Return, by stop, whether this vehicle type carries the sensors that it needs."""
        aircraft = self.vehicle_types[vehicle_type].aircraft
        return np.asarray(scene_of(self.problem).demands.sensed_by(aircraft)[self.first_targets])

    @cached_property
    def first_of_groups(self) -> Indices:
        """Return the first stop of each group, and then their count. A lone stop is a group."""
        keys = self._group_keys
        begins = (keys < 0) | (keys != np.append(-1, keys[:-1]))
        return np.append(np.flatnonzero(begins), len(keys)).astype(np.intc)

    def by_group(self) -> "Stops":
        """Return a stop for each group, with all its targets and one score. It has no geometry."""
        firsts, variant = self.first_of_groups, copy(self)
        variant.members = [[*chain(*self.members[a:b])] for a, b in pairwise(firsts.tolist())]
        variant.scores, variant.required = self.scores[firsts[:-1]], self.required[firsts[:-1]]
        for name in ("stop_of", "first_targets", "shapes", "points", "service_times"):
            vars(variant).pop(name, None)
        return variant

    def without_radii(self) -> "Stops":
        """Return the same stops, with each disc shrunk to its centre."""
        variant = copy(self)
        variant.shapes = self.shapes.without_radii()
        return variant

    def without_zones(self) -> "Stops":
        """Return the same stops, with legs that may cross the zones."""
        variant = copy(self)
        variant.problem = without_zones(self.problem)
        return variant

    def with_scores(self, scores: Floats) -> "Stops":
        """Return the same stops with these scores, and with none required."""
        variant = copy(self)
        variant.scores, variant.required = scores, np.zeros(len(self), bool)
        variant.required_targets, variant.stranded = set(), []
        return variant

    def with_fleet(self, vehicle_types: Sequence[VehicleType]) -> "Stops":
        """Return the same stops, for another fleet."""
        variant = copy(self)
        variant.vehicle_types = list(vehicle_types)
        return variant

    @property
    def priorities(self) -> Floats:
        """Return the scores, with a bonus for each required stop that outweighs all scores."""
        mean = self.scores.mean()
        bonus = self.scores.sum() + (mean if mean else 1.0)
        return np.where(self.required, self.scores + bonus, self.scores)

    @cached_property
    def unscored_points(self) -> Floats:
        """Return the (x, y) of the targets that a leg may pass, and at which there is no stop."""
        scored = self.points[~self.shapes.have_tracks]
        if len(self._open_points) == len(scored):
            return np.zeros((0, 2))
        # As complex numbers, the rows can be compared whole.
        places = np.setdiff1d(self._open_points.view(complex), scored.view(complex))
        return np.column_stack([places.real, places.imag])

    def type_of(self, vehicle: int) -> int | None:
        """Return the index of the vehicle's type, or None if it is of none that flies here."""
        fleets = enumerate(self.vehicle_types)
        return next((index for index, (_, vehicles) in fleets if vehicle in vehicles), None)

    def columns_for(self, routes: Sequence[Route]) -> Columns:
        """Return the best of these routes that the fleet has vehicles for, as routes over stops.

        No two share a stop, but they may be too long. Each keeps its vehicle's type if one is idle.

        Otherwise it gets the first type that has an idle vehicle. Targets that belong to no stop
        are dropped.
        """
        unused = dict(self.stop_of)
        idle_counts = [min(len(vehicles), len(self)) for _, vehicles in self.vehicle_types]
        plan = []
        for route in sorted(routes, key=lambda route: -route.score):
            idle = [vehicle_type for vehicle_type, count in enumerate(idle_counts) if count]
            visits = tuple(dict.fromkeys(unused[t] for t in route.targets if t in unused))
            if idle and visits:
                preferred = self.type_of(route.vehicle)
                plan.append(Column(preferred if preferred in idle else idle[0], visits))
                idle_counts[plan[-1].vehicle_type] -= 1
                for stop in visits:
                    for target in self.members[stop]:
                        del unused[target]
        return plan
