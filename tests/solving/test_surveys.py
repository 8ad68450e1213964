"""Lines, discs and covers that are flown whole: lead-ins, hills and teams."""

import math
from dataclasses import replace
from itertools import permutations, product

import numpy as np
import pytest
from hypothesis import given

import dtop
from benchmarks import surveys
from dtop.aircraft.autopilots import FIRST
from dtop.plan.plan import rounds_of
from dtop.problem import scene_of
from dtop.solving.cover import primal, strategy
from tests.generators import generators, scattered_problem
from tests.hills import hill, random_day, raster_of
from tests.missions import HOME, PLANE, disc, placed, profile, written
from tests.oracles import least_partition
from tests.proofs import fewer
from tests.sampled_missions import Raster, check_missions

LEAD_IN = FIRST.lead_in(18)


def with_lines(problem, ends, points=(), **changes):
    lines = [dtop.Line(*PLANE.to_latlon(pair)) for pair in ends]
    targets = [*lines, *PLANE.to_latlon(np.reshape(points, (-1, 2)))]
    return replace(problem, targets=targets, **{"scores": None} | changes)


def broken_rows(rng):
    """Two rows with a gap in each, which may be too short for a lead-in."""
    turn, ends = np.exp(1j * rng.uniform(0, 6)), []
    for row in range(2):
        marks = np.cumsum(rng.uniform((0, 30, 5, 30), (200, 300, 2 * LEAD_IN, 300)))
        ends += list((turn * (marks + 1j * (200 + 60 * row))).reshape(2, 2))
    return np.stack([np.real(ends), np.imag(ends)], axis=2)


def flown_lengths(problem):
    """By set of lines, the least length between the climb and the approach."""
    scene, least = scene_of(problem), {}
    aircraft, ends = scene.aircraft(0), scene.shapes.ends @ (1, 1j)

    def fly(*poses):
        rows = np.array([(place.real, place.imag, heading) for place, heading in poses])
        return aircraft.flyer.lengths(rows[:-1], rows[1:]).sum()

    for size in range(1, len(ends) + 1):
        for order, ways in product(
            permutations(range(len(ends)), size), product((1, -1), repeat=size)
        ):
            poses = [(complex(*aircraft.start), aircraft.start_heading)]
            for line, way in zip(order, ways, strict=True):
                first, last = ends[line][::way]
                ahead, nose = (
                    (last - first) / abs(last - first),
                    aircraft.nose(np.angle(last - first)),
                )
                gap = (first - poses[-1][0]) / ahead
                follows_on = (
                    abs(gap.imag) < 1e-6 and gap.real > 0 and math.isclose(nose, poses[-1][1])
                )
                poses += [(first - LEAD_IN * ahead, nose)] * (not follows_on) + [(last, nose)]
            mask = sum(1 << line for line in order)
            length = fly(*poses, (complex(*aircraft.end), aircraft.end_heading))
            least[mask] = min(length, least.get(mask, math.inf))
    return [mask for mask, length in least.items() if length <= aircraft.budget]


@fewer
@given(generators)
def test_lead_ins_against_brute_force(rng):
    wind = rng.uniform(-4, 4, 2) * (rng.random() < 0.5)
    problem = placed([(0, 0)], flight=profile(), budget=rng.uniform(3000, 5500), wind=wind)
    problem = with_lines(problem, broken_rows(rng), scores=(scores := rng.integers(1, 9, 4)))
    masks = flown_lengths(problem)
    best = max((sum(scores[i] for i in range(4) if mask >> i & 1) for mask in masks), default=0)
    for headings in (4, *["continuous"] * (not wind.any())):
        result, cover = (way(problem, headings=headings) for way in (dtop.solve, dtop.cover))
        assert (result.status, result.score) == ("optimal", best)
        assert (len(cover.routes), cover.unreachable) == least_partition(masks, 4)


def test_a_line_is_flown_the_way_that_leaves_room_for_its_lead_in():
    problem = placed([(0, 0)], flight=profile())
    for ends in ([(500, 600), (900, 600)], [(900, 600), (500, 600)]):
        short = with_lines(problem, [ends], keep_out=[PLANE.to_latlon(disc((430, 630), 32, 4))])
        (route,) = dtop.solve(short).routes
        assert route.places[0] == pytest.approx((500, 600))


def survey_day(seed, folder):
    problem, raster = random_day(seed, folder)
    rng, points = np.random.default_rng(seed), scene_of(problem).points
    lines = len(points) // 2
    spans = rng.uniform(-400, 400, (lines, 2))
    radii = rng.choice([0, 60, 200], len(points)) if seed % 2 else None
    ends = np.stack([points[:lines], points[:lines] + spans], axis=1)
    changes = {"scores": problem.scores, "sensing_radius": radii}
    return with_lines(problem, ends, points[lines:], **changes), raster


@pytest.mark.parametrize("seed", range(8))
def test_lines_and_discs_over_random_hills_keep_every_rule(seed, tmp_path):
    problem, raster = survey_day(seed, tmp_path)
    result = dtop.solve(problem, threads=1, headings=4, gap=0.1)
    paths, _ = written(result, tmp_path / "m.plan")
    assert check_missions(result, paths, Raster(raster, HOME))


@pytest.mark.parametrize("seed", range(8, 14))
def test_a_cover_over_random_hills_keeps_every_rule_in_each_round(seed, tmp_path):
    problem, raster = survey_day(seed, tmp_path)
    result = dtop.cover(problem, threads=1, headings=4, gap=0.3)
    paths, _ = written(result, tmp_path / "m.plan")
    assert 1 <= result.least_flights <= len(result.routes) == len(paths)
    for together in rounds_of(result.routes):
        one_round = replace(result, routes=tuple(result.routes[i] for i in together))
        assert check_missions(one_round, [paths[i] for i in together], Raster(raster, HOME))


def test_laps_are_flown_before_a_line_that_is_steeper_than_the_aircraft(tmp_path):
    raster = raster_of(tmp_path, hill(1500, 1500, 500, 300))
    problem = placed([(0, 0)], terrain=raster, budget=20_000, flight=profile(approach_altitude=30))
    result = dtop.solve(with_lines(problem, [[(1500, 700), (1500, 1500)]], terrain=raster))
    (route,) = result.routes
    track = route.sample(5)
    on_line = np.flatnonzero((abs(track[:, 0] - 1500) < 1e-3) & (abs(track[:, 1] - 1100) < 399))
    assert max(len(detour) for detour in route.detours) > 2
    assert len(on_line) >= 159
    assert any(
        run[-1] - run[0] == 158 for run in np.lib.stride_tricks.sliding_window_view(on_line, 159)
    )


def test_a_cover_does_not_call_it_proven_that_a_peak_is_out_of_reach(tmp_path):
    raster = raster_of(tmp_path, hill(1500, 1500, 600, 400))
    flight = profile(approach_altitude=30, autopilot="ardupilot", climb_rate=3)
    keywords = {"terrain": raster, "flight": flight}
    for budget in range(9000, 12_000, 250):
        result = dtop.cover(placed([(1500, 1500), (0, -1000)], budget=budget, **keywords))
        if result.unreachable and scene_of(result.problem).in_range.all():
            assert result.status == "gap_limit"
            assert "No flight was found for 1 target: 0." in str(result)
            return
    pytest.fail("no budget lies between the least and the true length")


def test_the_solver_finds_a_pattern_that_skips_strips():
    (route,) = dtop.cover(surveys.one_field()).routes
    assert surveys.turning(route) <= 0.6 * surveys.turning_in_order(40)


def test_three_hundred_strips_take_at_most_one_flight_above_the_proven_least():
    def is_close(now):
        return now.flights and now.flights <= now.least_flights + 1

    result = dtop.cover(surveys.several_fields(4), progress=is_close)
    assert sum(len(route.targets) for route in result.routes) == 300
    assert 16 <= result.least_flights <= len(result.routes) <= result.least_flights + 1


def test_a_cover_weaves_through_dense_discs(monkeypatch):
    """A graph's routes have a pose in each disc, which costs them many turns."""
    problem = replace(scattered_problem(200, budget=100), sensing_radius=3)
    monkeypatch.setattr(primal, "packed", lambda *_: [])
    monkeypatch.setattr(strategy, "flight_bounds", lambda *_: ())
    monkeypatch.setattr(strategy.CoverStrategy, "_search_exactly", lambda _: None)
    monkeypatch.setattr(strategy, "MANY_FAILURES", 1)
    first, woven = (dtop.cover(problem, gap=gap, threads=1) for gap in (1, 0))
    assert len(woven.routes) <= 0.7 * len(first.routes)
