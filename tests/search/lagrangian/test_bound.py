"""The Lagrangian bound against brute force, with so few neighbours that the hub matters."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dtop
from dtop.search.arcs.network import ArcNetwork
from dtop.search.lagrangian import relaxation, tuning
from dtop.search.lagrangian._choices import BestArcs
from dtop.search.lagrangian._exit_cuts import ExitCuts
from dtop.search.lagrangian.near_network import NearNetwork
from dtop.search.lagrangian.search import LagrangianSearch
from tests.generators import (
    OPTIONS,
    TERMS,
    context_of,
    generators,
    limits,
    scattered_problem,
    small_problem,
    winding_problem,
    with_distances,
    with_lines,
    with_options,
    with_terms,
)
from tests.oracles import graph_routes
from tests.proofs import arcs_alone, as_if_large, assert_proves, few, fewer


def best_in_graphs(instance):
    """The best score that the vehicles can share out, or None."""
    reached = {frozenset()}
    for graph in instance.vehicle_graphs:
        sets = {frozenset(route) for route in graph_routes(graph)}
        reached |= {done | more for done in reached for more in sets if not done & more}
    required = set(np.flatnonzero(instance.required).tolist())
    return max((instance.scores[list(s)].sum() for s in reached if required <= s), default=None)


def least_bound(context, neighbours):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tuning, "NEIGHBOURS", neighbours)
        patch.setattr(relaxation, "knapsack_bound", lambda instance: 2 * instance.scores.sum())
        search = LagrangianSearch(context, lambda guide: None)
        while not search.has_ended:
            search.step()
    return search.bound


def context_with(rng, options):
    context = context_of(with_options(rng, small_problem(rng, (4, 6))[0], options), 4)
    return context if context and len(context.instance.scores) > 1 else None


@few
@given(generators, st.sampled_from([1, 2, 9]))
@pytest.mark.parametrize("option", [*OPTIONS, "several"])
def test_no_plan_passes_the_bound(option, rng, neighbours):
    options = [name for name in OPTIONS if rng.random() < 0.4] if option == "several" else [option]
    if (context := context_with(rng, options)) and (best := best_in_graphs(context.instance)):
        assert least_bound(context, neighbours) >= best


@few
@given(generators, st.sampled_from([1, 2, 9]))
@pytest.mark.parametrize("change", [with_lines, with_distances, "sensors", "groups"])
def test_no_plan_of_another_kind_passes_the_bound(change, rng, neighbours):
    problem = small_problem(rng, (4, 6))[0]
    problem = with_terms(rng, problem, [change]) if change in TERMS else change(rng, problem)
    context = context_of(problem, 4)
    if context and len(context.instance.scores) > 1 and (best := best_in_graphs(context.instance)):
        assert least_bound(context, neighbours) >= best


@fewer
@given(generators, st.sampled_from([1, 2, 9]))
def test_any_prices_give_a_bound(rng, neighbours):
    if (context := context_with(rng, [])) and (best := best_in_graphs(context.instance)):
        near = NearNetwork.of(ArcNetwork(context.instance), neighbours, limits())
        choices = BestArcs(near, ExitCuts(), rng.uniform(0, 2) * best, limits())
        potentials = np.asarray(choices.potentials)
        potentials[:] = rng.normal(0, rng.choice([0.01, 0.3]) * best, len(potentials))
        assert choices.choose(1e-9) >= best


def sum_of_best_arcs(graph, scores, potentials, rate, cuts):
    """What the prices prove, from every arc and with no hub."""
    at_poses, depot = potentials[:-1], potentials[-1]
    legs = np.column_stack([graph.legs.tabulate(limits()), graph.to_end]) / graph.budget
    profits = (scores[graph.owner] + at_poses)[:, None] - potentials - rate * legs
    profits[:, :-1][graph.owner[:, None] == graph.owner] = -np.inf
    for targets, anchor, price in cuts:
        inside = np.isin(graph.owner, targets)
        profits[graph.owner == anchor] -= price
        profits[np.ix_(inside, np.append(~inside, True))] += price
    departure = (depot - at_poses + rate * (1 - graph.from_start / graph.budget)).max()
    visits = -graph.least_by_target(-profits.max(axis=1))
    return visits.clip(0).sum() + graph.vehicles * max(departure, 0)


@pytest.mark.parametrize("neighbours", [3, 47])
@pytest.mark.parametrize("seed", range(3))
def test_the_bound_has_every_arc_and_every_cut(seed, neighbours):
    """It is exact if all are neighbours. Potentials far down make far arcs the best."""
    instance = context_of(scattered_problem(40, seed=seed, budget=70), 4).instance
    near = NearNetwork.of(ArcNetwork(instance), neighbours, limits())
    soft = relaxation.SoftRelaxation(near, limits())
    for heat in np.geomspace(0.2, 0.03, 15):
        soft.run_round(heat, 15, 12)
    choices, cuts = soft._choices, soft.cuts.priced()
    assert cuts
    potentials = np.asarray(choices.potentials)
    for shift in (0, 30 * instance.mean_score):
        potentials[:4] -= shift
        bound = choices.choose(1e-9)
        prices = potentials, choices.rates[0], cuts
        expected = sum_of_best_arcs(instance.graphs[0], instance.scores, *prices)
        assert bound >= expected
        assert neighbours < 47 or bound == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("neighbours", [2, 6, 47])
@pytest.mark.parametrize("turn_radius", [0, 1])
@pytest.mark.parametrize("seed", range(4))
def test_it_holds_on_problems_with_cuts_and_far_arcs(seed, turn_radius, neighbours):
    problem = scattered_problem(40, seed=seed, vehicles=1, turn_radius=turn_radius)
    best, context = dtop.solve(problem, headings=4), context_of(problem, 4)
    assert best.status == "optimal"
    assert least_bound(context, neighbours) >= best.score * context.instance.step


def test_it_is_far_under_the_knapsack_bound():
    context = context_of(scattered_problem(200, budget=100), 8)
    assert least_bound(context, 47) < 0.85 * relaxation.knapsack_bound(context.instance)


@fewer
@given(generators, st.sampled_from([1, 3]))
def test_the_arc_model_is_exact_from_its_arcs_and_cuts(rng, threads):
    with arcs_alone(), as_if_large():
        assert_proves(*winding_problem(rng), threads=threads)
