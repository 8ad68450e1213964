"""Waypoints for a curved track. Autopilots fly straight from one to the next."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from dtop.base.arrays import Floats
from dtop.scene.track import Track

if TYPE_CHECKING:
    from dtop.scene.zones import Zones

ARC_STEP = math.radians(30)  # such a chord cuts inside its arc by 3.4% of the radius
LEAST_SPACING = 0.12  # turn radii
MOST_HALVINGS = 20
MARGINS_KEPT = 0.5  # of the track's, beyond the clearance


def waypoint_distances(track: Track, fixed: Sequence[float], zones: "Zones | None") -> Floats:
    """How far along the track each waypoint is. Its ends and the `fixed` ones are all there."""
    spacing = max(LEAST_SPACING * track.flyer.radius, 0.01)
    kept = np.unique([0, *fixed, track.distances[-1]])
    previous, chosen = -math.inf, kept.tolist()
    for mark in track.marks(ARC_STEP).tolist():
        if min(np.abs(kept - mark).min(), mark - previous) >= spacing:
            chosen.append(previous := mark)
    distances = np.sort(chosen)
    for _ in range(MOST_HALVINGS if zones else 0):
        assert zones is not None
        points = track.at(distances)[:, :2]
        clear = [zones.is_clear(points[i : i + 2], MARGINS_KEPT) for i in range(len(points) - 1)]
        if all(clear):
            break
        middles = (distances[:-1] + distances[1:]) / 2
        distances = np.union1d(distances, middles[np.logical_not(clear)])
    return distances
