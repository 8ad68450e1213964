"""Missions along bent lines, as their files have them. Places are metres from HOME."""

import math
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
import shapely

import dtop
from benchmarks.flights.hills import made_up_hills
from benchmarks.flights.mapping import pylons, winding
from dtop.plan.items.counting import items_of
from dtop.writers.missions import tuning
from dtop.writers.missions.mission import build_mission
from dtop.writers.missions.waypoints import Waypoint
from tests.missions import HOME, PLANE, disc, exported, points_of, profile
from tests.writers.test_line_missions import BOTH, CAMERA, waypoints_of

SHALLOW = pylons(800 + 200j, 10, (0, 300), (8, 200), (-20, 250), (2, 120), (14, 300))
SHARP = pylons(800 + 200j, 10, (0, 300), (55, 300), (-45, 250), (50, 300))
RIVER = winding(700 + 300j, 20, 120, (110, 100), (130, -130), 100)


@pytest.fixture
def unsteered(monkeypatch):
    """Leave the waypoints where they are placed. Steering may move those of a bend aside."""
    monkeypatch.setattr(tuning, "SWEEPS", 0)


def line_of(vertices):
    first, *via, last = PLANE.to_latlon(vertices)
    return dtop.Line(first, last, via=via, tolerance=20)


def solved(*lines, autopilot="px4", keep_out=(), **keywords):
    """Return a plan that flies all these lines, which are rows of (x, y)."""
    flight = profile(70, autopilot=autopilot)
    setup = {"budget": 20_000, "turn_radius": 60, "speed": 18, "flight": flight} | keywords
    zones = [PLANE.to_latlon(ring) for ring in keep_out]
    targets = list(map(line_of, lines))
    problem = dtop.Problem(targets, start=HOME, start_heading=0, keep_out=zones, **setup)
    plan = dtop.solve(problem, time_limit=10, threads=1)
    assert len(plan.routes[0].targets) == len(lines)
    return plan


def photographed(upload):
    """Return the (x, y) of the waypoints from the camera's only start to its stop."""
    points, _, running = waypoints_of(upload)
    assert [row.command for row in upload.mission].count(CAMERA) == 2
    along = points[running.index(True) :][: sum(running) + 1]
    return np.column_stack([along.real, along.imag])


def furthest(points, polyline):
    return shapely.distance(shapely.points(points), shapely.LineString(polyline)).max()


@pytest.mark.parametrize(
    ("autopilot", "keywords"),
    [*product(BOTH, [{}, {"wind": (4, -4)}]), ("px4", {"turn_radius": 0, "flight": None})],
)
def test_a_shallow_corner_is_one_waypoint_at_the_corner(autopilot, keywords, tmp_path, request):
    if autopilot == "px4":
        request.getfixturevalue("unsteered")
    plan = solved(SHALLOW, autopilot=autopilot, **keywords)
    options = {"altitude": 70, "landing_heading": 0, "autopilot": autopilot}
    upload, said = exported(plan, tmp_path / "m.plan", **options)
    along = photographed(upload)[: len(SHALLOW)]  # PX4's camera runs on after the line.
    assert along[along[:, 0].argsort()] == pytest.approx(SHALLOW, abs=0.02)
    assert "to save items" not in said


@pytest.mark.parametrize("wind", [None, (4, -4)])
@pytest.mark.usefixtures("unsteered")
def test_the_legs_run_along_the_straights_of_a_sharp_line(wind, tmp_path):
    upload, _ = exported(solved(SHARP, wind=wind), tmp_path / "m.plan")
    assert furthest((SHARP[1:] + SHARP[:-1]) / 2, photographed(upload)) < 0.02


@pytest.mark.parametrize("autopilot", BOTH)
def test_a_gentle_curve_takes_few_waypoints_and_keeps_its_legs(autopilot, tmp_path):
    curve = winding(700 + 300j, 20, 100, (900, 40), (700, -50), 100)
    upload, said = exported(solved(curve, autopilot=autopilot), tmp_path / "m.plan")
    assert len(photographed(upload)) < len(curve) / 2.5
    assert furthest(curve, photographed(upload)) < 0.3
    assert said == ""


@pytest.mark.parametrize("autopilot", BOTH)
def test_the_joint_of_two_pieces_takes_no_item(autopilot, tmp_path):
    joint = SHALLOW[2] + 0.1 * (SHALLOW[3] - SHALLOW[2])  # The second one's lead-in curves.
    pieces = np.vstack([SHALLOW[:3], joint]), np.vstack([joint, SHALLOW[3:]])
    whole, in_pieces = (
        photographed(exported(solved(*lines, autopilot=autopilot), tmp_path / "m.plan")[0])
        for lines in ([SHALLOW], pieces)
    )
    assert in_pieces == pytest.approx(whole, abs=0.02)


def test_each_piece_keeps_its_own_photo_spacing(tmp_path):
    joint = (SHALLOW[2] + SHALLOW[3]) / 2
    pieces = np.vstack([SHALLOW[:3], joint]), np.vstack([joint, SHALLOW[3:]])
    outline = tuple(map(tuple, PLANE.to_latlon(disc((1000, 250), 400, 6))))
    area = dtop.Area(outline, (0,), 40, photo_spacing=33)
    upload, _ = exported(solved(*pieces, autopilot="ardupilot", areas=[area]), tmp_path / "m.plan")
    rows = upload.mission
    switches = [i for i, row in enumerate(rows) if row.command == CAMERA]
    assert sorted(rows[i].parameters[0] for i in switches) == [0, 18, 33]
    at_joint = rows[switches[1] - 1]
    assert (*points_of([at_joint])[0], at_joint.parameters[1]) == pytest.approx(
        (*joint, 1), abs=0.02
    )


def test_the_corner_of_a_lead_in_does_not_jut_into_the_clearance_of_a_zone(tmp_path):
    # The zone closes the first piece, but the second one's lead-in rounds that corner clear of it.
    first = pylons(600 + 0j, 14.5, (0, 500), (-29, 36))
    second = first[-1] + np.outer([0, 20], first[-1] - first[-2])
    ring = disc(first[1] + (0, 29.5), 10, 4)
    problem = replace(solved(first, second, turn_radius=130).problem, clearance=20)
    problem = replace(problem, keep_out=[PLANE.to_latlon(ring)])
    plan = dtop.solve(problem, threads=1, time_limit=10)
    assert plan.routes[0].targets == (1,)
    legs = shapely.LineString(points_of(exported(plan, tmp_path / "m.plan")[0].mission))
    assert 20 < legs.distance(shapely.Polygon(ring)) < 25


def test_thinned_legs_do_not_cut_into_the_clearance_of_a_zone(tmp_path):
    bend = winding(800 + 0j, 0, 200, (200, 120), 200)
    ring = disc((1000, 200), 175, 64)
    plan = solved(bend, keep_out=[ring], clearance=20)
    upload, _ = exported(plan, tmp_path / "m.plan", max_items=10)
    assert len(photographed(upload)) < len(photographed(exported(plan, tmp_path / "m.plan")[0]))
    assert shapely.LineString(points_of(upload.mission)).distance(shapely.Polygon(ring)) > 20


@pytest.mark.parametrize("autopilot", BOTH)
def test_the_legs_of_a_bent_line_keep_their_heights_over_hills(autopilot, tmp_path):
    line = pylons(-1500 - 1200j, 0, (0, 400), *[(bend, 200) for bend in (30, -50, 25, 20, -35) * 2])
    hills = made_up_hills(tmp_path / "hills.tif", HOME, 17)
    plan = solved(line, autopilot=autopilot, terrain=hills, budget=30_000)
    mission = build_mission(plan.problem, plan.routes[0], plan.problem.flight)
    sortie, (stretch,) = mission.sortie, mission.sortie.lines.values()
    along = np.arange(stretch.entry, stretch.exit, 5)
    placed = [step.distance for step in mission.steps if isinstance(step, Waypoint)]
    errors = np.interp(along, placed, sortie.heights.at(np.array(placed))) - sortie.heights.at(
        along
    )
    assert np.ptp(sortie.heights.at(along)) > 30
    assert np.abs(errors).max() < 3
    assert furthest((line[1:] + line[:-1]) / 2, mission.polyline) < 1


@pytest.mark.parametrize("autopilot", BOTH)
@pytest.mark.usefixtures("unsteered")
def test_the_items_that_the_plan_counts_are_enough_to_keep_to_the_line(autopilot, tmp_path):
    plan = solved(SHARP, autopilot=autopilot)
    most = items_of(plan.problem, plan.routes[0])
    upload, said = exported(plan, tmp_path / "m.plan", max_items=most)
    assert len(upload.mission) - 1 <= most
    assert furthest(SHARP, photographed(upload)) < 0.02
    assert "to save items" not in said


@pytest.mark.usefixtures("unsteered")
def test_legs_that_leave_the_line_to_save_items_are_named(tmp_path):
    upload, said = exported(solved(RIVER), tmp_path / "m.plan", max_items=27)
    assert len(upload.mission) - 1 <= 27
    apart = furthest(RIVER, photographed(upload))
    assert 2 < apart <= 10
    stated = float(said.split("to save items, its legs lie up to ")[1].split()[0])
    assert stated == pytest.approx(apart, abs=0.3)
    assert "--max-items" in said


@pytest.mark.parametrize("wind", [None, (-4, 4)])
def test_steering_holds_a_tight_curve_and_leaves_its_legs_near_it(wind, monkeypatch):
    plan = solved(RIVER, autopilot="ardupilot", wind=wind, turn_radius=50)

    def flown():
        mission = build_mission(plan.problem, plan.routes[0], plan.problem.flight)
        error = furthest(RIVER, mission.findings.flights[0])
        assert mission.findings.line_errors[0] == pytest.approx(error, abs=1)
        return error, shapely.distance(shapely.points(RIVER), shapely.LineString(mission.polyline))

    steered, offsets = flown()
    assert offsets.mean() < 0.3
    monkeypatch.setattr(tuning, "SWEEPS", 0)
    assert steered < 7 < flown()[0]


def test_a_bend_that_the_autopilot_cannot_hold_is_named(tmp_path):
    hairpin = winding(900 + 300j, 0, 200, (25, 170), 200)
    plan = solved(hairpin, turn_radius=15, flight=None)
    _, said = exported(plan, tmp_path / "m.plan", altitude=70, autopilot="ardupilot")
    assert "may stray from the line of 0 by up to " in said


def test_a_curved_lead_in_is_checked_along_its_curve(tmp_path):
    # The zone lies inside the bend, on the chord of the second piece's lead-in.
    bend = winding(1200 + 0j, 0, 200, (45, 80), 10)
    onward = bend[-1] + np.outer([0, 30], bend[-1] - bend[-2])
    plan = solved(bend, onward, turn_radius=30, speed=None)
    middle = (bend[-1] + shapely.get_coordinates(shapely.LineString(bend).interpolate(-72))[0]) / 2
    zone = PLANE.to_latlon(disc(middle, 2, 6))
    plan = replace(plan, problem=replace(plan.problem, keep_out=[zone], clearance=1))
    assert math.dist(plan.routes[0].places[-1], onward[-1]) < 1
    assert "lead-in" not in exported(plan, tmp_path / "m.plan")[1]
