"""Among covers with the fewest flights, fields are not shared, nor lines broken, needlessly."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

import dtop
from dtop.plan.items.counting import items_of
from tests.fields import (
    FAR,
    NEAR,
    SMALL,
    ZIGZAG,
    entries_of,
    fewest_pairs,
    on_the_globe,
    pairs_of,
    pieces,
    small_farm,
    stretches_of,
    strips,
    untidily,
    with_areas,
)
from tests.hills import hill, raster_of
from tests.missions import profile
from tests.oracles import fewest_flights


def cover(problem, **keywords):
    return dtop.cover(problem, threads=1, **keywords)


by_length_alone = untidily(cover)


def flying(result):
    return sum(route.length for route in result.routes)


def stretches(result):
    return [stretches_of(route, result.problem) for route in result.routes]


@pytest.mark.parametrize("option", ["calm", "wind", "zone", "fleet"])
def test_no_plan_with_as_few_flights_shares_less(option):
    needless = 0
    for seed in range(3 if option == "zone" else 6):
        problem = small_farm(np.random.default_rng(seed), option)
        result, (flights, lost) = cover(problem, headings=4), fewest_flights(problem, 4)
        assert (result.status, len(result.routes), result.unreachable) == ("optimal", flights, lost)
        least = fewest_pairs(problem, 4, set(range(8)) - set(lost), flights)
        assert pairs_of(result) == least, seed
        needless = needless or pairs_of(by_length_alone(problem, headings=4)) - least
    assert needless > 0


@pytest.mark.parametrize("headings", [8, "continuous"])
def test_a_flight_leaves_the_strips_that_lie_on_its_way(headings):
    problem = with_areas([NEAR, FAR], budget=48, **SMALL)
    result = cover(problem, headings=headings)
    assert sorted(sorted(route.targets) for route in result.routes) == [[*range(6)], [6, 7, 8, 9]]
    assert pairs_of(by_length_alone(problem, headings=headings)) > 2


def test_a_flight_finishes_a_field_before_the_next():
    problem = with_areas([strips(2 - 2j, 12, 5, 0.4), FAR], budget=200, **SMALL)
    assert entries_of(cover(problem)) == 2 < entries_of(by_length_alone(problem))


@pytest.mark.parametrize("wind", [None, (0.25, 0.1)])
def test_a_large_field_is_shared_in_blocks(wind):
    rows = np.random.default_rng(0).permutation(24)
    lines = strips(1 - 4j, 24, 5, 0.3)
    problem = with_areas([[lines[row] for row in rows]], budget=64, wind=wind, **SMALL)
    result = cover(problem)
    assert len(result.routes) == result.least_flights == 3
    for route in result.routes:
        assert np.ptp(rows[list(route.targets)]) == len(route.targets) - 1


def test_a_line_is_not_flown_dashed():
    problem = dtop.Problem(ZIGZAG, budget=70, **SMALL)
    assert stretches(cover(problem)) == [1]
    assert stretches(by_length_alone(problem))[0] > 3


def test_spans_are_joined_in_any_order_and_sense():
    spans = [dtop.Line(span.b, span.a) if i % 3 else span for i, span in enumerate(ZIGZAG)]
    problem = dtop.Problem([spans[i] for i in (5, 0, 3, 7, 1, 4, 6, 2)], budget=70, **SMALL)
    assert stretches(cover(problem)) == [1]


def test_a_flight_does_not_turn_round_between_two_pieces():
    problem = dtop.Problem(pieces(1, 14, 27 + 2j), budget=70, **SMALL)
    assert stretches(cover(problem)) == [1] < stretches(by_length_alone(problem))


def test_a_line_is_broken_if_that_saves_a_flight():
    problem = dtop.Problem(ZIGZAG, budget=70, **SMALL)
    shortest = flying(by_length_alone(problem))
    result = cover(replace(problem, budget=shortest * 1.001))
    assert (result.status, len(result.routes)) == ("optimal", 1)


def test_a_ring_is_begun_at_its_nearest_corner():
    ring = pieces(12 + 3j, 12 - 3j, 7 - 4j, 2, 7 + 4j, 12 + 3j)
    (route,) = (result := cover(dtop.Problem(ring, budget=70, **SMALL))).routes
    assert stretches(result) == [1]
    assert route.places[-1] == (2, 0)


def test_flights_share_a_corridor_by_halves_and_not_by_passes():
    passes = [pieces(*(x + 1j * y for x in range(-12, 13, 2))) for y in (1, 2)]
    result = cover(with_areas([passes[0] + passes[1]], budget=50, **SMALL))
    assert stretches(result) == [2, 2]
    assert flying(result) < 60  # A whole pass for each flight would fit, and take 97.


def test_discs_and_points_break_no_line():
    others = [(4, 0.2), (9.9, 0.1), (8, 3), (12, -3)]
    radii = [0] * len(ZIGZAG) + [0.5, 0.5, 1, 0]
    result = cover(dtop.Problem([*ZIGZAG, *others], sensing_radius=radii, budget=80, **SMALL))
    (route,) = result.routes
    flown = [target for target in route.targets if target not in (8, 9)]
    assert len(route.targets) == 12
    assert sum(abs(a - b) == 1 for a, b in pairwise(flown) if max(a, b) < 8) == 7


def test_fields_stay_whole_over_hills(tmp_path):
    fields = strips(-400 + 600j, 6, 800, 60, 1.5), strips(-400 + 1700j, 4, 800, 60, 1.5)
    terrain = raster_of(tmp_path, hill(-500, 1900, 60, 600))
    problem = on_the_globe(fields, budget=12_500, flight=profile(80), terrain=terrain)
    result = cover(problem)
    assert (len(result.routes), pairs_of(result)) == (2, 2)
    assert all(route.heights for route in result.routes)
    assert pairs_of(by_length_alone(problem)) > 2


def test_fields_stay_whole_within_the_item_limit():
    fields = [strips(300 + 700j * k + 500 * (k % 2), 6, 500, 60) for k in range(-2, 2)]
    alone = cover(on_the_globe(fields[:2], budget=90_000, flight=profile(80)))
    most_items = round(1.15 * items_of(alone.problem, alone.routes[0]))
    result = cover(on_the_globe(fields, budget=90_000, flight=profile(80, max_items=most_items)))
    assert (len(result.routes), pairs_of(result), entries_of(result)) == (2, 4, 4)


def test_the_same_seed_gives_the_same_routes():
    problem = with_areas([NEAR, FAR], budget=36, **SMALL)
    assert cover(problem, seed=3).routes == cover(problem, seed=3).routes


def test_an_untidy_initial_plan_is_tidied():
    problem = with_areas([NEAR, FAR], budget=48, **SMALL)
    untidy = by_length_alone(problem)
    result = dtop.cover(problem, initial=untidy, threads=2)
    assert pairs_of(result) == 2
    assert flying(result) > flying(untidy)
