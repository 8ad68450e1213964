"""How far a mission's straight legs are over the `max_height`.

A leg that cuts a turn on a slope is over other ground than the planned track.
"""

import numpy as np

from dtop.base.arrays import Floats
from dtop.world.terrain.ground import Ground

SAMPLE_STEP = 2  # metres at most, along a leg
# Round each sample, these corners meet every cell that the leg does until the next one.
CORNERS = SAMPLE_STEP / 2 * np.array([(1, 1), (1, -1), (-1, 1), (-1, -1)])


def excess_heights(ground: Ground, waypoints: Floats) -> Floats:
    """Return the most metres by which each leg is too high, which are negative if it is not.

    The waypoints are rows of (x, y, height above sea level).
    """
    steps = np.diff(waypoints, axis=0)
    counts = np.ceil(np.hypot(*steps[:, :2].T) / SAMPLE_STEP).astype(int) + 2
    firsts, legs = counts.cumsum() - counts, np.arange(len(steps)).repeat(counts)
    shares = (np.arange(len(legs)) - firsts[legs]) / (counts[legs] - 1)
    samples = waypoints[legs] + shares[:, None] * steps[legs]
    allowed = ground.legal_heights(samples[:, None, :2] + CORNERS).min(axis=1)
    return np.asarray(np.maximum.reduceat(samples[:, 2] - allowed, firsts))
