"""Commands whose missions an autopilot refused or flew otherwise, each with its right result."""

import shutil
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
import shapely

import dtop
from benchmarks.flights.uploads import read_upload
from dtop.problem import scene_of
from tests.commands import run
from tests.missions import apart_from_heights_and_returns

INPUTS = Path(__file__).parents[1] / "autopilot_inputs"
FAR = "far.csv --start 47,8 --bank-angle 25 --budget 40km --start-heading 90 --landing-heading 270"


@pytest.fixture(autouse=True)
def in_a_copy_of_the_inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(INPUTS, tmp_path / "inputs"))


def flown(line, mission):
    """Return the plan, what a ground station would upload, and all that the command said."""
    outcome = run(f"solve {line} --threads 1 -q -o plan.json -o {mission}")
    assert outcome.exit_code == 0, outcome.output
    dtop.verify(result := dtop.load("plan.json"))
    return result, read_upload(Path(mission)), outcome


def test_loiter_round_a_zone():
    result, upload, outcome = flown(
        "stay-at-mast.csv --start 46.4105,7.1035 --budget 8min --speed 18 --bank-angle 25 "
        "--altitude 60 --start-heading 0 --landing-heading 0 --keep-out shed.geojson "
        "--clearance 20",
        "b.plan",
    )
    fence = shapely.Polygon([row.parameters[4:6] for row in upload.fence])
    places = shapely.points([row.parameters[4:6] for row in upload.mission if row.frame != 2])
    assert (result.score, [row.command for row in upload.mission].count(19)) == (5, 1)
    assert not shapely.intersects(fence, places).any()
    assert "a straight return would cross a zone" in outcome.stderr
    assert "Warning" not in apart_from_heights_and_returns(outcome.stderr)


@pytest.mark.parametrize(("more", "drop"), [("", 4), ("--landing-point 47,8.06", 9)])
def test_small_step_down(more, drop):
    line = f"{FAR} --speed 18 --altitude 30 --terrain gentle-fall.tif --autopilot ardupilot {more}"
    line = line.replace("heading 270", "heading 90") if more else line
    result, upload, _ = flown(line, "s.waypoints")
    scene, home = scene_of(result.problem), upload.mission[0].parameters[6]
    waypoints = [row.parameters[4:] for row in upload.mission[1:] if row.command == 16]
    assert np.ptp([height for *_, height in waypoints]) > drop
    for start, goal in pairwise(waypoints):
        points = scene.projection.to_plane(np.linspace(start[:2], goal[:2], 200))
        is_a_step = abs(goal[2] - start[2]) < 15
        heights = np.linspace(start[2], goal[2], 200)
        lowest = np.minimum(heights, goal[2]) if is_a_step else heights
        assert (home + lowest - scene.ground.under(points)).min() >= 30


def test_speed_ignored():
    line = f"{FAR} --speed 25 --altitude 60 --autopilot ardupilot"
    assert "AIRSPEED_MAX is 22 by default" in flown(line, "f.waypoints")[2].stderr
    Path("slow.param").write_text("AIRSPEED_MAX,24\n")
    refused = run(f"solve {line} --params slow.param -o g.waypoints")
    assert (refused.exit_code, Path("g.waypoints").exists()) == (2, False)
    assert "AIRSPEED_MAX is 24" in refused.stderr
    Path("fast.param").write_text("AIRSPEED_MAX,26\n")
    assert "Warning" not in flown(f"{line} --params fast.param", "h.waypoints")[2].stderr


def test_take_off_far_away():
    line = f"{FAR} --speed 18 --altitude 120 --climb-angle 8 --approach-altitude 30"
    result, upload, _ = flown(line, "t.waypoints")
    take_off, _, first = (row.parameters[4:6] for row in upload.mission[1:4])
    item, top = scene_of(result.problem).projection.to_plane([take_off, first]) @ (1, 1j)
    assert abs(item) < 800 < 1000 < abs(top)
    assert np.angle(item / top) == pytest.approx(0, abs=1e-4)


@pytest.mark.parametrize("autopilot", ["ardupilot", "px4"])
def test_strays_in_wind(autopilot):
    outcome = run(
        "solve south.geojson --start 52,10.5 --speed 18 --bank-angle 30 --budget 45min "
        f"--reserve 20% --altitude 102 --landing-heading 250 --autopilot {autopilot} "
        "--time-limit 3 --line-spacing 42 --cover --wind 250,10 -q -o s.plan"
    )
    assert outcome.exit_code == 0
    assert "Turns are widened from a radius of 57" in outcome.stdout
    assert "wider turns" not in outcome.stderr


@pytest.mark.parametrize(("name", "title"), [("wing.params", "PX4"), ("wing.param", "ArduPlane")])
def test_parameters_give_the_autopilot_and_the_speed(name, title):
    _, upload, outcome = flown(f"{FAR} --altitude 60 --home-altitude 900 --params {name}", "m.plan")
    assert f"written for {title}, with the aircraft's own parameters" in outcome.stdout
    assert [row.parameters[1] for row in upload.mission if row.command == 178] == [17]
    assert "Warning" not in outcome.stderr


def test_parameters_are_checked_at_export_and_never_overwritten():
    flown(f"{FAR} --speed 25 --altitude 60", "m.plan")
    refused = run("export plan.json --params wing.params -o n.plan")
    assert (refused.exit_code, "FW_AIRSPD_MAX is 23" in refused.stderr) == (2, True)
    refused = run(f"solve {FAR} --altitude 60 --params wing.params -o wing.params")
    assert "would overwrite the input file" in refused.stderr
    refused = run(f"solve {FAR} --altitude 60 --params wing.params --autopilot ardupilot")
    assert "are PX4's, but the flight is for ArduPlane" in refused.stderr
