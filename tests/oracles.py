"""Slow, plain answers to compare with. They share no code with the search."""

import math
from functools import cache, lru_cache
from itertools import combinations, pairwise

import numpy as np

import dtop


def route_lengths(problem, headings):
    """The least length of each set of targets, as a bit mask, that fits the budget."""
    count = len(problem.targets)
    angles = [math.tau * i / headings for i in range(headings)]
    points = [*problem.targets, problem.start, problem.end]
    poses = np.array([[(x, y, angle) for angle in angles] for x, y in points])
    legs = dtop.dubins_length(poses[:, None, :, None], poses[None, :, None, :], problem.turn_radius)
    budget = problem.budget * (1 + 5e-10)
    layer = {(1 << t, t): legs[count, t].min(axis=0) for t in range(count)}
    best = {}
    while layer:
        longer = {}
        for (mask, last), lengths in layer.items():
            if lengths.min() > budget:
                continue
            whole = (lengths + legs[last, count + 1].min(axis=1)).min()
            if whole <= budget:
                best[mask] = min(whole, best.get(mask, math.inf))
            for target in range(count):
                if not mask >> target & 1:
                    key = (mask | 1 << target, target)
                    onward = (lengths[:, None] + legs[last, target]).min(axis=0)
                    longer[key] = np.minimum(onward, longer.get(key, math.inf))
        layer = longer
    return best


def best_score(problem, headings):
    masks = list(route_lengths(problem, headings))
    covered = {0}
    for _ in range(min(problem.vehicles, len(problem.targets))):
        covered |= {done | mask for done in covered for mask in masks if not done & mask}
    return max(
        math.fsum(score for t, score in enumerate(problem.scores) if mask >> t & 1)
        for mask in covered
    )


@lru_cache(maxsize=1)
def graph_routes(graph):
    """Every order of distinct targets that fits the budget."""
    first = graph.first_pose
    part = [slice(a, b) for a, b in pairwise(first)]
    legs = cache(graph.legs.between)
    found = []
    open_routes = [((t,), graph.from_start[poses]) for t, poses in enumerate(part)]
    while open_routes:
        route, lengths = open_routes.pop()
        whole = (lengths + graph.to_end[part[route[-1]]]).min()
        if whole > 1.001 * graph.budget:
            continue
        if whole <= graph.budget:
            found.append(route)
        open_routes += [
            ((*route, t), (lengths[:, None] + legs(route[-1], t)).min(axis=0))
            for t in range(len(part))
            if t not in route
        ]
    return found


def worth(prices, route):
    total = sum(prices.profits[t] for t in route)
    for row, weight in enumerate(prices.weights):
        total += weight * (sum(int(prices.members[t, row]) for t in route) // 2)
    if prices.connections is not None:
        total += sum(prices.connections[leg] for leg in pairwise(route))
    return total


def legal_worths(graph, prices):
    """The worth of each route that keeps to the allowed targets and connections."""
    return {
        route: worth(prices, route)
        for route in graph_routes(graph)
        if all(prices.allowed[t] for t in route)
        and (prices.connectable is None or all(prices.connectable[leg] for leg in pairwise(route)))
    }


def plans(routes, vehicles):
    """Every choice of routes that share no target."""
    for size in range(vehicles + 1):
        for plan in combinations(routes, size):
            if len({t for route in plan for t in route}) == sum(map(len, plan)):
                yield plan
