import csv
import json
import math
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely
from pymavlink import mavwp

import dtop
from dtop.problem import scene_of
from dtop.writers.missions import tuning
from tests.world.test_geography import GEOD

pytestmark = pytest.mark.filterwarnings("ignore::dtop.Notice")
EXAMPLES = Path(__file__).parents[2] / "examples"
HOME = (46.4105, 7.1035)
SOUTH = -math.pi / 2


def orchards(**keywords):
    setup = {"start": HOME, "vehicles": 2, "budget": 6000, "turn_radius": 70, "speed": 18}
    return dtop.solve(dtop.read(EXAMPLES / "orchards.csv", **setup | keywords), headings=4)


@pytest.fixture(scope="module")
def plan():
    return orchards()


@pytest.fixture(scope="module")
def whole():
    flight = dtop.FlightProfile(90)
    return orchards(wind=(5, -2), budget=8000, start_heading=math.pi, flight=flight)


@pytest.fixture(scope="module")
def fenced():
    return orchards(wind=(5, -2), keep_out=EXAMPLES / "zones.geojson", budget=7000)


def loaded(path):
    loader = mavwp.MAVWPLoader()
    return [loader.wp(i) for i in range(loader.load(str(path)))]


def metres(one, other):
    return GEOD.inv(one[1], one[0], other[1], other[0])[2]


def in_plane(problem, items):
    placed = [(item.x, item.y) for item in items if item.frame != 2]
    return scene_of(problem).projection.to_plane(placed)


@pytest.mark.parametrize("which", ["plan", "fenced", "whole"])
def test_pymavlink_loads_a_mission_that_follows_the_track(which, request, tmp_path, monkeypatch):
    monkeypatch.setattr(tuning, "SWEEPS", 0)  # Steering would move the waypoints off the track.
    result = request.getfixturevalue(which)
    paths, problem = result.export(tmp_path / "m.waypoints", altitude=90), result.problem
    assert [path.name for path in paths] == ["m-1.waypoints", "m-2.waypoints"]
    for path, route in zip(paths, result.routes, strict=True):
        home, takeoff, speed, *rest = items = loaded(path)
        assert (home.frame, home.command, (home.x, home.y)) == (0, 16, pytest.approx(HOME))
        assert (takeoff.command, takeoff.z, speed.command, speed.param2) == (22, 90, 178, 17.92)
        assert {(item.frame, item.z) for item in rest} == {(3, 90)}
        passed = iter(item for item in rest if item.command == 16)
        for target in problem.targets[list(route.targets)]:
            assert any(metres(target, (item.x, item.y)) < 0.05 for item in passed)
        stays = [seconds for seconds in problem.service_times[list(route.targets)] if seconds]
        lap = 24.4 if problem.wind is None else 44.3
        assert [item.param1 for item in rest if item.command == 19] == pytest.approx(
            [max(seconds, lap) for seconds in stays]
        )
        points = in_plane(problem, [item for item in items if item.command != 19])
        if not problem.flight:  # the first leg is then laid anew, from the end of the climb
            first = scene_of(problem).points[route.targets[0]]
            points = points[np.hypot(*(points - first).T).argmin() :]
        track = shapely.LineString(route.sample(0.5)[:, :2])
        assert shapely.distance(track, shapely.points(points)).max() < 0.05
        chords = shapely.segmentize(shapely.LineString(points), 2)
        assert shapely.distance(track, shapely.points(chords.coords)).max() < 0.06 * 70


@pytest.mark.parametrize("autopilot", ["px4", "ardupilot"])
def test_a_landing_is_on_a_legal_slope_in_the_given_direction(plan, autopilot, tmp_path):
    keywords = {"altitude": 90, "approach_altitude": 40, "autopilot": autopilot}
    items = loaded(plan.export(tmp_path / "m.waypoints", landing_heading=SOUTH, **keywords)[0])
    top, land = items[-2:]
    bearing, _, run = GEOD.inv(top.y, top.x, land.y, land.x)
    assert (top.command, top.z, land.command, land.z) == (16, 40, 21, 0)
    assert metres(HOME, (land.x, land.y)) < 0.01
    assert abs(bearing) == pytest.approx(180, abs=0.01)
    assert 4.5 < math.degrees(math.atan(top.z / run)) < 5
    assert [item.command for item in items].count(189) == (autopilot == "px4")


def test_chords_stay_out_of_zones_which_become_fences(fenced, tmp_path):
    problem = fenced.problem
    for heading in (None, SOUTH):
        for path in fenced.export(tmp_path / "m.waypoints", altitude=60, landing_heading=heading):
            chords = shapely.LineString(
                in_plane(problem, [i for i in loaded(path) if i.command != 19])
            )
            assert not chords.intersects(scene_of(problem).zones.area)
    fences = json.loads(fenced.export(tmp_path / "m.plan", altitude=60)[0].read_text())["geoFence"]
    assert sorted(sorted(fence["polygon"]) for fence in fences["polygons"]) == sorted(
        sorted(zone[:-1].tolist()) for zone in problem.keep_out
    )
    for fence in fences["polygons"]:
        assert not fence["inclusion"]
        assert not shapely.LinearRing(np.array(fence["polygon"])[:, ::-1]).is_ccw
    with pytest.raises(dtop.InputError, match="final approach"):
        fenced.export(tmp_path / "m.plan", altitude=120, landing_heading=math.radians(215))


def test_chords_are_split_where_a_zone_lies_just_inside_a_turn(tmp_path):
    base = dtop.Problem([], start=dtop.LatLon(*HOME), budget=4000, turn_radius=400)
    angles = np.linspace(0, math.tau, 200, endpoint=False)
    zone = (0, 400) + 398 * np.column_stack([np.cos(angles), np.sin(angles)])
    target, zone = base.to_latlon([(0, 800.5)]), base.to_latlon(zone)
    problem = replace(base, targets=target, scores=None, keep_out=[zone], start_heading=0)
    (path,) = dtop.solve(problem, headings=4).export(tmp_path / "m.waypoints", altitude=50)
    climb = 50 / math.tan(math.radians(15)) + 150
    assert path.name == "m.waypoints"
    chords = shapely.LineString(in_plane(problem, loaded(path)))
    assert not chords.intersects(scene_of(problem).zones.area)
    assert chords.length < 2600 + 2 * climb
    walls = [base.to_latlon([(-9, y), (9, y), (0, y + 9)]) for y in (1596, -4)]
    cramped = replace(
        problem, start=dtop.LatLon(*base.to_latlon((-300, 0))), end=None, keep_out=walls
    )
    staying = dtop.solve(
        replace(cramped, speed=20, service_times=5, budget=6000), headings=[math.pi]
    )
    with pytest.warns(dtop.Notice, match="loiter at 0 reaches into a keep-out zone"):
        staying.export(path, altitude=50)


def structure(value):
    if isinstance(value, dict):
        return {key: structure(inner) for key, inner in value.items()}
    return "number" if type(value) in (int, float) else type(value).__name__


def test_a_plan_file_has_the_structure_of_the_real_ones(plan, data, tmp_path):
    real = json.loads((data / "field" / "qgc_ArduPlane.plan").read_text())
    ours = json.loads(plan.export(tmp_path / "m.plan", altitude=90)[0].read_text())
    assert structure(ours) == structure(real)
    known = [structure(item) for item in real["mission"]["items"]]
    assert all(structure(item) in known for item in ours["mission"]["items"])


def test_both_mission_formats_hold_the_same(plan, tmp_path):
    keywords = {
        "altitude": 90,
        "landing_heading": 0,
        "autopilot": "ardupilot",
        "home_altitude": 700,
    }
    mission = json.loads(plan.export(tmp_path / "m.plan", **keywords)[0].read_text())["mission"]
    home, *rows = loaded(plan.export(tmp_path / "m.waypoints", **keywords)[0])
    assert mission["firmwareType"] == 3
    assert mission["plannedHomePosition"] == pytest.approx([home.x, home.y, 700])
    for item, row in zip(mission["items"], rows, strict=True):
        assert (item["doJumpId"], item["command"], item["frame"]) == (
            row.seq,
            row.command,
            row.frame,
        )
        numbers = [row.param1, row.param2, row.param3, row.param4, row.x, row.y, row.z]
        assert [p or 0 for p in item["params"]] == pytest.approx(numbers)


@pytest.mark.parametrize(
    ("name", "keywords", "message"),
    [
        ("m.plan", {}, "altitude is missing"),
        ("m.plan", {"altitude": -5}, "altitude must be above 0"),
        ("m.plan", {"altitude": 50, "approach_altitude": 60}, "approach_altitude must be at most"),
        ("m.plan", {"altitude": 50, "landing_point": HOME}, "landing_heading is missing"),
        ("m.plan", {"altitude": 50, "autopilot": "other"}, "autopilot must be"),
        ("m.docx", {}, "must end in .plan"),
    ],
)
def test_bad_exports_write_nothing(plan, tmp_path, name, keywords, message):
    with pytest.raises(dtop.InputError, match=message):
        plan.export(tmp_path / name, **keywords)
    assert not list(tmp_path.iterdir())


def test_an_open_route_lands_only_where_it_is_told(tmp_path):
    result, path = orchards(end=dtop.ANYWHERE, budget=3000), tmp_path / "m.waypoints"
    with pytest.raises(dtop.InputError, match="landing_point is missing"):
        result.export(path, altitude=50, landing_heading=0)
    land = loaded(result.export(path, altitude=50, landing_heading=0, landing_point=(46.4, 7.1))[0])
    assert (land[-1].x, land[-1].y) == pytest.approx((46.4, 7.1))


def test_a_plane_plan_has_only_a_table(result, tmp_path):
    assert (
        result.export(tmp_path / "v.csv")[0].read_text().startswith("vehicle,order,target,name,x")
    )
    with pytest.raises(dtop.InputError, match="latitude and longitude"):
        result.export(tmp_path / "v.kml")


def test_arrival_times_add_up(fenced, tmp_path):
    rows = list(csv.DictReader(fenced.export(tmp_path / "v.csv")[0].read_text().splitlines()))
    assert [int(row["target"]) for row in rows] == [t for r in fenced.routes for t in r.targets]
    route, served = fenced.routes[0], 0
    samples = route.sample(0.5)
    ground = np.hypot(18 * np.cos(samples[:, 2]) + 5, 18 * np.sin(samples[:, 2]) - 2)
    clock = np.append(0, np.cumsum(np.hypot(*np.diff(samples[:, :2], axis=0).T) / ground[:-1]))
    for row, target in zip(rows, route.targets, strict=False):
        there = (samples[:, :2] == scene_of(fenced.problem).points[target]).all(axis=1).argmax()
        assert float(row["arrival_seconds"]) == pytest.approx(clock[there] + served, abs=0.3)
        served += float(row["service_seconds"])
    assert route.duration == pytest.approx(clock[-1] + served, abs=0.3)


def test_names_stay_text_and_maps_read_back(tmp_path):
    names = ["=cmd|' /C calc'!A0", "<b>&]]>", "a\x00\x1b\nb", "Große \ud800"]
    targets = [(0, 179.995), (0.004, -179.995), (-0.004, 180), (0.001, 179.99)]
    keywords = {"start": dtop.LatLon(0, 179.999), "budget": 9000, "turn_radius": 50}
    result = dtop.solve(dtop.Problem(targets, names=names, **keywords))
    table = result.export(tmp_path / "v.csv")[0].read_text("utf-8-sig").splitlines()
    assert {row["name"] for row in csv.DictReader(table)} == {
        "'=cmd|' /C calc'!A0",
        "<b>&]]>",
        "a\\x00\\x1b\\nb",
        "Große \\ud800",
    }
    kml, geojson = (result.export(tmp_path / name)[0] for name in ("v.kml", "v.geojson"))
    assert "<b>&]]>" in [name.text for name in ElementTree.parse(kml).iterfind(".//{*}name")]
    for path in (kml, geojson):
        assert dtop.read(path, **keywords).targets == pytest.approx(np.array(targets))
    track = json.loads(geojson.read_text())["features"][0]["geometry"]
    assert track["type"] == "MultiLineString"
    assert all(np.ptp(np.array(part)[:, 0]) < 1 for part in track["coordinates"])
