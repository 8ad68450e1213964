"""Polygons in metres east and north of the start, and what their surveys are like."""

import numpy as np
import pyproj
import shapely

from dtop.problem import scene_of
from dtop.world.projection import Projection
from tests.readers.samples import SETUP, collection, feature
from tests.readers.site import lon_lat, read


def polygon(shape, **properties):
    return feature("Polygon", [lon_lat(ring) for ring in shapely.get_rings(shape)], **properties)


def survey(folder, *features, **keywords):
    """The problem, and the warnings as one text."""
    return read(folder, collection(*features), **{"line_spacing": 40} | keywords)


def ground_of(area):
    outline, *holes = map(Projection(SETUP["start"]).to_plane, (area.outline, *area.holes))
    return shapely.Polygon(outline, holes)


def missed(problem, ground):
    """The part of the ground that is abeam of no line."""
    lines = shapely.linestrings(scene_of(problem).shapes.ends)
    for area in problem.areas:
        swaths = shapely.buffer(
            lines[list(area.lines)], area.line_spacing / 2 + 0.01, cap_style="flat"
        )
        ground = ground - shapely.union_all(swaths)
    return ground


def bearings(problem):
    """For each area, the true bearings of its lines in whole degrees, under 180."""
    found = []
    for area in problem.areas:
        ends = np.array([(*problem.targets[i].a, *problem.targets[i].b) for i in area.lines])
        forward = pyproj.Geod(ellps="WGS84").inv(*ends[:, [1, 0, 3, 2]].T.tolist())[0]
        found.append({round(degrees) % 180 for degrees in forward})
    return found
