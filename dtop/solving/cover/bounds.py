"""Bounds on the flights that need no tree, on a graph that has every flight which counts."""

import math
from collections.abc import Iterator

import numpy as np

from dtop.base._limits import Limits
from dtop.geometry.cells import cell_graph
from dtop.geometry.discs import sampled_poses
from dtop.geometry.itinerary import Itinerary
from dtop.geometry.layout import Layout
from dtop.geometry.stops import Stops
from dtop.model.plan import CONTINUOUS
from dtop.search.bounds import least_shares
from dtop.search.graph import Graph
from dtop.search.lp import LpFailure, backend_named
from dtop.solving.continuous.above import first_partition
from dtop.solving.cover.packer import Packer
from dtop.solving.settings import Settings

CELLS, MOST_CELLS = 8, 2000  # of each rim, and of all


def quick_bound(packer: Packer) -> int:
    """From each stop's own length and its shortest legs, on the packer's own graphs."""
    shares = np.min([least_shares(layer.graph) for layer in packer.layout.layers], axis=0)
    return math.ceil(math.fsum(shares[packer.wanted]) * (1 - 1e-9))


def flight_bounds(
    stops: Stops, packer: Packer, settings: Settings, limits: Limits
) -> Iterator[int]:
    """From walks and from the arc model, for as long as there is the memory."""
    # Most small covers need neither, and they are slow to load.
    from dtop.search.arcs.departures import Departures
    from dtop.search.columns.walk_bound import WalkBound, suits_walks

    plan, wanted = [own.flight.column for own in packer.best or ()], packer.wanted
    try:
        graphs = tuple(_graphs(stops, packer, settings, limits)) if plan else ()
        if graphs and suits_walks(graphs, wanted, plan):
            yield from WalkBound(graphs, wanted, plan, backend_named(settings.lp), limits).bounds()
        if graphs:
            yield from Departures(graphs, wanted, limits).bounds()
    except LpFailure as failure:
        failure.warn()
    except MemoryError:
        return


def _graphs(stops: Stops, packer: Packer, settings: Settings, limits: Limits) -> list[Graph]:
    discs, layout = int(stops.shapes.are_discs.sum()), packer.layout
    if settings.headings != CONTINUOUS:
        if discs:
            flown = [Itinerary.of(stops, own.flight) for own in packer.best or ()]
            layout = Layout(stops, sampled_poses(stops, settings.headings or [0.0], flown), limits)
        return [layer.graph for layer in layout.layers]
    if discs:
        cells = CELLS if CELLS * discs <= MOST_CELLS else 1
        return [cell_graph(stops, kind, cells, limits) for kind in range(len(stops.kinds))]
    poses = [first_partition(stops).poses()] * len(stops.kinds)
    return [layer.graph for layer in Layout(stops, poses, limits).layers]
