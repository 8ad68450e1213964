"""Rounds for a good plan, then a bound: on the sampled places, or on all places in the discs."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from dtop.base import tolerances
from dtop.geometry.cells import cell_graph
from dtop.geometry.discs import sampled_poses
from dtop.geometry.flights import Flight, routes_of
from dtop.geometry.itinerary import Itinerary
from dtop.geometry.layout import Graphs
from dtop.geometry.stops import Stops
from dtop.model.plan import CONTINUOUS, Progress, Status
from dtop.route import Route
from dtop.search.graph import score_if_whole
from dtop.search.runner import Runner
from dtop.solving.continuous.rounds import ContinuousSolve, check_provable
from dtop.solving.discs.fitting import Fitter, columns_of
from dtop.solving.discs.rounds import Rounds
from dtop.solving.drafts import draft_greedily
from dtop.solving.grid import GridSolve
from dtop.solving.outcome import Attempt, Outcome
from dtop.solving.settings import Settings
from dtop.solving.supervisor import Supervisor
from dtop.solving.timetable import Timetable

FIRST_SHARE, BOUND_SHARE = 0.6, 0.85  # of the time limit, by which the first two stages end
CELLS = (1, 8, 16, 32, 64, 128)  # of each rim, in one relaxation after another
MOST_CELLS = 3000  # of all rims


class DiscSolve:
    def __init__(self, stops: Stops, settings: Settings, begun: float) -> None:
        self._stops, self._settings = stops, settings
        self._grid = None if settings.headings == CONTINUOUS else settings.headings or (0.0,)
        if self._grid is None:
            check_provable(stops.problem)
        self._is_paper = settings.method == "paper"  # it adds nothing to the search on the sample
        self._fitter = Fitter(stops, self._grid, settings.seed)
        self._rounds = Rounds(stops, self._grid, self._fitter, settings.seed)
        self._timetable = Timetable(settings, begun, self._view)
        self._outcome = Outcome(math.fsum(stops.scores))  # of the bound, with no flights
        self._running: tuple[Graphs, Runner] | None = None

    def attempt(self, earlier: Sequence[Route]) -> Attempt:
        stops, timetable = self._stops, self._timetable
        self._rounds.start_from(earlier)
        timetable.run(1, self._draft)
        if timetable.status is not Status.TIME_LIMIT:
            self._search(earlier)
        flights = [own.flight for own in self._fitter.best] if self._fitter.score >= 0 else None
        outcome = replace(self._outcome, flights=flights, proven=self._reaches(self._outcome.bound))
        outcome = replace(outcome, stranded=()) if flights else outcome
        if self._grid is not None:
            outcome = outcome.unless_beaten(self._fitter.score, math.fsum(stops.scores))
        return Attempt(timetable.status, outcome, routes_of(stops, flights or ()), timetable.effort)

    def _search(self, earlier: Sequence[Route]) -> None:
        timetable, fitter = self._timetable, self._fitter
        timetable.run(FIRST_SHARE, self._improve)
        if self._grid is None:
            self._bound_all()
        # A proof for the sample ends the search only once the sample has the best plan's places.
        while self._grid is not None and self._goes_on():
            score = self._bound_sampled(self._routes() or earlier)
            timetable.run(1, self._improve)
            if fitter.score <= score:
                break
        if timetable.status is Status.TIME_LIMIT:
            timetable.run(1, partial(self._improve, is_endless=True))
        if not self._is_paper and self._fitter.score >= self._outcome.bound:
            timetable.run(1, lambda own: own.call(partial(fitter.shorten, own.limits)))

    def _draft(self, supervisor: Supervisor) -> None:
        def take(flights: Sequence[Flight]) -> None:
            self._fitter.take([Itinerary.of(self._stops, own) for own in flights])

        draft_greedily(self._stops, self._grid, self._settings, supervisor, take)

    def _routes(self) -> tuple[Route, ...]:
        return routes_of(self._stops, [own.flight for own in self._fitter.best])

    def _view(self, stage: Progress) -> Progress:
        score, bound = max(self._fitter.score, stage.score, 0), self._outcome.bound
        if running := self._running:
            bound = min(bound, running[0].unscaled(running[1].standing()[1]))
        return replace(
            stage, score=score, bound=max(min(bound, stage.bound if self._grid else bound), score)
        )

    def _reaches(self, bound: float) -> bool:
        """A negative bound leaves no plan."""
        return bound < 0 or bound <= self._fitter.score * (1 + tolerances.SCORE_ROUNDING)

    def _is_over(self) -> bool:
        """A bound for the sampled places is none for the rounds, which have others."""
        bound = self._outcome.bound if self._grid is None else math.fsum(self._stops.scores)
        return self._timetable.is_interrupted or self._reaches((1 - self._settings.gap) * bound)

    def _goes_on(self) -> bool:
        return self._timetable.status is Status.GAP_LIMIT and not self._is_over()

    def _improve(self, supervisor: Supervisor, *, is_endless: bool = False) -> None:
        rounds = self._rounds
        while not rounds.done or ((is_endless or not rounds.have_stalled) and not self._is_over()):
            if self._is_paper or not rounds.run(supervisor):
                return

    def _bound_sampled(self, start: Sequence[Route]) -> float:
        """Gives the best score on the sample, which has the best plan's own places too."""
        stops, best, timetable = self._stops, self._fitter.best, self._timetable
        assert self._grid is not None
        poses = sampled_poses(stops, self._grid, best)
        settings = timetable.until(1 if self._is_paper else BOUND_SHARE)
        way = GridSolve(stops, self._grid, settings, start, timetable.begun, poses)
        timetable.note(way.supervisor.run(way.stages), way.supervisor.effort)
        outcome, score = way.outcome(), -1.0
        if (flights := outcome.flights) is not None:
            score = score_if_whole(stops.scores, stops.required, [own.column for own in flights])
            outcome = outcome.checked_against(score, math.fsum(stops.scores))
        # The graph lacks a plan that collects discs during a line, or has its own way round a zone.
        known = self._fitter.score
        bound = max(-1 if outcome.proven and score < 0 else outcome.bound, known)
        self._outcome = replace(outcome, bound=bound, root_bound=max(outcome.root_bound, bound))
        self._take(flights or ())
        return max(score, known)

    def _take(self, flights: Sequence[Flight]) -> None:
        fitter = self._fitter
        fitter.take([Itinerary.of(self._stops, own) for own in flights])
        fitter.offer_flights(flights)
        if not self._is_paper:
            self._timetable.run(1, lambda own: own.call(partial(fitter.fit, flights, own.limits)))

    def _bound_all(self) -> None:
        timetable, discs = self._timetable, int(self._stops.shapes.are_discs.sum())
        for cells in CELLS:
            is_affordable = cells == 1 or cells * discs <= MOST_CELLS
            if not (is_affordable and self._goes_on()):
                break
            timetable.run(BOUND_SHARE, partial(self._relax, cells), is_made_up=False)
            self._settle()
        timetable.run(1, self._improve)
        if self._goes_on():
            # So that a solve which ends by itself is no worse than one with no radius.
            way = ContinuousSolve(
                self._stops.without_radii(), timetable.until(1), self._routes(), timetable.begun
            )
            timetable.note(way.supervisor.run(way.stages), way.supervisor.effort)
            if flights := way.outcome().flights:
                self._take(flights)

    def _relax(self, cells: int, supervisor: Supervisor) -> None:
        stops, kinds = self._stops, range(len(self._stops.kinds))
        graphs = supervisor.call(
            lambda: Graphs(stops, [cell_graph(stops, k, cells, supervisor.limits) for k in kinds])
        )
        if graphs.instance is None:
            self._outcome = Outcome(-1 if graphs.stranded else 0, stranded=graphs.stranded)
            return
        context, bound = supervisor.context(graphs.instance), graphs.scaled(self._outcome.bound)
        runner = Runner(context, seed=self._settings.seed, bound=bound)
        context.incumbent.offer(columns_of(self._fitter.best))
        self._running = graphs, runner
        supervisor.search(runner)
        self._settle()
        if not self._is_over():
            self._rounds.suggested = context.incumbent.routes
            self._rounds.run(supervisor)

    def _settle(self) -> None:
        if self._running:
            (graphs, runner), outcome = self._running, self._outcome
            bound = min(outcome.bound, graphs.unscaled(runner.standing()[1]))
            root_bound = outcome.root_bound if outcome.root_bound < math.inf else bound
            self._outcome, self._running = Outcome(bound, root_bound=root_bound), None
