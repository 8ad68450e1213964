"""Which targets no flight can collect within the band of heights, and why.

Each reason rules out every way to the target, so a bound may leave it out. A target that passes
these tests may still have no way to it.
"""

from collections.abc import Sequence
from enum import IntEnum

import numpy as np

from dtop.aircraft.aircraft import Aircraft
from dtop.aircraft.heights import Stations, envelope
from dtop.aircraft.track import Track
from dtop.base.arrays import Floats, Indices
from dtop.base.tolerances import ENTRY_MISS, HEIGHT_SLACK
from dtop.targets.shapes import Shapes
from dtop.world.terrain.ground import STATION_STEP, Ground

ROUNDING = 0.01  # metres, more than the grid of the band loses by its single precision


class Obstacle(IntEnum):
    NONE = 0
    STEEP_GROUND = 1  # The ground beside it is so much higher that the band is empty.
    STEEP_TRACK = 2  # The ground along its line rises or falls faster than any aircraft.


def obstacles(shapes: Shapes, fleet: Sequence[Aircraft], ground: Ground) -> Indices:
    """Return an `Obstacle` for each target. Unknown ground is none."""
    windiest = max(fleet, key=lambda aircraft: aircraft.wind_share)
    least, greatest = sure_places(shapes, windiest, ground)[2].T
    is_empty = least > greatest + HEIGHT_SLACK
    found = np.where(is_empty, Obstacle.STEEP_GROUND, Obstacle.NONE).astype(np.intc)
    for line in np.flatnonzero(shapes.are_lines).tolist():
        found[line] = _line_obstacle(shapes.at([line]), fleet, ground)
    return found


def sure_places(
    shapes: Shapes, aircraft: Aircraft, ground: Ground
) -> tuple[Floats, Floats, Floats]:
    """Return for each target a place, and how near to it and how high any flight to it must pass.

    The heights are rows of the least and the greatest. Over unknown ground they are unlimited.
    """
    places, ranges = shapes.centres, _height_ranges(shapes, ground)
    places[shapes.bent] = shapes.ends[shapes.bent, 0]  # Of those, only the ends are sure.
    if (on_tracks := shapes.have_tracks).any():
        least, greatest = _widest_band_near(places[on_tracks], aircraft, ground)
        slack = STATION_STEP * max(aircraft.slopes)
        ranges[on_tracks] = np.column_stack([least - slack, greatest + slack])
    ranges[~np.isfinite(ranges).all(axis=1)] = -np.inf, np.inf
    return places, shapes.reaches() + ENTRY_MISS, ranges


def _height_ranges(shapes: Shapes, ground: Ground) -> Floats:
    """Return for each point or disc the least and the greatest height at which it may be collected.

    The row of a line is for its middle.
    """
    ranges, cell = ground.band_at(shapes.centres), ground.terrain.cell
    for disc in np.flatnonzero(shapes.radii).tolist():
        # These are all the cells of a box round the disc, as far as the grid has them.
        offsets = shapes.centres[disc] - ground.terrain.corner
        reach = shapes.radii[disc] + cell
        first, last = ((offsets + side * reach) // cell for side in (-1, 1))
        (west, south), (east, north) = np.clip([first, last + 1], 0, None).astype(int)
        box = ground.band[south:north, west:east].reshape(-1, 2)
        if len(box := box[np.isfinite(box[:, 0])]):
            is_open = box[:, 0] <= box[:, 1] + ROUNDING
            ranges[disc] = box[0]
            if is_open.any():
                ranges[disc] = box[is_open, 0].min() - ROUNDING, box[is_open, 1].max()
    return ranges


def _line_obstacle(line: Shapes, fleet: Sequence[Aircraft], ground: Ground) -> Obstacle:
    """Return what keeps every aircraft from flying the line in the band, in either direction."""
    is_empty = True
    for aircraft in fleet:
        passes = line.passes(aircraft)
        for row in range(len(passes.owner)):
            poses, entry, *_ = passes.chain(row)
            stations = Stations.along(Track(aircraft.flyer, poses[entry:]))
            least, greatest = _widest_band_near(stations.poses[:, :2], aircraft, ground)
            if not np.isfinite(least).all():
                return Obstacle.NONE
            slack = 2 * STATION_STEP * max(aircraft.slopes)
            if (envelope(stations.runs, least, aircraft.slopes) <= greatest + slack).all():
                return Obstacle.NONE
            is_empty &= bool((least > greatest).any())
    return Obstacle.STEEP_GROUND if is_empty else Obstacle.STEEP_TRACK


def _widest_band_near(points: Floats, aircraft: Aircraft, ground: Ground) -> tuple[Floats, Floats]:
    """Return the lowest least height and the highest greatest height round each point.

    A route over the point has a station within half a step of it. That is at most a cell, so these
    nine samples meet all the cells that the station may be in.
    """
    reach = STATION_STEP * (1 + aircraft.wind_share) / 2
    near = points[:, None] + reach * np.mgrid[-1:2, -1:2].reshape(2, -1).T
    return ground.least_heights(near).min(axis=1), ground.greatest_heights(near).max(axis=1)
