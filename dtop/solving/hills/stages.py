"""Heights only lengthen a route, so the bound of level flight is a bound over any ground."""

import math
import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from dtop.base import tolerances
from dtop.errors import InputError
from dtop.geometry.layout import Layout
from dtop.geometry.poses import Poses
from dtop.geometry.stops import Stops
from dtop.model.height_checks import unknown_ground
from dtop.model.plan import CONTINUOUS, Progress, Status
from dtop.model.sortie import planned_sortie
from dtop.route import Route
from dtop.search.graph import Column
from dtop.solving.hills.climber import Climber
from dtop.solving.hills.flyable import Flyable, lifted
from dtop.solving.level import Attempt, solve_level
from dtop.solving.settings import Settings, heading_grid
from dtop.solving.supervisor import Supervisor

FIRST_SHARE, LEVEL_SHARE = 0.3, 0.7  # of the time limit, by which the first two stages end
FIRST_ROUNDS, LAST_ROUNDS = 1, 6  # without a gain
FREE_GRID = 16  # headings that local search uses when all are allowed


class HillSolve:
    """A first plan over the ground, the bound of level flight, and a better plan from that."""

    def __init__(self, stops: Stops, settings: Settings, begun: float) -> None:
        self._stops, self._settings, self._begun = stops, settings, begun
        self._best, self._bound, self._nodes = Flyable(stops), math.fsum(stops.scores), 0
        self._climber: Climber | None = None
        self._busy = threading.Lock()  # a stage that was stopped may still be measuring a plan

    def attempt(self, earlier: Sequence[Route]) -> Attempt:
        stops, settings, best = self._stops, self._settings, self._best
        if stops.stranded or not len(stops):
            return solve_level(stops, settings, (), self._begun)
        status = self._climb(stops.columns_for(earlier), FIRST_ROUNDS, FIRST_SHARE)
        level_settings = self._limited(0 if status is Status.INTERRUPTED else LEVEL_SHARE)
        level = solve_level(stops, level_settings, best.routes(best.plan) or earlier, self._begun)
        self._bound, self._nodes = level.outcome.bound, level.effort.nodes
        status = status if status is Status.INTERRUPTED else level.status
        flights = level.outcome.flights or ()
        with suppress(KeyboardInterrupt):
            best.offer([lifted(stops, flight) for flight in flights])
        if status is not Status.INTERRUPTED and flights:
            last = self._climb([flight.column for flight in flights], LAST_ROUNDS, 1)
            status = status if last is Status.GAP_LIMIT else last
        plan = best.plan
        score = math.fsum(stops.scores[[s for own in plan for s in own.flight.column.visits]])
        if best.score < math.fsum(route.score for route in level.routes) - self._rounding():
            self._check_cover(level.routes)
        if best.score < 0:
            proven = level.outcome.proven and level.outcome.flights is None
            return Attempt(
                status, replace(level.outcome, proven=proven, flights=None), (), level.effort
            )
        proven = score >= self._bound - self._rounding()
        outcome = replace(level.outcome, proven=proven, flights=[own.flight for own in plan])
        return Attempt(status, outcome, best.routes(plan), level.effort)

    def _rounding(self) -> float:
        return tolerances.SCORE_ROUNDING * math.fsum(self._stops.scores)

    def _goal(self) -> float:
        return self._bound * (1 - self._settings.gap) - self._rounding()

    def _limited(self, share: float) -> Settings:
        """Progress is of the plan that can be flown, and not of the level one."""
        settings, tell = self._settings, self._settings.progress

        def progress(state: Progress) -> object:
            score = max(self._best.score, 0)
            return tell and tell(replace(state, score=score, bound=max(state.bound, score)))

        limit = share * settings.time_limit if share else 0
        return replace(settings, time_limit=limit, progress=tell and progress)

    def _climb(self, start: Sequence[Column], rounds: int, share: float) -> Status:
        supervisor = Supervisor(
            self._limited(share), self._begun, lambda: (0, self._bound, self._nodes)
        )
        return supervisor.run(
            partial(supervisor.call, partial(self._improve, supervisor, start, rounds))
        )

    def _improve(self, supervisor: Supervisor, start: Sequence[Column], rounds: int) -> None:
        with self._busy:
            self._climber = self._climber or self._new_climber(supervisor)
            if self._climber:
                self._climber.improve(start, rounds, self._goal(), supervisor.limits)
            if self._climber and rounds == LAST_ROUNDS and self._best.score >= self._goal():
                self._climber.shorten(supervisor.limits)

    def _new_climber(self, supervisor: Supervisor) -> Climber | None:
        stops, limits, grid = self._stops, supervisor.limits, self._settings.headings
        poses = Poses.on_grid(len(stops), heading_grid(FREE_GRID) if grid == CONTINUOUS else grid)
        layout = Layout(stops, [poses] * len(stops.kinds), limits, both=supervisor.both)
        if layout.instance is None:
            return None
        return Climber(stops, layout, self._best, self._settings.seed, limits)

    def _check_cover(self, routes: Sequence[Route]) -> None:
        """Nobody wants a poorer plan because of a gap in their data, and not to hear of it."""
        for route in routes:
            if words := unknown_ground(planned_sortie(self._stops.problem, route)):
                raise InputError(
                    f"{words}, where the best routes pass. Give terrain for that place too, "
                    "or close it with a keep-out zone"
                )
