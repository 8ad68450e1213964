"""Plans from fractional solutions."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment

from dtop.search.graph import Column, Instance, Plan, Visits


def pack(instance: Instance, routes: Sequence[Column]) -> Plan:
    """Take the first route, then each time the one that adds most, less the targets taken."""
    gains = (instance.scores + instance.required * (1 + instance.scores.sum())).tolist()
    grounded = [graph.vehicles for graph in instance.graphs]
    plan = list(routes[:1])
    while plan and len(plan) < len(instance.kinds):
        taken = set(plan[-1].visits)
        grounded[plan[-1].kind] -= 1
        shortened = (
            Column(kind, tuple(t for t in visits if t not in taken))
            for kind, visits in routes
            if grounded[kind]
        )
        routes = [route for route in shortened if route.visits]
        if not routes:
            break
        plan.append(max(routes, key=lambda route: sum(gains[t] for t in route.visits)))
    return plan


def assign(instance: Instance, routes: Sequence[Column]) -> Plan:
    """Match the first routes that share no target with vehicles that can fly them.

    A solution whose sets of targets are whole may still split a set between kinds of vehicle.
    Those flows are a fractional matching, so a whole one exists, and no branch is needed.
    """
    if len(instance.graphs) == 1:
        return []
    orders: dict[frozenset[int], dict[int, Visits]] = {}
    for kind, visits in routes:
        targets = frozenset(visits)
        if targets in orders or all(map(targets.isdisjoint, orders)):
            orders.setdefault(targets, {})[kind] = visits
    options = list(orders.values())
    able = np.array([[kind in option for kind in instance.kinds] for option in options], float)
    matched = zip(*linear_sum_assignment(-able.reshape(-1, len(instance.kinds))), strict=True)
    kinds = instance.kinds
    return [Column(kinds[v], options[i][kinds[v]]) for i, v in matched if able[i, v]]
