"""A file's lines as targets."""

import numpy as np
import pytest
import shapely
from pyproj import Geod

import dtop
from dtop.readers.maps import points
from dtop.scene.statement import stated_ends
from tests.readers.samples import (
    SETUP,
    SQUARE,
    THREE,
    THREE_IN_UTM,
    archive,
    collection,
    feature,
    gis_files,
    noticed,
    written,
)

BENT = [[lon, lat] for lat, lon in THREE]
SPANS = np.array([THREE[:2], THREE[1:]])
WKT = shapely.LineString(BENT).wkt


def gpx(tag):
    return "".join(f'<{tag} lat="{lat}" lon="{lon}"/>' for lat, lon in THREE)


def kml(geometry):
    return f"<kml><Placemark><name>Ä</name>{geometry}</Placemark></kml>"


COORDINATES = f"<coordinates>{' '.join(f'{x},{y},0' for x, y in BENT)}</coordinates>"
FILES = {
    "geojson": collection(feature("LineString", BENT, name="Ä")),
    "parts": collection(feature("MultiLineString", [BENT[:2], BENT[:1], BENT[1:]], name="Ä")),
    "repeats": collection(
        feature("LineString", [BENT[0], *BENT[:2], [7.12, 46.41 + 1e-9], BENT[2]], name="Ä")
    ),
    "kml": kml(f"<MultiGeometry><LineString>{COORDINATES}</LineString></MultiGeometry>"),
    "kmz": archive({"doc.kml": kml(f"<LineString>{COORDINATES}</LineString>")}),
    "kml track": kml(
        f"<gx:Track>{''.join(f'<gx:coord>{x} {y} 9</gx:coord><gx:coord/>' for x, y in BENT)}"
        "</gx:Track>"
    ),
    "gpx route": f"<gpx><rte><name>Ä</name>{gpx('rtept')}</rte></gpx>",
    "gpx track": f"<gpx><trk><name>Ä</name><trkseg>{gpx('trkpt')}</trkseg></trk></gpx>",
    "gpx segments": "<gpx><trk><name>Ä</name>"
    + "".join(
        "<trkseg>" + "".join(f'<trkpt lat="{a}" lon="{b}"/>' for a, b in span) + "</trkseg>"
        for span in SPANS
    )
    + "</trk></gpx>",
    "wkt": f'name,wkt\nÄ,"{WKT}"\n',
    "wkt collection": f'name,wkt\nÄ,"GEOMETRYCOLLECTION ({WKT})"\n',
    "wkt beside its middle": f'name,lat,lon,shape\nÄ,46.41,7.1,"{WKT}"\n',
}


def read(folder, content, **keywords):
    return dtop.read(written(folder, content), **SETUP | {"lines": True} | keywords)


def check_spans(problem, score):
    lengths = np.array(Geod(ellps="WGS84").line_lengths(*zip(*BENT, strict=True)))
    assert stated_ends(problem) == pytest.approx(SPANS, abs=1e-5)
    assert problem.scores == pytest.approx(score * lengths / lengths.sum(), rel=1e-3)
    assert problem.names == ("Ä 1/2", "Ä 2/2")


@pytest.mark.parametrize("kind", FILES)
def test_a_bent_line_is_its_spans(tmp_path, kind):
    check_spans(read(tmp_path, FILES[kind]), 1)


@pytest.mark.parametrize("name", ["a.shp", "a.gpkg"])
def test_gis_files_on_a_grid(tmp_path, name):
    files = gis_files(name, {"a": [shapely.LineString(THREE_IN_UTM)]}, "EPSG:32632")
    for file_name, data in files.items():
        written(tmp_path, data, file_name)
    check_spans(dtop.read(tmp_path / name, lines=True, **SETUP), 1.5)


def test_a_grid_is_named_by_crs(tmp_path):
    table = f'name,wkt\nÄ,"{shapely.LineString(THREE_IN_UTM).wkt}"\n'
    check_spans(read(tmp_path, table, crs=32632, start=(354000, 5141000)), 1)
    with pytest.raises(dtop.InputError, match="Give --crs"):
        read(tmp_path, table)


def test_properties_go_with_their_feature(tmp_path):
    mixed = collection(
        feature("Point", [7.1, 46.4], name="Mast", score=2),
        feature("LineString", BENT, name="Feeder", score=10, required="yes", service=30),
        feature("LineString", BENT[::2], name="Spur", score=3),
    )
    problem = read(tmp_path, mixed)
    assert problem.names == ("Mast", "Feeder 1/2", "Feeder 2/2", "Spur")
    assert problem.targets[::3] == ((46.4, 7.1), dtop.Line(*THREE[::2]))
    assert np.add.reduceat(problem.scores, [0, 1, 3]) == pytest.approx([2, 10, 3])
    assert (problem.required, problem.service_times.tolist()) == ((1, 2), [0, 30, 0, 0])
    assert read(tmp_path, mixed, service_times=5).service_times.tolist() == [5, 5, 0, 5]


def test_bare_geometries_are_features_of_their_own(tmp_path):
    bare = [feature("LineString", span)["geometry"] for span in (BENT[:2], BENT[1:])]
    assert read(tmp_path, bare).scores.tolist() == [1, 1]


def test_a_line_may_cross_the_date_line(tmp_path):
    across = collection(feature("LineString", [[179.98, 0], [179.99, 0], [-179.98, 0]]))
    problem = read(tmp_path, across, start=dtop.LatLon(0, 180))
    ends = np.unwrap(stated_ends(problem)[..., 1].ravel(), period=360).reshape(-1, 2)
    assert ends[[0, -1], [0, 1]] == pytest.approx([179.98, 180.02])
    assert problem.scores == pytest.approx(np.diff(ends).ravel() / 0.04)


def test_what_is_left_out_names_its_option(tmp_path):
    shapes = [("Point", BENT[0]), ("LineString", BENT), ("Polygon", [SQUARE])]
    mixed = collection(*(feature(*shape) for shape in shapes))
    problem, said = noticed(read, tmp_path, mixed, lines=False)
    assert (len(problem.targets), "--lines " in said, "--line-spacing " in said) == (1, True, True)
    problem, said = noticed(read, tmp_path, mixed)
    assert (len(problem.targets), "--lines " in said, "--line-spacing " in said) == (3, False, True)
    assert read(tmp_path, FILES["gpx route"], lines=False).targets.tolist() == [*map(list, THREE)]


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        ([BENT[0]] * 2, "this line has no length"),
        ([BENT[0], [7, 96]], "latitude"),
        ([[7, 96], BENT[0]], "latitude"),
    ],
)
def test_a_bad_line_is_a_bad_row(tmp_path, bad, cause):
    lines = collection(feature("LineString", bad), *FILES["geojson"]["features"])
    with pytest.raises(dtop.InputError, match=f"feature 1.*{cause}"):
        read(tmp_path, lines)
    check_spans(noticed(read, tmp_path, lines, skip_bad_rows=True)[0], 1)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            collection(feature("Polygon", [SQUARE])),
            "no lines for --lines, only 1 polygon. --line-s",
        ),
        ("lat,lon\n46.4,7.1\n", "its rows are points, and --lines needs a map"),
        ("n 3\nm 1\ntmax 9\n0 0 0\n1 1 5\n2 0 0\n", "a benchmark instance has only points"),
        ('wkt\n"LINESTRING (7 46, 8"\n', "no valid well-known text"),
        (FILES["gpx route"].replace("46.41", "north"), "lat"),
        (FILES["kml track"].replace("46.41 9", ""), "the second coordinate is empty"),
    ],
)
def test_refusals(tmp_path, content, message):
    with pytest.raises(dtop.InputError, match=message):
        read(tmp_path, content)


def test_the_limit_is_on_spans(tmp_path, monkeypatch):
    monkeypatch.setattr(points, "MAX_LINES", 1)
    with pytest.raises(dtop.InputError, match="more than the limit of 1 straight lines"):
        read(tmp_path, FILES["geojson"])


@pytest.mark.parametrize("kind", [list, iter, np.array])
@pytest.mark.parametrize("lines", [False, True])
def test_required_as_zeros_and_ones_by_feature_is_refused(tmp_path, kind, lines):
    last = feature("LineString", BENT) if lines else feature("Point", BENT[2])
    points = [feature("Point", position) for position in BENT[:2]]
    path = written(tmp_path, collection(*points, last))
    with pytest.raises(dtop.InputError, match="may be meant as a mask"):
        dtop.read(path, lines=lines, required=kind([0, 0, 1]), **SETUP)
    assert dtop.read(path, lines=lines, required=kind([2, 0, 1]), **SETUP).required == (0, 1, 2)
    mask = kind([False, False, True, False][: 3 + lines])
    assert dtop.read(path, lines=lines, required=mask, **SETUP).required == (2,)
