"""The strategy for the fewest flights with times or groups.

Local search first visits as many groups as the fleet has the time for, and then takes flights away.
The bounds are for the groups that it has visited. They let any number of flights be in the air at
once, so a fleet that is too busy leaves a gap.
"""

import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from dtop.base._limits import Limits
from dtop.graphs.constrained import ConstrainedGraphs
from dtop.problem import scene_of
from dtop.route import Route
from dtop.search.graph import Columns
from dtop.solving.constrained import CAUTIONS
from dtop.solving.cover.days import DayPacker, Packed
from dtop.solving.cover.parts import PartBounds
from dtop.solving.driver import Driver
from dtop.solving.objectives import FewestFlights, visited_targets
from dtop.solving.supervisor import Supervisor

# The stages end once these shares of the time limit have passed. Shortening has the rest.
VISITING_UNTIL = 0.35
PACKING_UNTIL = 0.6
PROOF_UNTIL = 0.8
# More work in a run fails less often, and takes flights away later.
WORK_PER_PAIR = 4000  # of groups
LEAST_WORK, MOST_FIRST_WORK = 500_000, 50_000_000
WORK_GROWTH = 1.3  # Each run that fails makes the next so much longer.
MOST_FAILURES = 8  # in a row; more may still gain a group or save a flight, and delay the proof
SHORTENING_RUNS = 4  # on each thread


class ConstrainedCover:
    def __init__(self, driver: Driver, objective: FewestFlights) -> None:
        self._driver, self._objective, self._lock = driver, objective, threading.Lock()
        self._scene = scene_of(driver.stops.problem)
        self._graphs: ConstrainedGraphs | None = None
        self._caution = 0.0  # it rises for as long as packings lose stops when they are flown
        self._failures = 0

    def run(self, earlier: Sequence[Route]) -> None:
        driver = self._driver
        if len(driver.stops):
            driver.run(lambda stage: stage.call(partial(self._begin, earlier, stage)))
        if self._graphs is None or not self._graphs.reachable.any():
            return
        driver.run(
            partial(self._on_two_threads, self._visit_more), VISITING_UNTIL, may_run_out=True
        )
        self._give_up_the_unvisited()
        if not driver.incumbent.routes:
            return
        bounds = PartBounds(driver, self._graphs, self._packer.wanted)
        driver.run(partial(self._pack_and_bound, bounds), PACKING_UNTIL, may_run_out=True)
        bounds.raise_by_searches(PROOF_UNTIL)
        driver.run(partial(self._on_two_threads, self._shorten))

    def _begin(self, earlier: Sequence[Route], supervisor: Supervisor) -> None:
        """Build the graphs, and offer a first plan."""
        driver, limits = self._driver, supervisor.limits
        grid = driver.settings.heuristic_grid
        graphs = ConstrainedGraphs(driver.stops, grid, limits, supervisor.both)
        driver.held_bytes = supervisor.charged_bytes
        for group in np.flatnonzero(~graphs.reachable).tolist():
            targets = graphs.stops.members[group]
            self._objective.given_up[targets] = self._objective.ruled_out[targets] = True
        self._graphs, self._packer = graphs, DayPacker(graphs, driver.settings.seed)
        self._best, groups = self._packer.nothing, int(graphs.reachable.sum())
        self._work = min(max(WORK_PER_PAIR * groups**2, LEAST_WORK), MOST_FIRST_WORK)
        if groups:
            start = self._packer.start_from(self._columns_for(earlier))
            self._try(start, groups, self._work / 4, limits, until_whole=True)

    def _columns_for(self, routes: Sequence[Route]) -> Columns:
        """Return the routes over groups, in the order of their launches."""
        assert self._graphs is not None
        by_visits = {column.visits[0]: column for column in self._graphs.stops.columns_for(routes)}
        stop_of = self._graphs.stops.stop_of
        in_order = sorted(routes, key=lambda route: route.launch)
        stops = dict.fromkeys(stop_of.get(target) for target in visited_targets(in_order))
        return [by_visits[stop] for stop in stops if stop in by_visits]

    def _try(
        self, start: Packed, flights: int, work: float, limits: Limits, *, until_whole: bool = False
    ) -> None:
        """Make a run, and offer its packing if that is the best. Count it if it fails."""
        caution, incumbent = self._caution, self._driver.incumbent
        packed = self._packer.run(start, flights, work, caution, limits, until_whole=until_whole)
        with self._lock:
            self._failures = 0 if packed.rank[:2] < self._best.rank[:2] else self._failures + 1
            if caution != self._caution or packed.rank >= self._best.rank:
                return
            self._best = packed
            incumbent.offer(self._packer.routes(packed))
            visits = sum(len(route.visits) for route in self._packer.columns(packed))
            flown = {self._driver.stops.stop_of.get(t) for t in visited_targets(incumbent.routes)}
            more_caution = [each for each in CAUTIONS if each > caution]
            is_short = (len(flown - {None}), -len(incumbent.routes)) < (visits, -packed.flights)
            if is_short and more_caution and self._driver.stops.problem.flight:
                self._caution, self._failures = more_caution[0], 0
                self._best = packed._replace(missing=self._packer.nothing.missing)

    def _next_work(self) -> float:
        return float(self._work * WORK_GROWTH**self._failures)

    def _on_two_threads(self, job: Callable[[Limits], None], supervisor: Supervisor) -> None:
        run = partial(job, supervisor.limits)
        has_two_threads = self._driver.settings.threads > 1
        supervisor.call(partial(supervisor.both, run, run) if has_two_threads else run)

    def _visit_more(self, limits: Limits) -> None:
        """Try for a packing with every group, in any number of flights."""
        assert self._graphs is not None
        while self._best.missing and self._failures < MOST_FAILURES:
            groups = len(self._graphs.stops)
            self._try(self._best, groups, self._next_work(), limits, until_whole=True)

    def _give_up_the_unvisited(self) -> None:
        """Leave out the groups that the best plan lacks, so that the bounds are for the rest."""
        visited = visited_targets(self._driver.incumbent.routes)
        self._objective.given_up |= ~self._scene.demands.in_groups_of(visited)
        assert self._graphs is not None
        firsts = [members[0] for members in self._graphs.stops.members]
        self._packer.wanted, self._failures = ~self._objective.given_up[firsts], 0
        self._best = self._packer.start_from(self._columns_for(self._driver.incumbent.routes))
        self._best = self._best._replace(missing=0)

    def _pack_and_bound(self, bounds: PartBounds, supervisor: Supervisor) -> None:
        """Take flights away on one thread, while another raises the bound."""
        driver, limits = self._driver, supervisor.limits

        def pack() -> None:
            while self._failures < MOST_FAILURES and not driver.is_within_gap():
                best = self._best
                start = best if best.missing else self._packer.without_one_flight(best)
                flights = len(driver.incumbent.routes) - 1
                self._try(start, max(flights, 1), self._next_work(), limits, until_whole=True)

        def bound_and_pack() -> None:
            with suppress(MemoryError):
                bounds.raise_by_lps(limits)
            pack()

        if not driver.is_within_gap():
            supervisor.call(partial(supervisor.both, pack, bound_and_pack))

    def _shorten(self, limits: Limits) -> None:
        incumbent = self._driver.incumbent
        if self._best.missing or self._best.flights != len(incumbent.routes):
            self._best = self._packer.start_from(self._columns_for(incumbent.routes))
        for _ in range(SHORTENING_RUNS):
            self._try(self._best, len(incumbent.routes), 2 * self._work, limits)
