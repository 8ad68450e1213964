"""Type aliases for NumPy arrays."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Objects: TypeAlias = NDArray[np.object_]
Flags: TypeAlias = NDArray[np.bool_]
Indices: TypeAlias = NDArray[np.intc]
# A mask or a list of indices, which picks rows of an array.
Selection: TypeAlias = Flags | NDArray[np.signedinteger[Any]] | list[int]
