"""A graph in which each stop costs some length more, which stands for another resource."""

from dataclasses import replace

import numpy as np

from dtop.base import tolerances
from dtop.base.arrays import Floats
from dtop.graphs._charged_legs import ChargedLeastLegs, ChargedLegs
from dtop.search.graph import Graph


def charged(graph: Graph, charges: Floats, allowance: float) -> Graph:
    """Return the graph with these charges, by stop, and with its budgets longer by the allowance.

    It is for local search alone, and measures no leg anew. The graph must be metric.
    """
    budget = graph.budget + allowance
    grain, too_long = tolerances.length_grain(budget), 2 * budget
    halves = np.rint(charges / 2 / grain) * grain
    from_start, to_end = (
        np.where(legs > graph.budget, too_long, legs + halves[graph.owner])
        for legs in (graph.from_start, graph.to_end)
    )
    return replace(
        graph,
        budget=budget,
        safe_budget=graph.safe_budget + allowance,
        from_start=from_start,
        to_end=to_end,
        legs=ChargedLegs(graph.legs, halves, graph.budget, too_long),
        least_legs=ChargedLeastLegs(graph.least_legs, halves, graph.budget, too_long),
        own_lengths=graph.own_lengths + 2 * halves,
        least_from_start=from_start,
        least_to_end=to_end,
    )
