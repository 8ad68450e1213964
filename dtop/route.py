"""One vehicle's flight."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from dtop import _dubins, checks
from dtop.errors import InputError
from dtop.problem import Problem

MAX_SAMPLES = 50_000_000


@dataclass(frozen=True)
class Route:
    """One vehicle's flight.

    Attributes:
        vehicle: The vehicle's index, from 0.
        targets: Indices into `problem.targets`, in flying order.
        headings: At the start, each target and the end; radians, anticlockwise from +x.
        length: The length of the path.
        score: The sum of its targets' scores.
    """

    vehicle: int
    targets: tuple[int, ...]
    headings: tuple[float, ...]
    length: float
    score: float
    _problem: Problem = field(repr=False, compare=False)

    def sample(self, step: float) -> NDArray[np.float64]:
        """Rows of (x, y, heading) at most `step` apart, with both ends and every target exact."""
        step = checks.number("step", step)
        if step == 0 or self.length / step > MAX_SAMPLES:
            raise InputError(
                f"step must be above 0 and give at most {MAX_SAMPLES:,} samples, but is {step:g}"
            )
        radius = self._problem.turn_radius
        poses = poses_along(self._problem, self.targets, self.headings)
        parts = []
        for (start, goal), length in zip(pairwise(poses), leg_lengths(poses, radius), strict=True):
            leg = _dubins.sample(start, goal, radius, max(math.ceil(length / step), 1))
            leg[0] = start
            parts.append(leg)
        return np.vstack([*parts, poses[-1]])


def points_along(problem: Problem, targets: Sequence[int]) -> NDArray[np.float64]:
    return np.vstack([problem.start, problem.targets[list(targets)], problem.end])


def poses_along(
    problem: Problem, targets: Sequence[int], headings: Sequence[float]
) -> NDArray[np.float64]:
    return np.column_stack([points_along(problem, targets), headings])


def leg_lengths(poses: NDArray[np.float64], radius: float) -> NDArray[np.float64]:
    return _dubins.lengths(poses[:-1], poses[1:], np.full(len(poses) - 1, radius))
