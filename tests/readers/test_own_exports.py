"""dtop's own tables and maps read back as targets, and other tables of lines."""

import re

import numpy as np
import pytest

import dtop
from dtop.scene.statement import stated_ends
from tests.readers.samples import SETUP, THREE, THREE_IN_UTM, noticed
from tests.readers.site import lat_lon, read

A, B, C = THREE
TARGETS = {"scores": [2, 3], "names": ["=Strip", "Mast"], "sensing_radius": [0, 30]}


def sorted_ends(problem):
    """By name, whichever way each line was flown."""
    return np.sort(stated_ends(problem), axis=1)[np.argsort(problem.names)]


@pytest.mark.filterwarnings("ignore::dtop.Notice")
@pytest.mark.parametrize("suffix", [".csv", ".geojson", ".kml"])
@pytest.mark.parametrize("options", [{}, {"lines": True}], ids=str)
def test_lines_and_discs_come_back(tmp_path, suffix, options):
    problem = dtop.Problem([dtop.Line(A, B), C], **TARGETS, **SETUP)
    dtop.solve(problem, headings=4, threads=1).export(path := tmp_path / f"a{suffix}")
    back, said = noticed(dtop.read, path, **SETUP, **options)
    order = np.argsort(back.names)
    assert sorted_ends(back) == pytest.approx(sorted_ends(problem), abs=1e-7)
    assert sorted(back.names) == TARGETS["names"]
    assert back.scores[order].tolist() == TARGETS["scores"]
    assert back.sensing_radius[order].tolist() == TARGETS["sensing_radius"]
    assert "--lines" not in said
    with pytest.raises(dtop.InputError, match="no polygons for --line-spacing"):
        dtop.read(path, line_spacing=50, **SETUP, **options)


def test_a_table_in_a_plane_comes_back(tmp_path):
    setup = {"start": (0, 0), "budget": 900, "turn_radius": 5, "speed": 10}
    targets = [dtop.Line((10, 10), (90, 10)), (40, 70)]
    problem = dtop.Problem(targets, names=["A", "B"], service_times=[0, 6], **setup)
    dtop.solve(problem, headings=4, threads=1).export(tmp_path / "a.csv")
    back = dtop.read(tmp_path / "a.csv", **setup)
    assert sorted_ends(back).tolist() == sorted_ends(problem).tolist()
    assert back.service_times[back.names.index("B")] == 6


@pytest.mark.parametrize(
    ("titles", "options"),
    [
        ("lat,lon,end_lat,end_lon", {}),
        ("Start Latitude,Start Longitude,End Latitude,End Longitude", {}),
        ("LatFrom,LonFrom,LatTo,LonTo", {}),
        ("Latitude (start),Longitude (start),Latitude (end),Longitude (end)", {}),
        ("lat_deg,lon_deg,lat_end_deg,lon_end_deg", {}),
        ("lat1,lon1,lat2,lon2", {"lines": True}),
        ("start_y,start_x,end_y,end_x", {}),
        ("a,b,end_lat,end_lon", {"lines": True, "column": {"lat": "a", "lon": "b"}}),
    ],
)
def test_columns_for_the_far_end(tmp_path, titles, options):
    table = f"{titles}\n{A[0]},{A[1]},{B[0]},{B[1]}\n{C[0]},{C[1]},,\n"
    problem, said = read(tmp_path, table, **options)
    assert (problem.targets, said) == ((dtop.Line(A, B), C), "")


def test_far_ends_on_a_grid(tmp_path):
    table = "x,y,end x,end y\n{},{},{},{}\n".format(*THREE_IN_UTM[0], *THREE_IN_UTM[1])
    problem, _ = read(tmp_path, table, crs=32632)
    assert stated_ends(problem) == pytest.approx(np.array([[A, B]]), abs=2e-5)


TABLE = "lat,lon,end_lat,end_lon\n46.42,7.1,46.41,7.12\n"


def test_chosen_columns_give_points_with_a_warning(tmp_path):
    problem, said = read(tmp_path, TABLE, column={"lat": "lat", "lon": "lon"})
    assert (problem.targets.tolist(), "without end_lat, end_lon. --lines" in said) == ([[*A]], True)


def test_numbered_columns_give_points_with_a_warning(tmp_path):
    problem, said = read(tmp_path, TABLE.replace("end_lat,end_lon", "lat2,lon2"))
    assert (problem.targets.tolist(), "without lat2, lon2. --lines" in said) == ([[*A]], True)


def test_half_of_a_far_end_is_a_bad_row(tmp_path):
    table = TABLE + "46.4,7.1,,\n46.4,7.2,46.5,\n"
    with pytest.raises(dtop.InputError, match="line 4, column 4: end_lon is empty"):
        read(tmp_path, table)
    problem, _ = read(tmp_path, table, skip_bad_rows=True)
    assert problem.targets == (dtop.Line(A, B), (46.4, 7.1))


def test_a_row_that_is_listed_again(tmp_path):
    assert "two lines coincide" in read(tmp_path, TABLE + "46.41,7.12,46.42,7.1\n")[1]
    assert read(tmp_path, TABLE + "46.42,7.1,46.43,7.12\n")[1] == ""


@pytest.mark.parametrize(
    ("titles", "lone"),
    [
        ("latitude,longitude,end_latitude", "end_latitude"),
        ("lat,lon,LonTo", "LonTo"),
        ("end_latitude,longitude,end_longitude", "end_longitude"),
    ],
)
def test_strips_that_lost_a_column_get_a_warning(tmp_path, titles, lone):
    problem, said = read(tmp_path, f"{titles}\n46.42,7.1,7.11\n")
    assert problem.targets.tolist() == [[46.42, 7.1]]
    assert re.search(f"read as points, without .*{lone}", said)


def test_a_bent_line_comes_back_from_a_table_with_its_corner(tmp_path):
    a, corner, b = lat_lon([(500, 0), (1000, 60), (1500, 0)])
    problem = dtop.Problem([dtop.Line(a, b, via=[corner]), C], **TARGETS, **SETUP)
    dtop.solve(problem, headings=4, threads=1).export(tmp_path / "a.csv")
    back, _ = noticed(dtop.read, tmp_path / "a.csv", **SETUP)
    lines = [target for target in back.targets if isinstance(target, dtop.Line)]
    vertices = np.array([vertex for line in lines for vertex in (line.a, *line.via, line.b)])
    assert np.abs(vertices - corner).max(axis=1).min() < 1e-7
    assert (back.scores.sum(), back.sensing_radius.max()) == (pytest.approx(5), 30)
