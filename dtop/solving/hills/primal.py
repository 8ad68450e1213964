"""Plans over terrain: anneals on estimates of the legs, and corrects them by each plan it finds."""

import math
import threading
from collections.abc import Sequence

import numpy as np

from dtop.base import tolerances
from dtop.base._limits import Limits
from dtop.graphs.discs import sampled_poses
from dtop.graphs.fleet_graphs import FleetGraphs
from dtop.graphs.flights import routes_of
from dtop.graphs.hill_estimates import HillEstimates
from dtop.graphs.trimming import trim_to_fit
from dtop.plan.items.least import item_limit
from dtop.route import Route
from dtop.search.graph import Column, Visits
from dtop.search.local._hill_search import HillSearch
from dtop.solving.driver import Driver
from dtop.solving.hills.measuring import MeasuredFlight, measure_over_ground, offer_measured
from dtop.solving.supervisor import Supervisor

TEMPERATURE = 0.5  # mean scores, at first; hotter leaves more local optima, and settles later
FIRST_STEPS = 8  # The first round has few for each stop, so that there soon is a plan.
STEPS = 100  # More for each stop find better plans, between fewer corrections of the estimates.
MOST_STEPS = 20_000  # in one round
FIRST_PATIENCE = 1  # rounds with nothing new, before there is a level plan to start from
PATIENCE = 12  # More such rounds may find a better plan, and delay the result.
MOST_ROUNDS = 40
DRAFT_ROUNDS = 2
SHORTENING_ROUNDS = 3
# By rounds with nothing new, the share by which an estimate may pass the budget. Only so is a
# route ever measured that the estimates think too long.
BUDGET_OVERSHOOTS = (0, 0, 0.04, 0, 0.12, 0)
ERROR_MARGIN = 1  # metres more that are kept back, after a route was too long
BLOCKED_LENGTH = 1e12  # It stands for infinity where lengths are subtracted.


class TerrainImprover:
    """Runs the annealer in the driver's stages. The first that has the time builds it."""

    def __init__(self, driver: Driver) -> None:
        self._driver = driver
        self._annealer: _Annealer | None = None
        self._busy = threading.Lock()  # A stage that was stopped may still be measuring a plan.

    def improve(self, start: Sequence[Route], supervisor: Supervisor, *, is_last: bool) -> None:
        """Anneal from these routes, which need not fit, until that brings nothing new."""
        driver, limits = self._driver, supervisor.limits

        def anneal() -> None:
            with self._busy:
                annealer = self._annealer = self._annealer or self._new_annealer(supervisor)
                if annealer:
                    patience = PATIENCE if is_last else FIRST_PATIENCE
                    annealer.improve(driver.stops.columns_for(start), patience, limits)
                    # A plan that has met its bound was taken as it came.
                    if is_last and driver.is_within_gap():
                        annealer.shorten(limits)

        supervisor.call(anneal)

    def draft(self, start: Sequence[Route], supervisor: Supervisor) -> None:
        """Run just the first rounds, so that there is some plan while a slower search is set up."""
        if annealer := supervisor.call(lambda: self._new_annealer(supervisor)):
            columns = self._driver.stops.columns_for(start)
            supervisor.call(lambda: annealer.improve(columns, 1, supervisor.limits, DRAFT_ROUNDS))

    def _new_annealer(self, supervisor: Supervisor) -> "_Annealer | None":
        driver, limits = self._driver, supervisor.limits
        poses = sampled_poses(driver.stops, driver.settings.heuristic_grid)
        graphs = FleetGraphs(driver.stops, poses, limits, both=supervisor.both)
        if graphs.instance is None:
            return None
        annealer = _Annealer(driver, graphs, limits)
        driver.held_bytes = supervisor.charged_bytes
        return annealer


class _Annealer:
    def __init__(self, driver: Driver, graphs: FleetGraphs, limits: Limits) -> None:
        stops, instance = driver.stops, graphs.instance
        assert instance is not None
        self._driver, self._stops, self._graphs, self._instance = driver, stops, graphs, instance
        self._estimates = [
            HillEstimates(stops, vehicle_type, graph, limits)
            for vehicle_type, graph in enumerate(instance.graphs)
        ]
        self._errors = [0.0] * len(instance.graphs)  # by vehicle type, of its last estimates
        self._measured: dict[Column, MeasuredFlight] = {}
        scores = stops.scores * instance.reachable
        mean_score = float(scores[scores > 0].mean()) if scores.any() else 1.0
        self._required_bonus = math.fsum(scores) + mean_score  # It outweighs all the scores.
        self._profits = scores + self._required_bonus * stops.required
        self._search = HillSearch(
            [estimates.costs for estimates in self._estimates],
            instance.vehicle_types,
            self._profits,
            instance.graphs[0].neighbours,
            TEMPERATURE * mean_score,
            driver.settings.seed,
        )

    def improve(
        self, start: Sequence[Column], patience: int, limits: Limits, rounds: int = MOST_ROUNDS
    ) -> None:
        """Run rounds until the gap is closed, or so many in a row have led to nothing new."""
        driver, plan = self._driver, self._instance.by_vehicle(start)
        enough_score = driver.bound * (1 - driver.settings.gap - tolerances.SCORE_ROUNDING)
        enough_profit = enough_score + self._required_bonus * float(self._stops.required.sum())
        steps, idle_rounds = FIRST_STEPS, -1  # The short first round does not count.
        for _ in range(rounds):
            if idle_rounds >= patience or driver.is_within_gap():
                return
            before = self._value_and_bans()
            overshoot = BUDGET_OVERSHOOTS[max(idle_rounds, 0) % len(BUDGET_OVERSHOOTS)]
            plan = self._run_round(plan, steps, enough_profit, overshoot, limits)
            steps, idle_rounds = STEPS, 0 if self._value_and_bans() > before else idle_rounds + 1

    def shorten(self, limits: Limits) -> None:
        plan = self._instance.by_vehicle(self._driver.incumbent.columns)
        for _ in range(SHORTENING_ROUNDS):
            plan = self._run_round(plan, STEPS, math.inf, 0, limits)

    def _value_and_bans(self) -> tuple[float, int]:
        bans = sum(len(estimates.banned) for estimates in self._estimates)
        return self._driver.incumbent.value, bans

    def _run_round(
        self, plan: list[Visits], steps: int, enough_profit: float, overshoot: float, limits: Limits
    ) -> list[Visits]:
        """Anneal with so many steps for each stop, offer what fits, and return the new plan."""
        for estimates, graph, error in zip(
            self._estimates, self._instance.graphs, self._errors, strict=True
        ):
            estimates.costs.budget = graph.safe_budget * (1 + overshoot) - error
        all_steps = min(steps * len(self._stops), MOST_STEPS)
        plan = self._search.anneal(plan, all_steps, enough_profit, limits)
        columns = self._instance.plan_of(plan)
        self._learn_errors(columns)
        columns = list(map(self._thinned, columns))
        flights = trim_to_fit(columns, self._measure_if_it_fits, self._worst_stop)
        offer_measured(self._driver.incumbent, flights)
        limits.check()
        return plan

    def _learn_errors(self, plan: Sequence[Column]) -> None:
        """Note by how much the estimates fell short, so that the next round keeps that back."""
        flights = [self._measure(column) for column in plan]
        for vehicle_type, estimates in enumerate(self._estimates):
            errors = [
                self._error(measured, estimates.costs.used(column.visits))
                for column, measured in zip(plan, flights, strict=True)
                if column.vehicle_type == vehicle_type and measured.route
            ]
            if errors:
                self._errors[vehicle_type] = max(errors) + ERROR_MARGIN

    def _error(self, measured: MeasuredFlight, estimate: float) -> float:
        """Return what to keep back for the flight's true length, or else for its items."""
        budget = self._instance.graphs[measured.flight.column.vehicle_type].safe_budget
        until_full = estimate / self._item_share(measured)
        return max(measured.used - estimate, budget - until_full)

    def _item_share(self, measured: MeasuredFlight) -> float:
        assert self._stops.problem.flight is not None
        return measured.items / item_limit(self._stops.problem.flight)

    def _thinned(self, column: Column) -> Column:
        """Return the route without as many of its least profitable stops as it is overfull."""
        if not (measured := self._measured[column]).is_overfull:
            return column
        self._driver.incumbent.is_short_of_items = True
        kept = math.ceil(len(column.visits) / self._item_share(measured))
        return column.without(sorted(column.visits, key=lambda stop: -self._profits[stop])[kept:])

    def _measure(self, column: Column) -> MeasuredFlight:
        """Return the route as it is truly flown, and correct the estimates by it."""
        if column not in self._measured:
            self._measured[column] = measure_over_ground(self._stops, *self._graphs.fly([column]))
        measured, estimates = self._measured[column], self._estimates[column.vehicle_type]
        estimates.learn(column.visits, *routes_of(self._stops, [measured.flight]))
        if measured.blocked_leg is not None:
            estimates.ban(column.visits, measured.blocked_leg)
        return measured

    def _measure_if_it_fits(self, column: Column) -> MeasuredFlight | None:
        measured = self._measure(column)
        return measured if measured.fits else None

    def _worst_stop(self, column: Column) -> int:
        """Return the least profitable stop whose loss makes the route fit, by the estimates.

        If there is none, return the one that frees the most length for its profit.
        """
        vehicle_type, visits = column
        costs, profits = self._estimates[vehicle_type].costs, self._profits[list(visits)]
        excess = self._measured[column].used - self._instance.graphs[vehicle_type].budget
        used_without = [costs.used(visits[:i] + visits[i + 1 :]) for i in range(len(visits))]
        freed = min(costs.used(visits), BLOCKED_LENGTH) - np.minimum(used_without, BLOCKED_LENGTH)
        is_enough = (freed >= excess) & (profits < self._required_bonus)
        if is_enough.any():
            return visits[int(np.where(is_enough, profits, math.inf).argmin())]
        return visits[int((freed / profits).argmax())]
