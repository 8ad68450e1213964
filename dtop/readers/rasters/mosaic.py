"""One grid of heights from several rasters.

Most cells lie wholly among the values of one raster. Only for the few that need several is it
worked out, with polygons, whether these leave a gap between them.

A part is what one raster has within the window that is read, and its `sheet` converts between its
pixels and the plane.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from dtop.base.arrays import Flags
from dtop.readers.rasters.blocks import NOTHING, Heights, Layout, blocks
from dtop.readers.rasters.datums import ELLIPSOID
from dtop.readers.rasters.files import opened
from dtop.readers.rasters.overlap import Overlap
from dtop.readers.rasters.sheets import Part
from dtop.world.terrain.assumptions import Assumption
from dtop.world.terrain.grid import MISSING, OUTSIDE

SEAM = 0.02  # metres by which each raster is grown, to meet one that abuts it but for rounding


class Mosaic(NamedTuple):
    """The heights of all the rasters on the terrain's grid, with what is needed to correct them."""

    heights: Heights  # metres, or MISSING or OUTSIDE, as a terrain's are
    highest: Heights  # of the values in each cell, even beside a void; or else NOTHING
    pixel_sides: NDArray[np.float32]  # metres, of the finest raster in or near each cell
    is_on_ellipsoid: bool  # whether any raster's heights are above the ellipsoid
    has_unstated_unit: bool  # whether any raster states no unit
    steps: list[Assumption]  # between rasters that disagree


def mosaic(parts: Sequence[Part], layout: Layout) -> Mosaic:
    """Return the highest ground that any part has in each cell, rounded up to whole metres.

    A cell is OUTSIDE unless the rasters together cover all of it, and MISSING if some of it has no
    value in any of them.
    """
    heights = np.full(layout.shape, NOTHING, np.int16)
    covered, known, near_void = np.zeros((3, *layout.shape), bool)
    coarsest = max((part.pixel_sides.max() for part in parts), default=0)
    pixel_sides = np.full(layout.shape, coarsest, np.float32)
    # These count the parts that touch each cell, and that have a value in it, but only up to 2.
    touching, valued = np.zeros((2, *layout.shape), np.uint8)
    steps = []
    for part in parts:
        raster, overlap = part.sheet.raster, Overlap()
        with opened(raster.path) as dataset:
            for block in blocks(part, layout):
                values, cells = raster.read(dataset, *block.pixels), block.cells
                voids, is_inside = np.isnan(values), block.is_inside()
                values[voids] = NOTHING
                highest = block.highest(np.ceil(values).astype(np.int16))
                has_void = block.highest(voids.astype(np.int16)) > 0 if voids.any() else np.False_
                overlap.add(cells, heights[cells], highest)
                heights[cells] = np.maximum(heights[cells], highest)
                covered[cells] |= is_inside
                known[cells] |= is_inside & ~has_void
                near_void[cells] |= has_void
                is_touched = block.is_touched()
                touching[cells] = np.minimum(touching[cells] + is_touched, 2)
                sides = pixel_sides[cells]
                np.minimum(sides, part.pixel_sides.max(), out=sides, where=is_touched)
                valued[cells] = np.minimum(valued[cells] + (highest > NOTHING), 2)
        steps += overlap.steps(layout, coarsest)
    # The rasters are grown by too little to close a void of one pixel.
    seam = min([SEAM, *(part.pixel_sides.min() / 4 for part in parts)])
    if (is_shared := (touching > 1) & ~covered).any():
        covered[is_shared] = _are_covered([part.outline for part in parts], layout, is_shared, seam)
    known |= covered & ~near_void
    if (is_patched := (valued > 1) & covered & ~known).any():
        areas = [area for part in parts for area in _areas_with_values(part, layout, is_patched)]
        known[is_patched] = _are_covered(areas, layout, is_patched, seam)
    marked = heights.copy()
    marked[~known] = MISSING
    marked[~covered] = OUTSIDE
    is_on_ellipsoid = any(part.sheet.raster.datum == ELLIPSOID for part in parts)
    has_unstated_unit = any(part.sheet.raster.stated_unit is None for part in parts)
    return Mosaic(marked, heights, pixel_sides, is_on_ellipsoid, has_unstated_unit, steps)


def lowest_values(parts: Sequence[Part], layout: Layout) -> Heights:
    """Return the lowest ground that any part has in each cell, rounded down, or else OUTSIDE.

    It is found as the highest of the negated heights.
    """
    negated = np.full(layout.shape, -OUTSIDE, np.int16)
    for part in parts:
        with opened(part.sheet.raster.path) as dataset:
            for block in blocks(part, layout):
                values = np.nan_to_num(-part.sheet.raster.read(dataset, *block.pixels), nan=NOTHING)
                in_block = block.highest(np.ceil(values).astype(np.int16))
                negated[block.cells] = np.maximum(negated[block.cells], in_block)
    return -negated


def _areas_with_values(part: Part, layout: Layout, wanted: Flags) -> Iterator[BaseGeometry]:
    """Yield the polygons, in the plane, in which the part has values near the wanted cells."""
    from rasterio.features import shapes

    sheet, side = part.sheet, part.pixel_sides.max()
    with opened(sheet.raster.path) as dataset:
        for block in blocks(part, layout, wanted):
            start = np.array([span.start for span in block.pixels])
            is_kept = ~np.isnan(sheet.raster.read(dataset, *block.pixels))
            is_kept &= block.pixels_near(wanted[block.cells])
            for shape, _ in shapes(is_kept.view(np.uint8), is_kept):
                outer, *holes = (ring + start for ring in shape["coordinates"])
                yield sheet.shape_in_plane(shapely.Polygon(outer, holes), side)


def _are_covered(areas: Sequence[BaseGeometry], layout: Layout, cells: Flags, seam: float) -> Flags:
    """Return, for each flagged cell, whether the areas cover it once each is grown by `seam`.

    The cells are grown too, so that only the gaps between the areas are closed.
    """
    union = shapely.union_all([area.buffer(seam, join_style="mitre") for area in areas])
    shapely.prepare(union)
    corners = layout.corner + layout.cell * np.argwhere(cells)[:, ::-1]
    growth = 0.99 * seam  # It is a little less, so that a cell's edge may lie on an area's.
    (west, south), (east, north) = (corners - growth).T, (corners + layout.cell + growth).T
    return np.asarray(shapely.covers(union, shapely.box(west, south, east, north)))
