"""Plans from fractional solutions."""

from collections.abc import Sequence

from dtop.graph import Graph, Visits


def pack(graph: Graph, routes: Sequence[Visits]) -> list[Visits]:
    """Take the first route, then each time the one that adds most, less the targets taken."""
    scores = graph.scores.tolist()
    plan = list(routes[:1])
    while plan and len(plan) < graph.vehicles:
        taken = set(plan[-1])
        shortened = (tuple(t for t in route if t not in taken) for route in routes)
        routes = [route for route in shortened if route]
        if not routes:
            break
        plan.append(max(routes, key=lambda route: sum(scores[t] for t in route)))
    return plan
