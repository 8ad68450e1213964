"""Finds a flight to a stop that the packer has none for, or proves that there is none."""

from dtop.graphs.cells import cell_relaxations
from dtop.plan.items.least import overfull_alone
from dtop.problem import scene_of
from dtop.solving.bounds import Scope, has_free_places
from dtop.solving.cover.exact import Finding, search_exactly
from dtop.solving.cover.fleets import stops_to_cover
from dtop.solving.cover.primal import FlightPacker
from dtop.solving.driver import Driver
from dtop.solving.hills.measuring import check_ground_is_known


class LoneFlights:
    """A finding that `is_ruled_out` proves that no flight, alone or not, can visit the stop."""

    def __init__(self, driver: Driver, packer: FlightPacker, searched: Scope, until: float) -> None:
        """Searches end once the share `until` of the time limit has passed."""
        self._driver, self._packer, self._searched, self._until = driver, packer, searched, until
        self._stops, self._problem = packer.stops, packer.stops.problem
        self._scene, self._are_overfull = scene_of(self._problem), overfull_alone(self._problem)

    def find(self, stop: int) -> Finding:
        if self._are_overfull[self._stops.members[stop]].all():
            return Finding(is_ruled_out=True)
        if self._packer.measurer.is_overfull_alone(stop):
            return Finding()  # It is short enough, so no search on length can rule it out.
        finding = self._search(stop)
        is_proven = finding.is_ruled_out and not self._may_be_led_to(stop)
        return finding._replace(is_ruled_out=is_proven)

    def _search(self, stop: int) -> Finding:
        """Search for one flight to the stop, if that could find what the packer has not."""
        driver, packer = self._driver, self._packer
        if self._scene.ground and packer.has_lone_flight[stop]:
            check_ground_is_known(self._problem, [*packer.measurer.blocked_routes(only_to=stop)])
            return Finding()
        if packer.graphs is not packer.level_graphs and packer.level_graphs.reachable[stop]:
            return Finding()  # The band's graphs have no way to it, but they do not hold all ways.
        is_passable = self._stops.shapes.collected_in_passing[stop]
        has_other_poses = driver.settings.grid is None or is_passable
        if not (has_other_poses or packer.level_graphs.reachable[stop]):
            return Finding(is_ruled_out=True)
        if driver.is_interrupted:
            return Finding()
        alone = stops_to_cover(self._problem, self._stops.members[stop])
        return search_exactly(driver, alone, 1, self._until)

    def _may_be_led_to(self, stop: int) -> bool:
        """Return whether a visit to a disc could open a way to this stop, round the zones."""
        if self._searched.has_all_places or not self._scene.zones:
            return False
        alone, grid = stops_to_cover(self._problem, self._stops.members[stop]), self._searched.grid
        if has_free_places(alone):
            return False
        return any(cells.fits((0,)) for cells in cell_relaxations(alone, 1, grid))
