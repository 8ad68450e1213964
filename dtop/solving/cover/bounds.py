"""Bounds on the flights that need no tree, on a graph that has every flight which counts."""

import math
from collections.abc import Iterator

import numpy as np

from dtop.base._limits import Limits
from dtop.geometry.cells import cell_graph
from dtop.geometry.layout import Layout
from dtop.geometry.stops import Stops
from dtop.model.plan import CONTINUOUS
from dtop.search.bounds import least_shares
from dtop.search.graph import Graph
from dtop.search.lp import LpFailure
from dtop.solving.continuous.above import first_partition
from dtop.solving.cover.packer import Packer
from dtop.solving.settings import Settings

CELLS, MOST_CELLS = 8, 2000  # of each rim, and of all


def quick_bound(packer: Packer, settings: Settings) -> int:
    """From each stop's own length and its shortest legs."""
    if settings.headings == CONTINUOUS:
        return 0
    shares = np.min([least_shares(layer.graph) for layer in packer.layout.layers], axis=0)
    return math.ceil(math.fsum(shares[packer.wanted]) * (1 - 1e-9))


def flight_bounds(
    stops: Stops, packer: Packer, settings: Settings, limits: Limits
) -> Iterator[int]:
    """From the arc model. Without the memory for it there are none."""
    from dtop.search.arcs.departures import Departures  # most small covers never load HiGHS

    if packer.best:
        try:
            graphs = _graphs(stops, packer.layout, settings, limits)
            yield from Departures(tuple(graphs), packer.wanted, limits).bounds()
        except LpFailure as failure:
            failure.warn()
        except MemoryError:
            return


def _graphs(stops: Stops, layout: Layout, settings: Settings, limits: Limits) -> list[Graph]:
    if settings.headings != CONTINUOUS:
        return [layer.graph for layer in layout.layers]
    if discs := int(stops.shapes.are_discs.sum()):
        cells = CELLS if CELLS * discs <= MOST_CELLS else 1
        return [cell_graph(stops, kind, cells, limits) for kind in range(len(stops.kinds))]
    poses = [first_partition(stops).poses()] * len(stops.kinds)
    return [layer.graph for layer in Layout(stops, poses, limits).layers]
