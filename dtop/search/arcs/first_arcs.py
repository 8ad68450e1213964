"""The arcs that the first LP has. Pricing brings in the rest."""

from typing import NamedTuple

import numpy as np

from dtop.base.arrays import Indices
from dtop.search.arcs import tuning
from dtop.search.arcs._arc_store import ArcStore
from dtop.search.arcs.network import ArcNetwork
from dtop.search.arcs.solution import Arcs


class LpStart(NamedTuple):
    """What another relaxation has found to matter."""

    arcs: Indices  # a row of tails and a row of heads, which are not folded
    subtours: list[tuple[Indices, int]]  # the targets and the anchor of each cut


def first_arcs(network: ArcNetwork, store: ArcStore, start: LpStart | None = None) -> Arcs:
    """Return the few shortest arcs into and out of each pose, and some arcs at the depots.

    Only the arcs between near neighbours are measured. Those of `start` come too.
    """
    sites = np.hstack([_near_sites(network, index) for index in range(network.vehicle_types)])
    arcs = Arcs.between(store, *store.shortest_of_blocks(*sites.astype(np.intc, order="C")))
    # A port is the way out of a pose, or the way in, which is numbered by the complement. To enter
    # a pose by a folded arc is to leave its mirror image, so those two are one port.
    poses = np.arange(len(network.site))
    ways_in = np.where(network.folded[network.vehicle_type], network.mirror, ~poses)
    ports = np.append(arcs.tails, ways_in[arcs.heads])
    order = np.lexsort((np.tile(arcs.lengths, 2), ports))
    rank = np.arange(len(order)) - np.searchsorted(ports[order], ports[order])  # within its port
    kept = np.maximum(network.node[arcs.tails], network.node[arcs.heads]) == network.targets
    kept[order[rank < tuning.ARCS_EACH_WAY] % max(len(kept), 1)] = True
    if start is None:
        return arcs.select(kept)
    tails, heads = start.arcs
    # A folded arc leads from the later site to the earlier.
    is_backwards = network.folded[network.vehicle_type[tails]] & (tails < heads)
    tails, heads = np.where(is_backwards, network.mirror[start.arcs[::-1]], start.arcs)
    tails, heads = np.append(arcs.tails[kept], tails), np.append(arcs.heads[kept], heads)
    return Arcs.between(store, tails, heads)


def _near_sites(network: ArcNetwork, vehicle_type: int) -> Indices:
    """Return the pairs of sites that are near each other, as a row of tails and a row of heads.

    Each target is paired with its nearest neighbours, and the depot with the targets nearest to the
    start and to the end.
    """
    graph = network.instance.graphs[vehicle_type]
    neighbours = graph.neighbours[:, 1 : 1 + tuning.FIRST_NEIGHBOURS]
    depot_legs = [graph.least_by_target(graph.from_start), graph.least_by_target(graph.to_end)]
    by_depot = np.argsort(depot_legs, kind="stable")
    ends = by_depot[:, : tuning.FIRST_NEIGHBOURS + 2 * graph.vehicles].ravel()
    origins = np.append(np.arange(network.targets).repeat(neighbours.shape[1]), ends)
    goals = np.append(neighbours.ravel(), np.full(len(ends), network.targets))
    pairs = np.unique([np.maximum(origins, goals), np.minimum(origins, goals)], axis=1)
    sites: Indices = pairs if network.folded[vehicle_type] else np.hstack([pairs, pairs[::-1]])
    return sites + vehicle_type * (network.targets + 1)
