"""Plans for the most score, when the item limit binds: anneals on costs, and counts each plan."""

import math
import threading
from collections.abc import Sequence
from contextlib import suppress
from random import Random

import numpy as np

from dtop.base._limits import Halted, Limits
from dtop.graphs.discs import sampled_poses
from dtop.graphs.fleet_graphs import FleetGraphs
from dtop.graphs.passing import flights_with_passed_discs
from dtop.route import Route
from dtop.search.graph import Column, Graph, Visits, score_if_complete, visited
from dtop.search.local._local_search import LocalSearch
from dtop.search.local.packing import packed
from dtop.solving.bounds import NO_PLAN, has_free_places
from dtop.solving.cover.measuring import Measurer
from dtop.solving.drafts import walk_greedily
from dtop.solving.driver import Driver
from dtop.solving.hills.measuring import MeasuredFlight, measured_routes
from dtop.solving.items.estimates import ItemEstimates
from dtop.solving.items.pricing import ItemPricing
from dtop.solving.supervisor import Supervisor

# More work in a round finds better plans, between fewer corrections of the allowances.
WORK_PER_STOP = 60_000
MOST_WORK = 30_000_000
SHORTENING_SHARE = 0.5  # of that work, to shorten the round's plan; more leaves fewer turns
HEATS = (0.1, 0.3, 1.0)  # mean scores, round after round; hotter strays further, and settles later
LAST_HEAT = 0.02  # mean scores
PATIENCE = 12  # rounds with no gain; more may find a better plan, and delay the result
LOOSENING = 1.05  # factor on the allowances, after a round had no room for the required stops


class MissionFiller:
    """Runs the annealer in the driver's stages. The first that has the time builds it."""

    def __init__(self, driver: Driver) -> None:
        self._driver = driver
        self._annealer: _ItemAnnealer | None = None
        self._busy = threading.Lock()  # A stage that was stopped may still be measuring a plan.

    @property
    def value_by_length(self) -> float:
        """The value of a plan that keeps to the budgets, so that no bound on length is lower."""
        return self._annealer.value_by_length if self._annealer else NO_PLAN

    def probe(self, earlier: Sequence[Route], supervisor: Supervisor) -> None:
        """Find a plan by length alone, and tell the incumbent if it is overfull."""
        walk_greedily(self._driver, supervisor)

        def run() -> None:
            with self._busy:
                self._annealer_in(earlier, supervisor)

        supervisor.call(run)

    def improve(self, supervisor: Supervisor) -> None:
        """Anneal until the gap is closed, or until that brings nothing new."""

        def run() -> None:
            with self._busy:
                if annealer := self._annealer_in(self._driver.incumbent.routes, supervisor):
                    annealer.improve(supervisor.limits)

        supervisor.call(run)

    def _annealer_in(self, start: Sequence[Route], stage: Supervisor) -> "_ItemAnnealer | None":
        if self._annealer is None:
            driver = self._driver
            poses = sampled_poses(driver.stops, driver.settings.heuristic_grid)
            graphs = FleetGraphs(driver.stops, poses, stage.limits, both=stage.both)
            if graphs.instance is not None:
                self._annealer = _ItemAnnealer(driver, graphs, start, stage.limits)
        return self._annealer


class _ItemAnnealer:
    def __init__(
        self, driver: Driver, graphs: FleetGraphs, start: Sequence[Route], limits: Limits
    ) -> None:
        stops, instance = driver.stops, graphs.instance
        assert instance is not None
        self._driver, self._stops, self._instance = driver, stops, instance
        self._random = Random(driver.settings.seed)
        self._measurer = Measurer(stops, graphs, driver.settings)
        self._pricing = ItemPricing(stops, instance.graphs, self._random)
        self._allowed = instance.reachable & ItemEstimates(stops).fit_alone
        self._too_big = set[int]()
        self._work = min(WORK_PER_STOP * len(stops), MOST_WORK)
        self._allowances = [math.inf] * len(instance.vehicle_types)  # by vehicle
        self._plan = instance.by_vehicle(stops.columns_for(start))  # It need not fit.
        self._plan = self._annealed(instance.vehicle_graphs, max(HEATS), (), limits) or self._plan
        columns = instance.plan_of(self._plan)
        flights = [self._measurer.measure(column, limits) for column in columns]
        self.value_by_length = NO_PLAN
        if all(each.fits or each.is_overfull for each in flights):
            score = score_if_complete(stops.scores, stops.required, columns)
            self.value_by_length = score if score >= 0 else NO_PLAN
        if any(each.is_overfull for each in flights) or not self._allowed[instance.reachable].all():
            driver.incumbent.is_short_of_items = True
        self._take_stock(limits)

    def improve(self, limits: Limits) -> None:
        driver, idle_rounds = self._driver, 0
        while idle_rounds < PATIENCE and not driver.is_within_gap():
            before, heat = driver.incumbent.value, HEATS[idle_rounds % len(HEATS)]
            left_out = self._to_leave_out(for_a_change=idle_rounds % 2 == 1)
            if plan := self._annealed(self._graphs(), heat, left_out, limits):
                self._plan = plan
                self._take_stock(limits)
            else:
                self._allowances = [LOOSENING * allowed for allowed in self._allowances]
            limits.check()
            idle_rounds = 0 if driver.incumbent.value > before else idle_rounds + 1

    def _to_leave_out(self, *, for_a_change: bool) -> list[int]:
        """Return the optional stops that were overfull alone, and perhaps one of the last plan's.

        The costs do not know which stops turn badly together, and would propose them again.
        """
        required = self._stops.required
        last = [stop for visits in self._plan for stop in visits if not required[stop]]
        self._too_big.update(filter(self._measurer.is_overfull_alone, last))
        return [*self._too_big, *self._random.sample(last, min(for_a_change, len(last)))]

    def _graphs(self) -> list[Graph]:
        return self._pricing.graphs(self._instance.vehicle_types, self._allowances)

    def _annealed(
        self, graphs: Sequence[Graph], heat: float, left_out: Sequence[int], limits: Limits
    ) -> list[Visits]:
        """Return the best visits by vehicle, or [] if none were found with the required stops."""
        instance, allowed = self._instance, self._allowed.copy()
        allowed[list(left_out)] = False
        search = LocalSearch(graphs, self._random.getrandbits(64), limits)
        search.set_profits(instance.scores, allowed, instance.required)
        search.load([tuple(stop for stop in each if allowed[stop]) for each in self._plan])
        scores = instance.scores[instance.scores > 0]
        unit = float(scores.mean()) if len(scores) else instance.top_score
        with suppress(Halted):
            search.anneal(self._work, heat * unit, LAST_HEAT * unit)
        return (
            self._shortened(graphs, search.best_routes, limits) if any(search.best_routes) else []
        )

    def _shortened(
        self, graphs: Sequence[Graph], plan: Sequence[Visits], limits: Limits
    ) -> list[Visits]:
        """Return the same stops in a shorter order, which mostly has fewer turns too."""
        # Each vehicle has a graph of its own, and so stands for a vehicle type.
        start = [Column(vehicle, visits) for vehicle, visits in enumerate(plan) if visits]
        wanted = np.isin(np.arange(len(self._stops)), visited(start))
        work, seed = SHORTENING_SHARE * self._work, self._random.getrandbits(64)
        shorter = dict(packed(graphs, wanted, start, work, seed, limits) or start)
        return [shorter.get(vehicle, ()) for vehicle in range(len(plan))]

    def _take_stock(self, limits: Limits) -> None:
        """Offer what fits of the plan, and set the price and the allowances by it."""
        vehicles = zip(self._instance.vehicle_types, self._plan, strict=True)
        flights = {
            vehicle: self._measurer.measure(Column(vehicle_type, visits), limits)
            for vehicle, (vehicle_type, visits) in enumerate(vehicles)
            if visits
        }
        if flights:
            self._pricing.learn(list(flights.values()))
        self._allowances = [
            self._pricing.allowance(flights[vehicle]) if vehicle in flights else math.inf
            for vehicle in range(len(self._plan))
        ]
        trimmed = (self._trimmed(measured, limits) for measured in flights.values())
        self._offer([measured for measured in trimmed if measured])

    def _offer(self, plan: Sequence[MeasuredFlight]) -> None:
        stops, incumbent = self._stops, self._driver.incumbent
        incumbent.offer(measured_routes(stops, plan))
        if has_free_places(stops) and not stops.problem.terrain:
            incumbent.offer_flights(flights_with_passed_discs(stops, [m.flight for m in plan]))

    def _trimmed(self, measured: MeasuredFlight, limits: Limits) -> MeasuredFlight | None:
        """Return the flight without as many of its worst stops as it takes to fit, if any stay."""
        while not measured.fits:
            column = measured.flight.column
            if measured.is_overfull and measured.flight.headings:
                backwards = column._replace(visits=column.visits[::-1])
                if (reverse := self._measurer.measure(backwards, limits)).fits:
                    return reverse
            if measured.blocked_leg is None:
                excess = int(len(column.visits) * (1 - 1 / self._pricing.fullness(measured)))
                excess = min(excess, int((~self._stops.required[list(column.visits)]).sum()))
                column = column.without(self._worst_first(column)[: max(excess, 1)])
            else:
                column = column.without([column.visits[: measured.blocked_leg + 1][-1]])
            if not column.visits:
                return None
            measured = self._measurer.measure(column, limits)
        return measured

    def _worst_first(self, column: Column) -> list[int]:
        """Return the stops by their score for their cost, with the required ones last."""
        stops, visits = self._stops, list(column.visits)
        aircraft, points = stops.vehicle_types[column.vehicle_type].aircraft, stops.points[visits]
        path = np.vstack([aircraft.start, points, aircraft.end or points[-1]])
        legs = aircraft.straight(path[:-1], path[1:])
        costs = legs[:-1] + legs[1:] - aircraft.straight(path[:-2], path[2:])
        costs += self._pricing.charges[visits] + aircraft.service(stops.service_times[visits])
        order = np.lexsort((stops.scores[visits] / costs.clip(1), stops.required[visits]))
        return [visits[index] for index in order.tolist()]
