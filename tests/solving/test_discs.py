"""Sensing radii, against brute force on the sampled places and on many more."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given

import dtop
from dtop.problem import scene_of
from dtop.solving.discs import rounds, stages
from tests.generators import (
    OPTIONS,
    generators,
    small_problem,
    some_options,
    with_discs,
    with_lines,
    with_options,
)
from tests.oracles import best_score, vehicle_settings
from tests.proofs import arcs_alone, few, fewer, without
from tests.samples import last_sample, small_rims


def with_radii(rng, options, targets=(3, 6)):
    problem, headings = small_problem(rng, targets, budget=(5, 13))
    problem = with_options(rng, problem, set(options) - {"lines"})
    problem = with_lines(rng, problem) if "lines" in options else problem
    problem = replace(problem, scores=problem.scores + 1) if "zones" in options else problem
    return with_discs(rng, problem), headings


def assert_collects_what_it_passes(result):
    problem = result.problem
    tracks = [route.sample(0.01)[:, :2] for route in result.routes]
    visited = {target for route in result.routes for target in route.targets}
    for target, (centre, radius) in enumerate(
        zip(problem.targets, problem.sensing_radius, strict=True)
    ):
        if isinstance(centre, dtop.Line):
            continue
        gap = min((np.hypot(*(track - centre).T).min() for track in tracks), default=math.inf)
        is_free = problem.service_times is None or not problem.service_times[target]
        if target in visited:
            assert gap <= radius + 1e-8
        elif is_free and problem.scores[target]:
            assert gap >= radius - 1e-6


def assert_best_on_its_sample(problem, headings, **keywords):
    with last_sample() as sample:
        result = dtop.solve(problem, headings=headings, **keywords)
    expected = best_score(problem, headings, sample.places)
    if expected is None and not result.routes:
        assert result.status == "infeasible"
        return
    assert result.status == "optimal"
    assert result.score == result.bound
    assert result.score >= (expected or 0) - 1e-9
    # A plan with all that is in range needs no search. Only lines and zones let one pass the graph.
    has_all = result.score == pytest.approx(problem.scores[scene_of(problem).in_range].sum())
    if sample.search and expected is not None:
        assert sample.search.outcome().bound == pytest.approx(expected, rel=1e-12)
        if not (has_all or problem.keep_out or isinstance(problem.targets, tuple)):
            assert result.score == pytest.approx(expected, rel=1e-12)
    assert result.score >= (best_score(replace(problem, sensing_radius=None), headings) or 0) - 1e-9
    assert_collects_what_it_passes(result)


@fewer
@given(generators)
def test_discs_among_points(rng):
    assert_best_on_its_sample(*with_radii(rng, ()))


@pytest.mark.parametrize("option", [*OPTIONS, "lines"])
@few
@given(generators)
def test_each_option(option, rng):
    with small_rims():
        assert_best_on_its_sample(*with_radii(rng, [option], (3, 4 if option == "zones" else 6)))


@fewer
@given(generators)
def test_options_together(rng):
    with small_rims():
        assert_best_on_its_sample(
            *with_radii(rng, [*some_options(rng), "lines"][rng.integers(2) :], (3, 4))
        )


@fewer
@given(generators)
def test_the_search_on_the_sample_alone(rng):
    """The rounds find the best plan first, and would hide a false proof."""
    with small_rims():
        assert_best_on_its_sample(
            *with_radii(rng, set(some_options(rng)) - {"zones"}), method="paper"
        )


@pytest.mark.parametrize(
    "search", [lambda: without("heuristics"), arcs_alone], ids=["columns", "arcs"]
)
@fewer
@given(generators)
def test_each_search_alone(search, rng):
    problem, headings = with_radii(rng, set(some_options(rng)) - {"zones"}, (4, 7))
    with search(), pytest.MonkeyPatch.context() as patch:
        patch.setattr(rounds.Rounds, "run", lambda *_: False)
        assert_best_on_its_sample(problem, headings)


def all_over(problem, count=7):
    """Poses on the rims and inside them, for each vehicle."""
    turns = math.tau * np.arange(count) / count
    offsets = [(0.5 * math.cos(a), 0.5 * math.sin(a), a + 1) for a in turns]
    offsets += [
        (math.cos(a), math.sin(a), a + b) for a in turns for b in math.tau * np.arange(4) / 4
    ]
    places = {
        target: np.add(np.multiply(offsets, (radius, radius, 1)), (*centre, 0))
        for target, (centre, radius) in enumerate(
            zip(problem.targets, problem.sensing_radius, strict=True)
        )
        if radius and not isinstance(centre, dtop.Line)
    }
    return [{t: list(map(tuple, own)) for t, own in places.items()}] * len(
        vehicle_settings(problem)
    )


@fewer
@given(generators)
def test_the_bound_on_all_places_needs_no_good_plan(rng):
    options = {*some_options(rng), *["lines"] * rng.integers(2)} - {"zones", "wind", "required"}
    problem, _ = with_radii(rng, options, (3, 5))
    best = dtop.solve(problem, headings=8).score
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(rounds.Rounds, "run", lambda *_: False)
        patch.setattr(stages.DiscSolve, "_take", lambda *_: None)
        result = dtop.solve(problem, headings="continuous")
    assert result.bound >= max(best, best_score(problem, 8, all_over(problem))) - 1e-9


@few
@given(generators)
def test_free_headings_score_no_less_than_with_no_radius(rng):
    problem, _ = with_radii(rng, (), (3, 5))
    result = dtop.solve(problem, headings="continuous")
    assert (
        result.score
        >= dtop.solve(replace(problem, sensing_radius=None), headings="continuous").score
    )
    assert "for all places in the discs" in str(result)
    assert_collects_what_it_passes(result)
