"""Targets that lie together, such as the strips of one field."""

from typing import Literal

import numpy as np
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import squareform

from dtop.base.arrays import Flags, Floats, Indices
from dtop.search.graph import Graph

APART = 1.3  # times its own widest gap, from which a cluster counts as set apart
MOST_CLUSTERED = 3000  # targets
MOST_CLUSTERS = 60


def merges(graph: Graph, wanted: Flags, method: Literal["single", "ward"]) -> Floats:
    """SciPy's tree of clusters, by the gaps between the wanted targets."""
    halves = graph.own_lengths[wanted] / 2
    gaps = (graph.least_legs_among(wanted) - halves[:, None] - halves).clip(0)
    return np.asarray(linkage(squareform(gaps, checks=False), method))


def clusters_apart(graph: Graph, wanted: Flags) -> list[Indices]:
    """Those that are most set apart from the rest."""
    targets = np.flatnonzero(wanted).astype(np.intc)
    if not 2 < len(targets) <= MOST_CLUSTERED:
        return []
    members, widest, found = [*targets[:, None]], [0.0] * len(targets), []
    for one, other, gap, _ in merges(graph, wanted, "single").tolist():
        parts = int(one), int(other)
        found += [
            (gap - widest[part], members[part])
            for part in parts
            if len(members[part]) > 1 and gap > APART * widest[part]
        ]
        members.append(np.sort(np.concatenate([members[part] for part in parts])))
        widest.append(gap)
    return [cluster for _, cluster in sorted(found, key=lambda own: -own[0])[:MOST_CLUSTERS]]
