"""A master whose columns may have cycles still proves the best elementary plan."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dtop
from dtop.search.columns import tuning
from dtop.search.columns.column_generation import ColumnGeneration
from dtop.search.prices import Prices
from dtop.search.pricing._rules import LabelRules
from dtop.search.pricing.memory import forbid_cycles, shortest_cycle, without_banned_cycles
from tests.generators import generators, small_problem, some_options, tangled_problem, with_options
from tests.proofs import assert_proves, fewer, without
from tests.search import test_windows

RELAXED = "elementary columns"
PARTS = [(), ("heuristics",), ("listing", "plateau"), ("listing", "plateau", "narrowing", "cuts")]


@fewer
@given(generators, st.sampled_from([1, 2]))
@pytest.mark.parametrize("parts", PARTS, ids="-".join)
def test_it_matches_brute_force(parts, rng, threads):
    problem, headings = tangled_problem(rng) if rng.random() < 0.5 else small_problem(rng)
    with without(RELAXED, *parts):
        assert_proves(problem, headings, threads=threads)


@given(generators, st.sampled_from(PARTS))
def test_it_matches_brute_force_with_the_options(rng, parts):
    problem, headings = small_problem(rng, (4, 7))
    with without(RELAXED, *parts):
        assert_proves(with_options(rng, problem, some_options(rng)), headings, threads=1)


@given(generators, st.sampled_from(PARTS))
def test_it_matches_brute_force_with_windows_and_groups(rng, parts):
    with without(RELAXED, *parts):
        test_windows.assert_proves(*test_windows.timed_problem(rng))


def test_an_overrun_relaxes_the_master_and_its_cycles_are_then_forbidden(monkeypatch):
    """Pairs of close targets tempt a route to go to and fro."""
    forbid, cyclic = ColumnGeneration.forbid_cycles_of, []

    def noting(generation, solution):
        cyclic.extend(solution.cyclic)
        forbid(generation, solution)

    monkeypatch.setattr(ColumnGeneration, "forbid_cycles_of", noting)
    for rng in map(np.random.default_rng, range(6)):
        points = rng.uniform(-6, 6, (8, 2)).repeat(3, axis=0) + rng.normal(0, 0.4, (24, 2))
        setup = {"start": (0, 0), "vehicles": 2, "budget": 20, "turn_radius": 0.2}
        problem = dtop.Problem(points, rng.integers(1, 30, 24), **setup)
        expected = dtop.solve(problem, headings=2, threads=1).score
        with without("listing"), monkeypatch.context() as patch:
            patch.setattr(tuning, "FIRST_PASS_WORK", 1000)
            assert_proves(problem, 2, expected, threads=1)
    assert cyclic


@given(generators)
def test_a_mended_route_is_one_that_labels_could_take(rng):
    ng_sets, prices = rng.random((5, 5)) < 0.6, Prices.plain(np.ones(5))
    np.fill_diagonal(ng_sets, True)
    rules, route = LabelRules(prices, ng_sets, prices.members), tuple(rng.integers(5, size=9))
    mended = without_banned_cycles(route, ng_sets)
    assert set(mended) == set(route)
    assert rules.label_after(mended) is not None
    assert (mended == route) == (rules.label_after(route) is not None)
    assert forbid_cycles(ng_sets.copy(), route, 9, ng_sets) == (mended != route)


def test_the_shortest_cycle_alone_is_forbidden():
    route, ng_sets = (0, 1, 2, 3, 1, 4, 0), np.zeros((5, 5), bool)
    forbid_cycles(ng_sets, route, shortest_cycle(route))
    assert np.argwhere(ng_sets).tolist() == [[2, 1], [3, 1]]
