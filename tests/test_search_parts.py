"""The parts of the search, each against its own contract."""

import threading
from collections import Counter
from dataclasses import replace
from itertools import combinations, pairwise, product
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dtop
from dtop.geometry.stops import Stops
from dtop.search.bounds import knapsack_bound
from dtop.search.columns import branching
from dtop.search.columns._packing import Catalogue, Packer
from dtop.search.columns.auto import AutoWorker
from dtop.search.columns.cuts import LEAST_VIOLATION, separate
from dtop.search.columns.master import Master
from dtop.search.columns.rounding import pack
from dtop.search.columns.stabilisation import central_duals
from dtop.search.fork_join import ForkJoin
from dtop.search.graph import Column, visited
from dtop.search.local._local_search import LocalSearch
from dtop.search.lp import solve_with_cvxopt, solve_with_scipy
from dtop.search.node import Node
from dtop.search.prices import Prices
from dtop.search.pricing.networks import Networks
from dtop.search.rows import Counts, Row
from dtop.search.steps import common_step
from tests.generators import (
    OPTIONS,
    context_of,
    generators,
    limits,
    small_context,
    small_problem,
    tangled_problem,
    with_options,
)
from tests.oracles import best_score, graph_routes, plans, worth


def distinct_routes(graph):
    return list({frozenset(route): route for route in graph_routes(graph)}.values())


def columns(routes):
    return [Column(0, route) for route in routes]


def full_master(rng, rows=(), ordered=False):
    problem, headings = tangled_problem(rng)
    context = context_of(replace(problem, budget=min(problem.budget, 11)), headings)
    master = Master(context, rows, ordered=ordered)
    return context, master, master.add_routes(columns(distinct_routes(context.instance.graphs[0])))


def activity(row, route):
    visits = len(set(row.targets) & set(route))
    if row.counts is Counts.CONNECTION:
        return int(row.targets in pairwise(route))
    return visits // 2 if row.counts is Counts.PAIRS else visits


def obeys(decision, plan):
    return (
        all(
            row.sign * (sum(activity(row, r) for r in plan) - row.limit) <= 0
            for row in decision.rows
        )
        and all(decision.skipped.isdisjoint(route) for route in plan)
        and all(decision.unconnected.isdisjoint(pairwise(route)) for route in plan)
    )


def some_rows(rng):
    """One of each kind, on the first four targets."""
    a, b, c, d = rng.permutation(4).tolist()
    rows = [
        branching.must_visit(a),
        Row(Counts.VISITS, (a, b, c, d), 3, at_least=bool(rng.integers(2))),
        branching.on_pair((b, c))[rng.integers(2)].rows[0],
        Row(Counts.PAIRS, (a, c, d), 1, is_cut=True),
    ]
    return [row for row in rows if rng.random() < 0.6]


@pytest.mark.parametrize(
    "branches",
    [
        branching.on_target(1),
        branching.on_pair((0, 2)),
        branching.on_count((0, 1, 2, 3), 2.4),
        branching.on_connection((0, 1), []),
        branching.on_connection((0, 1), [branching.must_visit(1)]),
    ],
)
def test_every_plan_falls_in_exactly_one_branch(branches):
    sets = [route for size in (1, 2, 3) for route in combinations(range(4), size)]
    for plan in plans(list({*sets, *(route[::-1] for route in sets)}), 2):
        assert sum(obeys(branch, plan) for branch in branches) == 1


@given(generators)
def test_prices_agree_with_reduced_profits(rng):
    rows = [*some_rows(rng), Row(Counts.CONNECTION, (0, 1), 1, at_least=True)]
    context, master, _ = full_master(rng, rows, ordered=True)
    duals = rng.uniform(0, 500, len(master.limits))
    prices = master.prices(duals, np.ones(len(context.instance.scores), bool))
    worths = np.array([worth(prices, route.visits) for route in master.routes])
    assert worths - duals[0] == pytest.approx(master.reduced_profits(duals), abs=1e-8)


@pytest.mark.parametrize("penalty", [1e9, 1e13])
def test_rounding_in_huge_duals_never_lowers_a_bound(penalty):
    """The route earns what the required target's row takes off, so the bound is its score."""
    rng = np.random.default_rng(0)
    context = context_of(dtop.Problem([(1, 0)], [0.7], start=(0, 0), budget=9, turn_radius=0), 1)
    master = Master(context, [branching.must_visit(0)], ordered=False)
    (exact,) = context.instance.scores
    for _ in range(200):
        duals = np.array([0, *penalty * np.sort(rng.uniform(0.1, 1, 2))])
        prices = master.prices(duals, context.instance.reachable)
        bound = master.proof(duals, prices, prices.profits).bound
        assert exact <= bound < exact + 1e-13 * penalty


@given(generators)
def test_skips_change_neither_the_value_nor_what_the_rows_allow(rng):
    rows, state = some_rows(rng), rng.bit_generator.state
    solutions = []
    for ordered in (True, False):
        rng.bit_generator.state = state
        context, master, chosen = full_master(rng, rows, ordered)
        solutions.append(master.solve(chosen))
    assert solutions[0].value == pytest.approx(solutions[1].value)
    # With only the longest routes, the LP has to skip.
    longest = chosen[np.argsort([-len(route.visits) for route in master.routes])[:12]]
    pairs = [master.routes[i].visits[:2] for i in longest[:2] if len(master.routes[i].visits) > 1]
    master.add_rows([branching.on_pair(pair)[0].rows[0] for pair in pairs])
    solution = master.solve(longest)
    assert (solution.flows @ solution.visits <= 1 + 1e-7).all()
    scores = solution.flows @ solution.visits @ context.instance.scores
    assert scores - master.penalty * solution.shortfall == pytest.approx(solution.value, abs=1e-4)
    for row in master.rows:
        total = solution.flows @ [activity(row, route.visits) for route in solution.routes]
        assert row.sign * (total - row.limit) <= 1e-7 + solution.shortfall * row.limit


@given(generators)
def test_back_ends_agree_and_give_optimal_duals(rng):
    _, master, chosen = full_master(rng, some_rows(rng))
    objective, matrix, rows, _ = master.program(chosen)
    values = []
    for backend in (solve_with_scipy, solve_with_cvxopt):
        primal, duals = backend(objective, matrix.T, master.limits[rows], np.inf)
        assert (matrix @ duals >= objective - 1e-5).all()
        values += [objective @ primal, duals @ master.limits[rows]]
    assert values == pytest.approx([values[0]] * 4)


@given(generators)
def test_central_duals_are_near_the_optimum(rng):
    _, master, chosen = full_master(rng, some_rows(rng))
    solution, spread = master.solve(chosen), 5.0
    duals, _ = central_duals(master, solution.duals, spread, limits())
    bound = master.dual_value(duals) + master.limits[0] * master.best_worths(duals)[0]
    assert (duals >= 0).all()
    assert solution.shortfall > 0 or solution.value - 1e-6 <= bound <= solution.value + 20 * spread


def test_cuts_are_violated_and_none_is_missed():
    separated = 0
    for seed in range(40):
        context, master, chosen = full_master(np.random.default_rng(seed))
        solution = master.solve(chosen)
        flows = {
            triple: solution.flows @ (solution.visits[:, triple].sum(axis=1) // 2)
            for triple in combinations(range(len(context.instance.scores)), 3)
        }
        found = [flows[cut.targets] for cut in separate(solution, context.limits)]
        assert all(flow > 1 + LEAST_VIOLATION for flow in found)
        assert max(found, default=1) == pytest.approx(max(*flows.values(), 1), abs=LEAST_VIOLATION)
        separated += bool(found)
    assert separated >= 3


@given(generators, st.sampled_from([8, 100, 200]))
def test_the_packer_finds_the_best_plan(rng, bits):
    targets = rng.choice(bits, 8, replace=False)
    vehicles = rng.integers(1, 3, rng.integers(1, 4)) + np.array([rng.integers(2)])
    sets = {
        tuple(sorted(rng.choice(targets, rng.integers(1, 5), replace=False))) for _ in range(12)
    }
    routes = [Column(int(rng.integers(len(vehicles))), visits) for visits in sorted(sets)]
    scores, duals = rng.integers(1, 20, bits) * 1.0, np.zeros(bits)
    duals[targets] = rng.integers(0, rng.choice([12, 40]), 8)
    required = set(routes[0].visits[: rng.integers(2)])
    worths = {route: (scores - duals)[list(route.visits)].sum() for route in routes}
    ceilings = np.zeros(len(vehicles))
    np.maximum.at(ceilings, [route.kind for route in routes], list(worths.values()))
    losses = {route: ceilings[route.kind] - worths[route] for route in routes}
    routes.sort(key=losses.get)
    masks = np.zeros((len(routes), (bits + 63) // 64), np.uint64)
    for i, route in enumerate(routes):
        for target in route.visits:
            masks[i, target // 64] |= np.uint64(1 << int(target % 64))

    def score(plan):
        visits, flying = visited(plan), np.bincount([r.kind for r in plan], minlength=len(vehicles))
        legal = len(visits) == len(set(visits)) and required <= set(visits)
        return scores[visits].sum() if legal and (flying <= vehicles).all() else -1

    by_visits = {route.visits: route for route in routes}
    best = max(score([by_visits[v] for v in plan]) for plan in plans(sets, min(vehicles.sum(), 8)))
    kinds = np.array([route.kind for route in routes], np.intc)
    catalogue = Catalogue(masks, np.array(sorted(losses.values())), kinds, scores, limits())
    settings = {"ceilings": ceilings, "bound": duals.sum() + vehicles @ ceilings, "step": 0.9}
    duals[list(required)] = np.inf
    for cutoff, parts in product((0.5, best - 0.5), (1, 2)):
        found = []
        for part in range(parts):
            packer = Packer(catalogue, duals)
            share = {"part": part, "parts": parts, "max_work": 10**9}
            packer.search(vehicles.tolist(), cutoff=cutoff, to_beat=0, **share, **settings)
            found += [score([routes[i] for i in packer.best])] if packer.best else []
        assert min(found) > 0
        assert max(found) == best


@given(generators)
def test_the_knapsack_bound_holds(rng):
    problem, headings = small_problem(rng, targets=(4, 7), budget=(5, 12))
    problem = with_options(rng, problem, [option for option in OPTIONS[:-1] if rng.random() < 0.4])
    context, best = context_of(problem, headings), best_score(problem, headings)
    if context is not None and best:
        scale = context.instance.top_score / Stops(problem).scores[context.instance.reachable].max()
        bound = knapsack_bound(context.instance) / scale
        assert best - 1e-9 <= bound <= problem.scores.sum() + 1e-9


@given(generators)
def test_local_search_and_rounding_give_plans(rng):
    context = None
    while context is None:
        problem, headings = small_problem(rng, targets=(4, 7))
        context = context_of(with_options(rng, problem, ["fleet"][: rng.integers(2)]), headings)
    instance = context.instance
    routes = [Column(k, r) for k, graph in enumerate(instance.graphs) for r in graph_routes(graph)]
    graphs = [instance.graphs[kind] for kind in instance.kinds]
    search = LocalSearch(graphs, rng.integers(1000), context.limits)
    search.set_prices(Prices.plain(instance.scores))
    search.load([])
    search.anneal(200_000, 2000, 10)
    found = instance.plan_of(search.best_routes)
    assert search.best_worth == pytest.approx(instance.score(found))
    for plan in (found, pack(instance, [routes[i] for i in rng.permutation(len(routes))])):
        assert Counter() < Counter(route.kind for route in plan) <= Counter(instance.kinds)
        assert set(plan) <= set(routes)
        assert len(visited(plan)) == len(set(visited(plan)))


def test_sets_that_are_split_between_kinds_are_matched(problem):
    fleet = [dtop.Vehicle(budget=15), dtop.Vehicle(budget=16)]
    context = context_of(replace(problem, vehicles=fleet), 4)
    split = [Column(0, (0, 1)), Column(0, (2,)), Column(1, (1, 0))]
    AutoWorker(context, None, 0, np.inf).round(SimpleNamespace(routes=split))
    assert sorted(context.incumbent.routes) == [Column(0, (2,)), Column(1, (1, 0))]


@pytest.mark.parametrize(
    ("scores", "step"),
    [
        ([10, 25, 15], 5),
        ([0.1, 0.25, 0.7], 0.05),
        ([1 / 3, 2 / 3, 1], 1 / 3),
        ([3e-300, 9e-300], 3e-300),
        ([123456789, 987654321], 9),
        ([10**9, 10**9 + 1], 1),
        ([1234567.89, 7654321.01], 0.01),
        ([1234567.89 + 0.07, 7654321.04], 0.04),
        ([1, 2**0.5], 0),
        ([1e-300, 1e300], 0),
    ],
)
def test_common_step(scores, step):
    assert common_step(np.array(scores, float)) == pytest.approx(step, rel=1e-12, abs=0)


def test_a_cent_counts_beside_millions():
    """The two differ by under one part in a billion, and a route fits one of them."""
    problem = dtop.Problem(
        [(0, 1), (3, 0), (-3, 0)],
        [1234567.89, 76543210.01, 76543210.02],
        start=(0, 0),
        budget=7.5,
        turn_radius=0,
    )
    incumbent = context_of(problem, 1).incumbent
    poorer, richer = ([Column(0, (1, stop))] for stop in (2, 0))
    assert incumbent.offer(poorer)
    next_score = incumbent.next_score
    assert incumbent.offer(richer)
    assert next_score <= incumbent.score


def test_a_bound_a_hair_under_zero_is_no_proof_of_infeasibility(problem):
    incumbent = context_of(replace(problem, required=[0]), 4).incumbent
    assert incumbent.round_down(-1e-12) == 0
    assert incumbent.round_down(-1e9) == incumbent.score < 0


def test_fork_join_shares_a_job_and_passes_on_its_error():
    fork_join, posted, taken = ForkJoin(), threading.Event(), threading.Event()
    assert fork_join.both(lambda: 1, lambda: 2) == (1, 2)
    assert not fork_join.help()

    def fail():
        taken.set()
        raise KeyError(threading.current_thread().name)

    helper = threading.Thread(target=lambda: posted.wait() and fork_join.help(), name="helper")
    helper.start()
    with pytest.raises(KeyError, match="helper"):
        fork_join.both(lambda: (posted.set(), taken.wait()), fail)
    helper.join()


def test_a_bound_proven_on_fewer_arcs_says_nothing_of_the_plans_that_needed_the_rest():
    """With a gap, arcs are ruled out for a cutoff above the incumbent."""
    context = small_context(np.random.default_rng(0))
    complete = Networks.of(context, context.instance.graphs[0])
    node = Node(100, 100, networks=(complete, Networks.narrowed(complete.forward, holds_from=90)))
    node.lower_bound_to(95)
    assert node.bound == 95
    node.lower_bound_to(50)
    assert 89.999 < node.bound < 90
