"""Names for the kinds of array."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Flags: TypeAlias = NDArray[np.bool_]
Indices: TypeAlias = NDArray[np.intc]
Selection: TypeAlias = Flags | NDArray[np.signedinteger[Any]] | list[int]  # of an array's rows
