"""The areas of a survey, the ground that is missed and the footprints, for the page's scripts."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from dtop.writers.briefing.map_frame import MapFrame
from dtop.writers.mapping.coverage import Coverage, polygons_of
from dtop.writers.mapping.photos import Photos
from dtop.writers.plotting.ground import footprint_colours, footprint_opacity

FOOTPRINT_STEPS = 500  # in the least footprint's short side; more are truer, and a larger page
ANGLE_STEPS = 1000  # in a radian


def polygons(shapes: Iterable[BaseGeometry], frame: MapFrame) -> list[list[dict[str, Any]]]:
    """Return the polygons of the shapes, each as a list of rings with the outer one first.

    A ring has its columns x and y.
    """
    # An edge that is straight in the plane bends on the map.
    parts = shapely.segmentize(polygons_of(shapes), frame.span / 10)
    return [
        [frame.columns(shapely.get_coordinates(ring)) for ring in shapely.get_rings(part)]
        for part in parts
    ]


def areas(coverages: Sequence[Coverage], frame: MapFrame) -> dict[str, Any]:
    """Return the polygons of the areas, of what is missed, and of what is only half covered.

    `spacing` is the least of their line spacings.
    """
    return {
        "spacing": min((coverage.line_spacing for coverage in coverages), default=None),
        "outlines": polygons((coverage.ground for coverage in coverages), frame),
        "missed": polygons((coverage.missed for coverage in coverages), frame),
        "halfCovered": polygons((coverage.half_covered for coverage in coverages), frame),
    }


def footprints(photos: Photos, frame: MapFrame) -> dict[str, Any]:
    """Return the footprints as rectangles on the map. There must be some.

    Each of the `changes` lists what a photo adds to the value of the one before, as a whole number
    of its step in `steps`. That takes a few bytes for a photo. `length` is along the nose, and the
    width is `aspect` times that.
    """
    assert photos.camera is not None
    across, along = photos.camera.footprint(1)
    noses = np.column_stack([np.cos(photos.headings), np.sin(photos.headings)])
    centres = frame.from_plane(photos.points)
    ahead = frame.from_plane(photos.points + along * photos.heights[:, None] * noses) - centres
    lengths = np.hypot(*ahead.T)
    step = float(f"{lengths.min() / FOOTPRINT_STEPS:.1g}")
    columns = {
        "x": (centres[:, 0], step),
        "y": (centres[:, 1], step),
        "length": (lengths, step),
        "angle": (np.arctan2(ahead[:, 1], ahead[:, 0]), 1 / ANGLE_STEPS),
        "flight": (photos.routes, 1),
    }
    return {
        "changes": {
            name: np.diff(np.rint(values / size).astype(int), prepend=0).tolist()
            for name, (values, size) in columns.items()
        },
        "steps": {name: size for name, (_, size) in columns.items()},
        "aspect": across / along,
        "colours": footprint_colours(photos),
        "opacity": footprint_opacity(photos),
    }
