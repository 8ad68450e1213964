"""What a return to launch would meet, and the altitude that clears it."""

import re
from dataclasses import replace

import numpy as np
import pytest
import shapely

import dtop
from dtop.plan.moments import moments_of
from dtop.plan.sortie import planned_sortie
from dtop.plan.way_home import way_home
from tests.hills import FIELD, ground_of, hill, raster_of
from tests.missions import disc, placed, profile, written

PLANES = {"px4": {"FW_R_LIM": 50}, "ardupilot": {"ROLL_LIMIT_DEG": 45}}
RIDGE = hill(0, 1300, 170, 300)
ZONE = disc((0, 900), 200, 24)


def way_of(result, **params):
    flight = result.problem.flight
    flight = replace(flight, params=PLANES[flight.autopilot] | params)
    return way_home(planned_sortie(result.problem, result.routes[0]), flight)


def is_within(spans, seconds):
    return np.any([(begin <= seconds) & (seconds <= end) for begin, end in spans], axis=0)


@pytest.fixture(scope="module", params=PLANES)
def behind_a_ridge(request, tmp_path_factory):
    """Round a hill of 170 m, to a target on the low ground behind it."""
    raster = raster_of(tmp_path_factory.mktemp("ridge"), RIDGE)
    flight = profile(autopilot=request.param, approach_altitude=30)
    targets = [(1300, 1300), (0, 2800), (-1300, 1300)]
    return dtop.solve(placed(targets, terrain=raster, flight=flight, budget=14_000), threads=1)


def behind_a_zone(**keywords):
    problem = placed([(0, 1800)], keep_out=[ZONE], clearance=20, flight=profile(**keywords))
    return dtop.solve(problem, threads=1)


def test_a_return_from_behind_a_ridge_meets_it(behind_a_ridge):
    way = way_of(behind_a_ridge)
    moments = moments_of(planned_sortie(behind_a_ridge.problem, behind_a_ridge.routes[0]))
    assert behind_a_ridge.score == 3
    assert is_within(way.into_ground, moments.seconds[moments.points[:, 1].argmax()])
    assert not is_within(way.into_ground, moments.seconds[[0, -1]]).any()
    assert not way.into_zones + way.over_unknown_ground


def test_the_advised_altitude_clears_the_ridge_by_30_m(behind_a_ridge):
    altitude = way_of(behind_a_ridge).clearing_altitude
    peak = ground_of(RIDGE)(0, np.arange(3000.0)).max() - FIELD
    assert peak + 30 <= altitude <= peak + 42
    is_px4 = behind_a_ridge.problem.flight.autopilot == "px4"
    name, kind = ("RTL_RETURN_ALT", {"RTL_TYPE": 0}) if is_px4 else ("RTL_ALTITUDE", {})
    assert not way_of(behind_a_ridge, **{name: altitude}, **kind).into_ground
    assert way_of(behind_a_ridge, **{name: altitude - 40}, **kind).into_ground


def test_the_summary_the_missions_and_the_page_give_the_parameter(behind_a_ridge, tmp_path):
    altitude = way_of(behind_a_ridge).clearing_altitude
    is_px4 = behind_a_ridge.problem.flight.autopilot == "px4"
    advice = "RTL_TYPE to 0 and RTL_RETURN_ALT" if is_px4 else "RTL_ALTITUDE"
    said = written(behind_a_ridge, tmp_path / "m.plan")[1]
    written(behind_a_ridge, tmp_path / "m.html")
    for text in (str(behind_a_ridge), said, (tmp_path / "m.html").read_text()):
        assert "could meet the ground" in text
        assert f"To clear it, set {advice} to {altitude} or more." in text


def test_an_export_with_the_advised_parameters_does_not_warn(behind_a_ridge, tmp_path):
    altitude = way_of(behind_a_ridge).clearing_altitude
    advised = {"RTL_ALTITUDE": altitude}
    if (autopilot := behind_a_ridge.problem.flight.autopilot) == "px4":
        advised = {"RTL_TYPE": 0, "RTL_RETURN_ALT": altitude}
    _, said = written(behind_a_ridge, tmp_path / "m.plan", params=PLANES[autopilot] | advised)
    assert "a return" not in said


def test_older_arduplane_is_advised_in_centimetres(behind_a_ridge, tmp_path):
    older = {"autopilot": "ardupilot", "params": {"LIM_ROLL_CD": 4500, "ALT_HOLD_RTL": 8000}}
    said = written(behind_a_ridge, tmp_path / "m.plan", **older)[1]
    assert 20_000 <= int(re.search(r"set ALT_HOLD_RTL to (\d+) or more", said)[1]) <= 21_000


@pytest.mark.parametrize("autopilot", PLANES)
def test_by_default_a_return_from_high_up_sinks_into_the_plateau_under_it(autopilot, tmp_path):
    plateau = raster_of(tmp_path, lambda x, y: 200 * np.clip(y / 1200, 0, 1))
    flight = profile(autopilot=autopilot, approach_altitude=30, climb_rate=1.4)
    result = dtop.solve(placed([(0, 3000)], terrain=plateau, flight=flight, budget=20_000))
    level = {"RTL_TYPE": 0} if autopilot == "px4" else {"RTL_ALTITUDE": -1}
    assert way_of(result).into_ground
    assert not way_of(result, **level).into_ground
    assert way_of(result).clearing_altitude >= 100


def test_no_altitude_helps_arduplane_close_behind_a_wall(tmp_path):
    wall = raster_of(tmp_path, lambda x, y: 500 * (np.abs(x) < 300) * (np.abs(y - 1300) < 100))
    flight = profile(autopilot="ardupilot", approach_altitude=30)
    targets = [(900, 1300), (0, 1900), (-900, 1300)]
    result = dtop.solve(placed(targets, terrain=wall, flight=flight, budget=9000), threads=1)
    assert result.score == 3
    assert way_of(result).beyond_any_altitude
    assert way_of(result).clearing_altitude >= 530
    assert "no altitude is sure to do" in str(result)


def test_level_ground_has_no_warning(tmp_path):
    level = raster_of(tmp_path, hill(0, 0, 0, 1))
    result = dtop.solve(placed([(0, 2000)], terrain=level, flight=profile(20)))
    assert "return" not in str(result) + written(result, tmp_path / "m.plan")[1]


def test_a_void_on_the_way_home_is_named(tmp_path):
    void = raster_of(tmp_path, lambda x, y: np.where(np.hypot(x, y - 1200) < 150, np.nan, 0))
    targets = [(1000, 1200), (0, 2400), (-1000, 1200)]
    result = dtop.solve(placed(targets, terrain=void, flight=profile(autopilot="ardupilot")))
    assert "ground that the terrain lacks" in written(result, tmp_path / "m.plan")[1]


@pytest.mark.parametrize("autopilot", PLANES)
def test_the_times_are_those_at_which_the_line_back_is_near_the_zone(autopilot):
    result = behind_a_zone(autopilot=autopilot)
    sortie, spans = planned_sortie(result.problem, result.routes[0]), way_of(result).into_zones
    moments, goal = moments_of(sortie), sortie.aircraft.end if autopilot == "px4" else (0, 0)
    lines = [shapely.LineString([point, goal]) for point in moments.points]
    gaps, is_warned = shapely.distance(lines, shapely.Polygon(ZONE)), is_within(spans, moments[0])
    assert is_warned[gaps < 20].all()
    assert (gaps < 20).any()
    assert not is_warned[gaps > 80].any()


def test_px4_along_its_mission_crosses_no_zone(tmp_path):
    result = behind_a_zone()
    assert "would cross a zone" in str(result)
    assert "set RTL_TYPE to 2" in written(result, tmp_path / "m.plan")[1]
    assert not way_of(result, RTL_TYPE=2).into_zones


def test_a_plan_that_gets_its_altitude_at_the_export_is_warned_too(tmp_path):
    result = dtop.solve(placed([(0, 1800)], keep_out=[ZONE], clearance=20), threads=1)
    _, said = written(result, tmp_path / "m.plan", altitude=50, autopilot="ardupilot")
    assert "a straight return would cross a zone" in said
