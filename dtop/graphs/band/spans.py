"""Arrays of spans and of the legs that carry them, as the kernels' `_spans.pxd` has single ones."""

import math
from typing import NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from dtop.base.arrays import Flags, Selection

Singles: TypeAlias = NDArray[np.float32]
Spans: TypeAlias = NDArray[np.floating]  # The last axis has the low end and the high one.

ANY_HEIGHT = np.array([-math.inf, math.inf], np.float32)
NO_HEIGHT = ANY_HEIGHT[::-1]


def overlap(first: Spans, second: Spans) -> Spans:
    low = np.maximum(first[..., 0], second[..., 0])
    return np.stack([low, np.minimum(first[..., 1], second[..., 1])], axis=-1)


def are_open(spans: Spans) -> Flags:
    """Return which spans have any height in them."""
    return np.asarray(spans[..., 0] <= spans[..., 1])


class LegBands(NamedTuple):
    """Legs, or chains of them, each with the heights at which it can be flown.

    A row has the length, the span at the start, the span at the end, and the most rise and fall.
    """

    rows: Singles

    @classmethod
    def staying(cls, spans: Spans) -> Self:
        """Return legs of no length that can be flown within these spans."""
        zeros = np.zeros((len(spans), 1))
        return cls(np.hstack([zeros, spans, spans, zeros, zeros]).astype(np.float32))

    @property
    def lengths(self) -> Singles:
        return self.rows[:, 0]

    def at(self, legs: Selection) -> "LegBands":
        return LegBands(self.rows[legs])

    def turned(self) -> "LegBands":
        """Return the legs with time running backward."""
        return LegBands(self.rows[:, [0, 3, 4, 1, 2, 6, 5]])

    def onward(self, starts: Spans) -> Spans:
        """Return the heights at which each leg can end, if it begins within its span."""
        starts = overlap(starts, self.rows[:, 1:3])
        changes = np.column_stack([-self.rows[:, 6], self.rows[:, 5]])
        ends = overlap(starts + changes, self.rows[:, 3:5])
        return np.where(are_open(starts)[:, None], ends, NO_HEIGHT)

    def backward(self, ends: Spans) -> Spans:
        """Return the heights at which each leg can begin, if it is to end within its span."""
        return self.turned().onward(ends)

    def then(self, later: "LegBands") -> "LegBands":
        """Return each leg with the later one joined to its end."""
        starts, ends = self.backward(later.rows[:, 1:3]), later.onward(self.rows[:, 3:5])
        sums = self.rows[:, [0, 5, 6]] + later.rows[:, [0, 5, 6]]
        return LegBands(np.hstack([sums[:, :1], starts, ends, sums[:, 1:]]).astype(np.float32))
