"""Reads the part of the user's rasters that lies in a window of the plane.

A part is what one raster has within the window that is read, and its `sheet` converts between its
pixels and the plane.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from dtop.base.arrays import Floats
from dtop.base.crs import offline
from dtop.base.wording import first_of
from dtop.errors import InputError, mention, notify
from dtop.places import Point
from dtop.readers.rasters.band import Raster, describe
from dtop.readers.rasters.blocks import ROUNDING, Layout
from dtop.readers.rasters.corrections import Corrections
from dtop.readers.rasters.datums import review_datums
from dtop.readers.rasters.files import blaming, opened
from dtop.readers.rasters.mosaic import Mosaic, lowest_values, mosaic
from dtop.readers.rasters.sheets import Part, PlacedRaster, extent_in_degrees, parts_within
from dtop.readers.rasters.units import review_units
from dtop.terrain_files import TerrainFiles
from dtop.world.projection import Projection
from dtop.world.terrain.grid import FINEST_BAND_CELL, FINEST_CELL, MOST_CELLS, Terrain, Window

MOST_PIXELS = 2_000_000_000  # within the window; they take about a minute
SLIVER = 1e-3  # metres; a raster that reaches no further into a row of cells does not add the row


def read_terrain(
    files: TerrainFiles,
    projection: Projection,
    window: Window,
    sites: Floats,
    launches: Sequence[Point],
    *,
    for_band: bool = False,
) -> Terrain:
    """Return the surface to fly over, and warn of what had to be assumed for it.

    `launches` are among the `sites`. Voids and partial cover are marked in the grid. Only at a
    site are they an error. `for_band`, the cells are finer, and have their lowest ground too.
    """
    uncorrected, cells = read_uncorrected(files, projection, window, sites, for_band=for_band)
    terrain = Corrections(uncorrected, cells, files.water_level).applied(launches)
    for assumption in terrain.assumptions:
        if assumption.is_warning:
            notify(assumption.words(terrain.origin))
    unknown_sites = terrain.sites[np.isnan(terrain.sites[:, 2])]
    if len(unknown_sites):
        site = _site_name(projection, unknown_sites[0, :2])
        advice = f". If that is on water, give {mention('water_level')}"
        raise InputError(
            f"{first_of(files.paths, 3)}: the height is missing in the cell of "
            f"{site}{advice if files.water_level is None else ''}"
        )
    return terrain


def read_uncorrected(
    files: TerrainFiles,
    projection: Projection,
    window: Window,
    sites: Floats,
    *,
    for_band: bool = False,
) -> tuple[Terrain, Mosaic]:
    """Return the terrain as the rasters state it, and its mosaic. A site in a void has NaN."""
    finest = FINEST_BAND_CELL if for_band else FINEST_CELL
    with offline():
        rasters = [describe(path, files) for path in dict.fromkeys(files.paths)]
        review_units({raster.path: raster.stated_unit for raster in rasters}, files.unit)
        # The outer cells reach past the window.
        parts = _parts(rasters, projection, _widened(window, 2 * _layout(window, finest).cell))
        review_datums({part.sheet.raster.path: part.sheet.raster.datum for part in parts})
        inside = [part.outline & shapely.box(*_widened(window, SLIVER / 2)) for part in parts]
        _check_size(parts, inside)
        sites = np.asarray(sites, float).reshape(-1, 2)
        sites = np.column_stack([sites, [_height_at(rasters, projection, site) for site in sites]])
        areas = [area for area in inside if area.area]
        # If no raster reaches the window, the grid is one cell at its corner.
        layout = _layout(Window(*shapely.total_bounds(areas) if areas else window[:2] * 2), finest)
        cells = mosaic(parts, layout)
        lows = lowest_values(parts, layout) if for_band else None
    files = replace(files, paths=tuple(path.absolute() for path in files.paths))
    corner, cell = layout.corner, layout.cell
    grid = Terrain(projection.origin, corner, cell, cells.heights, sites, files, window, lows=lows)
    return grid, cells


def _widened(window: Window, by: float) -> Window:
    return Window(window.west - by, window.south - by, window.east + by, window.north + by)


def _layout(area: Window, finest: int) -> Layout:
    """Return the finest grid that covers the area with at most MOST_CELLS cells.

    A cell's side is a whole number of metres, and the grid's lines are at its multiples.
    """
    west, south, east, north = _widened(area, -SLIVER)
    cell = max(finest, math.isqrt(int(abs((east - west) * (north - south)) / MOST_CELLS)))
    while True:
        column, row = math.floor(west / cell), math.floor(south / cell)
        shape = max(math.ceil(north / cell) - row, 1), max(math.ceil(east / cell) - column, 1)
        if math.prod(shape) <= MOST_CELLS:
            return Layout((float(column * cell), float(row * cell)), float(cell), shape)
        cell += 1


def _parts(rasters: Sequence[Raster], projection: Projection, window: Window) -> list[Part]:
    """Return the parts of all the rasters in the window, and review the datum of each crs once."""
    crs_by_part: dict[Part, str] = {}
    for raster in rasters:
        with blaming(raster.path):
            for part in parts_within(raster, projection, window):
                if raster.crs.srs not in crs_by_part.values():
                    part.sheet.review(shapely.get_coordinates(part.outline.centroid))
                crs_by_part[part] = raster.crs.srs
    return list(crs_by_part)


def _check_size(parts: Sequence[Part], areas: Sequence[BaseGeometry]) -> None:
    """Refuse rasters that have over MOST_PIXELS pixels in `areas`, which are by part."""
    counts = [area.area / part.pixel_sides.prod() for part, area in zip(parts, areas, strict=True)]
    if sum(counts) > MOST_PIXELS:
        raise InputError(
            f"{parts[counts.index(max(counts))].sheet.raster.path}: the terrain has about "
            f"{float(f'{sum(counts):.3g}'):,.0f} cells within reach, over the limit of "
            f"{MOST_PIXELS:,}. Make it coarser, as with: gdalwarp -r max -tr X Y IN OUT.tif"
        )


def _height_at(rasters: Sequence[Raster], projection: Projection, site: Floats) -> float:
    """Return the height at a site, or NaN if every raster that covers it has a void there.

    It comes from the finest raster that has a value, and the highest of those that are as fine. A
    site that no raster covers is refused.
    """
    found, is_in_void = [], False
    for raster in rasters:
        sheet = PlacedRaster(raster, projection).turns(site)[0]
        pixel = sheet.to_pixels(site)
        if (pixel >= -ROUNDING).all() and (pixel <= np.add(raster.size, ROUNDING)).all():
            column, row = np.minimum(pixel + ROUNDING, np.subtract(raster.size, 1)).astype(int)
            with opened(raster.path) as dataset:
                height = raster.read(dataset, range(column, column + 1), range(row, row + 1)).item()
            if math.isnan(height):
                is_in_void = True
            else:
                # The area is rounded, so that rasters of one resolution tie.
                pixel_area = float(f"{sheet.pixel_sides(site).prod():.3g}")
                found.append((-pixel_area, height))
    if found:
        return float(max(found)[1])
    if is_in_void:
        return math.nan
    covered = first_of(rasters, 3, lambda r: f"{r.path} covers {extent_in_degrees(r, projection)}")
    raise InputError(f"no terrain file covers {_site_name(projection, site)}: {covered}")


def _site_name(projection: Projection, site: Floats) -> str:
    lat, lon = projection.to_latlon(site)
    return f"the launch or landing point at {lat:.6f}, {lon:.6f}"
