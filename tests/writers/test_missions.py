"""What autopilots take, as read from their source or learnt in ArduPlane's simulator."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
import shapely

import dtop
from dtop.problem import scene_of
from dtop.writers.missions import autopilots, tuning
from dtop.writers.missions.mission import build_mission
from dtop.writers.missions.refitting import sortie_with_profile
from tests.missions import (
    EAST,
    apart_from_banked_photos,
    disc,
    exported,
    placed,
    points_of,
    profile,
)

BOTH = ["px4", "ardupilot"]
TARGETS = [(900, 300), (700, 900), (-200, 700)]
UNPLANNED = {"altitude": 50, "autopilot": "ardupilot", "landing_heading": EAST}
MAY_BE_NAN = {16, 21, 22, 84, 85}  # the commands whose fourth parameter ArduPlane lets be


@pytest.fixture(scope="module")
def plan():
    flight = profile(approach_altitude=25, camera=True)
    return dtop.solve(placed(TARGETS, service_times=[0, 80, 0], flight=flight))


def commands_of(upload):
    """Return a mission's commands without home, and with each run of waypoints as one."""
    listed = [row.command for row in upload.mission[1:]]
    pairs = zip(listed, [0, *listed], strict=False)
    return [command for command, previous in pairs if (command, previous) != (16, 16)]


@pytest.mark.parametrize("suffix", [".plan", ".waypoints"])
def test_the_order_of_items_and_where_nan_may_stand(plan, suffix, tmp_path):
    px4, said = exported(plan, tmp_path / f"m{suffix}")
    assert commands_of(px4) == [22, 178, 16, 2000, 16, 2000, 19, 16, 2000, 16, 189, 16, 21]
    ardupilot, also = exported(plan, tmp_path / f"m{suffix}", autopilot="ardupilot")
    assert commands_of(ardupilot) == [22, 178, 16, 203, 16, 203, 18, 16, 203, 16, 21]
    assert apart_from_banked_photos(f"{said} {also}") == ""
    for row in px4.mission + ardupilot.mission:
        nans = np.flatnonzero(np.isnan(row.parameters)).tolist()
        assert nans == [] or (nans == [3] and row.command in MAY_BE_NAN)
    assert {row.parameters for row in ardupilot.mission if row.command == 203} == {
        (0, 0, 0, 0, 1, 0, 0)
    }


@pytest.mark.parametrize("autopilot", BOTH)
def test_targets_must_be_passed_and_turn_points_need_not(plan, autopilot, tmp_path):
    rows = exported(plan, tmp_path / "m.plan", autopilot=autopilot)[0].mission
    before_photos = [rows[i - 1] for i, row in enumerate(rows) if row.command in (203, 2000)]
    assert points_of(before_photos) == pytest.approx(np.array(TARGETS), abs=0.01)
    assert [row.parameters[1] for row in before_photos] == [1, 1, 1]
    radii = [
        row.parameters[1] for row in rows[1:-2] if row.command == 16 and row not in before_photos
    ]
    assert all(40 <= radius <= 255 and radius == int(radius) for radius in radii)
    takeoff, _, first = rows[1:4]
    assert takeoff.parameters[4:] == first.parameters[4:]
    assert points_of([first])[0] == pytest.approx((336.6, 0), abs=0.1)


def test_thin_air_lowers_the_commanded_speed_and_ardupilots_radius(plan, tmp_path):
    def speed_and_loiter(**keywords):
        rows = exported(plan, tmp_path / "m.plan", **keywords)[0].mission
        (loiter,) = (row.parameters[:4] for row in rows if row.command in (18, 19))
        return rows[2].parameters[1], loiter

    # The standard atmosphere has 1.0581 of 1.225 kg/m3 at 1,500 m. The 80 s are three laps for
    # PX4, and two for ArduPlane, whose tightest circle is wider.
    speed, radius = 18 * math.sqrt(1.0581 / 1.225), 80 * 18 / 2 / math.tau
    assert speed_and_loiter(home_altitude=1450) == (
        pytest.approx(speed, abs=0.01),
        pytest.approx((80, 0, -radius * 2 / 3, 1), abs=0.05),
    )
    _, loiter = speed_and_loiter(home_altitude=1450, autopilot="ardupilot")
    assert loiter == (1, 0, -round((radius - 6.8) * 1.0581 / 1.225), 0)  # it skids by 6.8 m
    cruise = json.loads((tmp_path / "m.plan").read_text())["mission"]["cruiseSpeed"]
    assert (cruise, type(cruise)) == (18, int)


@pytest.mark.parametrize(
    ("laps", "turns"), [(1, [0.5]), (256, [255]), (257, [255, 1]), (600, [255, 255, 89])]
)
def test_ardupilot_gets_all_laps_but_the_last_in_bytes(laps, turns, tmp_path):
    stay = (laps + 0.01) * math.tau * 79.7504 / 18
    result = dtop.solve(placed(TARGETS[:1], service_times=stay, budget=1e6, flight=profile()))
    rows = exported(result, tmp_path / "m.plan", autopilot="ardupilot")[0].mission
    assert [row.parameters[0] for row in rows if row.command == 18] == turns


@pytest.mark.parametrize(
    ("autopilot", "vtol", "given"),
    [("px4", False, 70), ("ardupilot", False, 70), ("ardupilot", True, 75)],
)
def test_a_loiter_allows_for_the_skid_within_the_turn_radius(autopilot, vtol, given, tmp_path):
    flight = profile(autopilot=autopilot, vtol=vtol)
    result = dtop.solve(placed(TARGETS[:1], service_times=5, flight=flight))
    rows = exported(result, tmp_path / "m.plan")[0].mission
    assert [abs(row.parameters[2]) for row in rows if row.command in (18, 19)] == [given]


@pytest.mark.parametrize("autopilot", BOTH)
def test_a_vertical_flight_hovers_at_the_approach_altitude(autopilot, tmp_path):
    flight = dtop.FlightProfile(80, autopilot, approach_altitude=30, vtol=True)
    result = dtop.solve(placed(TARGETS, start_heading=None, wind=(0, -4), flight=flight))
    upload, said = exported(result, tmp_path / "m.plan")
    takeoff, *_, top, land = upload.mission[1:]
    heights = [(row.command, row.parameters[6]) for row in (takeoff, top, land)]
    assert (heights, said) == ([(84, 30), (16, 30), (85, 0)], "")
    assert points_of([top, land], (16, 85)) == pytest.approx(
        np.array([(0, -180 if autopilot == "px4" else -270), (0, 0)]), abs=0.01
    )
    assert json.loads((tmp_path / "m.plan").read_text())["mission"]["vehicleType"] == 22
    assert result.routes[0].duration > result.routes[0].length / 18 + 30 / 2.5 + 30 / 1.5
    assert "Hovering counts by its time alone" in str(result)


@pytest.fixture(scope="module")
def slalom():
    targets = [(600 + 170 * i, 45 * (-1) ** i) for i in range(12)]
    posts = [disc((x, y * -0.7), 25, 12) for x, y in targets]
    return dtop.solve(
        placed(targets, posts, clearance=15, flight=profile()), time_limit=60, gap=0.3
    )


@pytest.mark.parametrize("autopilot", BOTH)
def test_a_long_mission_is_thinned_but_never_into_a_zone(slalom, autopilot, tmp_path, monkeypatch):
    def with_room_for(items):
        known = autopilots.AUTOPILOTS[autopilot]
        known = known._replace(quota=known.quota._replace(items=items))
        monkeypatch.setitem(autopilots.AUTOPILOTS, autopilot, known)
        upload, said = exported(slalom, tmp_path / "m.waypoints", autopilot=autopilot)
        line = shapely.LineString(points_of(upload.mission))
        assert line.distance(scene_of(slalom.problem).zones.area) > 15
        targets = scene_of(slalom.problem).points[list(slalom.routes[0].targets)]
        assert shapely.distance(line, shapely.points(targets)).max() < 0.01
        return len(upload.mission) - 1, said

    fewest, said = with_room_for(5)
    assert f"it has {fewest} items, and " in said
    assert fewest + 10 < with_room_for(500)[0]
    count, said = with_room_for(fewest + 3)
    assert count <= fewest + 3
    assert "items" not in said


def test_the_true_limits_on_items(tmp_path):
    rows = [(500 + 400 * (i % 15), 400 * (i // 15)) for i in range(150)]
    problem = placed(rows, budget=1e6, flight=profile(camera=True), turn_radius=150)
    result = dtop.solve(problem, headings=2, gap=0.02)
    upload, said = exported(result, tmp_path / "m.plan")
    assert 2 * result.score < len(upload.mission) - 1 <= 500
    assert apart_from_banked_photos(said) == ""
    assert autopilots.AUTOPILOTS["ardupilot"].quota.items + 1 == 655


def test_steering_makes_every_model_stray_less_and_the_likeliest_hit(monkeypatch):
    targets = np.random.default_rng(5).uniform(-600, 600, (10, 2))
    flight = profile(autopilot="ardupilot")
    problem = placed(targets, turn_radius=58, wind=(3, 2), flight=flight)
    (route,) = dtop.solve(problem, headings=4, gap=0.2, threads=1).routes
    track = shapely.LineString(route.sample(2)[:, :2])

    def errors():
        flights = build_mission(problem, route, flight).findings.flights
        misses = shapely.distance(
            shapely.LineString(flights[0]), shapely.points(targets[list(route.targets)])
        )
        return misses.max(), [
            shapely.distance(track, shapely.points(flown[::4])).max() for flown in flights
        ]

    miss, strayed = errors()
    monkeypatch.setattr(tuning, "SWEEPS", 0)
    plain_miss, plain_strayed = errors()
    assert miss < 5 < plain_miss
    pairs = zip(strayed, plain_strayed, strict=True)
    assert all(steered < min(plain, 25) for steered, plain in pairs)


@pytest.mark.parametrize(
    ("changes", "keywords", "message"),
    [
        ({}, {"altitude": 900}, "which is over the budget of 5.00 km. Give these mission options"),
        ({"flight": None}, {"altitude": 50}, "There is no landing"),
        ({"flight": None}, {"altitude": 50}, "The missions are for PX4, the default"),
        (
            {"flight": None, "start_heading": None, "scores": [1, 0, 0]},
            {"altitude": 50},
            "so launch it heading 072",
        ),
        ({"flight": None, "turn_radius": 0}, {"altitude": 50, "autopilot": "ardupilot"}, "corners"),
        ({}, {"glide_slope": 8}, "PX4 refuses a glide slope of 8 degrees, since FW_LND_ANG is 5"),
        ({"wind": (4, 0)}, {}, "the landing has a tailwind of 4 m/s"),
        ({"turn_radius": 25}, {}, "53 degrees of bank, and FW_R_LIM is 50"),
        ({"keep_out": [disc((500, 600), 150, 8)]}, {}, "clearance, 0 m, is less than the 14 m"),
        ({"flight": None, "keep_out": [disc((300, 0), 20, 4)]}, {"altitude": 50}, "the climb, 337"),
        ({"flight": None, "keep_out": [disc((337, 0), 20, 4)]}, {"altitude": 50}, "it enters a"),
    ],
)
def test_warnings(changes, keywords, message, tmp_path):
    problem = placed(TARGETS, **{"budget": 5000, "flight": profile()} | changes)
    assert message in exported(dtop.solve(problem), tmp_path / "m.waypoints", **keywords)[1]


def test_turns_that_the_autopilot_cannot_fly_are_named(tmp_path):
    """Only a plan that was solved without a flight has such turns, since others are widened."""
    targets, flight = [(600, 0), (600, 60), (540, 60), (540, 120)], UNPLANNED
    problem = placed(targets, turn_radius=15)
    assert "aircraft may miss " in exported(dtop.solve(problem), tmp_path / "m.plan", **flight)[1]
    walls = [disc(centre, 100, 4) for centre in ((1030, 0), (900, 140), (900, -140))]
    walled = dtop.solve(placed([(900, 0)], walls, turn_radius=10, clearance=15))
    assert "may stray into a zone" in exported(walled, tmp_path / "m.plan", **flight)[1]


def test_swinging_wide_is_a_warning_only_where_the_budget_has_no_room(tmp_path):
    keywords = UNPLANNED | {"approach_altitude": 20}
    problem = placed([(500, 0), (400, 0), (500, 150), (400, 150)], turn_radius=15)
    roomy = dtop.solve(problem)
    used = sortie_with_profile(problem, roomy.routes[0], dtop.FlightProfile(**keywords)).used
    full = replace(roomy, problem=replace(problem, budget=used + 1))
    assert "further than planned" not in exported(roomy, tmp_path / "m.plan", **keywords)[1]
    assert "further than planned" in exported(full, tmp_path / "m.plan", **keywords)[1]


@pytest.mark.parametrize("wind", [None, (-4, 3)])
def test_gentle_turns_and_loiters_add_no_length(wind):
    flight = profile(autopilot="ardupilot")
    problem = placed(TARGETS, turn_radius=120, service_times=[0, 200, 5], wind=wind, flight=flight)
    assert (
        abs(build_mission(problem, dtop.solve(problem).routes[0], flight).findings.extra_length)
        < 25
    )


def test_another_altitude_gets_its_own_climb_and_approach(plan, tmp_path):
    (tmp_path / "m-3.plan").touch()
    upload, said = exported(plan, tmp_path / "m.plan", altitude=90, landing_heading=EAST + 1)
    assert said.endswith("m-3.plan is left from before, and is no part of this plan.")
    assert points_of(upload.mission[1:2], (22,))[0] == pytest.approx((485.9, 0), abs=0.1)
    (x, y), (top_x, top_y) = points_of(upload.mission)[-2:]
    assert (math.atan2(-y, -x), math.atan2(-top_y, -top_x)) == pytest.approx((1, 1), abs=1e-4)
    assert math.hypot(x - top_x, y - top_y) == pytest.approx(
        80 + 65 / math.tan(math.asin(2 / 18)), abs=0.1
    )


def test_a_flight_of_days_is_written_without_a_rehearsal():
    flight = profile(autopilot="ardupilot")
    result = dtop.solve(replace(placed([(400_000, 0)], flight=flight), budget=1e6))
    assert build_mission(result.problem, result.routes[0], flight).findings is None
