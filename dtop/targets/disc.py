"""Discs: points with a sensing radius, as in the close-enough orienteering problem."""

import math
from typing import TYPE_CHECKING

import numpy as np

from dtop.aircraft.aircraft import Aircraft
from dtop.base import tolerances
from dtop.base.arrays import Flags, Floats
from dtop.targets.kind import OverHills
from dtop.targets.outlines import Outlines
from dtop.targets.point import Points

if TYPE_CHECKING:
    from dtop.world.zones import Zones

RIM_POINTS = 96  # points on a rim; more find narrower gaps between zones, and take longer
_ANGLES = math.tau * np.arange(RIM_POINTS) / RIM_POINTS
RIM = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])  # the unit circle, as (x, y) rows


class Discs(Points):
    """Targets that are collected anywhere within their radius, on any heading."""

    is_at_centre = is_on_grid = False
    is_collected_in_passing = True

    @staticmethod
    def recognise(ends: Floats, radii: Floats, wings_level: float) -> Flags:
        return radii > 0

    def least_flights(self, aircraft: Aircraft, over_hills: OverHills) -> Floats:
        """Return a bound that ignores the hills, since a disc may be lower than its centre."""
        # Against the wind, a radius takes this much longer to fly.
        centres, leeways = self.ends[:, 0], self.reaches() / (1 - aircraft.wind_share)
        outward, homeward = aircraft.outward(centres), aircraft.homeward(centres)
        return np.asarray((outward - leeways).clip(0) + (homeward - leeways).clip(0))

    def outlines(self) -> Outlines:
        centres = super().outlines().dots
        return Outlines(dots=centres, circles=centres)

    def reaches(self) -> Floats:
        """Return the radii, widened by what rounding may move a place on the rim."""
        size = np.abs(self.ends).max(axis=(1, 2))
        slack = tolerances.RIM_SLACK * self.radii + 4 * tolerances.SNAP_PER_COORDINATE * size
        return np.asarray(self.radii + slack)

    def closed_by(self, zones: "Zones") -> Flags:
        """Return which discs lie wholly in the zones and their clearance."""
        closed, reaches = super().closed_by(zones), self.reaches()
        for disc in np.flatnonzero(closed).tolist():
            centre, reach = self.ends[disc, 0], reaches[disc]
            is_rim_closed = zones.covers(centre + reach * RIM).all()
            closed[disc] = is_rim_closed and not len(open_parts(zones, centre, reach))
        return closed


def open_parts(zones: "Zones", centre: Floats, radius: float) -> Floats:
    """Return a point in each part of a disc that the zones may leave open. No part is missed."""
    import shapely

    # The disc's polygon lies outside the true disc, and the clearance's inside the true clearance.
    disc = shapely.Polygon(centre + radius / math.cos(math.pi / RIM_POINTS) * RIM)
    near = shapely.intersection(zones.area, shapely.buffer(disc.envelope, 2 * zones.distance))
    parts = shapely.get_parts(disc.difference(shapely.buffer(near, zones.clearance)))
    return shapely.get_coordinates(shapely.point_on_surface(parts))
