"""From a solution of the arc model to routes."""

import numpy as np

from dtop.search.arcs.solution import Solution
from dtop.search.graph import Column, Plan


def whole_routes(solution: Solution) -> Plan:
    """Of a whole solution with no subtour. Each may be too long, or the wrong way round."""
    depot, links = solution.network.targets, solution.links
    beside: list[list[int]] = [[] for _ in range(depot + 1)]
    for one, other, flow in zip(*(column.tolist() for column in links), strict=True):
        beside[one] += [other] * round(flow)
        beside[other] += [one] * round(flow)
    kinds, routes = np.argmax(solution.site_visits, axis=0).tolist(), []
    while beside[depot]:
        visits, last, stop = [], depot, beside[depot].pop()
        while stop != depot:
            visits.append(stop)
            beside[stop].remove(last)
            last, stop = stop, beside[stop].pop()
        beside[depot].remove(last)
        routes.append(Column(kinds[visits[0]], tuple(visits)))
    return routes
