"""The search for a tidy plan, on any grouping of any targets, against brute force."""

import math
from itertools import pairwise, permutations

import numpy as np

from dtop.search.local._untidiness import Untidiness
from dtop.search.local.grouping import Grouping, TidyPrices
from dtop.search.local.tidying import tidied
from tests.generators import small_context


def random_grouping(rng, count):
    successors = np.full(count, -1, np.intc)
    for piece, successor in pairwise(rng.permutation(count)):
        successors[piece] = successor if rng.random() < 0.4 else -1
    pairs = [(target, rng.integers(target)) for target in range(1, count) if rng.random() < 0.7]
    fields, prices = rng.integers(-1, 3, count, np.intc), TidyPrices(*rng.uniform(0.1, 3, 4))
    return Grouping(fields, successors, np.array(pairs, np.intc).reshape(-1, 2), prices)


def found_and_least_cost(rng):
    """Both are infinite if no plan fits. It takes some of the targets, and up to three routes."""
    context = small_context(rng)
    graph, routes = context.instance.graphs[0], int(rng.integers(1, 4))
    grouping = random_grouping(rng, graph.targets)
    targets, price = (
        rng.permutation(graph.targets)[: rng.integers(1, 6)].tolist(),
        Untidiness(grouping).price,
    )

    def cost(plan):
        lengths = [graph.length(visits) for visits in plan if visits]
        fits = max(lengths) <= graph.safe_budget
        return sum(lengths) + sum(map(price, plan)) if fits else math.inf

    def cut_up(order):
        """Each None stands between two routes."""
        cuts = [-1, *(i for i, target in enumerate(order) if target is None), len(order)]
        return [order[first + 1 : last] for first, last in pairwise(cuts)]

    least = min(cost(cut_up(order)) for order in set(permutations(targets + [None] * (routes - 1))))
    start = [()] * (routes - 1) + [tuple(targets)]
    plan = tidied([graph] * routes, grouping, start, 1e7, 0, context.limits)
    assert plan == [] or sorted(target for visits in plan for target in visits) == sorted(targets)
    return cost(plan) if plan else math.inf, least


def test_it_finds_the_cheapest_plan():
    rngs = map(np.random.default_rng, [*range(60), 677])  # The last needs much of the work.
    found, least = np.transpose([found_and_least_cost(rng) for rng in rngs])
    assert (np.isfinite(found) == np.isfinite(least)).all()
    assert 30 < np.isfinite(least).sum() < len(least)
    assert np.allclose(found, least)
