"""The one driver. It runs the stages of a solve within its limits, and keeps what they find."""

import gc
import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import NamedTuple

from dtop.base import tolerances
from dtop.graphs.stops import Stops
from dtop.plan.plan import Progress, Status
from dtop.solving.bounds import ALL_PLANS, NO_PLAN, Bound, Scope
from dtop.solving.incumbent import Incumbent
from dtop.solving.objectives import MostScore
from dtop.solving.settings import Settings
from dtop.solving.supervisor import POLL_SECONDS, Supervisor


@dataclass
class Effort:
    """The counters of a result's `Stats`, over all searches that have ended."""

    nodes: int = 0
    columns: int = 0
    labels: int = 0
    max_concurrent_nodes: int = 0


class Standing(NamedTuple):
    """What a running search has so far. It steers and is shown, but no result rests on it."""

    value: float = NO_PLAN
    bound: float = math.inf
    nodes: int = 0


class Driver:
    """Holds the incumbent, the bounds and the limit that was met, for one problem."""

    def __init__(
        self, incumbent: Incumbent, settings: Settings, begun: float, parent: "Driver | None" = None
    ) -> None:
        """The time limit counts from `begun`, which is on `time.monotonic`."""
        self.incumbent, self.stops, self.settings = incumbent, incumbent.stops, settings
        self.begun, self._parent = begun, parent
        self.scope = Scope(settings.grid)  # the problem as it was stated
        self.bounds = [Bound(incumbent.objective.plain_bound, ALL_PLANS)]
        self.limit: Status | None = Status.INTERRUPTED if parent and parent.is_interrupted else None
        self.effort: Effort = parent.effort if parent else Effort()
        self.held_bytes = 0  # These outlive the stage that took them, so later stages lack them.
        self.running: Callable[[], Standing] = Standing
        self.next_report = begun + POLL_SECONDS
        self._has_much_garbage = False

    @property
    def value(self) -> float:
        """The value of the best plan, even if a running search has not offered it yet."""
        return max(self.incumbent.value, self.running().value)

    @property
    def valid_bounds(self) -> list[Bound]:
        """The bounds that hold for the problem as it was stated, oldest first."""
        return [bound for bound in self.bounds if bound.scope.covers(self.scope)]

    @property
    def bound(self) -> float:
        return min(bound.value for bound in self.valid_bounds)

    def bound_for(self, scope: Scope) -> float:
        """Return the best bound that holds for all plans in the scope.

        A bound on a restriction is of no more use once a plan from outside it has beaten it.
        """
        value = self.value
        return min(
            bound.value
            for bound in self.bounds
            if bound.scope.covers(self.scope)
            or (bound.scope.covers(scope) and bound.value >= value)
        )

    def forget_beaten_restrictions(self) -> bool:
        """Drop all bounds on restrictions if a plan has beaten one. Return whether one was."""
        value = self.value
        restricted = (bound for bound in self.bounds if not bound.scope.covers(self.scope))
        is_beaten = any(bound.value < value for bound in restricted)
        if is_beaten:
            self.bounds = self.valid_bounds
        return is_beaten

    def is_within_gap(self, scope: Scope | None = None) -> bool:
        """Return whether no plan in the scope can beat the best one by more than the gap."""
        value, bound = self.value, self.bound_for(scope or self.scope)
        if NO_PLAN in (value, bound):
            return bound == NO_PLAN
        gap = self.settings.gap + tolerances.SCORE_ROUNDING
        return bound - value <= gap * max(abs(bound), abs(value))

    def goes_on(self, scope: Scope | None = None) -> bool:
        """Return whether a gap is left to close, and no limit has been met."""
        return self.limit is None and not self.is_within_gap(scope)

    @property
    def is_subproblem(self) -> bool:
        return self._parent is not None

    @property
    def is_interrupted(self) -> bool:
        return self.limit is Status.INTERRUPTED

    @property
    def is_out_of_time(self) -> bool:
        """Whether some stage has been cut short by its share of the time limit."""
        return self.limit is Status.TIME_LIMIT

    def run(
        self, stage: Callable[[Supervisor], object], until: float = 1, *, may_run_out: bool = False
    ) -> None:
        """Run the stage until it returns, or until this share of the time limit has passed.

        If it `may_run_out`, a later stage goes on with its work, so its share limits nothing.
        """
        if self.is_interrupted:
            return
        supervisor = Supervisor(self._settings_until(until), self.begun, self.is_asked_to_stop)
        limit = supervisor.run(stage)
        self._has_much_garbage = supervisor.holds_much_memory
        self._note_limit(None if may_run_out and limit is Status.TIME_LIMIT else limit)

    @contextmanager
    def following(self, standing: Callable[[], Standing]) -> Iterator[None]:
        """Count a running search's standing in the progress, for as long as it runs."""
        outer, self.running = self.running, standing
        try:
            yield
        finally:
            self.running = outer

    @contextmanager
    def subproblem(
        self, stops: Stops, until: float, gap: float, *, is_level: bool = False
    ) -> Iterator["Driver"]:
        """Yield a driver for the most score from other stops, within this driver's limits.

        Level flight is a relaxation, so its bounds count for this driver too.
        """
        incumbent = Incumbent(stops, MostScore(stops), is_level=is_level or self.incumbent.is_level)
        inner = Driver(incumbent, replace(self._settings_until(until), gap=gap), self.begun, self)
        outer = self.running

        def standing() -> Standing:
            _, bound, nodes = inner.running()
            return Standing(outer().value, min(bound, inner.bound) if is_level else math.inf, nodes)

        with self.following(standing):
            yield inner
        if is_level:
            self.bounds += inner.bounds
        self._note_limit(inner.limit)

    def progress(self) -> Progress:
        _, running_bound, running_nodes = self.running()
        bound, seconds = min(self.bound, running_bound), time.monotonic() - self.begun
        nodes = self.effort.nodes + running_nodes
        return self.incumbent.objective.progress(self.value, bound, seconds, nodes)

    def is_asked_to_stop(self) -> bool:
        """Report the progress if a report is due, and return whether the answer is to stop."""
        if self._parent:
            return self._parent.is_asked_to_stop()
        report, now = self.settings.progress, time.monotonic()
        if report and now >= self.next_report:
            self.next_report = now + POLL_SECONDS
            if report(self.progress()):
                self.limit = Status.INTERRUPTED
        return self.is_interrupted

    def _settings_until(self, share: float) -> Settings:
        if self._has_much_garbage:
            gc.collect()
            self._has_much_garbage = False
        return replace(
            self.settings,
            time_limit=share * self.settings.time_limit,
            memory_limit=max(self.settings.memory_limit - self.held_bytes, 0),
        )

    def _note_limit(self, limit: Status | None) -> None:
        self._has_much_garbage |= limit is Status.MEMORY_LIMIT
        if limit and not self.is_interrupted:
            self.limit = limit
