"""A solution of the restricted master."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np

from dtop.base import tolerances
from dtop.base.arrays import Floats
from dtop.search.graph import Column, Visits


@dataclass(frozen=True, eq=False)
class MasterSolution:
    """A fractional solution of the restricted master.

    Its value bounds nothing, since better columns may be missing.
    """

    value: float
    routes: list[Column]  # those in use, most used first
    flows: Floats  # by route
    visits: Floats  # by route and target: 1 for a visit
    duals: Floats  # each vehicle type's, each target's, then each added row's
    shortfall: float  # the artificial variable; above 0 if the routes break some branch's row
    # The routes in use that repeat a target. If there are any, the others are only a rounding.
    cyclic: Sequence[Column] = ()

    @cached_property
    def pair_flows(self) -> Floats:
        """Return, by two targets, the flow that visits both. The diagonal is the flow into each."""
        flow = np.zeros((self.visits.shape[1], self.visits.shape[1]))
        for route, share in zip(self.routes, self.flows, strict=True):
            flow[np.ix_(route.visits, route.visits)] += share
        return flow


def visit_matrix(routes: Sequence[Visits], targets: int) -> Floats:
    """Return a matrix by route and target, with the number of visits."""
    visits = np.zeros((len(routes), targets))
    owners = np.repeat(np.arange(len(routes)), [len(route) for route in routes])
    np.add.at(visits, (owners, np.fromiter(chain.from_iterable(routes), np.intp, len(owners))), 1.0)
    return visits


def remove_excess_visits(
    flows: Mapping[Column, float], excesses: Mapping[int, float]
) -> dict[Column, float]:
    """Return the flows with the LP's DOI columns applied, the most used route first.

    `excesses` says, by target, how much flow is to lose its visit. That flow moves to the same
    route without the target, and is taken from the least used routes first.
    """
    flows = dict(flows)
    for target, excess in excesses.items():
        for route in sorted((r for r in flows if target in r.visits), key=flows.__getitem__):
            moved = min(flows[route], excess)
            shorter = route.without([target])
            flows[shorter] = flows.get(shorter, 0) + moved
            flows[route] -= moved
            excess -= moved
        least = tolerances.LP_FEASIBILITY
        flows = {route: flow for route, flow in flows.items() if route.visits and flow > least}
    return dict(sorted(flows.items(), key=lambda item: -item[1]))
