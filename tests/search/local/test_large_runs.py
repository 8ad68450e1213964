"""Annealing by small moves, and the starts that it gets from flows."""

from dataclasses import replace
from random import Random

import pytest
from hypothesis import given

import dtop
from dtop.search.graph import visited
from dtop.search.lagrangian.search import sketch
from dtop.search.local._small_search import SmallSearch
from dtop.search.local.large_runs import LargeRuns
from tests.generators import (
    OPTIONS,
    TERMS,
    context_of,
    generators,
    limits,
    scattered_problem,
    small_problem,
    with_distances,
    with_lines,
    with_options,
    with_terms,
)
from tests.proofs import as_if_large, assert_proves, few


def assert_fits(instance, plan):
    assert len(set(visited(plan))) == len(visited(plan))
    for vehicle_type, visits in plan:
        graph = instance.graphs[vehicle_type]
        assert graph.length(visits) <= graph.safe_budget


@few
@given(generators)
@pytest.mark.parametrize("option", [*OPTIONS, "several"])
def test_a_solve_on_this_path_matches_brute_force(option, rng):
    options = [name for name in OPTIONS if rng.random() < 0.4] if option == "several" else [option]
    problem, headings = small_problem(rng, (4, 7))
    with as_if_large():
        assert_proves(
            with_options(rng, problem, options), headings, threads=int(rng.integers(1, 4))
        )


@few
@given(generators)
@pytest.mark.parametrize("change", [with_lines, with_distances, *TERMS])
def test_it_agrees_with_the_usual_path_on_other_kinds(change, rng):
    problem, headings = small_problem(rng, (4, 7))
    problem = with_terms(rng, problem, [change]) if change in TERMS else change(rng, problem)
    usual = dtop.solve(problem, headings=headings)
    with as_if_large():
        result = dtop.solve(problem, headings=headings)
    assert result.score == pytest.approx(usual.score, rel=1e-12)
    assert result.bound == pytest.approx(usual.bound, rel=1e-12)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"turn_radius": 0},
        {"speed": 1, "wind": (0.2, 0.1)},
        {"end": (30, 30)},
        {"required": range(0, 150, 10)},
    ],
)
def test_trimmed_routes_fit_at_any_heat(changes):
    context = context_of(replace(scattered_problem(150, vehicles=3, budget=200), **changes), 6)
    instance = context.instance
    search = SmallSearch(instance, 0, limits())
    search.load(instance.by_vehicle(sketch(instance, limits())(Random(0))))
    for heat in (3, 1, 0.3, 0.1, 0.01):
        search.anneal(30_000, heat * instance.mean_score, 5)
        before = search.routes
        plan = instance.plan_of(search.trimmed())
        assert_fits(instance, plan)
        assert_fits(instance, instance.plan_of(search.cut_short()))
        assert instance.required[visited(plan)].sum() == instance.required.sum()
        assert search.routes == before


@pytest.mark.parametrize("turn_radius", [0, 1])
def test_one_run_comes_near_the_optimum(turn_radius):
    problem = scattered_problem(60, vehicles=1, budget=170, turn_radius=turn_radius)
    best, context = dtop.solve(problem, headings=4), context_of(problem, 4)
    runs = LargeRuns(context, Random(0))
    runs.plan = sketch(context.instance, limits())(Random(0))
    assert sum(runs.put_in_order(2000)) + sum(runs.anneal(2000, 0.25)) > 0
    assert_fits(context.instance, runs.plan)
    assert context.incumbent.score >= 0.96 * best.score * context.instance.step


def test_a_large_problem_is_within_a_tenth_of_its_bound_with_no_lp(monkeypatch):
    monkeypatch.setattr("dtop.search.sharing.Sharing._arc_search", None)
    monkeypatch.setattr("dtop.search.pace.LP_WORK_PER_CUBED_POSE", 1e9)
    problem = scattered_problem(600, budget=500)
    results = [dtop.solve(problem, gap=0.1, threads=1) for _ in range(2)]
    assert results[0].status == "gap_limit"
    assert results[0].routes == results[1].routes
