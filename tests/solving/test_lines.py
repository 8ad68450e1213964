"""Lines as targets, against brute force."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given

import dtop
from tests.generators import (
    OPTIONS,
    generators,
    small_problem,
    some_options,
    with_lines,
    with_options,
)
from tests.oracles import best_score
from tests.proofs import arcs_alone, assert_proves, few, fewer, without


def lined(rng, options, targets=(3, 7)):
    problem, headings = small_problem(rng, targets)
    problem = with_lines(rng, with_options(rng, problem, options))
    # A detour may pass the ends of those lines that are worth flying, and the oracle's of all.
    return (
        replace(problem, scores=problem.scores + 1) if "zones" in options else problem
    ), headings


def assert_lines_are_flown(result):
    for route in result.routes:
        track = route.sample(0.02)[:, :2] @ (1, 1j)
        for line in (result.problem.targets[t] for t in route.targets):
            if isinstance(line, dtop.Line):
                along = (track - complex(*line.a)) / (complex(*line.b) - complex(*line.a))
                on_it = np.sort(
                    along.real[(abs(along.imag) < 1e-8) & (abs(along.real - 0.5) < 0.5 + 1e-8)]
                )
                assert on_it[[0, -1]] == pytest.approx([0, 1], abs=1e-8)
                assert np.diff(on_it).max() * math.dist(line.a, line.b) <= 0.02 + 1e-8


@given(generators)
def test_lines_among_points(rng):
    assert_lines_are_flown(assert_proves(*lined(rng, ())))


@pytest.mark.parametrize("option", OPTIONS)
@few
@given(generators)
def test_each_option(option, rng):
    assert_lines_are_flown(assert_proves(*lined(rng, [option], (3, 5))))


@fewer
@given(generators)
def test_options_together(rng):
    assert_lines_are_flown(assert_proves(*lined(rng, some_options(rng), (3, 5))))


@pytest.mark.parametrize(
    "search", [lambda: without("heuristics"), arcs_alone], ids=["columns", "arcs"]
)
@fewer
@given(generators)
def test_each_search_alone(search, rng):
    with search():
        assert_proves(*lined(rng, set(some_options(rng)) - {"zones"}))


@few
@given(generators)
def test_the_published_method(rng):
    assert_proves(*lined(rng, ()), method="paper")


@fewer
@given(generators)
def test_free_headings_bound_a_fine_grid(rng):
    problem, _ = lined(rng, set(some_options(rng)) - {"zones", "wind", "required"}, (3, 5))
    result = dtop.solve(problem, headings="continuous")
    assert result.status == "optimal"
    assert result.score >= best_score(problem, 48) - 1e-9
    assert_lines_are_flown(result)
