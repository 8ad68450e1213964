"""The one rule for whether a leg keeps clear of the zones."""

import math
from typing import TYPE_CHECKING

import numpy as np

from dtop.aircraft._flyer import Flyer
from dtop.base import tolerances
from dtop.base.arrays import Floats

if TYPE_CHECKING:
    from dtop.world.zones import Zones


def all_keep_clear(zones: "Zones", flyer: Flyer, poses: Floats) -> bool:
    """Return whether the leg from each of these poses to the next keeps clear of the zones."""
    # Over the ground, no part of a leg is further than this from the middle of its chord.
    reaches = (
        (1 + math.hypot(flyer.drift_x, flyer.drift_y)) * flyer.lengths(poses[:-1], poses[1:]) / 2
    )
    middles = (poses[:-1, None, :2] + poses[1:, None, :2]) / 2
    near = np.flatnonzero(zones.comes_within(middles, zones.distance + zones.margin + reaches))
    return all(keeps_clear(zones, flyer, poses[leg], poses[leg + 1]) for leg in near.tolist())


def keeps_clear(zones: "Zones", flyer: Flyer, start: Floats, goal: Floats) -> bool:
    """Return whether the leg between two poses stays further than `zones.distance` from the zones.

    Each piece of the leg is tested by its chord and its sag, which is the most that it can be off
    the chord. A turn is halved until its chords are surely clear or surely too near.
    """
    if zones.covers(np.array([start[:2], goal[:2]])).any():
        return False
    precision = tolerances.ZONE_PRECISION * zones.margin
    turns, lengths = np.array(flyer.pieces(start, goal)).T
    # A span is the two distances along the leg between which a piece is still in doubt.
    spans = np.column_stack([lengths.cumsum() - lengths, lengths.cumsum()])
    while len(spans):
        points = flyer.sample(start, goal, spans.ravel())[:, :2]
        chords, lengths = points.reshape(-1, 2, 2), spans[:, 1] - spans[:, 0]
        # Drift is linear in time, so a trochoid leaves its chord no further than an arc does.
        # An arc of length L and radius R leaves its chord by at most L * L / (8 * R).
        sags = np.abs(turns) * lengths * (lengths / (8 * flyer.radius or 1))
        # A chord within this distance of a zone is too near, whichever way its piece sags.
        too_near = zones.distance - precision - sags
        if zones.comes_within(points[:, None], zones.distance - precision).any():
            return False
        if (zones.comes_within(chords, too_near) & (too_near > 0)).any():
            return False
        middles = spans.mean(axis=1)
        undecided = zones.comes_within(chords, zones.distance + sags) & (sags > precision)
        undecided &= (spans[:, 0] < middles) & (middles < spans[:, 1])
        spans = np.column_stack([spans[:, 0], middles, middles, spans[:, 1]])[undecided]
        spans, turns = spans.reshape(-1, 2), turns[undecided].repeat(2)
    return True
