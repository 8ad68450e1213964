"""The dominance rule on its own, and what discarding by it does to a whole pass."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings

from dtop._pricing import Labeller
from dtop.search.prices import Prices
from dtop.search.pricing._joins import BestRoutes
from dtop.search.pricing._rules import LabelRules
from dtop.search.pricing.networks import Networks
from dtop.search.pricing.paper import detours
from tests.generators import generators, random_prices, small_context

STEPS = 200


def rules_and_labels(rng):
    """Labels at one target. With 140 targets, a state takes several words."""
    count = rng.choice([6, 140])
    prices = random_prices(rng, count)
    used = np.unique([*np.flatnonzero(prices.members.any(axis=1)), *rng.choice(count, 4)])
    remembers = rng.random((count, count)) < rng.choice([0.3, 0.9])
    rules = LabelRules(prices, remembers, rng.random(prices.members.shape) < 0.7)
    labels = []
    for _ in range(25):
        label = rules.label_after([*rng.permutation(used[1:])[: rng.integers(4)], used[0]])
        labels.append((label[0] + rng.integers(20), label[1]))
    return rules, labels, used


@given(generators)
def test_dominance_is_reflexive_and_transitive(rng):
    rules, labels, _ = rules_and_labels(rng)
    beats = np.array([[rules.dominates(a, b) for b in labels] for a in labels])
    assert beats.diagonal().all()
    assert (beats >= (beats[:, :, None] & beats).any(axis=1)).all()


@given(generators)
def test_dominance_is_kept_under_extension(rng):
    rules, labels, used = rules_and_labels(rng)
    for a, b in ((a, b) for a in labels for b in labels if rules.dominates(a, b)):
        for target in rng.choice(used, 4):
            b = rules.label_after([target], b)
            if b is None:
                break
            a = rules.label_after([target], a)
            assert a is not None
            assert a[0] >= b[0]
            assert rules.dominates(a, b)


def test_a_label_that_remembers_more_does_not_dominate():
    prices = Prices.plain(np.ones(130))
    rules = LabelRules(prices, np.ones((130, 130), bool), prices.members)
    # Targets 1 and 65 have the same bit in different words.
    far, near, neither = (rules.label_after(route) for route in ([65, 0], [1, 0], [0]))
    assert not rules.dominates(far, near)
    assert not rules.dominates(far, neither)
    assert rules.dominates((2, neither[1]), far)


def best_walks(graph, prices, remembers, bans_two_cycles):
    """Best worth by length and pose with nothing discarded; walks may repeat forgotten targets."""
    table, first = graph.legs.between, graph.first_pose
    part = [slice(a, b) for a, b in pairwise(first)]
    targets = np.flatnonzero(prices.allowed).tolist()
    legs = {(a, b): table(a, b) for a in targets for b in targets}
    walks = [(None, t, {t}, prices.profits[t], graph.from_start[part[t]]) for t in targets]
    best = np.full((STEPS, len(graph.owner)), -np.inf)
    while walks:
        previous, last, known, worth, lengths = walks.pop()
        if (lengths + graph.to_end[part[last]]).min() > graph.budget:
            continue
        for pose, length in enumerate(lengths, first[last]):
            if length + graph.to_end[pose] <= graph.budget:
                step = int(length * ((STEPS - 1) / graph.budget))
                best[step, pose] = max(best[step, pose], worth)
        for t in targets:
            banned = t == last or (bans_two_cycles and t == previous)
            if not banned and not (t in known and remembers[:, t].any()):
                onward = (lengths[:, None] + legs[last, t]).min(axis=0)
                kept = {u for u in known if remembers[t, u]} | {t}
                walks.append((last, t, kept, worth + prices.profits[t], onward))
    return np.maximum.accumulate(best)


@settings(max_examples=max(settings.default.max_examples, 200))
@given(generators)
@pytest.mark.parametrize("bans_two_cycles", [False, True])
def test_discarding_never_changes_the_best_walk(bans_two_cycles, rng):
    while True:
        context = small_context(rng, targets=(4, 6), budget=(8, 14))
        graph, count = context.instance.graphs[0], len(context.instance.scores)
        # Otherwise there are too many walks to try.
        if (
            np.sort(graph.least_legs_among(np.ones(graph.targets, bool)), axis=1)[:, 1].min()
            > graph.budget / 12
        ):
            break
    prices = random_prices(rng, count, parity=False)
    critical = rng.random(count) < 0.3
    remembers = critical & (rng.random((count, count)) < (1 if bans_two_cycles else 0.7))
    rules = LabelRules(prices, remembers, prices.members, bans_two_cycles)
    networks = Networks.of(context, context.instance.graphs[0])
    table, slices = graph.legs.tabulate(context.limits), rng.choice([1, 5, 40])
    heads, tails = (
        Labeller(graph.owner, graph.budget, slices, context.limits, detours(graph, *way))
        for way in ((table, graph.to_end), (table.T, graph.from_start))
    )
    expected = best_walks(graph, prices, remembers, bans_two_cycles)
    for reach in graph.budget * np.array([1, 0.5, 0.25]):
        heads.run(networks.forward.restricted(prices.allowed), rules, reach=reach, crossing=True)
        tails.run(networks.backward.restricted(prices.allowed), rules, reach=graph.budget - reach)
        best = BestRoutes(-np.inf, heads.store, tails.store, reach).best(1)
        assert (best[0][0] if best else -np.inf) == expected.max()
        assert (
            reach < graph.budget or (heads.store.completion_bounds(STEPS, np.inf) == expected).all()
        )
