"""How a file's polygons become the problem's areas."""

import numpy as np
import pytest
import shapely

import dtop
from dtop.world.projection import Projection
from tests.readers.samples import SETUP, collection, feature
from tests.readers.site import FIELD, lon_lat, read

POND = shapely.box(300, 110, 350, 290)


def polygon(shape, **properties):
    return feature("Polygon", [lon_lat(ring) for ring in shapely.get_rings(shape)], **properties)


def survey(folder, *features, **keywords):
    """The problem, and the warnings as one text."""
    return read(folder, collection(*features), **{"line_spacing": 40} | keywords)


def ground_of(area):
    outline, *holes = map(Projection(SETUP["start"]).to_plane, (area.outline, *area.holes))
    return shapely.Polygon(outline, holes)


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
