"""Windows, sensors and groups in tables and maps, and the public instances that have them."""

import datetime
import io
import math

import openpyxl
import pytest

import dtop
from tests.readers.samples import INPUTS, SETUP, collection, feature, noticed, written

HOUR = 3600
OPEN = [0, math.inf]
SETS = """NAME: tiny
TYPE: TSP
DIMENSION: 5
TMAX: 13
SETS: 3
EDGE_WEIGHT_TYPE: CEIL_2D
NODE_COORD_SECTION
1 0 0
2 3 0
3 30 0
4 3 4
5 3 3.5
GTSP_SET_SECTION: set_id set_profit id-vertex-list
0 0 1
1 7 2 3
2 5 4 5
"""


@pytest.fixture
def read(tmp_path):
    def read_file(content, name="sites.csv", **keywords):
        return noticed(dtop.read, written(tmp_path, content, name), **SETUP | keywords)

    return read_file


def table(titles, *rows):
    lines = [f"46.4{i},7.1,{row}" for i, row in enumerate(rows)]
    return "\n".join([f"lat,lon,{titles}", *lines])


@pytest.mark.parametrize(
    "cells",
    [
        *("09:30,14:00", "9:30,14:00:00", "9:30 AM,2 pm", "9.30am,2:00 p.m.", "9h30,14h00"),
        *("9:30 Uhr,14 Uhr", "0930,1400", "0.39583333,0.58333333", "570 min,14 h"),
        *("2027-05-14 09:30,2027-05-14T14:00", "14.5.2027 9:30,14:00", "5/14/27 9:30 AM,2 PM"),
        "46521.39583333,46521.58333333",
    ],
)
def test_times_as_people_type_them_and_spreadsheets_store_them(read, cells):
    problem, said = read(table("opens,closes", cells, ",", "-,any"))
    assert problem.time_windows.tolist() == [[9.5 * HOUR, 14 * HOUR], OPEN, OPEN]
    assert not said


@pytest.mark.parametrize("title", ["open", "opens", "closes"])
@pytest.mark.parametrize(
    "cell", ["09:00-11:30", "9:00 -11:30", "14.5.2027 09:00-11:30", "9am to 11:30"]
)
def test_two_times_under_the_title_of_one_are_a_window_and_no_time_zone(read, title, cell):
    problem, said = read(table(title, cell))
    assert problem.time_windows.tolist() == [[9 * HOUR, 11.5 * HOUR]]
    assert not said


def test_two_times_beside_another_column_of_times_are_refused(read):
    with pytest.raises(dtop.InputError, match="must be one time, but '09:00-11:30' is two"):
        read(table("opens,closes", "09:00-11:30,12:00"))


@pytest.mark.parametrize("cell", ["09:00:00-05:00", "2027-05-14 09:00-05:00"])
def test_a_zone_west_of_greenwich_follows_seconds_or_a_date(read, cell):
    problem, _ = read(table("opens", cell))
    assert problem.time_windows.tolist() == [[9 * HOUR, math.inf]]
    assert problem.day.start_time.utcoffset() == datetime.timedelta(hours=-5)


@pytest.mark.parametrize("cell", ["09:30-14:00", "9:30 \N{EN DASH} 14:00", "9:30am to 2pm"])
def test_both_ends_in_one_cell(read, cell):
    assert read(table("hours", cell))[0].time_windows.tolist() == [[9.5 * HOUR, 14 * HOUR]]


@pytest.mark.parametrize(
    "cells",
    [
        (datetime.time(9, 30), datetime.time(14)),
        (datetime.datetime(2027, 5, 14, 9, 30), datetime.datetime(2027, 5, 14, 14)),
        (datetime.timedelta(hours=9.5), datetime.timedelta(hours=14)),
    ],
)
def test_a_workbooks_own_times(read, cells):
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["lat", "lon", "earliest", "latest"])
    book.active.append([46.42, 7.1, *cells])
    book.save(data)
    problem, _ = read(data.getvalue(), "sites.xlsx", day=dtop.Day("08:30"))
    assert problem.time_windows.tolist() == [[HOUR, 5.5 * HOUR]]


@pytest.mark.parametrize(
    ("start", "cells", "hours"),
    [
        ("08:30", "08:00,09:00", [0, 0.5]),
        ("08:30", "07:00,08:00", [0, 0]),
        ("08:30", ",noon", [0, 3.5]),
        ("08:30", "10:30,", [2, math.inf]),
        ("22:00", "23:00,01:00", [1, 3]),
        ("22:00", "01:00,02:00", [3, 4]),
        ("2027-05-14 08:00", "2027-05-15 08:00,09:00", [24, 25]),
        ("08:00+02:00", "07:00Z,08:00Z", [1, 2]),
    ],
)
def test_windows_count_from_the_start_time(read, start, cells, hours):
    problem, _ = read(table("earliest,latest", cells), day=dtop.Day(start))
    assert (problem.time_windows[0] / HOUR).tolist() == hours


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ("14:00,09:00", "line 2: the window closes before it opens"),
        ("9,17", "may be hours or seconds. Write a time of day as 9:00"),
        ("morning,12:00", "column 3.*must be a time such as 09:30"),
        ("5/6/2027 09:00,12:00", "may have the day or the month first"),
        ("2027-02-30 09:00,12:00", "there is no such day"),
        ("2027-05-14,12:00", "needs a time of day too"),
        ("13:00 pm,14:00", "must be a time"),
    ],
)
def test_a_time_in_doubt_is_refused(read, cells, message):
    with pytest.raises(dtop.InputError, match=message):
        read(table("earliest,latest", cells))


def test_a_maps_attributes_give_all_three(read):
    fleet = [dtop.Vehicle(carries="thermal")]
    features = [
        feature("Point", [7.1, 46.42], opens="9:00", closes="10:00", sensor="Thermal", group="m"),
        feature("Point", [7.11, 46.42], group="m"),
        feature("Point", [7.12, 46.42]),
    ]
    problem, _ = read(collection(*features), "sites.geojson", vehicles=fleet)
    assert problem.time_windows.tolist() == [[9 * HOUR, 10 * HOUR], OPEN, OPEN]
    assert [len(needs) for needs in problem.needs] == [1, 0, 0]
    assert problem.groups == ("m", "m", None)
    assert dtop.solve(problem).score == 2


def test_several_sensors_in_a_cell(read):
    rows = ["thermal + rgb", '"rgb, lidar"', "none", ""]
    problem, _ = read(table("sensor", *rows), vehicles=INPUTS / "fleet-sensors.csv")
    assert list(map(set, problem.needs)) == [{"thermal", "rgb"}, {"rgb", "lidar"}, set(), set()]
    assert [vehicle.carries for vehicle in problem.vehicles] == [("rgb",), ("thermal",)]


def test_needs_are_dropped_aloud_if_no_vehicle_says_what_it_carries(read):
    problem, said = read(table("sensor", "thermal"))
    assert problem.needs is None
    assert "need sensors (thermal), but no vehicle says what it carries" in said


def test_a_column_whose_groups_have_several_scores_is_taken_to_mean_something_else(read):
    sites, fault = table("score,group", "1,north", "2,north"), "line 3: the score is 2, but 1"
    problem, said = read(sites)
    assert problem.groups is None
    assert fault in said
    with pytest.raises(dtop.InputError, match=fault):
        read(sites, column={"group": "group"})


def test_an_instance_with_windows_has_its_legs_rounded_down(tmp_path):
    text = (INPUTS / "tiny-toptw.txt").read_text().replace("2 3 4", "2 3 3")
    problem = dtop.read(written(tmp_path, text))
    assert (problem.budget, problem.deadline, problem.distances[0, 2]) == (100, 100, 4.2)
    assert problem.time_windows.tolist() == [[0, 50], [0, 50]]
    assert (problem.scores.tolist(), problem.service_times.tolist()) == ([10, 20], [5, 5])
    problem = dtop.read(written(tmp_path, text.replace("2 3 3", "2 3 3.001")))
    assert problem.distances[0, 2] == 4.24


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("4 1 2 1", "4 1 3 1", "3 targets and the depot need 4 rows, but 3 follow"),
        ("2 3 4 5", "7 3 4 5", "line 5: expected node 2"),
        ("20 1 1 1 0 50", "20 1 1 1 60 50", "the closing"),
        ("20 1 1 1 0 50", "20 1 2 1 0 50", "11 numbers"),
    ],
)
def test_a_damaged_instance_with_windows(tmp_path, old, new, message):
    text = (INPUTS / "tiny-toptw.txt").read_text().replace(old, new)
    with pytest.raises(dtop.InputError, match=message):
        dtop.read(written(tmp_path, text))


def test_a_set_scores_once(tmp_path):
    problem = dtop.read(written(tmp_path, SETS, "tiny.sop"))
    assert (problem.groups, problem.scores.tolist()) == ((1, 1, 2, 2), [7, 7, 5, 5])
    result = dtop.solve(problem)
    assert (result.status, result.score, result.routes[0].length) == ("optimal", 12, 12)


@pytest.mark.parametrize(
    ("last_row", "message"),
    [
        ("2 5 4", "node 5 is in no set"),
        ("2 5 4 5 3", "node 3 is in set 1 already"),
        ("1 5 4 5", "set 1 is given twice"),
    ],
)
def test_damaged_sets(tmp_path, last_row, message):
    with pytest.raises(dtop.InputError, match=message):
        dtop.read(written(tmp_path, SETS.replace("2 5 4 5", last_row), "tiny.sop"))


@pytest.mark.parametrize(
    ("name", "vehicles", "score"),
    [
        ("toptw/c101.txt", 1, 320),
        ("toptw/r101.txt", 2, 349),
        ("toptw/pr01.txt", 1, 308),
        ("sop/11berlin52_RND_T40_p1.sop", 1, 50),
    ],
)
def test_published_optima(data, name, vehicles, score):
    result = dtop.solve(dtop.read(data / name, vehicles=vehicles))
    assert (result.status, result.score) == ("optimal", score)
