"""A ground station's survey mission, read as the passes of its camera."""

from itertools import pairwise

import numpy as np
import pytest
import shapely

import dtop
from dtop.problem import scene_of
from dtop.readers.maps.turnarounds import without_turnarounds
from tests.readers.samples import INPUTS, SETUP, noticed
from tests.readers.site import FIELD, lat_lon, lengths, lon_lat, read

ON, OFF, GATE = (206, 25, 0, 1), (206, 0, 0, 1), 4501
AT_47_8 = SETUP | {"start": dtop.LatLon(47, 8)}
OUT, BACK = [(0, 0), (1000, 0)], [(1000, 60), (0, 60)]
BEND = [(0, 0), (500, 0), (1000, 60), (1500, 200)]


def rows_of(steps):
    """A step is a waypoint's (x, y), or a command with its first three parameters."""
    for step in steps:
        if len(step) == 2:
            yield 16, [0, 0, 0, 0, *lat_lon([step])[0], 80]
        else:
            yield step[0], [*step[1:4], 0, *(lat_lon([step[4]])[0] if step[4:] else (0, 0)), 0]


def waypoints(*steps):
    numbered = enumerate(rows_of(steps), 1)
    lines = (f"{i} 0 3 {command} {' '.join(map(str, row))} 1" for i, (command, row) in numbered)
    return "\n".join(["QGC WPL 110", *lines])


def items(*steps):
    return [{"command": command, "frame": 3, "params": row} for command, row in rows_of(steps)]


def plan(*entries):
    return {"fileType": "Plan", "mission": {"items": list(entries)}}


def pattern(kind="survey", **stored):
    shape = {"polygon": lat_lon(FIELD), "polyline": lat_lon(OUT), "CorridorWidth": 90}
    return {
        "type": "ComplexItem",
        "complexItemType": kind,
        "TransectStyleComplexItem": stored,
        **shape,
    }


def passes(path, **keywords):
    ways = without_turnarounds(np.array(lon_lat(path)), **keywords)
    return [[path[i] for i in way] for way in ways]


def test_a_grid_is_its_waypoints_with_a_warning_or_its_passes_on_request():
    problem, said = noticed(dtop.read, INPUTS / "grid.waypoints", **AT_47_8)
    assert lengths(problem) == [0] * 8
    assert "its camera's passes are not flown. --lines takes those instead, as 4 lines" in said
    for keywords in ({"lines": True}, {"camera_model": "rx1r2", "gsd": 0.015}):
        problem, said = noticed(dtop.read, INPUTS / "grid.waypoints", **AT_47_8, **keywords)
        assert (lengths(problem), problem.names) == ([1000] * 4, ("2-4", "6-8", "10-12", "14-16"))
        assert ("its photos are 25 m apart" in said, "not kept" in said) == (True, False)


@pytest.mark.parametrize(
    ("on", "off"),
    [
        (ON, OFF),
        ((214, 2000, 0, 0), (214, 0, 0, 0)),
        ((2000, 0, 2, 0), (2001, 0, 0, 0)),
        (ON, (2001, 0, 0, 0)),
    ],
)
@pytest.mark.parametrize("as_plan", [False, True])
def test_each_trigger_in_each_format(tmp_path, on, off, as_plan):
    steps = [(-99, 0), (0, 0), on, (1000, 0), off, (1099, 30), (700, 60), on, (0, 60), off, (9, 9)]
    content = plan(*items(*steps)) if as_plan else waypoints(*steps)
    assert lengths(read(tmp_path, content, lines=True)[0]) == [1000, 700]


@pytest.mark.parametrize(
    "steps",
    [
        [ON, *OUT, *BACK],
        [(0, 0), ON, (1000, 0), (206, -1, 0, 0), *BACK, (20, 0, 0, 0), (0, 900)],
        [ON, *OUT, *BACK, (189, 0, 0, 0), (-900, 60), (21, 0, 0, 0)],
        [(0, 0), ON, (1000, 0), (2003, 0, 0, 0), (9, 900), BACK[0], (2003, 1, 0, 0), BACK[1]],
        [(GATE, 0, 1, 0, (0, 0)), ON, (GATE, 0, 1, 0, (1000, 0)), OFF, BACK[0], ON, BACK[1]],
    ],
    ids=["never off", "the way home", "the landing", "a pause", "gates"],
)
def test_where_the_camera_starts_and_stops(tmp_path, steps):
    assert lengths(read(tmp_path, waypoints(*steps), lines=True)[0]) == [1000, 1000]


def test_a_photo_or_a_stay_keeps_its_point(tmp_path):
    photo, stay = [(0, 500), (203, 0, 0, 0)], (19, 30, 0, 0, (0, 900))
    content = waypoints((0, 0), ON, (1000, 0), OFF, (500, 300), *photo, stay)
    problem, _ = read(tmp_path, content, lines=True)
    assert (problem.names, problem.service_times.tolist()) == (("1-3", "6", "8"), [0, 0, 30])


def test_single_photos_make_no_pass(tmp_path):
    with pytest.raises(dtop.InputError, match="it has no lines for --lines"):
        read(tmp_path, waypoints((0, 0), (2000, 0, 2, 1), (1000, 0), ON, OFF), lines=True)


def test_a_pass_with_a_bad_position_is_an_unusable_row(tmp_path):
    content = waypoints((0, 0), ON, (1000, 0), OFF, BACK[0], ON, BACK[1])
    content = content.replace("\n3 0 3 16", "\n3 0 1 16")
    with pytest.raises(dtop.InputError, match="line 4: frame 1 has no latitude"):
        read(tmp_path, content, lines=True)
    assert lengths(read(tmp_path, content, lines=True, skip_bad_rows=True)[0]) == [1000]


def test_the_camera_runs_on_through_gentle_bends(tmp_path):
    problem, _ = read(tmp_path, waypoints(BEND[0], ON, *BEND[1:], OFF), lines=True)
    assert all(first.b == second.a for first, second in pairwise(problem.targets))
    vertices = [vertex for line in problem.targets for vertex in (line.a, *line.via, line.b)]
    flown = shapely.LineString(scene_of(problem).projection.to_plane(vertices))
    assert flown.hausdorff_distance(shapely.LineString(BEND)) < 10


def lawnmower(rows):
    return [end for i, row in enumerate(rows) for end in (row[::-1] if i % 2 else row)]


@pytest.mark.parametrize(
    "rows",
    [
        [[(0, y), (1000, y)] for y in (0, 60, 120, 180)],
        [[(0, y), (1000 - 5.4 * y, y)] for y in (0, 60, 120, 180)],
        [[(0, y), (250, y)] for y in (0, 120, 30, 150, 60, 180, 90)],
        [[(0, y), (3000, y)] for y in (0, 500, 1000)],
        [[(0, y), (400, y), (1000, y)] for y in (0, 60, 120)],
        [[(x, y + aside) for x, y in BEND] for aside in (0, 40, 80)],
    ],
    ids=["rectangle", "triangle", "out of order", "far apart", "points along", "corridor"],
)
def test_turnarounds_are_cut_out(rows):
    expected = [row[::-1] if i % 2 else row for i, row in enumerate(rows)]
    assert passes(lawnmower(rows)) == expected


def test_the_ways_to_and_round_a_grid_are_cut_out():
    bulb = [(1050, -40), (1050, 100)]
    last = [(0, 120), (1000, 120)]
    assert passes([(-500, -500), *OUT, *bulb, *BACK, *last, (0, 900)]) == [OUT, BACK, last]


@pytest.mark.parametrize(
    "path",
    [
        shapely.get_coordinates(FIELD).tolist(),
        [(0, 0), (900, 0), (900, 100), (950, 100), (950, 0), (2000, 0)],
        [(0, 0), (900, 0), (950, 50), (950, 110), (900, 160), (0, 160)],
    ],
    ids=["round a field", "a jog", "a meander"],
)
def test_other_bends_are_no_turnarounds(path):
    assert passes(path) == [path]


WITH_OVERSHOOTS = lawnmower([[(-30, y), (0, y), (200, y), (230, y)] for y in (0, 400)])


@pytest.mark.parametrize(
    "stored",
    [
        {"Items": items((-30, 0), (0, 0), ON, (200, 0), OFF, (200, 400), ON, (0, 400), OFF)},
        {"Items": items(ON, *WITH_OVERSHOOTS, OFF)},
        {"Items": items(*WITH_OVERSHOOTS), "VisualTransectPoints": lat_lon(WITH_OVERSHOOTS)},
    ],
    ids=["switched", "photos in turnarounds", "no camera"],
)
def test_a_survey_is_its_stored_transects(tmp_path, stored):
    survey = pattern(TurnAroundDistance=30, **stored)
    problem, said = read(tmp_path, plan(survey))
    assert (lengths(problem), problem.names) == ([200, 200], ("1 1/2", "1 2/2"))
    assert "it has no points, so it is read as with --lines" in said
    assert lengths(read(tmp_path, plan(survey), line_spacing=200)[0]) == [1000, 1000]


def test_a_pattern_beside_waypoints_is_read_on_request(tmp_path):
    scan = pattern("CorridorScan", Items=items((0, 0), ON, (1000, 0), *BACK, OFF))
    content = plan(scan, *items((0, 900)))
    problem, said = read(tmp_path, content)
    assert (lengths(problem), "--lines takes the passes that its patterns" in said) == ([0], True)
    assert lengths(read(tmp_path, content, lines=True)[0]) == [1000, 1000, 0]


def test_damaged_transects_matter_only_where_they_are_needed(tmp_path):
    content = plan(pattern(Items=[{"command": 16}]))
    with pytest.raises(dtop.InputError, match="item 1: params is missing"):
        read(tmp_path, content, lines=True)
    assert lengths(read(tmp_path, content, line_spacing=200)[0]) == [1000, 1000]


@pytest.mark.parametrize("name", ["m.plan", "m.waypoints"])
def test_a_mission_of_dtops_reads_back(tmp_path, name):
    lines = [dtop.Line(*lat_lon([(500, y), (1500, y)])) for y in (200, 260, 320)]
    flight = dtop.FlightProfile(80, "ardupilot", landing_heading=0)
    noticed(
        dtop.solve(dtop.Problem(lines, flight=flight, **SETUP), threads=1).export, tmp_path / name
    )
    problem, _ = noticed(dtop.read, tmp_path / name, lines=True, **SETUP)
    ends = [
        sorted(end for line in some for end in (line.a, line.b))
        for some in (lines, problem.targets)
    ]
    assert np.allclose(*np.sort(ends, axis=1), rtol=0, atol=1e-6)
