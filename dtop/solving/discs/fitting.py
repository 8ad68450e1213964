"""Makes the most of a plan from a graph: slides it, cuts it to its budgets, and fills it up."""

import math
import threading
from collections import deque
from collections.abc import Sequence

import numpy as np

from dtop.base._limits import Limits
from dtop.geometry.flights import Flight
from dtop.geometry.itinerary import Itinerary
from dtop.geometry.passing import approaches, unvisited_discs, with_passed_discs
from dtop.geometry.sliding import QUICK, THOROUGH, Sliding
from dtop.geometry.stops import Stops
from dtop.search.graph import Column, Plan, score_if_whole

NEARLY_BEST = 0.97  # share of the best score from which a plan is filled up, and started from
NEAR_MISSES = 4  # discs that are tried before a flight counts as full


class Fitter:
    """It keeps the best plan that can be flown. Several threads may offer it plans."""

    def __init__(self, stops: Stops, grid: Sequence[float] | None, seed: int) -> None:
        self._stops, self._sliding = stops, Sliding(stops, grid, seed)
        self._lock = threading.Lock()
        self.best: Sequence[Itinerary] = ()  # replaced, never changed
        self.promising: deque[Sequence[Itinerary]] = deque(maxlen=4)

    @property
    def score(self) -> float:
        """Negative while some required target is left out."""
        return self.score_of(self.best)

    def score_of(self, plan: Sequence[Itinerary]) -> float:
        return score_if_whole(self._stops.scores, self._stops.required, columns_of(plan))

    def offer(self, plan: Sequence[Itinerary]) -> None:
        is_better = self._rank(plan) > self._rank(self.best)
        if is_better and all(own.spare >= 0 and own.is_clear() for own in plan):
            self.take(plan)

    def take(self, plan: Sequence[Itinerary]) -> None:
        """One that is known to be flyable, if it is better."""
        with self._lock:
            self.best = max(self.best, list(plan), key=self._rank)

    def _rank(self, plan: Sequence[Itinerary]) -> tuple[float, float]:
        return self.score_of(plan), -sum(own.legs.sum() for own in plan)

    def fit(self, flights: Sequence[Flight], limits: Limits) -> None:
        """They may be too long."""
        plan = [Itinerary.of(self._stops, flight) for flight in flights]
        if all(own.spare >= 0 for own in plan):
            self.offer(plan := with_passed_discs(self._stops, plan))
        cut = (self._cut_to_fit(self._sliding.slid(own, QUICK, limits), limits) for own in plan)
        self.offer(plan := with_passed_discs(self._stops, [own for own in cut if own]))
        if self.score_of(plan) >= NEARLY_BEST * self.score:
            self.promising.append(self.filled(plan, limits))

    def filled(self, plan: Sequence[Itinerary], limits: Limits) -> list[Itinerary]:
        plan = list(plan)
        for index in range(len(plan)):
            fuller: Itinerary | None = plan[index]
            while fuller:
                plan[index] = self._sliding.slid(fuller, THOROUGH, limits)
                self.offer(plan := with_passed_discs(self._stops, plan))
                fuller = self._with_near_miss(plan, index, limits)
        return plan

    def _cut_to_fit(self, own: Itinerary, limits: Limits) -> Itinerary | None:
        if -0.02 * own.aircraft.budget < own.spare < 0:
            own = self._sliding.slid(own, THOROUGH, limits)
        while own.spare < 0:
            if not (shorter := self._without_worst(own)):
                return None
            own = self._sliding.slid(shorter, QUICK, limits)
        return own

    def _without_worst(self, own: Itinerary) -> Itinerary | None:
        """The point or the disc that is worth least for how sharply the track turns to reach it."""
        stops, owners, poses = self._stops, np.array(own.owners), own.poses
        at = np.flatnonzero(owners >= 0)
        at = at[~(stops.required | stops.shapes.are_lines)[owners[at]]]
        if not len(at) or len(own.visits) == 1:
            return None
        before, after = poses[at - 1], poses[np.minimum(at + 1, len(poses) - 1)]
        legs, aircraft = np.append(own.legs, 0), own.aircraft
        saved = legs[at - 1] + legs[at] - aircraft.straight(before[:, :2], after[:, :2])
        radii = stops.shapes.radii[owners[at]]
        is_inside = np.hypot(*(poses[at, :2] - stops.points[owners[at]]).T) < 0.99 * radii
        saved = saved * ~is_inside + aircraft.service(stops.service_times[owners[at]])
        saved = np.maximum(saved, 1e-9 * aircraft.budget)
        worst = at[(stops.scores[owners[at]] / saved).argmin()]
        return own.chosen(np.arange(len(poses)) != worst)

    def _with_near_miss(
        self, plan: Sequence[Itinerary], index: int, limits: Limits
    ) -> Itinerary | None:
        stops, own = self._stops, plan[index]
        discs = np.flatnonzero(unvisited_discs(stops, plan))
        rows = approaches(own, discs.tolist())
        gaps, legs = rows[:, 0].clip(0), rows[:, 1].astype(int)
        # A bump of this height in a leg of this length.
        span = np.maximum(own.legs[legs], 2 * own.aircraft.turn_radius + gaps)
        costs = np.hypot(span, 2 * gaps) - span + own.aircraft.service(stops.service_times[discs])
        hopeful = np.flatnonzero((costs <= 2 * own.spare) & ~own.on_lines()[legs])
        order = np.argsort(costs[hopeful] / np.maximum(stops.scores[discs[hopeful]], math.ulp(1)))
        for i in hopeful[order[:NEAR_MISSES]].tolist():
            pose, centre = rows[i, 3:].copy(), stops.points[discs[i]]
            radius = stops.shapes.radii[discs[i]]
            pose[:2] = centre + (pose[:2] - centre) * radius / max(
                math.dist(pose[:2], centre), radius
            )
            fuller = self._sliding.slid(own.with_visit(legs[i], int(discs[i]), pose), QUICK, limits)
            if fuller.spare >= 0 and fuller.is_clear():
                return fuller
        return None


def columns_of(plan: Sequence[Itinerary]) -> Plan:
    return [Column(own.kind, tuple(own.visits)) for own in plan]
