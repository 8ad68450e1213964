"""The legs from the start and to the end, each on the depot's best heading."""

import numpy as np

from dtop.base._limits import Limits
from dtop.base.arrays import Floats
from dtop.graphs import _sectors
from dtop.graphs._shortcuts import Shortcuts
from dtop.graphs.tuning import DEPOT_CHUNK


def best_depot_legs(
    shortcuts: Shortcuts, depot: Floats, poses: Floats, limits: Limits, *, outward: bool
) -> tuple[Floats, Floats]:
    """Return, by pose, the length of its shortest leg with the depot, and the depot's heading.

    The leg leads from the depot if `outward`, and else to it. Both arrays hold rows of
    (x, y, heading, width). If any pose has a width, the lengths are only lower bounds.

    `depot` has a row for each heading or interval that it allows. The lengths ignore the zones, and
    are not rounded to grains.
    """
    lengths, headings = [], []
    is_relaxed = bool(poses[:, 3].any())
    for chunk in np.array_split(poses, 1 + len(poses) * len(depot) // DEPOT_CHUNK):
        limits.check()
        if is_relaxed or depot[:, 3].any():
            tried, angles = _over_intervals(shortcuts, depot, chunk, outward, is_relaxed)
        else:
            tried = shortcuts.table(depot, chunk).T if outward else shortcuts.table(chunk, depot)
            angles = np.broadcast_to(depot[:, 2], tried.shape)
        best = np.arange(len(chunk)), tried.argmin(axis=1)
        lengths.append(tried[best])
        headings.append(angles[best])
    return np.concatenate(lengths), np.concatenate(headings)


def _over_intervals(
    shortcuts: Shortcuts, depot: Floats, poses: Floats, outward: bool, is_relaxed: bool
) -> tuple[Floats, Floats]:
    """Return the lengths and the depot's headings, by pose and by row of the depot."""
    flyer = shortcuts.flyer
    depots, partners = np.tile(depot, (len(poses), 1)), poses.repeat(len(depot), axis=0)
    origins, goals = (depots, partners) if outward else (partners, depots)
    # A bound must allow for every snap of a route. A leg that is flown has only its own.
    ways = _sectors.ways(origins, goals, flyer.radius, flyer.snaps if is_relaxed else 1)
    if depot[:, 3].any():
        depots[:, 2] = ways[:, 1 if outward else 2]
    # A leg that will be flown is measured as `verify` measures it.
    tried = ways[:, 0] if is_relaxed else shortcuts.lengths(origins, goals)
    return tried.reshape(-1, len(depot)), depots[:, 2].reshape(-1, len(depot))
