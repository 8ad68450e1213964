"""The fewest flights, against brute force."""

import math
from contextlib import contextmanager
from dataclasses import replace
from itertools import pairwise, permutations

import numpy as np
import pytest
from hypothesis import given

import dtop
from dtop.base._limits import Limits
from dtop.geometry.discs import sampled_poses
from dtop.geometry.stops import Stops
from dtop.search.arcs.departures import Departures
from dtop.solving.cover import packer, stages
from dtop.solving.settings import heading_grid
from tests.generators import (
    OPTIONS,
    context_of,
    generators,
    small_problem,
    some_options,
    with_discs,
    with_lines,
    with_options,
)
from tests.oracles import fewest_flights, least_partition
from tests.proofs import few, fewer
from tests.samples import places_of, small_rims


def to_cover(rng, options, targets=(4, 8)):
    problem, headings = small_problem(rng, targets, budget=(8, 16))
    problem = with_options(rng, problem, options)
    return (with_lines(rng, problem) if rng.random() < 0.5 else problem), headings


def assert_fewest(result, flights, lost):
    assert (result.status, result.unreachable) == ("optimal", lost)
    assert len(result.routes) == result.least_flights == flights
    visited = sorted(target for route in result.routes for target in route.targets)
    assert visited == sorted(set(range(len(result.problem.targets))) - set(lost))


@contextmanager
def without_packing(*, bounds):
    """Local search finds the fewest flights at once, and would hide a false bound."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(packer, "packed", lambda *_: [])
        patch.setattr(
            packer,
            "greedy_plan",
            lambda graphs, wanted, _: [
                packer.Column(int(shares.argmin()), (target,))
                for target, shares in enumerate(packer.lone_shares(graphs).T)
                if wanted[target] and shares.min() <= 1
            ],
        )
        if not bounds:
            patch.setattr(stages, "flight_bounds", lambda *_: ())
            patch.setattr(stages, "quick_bound", lambda *_: 0)
        yield


@given(generators)
def test_points_and_lines(rng):
    problem, headings = to_cover(rng, ())
    assert_fewest(dtop.cover(problem, headings=headings), *fewest_flights(problem, headings))


@pytest.mark.parametrize("option", OPTIONS)
@few
@given(generators)
def test_each_option(option, rng):
    problem, headings = to_cover(rng, [option], (4, 6))
    assert_fewest(dtop.cover(problem, headings=headings), *fewest_flights(problem, headings))


@pytest.mark.parametrize("bounds", [True, False])
@fewer
@given(generators)
def test_options_together_from_a_flight_for_each_target(bounds, rng):
    problem, headings = to_cover(rng, some_options(rng), (4, 6))
    with without_packing(bounds=bounds):
        assert_fewest(dtop.cover(problem, headings=headings), *fewest_flights(problem, headings))


@fewer
@given(generators)
def test_the_lp_holds_for_clusters(rng):
    centres = rng.uniform(-5, 5, (3, 2))
    points = centres.repeat(3, axis=0) + rng.normal(0, 0.5, (9, 2))
    problem = dtop.Problem(
        points, start=(0, 0), vehicles=9, budget=rng.uniform(15, 22), turn_radius=0.4, speed=1,
        service_times=rng.uniform(0, 3, 9),
    )  # fmt: skip
    if context := context_of(problem, 3):
        instance = context.instance
        bound = max(Departures(instance.graphs, instance.reachable, Limits(2**30)).bounds())
        assert 1 <= bound <= fewest_flights(problem, 3)[0]


@fewer
@given(generators)
def test_discs_need_no_more_flights_than_on_their_sample(rng):
    problem, headings = to_cover(rng, set(some_options(rng)) - {"zones"}, (3, 6))
    problem = with_discs(rng, problem)
    with small_rims():
        result, stops = dtop.cover(problem, headings=headings), Stops(replace(problem, scores=None))
        sample = stops.shapes.are_discs.any() and sampled_poses(stops, heading_grid(headings))
    flights, lost = fewest_flights(problem, headings, sample and places_of(stops, sample))
    assert result.status == "optimal"
    assert set(result.unreachable) <= set(lost)
    assert len(result.routes) <= flights + len(lost) - len(result.unreachable)


@few
@given(generators)
def test_free_headings_need_no_more_flights_than_a_fine_grid(rng):
    problem, _ = to_cover(rng, set(some_options(rng)) - {"zones", "wind"}, (3, 5))
    flights, lost = fewest_flights(problem, 36)
    with without_packing(bounds=True):
        result = dtop.cover(problem, headings="continuous")
    assert result.status == "optimal"
    assert set(result.unreachable) <= set(lost)
    assert len(result.routes) <= flights + len(lost) - len(result.unreachable)


@given(generators)
def test_distances_with_bans(rng):
    count = rng.integers(3, 7)
    legs = np.where(
        rng.random((count + 2,) * 2) < 0.4, math.inf, rng.integers(1, 9, (count + 2,) * 2)
    )
    budget = rng.integers(8, 20)
    masks = {
        sum(1 << (stop - 1) for stop in order)
        for size in range(1, count + 1)
        for order in permutations(range(1, count + 1), size)
        if sum(legs[leg] for leg in pairwise((0, *order, -1))) <= budget
    }
    flights, lost = least_partition(masks, count)
    result = dtop.cover(dtop.Problem(distances=legs, budget=budget))
    if flights is None:
        assert (result.status, result.routes) == ("infeasible", ())
    else:
        assert_fewest(result, flights, lost)
