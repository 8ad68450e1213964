"""Each way of pricing against a list of all routes."""

import gc
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings

import dtop
from dtop._pricing import Labeller
from dtop.search.prices import Prices
from dtop.search.pricing import dssr, labellers, paper, tuning
from dtop.search.pricing._rules import LabelRules
from dtop.search.pricing.exact import ExactPricer
from dtop.search.pricing.heuristics import Heuristics
from dtop.search.pricing.memory import column_rules, elementary_rules
from dtop.search.pricing.networks import Networks
from dtop.search.pricing.paper import PaperPricer
from tests.generators import context_of, generators, random_prices, scattered_problem, small_context
from tests.helping import helper_at
from tests.oracles import legal_worths, worth

MUCH_WORK = 10**12
many = settings(max_examples=max(settings.default.max_examples, 150))


def check_prices(price, worths):
    """Thresholds on both sides of the best worth. Worths are whole, so a half tells them apart."""
    best = max(worths.values(), default=-np.inf)
    for threshold in (max(best, 0) + 0.5, best - 0.5, best - 4.5):
        if threshold > 0:
            routes, ceiling = price(threshold)[:2]
            assert ceiling >= best
            assert all(worths[route] > threshold for route in routes)
            assert bool(routes) == (best > threshold)
            assert routes or ceiling <= threshold


@many
@given(generators)
def test_paper_pricing_under_branching_on_targets_and_connections(rng):
    context = small_context(rng)
    graph = context.instance.graphs[0]
    pricer = PaperPricer(graph, Networks.of(context, context.instance.graphs[0]), context.limits)
    for _ in range(3):
        prices = random_prices(rng, graph.targets, parity=False, connections=True)
        check_prices(lambda t, p=prices: pricer.price(p, t), legal_worths(graph, prices))


def test_paper_pricing_stops_at_500_paths_and_then_claims_no_exact_ceiling():
    points = np.random.default_rng(1).uniform(-3, 3, (25, 2))
    context = context_of(dtop.Problem(points, start=(0, 0), budget=14, turn_radius=0.5), 4)
    pricer = PaperPricer(
        context.instance.graphs[0], Networks.of(context, context.instance.graphs[0]), context.limits
    )
    routes, ceiling = pricer.price(Prices.plain(context.instance.scores), 0)
    assert len(routes) == paper.MAX_PATHS == 500
    assert ceiling == np.inf


@many
@given(generators)
@pytest.mark.parametrize("sweep_growth", [0, 10**3])
def test_exact_pricing_under_cuts_and_pair_branching(sweep_growth, rng):
    context = small_context(rng)
    networks, pricer = (
        Networks.of(context, context.instance.graphs[0]),
        ExactPricer(context, context.instance.graphs[0]),
    )
    prices = random_prices(rng, len(context.instance.scores))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tuning, "SWEEP_GROWTH", sweep_growth)
        # Beams would find most routes before DSSR has to, and old bounds would seldom be reused.
        patch.setattr(dssr.Dssr, "beam", lambda *_: [])
        patch.setattr(tuning, "DRIFT", 0.5)
        patch.setattr(tuning, "NEAR_TARGETS", 0)
        for _ in range(3):
            worths = legal_worths(context.instance.graphs[0], prices)
            check_prices(lambda t, p=prices: pricer.price(networks, p, t, MUCH_WORK), worths)
            prices = replace(
                prices,
                profits=prices.profits + rng.integers(-1, 2, len(prices.profits)),
                allowed=rng.random(len(prices.profits)) < 0.92,
            )


@many
@given(generators)
def test_pricing_of_ng_routes_bounds_every_elementary_route(rng):
    context = small_context(rng)
    graph = context.instance.graphs[0]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(dssr.Dssr, "beam", lambda *_: [])
        patch.setattr(tuning, "NEAR_TARGETS", 0)
        pricer, networks = ExactPricer(context, graph), Networks.of(context, graph)
        ng_sets = pricer.lasting_ng_sets | (rng.random((graph.targets, graph.targets)) < 0.8)
        prices = replace(random_prices(rng, graph.targets), ng_sets=ng_sets)
        best = max(legal_worths(graph, prices).values(), default=-np.inf)
        for threshold in (max(best, 0) + 0.5, max(best - 0.5, 0.5)):
            routes, ceiling, _ = pricer.price(networks, prices, threshold, MUCH_WORK)
            assert ceiling >= best
            assert routes or ceiling <= threshold
            assert (prices.reduced_profits(routes) > threshold).all()
            assert all(column_rules(prices).label_after(route) for route in routes)


@many
@given(generators)
def test_the_list_holds_exactly_the_sets_above_its_threshold(rng):
    context = small_context(rng)
    prices = random_prices(rng, len(context.instance.scores))
    worths = legal_worths(context.instance.graphs[0], prices)
    threshold = max(worths.values(), default=0) - rng.integers(0, 15) - 0.5
    expected = {frozenset(route): w for route, w in worths.items() if w > threshold}
    with pytest.MonkeyPatch.context() as patch:
        # In wide slices, labels do not come in order of length.
        patch.setattr(labellers, "slice_count", lambda *_: rng.choice([2, 3, 30]))
        patch.setattr(tuning, "FIXING_SWEEPS", rng.integers(2, 5))
        narrowed = ExactPricer(context, context.instance.graphs[0]).fix_arcs(
            Networks.of(context, context.instance.graphs[0]), prices, threshold, MUCH_WORK
        )
    listed = {}
    if narrowed is not None:
        # A shorter list first must leave the passes as they were.
        narrowed.list_routes(elementary_rules(prices), threshold + rng.integers(9), MUCH_WORK)
        routes = narrowed.list_routes(elementary_rules(prices), threshold, MUCH_WORK)
        assert all(routes.route(i) in worths for i in range(len(routes)))
        listed = {frozenset(routes.route(i)): w for i, w in enumerate(routes.arrays()[0])}
        assert len(listed) == len(routes)
    assert listed == expected


@many
@given(generators)
def test_narrowed_arcs_keep_the_good_routes_under_other_prices(rng):
    context = small_context(rng)
    count, pricer = len(context.instance.scores), ExactPricer(context, context.instance.graphs[0])
    prices = random_prices(rng, count)
    worths = legal_worths(context.instance.graphs[0], prices)
    threshold = max(worths.values(), default=0) - rng.integers(0, 8) - 0.5
    narrowed = pricer.fix_arcs(
        Networks.of(context, context.instance.graphs[0]), prices, threshold, MUCH_WORK
    )
    kept = [route for route, w in worths.items() if w > threshold]
    assert narrowed is not None or not kept
    if kept:
        later = replace(random_prices(rng, count), allowed=prices.allowed)
        best = max(worth(later, route) for route in kept)
        networks = Networks.after_fixing(narrowed.network, 0)
        assert pricer.price(networks, later, best - 0.5, MUCH_WORK).profit_bound >= best


@given(generators)
def test_heuristics_return_real_routes_at_their_true_worth(rng):
    context = small_context(rng)
    prices = random_prices(rng, len(context.instance.scores))
    worths = legal_worths(context.instance.graphs[0], prices)
    heuristics, networks = (
        Heuristics(context, context.instance.graphs[0]),
        Networks.of(context, context.instance.graphs[0]),
    )
    routes = [r for _ in range(2) for some in heuristics.beams(networks, prices, 0.5) for r in some]
    assert all(worths[route] == claimed > 0.5 for claimed, route in routes)
    assert prices.reduced_profits([route for _, route in routes]).tolist() == [w for w, _ in routes]
    assert routes or (prices.profits[prices.allowed] < 1).all()


def test_giving_up_proves_nothing():
    rng = np.random.default_rng(0)
    context = small_context(rng)
    prices = Prices.plain(context.instance.scores)
    priced = ExactPricer(context, context.instance.graphs[0]).price(
        Networks.of(context, context.instance.graphs[0]), prices, 1e9, max_work=1
    )
    assert not priced.finished
    assert priced.profit_bound == np.inf


@many
@given(generators)
def test_listing_keeps_the_shortest_way_through_each_set(rng):
    """With a profit of 1 each, the best worth by length is the most targets by length."""
    context = small_context(rng, targets=(6, 8), budget=(14, 20))
    graph, network = (
        context.instance.graphs[0],
        Networks.of(context, context.instance.graphs[0]).forward,
    )
    rules = elementary_rules(Prices.plain(np.ones(graph.targets)))
    labeller = Labeller(graph.owner, graph.budget, rng.integers(2, 8), context.limits)
    tables = []
    for enumerating in (False, True):
        labeller.run(network, rules, enumerating=enumerating)
        tables.append(labeller.store.completion_bounds(500, np.inf))
    assert np.array_equal(*tables)


def test_a_helper_changes_nothing_that_a_pass_finds():
    context = context_of(scattered_problem(40, budget=60), 6)
    graph, network = (
        context.instance.graphs[0],
        Networks.of(context, context.instance.graphs[0]).forward,
    )
    prices = random_prices(np.random.default_rng(0), graph.targets)
    remembers = np.zeros((graph.targets, graph.targets), bool)
    remembers[graph.neighbours[:, 1:6], np.arange(len(remembers))[:, None]] = True
    rules = LabelRules(prices, remembers, np.ones_like(prices.members))
    labeller = Labeller(graph.owner, graph.budget, 40, context.limits)

    def run(board):
        labeller.run(network.restricted(prices.allowed), rules, board=board)
        return labeller.store.completion_bounds(2000, np.inf)

    tables = [run(None)]
    with helper_at(context.board) as joined:
        while len(joined) < 5:
            tables.append(run(context.board))
    assert labeller.store.count > 10_000
    assert all(np.array_equal(table, tables[0]) for table in tables)


def long_list():
    """A context, its prices, and a function that lists tens of thousands of routes."""
    context = context_of(scattered_problem(30, budget=85), 2)
    graph, prices = context.instance.graphs[0], Prices.plain(context.instance.scores)
    networks, pricer = Networks.of(context, graph), ExactPricer(context, graph)
    best, _ = max(max(routes) for routes in Heuristics(context, graph).beams(networks, prices, 0))
    narrowed = pricer.fix_arcs(networks, prices, 0.45 * best, MUCH_WORK)
    rules = elementary_rules(prices)
    return context, prices, lambda: narrowed.list_routes(rules, 0.45 * best, MUCH_WORK)


def test_a_list_that_runs_out_of_memory_gives_it_back_whichever_thread_noticed():
    context, _, make_list = long_list()
    limits, routes = context.limits, make_list()
    held = limits.bytes_left
    del routes
    size = limits.bytes_left - held
    limits.charge(limits.bytes_left - size // 2)
    gc.disable()
    try:
        with helper_at(context.board) as joined:
            while len(joined) < 45:
                with suppress(MemoryError):
                    make_list()
                    pytest.fail("half of the memory was enough")
                assert limits.bytes_left > size // 4
    finally:
        gc.enable()


def test_a_helper_changes_nothing_in_a_long_list():
    context, prices, make_list = long_list()
    graph = context.instance.graphs[0]

    def listed():
        routes = make_list()
        worths, masks = routes.arrays()
        for i in range(0, len(routes), 97):
            assert prices.reduced_profits([routes.route(i)]) == worths[i]
            assert graph.length(routes.route(i)) <= graph.budget
        return sorted(zip(masks[:, 0].tolist(), worths.tolist(), strict=True))

    alone = listed()
    assert len(dict(alone)) == len(alone) > 20_000
    with helper_at(context.board) as joined:
        while len(joined) < 9:
            assert listed() == alone
