"""How a file's polygons become the problem's areas."""

import math

import numpy as np
import pytest
import shapely

import dtop
from dtop.readers.assembly import FileCache, assemble
from dtop.readers.choices import Choices
from dtop.readers.reading import read_sheet
from dtop.readers.surveys import fields
from dtop.readers.surveys.settings import SurveySettings
from tests.readers.samples import SETUP, collection, feature, written
from tests.readers.site import FIELD, lengths, lon_lat
from tests.readers.surveyed import bearings, ground_of, missed, polygon, survey

POND = shapely.box(300, 110, 350, 290)
PLOTS = [shapely.box(0, 6 * i, 600, 6 * i + 6) for i in range(20)]


def test_each_polygon_is_an_area_with_its_lines(tmp_path):
    shapes = [FIELD - POND, shapely.box(0, 1000, 500, 1080)]
    problem, _ = survey(tmp_path, *map(polygon, shapes))
    assert [area.lines for area in problem.areas] == [tuple(range(14)), (14, 15)]
    assert [area.line_spacing for area in problem.areas] == [40, 40]
    differences = shapely.symmetric_difference(list(map(ground_of, problem.areas)), shapes)
    assert shapely.area(differences) == pytest.approx(np.zeros(2), abs=0.01)


def test_the_users_areas_override_the_files(tmp_path):
    area = dtop.Area([(46, 7), (46, 7.1), (46.1, 7)], [3], 55)
    assert survey(tmp_path, polygon(FIELD), areas=[area])[0].areas == (area,)


@pytest.mark.parametrize(("width", "count"), [(400.7, 10), (401, 11), (121, 4)])
def test_a_width_is_spared_a_row_only_if_that_costs_next_to_nothing(tmp_path, width, count):
    assert len(survey(tmp_path, polygon(shapely.box(0, 0, 3000, width)))[0].targets) == count


@pytest.mark.parametrize(
    "corners",
    [
        [(0, 0), (900, 0), (1300, 300), (400, 300)],
        [(0, 0), (900, 0), (200, 410)],
        [(0, 0), (900, 0), (900, 200), (452, 200), (451, 500), (449, 500), (448, 200), (0, 200)],
    ],
    ids=["slanting ends", "triangle", "thin spike"],
)
def test_slanting_edges_and_thin_parts_are_covered(tmp_path, corners):
    shape = shapely.Polygon(corners)
    assert missed(survey(tmp_path, polygon(shape))[0], shape).area < 2e-4 * shape.area


@pytest.mark.parametrize("gap", [0, 0.5, -0.2], ids=["touching", "hairline", "overlapping"])
def test_plots_that_adjoin_are_one_area(tmp_path, gap):
    plots = [shapely.box(0, 6 * i, 600, min(6 * i + 6 - gap, 119.5)) for i in range(20)]
    problem, said = survey(tmp_path, *map(polygon, plots))
    assert (len(problem.targets), len(problem.areas), problem.areas[0].holes) == (3, 1, ())
    assert ground_of(problem.areas[0]).area == pytest.approx(600 * 119.5, rel=1e-3)
    assert (problem.scores.sum(), said) == (pytest.approx(20), "")


def test_shared_lines_bear_the_values_of_the_plots_that_they_map(tmp_path):
    south = polygon(shapely.box(0, 0, 900, 60), name="South", score=6, service=5)
    north = polygon(shapely.box(0, 60, 900, 160), name="North", score=1, service=7, required=True)
    well = feature("Point", lon_lat([(0, 900)])[0], name="Well", score=3)
    problem, _ = survey(tmp_path, south, well, north, line_bearing=0)
    order = np.argsort([line.a[0] for line in problem.targets[:4]])  # from south to north
    assert problem.scores[order] == pytest.approx([4, 2.2, 0.4, 0.4], abs=0.01)
    assert problem.required == tuple(sorted(order[1:]))
    assert problem.service_times.sum() == 12
    assert problem.names == (*(f"South + North {i}/4" for i in (1, 2, 3, 4)), "Well")


def test_a_plot_is_required_by_its_name(tmp_path):
    path = written(tmp_path, collection(*(polygon(p, name=f"P{i}") for i, p in enumerate(PLOTS))))
    sheet = read_sheet(path, Choices(survey=SurveySettings(40)))
    problem, sheet = assemble(sheet, SETUP, FileCache(), ["P9"])
    assert (problem.required, problem.names[1]) == ((1,), "P0 + 19 more 2/3")
    assert "Areas: 20 polygons make 1 area as 3 lines" in sheet.account[-1]


def test_fields_keep_their_own_directions_where_that_is_shorter(tmp_path):
    arms = [shapely.box(0, 0, 2000, 160), shapely.box(0, 160, 160, 2000)]
    assert bearings(survey(tmp_path, *map(polygon, arms))[0]) == [{90}, {0}]
    problem, _ = survey(tmp_path, *map(polygon, [*PLOTS, shapely.box(0, 120, 80, 2500)]))
    assert sorted(len(area.lines) for area in problem.areas) == [2, 3]


def test_plots_with_other_settings_stay_apart(tmp_path):
    halves = [shapely.box(0, 0, 900, 60), shapely.box(0, 60, 900, 120)]
    problem, _ = survey(tmp_path, polygon(halves[0]), polygon(halves[1], line_spacing=20))
    assert [(area.line_spacing, len(area.lines)) for area in problem.areas] == [(40, 2), (20, 3)]


@pytest.mark.parametrize("compass", [0, 37, 200])
def test_a_bearing_is_true_far_from_the_start(tmp_path, compass):
    far = shapely.box(150_000, 0, 150_500, 300)
    problem, _ = survey(tmp_path, polygon(far), line_bearing=math.radians(90 - compass))
    assert bearings(problem) == [{compass % 180}]


def test_a_cross_grid_covers_the_ground_twice(tmp_path):
    problem, _ = survey(tmp_path, polygon(FIELD), cross_grid=True)
    assert (bearings(problem), len(problem.targets)) == ([{0, 90}], 10 + 25)


def hillside(folder, compass, slope):
    """A raster whose contours run on this bearing."""
    rasterio = pytest.importorskip("rasterio")
    lat, lon = SETUP["start"]
    north, east = np.mgrid[3000:-3000:-20, -3000:3000:20]
    uphill = math.radians(compass + 90)
    heights = 1000 + slope * (east * math.sin(uphill) + north * math.cos(uphill))
    crs = f"+proj=aeqd +lat_0={lat} +lon_0={lon} +datum=WGS84"
    grid = {"width": 300, "height": 300, "transform": rasterio.Affine(20, 0, -3000, 0, -20, 3000)}
    with rasterio.open(folder / "hill.tif", "w", count=1, dtype="float32", crs=crs, **grid) as file:
        file.write(heights, 1)
    return {"terrain": folder / "hill.tif", "flight": dtop.FlightProfile(altitude=40)}


@pytest.mark.parametrize(("slope", "expected"), [(0.08, 30), (0, 90)])
def test_rows_follow_the_contours_unless_it_is_flat(tmp_path, slope, expected):
    site = hillside(tmp_path, 30, slope)
    for properties, keywords in (({}, {"line_bearing": "contour"}), ({"bearing": "Contour"}, {})):
        problem, _ = survey(tmp_path, polygon(FIELD, **properties), **site | keywords)
        assert list(bearings(problem)[0]) == pytest.approx([expected], abs=2)


def test_contours_need_terrain(tmp_path):
    with pytest.raises(dtop.InputError, match="feature 1: lines along the contours need --terrain"):
        survey(tmp_path, polygon(FIELD), line_bearing="contour")


def test_rows_are_cut_at_ground_that_is_too_high(tmp_path):
    site = hillside(tmp_path, 0, 0.08) | {"budget": 40_000}
    site["flight"] = dtop.FlightProfile(altitude=40, max_altitude=1110)
    problem, said = survey(tmp_path, polygon(shapely.box(0, 0, 1000, 160)), **site)
    assert "4 lines are cut at the zones" in said
    # The ceiling closes all beyond 812 m, less the corridor, and lines along it come near to that.
    assert 0.19 < missed(problem, ground_of(problem.areas[0])).area / 160_000 < 0.35
    assert not dtop.cover(problem, threads=1).unreachable


@pytest.mark.parametrize(
    ("centre_line", "width", "is_warned"),
    [
        ([(0, 0), (1500, 0), (2200, 1200), (3800, 1000)], 60, True),
        ([(0, 0), (3000, 2000)], 60, False),
        ([(0, 0), (900, 0), (900, 900)], 400, False),
    ],
    ids=["bent", "straight", "broad"],
)
def test_a_bent_strip_points_to_a_corridor(tmp_path, centre_line, width, is_warned):
    strip = shapely.LineString(centre_line).buffer(width / 2, cap_style="flat")
    said = survey(tmp_path, polygon(strip), line_spacing=30)[1]
    assert "with --corridor 60," in said if is_warned else not said


def test_a_plot_far_smaller_than_the_spacing_gets_a_line_of_its_own_size(tmp_path):
    problem, _ = survey(tmp_path, polygon(shapely.box(0, 0, 30, 30)), line_spacing=5000)
    assert lengths(problem) == [30]


def test_too_many_lines_are_refused_before_any_is_laid(tmp_path, monkeypatch):
    monkeypatch.delattr(fields, "best_grids")
    with pytest.raises(dtop.InputError, match="more than the limit of 100,000 lines"):
        survey(tmp_path, polygon(shapely.box(0, 0, 5000, 5000)), line_spacing=0.09, cross_grid=True)
