"""The fewest straight legs that may stand for a curved track.

A leg is split where it is furthest from the plan, as by Douglas and Peucker (1973), until all keep
near the track, clear of the zones, and to the planned heights.
"""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from dtop.aircraft.aircraft import Aircraft
from dtop.aircraft.heights import Stations
from dtop.aircraft.track import Track
from dtop.base.arrays import Flags, Floats, Indices
from dtop.plan.leg_heights import excess_heights
from dtop.plan.sortie import Sortie
from dtop.world.terrain.ground import LEG_ERROR

# A smaller cut flies the turns better, and leaves a mission room for fewer targets.
CUT_PER_RADIUS = 0.5  # turn radii between a leg and the track, as for a chord across 120 degrees
LEAST_CUT = 0.01  # metres, for an aircraft that turns on the spot
SAMPLE_ANGLE = math.radians(10)  # between the places in a turn that may get a waypoint
LEAST_TURN = 5e-7  # radians; less is rounding
ZONE_MARGINS = 0.5  # share of the track's margin, beyond the clearance, that a leg keeps
# Legs keep to these shares of the plan's limits, which leaves room for a mission's rounding.
ERROR_SHARE = 0.97  # of the straying and the error in height that the plan allows for
HEIGHT_ROOM = 0.06  # metres under the `max_height`
SLOPE_SHARE = 0.994  # of the aircraft's steepest slopes


def deepest_cut(aircraft: Aircraft) -> float:
    """Return the most metres by which a leg of the sparse mission may be off the track."""
    return max(CUT_PER_RADIUS * aircraft.turn_radius, LEAST_CUT)


def turns_of(track: Track) -> Floats:
    """Return a row for each unbroken turn to one side: the distances at its two ends."""
    turns: list[list[float]] = []
    least, last_side = LEAST_TURN * track.flyer.radius, 0
    for leg, flown in zip(pairwise(track.poses.tolist()), track.distances.tolist(), strict=False):
        for side, length in track.flyer.pieces(*leg):
            if length > least:
                if side and side == last_side:
                    turns[-1][1] = flown + length
                elif side:
                    turns.append([flown, flown + length])
                last_side = side
            flown += length
    return np.reshape(turns, (-1, 2))


def sparse_distances(
    sortie: Sortie, needed: Sequence[float], turns: Floats, *, holds_heights: bool
) -> Floats:
    """Return the distances of the `needed` waypoints and of those between them, in order.

    `turns` is as `turns_of` returns it. If `holds_heights`, the plan has terrain or a separation,
    and so allows for less straying, and for only a small error in height.
    """
    aircraft, zones = sortie.aircraft, sortie.scene.zones
    distances, rows = _samples(sortie.track, needed, turns, are_close=holds_heights or bool(zones))
    points, heights = rows @ (1, 1j), sortie.heights.at(distances)
    along = np.append(0, np.abs(np.diff(points)).cumsum())  # over the ground
    allowed = deepest_cut(aircraft)
    if holds_heights:
        allowed = min(allowed, ERROR_SHARE * aircraft.model.straying)
    is_kept = np.isin(distances, needed)
    while len(kept := np.flatnonzero(is_kept).astype(np.intc)) > 1:
        # An error over 1 is too much.
        errors = np.abs(points - np.interp(along, along[kept], points[kept])) / allowed
        if holds_heights:
            off_height = np.abs(heights - np.interp(along, along[kept], heights[kept]))
            errors = np.maximum(errors, off_height / (ERROR_SHARE * LEG_ERROR))
        is_faulty = np.maximum.reduceat(np.where(is_kept, 0, errors), kept[:-1]) > 1
        if holds_heights:
            is_faulty |= _are_too_steep(aircraft, rows[kept], heights[kept])
        if sortie.scene.ground and sortie.scene.has_band:
            waypoints = np.column_stack([rows[kept], heights[kept]])
            is_faulty |= excess_heights(sortie.scene.ground, waypoints) > -HEIGHT_ROOM
        if zones and not is_faulty.any():
            is_faulty = _are_too_near(sortie, rows[kept])
        if not (splits := _worst_samples(errors, kept, is_faulty)):
            break
        is_kept[splits] = True
    return distances[is_kept]


def _samples(
    track: Track, needed: Sequence[float], turns: Floats, *, are_close: bool
) -> tuple[Floats, Floats]:
    """Return the rising distances at which a waypoint may go, and the (x, y) of each."""
    step = SAMPLE_ANGLE * track.flyer.radius
    in_turns = [np.arange(begin, end, step) for begin, end in turns.tolist()]
    parts = [np.array(needed), track.distances, turns[:, 1], *in_turns]
    if are_close:
        parts.append(Stations.along(track).distances)
    distances = np.unique(np.concatenate(parts).clip(0, track.distances[-1]))
    return distances, track.at(distances)[:, :2]


def _worst_samples(errors: Floats, kept: Indices, is_faulty: Flags) -> list[int]:
    """Return the sample with the greatest error within each faulty leg that has any."""
    spans = zip(kept[:-1][is_faulty].tolist(), kept[1:][is_faulty].tolist(), strict=True)
    inner = ((first + 1, last) for first, last in spans if last > first + 1)
    return [first + int(errors[first:last].argmax()) for first, last in inner]


def _are_too_steep(aircraft: Aircraft, points: Floats, heights: Floats) -> Flags:
    """Return which legs climb or sink too steeply, over the ground or through the air."""
    up, down = (SLOPE_SHARE / aircraft.model.slope_share * slope for slope in aircraft.slopes)
    over_ground = np.hypot(*np.diff(points, axis=0).T)
    runs = np.minimum(over_ground, aircraft.straight(points[:-1], points[1:]))
    rises = np.diff(heights)
    return np.asarray((rises > up * runs) | (-rises > down * runs))


def _are_too_near(sortie: Sortie, points: Floats) -> Flags:
    """Return which legs come too near a zone, though their ends do not."""
    zones = sortie.scene.zones
    assert zones is not None
    legs = np.stack([points[:-1], points[1:]], axis=1)
    are_too_near = zones.comes_within(legs, zones.clearance + ZONE_MARGINS * zones.margin)
    is_clear = ~zones.covers(points, (ZONE_MARGINS - 1) * zones.margin)
    return np.asarray(are_too_near & is_clear[:-1] & is_clear[1:])
