"""TSPLIB's rules for the length of a leg, with their rounding, and its layouts of a matrix."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from dtop.base.arrays import Floats

# As TSPLIB has them. The published optima depend on both.
PI, EARTH_RADIUS = 3.141592, 6378.388


def _squares(points: Floats) -> Floats:
    x, y = points.T
    squares: Floats = np.subtract.outer(x, x) ** 2 + np.subtract.outer(y, y) ** 2
    return squares


def _on_globe(points: Floats) -> Floats:
    """Coordinates are degrees, a point and minutes, with the latitude first."""
    degrees = np.trunc(points)
    lat, lon = (PI * (degrees + 5 * (points - degrees) / 3) / 180).T
    along, across = np.cos(np.subtract.outer(lon, lon)), np.cos(np.subtract.outer(lat, lat))
    cosines = 0.5 * ((1 + along) * across - (1 - along) * np.cos(np.add.outer(lat, lat)))
    lengths: Floats = np.floor(EARTH_RADIUS * np.arccos(cosines.clip(-1, 1)) + 1)
    return lengths


RULES: dict[str, Callable[[Floats], Floats]] = {
    "EUC_2D": lambda points: np.floor(np.sqrt(_squares(points)) + 0.5),
    "CEIL_2D": lambda points: np.ceil(np.sqrt(_squares(points))),
    "ATT": lambda points: np.ceil(np.sqrt(_squares(points) / 10)),
    "GEO": _on_globe,
}
PLANAR = ("EUC_2D", "CEIL_2D")  # their coordinates are in the unit of the budget

# For so many nodes: the row and the column of each number, in the file's order.
LAYOUTS: dict[str, Callable[[int], Any]] = {
    "FULL_MATRIX": lambda count: np.divmod(np.arange(count * count), count),
    "UPPER_ROW": partial(np.triu_indices, k=1),
    "LOWER_ROW": partial(np.tril_indices, k=-1),
    "UPPER_DIAG_ROW": np.triu_indices,
    "LOWER_DIAG_ROW": np.tril_indices,
    "LOWER_COL": partial(np.triu_indices, k=1),
    "UPPER_COL": partial(np.tril_indices, k=-1),
    "LOWER_DIAG_COL": np.triu_indices,
    "UPPER_DIAG_COL": np.tril_indices,
}
