"""Small files of the kinds that people bring, each with its right result."""

import json
import shutil
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pytest

import dtop
from dtop.base._limits import Halted
from tests.commands import run
from tests.readers.samples import INPUTS
from tests.readers.site import lengths

FIELD = "--start 46.41,7.10 --budget 10km --turn-radius 50 --speed 18"
UTM = "utm.csv --start 353976,5141365 --budget 10km --turn-radius 50"
THREE = f"three.csv {FIELD}"
AT_47_8 = "--start 47,8 --turn-radius 50"
DAY = f"{AT_47_8} --budget 30km"


@pytest.fixture(autouse=True)
def inputs(tmp_path, monkeypatch):
    shutil.copytree(INPUTS, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def solved(line, *said):
    outcome = run(f"solve {line} -q -o plan.json")
    assert outcome.exit_code == 0, outcome.output
    for text in said:
        assert text in outcome.output
    return dtop.load("plan.json")


def visited(result):
    return sorted(result.problem.names[t] for route in result.routes for t in route.targets)


@pytest.mark.parametrize(
    "name",
    [
        *("xy-degrees.csv", "lat-deg-min2.csv", "xlong-ylat.csv", "lat83.csv", "wkt.csv"),
        *("no-header.csv", "spaces.txt", "points.gpx", "points.waypoints", "points.poi"),
        *("fence.plan", "points-shp.zip", "points.ods", "records.json"),
    ],
)
def test_three_targets(name):
    result = solved(f"{name} {FIELD}")
    assert np.allclose(result.problem.targets, [(46.42, 7.1), (46.41, 7.12), (46.4, 7.09)], 0)
    assert (result.score, round(result.routes[0].length, -1)) == (3, 7000)


@pytest.mark.parametrize(
    "name",
    [
        *("zone-ed318-circle.geojson", "fence.plan", "zone-openair.txt", "zone.poly"),
        "zone-closed-path.kml",
    ],
)
def test_a_zone_over_a(name):
    said = "left out: 1 target (A)", "every height and time"
    assert visited(solved(f"{THREE} --keep-out {name}", *said)) == ["B", "C"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"{UTM} --keep-out zone-over-A.kml", "in degrees, but the targets are in a plane"),
        (f"{UTM} --keep-out zone-ed318-circle.geojson", "in degrees, but the targets are in a"),
        (f"{THREE} --fleet fleet-endurance.csv", "endurance is 45, and needs a unit"),
        (f"blank-row.csv {FIELD}", "2 of 4 rows cannot be used:\n  blank-row.csv, line 3"),
        (
            f"blank-row.csv {FIELD}",
            "line 4, column 4: score must be a number, not 'NA'\n  With --s",
        ),
        (f"{THREE} --vehicles 1000001", "at most 1,000,000, but is 1,000,001"),
        (
            f"TASKDATA.XML --line-spacing 100 --cover {DAY}",
            "ISOXML, the task data of ISO 11783. Export its field boundaries as a shapefile",
        ),
        (f"wide.csv {FIELD}", "more columns than the limit of 2,000"),
    ],
)
def test_refusals(line, message):
    outcome = run(f"solve {line}")
    assert outcome.exit_code == 2
    assert message in outcome.stderr


@pytest.mark.parametrize(
    ("line", "names", "said"),
    [
        (f"{UTM} --crs EPSG:32632 --keep-out zone-over-A.kml", "BC", "from WGS 84 / UTM zone 32N"),
        (f"{THREE} --keep-out zone-swapped.geojson", "ABC", "the nearest is 5,747"),
        (
            f"{THREE} --keep-out zone-swapped.geojson",
            "ABC",
            "swapped in it? That would put one over A",
        ),
        (f"xy-degrees-wide.csv {FIELD}", "AB", "4.61 km"),
        (f"{UTM} --start-heading 90", "ABC", "90 is taken as radians"),
        ("feet.csv --start 0,0 --budget 1km --turn-radius 0", "A", "609.6"),
        (f"required-title.csv {FIELD} --budget 3.3km", "B", "not used: service duration"),
        ("windows.csv --start 0,0 --budget 30 --turn-radius 0", "AB", "not used: open, close"),
        (f"filtered.xlsx {FIELD}", "ABC", "1 hidden or filtered row"),
        (f"folders.kml {FIELD}", "ABC", "'Targets' (2), 'Last year' (1). It has 1 hidden point"),
        (f"folders.kml {FIELD} --layer Targets", "AB", "2 of 2 targets"),
        (f"hash-comment.csv {FIELD}", "AC", "2 of 2 targets"),
        (f"service-clock.xlsx {FIELD}", "", "The service time puts A out of range"),
        (f"blank-row.csv {FIELD} --skip-bad-rows", "AC", "Score 4"),
        (f"empty-point.kml {FIELD}", "AC", "1 unplaced placemark"),
        (f"service-text.csv {FIELD}", "AB", "not used: service"),
        (f"{THREE} --end 46.41,8.1", "", "76.89 km from the start, which is over the budget of 10"),
        (f"{THREE} --budget 25m", "", "is 25 metres. For minutes write 25min"),
        (f"{THREE} --start -33.85, -70.6", "", "the nearest is 11,805"),
        (f"{THREE} --budget 6 km", "AC", "budget 6.00 km"),
    ],
)
def test_what_is_visited_and_said(line, names, said):
    assert "".join(visited(solved(line, said))) == names
    assert "swapped" in said + line or "swapped" not in run(f"solve {line}").output


def test_an_export_keeps_the_targets():
    solved(THREE)
    assert run("export plan.json -o three.csv").exit_code == 2
    assert Path("three.csv").read_text().startswith("name,lat,lon")


def test_required_twice_is_both():
    outcome = run(f"solve {THREE} --budget 3.3km --required B --required A")
    assert (outcome.exit_code, outcome.stdout[:19]) == (1, "No plan: infeasible")


def test_fleets():
    fleet = solved(f"{THREE} --fleet fleet-number.csv").problem.vehicles
    assert [vehicle.name for vehicle in fleet] == ["Swift", "Heron", "Wren"]
    fleet = solved(f"{THREE} --fleet fleet-titles.csv").problem.vehicles
    assert fleet == (dtop.Vehicle("Swift", 6000, 50, 20),)


def test_an_output_is_what_its_name_says():
    solved(f"{THREE} -o routes.kml -o m.plan", "m.plan gets the saved plan, and is no mission")
    assert "<kml" in Path("routes.kml").read_text()


def test_a_time_limit_among_many_zones_leaves_a_plan():
    line = "forty.csv --start 46.4095,7.102 --budget 10km --turn-radius 50"
    with patch("dtop.solving.grid.FleetGraphs", side_effect=Halted):
        result = solved(f"{line} --keep-out zones-400.geojson --time-limit 600")
    assert (result.status, result.score > 0) == ("time_limit", True)


def test_oplib():
    result = solved("tiny.oplib", "rounded to whole numbers by EUC_2D")
    problem = result.problem
    assert (problem.targets.tolist(), problem.start) == ([[3, 0], [3, 4], [9, 9]], (0, 0))
    assert (problem.budget, result.score, result.routes[0].length) == (12, 30, 12)


def test_a_survey_in_utm_becomes_a_mission():
    solved(UTM)
    assert "solve with --crs" in run("export plan.json -o u.plan --altitude 60").stderr
    solved(f"{UTM} --crs EPSG:32632")
    assert run("export plan.json -o u.plan --altitude 60").exit_code == 0
    items = json.loads(Path("u.plan").read_text())["mission"]["items"]
    places = [item["params"][4:6] for item in items if item["command"] == 16]
    assert np.abs(np.array(places) - (46.42, 7.1)).max(axis=1).min() < 1e-5


def test_names_are_shown_safely():
    solved(f"names.csv {FIELD} --plot n.png", "\\u202eabc")


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("survey.plan", "4 lines, 100 m apart and 2.40 km in all"),
        ("survey-with-exclusion.plan --cover", "Left out: 1 keep-out zone. Routes may cross"),
    ],
)
def test_the_survey_of_a_qgroundcontrol_plan(line, said):
    problem = solved(f"{line} --line-spacing 100 {DAY}", said).problem
    assert lengths(problem) == [600] * 4
    assert all(47.0027 < end[0] < 47.0063 for line in problem.targets for end in (line.a, line.b))


def test_a_missions_laps_are_a_service_time():
    result = solved(f"laps.waypoints --speed 18 {DAY}", "5:49 for the laps")
    assert result.problem.names == ("2", "3", "4")
    assert result.problem.service_times == pytest.approx([0, 349.07, 0], abs=0.01)
    assert result.routes[0].duration > 560


@pytest.mark.parametrize(
    "line", ["garmin-route.gpx", "route-and-track.gpx --cover --layer Road", "route-and-track.gpx"]
)
def test_a_gpx_route_keeps_its_shape(line):
    assert lengths(solved(f"{line} --lines {DAY}", "3 spans, 2.70 km").problem) == [900] * 3


def test_a_closed_path_is_an_area():
    line = f"closed-path.kml --line-spacing 40 {AT_47_8} --budget 40km --cover"
    assert lengths(solved(line, "10 lines, 40 m apart and 6.00 km").problem) == [600] * 10


def test_the_label_of_a_field_is_no_target():
    result = solved(f"labelled-fields.kml --line-spacing 100 {DAY}", "2 label points")
    assert (result.score, lengths(result.problem)) == (pytest.approx(20), [600] * 8)


def test_a_line_that_is_listed_twice():
    said = "feature 1 and feature 2: two lines coincide. In all, 2.00 km of line is listed again"
    assert lengths(solved(f"line-twice.geojson --lines {DAY} --cover", said).problem) == [2000] * 2


def test_a_table_of_strips_that_dtop_wrote():
    flight = "--altitude 112 --approach-altitude 30 --home-altitude 60 --start-heading 250"
    aircraft = "--speed 18 --bank-angle 30 --budget 25min --start 52.10,-0.50"
    line = f"remaining.csv {aircraft} {flight} --landing-heading 250 --cover --time-limit 10"
    metres = lengths(solved(f"{line} -o r.waypoints", "end latitude is 'end_latitude'").problem)
    assert (len(metres), min(metres) > 0, round(sum(metres), -2)) == (44, True, 27_800)
    assert all("\t206\t" in path.read_text() for path in Path().glob("r-*.waypoints"))
    assert Path("r-1.waypoints").exists()


def test_x_as_the_latitude():
    line = "xy-lat-first.csv --start=-7.6,110.4 --budget 10km --turn-radius 50"
    result = solved(line, "x is taken for the latitude")
    assert (visited(result), result.problem.start) == (["m1", "m2"], dtop.LatLon(-7.6, 110.4))
    assert isinstance(result.problem.start, dtop.LatLon)


def test_a_file_of_well_known_text():
    assert lengths(solved(f"field.wkt --line-spacing 100 {DAY} --cover").problem) == [600] * 4


def test_scores_in_the_descriptions():
    result = solved(f"popup.kml {AT_47_8} --budget 2.8km")
    assert (result.score, visited(result)) == (50, ["Dam"])


@pytest.mark.parametrize("crs", ["--crs EPSG:32632", ""])
def test_a_table_on_a_grid_with_no_titles(crs):
    line = f"gcp_list.txt {crs} --start 424000,5205600 --budget 10km --turn-radius 50"
    result = solved(line, "column 2 is taken for x and column 3 for y")
    assert (result.score, round(result.routes[0].length, -1)) == (4, 4720)
    assert np.allclose(result.problem.targets, (47, 8), 0, 0.02)


def test_towers_under_a_line_are_collected_with_it():
    line = f"line-and-towers.geojson --lines --end 47.010776,8.039018 --budget 3.5km {AT_47_8}"
    result = solved(f"{line} --sensing-radius 5")
    assert (result.status, result.score) == ("optimal", 10)
    assert [len(route.targets) for route in result.routes] == [10]
    assert "On a line, but not collected by flying it: 9 points" in str(solved(line))
