"""How high a flight has to be over each place, and how high it may be.

Saved plans are verified against these figures, so changing one changes their format.

The corridor is the strip to each side of a track whose ground counts. The least height clears it by
the altitude, and the floor is a little above that. The ceiling is the `max_altitude`. The
greatest height also keeps to any `max_height`. The band lies between the least and the greatest.
"""

import math
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from dtop.base.arrays import Flags, Floats
from dtop.errors import InputError, mention
from dtop.flight_profile import FlightProfile, ceiling_of
from dtop.places import Point
from dtop.world.projection import Projection
from dtop.world.terrain.grid import MISSING, OUTSIDE, Terrain
from dtop.world.terrain.height_rules import legal_heights

STATION_STEP = 5  # metres through the air, between two checks of the height
LEG_ERROR = 3  # metres by which a mission's legs may be above or below the plan's heights
SMOOTHING = 2  # metres that are planned above the least height, so that few slopes will do
NARROWEST_BAND = 10  # metres, for a leg's error on each side, the smoothing and the rounding
SAME_SITE = 0.01  # metres within which a point is the launch or landing point that was read


class Ground:
    """The terrain, with the heights that a flight must keep over it.

    Heights are metres above sea level. Over unknown ground they are infinite.
    """

    def __init__(
        self, terrain: Terrain, profile: FlightProfile, corridor: float, wind_share: float
    ) -> None:
        """Take the fleet's widest corridor, in metres to each side, and its highest wind share."""
        self.terrain, self.corridor = terrain, corridor
        self.ceiling = ceiling_of(profile)
        self.max_height, self._height_rule = profile.max_height, profile.height_rule
        self._altitude = profile.altitude + LEG_ERROR
        # With this reach, a station answers for all the track up to the next one.
        self._reach = self.corridor + STATION_STEP * (1 + wind_share)

    def under(self, points: Floats) -> Floats:
        """Return the height of the ground straight below each point."""
        return _infinite_where_unknown(self.terrain.look_up(points))

    def highest_near(self, points: Floats) -> Floats:
        """Return the height of the highest ground in each point's corridor."""
        return _infinite_where_unknown(self.terrain.look_up(points, self._highest_near))

    def least_heights(self, points: Floats) -> Floats:
        """Return the least height allowed at each point, for the highest ground in its corridor."""
        return self.highest_near(points) + self._altitude

    def floors(self, points: Floats) -> Floats:
        """Return the heights that plans are laid over, which are a little above the least."""
        return self.least_heights(points) + SMOOTHING

    def legal_heights(self, points: Floats) -> Floats:
        """Return the height at each point up to which the `max_height` surely holds."""
        return _infinite_where_unknown(self.terrain.look_up(points, self._legal_heights))

    def greatest_heights(self, points: Floats) -> Floats:
        """Return the greatest height that a plan may have at each point."""
        if self.max_height is None:
            return np.full(points.shape[:-1], self.ceiling)
        in_band = _infinite_where_unknown(self.terrain.look_up(points, self.band[..., 1]))
        return np.minimum(in_band, self.ceiling)

    def band_at(self, points: Floats) -> Floats:
        """Return a row for each point, with its least and its greatest height."""
        return np.column_stack([self.least_heights(points), self.greatest_heights(points)])

    @cached_property
    def band(self) -> NDArray[np.float32]:
        """Return the least and the greatest height, by row and column. It needs a `max_height`.

        The greatest leaves room for a mission's legs: above the plan, and up to a cell beside it.
        """
        from scipy.ndimage import minimum_filter

        least = _infinite_where_unknown(self._highest_near.astype(float)) + self._altitude
        greatest = np.minimum(minimum_filter(self._legal_heights, 3) - LEG_ERROR, self.ceiling)
        return np.stack([least, greatest], axis=-1).astype(np.float32)

    def too_high(self) -> Flags:
        """Return for each cell whether its ground is known, and its floor is over the ceiling."""
        highest, limit = self._highest_near, self.ceiling - self._altitude - SMOOTHING
        return np.asarray((highest < MISSING) & (highest > limit))

    def site_height(self, point: Point) -> float:
        """Return the height of the ground at a launch or landing point.

        Raise `InputError` unless the terrain was read for that very point.
        """
        sites = self.terrain.sites
        (rows,) = np.nonzero(np.hypot(*(sites[:, :2] - point).T) <= SAME_SITE)
        if not len(rows):
            raise InputError(
                f"the terrain was not read for a launch or landing at {self.place(point)}. "
                "Give its files again"
            )
        return float(sites[rows[0], 2])

    def place(self, point: Floats | Point) -> str:
        """Return a point of the plane as "lat,lon", for a message."""
        lat, lon = Projection(self.terrain.origin).to_latlon(point)
        return f"{lat:.5f},{lon:.5f}"

    def unknown_near(self, points: Floats) -> str:
        """Return words on the first unknown ground in the corridor along the points, or ""."""
        (unknown,) = np.nonzero(np.isinf(self.least_heights(points)))
        if not len(unknown):
            return ""
        # Name the unknown cell that is nearest to the first such point.
        cells_in_reach = len(self._half_widths) - 1
        span = np.arange(-cells_in_reach, cells_in_reach + 1) * self.terrain.cell
        offsets = np.reshape(np.meshgrid(span, span), (2, -1)).T
        near = points[unknown[0]] + offsets[np.argsort(np.hypot(*offsets.T), kind="stable")]
        values = self.terrain.look_up(near)
        first = int(np.argmax(values >= MISSING))
        if values[first] == MISSING:
            advice = f"if they are water, give {mention('water_level')}"
            return f"the terrain has missing cells at {self.place(near[first])} ({advice})"
        return f"the terrain does not cover {self.place(near[first])}"

    def is_possible_gap(self, points: Floats) -> Flags:
        """Return which points lie over what may be a fill value, and not the sea."""
        return np.asarray(self.terrain.look_up(points, self._doubtful_fills) == 1)

    @cached_property
    def _legal_heights(self) -> NDArray[np.float32]:
        assert self.max_height is not None
        return legal_heights(self.terrain, self.max_height, self._height_rule)

    @cached_property
    def _doubtful_fills(self) -> NDArray[np.int16]:
        """Return a grid with 1 in each cell that may hold a fill value, and 0 in the others."""
        from dtop.world.terrain.fill_values import doubtful_fills  # SciPy is slow to load

        return doubtful_fills(self.terrain.heights).astype(np.int16)

    @cached_property
    def _half_widths(self) -> list[int]:
        """Return, for cells 0, 1, 2... rows apart, the most columns apart that are within reach."""
        reach = self._reach / self.terrain.cell
        gaps = (max(rows - 1, 0) for rows in range(math.ceil(reach) + 1))
        return [math.ceil(math.sqrt(reach**2 - gap**2)) for gap in gaps]

    @cached_property
    def _highest_near(self) -> NDArray[np.int16]:
        """Return, for each cell, the highest ground within reach of it."""
        from scipy.ndimage import maximum_filter1d

        heights, most_rows = self.terrain.heights, len(self._half_widths) - 1
        padded = np.pad(heights, ((most_rows, most_rows), (0, 0)), constant_values=OUTSIDE)
        highest = heights.copy()
        for rows, columns in enumerate(self._half_widths):
            along_rows = maximum_filter1d(padded, 2 * columns + 1, mode="constant", cval=OUTSIDE)
            for first in (most_rows - rows, most_rows + rows):
                np.maximum(highest, along_rows[first : first + len(heights)], out=highest)
        return highest


def _infinite_where_unknown(heights: Floats) -> Floats:
    return np.where(heights < MISSING, heights, math.inf)
