"""The moments of a cruise at which the way home and the radio are checked."""

from typing import NamedTuple, TypeAlias

import numpy as np

from dtop.base.arrays import Flags, Floats
from dtop.plan.sortie import Sortie
from dtop.plan.timeline import timeline_of

SHORTEST_BREAK = 15  # seconds; two spans that are closer count as one
MOST_MOMENTS = 5000  # A longer cruise has them further apart.

Spans: TypeAlias = list[tuple[float, float]]  # each from and to so many seconds after the launch


class Moments(NamedTuple):
    """Samples of a flight between its climb and its approach."""

    seconds: Floats  # after its own launch
    points: Floats
    heights: Floats  # above sea level
    courses: Floats  # over the ground, in radians anticlockwise from +x
    step: float  # the most metres between two

    def spans(self, chosen: Flags) -> Spans:
        """Return the times in which the chosen moments lie, each up to the moments beside it."""
        if not (indices := np.flatnonzero(chosen)).size:
            return []
        begins = self.seconds[np.maximum(indices - 1, 0)]
        ends = self.seconds[np.minimum(indices + 1, len(chosen) - 1)]
        is_break = begins[1:] - ends[:-1] > SHORTEST_BREAK
        firsts, lasts = begins[np.append(True, is_break)], ends[np.append(is_break, True)]
        return list(zip(firsts.tolist(), lasts.tolist(), strict=True))


def moments_of(sortie: Sortie) -> Moments:
    """Return moments so close that the ground near one reaches to the next."""
    ground = sortie.scene.ground
    step = max(sortie.aircraft.corridor, ground.terrain.cell if ground else 0)
    timeline = timeline_of(sortie, max(step, sortie.cruise_length / MOST_MOMENTS))
    points, cruise = timeline.points, timeline.cruise
    # The climb comes before the cruise, so each moment has a sample before it.
    east, north = (points[cruise] - points[cruise.start - 1 : cruise.stop - 1]).T
    seconds = timeline.seconds[cruise] - sortie.route.launch
    return Moments(seconds, points[cruise], timeline.heights[cruise], np.arctan2(north, east), step)
