"""`cover` with times, sensors and groups."""

from dataclasses import replace
from itertools import pairwise

import pytest
from hypothesis import given

import dtop
from tests.generators import (
    generators,
    small_problem,
    some_options,
    with_distances,
    with_lines,
    with_options,
    with_terms,
)
from tests.timed_oracle import best_timed_cover


def line_of_sites(windows, **keywords):
    """Sites 10 s east and west of the start, in turn. No flight can visit both sides."""
    sites = [((-1) ** i * 10, 0) for i in range(len(windows))]
    given = {"start": (0, 0), "budget": 25, "turn_radius": 0, "speed": 1} | keywords
    return dtop.Problem(sites, time_windows=windows, **given)


@given(generators)
@pytest.mark.parametrize(
    "terms", ["windows", "windows deadline sensors", "groups", "sensors", "windows groups"]
)
def test_it_matches_brute_force_and_claims_no_more(terms, rng):
    problem, headings = small_problem(rng, (3, 5), (9, 16))
    options = [name for name in some_options(rng) if name != "zones"]
    problem = with_lines(rng, problem) if rng.random() < 0.3 else problem
    problem = with_terms(rng, with_options(rng, problem, options), terms.split())
    if "windows" in terms:
        problem = replace(problem, day=dtop.Day(battery_swap=rng.choice([0, 1, 3])))
    result = dtop.cover(problem, headings=min(headings, 3), threads=int(rng.integers(1, 3)))
    groups, flights = best_timed_cover(problem, min(headings, 3))
    assert sum(len(route.targets) for route in result.routes) == groups
    assert result.least_flights <= flights <= len(result.routes)
    assert len(result.routes) == flights or result.status != "optimal"
    if "windows" not in terms:
        assert result.status == "optimal"


@given(generators)
def test_with_distances_no_claim_is_beaten(rng):
    problem = with_distances(rng, small_problem(rng, (3, 5), (9, 16))[0])
    problem = with_terms(rng, problem, ["windows", "groups"][rng.integers(2) :])
    result = dtop.cover(problem, threads=1)
    groups, flights = best_timed_cover(problem, 1)
    visits = sum(len(route.targets) for route in result.routes)
    assert visits <= groups
    assert result.status != "optimal" or (visits, len(result.routes)) == (groups, flights)


def test_flights_follow_one_another_with_time_for_the_swap():
    problem = line_of_sites([(0, 100), (0, 100)], day=dtop.Day(battery_swap=7))
    result = dtop.cover(problem)
    assert [route.launch for route in result.routes] == [0, 27]
    assert result.status == "optimal"
    early = replace(result.routes[1], launch=26)
    with pytest.raises(dtop.InvalidPlan, match=r"battery swap it is ready at 27"):
        dtop.verify(replace(result, routes=(result.routes[0], early)))


def test_a_site_that_the_fleet_is_too_busy_for_is_named_and_nothing_is_proven():
    problem = line_of_sites([(50, 60), (55, 65)], names=["East", "West"])
    result = dtop.cover(problem)
    assert (result.status, len(result.routes), len(result.unreachable)) == ("gap_limit", 1, 1)
    assert f"No flight was found for 1 target: {problem.names[result.unreachable[0]]}" in str(
        result
    )
    both = dtop.cover(replace(problem, vehicles=2))
    assert (both.status, {route.vehicle for route in both.routes}) == ("optimal", {0, 1})


def test_a_day_with_no_windows_only_puts_the_flights_on_the_clock():
    problem = replace(line_of_sites([None] * 2), time_windows=None, day=dtop.Day("08:30", 60))
    result = dtop.cover(problem)
    assert all(b.launch == a.launch + a.duration + 60 for a, b in pairwise(result.routes))
    assert "08:31:20" in str(result)


def test_the_bounds_of_aircraft_that_share_no_target_add_up():
    fleet = [dtop.Vehicle(carries="rgb"), dtop.Vehicle(carries="thermal")]
    windows = [(0, 50), (100, 150), (200, 250), (300, 350)]
    problem = line_of_sites(windows, vehicles=fleet, needs=["rgb", "thermal", "rgb", "thermal"])
    result = dtop.cover(problem)
    assert (result.status, result.least_flights) == ("optimal", 4)
    assert [route.vehicle for route in result.routes] == [0, 1, 0, 1]
