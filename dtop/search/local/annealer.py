"""Local search on whole plans, run a slice at a time on whichever thread has time.

Each *run* is one cooling of a kernel, from a start that `starts.py` chooses.

The *elites* are good plans that differ from one another. A *basket* collects the good routes of one
run, for the pool. A step is *spare* if its thread had nothing else to do.
"""

import math
import random
from collections import deque
from collections.abc import Generator, Iterator
from itertools import chain

from dtop.search.context import Context
from dtop.search.graph import Column, Columns
from dtop.search.local import tuning
from dtop.search.local.kernels import Kernel, kernel_for
from dtop.search.local.large_runs import LargeRuns
from dtop.search.local.pool import Advice, RoutePool
from dtop.search.local.reordering import Reordering
from dtop.search.local.starts import Guide, Starts


class MultiStartAnnealer:
    """A series of annealing runs that grow longer. Long routes are reordered between them."""

    def __init__(self, context: Context, seed: int) -> None:
        self._context, self._instance = context, context.instance
        self._random = random.Random(seed)
        self._pool = RoutePool(context, seed)
        self._starts = Starts(context, self._random, self._pool)
        self._paused: deque[tuple[Kernel, Iterator[None]]] = deque()
        self._poses_per_target = self._instance.poses / len(self._instance.scores)
        self._due = 0.0  # the work that it should have done by now
        self._combined_at = 0  # its work when the pool's routes were last combined
        self.work = 0
        self.work_at_last_gain = 0

    @property
    def plans(self) -> list[Columns]:
        """Return good plans that differ from one another, the best first."""
        return [elite.routes for elite in self._starts.elites.members]

    @property
    def routes(self) -> list[Column]:
        """Return the routes of all those plans."""
        return [route for plan in self.plans for route in plan]

    def suggest(self, plan: Columns) -> None:
        """Offer a plan as the start of a later run, in place of the last one that was offered."""
        self._starts.suggested.append(plan)

    def advise(self, advice: Advice | None) -> None:
        """Pass the duals and the columns of column generation to the route pool, if that helps.

        A lone route has no others to combine with. Unless the graphs are metric, a column may not
        fit.
        """
        vehicles = len(self._instance.vehicle_types)
        if advice and 1 < vehicles <= tuning.MOST_POOLED_VEHICLES and self._instance.metric:
            self._pool.advice = advice

    def follow(self, guide: Guide) -> None:
        """Let later runs start from routes that `guide` draws from the arc model's latest flows."""
        self._starts.guide = guide

    def follow_flows(self, flows: Guide) -> None:
        """Let local search use small moves, and start them from routes that `flows` draws."""
        self._starts.flows = flows

    def is_behind(self, exact_work: float, arc_work: float, lead: float, may_lag: bool) -> bool:
        """Say whether local search has done less than `lead` times its share of the work.

        `exact_work` is that of both relaxations, and `arc_work` the arc model's part of it. With
        `may_lag`, local search may fall some way behind first.

        The work that is due is updated here, and never falls.
        """
        self._due = max(self._due, self._share() * exact_work)
        if arc_work and self._pool.advice is not None:
            team_due = min(tuning.TEAM_SHARE * (exact_work + arc_work), tuning.TEAM_WORK)
            self._due = max(self._due, team_due)
        lag = min(tuning.LAG_SHARE * self._due, tuning.MOST_LAG) if may_lag else 0
        return self.work < lead * (self._due - lag)

    def _share(self) -> float:
        """Return its share of the exact search's work. It is larger the less likely a proof is."""
        stops = self._context.incumbent.most_stops
        # The hardness is 1 at 64 targets with 6 poses each, and 15 or more stops on a route.
        size = (len(self._instance.scores) / 64) ** 1.5 * (self._poses_per_target / 6) ** 0.5
        hardness = max(size * min(stops / 15, 1) ** 2, 0.5)
        share = min(tuning.SHARE_AT_64_TARGETS * hardness, tuning.MOST_SHARE)
        fade = tuning.PATIENCE * self.work_at_last_gain / (self.work + 1)
        if self._instance.is_timed:
            return min(share, tuning.MOST_TIMED_SHARE) * min(max(fade, tuning.LEAST_TIMED_FADE), 1)
        if self._starts.guide is None:
            return share
        return share * min(max(fade, tuning.LEAST_FADE), 1)

    def step(self, *, is_spare: bool = False) -> None:
        """Run one slice of a paused series of runs, or of a new one if none is free.

        A spare step pauses whenever another thread's kernel could use a helper.
        """
        try:
            search, runs = self._paused.pop()
        except IndexError:
            seed = self._random.getrandbits(64)
            search = kernel_for(self._instance.vehicle_graphs, seed, self._context.limits)
            runs = self._runs(search)
        search.board = self._context.board if is_spare else None
        next(runs)
        self._paused.append((search, runs))

    def _runs(self, search: Kernel) -> Iterator[None]:
        """Run one annealing after another for ever, and yield after each slice."""
        instance = self._instance
        search.set_profits(instance.scores, instance.reachable, instance.required)
        # More poses make each step dearer, so a run gets more work, but less than in proportion.
        targets = int(instance.reachable.sum())
        least_work = tuning.WORK_PER_TARGET * targets * self._poses_per_target**0.7
        large = None
        if self._starts.flows and not instance.is_timed:
            large = yield from self._first_large_run(search)
        while True:
            if large and self._is_large_run_due():
                yield from self._large_run(large, search, is_first=False)
                continue
            basket = search.basket = self._pool.basket()
            share = tuning.RUN_SHARE if basket is None else tuning.POOLED_RUN_SHARE
            work = least_work + share * self.work
            # Windows decide the order of a long route, and reordering does not know them.
            if instance.is_timed or self._context.incumbent.most_stops < tuning.LONG_ROUTE:
                plan, heat, _ = self._starts.for_short_routes()
                yield from self._anneal(search, plan, work, heat, tuning.LAST_HEAT)
            else:
                yield from self._long_run(search, tuning.LONG_RUN * work)
            if basket is not None:
                self._pool.empty(basket)
                self._combine_routes()

    def _first_large_run(self, search: Kernel) -> Generator[None, None, LargeRuns]:
        """Make some plan in one slice, since a limit may be near, and then do the first run."""
        plan = next(iter(self._starts.suggested.copy()), [])
        yield from self._anneal(search, plan, tuning.SLICE, tuning.FILLING_HEAT, tuning.LAST_HEAT)
        large = LargeRuns(self._context, self._random)
        yield from self._large_run(large, search, is_first=not plan)
        return large

    @property
    def _sweeps(self) -> float:
        """Return the sweeps that a run by small moves would get now, if they had no limit."""
        return (tuning.FIRST_MOVES + self.work / tuning.WORK_PER_MOVE) / len(self._instance.scores)

    def _is_large_run_due(self) -> bool:
        incumbent = self._context.incumbent
        has_nearly_all = incumbent.score > tuning.NEARLY_ALL * self._instance.scores.sum()
        if has_nearly_all or incumbent.most_stops < tuning.LONG_ROUTE:
            return False
        return self._sweeps < tuning.MOST_SWEEPS or self._random.random() < tuning.LARGE_CHANCE

    def _large_run(self, large: LargeRuns, search: Kernel, *, is_first: bool) -> Iterator[None]:
        """Anneal by small moves, and then let ruin and recreate fill a promising plan up."""
        incumbent, sweeps = self._context.incumbent, min(self._sweeps, tuning.MOST_SWEEPS)
        large.plan, heat, is_rough = self._starts.for_small_moves(is_first=is_first)
        if is_first:
            large.offer_at_once()
        straight_sweeps = min(tuning.STRAIGHT_SWEEPS * sweeps, tuning.MOST_STRAIGHT_SWEEPS)
        ordering = large.put_in_order(straight_sweeps) if is_rough else ()
        score = incumbent.score
        for work in chain(ordering, large.anneal(sweeps, heat)):
            self.work += work
            yield
        if incumbent.score > score:
            self.work_at_last_gain = self.work
        is_promising = self._instance.score(large.plan) >= tuning.PROMISING * incumbent.score
        if is_promising and sweeps >= tuning.FILLING_SWEEPS:
            filling = tuning.FILLING_WORK_PER_MOVE * sweeps * len(self._instance.scores)
            heats = tuning.FILLING_HEAT, tuning.LONG_LAST_HEAT
            yield from self._anneal(search, large.plan, filling, *heats)

    def _combine_routes(self) -> None:
        """Pack the pool's routes into a plan, if enough work has been done since the last time.

        A plan that beats the incumbent is also suggested as the start of a later run.
        """
        since = self.work - self._combined_at
        if since >= min(tuning.COMBINE_AFTER * self.work, tuning.MOST_UNCOMBINED):
            self._combined_at, score = self.work, self._context.incumbent.score
            self.work += self._pool.combine(int(tuning.COMBINING_SHARE * since))
            if self._context.incumbent.score > score:
                self.work_at_last_gain = self.work
                self.suggest(self._context.incumbent.routes)

    def _long_run(self, search: Kernel, work: float) -> Iterator[None]:
        """Anneal long routes. Reorder a promising result, and fill the length that this frees."""
        plan, heat, is_rough = self._starts.for_long_routes()
        if is_rough:
            plan = (yield from self._reorder(plan)).plan
        yield from self._anneal(search, plan, work, heat, tuning.LONG_LAST_HEAT)
        if search.best_profit >= tuning.PROMISING * self._context.incumbent.score:
            best = self._instance.plan_of(search.best_routes)
            plan = (yield from self._reorder(best)).shorter
            if plan != best:
                work, heat = tuning.FILLING_SHARE * work, tuning.FILLING_HEAT
                yield from self._anneal(search, plan, work, heat, tuning.LONG_LAST_HEAT)

    def _reorder(self, plan: Columns) -> Generator[None, None, Reordering]:
        """Reorder the plan's routes in slices, count the work, and return the reordering."""
        seed = self._random.getrandbits(64)
        reordering, counted = Reordering(self._instance, plan, seed, self._context.limits), 0
        # The extra round counts the work that follows the last pause.
        for _ in chain(reordering.steps(tuning.KICKS_PER_STOP), [None]):
            self.work += reordering.work - counted
            counted = reordering.work
            yield
        return reordering

    def _anneal(
        self, search: Kernel, start: Columns, work: float, hot: float, cold: float
    ) -> Iterator[None]:
        """Cool from `hot` to `cold`, both in mean scores, and yield after each slice of the work.

        Each better plan is offered at once, even if a limit ends the slice. The run's best plan is
        offered to the elites.
        """
        instance, incumbent = self._instance, self._context.incumbent
        search.load(instance.by_vehicle(start))
        slices = math.ceil(work / tuning.SLICE)
        cooling, heat = (cold / hot) ** (1 / slices), hot * instance.mean_score
        for slices_left in reversed(range(slices)):
            try:
                search.anneal(int(work / slices), heat, heat * cooling)
            finally:
                is_better = search.best_profit > incumbent.score
                if is_better and incumbent.offer(instance.plan_of(search.best_routes)):
                    self.work_at_last_gain = self.work
            heat *= cooling
            self.work += int(work / slices)
            if not slices_left:
                self._starts.elites.admit(search.best_profit, instance.plan_of(search.best_routes))
            yield
