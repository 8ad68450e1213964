"""The band as the kernels read it: a span for each cell, which is empty where none may fly."""

import math
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from dtop.graphs.band.spans import NO_HEIGHT, Singles, are_open
from dtop.world.terrain.grid import Terrain

if TYPE_CHECKING:
    from dtop.world.zones import Zones

MARGIN = 0.05  # metres off each side of the band, for the kernels' single precision
BLOCK = 8  # cells along the side of a block that is tested against the zones as one


def narrowed(band: Singles) -> Singles:
    """Return the band less the margin on each side, and closed over unknown ground."""
    narrower = band + np.array([MARGIN, -MARGIN], np.float32)
    is_open = are_open(narrower) & np.isfinite(narrower).all(axis=2)
    return np.where(is_open[..., None], narrower, NO_HEIGHT)


def cells_near_edges(terrain: Terrain, zones: "Zones", distance: float) -> NDArray[np.intp]:
    """Return the row and the column of each cell that may come so near to the edge of a zone."""
    import shapely
    from scipy.spatial import KDTree

    corner, cell, shape = np.array(terrain.corner), terrain.cell, terrain.heights.shape
    reach = distance + cell  # from a cell's centre to the nearest sample of an edge
    box = *(corner - reach), *(corner + cell * np.flip(shape) + reach)
    edges = shapely.clip_by_rect(shapely.linestrings(zones.edges().reshape(-1, 2, 2)), *box)
    samples = KDTree(shapely.get_coordinates(shapely.segmentize(edges, cell / 2)))

    def within(cells: NDArray[np.intp], limit: float) -> NDArray[np.intp]:
        apart, _ = samples.query(corner + cell * (cells[:, ::-1] + 0.5), distance_upper_bound=limit)
        return cells[np.isfinite(apart)]

    # Most cells are far from any edge, which one query shows for a whole block of them.
    blocks = np.mgrid[: shape[0] : BLOCK, : shape[1] : BLOCK].reshape(2, -1).T
    blocks = within(blocks, reach + math.hypot(BLOCK, BLOCK) * cell)
    cells = (blocks[:, None] + np.mgrid[:BLOCK, :BLOCK].reshape(2, -1).T).reshape(-1, 2)
    return within(cells[(cells < shape).all(axis=1)], reach)
