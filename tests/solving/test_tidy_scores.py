"""Among plans with the same targets, `solve` shares no field and breaks no line needlessly."""

from dataclasses import replace

import numpy as np
import pytest

import dtop
from dtop.solving import tidying
from tests.fields import (
    FAR,
    NEAR,
    SMALL,
    ZIGZAG,
    entries_of,
    fewest_pairs,
    on_the_globe,
    pairs_of,
    small_farm,
    stretches_of,
    strips,
    untidily,
    with_areas,
)
from tests.hills import hill, raster_of
from tests.missions import profile
from tests.oracles import best_score


def solve(problem, **keywords):
    return dtop.solve(problem, threads=1, **keywords)


by_length_alone = untidily(solve)


@pytest.mark.parametrize("option", ["calm", "wind"])
def test_no_plan_with_the_same_targets_shares_less(option):
    for seed in range(5):
        problem = replace(small_farm(np.random.default_rng(seed), option), vehicles=2)
        result = solve(problem, headings=4)
        assert (result.status, result.score) == ("optimal", best_score(problem, 4))
        flown = [target for route in result.routes for target in route.targets]
        assert pairs_of(result) == fewest_pairs(problem, 4, flown, 2)


@pytest.mark.parametrize("headings", [8, "continuous"])
def test_two_vehicles_take_a_field_each(headings):
    problem = with_areas([NEAR, FAR], [(1, 2)], vehicles=2, budget=49, **SMALL)
    result = solve(problem, headings=headings)
    assert (result.status, result.score, pairs_of(result)) == ("optimal", 11, 2)
    assert pairs_of(by_length_alone(problem, headings=headings)) > 2


def test_a_line_is_not_flown_dashed_and_keeps_its_discs():
    radii = [0] * len(ZIGZAG) + [0.5, 1]
    problem = dtop.Problem([*ZIGZAG, (4, 0.2), (8, 3)], sensing_radius=radii, budget=80, **SMALL)
    (route,), (untidy,) = solve(problem).routes, by_length_alone(problem).routes
    assert route.score == untidy.score == 10
    assert stretches_of(route, problem) == 1 < stretches_of(untidy, problem)


def test_a_plan_is_tidied_though_the_time_runs_out(monkeypatch):
    def search_to_the_limit(driver, _):
        driver.incumbent.offer(untidy.routes)
        driver.run(lambda stage: stage.call(lambda: spin(stage.limits)))

    def spin(limits):
        while True:
            limits.check()

    problem = with_areas([NEAR, FAR], vehicles=2, budget=48, **SMALL)
    untidy = by_length_alone(problem)
    monkeypatch.setattr(dtop.solver, "maximise_score", search_to_the_limit)
    monkeypatch.setattr(tidying, "TIDYING_SHARE", 0.95)
    assert pairs_of(solve(problem, time_limit=3)) == 2 < pairs_of(untidy)


def test_fields_stay_whole_over_hills(tmp_path):
    fields = strips(-400 + 600j, 6, 800, 60, 1.5), strips(-400 + 1700j, 4, 800, 60, 1.5)
    terrain = raster_of(tmp_path, hill(-500, 1900, 60, 600))
    problem = on_the_globe(fields, vehicles=2, budget=12_500, flight=profile(80), terrain=terrain)
    result = solve(problem)
    assert (result.score, entries_of(result)) == (10, 2)
    assert all(route.heights for route in result.routes)
    assert entries_of(by_length_alone(problem)) > 2
