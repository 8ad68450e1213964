"""Dominance with time: the rule on its own, and what discarding by it does to a whole pass."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings

from dtop._pricing import Labeller
from dtop.search.pricing import labellers, tuning
from dtop.search.pricing._joins import BestRoutes
from dtop.search.pricing._windows import timing_after, timing_dominates
from dtop.search.pricing.exact import ExactPricer
from dtop.search.pricing.memory import column_rules, elementary_rules, tight_cycles
from dtop.search.pricing.networks import Networks
from tests.generators import context_of, generators, random_prices, small_problem, with_terms
from tests.oracles import worth
from tests.timed_oracle import Way, landing, soonest_landing

LATEST_LAUNCH = 12
many = settings(max_examples=max(settings.default.max_examples, 200))


def random_steps(rng, count, clock=0):
    """Legs with the window at their end. They are whole, so that ties are common."""
    steps = []
    for leg in rng.integers(0, 4, count).tolist():
        clock += leg + rng.integers(3)
        opens = clock + rng.integers(-8, 4)
        steps.append((leg, {"opens": opens, "closes": opens + rng.integers(0, 14)}))
    return steps


def timing_of(steps, timing=None):
    """None if some window is missed."""
    timing = timing or {"duration": 0, "clock": 0, "launch": LATEST_LAUNCH}
    for leg, window in steps:
        timing = timing_after(timing, leg, window)
        if timing["clock"] > window["closes"]:
            return None
    return timing


def landings_by_launch(steps):
    """The steps, flown from each whole launch that keeps their windows."""
    starts = np.cumsum([leg for leg, _ in steps]).tolist()
    way = Way(range(len(steps)), starts, starts[-1])
    windows = [(window["opens"], window["closes"]) for _, window in steps]
    landings = {launch: landing(way, windows, launch) for launch in range(LATEST_LAUNCH + 1)}
    return {launch: end for launch, end in landings.items() if end < math.inf}


def timely_steps(rng, count):
    tried = (random_steps(rng, rng.integers(1, 5)) for _ in range(count))
    return [steps for steps in tried if timing_of(steps)]


@many
@given(generators)
def test_a_timing_says_what_every_launch_would_give(rng):
    steps = random_steps(rng, rng.integers(1, 7))
    landings = landings_by_launch(steps)
    expected = landings and {
        "duration": min(end - launch for launch, end in landings.items()),
        "clock": min(landings.values()),
        "launch": max(landings),
    }
    assert timing_of(steps) == (expected or None)


@given(generators)
def test_dominance_with_time_is_reflexive_and_transitive(rng):
    timings = [timing_of(steps) for steps in timely_steps(rng, 60)]
    beats = np.array([[timing_dominates(a, b) for b in timings] for a in timings])
    assert beats.diagonal().all()
    assert (beats >= (beats[:, :, None] & beats).any(axis=1)).all()


@given(generators)
def test_dominance_with_time_is_kept_under_extension(rng):
    timings = [timing_of(steps) for steps in timely_steps(rng, 30)]
    for a, b in ((a, b) for a in timings for b in timings if timing_dominates(a, b)):
        onward = random_steps(rng, rng.integers(1, 4), b["clock"])
        if later_b := timing_of(onward, b):
            later_a = timing_of(onward, a)
            assert later_a is not None
            assert timing_dominates(later_a, later_b)


@given(generators)
def test_a_dominant_route_goes_on_wherever_the_other_can_on_no_more_battery(rng):
    heads = timely_steps(rng, 20)
    for a, b in ((a, b) for a in heads for b in heads):
        if timing_dominates(timing_of(a), timing_of(b)):
            onward = random_steps(rng, 2, timing_of(b)["clock"])
            ours, theirs = (landings_by_launch(head + onward) for head in (a, b))
            for launch, end in theirs.items():
                assert any(
                    our_end <= end and our_end - our_launch <= end - launch
                    for our_launch, our_end in ours.items()
                )


@pytest.mark.parametrize(("field", "worse"), [("duration", 6), ("clock", 9), ("launch", 2)])
def test_each_part_of_a_timing_counts(field, worse):
    timing = {"duration": 5, "clock": 8, "launch": 3}
    assert timing_dominates(timing, timing | {field: worse})
    assert not timing_dominates(timing | {field: worse}, timing)


def timed_context(rng):
    """With a deadline of one budget, a label's length is its clock. With a later, it is not."""
    while True:
        problem, headings = small_problem(rng, (5, 7), (12, 22))
        problem = with_terms(rng, problem, ["windows"])
        if rng.random() < 0.4:
            problem = replace(problem, deadline=problem.budget / problem.speed)
        context = context_of(problem, min(headings, 2))
        if context and context.instance.reachable.sum() >= 4 and context.instance.is_timed:
            return context


def timely_routes(graph, allowed):
    """Every route that keeps the graph's windows on some poses, with nothing discarded."""
    limits = graph.windows.by_pose, graph.windows.deadline, graph.budget
    poses = [range(*ends) for ends in pairwise(graph.first_pose)]
    routes, ways = set(), [((), Way((), (), 0.0))]
    while ways:
        route, way = ways.pop()
        for target in set(np.flatnonzero(allowed).tolist()) - set(route):
            legs = graph.from_start[poses[target]]
            if route:
                legs = graph.legs.between(route[-1], target)[way.targets[-1] - poses[route[-1]][0]]
            for pose, leg in zip(poses[target], way.seconds + legs, strict=True):
                longer = Way((*way.targets, pose), (*way.starts, leg), leg)
                whole = longer._replace(seconds=leg + graph.to_end[pose])
                if soonest_landing(whole, *limits, slack=1) < math.inf:
                    routes.add((*route, target))
                    ways.append(((*route, target), longer))
    return routes


@many
@given(generators)
def test_discarding_by_time_never_changes_the_best_route(rng):
    context = timed_context(rng)
    graph = context.instance.graphs[0]
    prices = random_prices(rng, graph.targets)
    worths = {route: worth(prices, route) for route in timely_routes(graph, prices.allowed)}
    rules, networks = elementary_rules(prices), Networks.of(context, graph)
    slices = rng.choice([1, 5, 40])
    heads, tails = (Labeller(graph.owner, graph.budget, slices, context.limits) for _ in range(2))
    ways = [networks.forward, networks.backward][:: rng.choice([1, -1])]
    for reach in graph.budget * np.array([1, 0.5, 0.25]):
        heads.run(ways[0].restricted(prices.allowed), rules, reach=reach, crossing=True)
        tails.run(ways[1].restricted(prices.allowed), rules, reach=graph.budget - reach)
        best = BestRoutes(-np.inf, heads.store, tails.store, reach).best(1)
        assert (best[0][0] if best else None) == max(worths.values(), default=None)
        assert all(route[:: -1 if ways[0].backward else 1] in worths for _, route in best)


@many
@given(generators)
def test_a_column_that_comes_back_to_a_target_pays_its_cuts(rng):
    context = timed_context(rng)
    graph = context.instance.graphs[0]
    prices = replace(random_prices(rng, graph.targets), ng_sets=tight_cycles(graph, context.limits))
    labeller = Labeller(graph.owner, graph.budget, 20, context.limits)
    network = Networks.of(context, graph).forward.restricted(prices.allowed)
    labeller.run(network, column_rules(prices))
    for profit, route in BestRoutes(-np.inf, labeller.store).best(50):
        assert profit == prices.reduced_profits([route])[0]


@many
@given(generators)
def test_a_list_holds_exactly_the_timely_sets_above_its_threshold(rng):
    context = timed_context(rng)
    graph = context.instance.graphs[0]
    prices = random_prices(rng, graph.targets)
    worths = {route: worth(prices, route) for route in timely_routes(graph, prices.allowed)}
    threshold = max(worths.values(), default=0) - rng.integers(0, 15) - 0.5
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(labellers, "slice_count", lambda *_: rng.choice([2, 3, 30]))
        patch.setattr(tuning, "FIXING_SWEEPS", rng.integers(2, 5))
        networks = Networks.of(context, graph)
        narrowed = ExactPricer(context, graph).fix_arcs(networks, prices, threshold, 10**12)
    listed = []
    if narrowed is not None:
        routes = narrowed.list_routes(elementary_rules(prices), threshold, 10**12)
        listed = [routes.route(i) for i in range(len(routes))]
    assert set(listed) <= worths.keys()
    assert set(map(frozenset, listed)) == {frozenset(r) for r, w in worths.items() if w > threshold}
