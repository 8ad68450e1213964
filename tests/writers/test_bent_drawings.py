"""Bent lines and level points, in the picture, on the page, in maps and in the table of visits."""

from functools import cache

import numpy as np
import pytest
import shapely

import dtop
from dtop.writers.maps import geojson_text, kml_text
from dtop.writers.recognition import is_written_by_dtop
from dtop.writers.visits import visits_table
from tests.missions import PLANE, profile
from tests.writers.briefings import data_of, solved
from tests.writers.surveys import SETUP
from tests.writers.test_briefing_shapes import thickness, tooltip_at
from tests.writers.test_shape_exports import features_of, in_plane, place_at, place_in, rows_of
from tests.writers.test_shape_pictures import drawn, parts

# It is 1,800 m long, and leads on from the climb.
CORNERS = np.array([(600, 0), (1000, 0), (1400, 300), (1800, 300), (2200, 0)], float)
MAST = (1400, -600)
FLIGHT = profile(60, wings_level=3)
EITHER_WAY = pytest.mark.parametrize("step", [1, -1], ids=["as stated", "reversed"])


@cache
def brook(step=1):
    """Return a flight east along a bent line, which is stated in this direction, and to a mast."""
    first, *via, last = PLANE.to_latlon(CORNERS[::step])
    targets = [dtop.Line(first, last, via=via, tolerance=8), tuple(PLANE.to_latlon(MAST))]
    return solved(dtop.Problem(targets, names=["Brook", "Mast"], flight=FLIGHT, **SETUP))


@EITHER_WAY
def test_maps_and_the_table_follow_the_corners_in_flying_order(step):
    features, rows = features_of(brook(step)), rows_of(brook(step))
    assert in_plane(features["Brook"]) == pytest.approx(CORNERS, abs=0.01)
    assert features["Brook"]["properties"]["line_tolerance"] == 8
    for name, place in (("Brook", CORNERS[0]), ("Mast", MAST)):
        passed = place_at(features["vehicle 0"], features[name]["properties"]["arrival_seconds"])
        assert [*passed, *place_in(rows[name])] == pytest.approx([*place] * 2, abs=0.1)
    lonlat = shapely.get_coordinates(shapely.from_wkt(rows["Brook"]["geometry"]))
    assert PLANE.to_plane(lonlat[:, ::-1]) == pytest.approx(CORNERS, abs=0.01)
    assert (features["Mast"]["geometry"]["type"], rows["Mast"]["end_latitude"]) == ("Point", "")
    assert is_written_by_dtop(visits_table(brook(step)).replace("\r\n", "\n"))


@pytest.mark.filterwarnings("ignore::dtop.Notice")
@pytest.mark.parametrize(
    ("name", "text_of"), [("a.geojson", geojson_text), ("a.kml", kml_text), ("a.csv", visits_table)]
)
def test_a_bent_line_reads_back(tmp_path, name, text_of):
    (tmp_path / name).write_text(text_of(brook()))
    setup = SETUP | {"budget": 90_000} if name == "a.csv" else SETUP  # It is laid out anew.
    back = dtop.read(tmp_path / name, flight=FLIGHT, **setup)
    line, mast = back.targets
    assert line.tolerance == (10 if name == "a.csv" else 8)
    assert PLANE.to_plane([line.a, *line.via, line.b]) == pytest.approx(CORNERS, abs=0.01)
    assert PLANE.to_plane(mast) == pytest.approx(MAST, abs=0.01)
    assert back.names == ("Brook", "Mast")


@EITHER_WAY
def test_the_picture_has_one_line_with_one_dart_and_a_dot(step):
    ax = drawn(brook(step))
    ((line,), (darts,)) = parts(ax, "lines"), parts(ax, "directions")
    assert np.array(line.get_segments()) == pytest.approx(CORNERS[None], abs=0.01)
    assert np.array(darts.get_offsets()) == pytest.approx(np.array([(1760, 300)]), abs=0.01)
    assert darts.get_paths()[0].vertices[0] == pytest.approx((0.5, 0), abs=1e-4)
    dots = [dot for part in parts(ax, None) for dot in np.array(part.get_offsets())]
    assert np.array(dots) == pytest.approx(np.array([MAST]), abs=0.01)
    assert [text.get_text() for text in ax.texts].count("Brook") == 1


def test_the_page_tells_of_the_whole_line_wherever_it_is_pointed_at(opened):
    tab = opened(brook(-1))
    assert data_of(brook(-1))["targets"]["shape"] == {"0": "bent line 1.80 km, towards 090°"}
    assert thickness(tab, (1500, 300), "#1f77b4") >= 5
    for place in ((800, 0), (1200, 150), (2000, 150)):
        assert tooltip_at(tab, place)[:2] == ["Brook", "Bent line 1.80 km, towards 090°"]
    assert tooltip_at(tab, (1600, 0)) == []  # This is on the chord.
    assert tooltip_at(tab, MAST)[:2] == ["Mast", "Score 1"]
    assert [row[2].split("\n")[0] for row in tab.rows("#visits")] == ["Brook", "Mast"]
