"""The patterns and the stays of a ground station's mission."""

import math

import pytest
import shapely

import dtop
from tests.readers.samples import INPUTS, SETUP, noticed, written
from tests.readers.site import FIELD, lat_lon, lengths, read, tracked_visits


def pattern(kind, **keys):
    return {"type": "ComplexItem", "complexItemType": kind, **keys}


def plan(*items, **keys):
    return {"fileType": "Plan", "mission": {"items": items}, **keys}


SURVEY = pattern("survey", polygon=lat_lon(FIELD)[:4])
CORRIDOR = pattern(
    "CorridorScan", polyline=lat_lon([(0, 0), (1000, 0), (1000, 500)]), CorridorWidth=90
)
WAYPOINT = {"command": 16, "frame": 3, "params": [0, 0, 0, None, 46.42, 7.1, 60]}


def test_a_survey_is_an_area_beside_the_waypoints(tmp_path):
    problem, said = read(tmp_path, plan(SURVEY, WAYPOINT), line_spacing=200)
    assert (lengths(problem), problem.names) == ([1000, 1000, 0], ("1 1/2", "1 2/2", "2"))
    assert "item 1: only the outline of this survey is read" in said
    problem, said = read(tmp_path, plan(SURVEY, WAYPOINT))
    assert (lengths(problem), "1 survey. --line-spacing takes" in said) == ([0], True)


def test_a_corridor_scan_is_its_passes(tmp_path):
    problem, _ = read(tmp_path, plan(CORRIDOR), line_spacing=40)
    # Each pass is broken at the right angle, and runs on there for half a spacing.
    (corridor,) = problem.areas
    assert sum(lengths(problem)) == pytest.approx(3 * (1500 + 40), abs=8)
    assert (len(corridor.lines), corridor.line_spacing) == (len(problem.targets), 40)
    problem, said = read(tmp_path, plan(CORRIDOR), lines=True)
    assert (lengths(problem), "covers its width of 90 m" in said) == ([1000, 500], True)


def test_a_building_and_a_rally_point_are_left_out_by_name(tmp_path):
    building = pattern("StructureScan", polygon=SURVEY["polygon"])
    rally = {"points": [[46.4, 7.1, 50]] * 2}
    content = plan(SURVEY, building, pattern("fwLandingPattern"), rallyPoints=rally)
    problem, said = read(tmp_path, content, line_spacing=100)
    assert lengths(problem) == [1000] * 4
    assert "Left out: 1 structure scan, 1 landing pattern, 2 rally points" in said


def test_a_circle_to_stay_out_of_is_cut_from_a_survey(tmp_path):
    circle = {"center": lat_lon([(500, 200)])[0], "radius": 120}
    fence = {"circles": [{"circle": circle, "inclusion": False}]}
    problem, _ = read(tmp_path, plan(SURVEY, geoFence=fence), line_spacing=100)
    assert 120 <= shapely.distance(tracked_visits(problem), shapely.Point(500, 200)).min() < 121


@pytest.mark.parametrize(
    ("item", "spacing", "message"),
    [
        (pattern("survey"), 50, "polygon is missing"),
        (pattern("survey", polygon=[]), 50, "this polygon has no area"),
        (CORRIDOR | {"CorridorWidth": "wide"}, 50, "CorridorWidth must be a number"),
        (CORRIDOR | {"polyline": []}, 50, "this line has no length"),
        (CORRIDOR, 1e-300, "this corridor makes more than the limit of 100,000 lines"),
    ],
)
def test_a_broken_pattern_is_refused(tmp_path, item, spacing, message):
    with pytest.raises(dtop.InputError, match=f"item 1: {message}"):
        read(tmp_path, plan(item), line_spacing=spacing)


def test_patterns_are_no_zones(tmp_path):
    fence = {"circles": [{"circle": {"center": [46.42, 7.1], "radius": 99}, "inclusion": False}]}
    path = written(tmp_path, plan(SURVEY, CORRIDOR, pattern("survey"), geoFence=fence))
    assert len(noticed(dtop.read, INPUTS / "three.csv", keep_out=path, **SETUP)[0].keep_out) == 1


def mission(*items):
    """From each item's command, first three parameters and latitude."""
    rows = (
        f"{i} 0 3 {command} {a} {b} {c} 0 {lat} {7.1 * bool(lat)} 60 1\n"
        for i, (command, a, b, c, lat) in enumerate(items, 1)
    )
    return "QGC WPL 110\n" + "".join(rows)


FIRST, LAST = (16, 0, 0, 0, 46.42), (16, 0, 0, 0, 46.43)
LAPS = (18, 9, 0, -100, 46.42)


@pytest.mark.parametrize(
    ("items", "seconds"),
    [
        ([LAPS], 100 * math.pi),
        ([(18, 9, 0, 0, 46.42)], 50 * math.pi),
        ([(18, 9, 0, "nan", 46.42)], 50 * math.pi),
        ([FIRST, (178, 0, 18, 0, 0), (18, 4.5, 0, 100, 0)], 50 * math.pi),
        ([FIRST, (19, 30, 0, 0, 0)], 30),
        ([(19, 30, 0, 0, 46.42), (195, 0, 0, 0, 46.5), (93, 15, -1, -1, 0)], 45),
    ],
    ids=["laps", "default radius", "no radius", "laps in place", "time in place", "delay"],
)
def test_stays_are_service_times(tmp_path, items, seconds):
    problem, said = read(tmp_path, mission(*items, LAST))
    assert problem.service_times == pytest.approx([seconds, 0])
    assert "not kept" not in said


def test_laps_heed_the_aircraft_and_the_options(tmp_path):
    fleet = [dtop.Vehicle(speed=30), dtop.Vehicle(speed=9)]
    assert read(tmp_path, mission(LAPS), vehicles=fleet)[0].service_times == pytest.approx(
        [200 * math.pi]
    )
    assert read(tmp_path, mission(LAPS), service_times=7)[0].service_times.tolist() == [7]
    assert read(tmp_path, mission(LAPS), column={"service": None})[0].service_times is None
    problem, said = read(tmp_path, mission(LAPS), speed=None)
    assert (problem.service_times, "are not counted. They need --speed" in said) == (None, True)


def test_a_stay_keeps_its_target_beside_a_survey(tmp_path):
    delay = {"command": 93, "frame": 2, "params": [20, -1, -1, -1, 0, 0, 0]}
    problem, said = read(tmp_path, plan(SURVEY, WAYPOINT, delay, SURVEY, delay), line_spacing=200)
    assert problem.service_times.tolist() == [0, 0, 20, 0, 0]
    assert "a wait that is at no target (item 5)" in said


@pytest.mark.parametrize(
    ("item", "words"),
    [
        ((177, 1, 3, 0, 0), "a jump that repeats or skips items"),
        ((601, 1, -1, 0, 0), "a jump that repeats or skips items"),
        ((17, 0, 0, 80, 46.44), "a loiter without end"),
        ((31, 0, 80, 0, 46.44), "the laps of a loiter to an altitude"),
        ((16, 20, 0, 0, 46.44), "a hold time, which a fixed wing ignores"),
        ((93, -1, 14, 30, 0), "a wait of no fixed length"),
        ((206, 25, 0, 1, 0), "a camera command"),
    ],
)
def test_what_no_target_keeps_is_named(tmp_path, item, words):
    assert f"not kept: {words} (item 2)" in read(tmp_path, mission(FIRST, item, LAST))[1]
