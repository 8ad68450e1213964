"""The cuts of the arc model: rows that every plan keeps, and the search for violated ones.

Subtour cuts are those of Dantzig, Fulkerson and Johnson (1954), in the generalised form of
Fischetti, Salazar González and Toth (1998). Blossoms are Edmonds's (1965). Creep flow and nested
cuts follow Koch and Martin, "Solving Steiner Tree Problems in Graphs to Optimality" (1998).
"""

from itertools import pairwise

import numpy as np

from dtop.base._limits import Limits
from dtop.base.arrays import Indices
from dtop.search.arcs import tuning
from dtop.search.arcs._forms import Form
from dtop.search.arcs._overlong import OverlongSets
from dtop.search.arcs._separation import Separator
from dtop.search.arcs.late_paths import LatePaths
from dtop.search.arcs.network import ArcNetwork
from dtop.search.arcs.solution import Solution
from dtop.search.graph import Column

RANGE_SCALE = 4.0  # of a range row, so that its coefficients are near those of the others


def subtour_cut(network: ArcNetwork, targets: Indices, anchor: int) -> Form:
    """Return the cut that a set is crossed at least twice if its target `anchor` is visited.

    Every plan keeps it, since a route starts and ends outside the set. A small set gets the
    equivalent row on its inner arcs, which is sparser: they are at most the visits to its other
    targets.
    """
    sites = network.sites_at(targets)
    if len(targets) > tuning.SMALL_SET:
        return Form([(sites, 1, 0)], [anchor], [-2], lower=0, target_set=targets)
    others = targets[targets != anchor].tolist()
    return Form([(sites, 0, 1)], others, [-1] * len(others), upper=0, target_set=targets)


def blossom_cut(network: ArcNetwork, handle: Indices, teeth: Indices) -> Form:
    """Return the cut that, if all the teeth are flown, another link crosses the handle too.

    `handle` is a set of targets. `teeth` has an odd number of rows, each the two targets of a link
    that crosses it. Every plan keeps the cut, since it flies each such link at most once, and
    crosses any set an even number of times.
    """
    terms = [(network.sites_at(tooth), 0, -2) for tooth in teeth]
    return Form([(network.sites_at(handle), 1, 0), *terms], lower=1 - len(teeth))


def range_cut(network: ArcNetwork, vehicle_type: int, targets: Indices) -> Form:
    """Return the cut that each stretch of a route inside a set fits in a budget.

    A stretch counts with the arcs that enter and leave the set, and with the least ways from the
    start and on to the end. That is no longer than its route, so every plan keeps the cut.
    """
    sites = network.sites_of(vehicle_type, targets)
    return Form([(sites, RANGE_SCALE, 0)], upper=0, is_range=True, target_set=targets)


def route_cut(network: ArcNetwork, route: Column) -> Form:
    """Return the cut that no vehicle of the route's type flies it, in either direction.

    It is for a route that is too long both ways round, and only a plan with that route breaks it. A
    link to the depot weighs 1, and a link between targets 3. The route weighs one more than the
    limit. Without one of its inner links, a plan can add at most two flights to the depot, so it
    stays within the limit.
    """
    vehicle_type, visits = route
    links = [((end, network.targets), 1) for end in {visits[0], visits[-1]}]
    links += [(leg, 3) for leg in pairwise(visits)]
    terms = [(network.sites_of(vehicle_type, link), 0, weight) for link, weight in links]
    return Form(terms, upper=3 * len(visits) - 2)


def late_path_cut(network: ArcNetwork, path: Column) -> Form:
    """Return the cut that no vehicle of the path's type flies all its links.

    It is for a path that is late both ways round, wherever on a route it lies (Ascheuer, Fischetti
    and Grötschel 2000). A plan flies each link between two targets at most once.
    """
    vehicle_type, visits = path
    terms = [(network.sites_of(vehicle_type, link), 0, 1) for link in pairwise(visits)]
    return Form(terms, upper=len(terms) - 1)


class Cuts:
    """The search for the cuts that a solution violates."""

    def __init__(self, network: ArcNetwork, limits: Limits) -> None:
        self._network, self._separator = network, Separator(limits)
        self._overlong = OverlongSets(network, limits)
        self._late_paths = LatePaths(network) if network.instance.is_timed else None

    @property
    def work(self) -> int:
        paths = self._late_paths.work if self._late_paths else 0
        return paths + (self._separator.work + self._overlong.work) // 2  # their steps are short

    def violated_by(self, solution: Solution) -> list[Form]:
        """Return the cuts for one round. Blossoms are sought only if the others are few."""
        cuts = self.subtours(solution) + self.ranges(solution) + self.late_paths(solution)
        return cuts + self.blossoms(solution) if len(cuts) < tuning.FEW_CUTS else cuts

    def late_paths(self, solution: Solution) -> list[Form]:
        """Return the violated cuts against paths that miss a window. There may be no windows."""
        paths = self._late_paths.flown_in(solution) if self._late_paths else []
        return [late_path_cut(self._network, path) for path in paths[: tuning.MOST_LATE_PATHS]]

    def subtours(self, solution: Solution) -> list[Form]:
        """Return the most violated subtour cuts. In a whole solution, no subtour goes unseen."""
        links = solution.links if solution.is_whole else solution.creep_links
        needs = 2 * solution.visits[: self._network.targets]
        found = self._separator.subtours(links, needs, tuning.LEAST_VIOLATION)
        worst = sorted(found, key=lambda cut: -cut[0])[: tuning.MOST_SUBTOURS]
        return [subtour_cut(self._network, targets, anchor) for _, anchor, targets in worst]

    def blossoms(self, solution: Solution) -> list[Form]:
        """Return the most violated blossom cuts, with one handle for each choice of teeth."""
        links = solution.links
        found = self._separator.blossoms(links, self._network.targets, tuning.LEAST_VIOLATION)
        # Violations that agree to 3 decimals tie, and the smaller handle then goes first.
        found.sort(key=lambda cut: (-round(cut[0], 3), len(cut[1])))
        ends = np.column_stack([links.lows, links.highs])
        best_last = reversed(found[: tuning.MOST_BLOSSOMS])
        unique = {teeth.tobytes(): (handle, ends[teeth]) for _, handle, teeth in best_last}
        return [blossom_cut(self._network, handle, teeth) for handle, teeth in unique.values()]

    def ranges(self, solution: Solution) -> list[Form]:
        """Return violated range cuts, for each vehicle type.

        For a type with several vehicles they are nested: each search leaves out the targets of the
        last sets that are nearest to the depot.
        """
        network, overlong, cuts = self._network, self._overlong, []
        for vehicle_type, graph in enumerate(network.instance.graphs):
            of_type = network.vehicle_type[solution.lp_arcs.tails] == vehicle_type
            flows = solution.lp_flows[of_type]
            overlong.load(solution.lp_arcs.select(of_type), solution.creep_flows[of_type])
            for _ in range(tuning.NESTED_RANGES if graph.vehicles > 1 else 1):
                parts = overlong.parts()
                sets = [s for s in parts if overlong.excess(s, flows) > tuning.LEAST_EXCESS]
                if not sets:
                    break
                for targets in sets:
                    cuts.append(range_cut(network, vehicle_type, targets))
                    nearest = targets[np.argsort(graph.round_trips[targets], kind="stable")]
                    overlong.bar(nearest[: 1 + int(tuning.BARRED_SHARE * len(targets))])
        return cuts
