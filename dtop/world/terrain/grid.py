"""The part of the user's rasters that a problem needs, as a grid in its plane."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dtop.base import tolerances
from dtop.base.arrays import Flags, Floats
from dtop.places import LatLon, Point
from dtop.terrain_files import TerrainFiles
from dtop.world.terrain.assumptions import Assumption

FINEST_CELL = 10  # metres
# On a slope, the width of a cell narrows a band from both sides, so a band has finer ones.
FINEST_BAND_CELL = 5
MOST_CELLS = 4_000_000  # a wider window gets coarser cells
# These two are above all ground, so that the highest of some cells is unknown if any of them is.
MISSING = 32766  # A raster covers the cell, but has no value there.
OUTSIDE = 32767  # No raster covers the cell.


class Window(NamedTuple):
    """A box in the plane, in metres."""

    west: float
    south: float
    east: float
    north: float


@dataclass(frozen=True, eq=False, repr=False)
class Terrain:
    """The ground as a grid of square cells in a problem's plane, in metres above sea level."""

    origin: LatLon  # of the plane
    corner: Point  # the grid's south-west corner
    cell: float  # the side of a cell, in metres
    # Each cell has the highest ground that touches it, rounded up. Rows run from the south.
    heights: NDArray[np.int16]
    # Launch and landing points have rows of (x, y, height), since too high is not safe there.
    sites: Floats
    files: TerrainFiles | None = None  # None if it comes from a saved plan
    window: Window | None = None  # the box that was asked of the files
    assumptions: tuple[Assumption, ...] = ()
    # Likewise the lowest ground in each cell, rounded down. Only a `max_height` needs it.
    lows: NDArray[np.int16] | None = None

    def look_up(self, points: Floats, values: NDArray[np.number] | None = None) -> Floats:
        """Return the height of each point's cell, or OUTSIDE for a point that is off the grid.

        `values`, with the shape of `heights`, are looked up in their place.
        """
        values = self.heights if values is None else values
        places = (points - self.corner) / self.cell + tolerances.CELL_SHIFT
        columns, rows = np.moveaxis(np.floor(places), -1, 0)
        inside = (rows >= 0) & (rows < len(values)) & (columns >= 0) & (columns < values.shape[1])
        found = np.full(inside.shape, float(OUTSIDE))
        found[inside] = values[rows[inside].astype(int), columns[inside].astype(int)]
        return found

    def centres(self, cells: Flags) -> Floats:
        """Return rows of (x, y) for the flagged cells."""
        return np.asarray(self.corner + self.cell * (np.argwhere(cells)[:, ::-1] + 0.5))

    def __repr__(self) -> str:
        rows, columns = self.heights.shape
        return f"Terrain({columns} by {rows} cells of {self.cell:g} m)"
