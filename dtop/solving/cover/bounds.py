"""Bounds on the flights that need no tree, on graphs that have every flight which counts."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from dtop.base import tolerances
from dtop.base._limits import Limits
from dtop.base.arrays import Flags
from dtop.graphs.band.band_graph import level_relaxation
from dtop.graphs.band.relaxation import slice_graphs
from dtop.graphs.cells import MOST_CELLS, cell_relaxations
from dtop.graphs.discs import sampled_poses
from dtop.graphs.fleet_graphs import FleetGraphs
from dtop.graphs.itinerary import Itinerary
from dtop.search.bounds import least_shares
from dtop.search.graph import Columns, Graph
from dtop.search.lp import LpFailure, backend_named
from dtop.solving.bounds import has_free_places
from dtop.solving.continuous.relaxation import first_partition
from dtop.solving.cover.primal import FlightPacker
from dtop.solving.settings import Settings

CELLS_PER_RIM = 8  # More give a higher bound, from slower LPs.
MOST_FINE_CELLS = 600  # With more in all, each disc is one cell.
PATIENCE = 20  # rounds with no gain; among dense discs the LPs would go on for minutes


def quick_bound(graphs: Sequence[Graph], wanted: Flags) -> int:
    """Return the least flights, from each stop's own length and its shortest legs."""
    shares = np.min([least_shares(graph) for graph in graphs], axis=0)
    return math.ceil(math.fsum(shares[wanted]) * (1 - tolerances.BUDGET_SLACK))


def flight_bounds(packer: FlightPacker, settings: Settings, limits: Limits) -> Iterator[int]:
    """Yield bounds for the places that an exact search would have.

    On a grid, those are a sample of each disc. With free headings, it yields none among discs.
    """
    stops, graphs = level_relaxation(packer.stops), packer.level_graphs
    with suppress(MemoryError):
        if settings.grid is None:
            if has_free_places(stops):
                return
            intervals = [first_partition(stops).poses()] * len(stops.vehicle_types)
            graphs = FleetGraphs(stops, intervals, limits)
        elif has_free_places(stops):
            flown = [Itinerary.of(stops, measured.flight) for measured in packer.packing or ()]
            graphs = FleetGraphs(stops, sampled_poses(stops, settings.grid, flown), limits)
        by_type = [each.graph for each in graphs.by_type]
        yield from lp_bounds(by_type, packer.columns, packer.wanted, settings, limits)


def bounds_by_climbs(packer: FlightPacker, settings: Settings, limits: Limits) -> Iterator[int]:
    """Yield bounds from the climbs that a band of heights forces. They hold for all plans."""
    with suppress(MemoryError):
        graphs = slice_graphs(packer.stops, limits)
        yield from _while_rising(lp_bounds(graphs, packer.columns, packer.wanted, settings, limits))


def bounds_over_all_places(
    packer: FlightPacker, settings: Settings, limits: Limits
) -> Iterator[int]:
    """Yield bounds that hold wherever the discs are collected."""
    whole_discs = cell_relaxations(packer.stops, 1, settings.grid)
    with suppress(MemoryError):
        legless = [cells.graph_without_legs(limits) for cells in whole_discs]
        yield quick_bound(legless, packer.wanted)
        fine = cell_relaxations(packer.stops, CELLS_PER_RIM, settings.grid)
        by_type = fine if max(map(len, fine)) <= MOST_FINE_CELLS else whole_discs
        if max(map(len, by_type)) <= MOST_CELLS:
            graphs = [cells.graph(limits) for cells in by_type]
            bounds = lp_bounds(graphs, packer.columns, packer.wanted, settings, limits)
            yield from _while_rising(bounds)


def _while_rising(bounds: Iterator[int]) -> Iterator[int]:
    best = idle_rounds = 0
    for bound in bounds:
        yield bound
        idle_rounds = 0 if bound > best else idle_rounds + 1
        best = max(best, bound)
        if idle_rounds >= PATIENCE:
            return


def lp_bounds(
    graphs: Sequence[Graph], plan: Columns, wanted: Flags, settings: Settings, limits: Limits
) -> Iterator[int]:
    """Yield bounds from walks, and then from the arc model. The plan visits all that is wanted."""
    # Most small covers need neither, and they are slow to load.
    from dtop.search.arcs.departures import Departures
    from dtop.search.columns.walk_bound import WalkBound, walk_bound_applies

    if not plan:
        return
    try:
        if walk_bound_applies(graphs, wanted, plan):
            yield from WalkBound(graphs, wanted, plan, backend_named(settings.lp), limits).bounds()
        yield from Departures(tuple(graphs), wanted, limits).bounds()
    except LpFailure as failure:
        failure.warn()
