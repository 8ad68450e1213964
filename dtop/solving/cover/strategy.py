"""Which improvers and bounds run for the fewest flights, in what order, and for how long.

Local search takes flights away while LPs raise the bound. Exact searches close what is left.
"""

import math
import threading
from collections.abc import Sequence
from functools import partial
from itertools import count, cycle

import numpy as np

from dtop.base.arrays import Flags
from dtop.errors import notify
from dtop.graphs.band.band_graph import suits_band_graphs
from dtop.graphs.stops import Stops
from dtop.plan.height_checks import unknown_ground
from dtop.plan.sortie import planned_sortie
from dtop.problem import scene_of
from dtop.route import Route
from dtop.solving.bounds import NO_PLAN, Bound, Scope, has_free_places
from dtop.solving.cover.bounds import (
    bounds_by_climbs,
    bounds_over_all_places,
    flight_bounds,
    quick_bound,
)
from dtop.solving.cover.carried import carriers_of_discs, with_carried_discs
from dtop.solving.cover.exact import is_ruled_out_anywhere, search_exactly
from dtop.solving.cover.fleets import stops_to_cover
from dtop.solving.cover.lone_flights import LoneFlights
from dtop.solving.cover.primal import FlightPacker
from dtop.solving.driver import Driver, Standing
from dtop.solving.hills.measuring import measured_routes
from dtop.solving.hills.no_way import notify_of_lost_stops
from dtop.solving.items.bounds import least_flights
from dtop.solving.items.estimates import ItemEstimates
from dtop.solving.items.repacking import Repacker
from dtop.solving.objectives import FewestFlights
from dtop.solving.supervisor import Supervisor

# The stages end once these shares of the time limit have passed. Shortening has the rest.
REPACKING_UNTIL = 0.6  # only where the item limit binds
PACKING_UNTIL = 0.85
PROOF_UNTIL = 0.9
# More failed runs of local search may still save a flight, and delay the proof.
FEW_FAILURES = 2  # before the LPs
MANY_FAILURES = 8  # before the exact searches
SHORTENING_EFFORTS = (1, 3)  # times the usual work
DISC_ITEMS = 2  # the most that a disc on a line adds to a mission: a waypoint, and its photo
ITEM_DOUBT = 0.25  # share of the limit by which a guess at a mission's items may be too low


class CoverStrategy:
    """Among discs, a bound on the sampled places only says when to stop looking."""

    def __init__(self, driver: Driver, objective: FewestFlights) -> None:
        self._driver, self._objective, self._settings = driver, objective, driver.settings
        self._problem, self._scene = driver.stops.problem, scene_of(driver.stops.problem)
        self._use_carriers(carriers_of_discs(self._scene))
        self._seeds = count(driver.settings.seed)
        self._packer: FlightPacker | None = None
        self._lone_routes: list[Route] = []  # to stops that the packer has no way to

    def run(self, earlier: Sequence[Route]) -> None:
        driver = self._driver
        if len(self._stops):
            driver.run(lambda stage: stage.call(partial(self._pack_greedily, earlier, stage)))
        else:
            self._add_bound(len(self._stops.free), driver.scope)
        if (packer := self._packer) is None:
            return
        with driver.following(lambda: Standing(self._packed_value(packer))):
            self._settle_doubts(packer)
            self._bound_by_items()
            tabulated_bytes = packer.graphs.table_bytes
            if was_short_of_items := packer.measurer.is_short_of_items:
                driver.run(partial(self._repack, packer), REPACKING_UNTIL, may_run_out=True)
            driver.run(partial(self._pack_and_bound, packer), PACKING_UNTIL)
            if packer.measurer.is_short_of_items and not was_short_of_items:
                driver.run(partial(self._repack, packer), PROOF_UNTIL, may_run_out=True)
            driver.held_bytes += packer.graphs.table_bytes - tabulated_bytes
            if driver.goes_on(self._searched):
                driver.run(partial(self._shorten, packer), PROOF_UNTIL, may_run_out=True)
                self._offer_packing(packer)
                self._search_exactly()
            if not self._searched.has_all_places:
                self._rule_out_anywhere()
            driver.run(partial(self._shorten, packer))
        self._offer_packing(packer)
        if self._carriers and driver.incumbent.is_short_of_items and not driver.is_interrupted:
            # The discs on lines have overfilled a mission after all, so they must be counted.
            self._use_carriers({})
            self._packer, self._lone_routes = None, []
            self.run(earlier)
            return
        if self._least_flights(driver.scope) > len(self._stops) and not driver.incumbent.has_plan:
            self._add_bound(math.inf, driver.scope)
        if suits_band_graphs(self._stops):
            firsts = [members[0] for members in self._stops.members]
            notify_of_lost_stops(self._stops, self._objective.given_up[firsts])
        elif self._scene.ground:
            self._warn_of_unknown_ground(packer)

    @property
    def _flights(self) -> float:
        """The count in the best plan, which is infinite while there is none."""
        return -self._driver.value

    def _least_flights(self, scope: Scope) -> float:
        return -self._driver.bound_for(scope)

    def _add_bound(self, least_flights: float, scope: Scope) -> None:
        self._driver.bounds.append(Bound(-least_flights, scope))

    def _use_carriers(self, carriers: dict[int, set[int]]) -> None:
        """Leave these discs to their lines, and make stops of all other targets."""
        self._carriers, carried = carriers, self._objective.carried
        carried[:] = np.isin(np.arange(len(carried)), list(carriers))
        self._stops = self._stops_left() if carriers else self._driver.stops
        # Among zones, even a disc that is no stop may lead a flight round another way.
        has_other_places = has_free_places(self._stops) or bool(carriers and self._scene.zones)
        self._searched = Scope(self._settings.grid, has_all_places=not has_other_places)

    def _stops_left(self) -> Stops:
        is_left = ~(self._objective.given_up | self._objective.carried)
        return stops_to_cover(self._problem, np.flatnonzero(is_left).tolist())

    def _packed_value(self, packer: FlightPacker) -> float:
        packing = packer.packing
        return NO_PLAN if packing is None else -(len(packing) + len(self._lone_routes))

    def _offer_packing(self, packer: FlightPacker) -> None:
        if (packing := packer.packing) is not None:
            self._offer([*measured_routes(self._stops, packing), *self._lone_routes])

    def _offer(self, routes: Sequence[Route]) -> None:
        if self._carriers:
            routes = with_carried_discs(self._driver.stops, routes)
        self._driver.incumbent.offer(routes)

    def _pack_greedily(self, earlier: Sequence[Route], supervisor: Supervisor) -> None:
        stops, packer = self._stops, FlightPacker(self._stops, self._settings, supervisor)
        self._driver.held_bytes = supervisor.charged_bytes
        packer.begin(stops.columns_for(earlier), supervisor.limits)
        flown = {target for stop in np.flatnonzero(packer.wanted) for target in stops.members[stop]}
        carriers = {disc: lines for disc, lines in self._carriers.items() if lines & flown}
        if carriers and self._may_overfill(packer, len(carriers)):
            carriers = {}
        if len(carriers) == len(self._carriers):
            self._add_bound(int(bool(flown or stops.free)), self._driver.scope)
            self._packer = packer
        else:  # The discs on lines that no flight can take, or has room for, need their own visits.
            self._use_carriers(carriers)
            self._pack_greedily(earlier, supervisor)

    def _may_overfill(self, packer: FlightPacker, discs: int) -> bool:
        """Return whether so many more discs could take some flight past the item limit."""
        if self._problem.flight is None:
            return False
        estimates = ItemEstimates(packer.stops)
        spare = DISC_ITEMS * discs + int(ITEM_DOUBT * estimates.limit)
        return estimates.is_likely_to_bind(spare)

    def _bound_by_items(self) -> None:
        if self._problem.flight:
            targets = np.flatnonzero(~self._objective.given_up)
            if (least := least_flights(self._problem, targets)) > 1:
                self._add_bound(least, self._driver.scope)

    def _repack(self, packer: FlightPacker, supervisor: Supervisor) -> None:
        repacker = Repacker(packer, next(self._seeds))
        is_enough = partial(self._driver.is_within_gap, self._searched)
        supervisor.call(partial(repacker.take_flights_away, is_enough, supervisor.limits))

    def _is_settled(self) -> bool:
        """Return whether the gap is closed, or no search on length alone could narrow it."""
        assert self._packer is not None
        by_length = self._packer.measurer.fewest_by_length
        is_down_to_items = self._least_flights(self._searched) >= by_length
        return is_down_to_items or self._driver.is_within_gap(self._searched)

    def _settle_doubts(self, packer: FlightPacker) -> None:
        """Find a flight to each stop that the packer has none for, or else give the stop up."""
        has_distances = self._scene.distances is not None
        doubts: Flags = ~packer.wanted
        lone_flights = LoneFlights(self._driver, packer, self._searched, PROOF_UNTIL)
        if has_distances and packer.packing is None:
            doubts = ~packer.has_lone_flight
        for stop in np.flatnonzero(doubts).tolist():
            targets, finding = self._stops.members[stop], lone_flights.find(stop)
            if finding.routes:
                self._add_bound(1, self._driver.scope)
                if not has_distances:  # With those, the flight may need other targets.
                    self._lone_routes += finding.routes
            else:
                self._objective.given_up[targets] = True
                self._objective.ruled_out[targets] = finding.is_ruled_out
                packer.leave_out(stop)

    def _pack_and_bound(self, packer: FlightPacker, supervisor: Supervisor) -> None:
        """Take flights away on one thread, while another raises the bounds."""
        driver, searched, limits = self._driver, self._searched, supervisor.limits
        is_short_of_memory = threading.Event()

        def pack(most_failures: int) -> None:
            while packer.failures < most_failures and not self._is_settled():
                packer.step(limits)

        def pack_beside_a_bound(most_failures: int) -> None:
            try:
                pack(most_failures)
            except MemoryError:  # Plans come first, so a bound that takes all the memory makes way.
                is_short_of_memory.set()

        def bound_all_places() -> None:
            if self._flights > 1:
                for least in bounds_over_all_places(packer, self._settings, limits):
                    self._add_bound(least, driver.scope)
                    if least >= self._flights or is_short_of_memory.is_set():
                        return

        def bound_searched_places() -> None:
            if suits_band_graphs(self._stops) and not self._is_settled():
                for least in bounds_by_climbs(packer, self._settings, limits):
                    self._add_bound(least, driver.scope)
                    if self._is_settled():
                        return
            if not self._is_settled():
                for least in flight_bounds(packer, self._settings, limits):
                    self._add_bound(least, searched)
                    if self._is_settled() or least > self._flights:
                        return
                    if is_short_of_memory.is_set():
                        break
            pack(MANY_FAILURES)

        if self._settings.grid is not None:
            level = [each.graph for each in packer.level_graphs.by_type]
            self._add_bound(quick_bound(level, packer.wanted), searched)
        if not searched.has_all_places:  # The sample is to have the places of a good plan.
            first_packing = partial(pack_beside_a_bound, FEW_FAILURES)
            supervisor.call(partial(supervisor.both, first_packing, bound_all_places))
        failures = FEW_FAILURES if self._settings.threads == 1 else MANY_FAILURES
        packing, flights_sampled = partial(pack_beside_a_bound, failures), self._flights
        supervisor.call(partial(supervisor.both, packing, bound_searched_places))
        # A plan through other places has beaten the sample's bound, so the sample gets those too.
        while self._flights < flights_sampled and driver.forget_beaten_restrictions():
            flights_sampled = self._flights
            supervisor.call(bound_searched_places)

    def _shorten(self, packer: FlightPacker, supervisor: Supervisor) -> None:
        driver, limits = self._driver, supervisor.limits

        def shorten() -> None:
            if driver.incumbent.value > self._packed_value(packer):
                packer.start_from(self._stops.columns_for(driver.incumbent.routes), limits)
            has_time_to_use_up = driver.is_out_of_time and packer.packing
            for effort in cycle(SHORTENING_EFFORTS) if has_time_to_use_up else SHORTENING_EFFORTS:
                if packer.measurer.is_short_of_items:
                    Repacker(packer, next(self._seeds)).shorten(limits)
                packer.shorten(effort, limits)

        has_two_threads = self._settings.threads > 1
        supervisor.call(partial(supervisor.both, shorten, shorten) if has_two_threads else shorten)

    def _search_exactly(self) -> None:
        """Go up from the bound while each count is ruled out, and then down from the best plan."""
        driver, searched, stops = self._driver, self._searched, self._stops_left()
        while driver.goes_on(searched) and self._least_flights(searched) <= len(self._stops):
            if self._is_settled():
                return
            if not self._settle_count(stops, int(self._least_flights(searched))):
                break
        while driver.goes_on(searched) and self._least_flights(searched) + 1 < self._flights:
            if self._flights == math.inf or not self._settle_count(stops, int(self._flights) - 1):
                return

    def _settle_count(self, stops: Stops, flights: int) -> bool:
        """Return whether a plan with so many flights was found, or the search has none."""
        finding = search_exactly(self._driver, stops, flights, PROOF_UNTIL)
        if finding.routes:
            self._offer(finding.routes)
        if finding.is_exhausted:
            self._add_bound(flights + 1, self._searched)
        if finding.is_ruled_out and has_free_places(stops):
            self._add_bound(flights + 1, self._driver.scope)
        return finding.is_exhausted or self._flights <= flights

    def _rule_out_anywhere(self) -> None:
        """Raise the bound over all places, for as long as the relaxation has no plan."""
        driver, stops = self._driver, self._stops_left()
        while driver.limit is None and -driver.bound < self._flights < math.inf:
            flights = int(-driver.bound)
            if not is_ruled_out_anywhere(driver, stops, flights, PROOF_UNTIL):
                return
            self._add_bound(flights + 1, driver.scope)

    def _warn_of_unknown_ground(self, packer: FlightPacker) -> None:
        if self._objective.claims(self._driver.incumbent.routes, self._driver.bound).is_optimal:
            return
        for route in packer.measurer.blocked_routes():
            if words := unknown_ground(planned_sortie(self._problem, route)):
                notify(
                    f"Fewer flights may do with more terrain: {words}, where a flight could pass."
                )
                return
