"""The photos of points: level passes in missions, and the warnings of a bank."""

import math
from dataclasses import replace

import numpy as np
import pytest

import dtop
from dtop.base.units import turn_radius
from dtop.plan.items.counting import items_of
from dtop.writers.missions import tuning
from dtop.writers.missions.mission import build_mission
from tests.missions import PLANE, disc, exported, placed, points_of, profile
from tests.writers.test_line_missions import BOTH, PHOTOS

CORNERS = np.array([(900, 300), (950, 900), (300, 950), (200, 400)])
CLOSE = np.random.default_rng(22).uniform(-250, 250, (8, 2))
RADIUS = turn_radius("bank", 18, 30)


def solved(points, keep_out=(), *, flight, **keywords):
    problem = placed(points, keep_out, flight=flight, **{"turn_radius": RADIUS} | keywords)
    plan = dtop.solve(problem, time_limit=10, threads=1)
    assert len(plan.routes[0].targets) == len(points)
    return plan


def round_each_photo(upload):
    """Return for each photo the complex waypoints before it, at it and after it, as a row."""
    rows, around = upload.mission, []
    for index in (i for i, row in enumerate(rows) if row.command in PHOTOS):
        before, after = (points_of(part) @ (1, 1j) for part in (rows[:index], rows[index:]))
        assert rows[index - 1].parameters[1] == 1
        around.append([*before[-2:], after[0]])
    return np.array(around)


@pytest.mark.parametrize(("autopilot", "early"), [("px4", 10), ("ardupilot", 0)])
@pytest.mark.parametrize("wind", [None, (3, -4)])
@pytest.mark.parametrize("is_thinned", [False, True])
def test_a_level_photo_is_taken_over_its_point_on_a_straight(
    autopilot, early, wind, is_thinned, tmp_path
):
    plan = solved(CORNERS, flight=profile(autopilot=autopilot, wings_level=3), wind=wind)
    most = items_of(plan.problem, plan.routes[0]) if is_thinned else 500
    upload, said = exported(plan, tmp_path / "m.plan", max_items=most)
    assert len(upload.mission) - 1 <= most
    before, photo, after = round_each_photo(upload).T
    points = CORNERS[list(plan.routes[0].targets)] @ (1, 1j)
    ahead = (points - before) / abs(points - before)
    assert abs(photo - early * ahead - points).max() < 0.03
    assert abs(after - early * ahead - (points + (points - before) / 2)).max() < 0.05
    through_the_air = points - before - 3 * complex(*wind or (0, 0))
    assert abs(through_the_air) == pytest.approx(3 * 18, abs=0.03)
    assert "photos of points" not in said


def test_px4_keeps_its_loiter_and_a_short_pass_in_order(tmp_path):
    plan = solved(CORNERS[:2], flight=profile(wings_level=0.5), service_times=[30, 0])
    before, photo, after = round_each_photo(exported(plan, tmp_path / "m.plan")[0]).T
    assert np.abs(np.angle((after - photo) / (photo - before))).max() < 0.02
    stay = plan.routes[0].targets.index(0)
    assert abs(after[stay] - complex(*CORNERS[0])) == pytest.approx(4.5, abs=0.03)


def test_px4_is_not_led_past_its_pass_into_the_clearance_of_a_zone():
    flight = profile(wings_level=3)
    plan = solved([(1200, 0)], flight=flight)

    def steps_from_the_photo(problem):
        steps = build_mission(problem, plan.routes[0], flight).steps
        first = next(i for i, step in enumerate(steps) if step.has_photo)
        return [step.point for step in steps[first : first + 3]]

    photo, end, onward = steps_from_the_photo(plan.problem)
    ahead = (end - photo) / abs(end - photo)
    outside = end - 24.9j * ahead * np.sign(((onward - end) / ahead).imag)
    zone = PLANE.to_latlon(disc((outside.real, outside.imag), 5, 64))
    fenced = replace(plan.problem, keep_out=[zone], clearance=20)
    assert steps_from_the_photo(fenced)[1] == pytest.approx(end - 10 * ahead, abs=0.01)


def test_steering_levels_the_wings_over_close_points(monkeypatch):
    plan = solved(CLOSE, flight=profile(autopilot="ardupilot", wings_level=3), wind=(-4, -4))

    def banks():
        mission = build_mission(plan.problem, plan.routes[0], plan.problem.flight)
        return list(mission.findings.photo_banks.values())

    levelled = banks()
    monkeypatch.setattr(tuning, "BANK_COST", 0)
    assert max(levelled) < 10
    assert np.mean(levelled) < 0.8 * np.mean(banks())


def test_a_pass_that_is_too_short_to_level_in_is_named(tmp_path):
    flight = profile(autopilot="ardupilot", wings_level=0.5)
    _, said = exported(solved(CLOSE, flight=flight, turn_radius=36), tmp_path / "m.plan")
    assert "may still be banked by up to " in said
    assert "a longer --wings-level" in said


@pytest.mark.parametrize("autopilot", BOTH)
def test_photos_in_turns_are_counted_with_their_bank(autopilot, tmp_path):
    plan = solved(CORNERS, flight=profile(102, autopilot=autopilot, camera=True))
    _, said = exported(plan, tmp_path / "m.plan")
    assert "4 of its 4 photos of points would be taken in a turn" in said
    assert "at up to 30 degrees of bank, where the camera looks 59 m aside" in said
    assert "--wings-level" in said
    assert exported(plan, tmp_path / "m.plan", camera=False)[1] == ""


@pytest.mark.parametrize(("seconds", "is_banked"), [(1, True), (3, False)])
def test_a_photo_counts_as_banked_until_the_aircraft_has_settled(seconds, is_banked, tmp_path):
    # The flight turns north at the top of its climb, and goes straight on over the point.
    flight = profile(camera=True, landing_heading=None)
    top = build_mission(*_only_route(solved([(900, 0)], flight=flight)), flight).steps[0].point
    point = top + RADIUS * (1 + 1j) + 18j * seconds
    end = PLANE.to_latlon((point.real, 2000))
    plan = solved([(point.real, point.imag)], flight=flight, end=end, end_heading=math.pi / 2)
    assert ("1 of its 1 photo of points" in exported(plan, tmp_path / "m.plan")[1]) == is_banked


def _only_route(plan):
    return plan.problem, plan.routes[0]
