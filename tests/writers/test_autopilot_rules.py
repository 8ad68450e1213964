"""The rules that the autopilots and Mission Planner hold a mission to."""

from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
import pytest
import shapely

import dtop
from benchmarks.flights import cases, mapping
from dtop.writers.missions import rehearsal
from dtop.writers.missions.findings import misses_of
from dtop.writers.missions.guidance_models import guidance_models
from dtop.writers.missions.mission import build_mission
from dtop.writers.missions.rehearsal import Rehearsal
from dtop.writers.missions.waypoints import place_steps
from tests.hills import hill, raster_of
from tests.missions import (
    PLANE,
    apart_from_heights_and_returns,
    disc,
    exported,
    placed,
    points_of,
    profile,
    written,
)

PLANS = Path(__file__).parents[1] / "plans"
SCATTERED = np.random.default_rng(3).uniform(-600, 600, (14, 2))


def warnings_of(problem, tmp_path, **changes):
    return written(dtop.solve(problem, time_limit=5, gap=0.2), tmp_path / "m.plan", **changes)[1]


def hills(autopilot, **changes):
    problem = cases.TUNING["hills"]()
    return replace(problem, flight=replace(problem.flight, autopilot=autopilot, **changes))


def misses(flight, points):
    return shapely.distance(shapely.LineString(flight), shapely.points(points))


@pytest.mark.parametrize("wind", [None, (4, -4)])
def test_px4s_waypoints_are_steered_for_early_and_for_late_switching(wind):
    result = dtop.solve(placed(SCATTERED, turn_radius=58, wind=wind, flight=profile()), gap=0.1)
    mission = build_mission(result.problem, route := result.routes[0], result.problem.flight)
    even = place_steps(mission.sortie, mission.profile, None, np.radians(30))
    unsteered = Rehearsal(mission.sortie, even, mission.profile)
    (_, late, *_), visited = unsteered.flights(), SCATTERED[list(route.targets)]
    assert misses(late, visited).max() > 8
    assert unsteered.extra_length(late) > 0.02 * route.length
    assert max(misses(flight, visited).max() for flight in mission.findings.likely) < 6
    assert mission.findings.extra_length < 0.015 * route.length
    waypoints = np.array([step.point for step in mission.steps])
    assert np.abs(waypoints[:, None] - visited @ (1, 1j)).min(axis=0).max() < 0.01


def px4_mission(make):
    problem = make()
    problem = replace(problem, flight=replace(problem.flight, autopilot="px4"), reserve="2%")
    return build_mission(problem, dtop.solve(problem).routes[0], problem.flight)


@pytest.mark.parametrize("name", ["vtol-high", "vtol-slow"])
def test_px4s_waypoints_lead_airframes_that_they_were_not_steered_for(name, monkeypatch):
    mission = px4_mission(cases.TUNING[name])
    late = guidance_models(mission.profile, 0, has_bends=False)[1]
    others = [
        late._replace(lag=lag, grip=grip, npfg=late.npfg._replace(least_switch=radius))
        for lag, grip, radius in product((0.2, 0.35, 0.5), (0.88, 1.1, 1.33), (5, 7, 10))
    ]
    monkeypatch.setattr(rehearsal, "guidance_models", lambda *_, **__: others)
    flights = Rehearsal(mission.sortie, mission.steps, mission.profile).flights()
    assert max(misses_of(mission.sortie, flights).values()) < 9


def test_v1_17s_bank_is_judged_at_the_point_where_it_takes_a_level_photo(monkeypatch):
    mission = px4_mission(mapping.TUNING["level"])
    late = guidance_models(mission.profile, 0, has_bends=False)[1]
    monkeypatch.setattr(rehearsal, "guidance_models", lambda *_, **__: [late])
    flown = Rehearsal(mission.sortie, mission.steps, mission.profile)
    trace, banks = flown.simulator.trace(0), flown.photo_banks()
    assert len(banks) == 10
    for target, bank in banks.items():
        nearest = np.hypot(*(trace[:, :2] - mission.sortie.scene.points[target]).T).argmin()
        pull = abs(trace[nearest, rehearsal.PULL]) / late.grip
        assert bank == pytest.approx(np.degrees(pull / 9.81), abs=1.5)


def test_the_warning_of_misses_runs_for_px4(tmp_path):
    plan = dtop.solve(placed(SCATTERED / 6 + 600, turn_radius=20), gap=0.1)
    _, said = written(plan, tmp_path / "m.plan", altitude=50, autopilot="px4")
    assert "may miss" in said
    assert "59 degrees of bank, and FW_R_LIM is 50 by default" in said


@pytest.mark.parametrize(
    ("autopilot", "speed", "words"),
    [
        ("px4", 25, "FW_AIRSPD_MAX is 20 by default. PX4 would fly at 20"),
        ("px4", 9, "FW_AIRSPD_MIN is 10 by default"),
        ("ardupilot", 8, "AIRSPEED_MIN is 9 by default. ArduPlane would ignore it"),
    ],
)
def test_a_speed_beyond_the_defaults_is_warned_of(autopilot, speed, words, tmp_path):
    flight = profile(autopilot=autopilot)
    assert words in warnings_of(placed([(900, 0)], speed=speed, flight=flight), tmp_path)


def test_the_descent_to_the_approach_is_checked_too(tmp_path):
    problem = placed([(900, 0)], flight=profile(150, approach_altitude=30))
    assert apart_from_heights_and_returns(warnings_of(problem, tmp_path)) == ""
    steep = replace(problem, flight=replace(problem.flight, descent_angle=10))
    assert "FW_T_SINK_R_SP is 2 by default" in warnings_of(steep, tmp_path)


def test_px4_is_warned_of_circling_only_on_slopes_that_were_asked_for(tmp_path):
    assert apart_from_heights_and_returns(warnings_of(hills("px4"), tmp_path)) == ""
    said = warnings_of(hills("px4", climb_rate=3), tmp_path)
    assert "NAV_FW_ALT_RAD is 10 by default, so it would leave its track" in said
    tolerant = hills("px4", climb_rate=3, params={"NAV_FW_ALT_RAD": 25})
    assert "NAV_FW_ALT_RAD" not in warnings_of(tolerant, tmp_path)


def test_px4s_waypoint_after_a_loiter_is_near_its_height(tmp_path):
    """PX4 would otherwise take that height at once, however far off the waypoint is."""
    raster = raster_of(tmp_path, hill(2500, 0, 120, 500))
    problem = placed([(2500, 0)], service_times=30, budget=12_000, flight=profile(), terrain=raster)
    upload, said = exported(dtop.solve(problem), tmp_path / "m.plan")
    rows = [row for row in upload.mission if row.frame != 2]
    (loiter,) = (index for index, row in enumerate(rows) if row.command == 19)
    heights = [row.parameters[6] for row in rows[loiter : loiter + 6]]
    assert abs(heights[1] - heights[0]) <= 6 < heights[0] - heights[-1]
    commands = [row.command for row in upload.mission]
    assert commands[commands.index(19) :][:3] == [19, 16, 93]
    assert apart_from_heights_and_returns(said) == ""


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"camera": True}, "photo 40 m before its point"),
        ({"wings_level": 3}, "photo 30 m before its point"),
        ({"wings_level": 3, "params": {"NAV_ACC_RAD": 41, "FW_R_LIM": 50}}, None),
        ({"camera": True, "altitude": 90}, None),
        ({"camera": True, "autopilot": "ardupilot"}, None),
    ],
)
def test_photos_that_px4_takes_too_early_are_warned_of(keywords, words, tmp_path):
    said = warnings_of(placed([(900, 0)], flight=profile(**keywords)), tmp_path)
    assert words in said if words else "before its point" not in said


def test_px4_is_warned_of_lagging_under_its_altitude(tmp_path):
    sluggish = {"NAV_FW_ALT_RAD": 200, "FW_T_ALT_TC": 30}
    assert "follows its heights late" in warnings_of(hills("px4", params=sluggish), tmp_path)


def test_arduplanes_steps_are_warned_of_if_there_is_no_room_to_mend_them(tmp_path):
    assert "ALT_SLOPE_MIN" not in warnings_of(hills("ardupilot"), tmp_path)
    stepping = hills("ardupilot", params={"ALT_SLOPE_MIN": 0}, max_items=60)
    assert "ALT_SLOPE_MIN is 0, so ArduPlane" in warnings_of(stepping, tmp_path)


def test_mission_planner_is_warned_of_heights_under_home(tmp_path):
    terrain = Path(__file__).parents[1] / "autopilot_inputs" / "gentle-fall.tif"
    setup = {"start": dtop.LatLon(47, 8), "budget": 20e3, "turn_radius": 70, "terrain": terrain}
    for landing, is_under in (((47, 8.06), True), ((47, 8), False)):
        flight = dtop.FlightProfile(5, "ardupilot", 0, landing)
        said = warnings_of(dtop.Problem([(47, 8.052)], flight=flight, **setup), tmp_path)
        assert ('"Alt Warn"' in said) == is_under


def test_a_zone_where_px4_touches_down_is_warned_of(tmp_path):
    flight = profile(landing_point=tuple(PLANE.to_latlon((0, 300))))
    problem = placed([(900, 0)], [disc((55, 300), 10, 8)], clearance=20, flight=flight)
    assert "65 m past the landing point" in warnings_of(problem, tmp_path)


def test_px4s_fence_fits_v1_14_and_leaves_each_loiters_centre_open(tmp_path):
    ring = [disc((1500 + 45 * np.cos(a), -105 + 45 * np.sin(a)), 5, 40) for a in (3, 4, 5, 6)]
    zones = [
        *ring,
        disc((1500, 100), 60, 40),
        *(disc((x, 900), 50, 30) for x in range(0, 1800, 150)),
    ]
    result = dtop.solve(
        placed([(1500, 0)], zones, service_times=37, flight=profile()), headings=[0]
    )
    upload, _ = exported(result, tmp_path / "m.plan")
    (centre,), corners = points_of(upload.mission, (19,)), points_of(upload.fence, (5002,))
    sizes, start = [int(row.parameters[0]) for row in upload.fence], 0
    assert 50 < len(corners) <= 63
    while start < len(corners):
        assert not shapely.Polygon(corners[start : start + sizes[start]]).covers(
            shapely.Point(centre)
        )
        start += sizes[start]


@pytest.mark.parametrize(("autopilot", "last"), [("px4", 0), ("ardupilot", 1)])
def test_only_arduplane_takes_a_photo_as_the_camera_stops(autopilot, last, tmp_path):
    line = dtop.Line(*PLANE.to_latlon([(900, 0), (1300, 0)]))
    problem = placed([(0, 0)], flight=profile(autopilot=autopilot))
    upload, _ = exported(dtop.solve(replace(problem, targets=[line])), tmp_path / "m.plan")
    assert [row.parameters[2] for row in upload.mission if row.command == 206] == [1, last]


def test_a_vtols_item_is_near_home_since_px4_flies_to_it_before_it_climbs(tmp_path):
    result = dtop.solve(placed([(1500, 0)], flight=profile(120, vtol=True, approach_altitude=30)))
    upload, _ = exported(result, tmp_path / "m.plan")
    assert points_of(upload.mission, (84,)) == pytest.approx(np.array([[60, 0]]), abs=0.01)


def test_another_autopilot_gets_its_own_terminals_or_else_a_warning(tmp_path):
    flight = profile(80, autopilot="ardupilot", approach_altitude=30)
    problem = placed([(2600, 0)], budget=7300, flight=flight)
    assert warnings_of(problem, tmp_path) == ""
    assert "over the budget" in warnings_of(problem, tmp_path, autopilot="px4")
    apart = replace(problem, flight=replace(flight, separation=(50, 15)))
    assert "The plan has ArduPlane's climbs" in warnings_of(apart, tmp_path, autopilot="px4")
    assert "other parameters" in warnings_of(apart, tmp_path, params={"AIRSPEED_MAX": 30})


def test_a_released_plan_for_px4_is_exported_with_a_warning(tmp_path):
    old = dtop.load(PLANS / "format-5-layers.json")
    assert "Solve again" in written(old, tmp_path / "m.plan", autopilot="px4")[1]
    assert "Solve again" not in written(old, tmp_path / "m.plan", autopilot="ardupilot")[1]


class TestMissionPlannersFence:
    @pytest.fixture
    def result(self):
        flight, area = profile(autopilot="ardupilot"), disc((0, 0), 2500, 6)
        return dtop.solve(placed([(900, 0)], [disc((600, 500), 80, 5)], [area], flight=flight))

    def test_it_is_the_plans_fence_after_a_row_for_home(self, result, tmp_path):
        in_plan, _ = exported(result, tmp_path / "p.plan")
        beside, _ = exported(result, tmp_path / "m.waypoints")
        assert [row.command for row in beside.fence] == [5001] * 6 + [5002] * 5
        assert [row.parameters for row in beside.fence] == [row.parameters for row in in_plan.fence]
        assert (tmp_path / "m-fence.txt").read_text().startswith("QGC WPL 110\n0\t1\t0\t16\t")

    def test_an_earlier_plans_fence_is_removed(self, result, tmp_path):
        assert written(result, tmp_path / "m.waypoints")[0] == [tmp_path / "m.waypoints"]
        unfenced = dtop.solve(replace(result.problem, keep_out=None, keep_in=None))
        written(unfenced, tmp_path / "m.waypoints")
        assert [path.name for path in tmp_path.iterdir()] == ["m.waypoints"]

    def test_somebodys_own_file_of_that_name_stays(self, result, tmp_path):
        (tmp_path / "m-fence.txt").write_text("notes")
        assert "m-fence.txt is taken" in written(result, tmp_path / "m.waypoints")[1]
        assert (tmp_path / "m-fence.txt").read_text() == "notes"

    def test_a_fence_that_is_switched_off_is_warned_of(self, result, tmp_path):
        for enabled in (0, 1):
            params = {"AIRSPEED_MAX": 22, "FENCE_ENABLE": enabled}
            _, said = written(result, tmp_path / "m.waypoints", params=params)
            assert ("FENCE_ENABLE is 0" in said) != enabled
