"""What the tests of exactness share."""

import math
from collections import Counter
from contextlib import contextmanager

import pytest
from hypothesis import settings

import dtop
from dtop.search import graph, pace, runner
from dtop.search.columns import cuts, depths, tiers, tuning, worker
from dtop.search.graph import visited
from dtop.search.local import annealer
from dtop.search.local import tuning as local_tuning
from dtop.search.pricing import heuristics
from dtop.search.pricing import tuning as pricing_tuning
from tests.oracles import best_score

few = settings(max_examples=settings.default.max_examples // 4)
fewer = settings(max_examples=settings.default.max_examples // 2)


def assert_proves(problem, headings, expected=None, **keywords):
    result = dtop.solve(problem, headings=headings, **keywords)
    expected = best_score(problem, headings) if expected is None else expected
    if expected is None:
        assert (result.status, result.routes, result.bound) == ("infeasible", (), 0)
        return result
    assert result.status == "optimal"
    assert result.score == result.bound == pytest.approx(expected, rel=1e-12, abs=0)
    assert result.stats.root_bound >= expected * (1 - 1e-12)
    return result


@contextmanager
def without(*parts):
    """Local search finds the optimum of a small problem at once, and would hide a false proof."""

    def only_whole_plans(instance, routes):
        visits, vehicle_types = visited(routes), Counter(route.vehicle_type for route in routes)
        return (
            routes
            if vehicle_types <= Counter(instance.vehicle_types) and len(set(visits)) == len(visits)
            else []
        )

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(annealer.MultiStartAnnealer, "step", lambda self, **_: None)
        patch.setattr(annealer.MultiStartAnnealer, "is_behind", lambda *_: False)
        patch.setattr(runner, "knapsack_bound", lambda instance: 2 * instance.scores.sum() + 1e4)
        patch.setattr(worker, "pack", only_whole_plans)
        if "heuristics" in parts:
            patch.setattr(heuristics.Heuristics, "beams", lambda *_: [])
        if "cuts" in parts:
            patch.setattr(cuts, "separate", lambda *_: [])
        if "listing" in parts:
            patch.setattr(depths.Depths, "_next_aim", lambda *_: math.inf)
            patch.setattr(tuning, "WIDEST_FIXING_GAP", 0 if "narrowing" in parts else 9)
        if "plateau" in parts:
            patch.setattr(tuning, "PLATEAU_SHARE", 0)
        if "elementary columns" in parts:
            patch.setattr(tiers.PricingTiers, "has_overrun", True)
            patch.setattr(pricing_tuning, "NEAR_TARGETS", 0)
            patch.setattr(pricing_tuning, "SHORT_CYCLE", 0)
        if "spare proofs" in parts:
            patch.setattr(tuning, "SPARE_SHARE", 0)
            patch.setattr(depths.Depths, "could_close", lambda *_: False)
        yield


@contextmanager
def arcs_alone():
    """With no local search, no knapsack and no column generation."""
    with without(), pytest.MonkeyPatch.context() as patch:
        patch.setattr(runner, "metric_context", lambda context: None)
        yield


@contextmanager
def as_if_large():
    """Any problem of two targets or more takes the path of a large one, with short runs."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(graph, "MANY_TARGETS", 2)
        patch.setattr(pace, "LP_WORK_PER_CUBED_POSE", 0)
        patch.setattr(local_tuning, "FIRST_MOVES", 3000)
        yield
