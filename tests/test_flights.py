"""Missions in the autopilots' simulators, and the measures that are taken of them."""

import math
import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import dtop
from benchmarks.flights import cases, mapping, surveys
from benchmarks.flights.catalogue import problem_for
from benchmarks.flights.flying import fly, setup_for, simulator_at
from benchmarks.flights.measures import closest_approach, measure
from benchmarks.flights.pilot import Log, Refused
from tests.missions import PLANE, disc, exported, placed, profile


@pytest.fixture
def simulator():
    if not os.environ.get("DTOP_ARDUPLANE"):
        pytest.skip("DTOP_ARDUPLANE does not name an ArduPlane simulator")
    return simulator_at(Path(os.environ["DTOP_ARDUPLANE"]))


@pytest.mark.parametrize("name", ["tight", "fenced", "hills", "vtol-slow", "slow"])
def test_px4_flies_missions_as_planned(name):
    if not os.environ.get("DTOP_PX4"):
        pytest.skip("DTOP_PX4 does not name a PX4 simulator")
    plan = dtop.solve(replace(problem_for(name, "px4"), reserve="5%"), time_limit=10, threads=1)
    (log,) = fly(simulator_at(Path(os.environ["DTOP_PX4"])), plan, ".plan", {})
    flown = measure(plan.problem, plan.routes[0], log)
    assert (flown.landed, flown.zone_entries) == (True, 0)
    assert flown.budget_used <= 1
    assert flown.seconds == pytest.approx(flown.planned_seconds, rel=0.04)
    assert max(flown.misses) <= 12


@pytest.mark.parametrize(
    ("name", "suffix"),
    [("orchards-fleet", ".plan"), ("tight", ".waypoints"), ("stays", ".plan"), ("vtol", ".plan")],
)
def test_missions_are_flown_as_planned(simulator, name, suffix):
    plan = dtop.solve(replace(cases.TUNING[name](), reserve="5%"), threads=1)
    for route, log in zip(plan.routes, fly(simulator, plan, suffix, {}), strict=True):
        flown = measure(plan.problem, route, log)
        assert (flown.landed, flown.zone_entries) == (True, 0)
        assert flown.budget_used <= 1
        assert flown.seconds == pytest.approx(route.duration, rel=0.05)
        assert np.median(flown.misses) <= 3
        assert max(flown.misses + flown.photo_misses) <= 15
        assert len(log.photos) == len(route.targets) * plan.problem.flight.camera


@pytest.mark.parametrize("name", ["field", "field-crosswind"])
def test_a_survey_holds_its_lines_and_takes_its_photos_along_them(simulator, name):
    plan = dtop.cover(replace(surveys.HELD_OUT[name](), reserve="5%"), time_limit=10, threads=1)
    logs = fly(simulator, plan, ".plan", {})
    flown = [measure(plan.problem, *pair) for pair in zip(plan.routes, logs, strict=True)]
    assert sum(len(measured.line_errors) for measured in flown) == len(plan.problem.targets)
    for measured in flown:
        assert (measured.landed, measured.stray_photos) == (True, 0)
        assert measured.budget_used <= 1
        assert max(measured.line_errors) <= 10
        assert max(measured.photo_gaps) <= (25 if plan.problem.wind else 21)


@pytest.mark.parametrize("name", ["road-windy", "level-close"])
def test_a_corridor_is_held_and_level_photos_are_level(simulator, name):
    case = mapping.HELD_OUT[name]
    plan = dtop.cover(case(), time_limit=10, threads=1)
    (route,), (log,) = plan.routes, fly(simulator, plan, ".plan", {})
    flown = measure(plan.problem, route, log, getattr(case, "drawn", ()))
    assert (flown.landed, flown.zone_entries, flown.stray_photos) == (True, 0, 0)
    assert len(flown.line_errors + flown.photo_banks) == len(plan.problem.targets)
    assert max(flown.line_errors + flown.photo_banks) < 10


@pytest.mark.parametrize("name", ["crowded", "hills-fleet"])
def test_a_team_keeps_its_separation_and_its_heights(simulator, name):
    plan = dtop.solve(replace(cases.HELD_OUT[name](), reserve="5%"), threads=1, gap=0.05)
    logs = fly(simulator, plan, ".plan", {})
    assert closest_approach(plan, logs)[1] >= 1
    for route, log in zip(plan.routes, logs, strict=True):
        flown = measure(plan.problem, route, log)
        assert flown.landed
        assert np.abs(flown.height_errors).max() <= 15


@pytest.mark.parametrize(
    ("autopilot", "message"),
    [("px4", "it did not arm"), ("ardupilot", "mission was refused: MAV_MISSION_INVALID_PARAM4")],
)
def test_what_the_writer_avoids_is_still_refused(simulator, autopilot, message, tmp_path):
    """A land start, and a loiter with a NaN."""
    plan = dtop.solve(placed([(900, 300)], service_times=30, flight=profile(autopilot=autopilot)))
    upload, _ = exported(plan, tmp_path / "m.plan")
    for index, row in enumerate(upload.mission):
        if row.command == 18:
            parameters = (*row.parameters[:3], np.nan, *row.parameters[4:])
            upload.mission[index] = row._replace(parameters=parameters)
    with (
        simulator.running(setup_for(plan.problem, plan.routes[0], {})) as pilot,
        pytest.raises(Refused, match=message),
    ):
        pilot.fly(upload, 60)


def straight_log(north, height):
    """East at 20 m/s over the ground, for 100 s."""
    seconds = np.arange(1001) / 10
    latlon = PLANE.to_latlon(np.column_stack([20 * seconds, np.full(1001, north)]))
    return Log(np.column_stack([seconds, latlon, np.tile((height, 0, 20, 0), (1001, 1))]), True)


def test_the_measures_of_a_flight_that_is_known():
    zones = [disc((x, 40), 15, 4) for x in (700, 1200)]
    end = PLANE.to_latlon((2000, 0))
    problem = placed([(900, 0)], zones, end=end, wind=(2, 0), budget=3600, flight=profile())
    flown = measure(problem, dtop.solve(problem).routes[0], straight_log(30, 50))
    assert (flown.seconds, flown.zone_entries, flown.zone_gap) == (100, 2, 0)
    assert (flown.distance, flown.budget_used) == pytest.approx((1800, 0.5))
    assert (*flown.misses, flown.straying, flown.touchdown_miss) == pytest.approx([30] * 3, abs=0.2)
    high = measure(problem, dtop.solve(problem).routes[0], straight_log(30, 57))
    assert high.height_errors == pytest.approx((7, 7))


def test_the_measures_of_a_line_that_is_known():
    line, end = dtop.Line(*PLANE.to_latlon([(700, 0), (1000, 0)])), PLANE.to_latlon((2000, 0))
    problem = replace(placed([(900, 0)], end=end, flight=profile()), targets=[line], scores=None)
    log, easts = straight_log(6, 50), np.array([500, 700, 760, 900, 1000, 1100, 1150])
    log.photos = PLANE.to_latlon(np.column_stack([easts, np.full(7, 6)])).tolist()
    log.photo_seconds = (easts / 20).tolist()
    flown = measure(problem, dtop.solve(problem).routes[0], log)
    assert (*flown.line_errors, *flown.photo_gaps) == pytest.approx((6, 140), abs=0.01)
    assert (flown.stray_photos, flown.misses) == (3, [])
    log.track = log.track[:481]  # it ends 40 m short
    (error,) = measure(problem, dtop.solve(problem).routes[0], log).line_errors
    assert error == pytest.approx(math.hypot(40, 6), abs=0.01)


def test_a_bent_line_is_measured_from_its_corners_and_from_what_was_drawn():
    a, corner, b = PLANE.to_latlon([(700, 0), (1000, -7), (1300, 0)])
    problem = placed([(900, 0)], end=PLANE.to_latlon((2000, 0)), flight=profile())
    problem = replace(problem, targets=[dtop.Line(a, b, via=[corner])], scores=None)
    (route,), log = dtop.solve(problem).routes, straight_log(0, 50)
    assert measure(problem, route, log).line_errors == pytest.approx([7], abs=0.05)
    drawn = [PLANE.to_latlon([(600, 9), (1400, 9)])]
    assert measure(problem, route, log, drawn).line_errors == pytest.approx([9], abs=0.05)


def test_the_bank_at_a_level_photo_and_after_it():
    problem = placed([(900, 0)], end=PLANE.to_latlon((2000, 0)), flight=profile(wings_level=4))
    log = straight_log(0, 50)
    log.photos, log.photo_seconds = [PLANE.to_latlon((900, 0))], [44.95]
    log.banks = np.interp(log.track[:, 0], (45, 55), (3, 43)).tolist()
    flown = measure(problem, dtop.solve(problem).routes[0], log)
    assert (*flown.photo_banks, *flown.later_banks) == pytest.approx((3, 11))


def test_the_closest_approach_counts_each_launch_time():
    plan = dtop.solve(placed([(900, 0)], flight=profile(separation=(60, 20))))
    logs = [straight_log(0, 50), straight_log(30, 90), straight_log(500, 50)]
    for delay, expected in ((0, (50, 2)), (6, (130, math.hypot(120, 30) / 60))):
        routes = [replace(plan.routes[0], launch=launch) for launch in (0, delay, 0)]
        assert closest_approach(replace(plan, routes=routes), logs) == pytest.approx(expected)
