"""Points of the plane as complex numbers, x + iy, which a product turns and scales."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from dtop.base.arrays import Floats

Points: TypeAlias = NDArray[np.complex128]


def as_rows(points: Points | Sequence[complex]) -> Floats:
    """Return the points as rows of (x, y)."""
    return np.column_stack([np.real(points), np.imag(points)])
