"""Missions along lines and past discs, as their files have them."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
import shapely

import dtop
from benchmarks.flights.hills import made_up_hills
from dtop.job.fields import Job
from dtop.job.problems import flight_keywords
from dtop.readers.frame import Frame
from dtop.writers.missions.findings import misses_of
from dtop.writers.missions.mission import build_mission
from dtop.writers.missions.review import mission_warnings
from tests.missions import (
    HOME,
    PLANE,
    apart_from_banked_photos,
    apart_from_heights_and_returns,
    disc,
    exported,
    points_of,
    profile,
)

BOTH = ["px4", "ardupilot"]
LEAD_IN = 72  # 4 s at 18 m/s
CAMERA, PHOTOS = 206, (203, 2000)
STRIPS = [((500, 200 + 40 * i), (900 + 10 * i, 230 + 40 * i)) for i in range(5)]
BROKEN_ROW = [((600, 400), (800, 400)), ((830, 400), (1000, 400)), ((1000, 400), (1200, 400))]


def solved(lines, points=(), keep_out=(), **keywords):
    """Return a plan that collects all these lines and points."""
    targets = [dtop.Line(*PLANE.to_latlon(ends)) for ends in lines]
    targets += [PLANE.to_latlon(point) for point in points]
    setup = {"budget": 15_000, "turn_radius": 70, "speed": 18, "flight": profile()} | keywords
    zones = [PLANE.to_latlon(ring) for ring in keep_out]
    problem = dtop.Problem(targets, start=HOME, start_heading=0, keep_out=zones, **setup)
    plan = dtop.solve(problem, time_limit=5, threads=1)
    assert len(plan.routes[0].targets) == len(targets)
    return plan


def waypoints_of(upload):
    """Return the complex points, the radii, and whether the camera runs after each waypoint."""
    rows, running = [], []
    for row in upload.mission[1:]:
        if row.command == 16:
            rows.append(row)
            running.append(running[-1] if running else False)
        elif row.command == CAMERA:
            assert (row.parameters[0] > 0) != running[-1]
            assert row.parameters[2] == 1 or not row.parameters[0]
            running[-1] = not running[-1]
    assert not running[-1]
    return points_of(rows) @ (1, 1j), np.array([row.parameters[1] for row in rows]), running


def passes(points, ends):
    """Return the indices of a line's entry and exit, and the straight metres before the entry."""
    a, b = (complex(*end) for end in ends)
    at_ends = np.flatnonzero(np.minimum(abs(points - a), abs(points - b)) < 0.02)
    for first, last in pairwise(at_ends):
        along = (points - points[first]) * abs(b - a) / (points[last] - points[first] or 1)
        is_straight = (abs(along.imag) < 0.03) & (np.diff(along.real, append=np.inf) > 0)
        if abs(along[last]) > abs(b - a) / 2 and is_straight[first:last].all():
            begin = first
            while begin and is_straight[begin - 1]:
                begin -= 1
            return first, last, -along[begin].real
    raise AssertionError(f"{ends} is not flown straight")


def check_lines(upload, lines, autopilot):
    """Check that each line has a lead-in and exact ends, and that only lines get photos."""
    points, radii, running = waypoints_of(upload)
    needed = np.zeros(len(points), bool)
    for ends in lines:
        first, last, lead_in = passes(points, ends)
        assert lead_in > LEAD_IN - 0.05
        assert (radii[first], radii[last]) == (1, 1)
        # PX4 takes a waypoint as reached up to 40 m early.
        stop = running.index(False, last) if autopilot == "px4" else last
        assert autopilot != "px4" or 40 < abs(points[stop] - points[last]) < 85
        needed[first:stop] = True
    assert running == needed.tolist()
    assert abs(np.diff(points)).min() > 0.9


@pytest.mark.parametrize("autopilot", BOTH)
@pytest.mark.parametrize(("wind", "suffix"), [(None, ".plan"), ((-2, 5), ".waypoints")])
def test_each_line_has_a_lead_in_and_its_photos(autopilot, wind, suffix, tmp_path):
    plan = solved(STRIPS, wind=wind)
    upload, said = exported(plan, tmp_path / f"m{suffix}", autopilot=autopilot)
    check_lines(upload, STRIPS, autopilot)
    assert said == ""
    assert not any(row.command in PHOTOS for row in upload.mission)


@pytest.mark.parametrize("flight", [profile(), None])
def test_a_broken_row_is_flown_straight_through(flight, tmp_path):
    plan = solved(BROKEN_ROW, flight=flight)
    options = {"altitude": 50, "landing_heading": 0, "autopilot": "ardupilot"}
    upload, _ = exported(plan, tmp_path / "m.plan", **options)
    unbroken = [BROKEN_ROW[0], (BROKEN_ROW[1][0], BROKEN_ROW[2][1])]  # A joint has no waypoint.
    check_lines(upload, unbroken, "ardupilot")
    points, _, _ = waypoints_of(upload)
    assert np.ptp([passes(points, ends)[:2] for ends in unbroken]) == 3
    assert [row.command for row in upload.mission].count(CAMERA) == 4


@pytest.mark.parametrize(
    ("keywords", "wind", "spacing"),
    [
        ({"altitude": 120}, None, 30),
        ({"altitude": 50}, None, 18),
        ({"altitude": 50}, (0, 4), 22),
        ({"photo_spacing": 7.5}, None, 7.5),
    ],
)
def test_the_photo_spacing(keywords, wind, spacing, tmp_path):
    upload, _ = exported(solved(STRIPS[:1], wind=wind), tmp_path / "m.plan", **keywords)
    assert [row.parameters[0] for row in upload.mission if row.command == CAMERA] == [spacing, 0]


def test_the_photo_spacing_takes_units():
    job = Job(altitude="80", photo_spacing="100ft")
    flight = dtop.FlightProfile(**flight_keywords(job, Frame(geographic=True)))
    assert flight.photo_spacing == pytest.approx(30.48)


def test_a_point_gets_a_photo_and_the_camera_rests_in_a_stay(tmp_path):
    flight = profile(autopilot="ardupilot", camera=True)
    plan = solved(STRIPS[:1], [(300, 900)], service_times=[30, 0], flight=flight)
    rows = exported(plan, tmp_path / "m.plan")[0].mission
    (photo,) = (i for i, row in enumerate(rows) if row.command in PHOTOS)
    assert points_of([rows[photo - 1]])[0] == pytest.approx((300, 900), abs=0.02)
    (loiter,) = (i for i, row in enumerate(rows) if row.command == 18)
    assert (rows[loiter - 1].command, rows[loiter - 1].parameters[0]) == (CAMERA, 0)


@pytest.mark.parametrize("autopilot", BOTH)
def test_heights_along_a_line_stay_on_it(autopilot, tmp_path):
    lines = [((-1500, y), (1500, y)) for y in (-1200, -1000)]
    hills = made_up_hills(tmp_path / "hills.tif", HOME, 17)
    plan = solved(lines, terrain=hills, budget=30_000, flight=profile(70, autopilot=autopilot))
    upload, _ = exported(plan, tmp_path / "m.plan")
    points, _, running = waypoints_of(upload)
    for first, last, lead_in in (passes(points, ends) for ends in lines):
        assert last - first > 1
        assert lead_in > LEAD_IN - 0.05
        assert all(running[first:last])


@pytest.mark.parametrize("autopilot", BOTH)
@pytest.mark.parametrize(("flight", "wind"), [(None, None), (None, (-3, 2)), (profile(30), None)])
def test_a_plan_for_another_flight_gets_its_lead_ins(autopilot, flight, wind, tmp_path):
    plan = solved(STRIPS, [(200, 700)], flight=flight, wind=wind)
    options = {"altitude": 90, "landing_heading": 0, "autopilot": autopilot}
    upload, said = exported(plan, tmp_path / "m.plan", **options)
    check_lines(upload, STRIPS, autopilot)
    assert said == ""


def test_lead_ins_that_were_not_planned_count_against_the_budget(tmp_path):
    plan, options = solved(STRIPS, flight=None), {"altitude": 50, "landing_heading": 0}
    upload, _ = exported(plan, tmp_path / "m.plan", **options)
    flown = shapely.LineString(points_of(upload.mission, (16, 21))).length
    tight = replace(plan, problem=replace(plan.problem, budget=flown - LEAD_IN))
    assert "over the budget" in exported(tight, tmp_path / "m.plan", **options)[1]


def test_the_way_to_a_new_lead_in_goes_round_a_zone(tmp_path):
    lines = [((500, 0), (900, 0)), ((900, 160), (500, 160))]
    zone = disc((1030, 45), 12, 8)  # beyond the plan's turn, and on the way to the lead-in
    plan = solved(lines, keep_out=[zone], clearance=20, flight=None)
    upload, said = exported(plan, tmp_path / "m.plan", altitude=50, landing_heading=math.pi)
    check_lines(upload, lines, "px4")
    assert shapely.LineString(points_of(upload.mission)).distance(shapely.Polygon(zone)) > 20
    assert "zone" not in apart_from_heights_and_returns(said)


@pytest.mark.parametrize("aside", [0, 25])
def test_a_lead_in_that_meets_a_zone_or_its_clearance_is_named(aside, tmp_path):
    lines = [((700, 500), (1100, 500))]
    zones = [disc((x, 500 + aside), 10, 8) for x in (630, 1170)]
    plan = solved(lines, keep_out=zones, clearance=16, turn_radius=35, flight=None)
    _, said = exported(plan, tmp_path / "m.plan", altitude=50, landing_heading=0)
    assert "the lead-in to 0 reaches into a keep-out zone or its clearance" in said


def test_a_line_that_the_autopilot_cannot_join_is_named(tmp_path):
    plan = solved(STRIPS[:3], turn_radius=10, flight=None)
    _, said = exported(plan, tmp_path / "m.plan", altitude=50, autopilot="ardupilot")
    assert "may stray from the line of " in said


@pytest.mark.parametrize(("autopilot", "most"), [("px4", 500), ("ardupilot", 654)])
def test_forty_strips_fit(autopilot, most, tmp_path):
    lines = [((500, 40 * i), (800, 40 * i)) for i in range(40)]
    upload, said = exported(solved(lines, budget=40_000), tmp_path / "m.plan", autopilot=autopilot)
    check_lines(upload, lines, autopilot)
    assert len(upload.mission) - 1 <= most
    assert "may " not in said


DISCS = [(700, 300), (705, 300.02), (705, 300), (900, -200), (300, 800), (500, 620)]


@pytest.mark.parametrize("autopilot", BOTH)
def test_each_disc_has_a_photo_from_within_it(autopilot, tmp_path):
    plan = solved([], DISCS, sensing_radius=60, flight=profile(autopilot=autopilot, camera=True))
    upload, said = exported(plan, tmp_path / "m.plan")
    rows = upload.mission
    taken = [rows[i - 1] for i, row in enumerate(rows) if row.command in PHOTOS]
    apart = abs((points_of(taken) @ (1, 1j))[:, None] - np.array(DISCS) @ (1, 1j))
    assert 30 < apart.min(axis=0).max() < 60.05
    assert len(taken) <= len(DISCS) - 2
    assert {row.parameters[1] for row in taken} == {1}
    assert abs(np.diff(waypoints_of(upload)[0])).min() > 1.4
    assert apart_from_banked_photos(said) == ""


@pytest.mark.parametrize("autopilot", BOTH)
def test_discs_that_are_passed_anyway_need_no_waypoint(autopilot, tmp_path):
    lines, points = [((1200, 0), (1800, 0))], [(700, 5), (1500, 39), (1500.01, 39)]
    end, flight = PLANE.to_latlon((3200, 0)), profile(autopilot=autopilot)
    plan = solved(lines, points, sensing_radius=40, end=end, flight=flight)
    upload, said = exported(plan, tmp_path / "m.plan")
    check_lines(upload, lines, autopilot)
    flown, radii, _ = waypoints_of(upload)
    first, last, _ = passes(flown, lines[0])
    assert last == first + 1
    assert abs(flown[radii == 1] - 700).min() > 100
    assert said == ""


def test_a_disc_is_missed_only_outside_its_rim():
    plan = solved([], [(900, 300)], sensing_radius=80, flight=profile(autopilot="ardupilot"))
    problem, flight = plan.problem, plan.problem.flight
    mission = build_mission(problem, plan.routes[0], flight)
    for north, expected in ((385, []), (405, ["the aircraft may miss 0 by up to 25 m"])):
        misses = misses_of(mission.sortie, [np.array([(0, north), (2000, north)])])
        astray = replace(mission, findings=mission.findings._replace(misses=misses))
        said = [warning.split(".")[0] for warning in mission_warnings(astray)]
        assert said == expected
