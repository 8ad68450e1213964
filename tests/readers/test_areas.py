"""A file's polygons as parallel lines."""

import csv

import numpy as np
import pytest
import shapely
from shapely import affinity

import dtop
from dtop.problem import scene_of
from dtop.world.projection import Projection
from tests.readers.samples import SETUP, SQUARE, collection, feature, noticed, written

FIELD = shapely.box(0, 0, 1000, 400)
POND = shapely.box(300, 110, 350, 290)
ELL = shapely.box(0, 0, 1500, 200).union(shapely.box(0, 0, 200, 600))


def on_the_globe(points, decimals=12):
    return Projection(SETUP["start"]).to_latlon(points)[:, ::-1].round(decimals).tolist()


def rings_of(polygon, decimals=12):
    return [on_the_globe(ring.coords, decimals) for ring in shapely.get_rings(polygon)]


def read(folder, *features, spacing=40, **keywords):
    path = written(folder, collection(*features))
    return dtop.read(path, line_spacing=spacing, **SETUP | keywords)


def rows(folder, area, **keywords):
    """Their ends, in the plane."""
    rings = area if isinstance(area, list) else rings_of(area)
    return scene_of(read(folder, feature("Polygon", rings), **keywords)).shapes.ends


def lengths(ends):
    return np.hypot(*(ends[:, 1] - ends[:, 0]).T)


def angle(ends):
    return round(np.angle((ends[0, 1] - ends[0, 0]) @ (1, 1j), deg=True), 1) % 180


@pytest.mark.parametrize("degrees", [0, 33.3, 90, 141.7])
def test_rounded_corners_add_no_row(tmp_path, degrees):
    field = affinity.rotate(shapely.box(0, 0, 3000, 1600), degrees)
    ends = rows(tmp_path, rings_of(field, decimals=5))
    assert (len(ends), angle(ends)) == (40, degrees)
    assert lengths(ends) == pytest.approx(3000, abs=2)


@pytest.mark.parametrize(
    ("width", "offsets"), [(3, [1.5]), (50, [5, 45]), (120, [20, 60, 100]), (124, [2, 42, 82, 122])]
)
def test_rows_are_centred_and_run_the_whole_length(tmp_path, width, offsets):
    ends = np.sort(rows(tmp_path, shapely.box(0, 0, 1000, width)), axis=1)
    assert np.sort(ends[:, 0, 1]) == pytest.approx(offsets, abs=0.01)
    assert lengths(ends) == pytest.approx(1000, abs=0.01)


def test_a_hole_breaks_rows_into_pieces_that_stay_in_line(tmp_path):
    far = affinity.translate(affinity.rotate(FIELD.difference(POND), 20), 30_000, 20_000)
    ends = rows(tmp_path, far) @ (1, 1j)
    assert np.sort(np.abs(np.diff(ends).flat)) == pytest.approx(
        [300] * 4 + [650] * 4 + [1000] * 6, abs=0.01
    )
    across = np.sort((ends / np.exp(1j * np.angle(np.diff(ends[:1])))).imag.flat)
    assert set(np.diff(across).round(6).tolist()) == {0, 40}


@pytest.mark.parametrize("seed", range(8))
def test_rows_run_as_far_as_their_swaths_meet_the_area(tmp_path, seed):
    centres = np.random.default_rng(seed).uniform(0, 700, (9, 2))
    area = shapely.LineString(centres).buffer(60, quad_segs=2)
    ends = rows(tmp_path, area)
    turn = np.angle((ends[0, 1] - ends[0, 0]) @ (1, 1j))
    area, lines = (
        affinity.rotate(shape, -turn, (0, 0), use_radians=True)
        for shape in (area, shapely.multilinestrings(ends))
    )
    heights = np.unique(shapely.get_coordinates(lines)[:, 1].round(4))
    assert np.diff(heights) == pytest.approx(40, abs=1e-3)
    swaths = shapely.buffer(lines.geoms, 20.001, cap_style="flat")
    assert (area - shapely.union_all(swaths)).area < 1e-3 * area.area
    for swath in swaths:  # Only a line under 4 m is drawn out to that length.
        assert (swath & area).bounds[::2] == pytest.approx(swath.bounds[::2], abs=2)


def test_the_direction_heeds_the_aircraft(tmp_path):
    assert angle(rows(tmp_path, ELL)) == 0
    # There and back, a crosswind costs less than a wind along the rows.
    square = shapely.box(0, 0, 1200, 1160)
    assert [angle(rows(tmp_path, square, wind=wind)) for wind in ((0, 0), (9, 0))] == [0, 90]


def test_lead_ins_favour_fewer_rows(tmp_path):
    field, windy = shapely.box(0, 0, 1200, 760), {"wind": (7, 0), "turn_radius": 30}
    flight = dtop.FlightProfile(altitude=60)
    assert [angle(rows(tmp_path, field, flight=f, **windy)) for f in (None, flight)] == [90, 0]


OUTLINE, HOLE = rings_of(FIELD.difference(POND))
ISLAND = on_the_globe(shapely.box(1100, 0, 1400, 40).exterior.coords)


@pytest.mark.parametrize(
    ("rings", "metres"),
    [
        ([OUTLINE[::-1], HOLE[::-1]], 9800),
        ([OUTLINE[:-1], HOLE[:-1]], 9800),
        ([HOLE, OUTLINE], 9800),
        ([OUTLINE, HOLE, HOLE, HOLE[:2]], 9800),
        ([OUTLINE, ISLAND], 10_300),
        ([on_the_globe([(0, 0), (2000, 400), (2000, 0), (0, 400)])], 11_026),
    ],
    ids=["wound back", "not closed", "hole first", "bad holes", "two outlines", "bow tie"],
)
def test_badly_drawn_rings(tmp_path, rings, metres):
    assert lengths(rows(tmp_path, rings)).sum() == pytest.approx(metres, abs=1)


def test_each_part_has_its_own_direction_and_a_share_of_the_score(tmp_path):
    parts = [rings_of(shapely.box(*box)) for box in ((0, 0, 900, 40), (0, 100, 40, 400))]
    fields = feature("MultiPolygon", parts, name="Farm", score=8, required=True)
    ditch = feature("LineString", SQUARE[:2], name="Ditch", score=1)
    problem = read(tmp_path, ditch, fields, lines=True)
    assert (problem.names, problem.required) == (("Ditch", "Farm 1/2", "Farm 2/2"), (1, 2))
    assert sorted(problem.scores) == pytest.approx([1, 2, 6])


def test_an_area_narrower_than_the_spacing_is_covered_with_a_warning(tmp_path):
    verge = shapely.box(0, 0, 1000, 1000).difference(shapely.box(5, 5, 1000, 1000))
    ends, said = noticed(rows, tmp_path, verge)
    assert "cover only" in said
    assert (verge - shapely.multilinestrings(ends).buffer(20.001, cap_style="flat")).area < 10


@pytest.mark.parametrize(
    ("shape", "spacing", "message"),
    [
        (("Polygon", [OUTLINE]), 0.003, "spacing of 0.003 m makes more than the limit of 100,000"),
        (("Polygon", [OUTLINE]), 1e-300, "more than the limit"),
        (("Polygon", [OUTLINE]), 0, "line_spacing must be above 0"),
        (("Polygon", [OUTLINE]), "40", "line_spacing must be a number"),
        (("Polygon", [[[7, 46], [7.1, 46], [7.2, 46]]]), 40, "feature 1: this polygon has no area"),
        (("Polygon", [[]]), 40, "feature 1: this polygon has no area"),
        (("LineString", SQUARE[:4]), 40, "no polygons for --line-spacing, only 1 line. --lines"),
    ],
)
def test_refusals(tmp_path, shape, spacing, message):
    with pytest.raises(dtop.InputError, match=message):
        read(tmp_path, feature(*shape), spacing=spacing)


def test_a_detailed_outline_fits_in_a_cell(tmp_path):
    outline = shapely.Polygon(rings_of(FIELD.segmentize(0.5))[0]).wkt
    path = written(tmp_path, f'name,wkt\nField,"{outline}"\n')
    assert len(outline) > csv.field_size_limit()
    assert len(dtop.read(path, line_spacing=40, **SETUP).targets) == 10


def test_the_same_file_may_hold_zones(tmp_path):
    path = written(tmp_path, collection(feature("Polygon", [SQUARE])))
    problem = dtop.read(path, line_spacing=100, keep_out=path, **SETUP)
    assert (len(problem.keep_out), scene_of(problem).in_zones.all()) == (1, True)
