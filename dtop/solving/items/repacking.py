"""Plans for a cover, when the item limit binds: packs on costs, and counts each plan."""

from collections.abc import Callable, Sequence
from random import Random

from dtop.base._limits import Limits
from dtop.search.graph import Column, Columns, visited
from dtop.search.local.packing import packed
from dtop.solving.cover.primal import FlightPacker
from dtop.solving.hills.measuring import MeasuredFlight
from dtop.solving.items.pricing import ItemPricing

# More work in a run packs more tightly, between fewer corrections of the allowances.
WORK_PER_STOP = 60_000
MOST_WORK = 30_000_000
MOST_RUNS = 6  # for one plan; more settle its allowances more often
PATIENCE = 3  # failures to take a flight away; more may save one, and delay the result
LEAST_SPARE = 0.7  # of a flight, over all flights; with less room, taking one away is hopeless
LOOSENING = 1.03  # factor on the allowances, after a run found no plan within them


class Repacker:
    """Improves a packer's flights, which it hands back to be measured."""

    def __init__(self, packer: FlightPacker, seed: int) -> None:
        self._packer, self._random = packer, Random(seed)
        self._pricing = ItemPricing(packer.stops, packer.by_type, self._random)
        self._work = min(WORK_PER_STOP * len(packer.stops), MOST_WORK)

    def take_flights_away(self, is_enough: Callable[[], bool], limits: Limits) -> None:
        """Cut one tour of all stops into full flights, and then try to do without the emptiest."""
        packer, pricing, failures = self._packer, self._pricing, 0
        tour = tuple(visited(packer.columns))
        for vehicle_type in range(len(packer.by_type)):
            for visits in (tour, tour[::-1]):
                packer.start_from([Column(vehicle_type, visits)], limits)
        while failures < PATIENCE and len(flights := packer.packing or ()) > 1 and not is_enough():
            pricing.learn(flights)
            if sum(1 - pricing.fullness(measured) for measured in flights) < LEAST_SPARE:
                return
            fewer = sorted(flights, key=pricing.fullness)
            del fewer[failures % len(fewer)]
            self._settle(fewer, limits)
            failures = 0 if len(packer.columns) < len(flights) else failures + 1

    def shorten(self, limits: Limits) -> None:
        """Look for a shorter packing with no more flights."""
        if flights := self._packer.packing:
            self._pricing.learn(flights)
            self._settle(flights, limits)

    def _settle(self, flights: Sequence[MeasuredFlight], limits: Limits) -> None:
        """Pack all stops into these flights, and correct the allowances until every one fits."""
        packer, pricing = self._packer, self._pricing
        allowances = list(map(pricing.allowance, flights))
        for _ in range(MOST_RUNS):
            if plan := self._run([each.flight.column for each in flights], allowances, limits):
                flights = [packer.measurer.measure(column, limits) for column in plan]
                if all(measured.fits for measured in flights):
                    packer.start_from(plan, limits)
                    return
                pricing.learn(flights)
                allowances = list(map(pricing.allowance, flights))
            else:
                allowances = [LOOSENING * allowed for allowed in allowances]
            limits.check()

    def _run(self, start: Columns, allowances: Sequence[float], limits: Limits) -> Columns:
        """Return the cheapest plan found within the allowances, or [] if there is none."""
        types = [vehicle_type for vehicle_type, _ in start]
        graphs, seed = self._pricing.graphs(types, allowances), self._random.getrandbits(64)
        # Each route has a graph of its own, and so stands for a vehicle type.
        routes = [Column(route, visits) for route, (_, visits) in enumerate(start)]
        plan = packed(graphs, self._packer.wanted, routes, self._work, seed, limits)
        return [Column(types[route], visits) for route, visits in plan]
