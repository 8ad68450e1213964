"""Which relaxation does the work."""

import math

import numpy as np
import pytest

import dtop
from dtop.search import pace
from tests.generators import context_of, scattered_problem, winding_problem
from tests.proofs import assert_proves


def test_short_routes_never_start_the_arc_model(monkeypatch):
    monkeypatch.setattr("dtop.search.arcs.search.ArcSearch", None)
    result = dtop.solve(scattered_problem(40, vehicles=3, budget=50), threads=1)
    assert result.status == "optimal"


@pytest.mark.parametrize("headings", [4, "continuous"])
def test_long_routes_get_their_bound_without_labelling(headings):
    problem = scattered_problem(60, vehicles=1, budget=210, turn_radius=0.3)
    result = dtop.solve(problem, headings=headings, threads=1, gap=0 if headings == 4 else 0.02)
    assert len(result.routes[0].targets) > 42
    assert (result.stats.labels, result.gap <= 0.02) == (0, True)
    assert result.status == "optimal" or headings == "continuous"


def test_one_thread_repeats_itself_when_both_work():
    problem = scattered_problem(45, vehicles=1, budget=140, turn_radius=0.5)
    one, other = (dtop.solve(problem, headings=4, threads=1) for _ in range(2))
    assert one.stats.labels == other.stats.labels > 0
    assert (one.routes, one.stats.nodes) == (other.routes, other.stats.nodes)


@pytest.mark.parametrize("threads", [1, 3])
def test_both_side_by_side_match_brute_force(threads, monkeypatch):
    monkeypatch.setattr(pace, "first_ratio", lambda *_: 3)
    for seed in range(25):
        assert_proves(*winding_problem(np.random.default_rng(seed)), threads=threads)


def test_the_smaller_gap_gets_more_and_the_other_never_nothing():
    ratios = [pace.ratio_by_gaps(1, column_gap, 1) for column_gap in (0, 0.5, 2, 8, 1e9)]
    assert ratios == sorted(ratios)
    assert (ratios[0], ratios[2], ratios[-1]) == (pace.LEAST_RATIO, 1, pace.MOST_RATIO)


def test_longer_routes_favour_the_arc_model():
    instance = context_of(scattered_problem(20), 2).instance
    ratios = [pace.first_ratio(instance, stops) for stops in (0, 25, 40, 90)]
    assert ratios == sorted(set(ratios))
    assert (ratios[0], ratios[-1]) == (pace.LEAST_RATIO, math.inf)
