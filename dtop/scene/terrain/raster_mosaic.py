"""One grid of heights from several rasters.

Most cells lie wholly among the values of one raster. Only for the few that need several is it
worked out, with polygons, whether these leave a gap between them.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import shapely
from numpy.typing import NDArray

from dtop.base.arrays import Flags
from dtop.scene.terrain.grid import MISSING, OUTSIDE
from dtop.scene.terrain.raster_blocks import NOTHING, Layout, blocks
from dtop.scene.terrain.raster_files import opened
from dtop.scene.terrain.raster_sheets import Part

SEAM = 0.02  # metres by which each raster is grown, to meet one that abuts it but for rounding


class _Count:
    """Of the parts that have something in each cell."""

    def __init__(self, shape: tuple[int, int]) -> None:
        self.one, self.several = np.zeros(shape, bool), np.zeros(shape, bool)

    def add(self, cells: tuple[slice, slice], flags: Flags) -> None:
        self.several[cells] |= self.one[cells] & flags
        self.one[cells] |= flags


def mosaic(parts: Sequence[Part], layout: Layout) -> NDArray[np.int16]:
    heights = np.full(layout.shape, NOTHING, np.int16)
    covered, known, near_void = np.zeros((3, *layout.shape), bool)
    touching, valued = _Count(layout.shape), _Count(layout.shape)
    for part in parts:
        raster = part.sheet.raster
        with opened(raster.path) as dataset:
            for block in blocks(part, layout):
                values, cells = raster.read(dataset, *block.pixels), block.cells
                voids, is_inside = np.isnan(values), block.is_inside()
                values[voids] = NOTHING
                highest = block.highest(np.ceil(values).astype(np.int16))
                has_void = block.highest(voids.astype(np.int16)) > 0 if voids.any() else np.False_
                heights[cells] = np.maximum(heights[cells], highest)
                covered[cells] |= is_inside
                known[cells] |= is_inside & ~has_void
                near_void[cells] |= has_void
                touching.add(cells, block.is_touched())
                valued.add(cells, highest > NOTHING)
    if (seams := touching.several & ~covered).any():
        covered[seams] = _within([_grown(part, part.outline) for part in parts], layout, seams)
    known |= covered & ~near_void
    if (patched := valued.several & covered & ~known).any():
        areas = [area for part in parts for area in _areas_with_values(part, layout, patched)]
        known[patched] = _within(areas, layout, patched)
    heights[~known] = MISSING
    heights[~covered] = OUTSIDE
    return heights


def _areas_with_values(part: Part, layout: Layout, wanted: Flags) -> Iterator[shapely.Geometry]:
    """In the plane, and only round the wanted cells."""
    from rasterio.features import shapes

    raster = part.sheet.raster
    for block in blocks(part, layout, wanted):
        columns, rows = block.pixels
        start = np.array([columns.start, rows.start])
        is_near = np.zeros((len(rows), len(columns)), bool)
        first, last = np.moveaxis(block.reach[:, :, wanted[block.cells]], 1, 2) - start
        for (left, top), (right, bottom) in np.maximum(np.stack([first, last + 1], 1), 0).tolist():
            is_near[top:bottom, left:right] = True
        with opened(raster.path) as dataset:
            is_near &= ~np.isnan(raster.read(dataset, columns, rows))
        found = [
            shapely.Polygon(outer + start, [hole + start for hole in holes])
            for shape, _ in shapes(is_near.view(np.uint8), is_near)
            for outer, *holes in [shape["coordinates"]]
        ]
        if found:
            area = part.sheet.shapes_in_plane(shapely.MultiPolygon(found), part.pixel_sides.max())
            yield _grown(part, area)


def _grown(part: Part, area: shapely.Geometry) -> shapely.Geometry:
    """By too little to close a void of one pixel."""
    return area.buffer(min(SEAM, part.pixel_sides.min() / 4), join_style="mitre")


def _within(areas: Sequence[shapely.Geometry], layout: Layout, cells: Flags) -> Flags:
    union = shapely.union_all(areas)
    shapely.prepare(union)
    west, south = (layout.corner + layout.cell * np.argwhere(cells)[:, ::-1]).T
    return shapely.covers(union, shapely.box(west, south, west + layout.cell, south + layout.cell))
