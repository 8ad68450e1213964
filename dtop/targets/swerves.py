"""Bends a corridor's pass round small zones, so that it goes on unbroken.

A cut there would need room for a lead-in on each side, and so would leave more ground unmapped.
Points are complex numbers here. A swerve is three corners: away from the pass, round the zone at
its apex, and back.
"""

from collections.abc import Iterator
from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from dtop.aircraft.corners import Polyline, Turning, as_rows
from dtop.targets.line_fitting import rounded
from dtop.targets.simplification import distances_along

if TYPE_CHECKING:
    from dtop.world.zones import Zones

# The swerves that are tried, shortest first. More fit a zone more closely, and take longer.
HALF_LENGTHS = np.geomspace(0.6, 4, 14)  # turn radii, from the apex to each end
SLOPES = np.geomspace(0.04, 1.2, 16)  # the apex's distance from the pass, in half lengths
PROBE_STEP = 5  # metres between the places at which the pass is tested
SPARE = 3  # metres kept from a zone's clearance, for the chords of a mission's turn


def with_swerves(part: Polyline, turning: Turning, zones: "Zones") -> tuple[Polyline, int]:
    """Return the pass with a swerve round each zone that one can clear, and how many it has."""
    count = 0
    if zones.comes_within(as_rows(part)[None], zones.distance)[0]:
        # A swerve lengthens the pass, which moves only the places beyond it.
        for middle in reversed(list(_blocked_places(part, turning, zones))):
            if (bent := next(_swerves(part, middle, turning, zones), None)) is not None:
                part, count = bent, count + 1
    return part, count


def _blocked_places(part: Polyline, turning: Turning, zones: "Zones") -> Iterator[float]:
    """Yield the distance along the pass to the middle of each short stretch in a zone."""
    along = distances_along(part)
    places = np.arange(0, along[-1], PROBE_STEP)
    is_blocked = zones.covers(as_rows(np.interp(places, along, part)), SPARE)
    edges = np.flatnonzero(np.diff(is_blocked, prepend=False, append=False))
    for first, past in edges.reshape(-1, 2).tolist():
        if (past - first) * PROBE_STEP < HALF_LENGTHS[-1] * turning.widest:
            yield float(places[first:past].mean())


def _swerves(part: Polyline, middle: float, turning: Turning, zones: "Zones") -> Iterator[Polyline]:
    """Yield the pass with each swerve about this place that can be flown and is clear."""
    along = distances_along(part)
    for half in (turning.widest * HALF_LENGTHS).tolist():
        if not half < middle < along[-1] - half:
            return
        first, centre, last = np.interp([middle - half, middle, middle + half], along, part)
        for slope, side in product(SLOPES.tolist(), (1j, -1j)):
            apex = centre + side * slope * (last - first) / 2
            if zones.covers(as_rows(np.array([apex])), SPARE)[0]:
                continue
            # The pass loses its corners within the turns that leave it and rejoin it.
            room = 1.2 * turning.widest * np.tan(np.arctan(slope) / 2) + PROBE_STEP
            before, after = part[along < middle - half - room], part[along > middle + half + room]
            window = np.concatenate([before[-3:], [first, apex, last], after[:3]])
            if len(before) and len(after) and _is_flyable(window, len(before[-3:]), turning, zones):
                yield np.concatenate([before, [first, apex, last], after])


def _is_flyable(window: Polyline, first: int, turning: Turning, zones: "Zones") -> bool:
    """Return whether all turns have room, and the swerve from the vertex `first` on is clear."""
    corners = turning.corners(window)
    if corners.are_crowded.any() or corners.cuts.max() == np.inf:
        return False
    swerve = slice(first, first + 3)
    tracks = window[swerve], rounded(window, turning)[swerve].ravel()
    distance = zones.distance + SPARE
    return not any(zones.comes_within(as_rows(track)[None], distance)[0] for track in tracks)
