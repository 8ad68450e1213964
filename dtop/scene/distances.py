"""Leg lengths that the user gave, in place of geometry."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from dtop.base.arrays import Floats


class Distances:
    """The matrix has the start, the targets and the end. An infinite leg is banned."""

    def __init__(self, matrix: Floats) -> None:
        self.from_start, self.to_end = matrix[0, 1:-1], matrix[1:-1, -1]
        self.between = matrix[1:-1, 1:-1]

    def legs(self, targets: Sequence[int], *, has_end: bool) -> list[float]:
        """Of a route."""
        visits = list(targets)
        last = self.to_end[visits[-1:] if has_end else []]
        return [self.from_start[visits[0]], *self.between[visits[:-1], visits[1:]], *last]

    @cached_property
    def least_from_start(self) -> Floats:
        return least_lengths(self.from_start, self.between)

    @cached_property
    def least_to_end(self) -> Floats:
        return least_lengths(self.to_end, self.between.T)

    @cached_property
    def at_start(self) -> int | None:
        """A target that stands for the start: only a first visit is possible, and costs nothing."""
        for target in np.flatnonzero((self.from_start == 0) & (self.to_end == 0)).tolist():
            others = np.arange(len(self.to_end)) != target
            if np.isinf(self.between[others, target]).all() and np.array_equal(
                self.between[target, others], self.from_start[others]
            ):
                return int(target)
        return None


def least_lengths(first_legs: Floats, legs: Floats) -> Floats:
    """To each target from one origin, by Dijkstra's method on a full table."""
    ways, is_open = np.array(first_legs), np.ones(len(first_legs), bool)
    for _ in range(len(ways)):
        nearest = np.where(is_open, ways, np.inf).argmin()
        is_open[nearest] = False
        np.minimum(ways, ways[nearest] + legs[nearest], out=ways)
    return ways
