"""The camera's options in the commands, and the check that it keeps up with its trigger."""

import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import shapely

import dtop
from benchmarks.flights.hills import made_up_hills
from dtop.plan.photo_rate import check_photo_rate
from tests.commands import run
from tests.missions import HOME, PLANE
from tests.readers.samples import SETUP, collection, feature, noticed, written
from tests.readers.site import lat_lon, lon_lat

# From 100 m its photos show 120 m by 80 m, in pixels of 2 cm. They are 20 m apart by default.
ROUND = "24x16mm,6000x4000,20mm"
DAY = "--start 46.41,7.1 --budget 15km --turn-radius 50 --speed 18 --threads 1 -q"
MAPPING = f"plot.geojson {DAY} --autopilot ardupilot --landing-heading 270"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    plot = feature("Polygon", [lon_lat(shapely.box(0, 500, 600, 584))])
    written(tmp_path, collection(plot), "plot.geojson")
    eastwards = feature("LineString", lon_lat([(500, 500), (1500, 500)]))
    written(tmp_path, collection(eastwards), "pipe.geojson")


def succeeds(line):
    outcome = run(line)
    assert outcome.exit_code == 0, outcome.output
    return outcome.stderr


def refusal(line):
    outcome = run(line)
    assert outcome.exit_code == 2, outcome.output
    return outcome.stderr


def triggers_and_altitudes(name="m.waypoints"):
    """The distances between photos, and the altitudes at which the camera starts."""
    rows = np.loadtxt(name, skiprows=1)
    starts = np.flatnonzero((rows[:, 3] == 206) & (rows[:, 4] > 0))
    return set(rows[starts, 4].round(2).tolist()), set(rows[starts - 1, 10].round(2).tolist())


def test_a_gsd_and_overlaps_reach_the_mission():
    options = f"--camera-model {ROUND},1s --gsd 2 cm/px --overlap 70%, 65%"
    succeeds(f"solve {MAPPING} {options} -o m.waypoints -o plan.json")
    assert triggers_and_altitudes() == ({24}, {100})
    assert json.loads(Path("plan.json").read_text())["format_version"] == 9
    problem = dtop.load("plan.json").problem
    assert problem.flight.camera_model == f"{ROUND},1s"
    assert (len(problem.targets), problem.areas[0].line_spacing) == (2, pytest.approx(42))


@pytest.mark.parametrize(
    ("options", "altitude", "spacing"),
    [
        ("--gsd 20mm --overlap 70 65", 100, 24),
        ("--gsd 0.02 --overlap 70/65", 100, 24),
        ("--gsd 0.8 in/pixel --overlap 50,65", 101.6, 40.64),
        ("--altitude 110 --overlap 50,65", 110, 44),
    ],
)
def test_the_ways_to_write_them(options, altitude, spacing):
    succeeds(f"solve pipe.geojson --lines {DAY} --camera-model {ROUND} {options} -o plan.json")
    flight = dtop.load("plan.json").problem.flight
    assert (flight.altitude, flight.photo_spacing) == pytest.approx((altitude, spacing))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--gsd 2", "needs its unit, as in 2cm"),
        ("--gsd 2s", "has the unit 's'"),
        ("--gsd fine", "gsd must be a number"),
        ("--gsd 2cm --overlap 75", "give the front and the side overlap"),
        ("--gsd 2cm --overlap 0.75", "give the front and the side overlap in percent"),
        ("--gsd 2cm --overlap 0.75,0.65", "is in percent"),
        ("--gsd 2cm --altitude 60", "Give --gsd or --altitude"),
        ("", "--camera-model needs --gsd or --altitude"),
    ],
)
def test_slips_are_refused(options, message):
    assert message in refusal(f"solve {MAPPING} --camera-model {ROUND} {options} -o m.waypoints")


def test_five_photos_a_second_get_one_warning():
    options = "--altitude 112 --line-spacing 57.5 --photo-spacing 5 --wind 270,8 --cover"
    said = succeeds(f"solve {MAPPING} {options} -o m.waypoints -o plan.json -o page.html")
    warning = "Photos 5 m apart come every 0.19 s at a ground speed of 26 m/s, and few cameras"
    assert (said.count("few cameras"), warning in said) == (1, True)
    assert "few cameras" in Path("page.html").read_text()
    assert "few cameras" in succeeds("export plan.json -o m.waypoints")
    assert "few cameras" not in succeeds("export plan.json -o m.waypoints --photo-spacing 27")


def test_each_remedy_for_a_slow_camera_works():
    line = f"solve pipe.geojson --lines {DAY} --wind 225,5 --camera-model {ROUND},1s"
    said = refusal(f"{line} --gsd 2cm -o plan.json")
    # The wind is 3.54 m/s along the line and as much across it.
    assert "20 m apart come every 0.94 s at a ground speed of 21.2 m/s" in said
    spacing, front, altitude, gsd, speed = re.findall(r"[\d.]+\d", said.partition("Give")[2])
    assert (spacing, front, altitude, gsd, speed) == ("21.2", "73", "106", "2.12", "16.8")
    for remedy in (f"--photo-spacing {spacing}", f"--overlap {front},65", f"--speed {speed}"):
        succeeds(f"{line} --gsd 2cm {remedy}")
    succeeds(f"{line} --altitude {altitude}")
    succeeds(f"{line} --gsd {gsd}cm")


def test_only_the_wind_along_the_lines_counts():
    line = f"solve pipe.geojson --lines {DAY} --camera-model {ROUND},1s --gsd 2cm"
    succeeds(f"{line} --wind 0,8")
    for origin in (90, 270):
        assert "ground speed of 26 m/s" in refusal(f"{line} --wind {origin},8")


def test_the_fastest_of_a_fleet_counts():
    fleet = [dtop.Vehicle(speed=15), dtop.Vehicle(speed=25), dtop.Vehicle()]
    with pytest.raises(dtop.InputError, match="ground speed of 25 m/s") as caught:
        dtop.read("plot.geojson", camera_model=f"{ROUND},1s", gsd=0.02, vehicles=fleet, **SETUP)
    assert caught.value.field == "photo_spacing"


def test_a_speed_that_is_assumed_refuses_nothing():
    setup = SETUP | {"speed": None, "camera_model": f"{ROUND},3s", "gsd": 0.02}
    assert "at an assumed ground speed" in noticed(dtop.read, "plot.geojson", **setup)[1]


def upwind_plan(**keywords):
    """A line that is flown eastwards at 10 m/s over the ground, with a camera that needs 1 s."""
    line = dtop.Line(*lat_lon([(1000, 0), (2000, 0)]))
    setup = SETUP | {"end": dtop.LatLon(*lat_lon([(3000, 0)])[0]), "wind": (-8, 0)}
    flight = dtop.FlightProfile(100, camera_model=f"{ROUND},1s")
    return dtop.solve(dtop.Problem([line], flight=flight, **setup, **keywords), threads=1)


def test_an_export_counts_the_direction_that_is_flown():
    upwind_plan().save("plan.json")
    succeeds("export plan.json -o m.waypoints --photo-spacing 10.1")
    said = refusal("export plan.json -o other.plan --photo-spacing 9")
    assert "at a ground speed of 10 m/s, but the camera needs 1 s" in said
    assert "needs 3 s" in refusal(f"export plan.json -o other.plan --camera-model {ROUND},3s")
    assert not Path("other.plan").exists()
    said = succeeds("export plan.json -o page.html -o map.kml --photo-spacing 9")
    assert "No mission can be written: photos 9 m apart" in said


def test_an_areas_own_spacing_counts():
    outline = lat_lon(shapely.box(1000, -20, 2000, 20))
    plan = upwind_plan(areas=[dtop.Area(outline, [0], 40, photo_spacing=8)])
    with pytest.raises(dtop.InputError, match="Give its area a photo spacing of at least 10"):
        noticed(plan.export, "m.plan", photo_spacing=50)


def test_an_export_for_another_camera_tells_of_its_overlaps():
    succeeds(f"solve {MAPPING} --camera-model {ROUND} --gsd 2cm --overlap 70,65 -o plan.json")
    assert "overlap" not in succeeds("export plan.json -o m.waypoints")
    said = succeeds("export plan.json -o m.waypoints --camera-model 24x16mm,6000x4000,40mm")
    assert "Lines 42 m apart have a side overlap of 30%, and not 65%." in said
    assert "Photos 24 m apart have a front overlap of 40%, and not 70%." in said
    said = succeeds("export plan.json -o m.waypoints --gsd 2.2cm --overlap 50,80")
    assert triggers_and_altitudes() == ({44}, {110})
    assert "Lines 42 m apart have a side overlap of 68%, and not 80%." in said


def test_over_terrain_the_gsd_is_the_typical_one_and_the_camera_may_change(tmp_path):
    line = feature("LineString", PLANE.to_latlon([(300, 0), (700, 0)])[:, ::-1].tolist())
    hills = made_up_hills(tmp_path / "hills.tif", HOME, 0)
    setup = SETUP | {"start": HOME, "terrain": hills, "lines": True}
    path = written(tmp_path, collection(line))
    problem, said = noticed(dtop.read, path, camera_model=ROUND, gsd=0.02, **setup)
    assert "The GSD needs 100 m. Over this terrain the least height is 95 m" in said
    plan = dtop.solve(problem, threads=1, headings=4, time_limit=20)
    noticed(plan.export, "m.waypoints", camera_model="24x16mm,6000x4000,10mm")
    assert triggers_and_altitudes()[0] == {20}, "the spacing is for the typical height"
    noticed(plan.export, "m.waypoints", camera_model="24x16mm,6000x4000,10mm", overlap=(75, 65))
    assert triggers_and_altitudes()[0] == {38}


def test_a_batch_has_the_problem_of_a_solve():
    options = f"{MAPPING} --camera-model {ROUND} --gsd 2cm --overlap 70,30 --line-bearing 90"
    options += " --wings-level 2s --max-items 300 --line-tolerance 5"
    succeeds(f"solve {options} -o plan.json")
    succeeds(f"batch {options} --jobs 1 -o runs.jsonl")
    recorded = json.loads(Path("runs.jsonl").read_text().splitlines()[-1])["problem"]
    assert recorded == json.loads(Path("plan.json").read_text())["problem"]
    assert (recorded["flight"]["wings_level"], recorded["flight"]["max_items"]) == (2, 300)


def test_each_span_of_a_bent_line_counts():
    a, corner, b = lat_lon([(0, 500), (0, 1500), (500, 2500)])
    flight = dtop.FlightProfile(100, camera_model=f"{ROUND},1s", photo_spacing=30)
    end = dtop.LatLon(*lat_lon([(800, 3500)])[0])
    bent = dtop.Line(a, b, via=[corner])
    problem = dtop.Problem([bent], flight=flight, wind=(8, 0), end=end, **SETUP)
    # Over the ground, the first span is flown at 16.1 m/s and the second at 20.1 m/s.
    check_photo_rate(problem)
    with pytest.raises(dtop.InputError, match=r"ground speed of 20\.1 m/s"):
        check_photo_rate(replace(problem, flight=replace(flight, photo_spacing=19)))
    with pytest.raises(dtop.InputError, match=r"ground speed of 20\.1 m/s"):
        noticed(dtop.solve(problem, threads=1).export, "m.plan", photo_spacing=19)
