"""Targets, zones and places, each in its own system of coordinates."""

import numpy as np
import pytest
from pyproj import Transformer

import dtop
from tests.commands import run
from tests.readers.samples import (
    INPUTS,
    SETUP,
    SQUARE,
    THREE,
    THREE_IN_UTM,
    collection,
    feature,
    noticed,
    written,
)

UTM, HOME = "EPSG:32632", (353970, 5141357)
METRE = 1.5e-5  # degrees


def on_grid(crs, lonlat):
    return np.transpose(
        Transformer.from_crs(4326, crs, always_xy=True).transform(*np.transpose(lonlat))
    )


@pytest.mark.parametrize("start", [HOME, (46.41, 7.1), dtop.LatLon(46.41, 7.1)])
def test_places_are_on_the_grid_or_in_degrees(start):
    fleet = [dtop.Vehicle(end=THREE_IN_UTM[1]), dtop.Vehicle(start=dtop.LatLon(46.4, 7.1))]
    given = {"start": start, "vehicles": fleet, "keep_out": [on_grid(UTM, SQUARE)]}
    problem = dtop.read(INPUTS / "utm.csv", crs=UTM, **SETUP | given)
    assert isinstance(problem.start, dtop.LatLon)
    places = [problem.start, problem.vehicles[0].end, problem.vehicles[1].start, *problem.targets]
    assert np.allclose(places, [(46.41, 7.1), THREE[1], (46.4, 7.1), *THREE], 0, METRE)
    assert np.allclose(problem.keep_out[0][:, ::-1], SQUARE, 0)


@pytest.mark.parametrize(
    ("crs", "titles", "row", "place"),
    [
        # The origin of the Swiss grid, at the old observatory of Bern.
        (2056, "E,N", "2600000,1200000", (46.95108, 7.43863)),
        ("EPSG:2056", "x (km),y (km)", "2600,1200", (46.95108, 7.43863)),
        # This grid lists its northing first, and this one is in feet.
        ("EPSG:31467", "Hochwert,Rechtswert", "5540279.54,3500000", (49.99886, 8.99896)),
        ("EPSG:2263", "x (ft),y (ft)", "984250,0", (40.16667, -74.0)),
        ("EPSG:2263", "x (m),y (m)", "300000,0", (40.16667, -74.0)),
        ("EPSG:4326", "x,y", "7.1,46.42", (46.42, 7.1)),
    ],
)
def test_national_grids(tmp_path, crs, titles, row, place):
    path = written(tmp_path, f"{titles}\n{row}\n")
    problem, _ = noticed(dtop.read, path, crs=crs, **SETUP)
    assert np.allclose(problem.targets, [place], 0, 4 * METRE)


def test_each_file_has_its_own_system(tmp_path):
    targets = collection(*(feature("Point", xy) for xy in THREE_IN_UTM), crs=UTM)
    zone = collection(feature("Polygon", [on_grid(2056, SQUARE).tolist()]), crs="EPSG:2056")
    fleet = "name,start x,start y,end lat,end lon\nA,353970,5141357,46.4,7.1\n"
    files = [written(tmp_path, *pair) for pair in ((targets, "t"), (zone, "z"), (fleet, "f"))]
    line = "solve {} --keep-out {} --fleet {} --budget 10km --turn-radius 50".format(*files)
    assert run(f"{line} -o {tmp_path / 'plan.json'}").exit_code == 0
    result = dtop.load(tmp_path / "plan.json")
    (vehicle,) = result.problem.vehicles
    assert np.allclose([vehicle.start, vehicle.end], [(46.41, 7.1), (46.4, 7.1)], 0, METRE)
    assert sorted(result.routes[0].targets) == [1, 2]


def test_a_benchmarks_layout_may_be_on_a_grid(tmp_path):
    path = written(
        tmp_path, "n 3\nm 1\ntmax 5000\n353970 5141357 0\n353997 5142468 4\n353970 5141357 0"
    )
    assert np.allclose(dtop.read(path, crs=UTM).targets, THREE[:1], 0, METRE)


@pytest.mark.parametrize(("zone", "is_told"), [("32T", False), ("33T", True)])
def test_rows_in_several_systems_are_noticed(tmp_path, zone, is_told):
    path = written(tmp_path, f"zone,x,y\n32T,353997,5142468\n{zone},355507,5141320")
    assert ("must be in one system" in noticed(dtop.read, path, crs=UTM, **SETUP)[1]) == is_told


def test_swapped_axes_are_noticed(tmp_path):
    with pytest.warns(dtop.Notice, match="outside the area of .* Are x and y swapped"):
        dtop.read(written(tmp_path, "x,y\n5142468,353997"), crs=UTM, **SETUP)


@pytest.mark.parametrize(
    ("content", "crs", "message"),
    [
        ("x,y\n1,2", "EPSG:1", "crs is not known"),
        ("x,y\n1,2", "EPSG:4978", "crs is not known"),
        ("x,y\n1e9,2", UTM, "line 2: this is no place in WGS 84 / UTM"),
        ("lat,lon\n5142468,353997", None, "no latitude. If it is a length .* --crs"),
        (collection(feature("Point", HOME)), None, "not degrees, .* Give --crs"),
        (collection(feature("Point", HOME), crs="+init=some:file"), None, "names another file"),
    ],
)
def test_refusals(tmp_path, content, crs, message):
    with pytest.raises(dtop.InputError, match=message):
        noticed(dtop.read, written(tmp_path, content), crs=crs, **SETUP)


@pytest.mark.parametrize(("crs", "is_told"), [(4258, False), (4171, False), (4019, True)])
def test_a_datum_that_changes_no_number(tmp_path, crs, is_told):
    path = written(tmp_path, collection(feature("Point", [7.1, 46.42]), crs=f"EPSG:{crs}"))
    problem, told = noticed(dtop.read, path, **SETUP)
    assert np.allclose(problem.targets, THREE[:1], 0, METRE)
    assert ("100 m off" in told) == is_told
