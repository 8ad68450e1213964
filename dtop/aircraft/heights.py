"""How high an aircraft is along its track."""

import math
from collections.abc import Sequence
from typing import NamedTuple, Self, TypeAlias

import numpy as np

from dtop.aircraft.flight_model import Slopes
from dtop.aircraft.track import Track
from dtop.base import tolerances
from dtop.base.arrays import Floats
from dtop.world.terrain.ground import STATION_STEP

Knots: TypeAlias = tuple[tuple[float, float], ...]  # (distance from the launch, height)


class Stations(NamedTuple):
    """The close samples of a track at which its heights are planned and checked.

    They are counted from the start of each leg, so they stay where they are if a leg is cut at one.
    """

    distances: Floats  # through the air, from the start of the track
    poses: Floats
    # These distances take each step through the air or over the ground, whichever is shorter. A
    # slope that is measured along them holds both in the planned wind and in a calm.
    runs: Floats

    @classmethod
    def along(cls, track: Track) -> Self:
        """Return a station at each pose of the track, and every `STATION_STEP` after it."""
        offsets = [np.arange(0, leg - tolerances.STATION_GAP, STATION_STEP) for leg in track.legs]
        legs = zip(track.poses, track.poses[1:], offsets, strict=False)
        parts = [track.flyer.sample(*leg) for leg in legs]
        # Laps begin at these, and must end on the very pose that the route goes on from.
        for part, start in zip(parts, track.poses, strict=False):
            part[:1] = start
        poses = np.vstack([*parts, track.poses[-1]])
        starts = track.distances[:-1].repeat(list(map(len, offsets)))
        distances = np.append(starts + np.concatenate(offsets), track.distances[-1])
        steps = np.minimum(np.diff(distances), np.hypot(*np.diff(poses[:, :2], axis=0).T))
        return cls(distances, poses, np.append(0, steps.cumsum()))

    def index_of(self, distances: Floats | Sequence[float]) -> list[int]:
        """Return the index of the station at each distance, or else of the next one."""
        just_before = np.subtract(distances, tolerances.SAME_STATION)
        return list(np.searchsorted(self.distances, just_before).tolist())


class Heights(NamedTuple):
    """A height profile: metres above sea level, at rising distances along a track."""

    distances: Floats
    values: Floats

    @classmethod
    def level(cls, length: float, height: float) -> Self:
        """Return a profile that keeps one height over this length."""
        return cls(np.array([0, length]), np.array([height, height]))

    @classmethod
    def through(cls, stations: Stations, distances: Floats, values: Floats) -> Self:
        """Return the heights at the stations, with an even slope from each knot to the next.

        The knots are the heights `values` at these `distances` along the track.
        """
        runs = np.interp(distances, stations.distances, stations.runs)
        return cls(stations.distances, np.interp(stations.runs, runs, values))

    def at(self, distances: Floats | float) -> Floats:
        return np.asarray(np.interp(distances, self.distances, self.values))

    @property
    def climb(self) -> float:
        """Return the metres of all its climbs together."""
        return float(np.diff(self.values).clip(0).sum())

    def slant(self, distances: Floats | float = math.inf) -> Floats:
        """Return the length that climbs and descents add up to each distance, or else in all."""
        steps = np.diff(self.distances)
        added = np.hypot(steps, np.diff(self.values)) - steps
        return np.asarray(np.interp(distances, self.distances, np.append(0, added.cumsum())))


def envelope(runs: Floats, floors: Floats, slopes: Slopes) -> Floats:
    """Return the lowest heights that are nowhere under the floors or steeper than the slopes.

    One sweep descends from each floor as steeply as it may, and the other climbs to each likewise.
    """
    after = np.maximum.accumulate(floors + slopes.down * runs) - slopes.down * runs
    before = np.maximum.accumulate((floors - slopes.up * runs)[::-1])[::-1] + slopes.up * runs
    return np.asarray(np.maximum(after, before))
