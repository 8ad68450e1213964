"""Local search for few flights, an LP for a bound, and exact searches to close what is left."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import cycle
from typing import NamedTuple

import numpy as np

from dtop.geometry.discs import sampled_poses
from dtop.geometry.flights import routes_of
from dtop.geometry.layout import Layout
from dtop.geometry.stops import Stops
from dtop.model.plan import CONTINUOUS, Progress, Status
from dtop.problem import Problem, scene_of
from dtop.route import Route
from dtop.solving.continuous.rounds import check_provable
from dtop.solving.cover.bounds import flight_bounds, quick_bound
from dtop.solving.cover.fleets import in_flying_order, ways_to_fly, with_flights
from dtop.solving.cover.flying import Flying
from dtop.solving.cover.packer import Packer
from dtop.solving.hills.flyable import routes_flying
from dtop.solving.hills.stages import FREE_GRID, solve_stops
from dtop.solving.outcome import Effort, warn_of_false_bound
from dtop.solving.settings import Settings, heading_grid
from dtop.solving.supervisor import Supervisor
from dtop.solving.timetable import Timetable

PACKING_SHARE, PROOF_SHARE = 0.85, 0.9  # of the time limit; shortening has the rest
FEW_FAILURES, MANY_FAILURES = 2, 8  # of local search, before the LP and before the exact search
SHORTENINGS = (1, 3)  # times the usual work


class Cover(NamedTuple):
    status: Status
    routes: tuple[Route, ...]
    least_flights: int
    unreachable: tuple[int, ...]
    effort: Effort


class CoverSolve:
    def __init__(self, problem: Problem, settings: Settings, begun: float) -> None:
        if settings.headings == CONTINUOUS:
            check_provable(problem)
        self._problem, self._settings, self._scene = problem, settings, scene_of(problem)
        is_open = self._scene.in_range & ~self._scene.in_zones
        self._stops = self._stops_for(np.flatnonzero(is_open).tolist())
        self._timetable = Timetable(settings, begun, self._view)
        self._unreachable = set(np.flatnonzero(~is_open).tolist())
        self._are_all_proven = True  # to be so
        self._is_sampled = settings.headings != CONTINUOUS and self._stops.shapes.are_discs.any()
        self._packer: Packer | None = None
        self._lone: list[Route] = []  # to stops that the packer has no way to
        self._found: Sequence[Route] | None = None  # by an exact search
        self._least = 0

    def _stops_for(self, targets: Iterable[int]) -> Stops:
        stops = Stops(self._problem, targets)
        return stops.flown_by(with_flights(stops.kinds, [max(len(stops), 1)] * len(stops.kinds)))

    def attempt(self, earlier: Sequence[Route]) -> Cover:
        timetable = self._timetable
        if len(self._stops):
            timetable.run(1, lambda own: own.call(partial(self._begin, earlier, own)))
        else:
            self._found = routes_of(self._stops, ())
            self._least = len(self._found)
        if packer := self._packer:
            self._settle_doubts(packer)
            timetable.run(PACKING_SHARE, partial(self._pack, packer), is_made_up=False)
            if self._goes_on():
                timetable.run(PROOF_SHARE, partial(self._shorten, packer))
                self._search()
            timetable.run(1, partial(self._shorten, packer))
        routes, status = self._routes(), timetable.status
        if self._least > self._flights() and not self._is_sampled:
            warn_of_false_bound(f"{self._least} flights is over a plan's {self._flights()}")
        least = self._bound()
        if routes is None and least > len(self._stops):
            status, least = Status.INFEASIBLE, 0
        elif routes is not None and len(routes) == least and self._are_all_proven:
            status = Status.OPTIMAL
        ordered = in_flying_order(self._scene.kinds, routes or ())
        return Cover(status, ordered, least, tuple(sorted(self._unreachable)), timetable.effort)

    def _flights(self) -> float:
        """Of the best plan."""
        best = self._packer.best if self._packer else None
        packed = math.inf if best is None else len(best) + len(self._lone)
        return min(packed, math.inf if self._found is None else len(self._found))

    def _bound(self) -> int:
        """One for a sample of the discs goes, once a plan through other places has beaten it."""
        flights = self._flights()
        return self._least if self._least <= flights else min(int(flights), 1)

    def _routes(self) -> Sequence[Route] | None:
        plans = [] if self._found is None else [self._found]
        if self._packer and (best := self._packer.best) is not None:
            plans.append([*routes_flying(self._stops, best), *self._lone])
        return min(plans, key=lambda own: (len(own), sum(r.length for r in own)), default=None)

    def _view(self, stage: Progress) -> Progress:
        scores, flights = self._problem.scores, self._flights()
        score = math.fsum(np.delete(scores, list(self._unreachable)))
        if flights == math.inf:
            return replace(stage, score=0, bound=score, least_flights=self._least)
        least = self._bound()
        return replace(stage, score=score, bound=score, flights=int(flights), least_flights=least)

    def _is_close_enough(self) -> bool:
        return self._bound() >= (1 - self._settings.gap) * self._flights() - 1e-9

    def _goes_on(self) -> bool:
        return self._timetable.status is Status.GAP_LIMIT and not self._is_close_enough()

    def _begin(self, earlier: Sequence[Route], supervisor: Supervisor) -> None:
        stops, grid, limits = self._stops, self._settings.headings, supervisor.limits
        poses = sampled_poses(
            stops, heading_grid(FREE_GRID) if grid == CONTINUOUS else grid or [0.0]
        )
        layout = Layout(stops, poses, limits, both=supervisor.both)
        packer = Packer(layout, Flying(stops, layout, self._settings), self._settings.seed)
        packer.begin(stops.columns_for(earlier), limits)
        self._least, self._packer = int(packer.wanted.any() or bool(stops.free)), packer

    def _settle_doubts(self, packer: Packer) -> None:
        """A stop that the packer has no flight for gets a search of its own, if that may help."""
        stops, table = self._stops, self._scene.distances
        is_sample = self._settings.headings == CONTINUOUS or stops.shapes.are_discs
        is_hopeless = ~(packer.layout.reachable | is_sample)
        is_hilly = packer.alone & bool(self._scene.ground)
        doubts = ~packer.alone if table and packer.best is None else ~packer.wanted
        for stop in np.flatnonzero(doubts).tolist():
            routes: Sequence[Route] | None = () if is_hopeless[stop] else None
            if not (is_hopeless[stop] or is_hilly[stop] or self._timetable.is_interrupted):
                routes = self._exact(self._stops_for(stops.members[stop]), 1)
            if routes:
                self._lone += [] if table else routes
                self._least = 1
            else:
                self._unreachable.update(stops.members[stop])
                self._are_all_proven &= routes is not None
                packer.leave_out(stop)

    def _pack(self, packer: Packer, supervisor: Supervisor) -> None:
        limits = supervisor.limits

        def pack(failures: int) -> None:
            while packer.failures < failures and not self._is_close_enough():
                packer.step(limits)

        def prove() -> None:
            if not self._is_close_enough():
                for least in flight_bounds(self._stops, packer, self._settings, limits):
                    self._least = max(self._least, least)
                    if self._is_close_enough() or self._least > self._flights():
                        return
            pack(MANY_FAILURES)

        if self._settings.headings != CONTINUOUS:
            self._least = max(self._least, quick_bound(packer))
        if self._is_sampled:  # its sample is to have the places of a good plan
            supervisor.call(partial(supervisor.both, *[partial(pack, FEW_FAILURES)] * 2))
        failures = FEW_FAILURES if self._settings.threads == 1 else MANY_FAILURES
        supervisor.call(partial(supervisor.both, partial(pack, failures), prove))
        while self._is_sampled and self._least > self._flights():
            self._least = 1
            supervisor.call(prove)

    def _shorten(self, packer: Packer, supervisor: Supervisor) -> None:
        def shorten() -> None:
            if self._found:
                packer.start_from(self._stops.columns_for(self._found), supervisor.limits)
            has_time = self._timetable.status is Status.TIME_LIMIT
            for effort in cycle(SHORTENINGS) if has_time and packer.best else SHORTENINGS:
                packer.shorten(effort, supervisor.limits)

        threads = self._settings.threads
        supervisor.call(partial(supervisor.both, shorten, shorten) if threads > 1 else shorten)

    def _search(self) -> None:
        """Up from the bound while each count is ruled out, and then down from the best plan."""
        stops = self._stops_for(set(range(len(self._problem.targets))) - self._unreachable)
        while self._goes_on() and self._least <= min(len(self._stops), self._flights()):
            if (routes := self._exact(stops, self._least)) is None:
                break
            self._found, self._least = routes or self._found, self._least + (not routes)
        while self._goes_on() and self._least + 1 < self._flights() < math.inf:
            if not (routes := self._exact(stops, int(self._flights()) - 1)):
                self._least = self._least if routes is None else int(self._flights())
                return
            self._found = routes

    def _exact(self, stops: Stops, flights: int) -> Sequence[Route] | None:
        """A plan with at most so many flights; empty if there is none, and None if that is open."""
        timetable, is_ruled_out = self._timetable, True
        start = self._routes() or ()
        for kinds in ways_to_fly(stops.kinds, flights):
            settings = replace(timetable.until(PROOF_SHARE), gap=1 if self._scene.distances else 0)
            found = solve_stops(stops.flown_by(kinds), settings, start, timetable.begun)
            timetable.note(found.status, found.effort)
            if found.routes:
                return found.routes
            is_ruled_out &= found.outcome.proven
            if timetable.status is not Status.GAP_LIMIT:
                return None
        return () if is_ruled_out else None
