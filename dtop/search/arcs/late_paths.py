"""The search for paths that the LP flies almost whole, though no route can keep their windows."""

import numpy as np

from dtop.search._timed_chain import quickest_chains
from dtop.search.arcs import tuning
from dtop.search.arcs.network import ArcNetwork
from dtop.search.arcs.solution import Links, Solution
from dtop.search.graph import Column, Graph, Visits

WORK_PER_STEP = 1500  # what the Python of one step is charged


class LatePaths:
    """A depth-first search along the links with flow, which ends where a path can break no cut."""

    def __init__(self, network: ArcNetwork) -> None:
        self._network = network
        self.work = 0

    def flown_in(self, solution: Solution) -> list[Column]:
        """Return late paths whose links lack less than one flight in all, the shortest first."""
        network, found = self._network, []
        for vehicle_type, graph in enumerate(network.instance.graphs):
            of_type = network.vehicle_type[solution.arcs.tails] == vehicle_type
            tails, heads, _ = solution.arcs.select(of_type)
            links = Links.summed(network.node[tails], network.node[heads], solution.flows[of_type])
            found += [Column(vehicle_type, path) for path in self._search(graph, links)]
        return sorted(found, key=lambda path: len(path.visits))

    def _search(self, graph: Graph, links: Links) -> list[Visits]:
        """Return the paths that are late, and would not be without their first or last target."""
        lacking: list[dict[int, float]] = [{} for _ in range(graph.targets)]
        for low, high, flow in links.rows():
            if high < graph.targets:
                lacking[low][high] = lacking[high][low] = max(1 - flow, 0)
        late: set[Visits] = set()
        paths: list[tuple[Visits, float]] = [((first,), 0) for first in range(graph.targets)]
        # The list grows as it is read, so the shortest paths come first.
        for step, (path, lack) in enumerate(paths):
            if step == tuning.MOST_PATH_STEPS:
                break
            self.work += WORK_PER_STEP
            if len(path) > 2 and (path[1:] in late or is_late(graph, path)):
                late.add(path)
                continue
            for onward, more in lacking[path[-1]].items():
                if onward not in path and lack + more < 1 - tuning.LEAST_VIOLATION:
                    paths.append(((*path, onward), lack + more))
        return sorted(path for path in late if path[0] < path[-1] and path[1:] not in late)


def is_late(graph: Graph, path: Visits) -> bool:
    """Return whether every route with these targets in a row, either way round, is late or long.

    The rest of such a route is no quicker than the least ways from the start and to the end.
    """
    assert graph.windows is not None
    around = graph.least_from_start, graph.least_to_end
    for way in (path, path[::-1]):
        chains = quickest_chains(graph.legs, np.array(way, np.intc), *around, *graph.windows[:2])
        if chains and chains[0][0] <= graph.budget:
            return False
    return True
