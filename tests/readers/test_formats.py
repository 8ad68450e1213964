"""Targets from missions, GPX, ODS and GIS files; and the formats that are only named."""

import sqlite3
import sys
import tempfile
from contextlib import closing

import numpy as np
import pytest
import shapely

import dtop
from dtop.readers.maps import gis
from tests.readers.samples import (
    INPUTS,
    SETUP,
    SQUARE,
    THREE,
    THREE_IN_UTM,
    archive,
    gis_files,
    noticed,
    written,
)

POINTS = shapely.points(np.array(THREE)[:, ::-1])


@pytest.fixture
def read(tmp_path):
    def read(content, name="some.txt", **keywords):
        return noticed(dtop.read, written(tmp_path, content, name), **SETUP | keywords)

    return read


def test_a_missions_targets_are_its_waypoints_before_the_landing(read):
    items = [(16, 0, 46.41), (22, 15, 46.411), (16, 0, 46.42), (178, 1, 0), (19, 30, 46.43)]
    items += [(189, 0, 46.44), (16, 0, 46.45), (21, 0, 46.41)]
    rows = (
        f"{i} 0 3 {command} {p} 0 0 0 {lat} 7.1 60 1\n" for i, (command, p, lat) in enumerate(items)
    )
    problem, said = read("QGC WPL 110\n" + "".join(rows))
    assert (problem.targets[:, 0].tolist(), problem.names) == ([46.42, 46.43], ("2", "4"))
    assert problem.service_times.tolist() == [0, 30]
    assert "1 home point, 1 take-off, 1 approach waypoint, 1 landing" in said


def test_gpx_falls_back_on_the_points_of_routes(read):
    route = "<rte><rtept lat='46.4' lon='7.09'>"
    route += "<extensions><score>4</score></extensions></rtept></rte>"
    assert read(f"<gpx>{route}</gpx>")[0].scores.tolist() == [4]
    problem, said = read(f"<gpx><wpt lat='46.42' lon='7.1'/>{route}</gpx>")
    assert (problem.targets.tolist(), "Left out: 1 line" in said) == ([[46.42, 7.1]], True)


def test_ods_keeps_types_and_row_numbers_and_drops_comments(read):
    def row(cells, attributes=""):
        inner = "".join(f"<t:table-cell {cell}</t:table-cell>" for cell in cells)
        return f"<t:table-row {attributes}>{inner}</t:table-row>"

    titles = [
        f"><x:p>{title}</x:p>" for title in ("name", "lat", "lon", "score", "required", "service")
    ]
    titles[1] = "><o:annotation><x:p>from GPS</x:p></o:annotation><x:p>lat</x:p>"
    cells = ["><x:p>Old<x:s/>Mill</x:p>", "o:value-type='float' o:value='46.42'><x:p>46</x:p>"]
    cells += ["t:number-columns-repeated='2' o:value-type='float' o:value='7.125'>"]
    cells += ["o:boolean-value='true'>", "o:time-value='PT00H01M30S'>"]
    rows = (
        row(titles) + row([">"], "t:number-rows-repeated='3'") + row(cells, "t:visibility='filter'")
    )
    rows += row(["t:number-columns-repeated='1024'>"], "t:number-rows-repeated='1048000'")
    content = f"<d><body><spreadsheet><t:table t:name='S'>{rows}</t:table></spreadsheet></body></d>"
    problem, said = read(archive({"content.xml": content}))
    given = {"names": ["Old Mill"], "required": [0], "service_times": [90]}
    assert problem == dtop.Problem([(46.42, 7.125)], [7.125], **SETUP, **given)
    assert "1 hidden or filtered row, read like the rest (row 5)" in said
    endless = content.replace("t:visibility='filter'", "t:number-rows-repeated='999999999'")
    with pytest.raises(dtop.InputError, match="a sheet is over 1,048,576 rows"):
        read(archive({"content.xml": endless}))


def test_a_shapefile_loose_or_zipped(read, tmp_path):
    parts = gis_files("sites.shp", {"sites": shapely.points(THREE_IN_UTM)}, "EPSG:32632")
    for name, data in parts.items():
        written(tmp_path, data, name)
    loose, said = read(parts["sites.shp"], "sites.shp")
    assert np.allclose(loose.targets, THREE, 0, 2e-5)
    assert (loose.names, loose.scores.tolist(), said) == (("Ä", "B", "C"), [1.5, 2.5, 3.5], "")
    assert read(archive({f"in/{name.upper()}": data for name, data in parts.items()}))[0] == loose
    del parts["sites.prj"]
    assert np.allclose(read(archive(parts), crs=32632)[0].targets, loose.targets, 0)
    for changes, message in (
        ({}, "Give --crs"),
        ({"sites.shp": parts["sites.shp"][:-20]}, "cut short"),
        ({"sites.dbf": parts["sites.dbf"][:-100]}, "damaged"),
        ({"sites.shp": b"<OGRVRTDataSource/>" * 9}, "damaged"),
        ({"sites.prj": "+proj=longlat +nadgrids=other"}, "names another file"),
    ):
        with pytest.raises(dtop.InputError, match=message):
            read(archive(parts | changes))


@pytest.fixture
def package(tmp_path):
    layers = {"new": POINTS[:2], "old": POINTS[2:], "zones": [shapely.Polygon(SQUARE)]}
    return written(tmp_path, gis_files("site.gpkg", layers)["site.gpkg"], "site.gpkg")


def test_a_geopackage_has_layers(package):
    problem, said = noticed(dtop.read, package, **SETUP)
    assert (len(problem.targets), "'new' (2), 'old' (1)" in said) == (3, True)
    problem, _ = noticed(dtop.read, package, layer="NEW", keep_out=package, **SETUP)
    assert [route.targets for route in dtop.solve(problem).routes] == [(1,)]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("CREATE VIEW more AS SELECT * FROM new", "'more' is a view or a virtual table"),
        ("CREATE VIRTUAL TABLE more USING fts5(a)", "'more' is a view or a virtual table"),
        ("UPDATE gpkg_spatial_ref_sys SET definition = '+init=other:1'", "names another file"),
        ("DROP TABLE gpkg_contents", "no GeoPackage"),
    ],
)
def test_a_geopackage_can_name_no_other_file(package, change, message):
    with closing(sqlite3.connect(package)) as database, database:
        database.execute(change)
    with pytest.raises(dtop.InputError, match=message):
        dtop.read(package, **SETUP)


def test_a_curved_zone_is_covered(tmp_path):
    raw = pytest.importorskip("pyogrio.raw")
    x, y = THREE_IN_UTM[0]
    ends = np.array([x - 300, y, x + 300, y, x - 300, y], "<f8").tobytes()
    # A curve polygon of one circular string of three points.
    circle = b"".join(b"\1" + np.array(head, "<u4").tobytes() for head in ((10, 1), (8, 3))) + ends
    path, geometry = tmp_path / "a.gpkg", np.array([circle], object)
    noticed(raw.write, path, geometry, [], [], geometry_type="Unknown", crs="EPSG:32632")
    (ring,) = dtop.read(
        INPUTS / "utm.csv", keep_out=path, **SETUP | {"start": (x, y - 900)}
    ).keep_out
    assert 300 <= shapely.LinearRing(ring).distance(shapely.Point(x, y)) < 301


def test_without_the_extra_the_message_says_what_to_install(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyogrio.raw", None)
    with pytest.raises(dtop.InputError, match=r"a shapefile.*pip install 'dtop-solver\[gis\]'"):
        read((INPUTS / "points-shp.zip").read_bytes())


def test_limits(read, package, monkeypatch):
    with pytest.raises(dtop.InputError, match="more items than the limit of 65,535"):
        read("QGC WPL 110\n" + "1 0 3 16 0 0 0 0 1 1 0 1\n" * 70_000)
    with pytest.raises(dtop.InputError, match="limit of 1,000,000"):
        read("1 2 a\n" * 1_000_100, "a.poi")
    with pytest.raises(dtop.InputError, match="more collections than the limit"):
        read('wkt\n"' + "GEOMETRYCOLLECTION(" * 5000 + '"\n')
    monkeypatch.setattr(gis, "MAX_TARGETS", 1)
    with pytest.raises(dtop.InputError, match=r"layer 'new'.* than the limit of 1$"):
        dtop.read(package, **SETUP)


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ("NAME : a\nTYPE : CVRP\nCAPACITY : 50\n", "a VRPLIB instance. Capacities"),
        (
            "C101\nVEHICLE\nCUST NO. XCOORD. YCOORD.\n",
            "one of Solomon's instances. It has no scores",
        ),
        ({"spatialReference": {}, "features": []}, "Esri JSON"),
        ("<OGRVRTDataSource/>", "a virtual layer"),
        (archive({"TASKDATA/TASKDATA.XML": "?"}), "ISOXML.* as a shapefile, GeoJSON or KML"),
        ('<XFC><PFD A="PFD1"/></XFC>', "ISOXML"),
        ("<TrainingCenterDatabase/>", "Garmin's TCX. Save it as GPX"),
        ("<fields/>", "XML, but not KML or GPX.* Save it as GeoJSON"),
        (b"%PDF-1.7\0", "a PDF"),
        (archive({"site.gdb/a0001.gdbtable": "?"}), "a file geodatabase"),
        (b"\x03\x7e\x0c\x15\x03\0\0\0", "a dBASE table"),
    ],
)
def test_other_formats_are_named(read, content, name):
    with pytest.raises(dtop.InputError, match=f"this is {name}"):
        read(content)


@pytest.mark.parametrize(
    ("name", "targets", "zones"),
    [
        ("Example_Collection.json", "only 2 polygons, 1 circle", 3),
        ("Example_GeoZone_Circle.json", "only 1 circle", 1),
        ("Seed.kmz", 2, "only 2 points"),
        ("blockgroups.zip", "only 673 polygons", 682),
        ("c101.txt", "has the latitude 95", "keep-out zones must be"),
        ("cerknicko-jezero.gpx", 7, "not closed"),
        ("fence-110.txt", "only 1 polygon, 2 circles", "start is outside the inclusion fence"),
        ("greenspaces.geojson", "only 495 polygons", 515),
        ("litchi.csv", 52, "only 52 points"),
        ("nuclear_power_plants.csv", "43 of 798 rows cannot be used", "43 of 798 rows"),
        ("onshore_wind.csv", 777, "only 777 points"),
        ("openair-arc-cw.txt", "only 1 polygon", 1),
        ("openair-circular.txt", "only 1 circle", 1),
        ("p06-2-50.vrp", "VRPLIB", "VRPLIB"),
        ("qgroundcontrol_sample.plan", 3, "only 1 take-off, 3 points"),
        ("test_gpkg_nulls.gpkg", 4, "only 4 points"),
    ],
)
def test_public_files(data, name, targets, zones):
    """As targets and as zones: how many there are, or why none."""
    path = data / "public" / name
    for expected, field, given in (
        (targets, "targets", {"path": path}),
        (zones, "keep_out", {"path": INPUTS / "three.csv", "keep_out": path}),
    ):
        if isinstance(expected, str):
            with pytest.raises(dtop.InputError, match=expected):
                noticed(dtop.read, **given, **SETUP)
        else:
            assert len(getattr(noticed(dtop.read, **given, **SETUP)[0], field)) == expected


@pytest.mark.parametrize("name", ["blockgroups.zip", "greenspaces.geojson"])
def test_public_zones_cover_what_gdal_reads(data, name):
    path = data / "public" / name
    theirs = shapely.from_wkb(pytest.importorskip("pyogrio.raw").read(path)[2])
    problem, _ = noticed(dtop.read, INPUTS / "three.csv", keep_out=path, **SETUP)
    ours = [shapely.Polygon(ring[:, ::-1]) for ring in problem.keep_out]
    ours, theirs = (shapely.union_all(shapely.make_valid(shapes)) for shapes in (ours, theirs))
    assert ours.symmetric_difference(theirs).area < 1e-9 * theirs.area


@pytest.mark.parametrize("name", ["a.shp", "a.gpkg"])
@pytest.mark.parametrize("temporary", ["C:", "a:b:c", "Hello!", 'ä "b" #1?%20', "back\\\\slash"])
def test_the_name_of_the_temporary_folder_does_not_matter(tmp_path, monkeypatch, name, temporary):
    for part, data in gis_files(name, {"a": POINTS}).items():
        written(tmp_path, data, part)
    (tmp_path / temporary).mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / temporary))
    assert dtop.read(tmp_path / name, **SETUP).targets.tolist() == [*map(list, THREE)]
