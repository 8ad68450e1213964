"""Bounds on the flights of a cover with times or groups, part by part.

A *part* is some vehicle types with all the groups that they can visit, where no other type can
visit any of those. Sensors often split a problem so. No flight serves two parts, so their bounds
add up, and each is rounded up by itself.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import connected_components

from dtop.base._limits import Limits
from dtop.base.arrays import Flags
from dtop.graphs.constrained import ConstrainedGraphs
from dtop.route import Route
from dtop.solving.bounds import Bound
from dtop.solving.cover.bounds import lp_bounds, quick_bound
from dtop.solving.cover.exact import search_exactly
from dtop.solving.cover.fleets import stops_to_cover
from dtop.solving.driver import Driver


@dataclass
class _Part:
    vehicle_types: list[int]
    groups: Flags
    least_flights: int = 1


class PartBounds:
    """Gives the driver the sum of the parts' bounds, each time that one rises."""

    def __init__(self, driver: Driver, graphs: ConstrainedGraphs, wanted: Flags) -> None:
        """The driver's plan must visit the wanted groups."""
        self._driver, self._stops = driver, graphs.stops
        self._graphs = [each.graph for each in graphs.by_type]
        able = np.array([graph.reachable & wanted for graph in self._graphs])
        _, part_of = connected_components(able @ able.T)
        types = (np.flatnonzero(part_of == part).tolist() for part in np.unique(part_of))
        parts = (
            _Part(each, np.logical_or.reduce(able[each])) for each in types if able[each].any()
        )
        self._parts = sorted(parts, key=lambda part: part.groups.sum())
        for part in self._parts:
            self._raise(part, quick_bound(self._graphs, part.groups))

    def _raise(self, part: _Part, least_flights: int) -> None:
        part.least_flights = max(part.least_flights, least_flights)
        total = sum(each.least_flights for each in self._parts)
        self._driver.bounds.append(Bound(-total, self._driver.scope))

    def _serves(self, part: _Part, route: Route) -> bool:
        return self._stops.type_of(route.vehicle) in part.vehicle_types

    def _is_open(self, part: _Part) -> bool:
        """Return whether a gap is left, and the part has a share in it."""
        flights = sum(self._serves(part, route) for route in self._driver.incumbent.routes)
        return part.least_flights < flights and not self._driver.is_within_gap()

    def raise_by_lps(self, limits: Limits) -> None:
        for part in filter(self._is_open, self._parts):
            routes = [each for each in self._driver.incumbent.routes if self._serves(part, each)]
            plan, settings = self._stops.columns_for(routes), self._driver.settings
            for least in lp_bounds(self._graphs, plan, part.groups, settings, limits):
                self._raise(part, least)
                if not self._is_open(part):
                    break

    def raise_by_searches(self, until: float) -> None:
        """Rule out one count of flights after another, until this share of the time has passed."""
        driver, members = self._driver, self._stops.members
        for part in self._parts:
            targets = [target for group in np.flatnonzero(part.groups) for target in members[group]]
            stops = stops_to_cover(self._stops.problem, targets)
            stops = stops.with_fleet([stops.vehicle_types[index] for index in part.vehicle_types])
            while driver.limit is None and self._is_open(part):
                finding = search_exactly(driver, stops, part.least_flights, until)
                if finding.routes:
                    others = (r for r in driver.incumbent.routes if not self._serves(part, r))
                    driver.incumbent.offer([*others, *finding.routes])
                if not finding.is_exhausted:
                    break
                self._raise(part, part.least_flights + 1)
