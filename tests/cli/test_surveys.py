"""Sensing radii, lines, areas and covers from the command line."""

import csv
import json
from pathlib import Path

import pytest

import dtop
from dtop.cli.progress import describe
from tests.commands import run
from tests.readers.samples import collection, feature

pytestmark = pytest.mark.usefixtures("folder")
AIRCRAFT = "--start 46.41,7.1 --speed 18 --turn-radius 60 --headings 4 --threads 1"
SOLVE = f"solve farm.geojson {AIRCRAFT} --lines --line-spacing 0.08km"
# Each mast is 2.2 km from the start, so a battery of 6 km reaches one of them.
MASTS = "name,lat,lon\nNorth,46.43,7.1\nSouth,46.39,7.1\nAbroad,47,7\n"
COVER = f"solve masts.csv {AIRCRAFT} --cover --budget 6km"


@pytest.fixture(autouse=True)
def files(folder):
    field = [[7.098, 46.412], [7.104, 46.412], [7.104, 46.414], [7.098, 46.414]]
    farm = collection(
        feature("LineString", [[7.1, 46.405], [7.105, 46.405], [7.11, 46.403]], name="Ditch, east"),
        feature("Polygon", [field], name="Field"),
        feature("Point", [7.09, 46.41], name="Mast"),
    )
    Path("farm.geojson").write_text(json.dumps(farm))
    Path("masts.csv").write_text(MASTS)


def test_the_account_says_what_became_what():
    solved = run(f"{SOLVE} --budget 20km -q -o plan.json")
    assert "Lines: 1 line as 1 piece, 829 m in all, flown within 10 m." in solved.stdout
    assert "1 area as 3 lines, 80 m apart and 1.38 km in all, on the bearing 090°" in solved.stdout
    assert dtop.load("plan.json").score == pytest.approx(3)


@pytest.mark.parametrize(
    ("names", "required"),
    [("Field", (1, 2, 3)), ("'Ditch, east'", (0,)), ("'Field 2/3,Mast,0'", (0, 2, 4))],
)
def test_a_feature_is_required_by_its_name(names, required):
    run(f"{SOLVE} --budget 20km -q --required {names} -o plan.json")
    assert dtop.load("plan.json").problem.required == required


def test_a_sensing_radius_brings_a_target_into_reach():
    line = f"solve masts.csv {AIRCRAFT} --budget 4.2km -q --json"
    scores = [
        json.loads(run(line + more).stdout)["score"] for more in ("", " --sensing-radius 0.4 km")
    ]
    assert scores == [0, 1]


def test_a_table_of_visits_is_dtops_own_and_reads_with_its_radii():
    line = f"{SOLVE} --budget 20km -q --sensing-radius 100ft -o visits.csv"
    assert [run(line).exit_code for _ in range(2)] == [0, 0]
    problem = dtop.read(
        "visits.csv", start=dtop.LatLon(46.41, 7.1), budget=20_000, turn_radius=60, speed=18
    )
    assert sorted(problem.sensing_radius) == pytest.approx([0] * 4 + [30.48])


@pytest.mark.parametrize("name", ["map.geojson", "map.kml"])
def test_a_map_of_a_survey_reads_again_as_its_targets_and_its_zones(name):
    zone = collection(feature("Polygon", [[[7.12, 46.42], [7.13, 46.42], [7.13, 46.43]]]))
    Path("zone.geojson").write_text(json.dumps(zone))
    run(f"{SOLVE} --budget 20km -q --sensing-radius 30 --keep-out zone.geojson -o {name}")
    again = f"solve {name} {AIRCRAFT} --budget 20km -q --lines --keep-out {name} -o plan.json"
    assert run(again).exit_code == 0
    problem = dtop.load("plan.json").problem
    assert (problem.sensing_radius.tolist(), len(problem.keep_out)) == ([0] * 4 + [30], 1)
    assert "no polygons for --line-spacing" in run(f"{again} --line-spacing 40").stderr


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"{SOLVE}", "budget is missing: give --budget"),
        (f"{SOLVE} --budget 9km --line-spacing 2min", "line_spacing has the unit 'min'"),
        (f"{SOLVE} --budget 9km --sensing-radius -1", "sensing_radius must not be negative"),
        (f"{SOLVE} --budget 9km --required Ditch", "no target is named 'Ditch'"),
        (f"{COVER} --lines", "its rows are points"),
    ],
)
def test_bad_input(line, message):
    refused = run(line)
    assert (refused.exit_code, message in refused.stderr) == (2, True)


def test_a_cover_flies_again_and_says_so():
    solved = run(f"{COVER} -o plan.json")
    result = dtop.load("plan.json")
    assert (solved.exit_code, result.least_flights, result.unreachable) == (0, 2, (2,))
    assert solved.stderr.splitlines()[-1].endswith("2 flights  at least 2 needed")


def test_a_cover_may_have_no_plan_yet():
    assert describe(dtop.Progress(1, 0, 5, 0, None, 3)).endswith("no plan yet  at least 3 needed")


@pytest.mark.parametrize("name", ["m.waypoints", "m-2.waypoints"])
def test_the_missions_of_a_cover_replace_no_file_of_the_users(name):
    line = f"{COVER} -q --altitude 60 -o m.waypoints"
    Path(name).write_text(MASTS)
    refused = run(line)
    assert (refused.exit_code, refused.stdout, Path(name).read_text()) == (2, "", MASTS)
    assert f"{name}: this would overwrite" in refused.stderr
    Path(name).unlink()
    assert [run(line).exit_code for _ in range(2)] == [0, 0]
    assert sorted(path.name for path in Path().glob("m*.waypoints")) == [
        "m-1.waypoints",
        "m-2.waypoints",
    ]


def test_in_a_campaign_a_cover_is_a_run_of_its_own():
    line = f"batch masts.csv {AIRCRAFT} --budget 6km,12km --jobs 1 -o runs.jsonl --csv table.csv"
    assert "flights" not in run(line).stdout
    assert "2 flights" in run(f"{line} --cover").stderr
    again = run(f"{line} --cover")
    assert ("2 runs, 0 to do" in again.stderr, "least_flights" in again.stdout) == (True, True)
    rows = csv.DictReader(Path("table.csv").read_text().splitlines())
    assert [(row["flights"], row["least_flights"]) for row in rows] == [("2", "2"), ("1", "1")]


def test_a_campaign_lays_out_its_areas():
    line = SOLVE.replace("solve", "batch")
    assert run(f"{line} --budget 20km --sensing-radius 9 --jobs 1 -o runs.jsonl").exit_code == 0
    problem = json.loads(Path("runs.jsonl").read_text())["problem"]
    assert problem["sensing_radius"] == [9] * 5
