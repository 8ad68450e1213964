"""The shortest ways between poses that stay out of the keep-out zones."""

import math
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from dtop import tolerances
from dtop._chains import shortest_chains
from dtop._fences import Fences
from dtop._limits import Limits
from dtop.aircraft import Aircraft
from dtop.arrays import Floats
from dtop.clearance import keeps_clear
from dtop.route import Detour
from dtop.search.crew import Both

if TYPE_CHECKING:
    from dtop.zones import Zones

HELPER_OFFSET = 0.05  # turn radii; more than a mission's chords cut inside a turn
FENCE_PRECISION = 1 / 32  # margins; finer takes more chords, and coarser leaves more to Python


def helper_poses(aircraft: Aircraft, zones: "Zones", budget: float) -> Floats:
    """Just outside each corner, on a course round it in either direction."""
    reach = budget * (1 + aircraft.wind_share)
    corners = zones.corners(HELPER_OFFSET * aircraft.turn_radius, np.array(aircraft.start), reach)
    points = corners[:, :2]
    corners = corners[aircraft.outward(points) + aircraft.homeward(points) <= budget]
    if aircraft.turn_radius:
        corners = np.vstack([corners, corners + np.array([0, 0, math.pi])])
    return np.column_stack([corners[:, :2], aircraft.nose(corners[:, 2])])


class Detours:
    """A way may pass through any of the poses, so its lengths obey the triangle inequality."""

    def __init__(
        self,
        aircraft: Aircraft,
        zones: "Zones",
        poses: Floats,
        budget: float,
        limits: Limits,
        both: Both | None = None,
    ) -> None:
        """Legs that are in no route within `budget` are left out."""
        limits.charge(4 * 8 * len(poses) ** 2)
        self._poses, points = poses, poses[:, :2]
        spare, homeward = 1.001 * budget - aircraft.outward(points), aircraft.homeward(points)
        floors, wanted = np.empty((len(poses),) * 2), np.empty((len(poses),) * 2, bool)
        self._direct = np.empty_like(floors)
        for row, point in enumerate(points):
            limits.check()
            floors[row] = aircraft.straight(point, points)
            wanted[row] = floors[row] + homeward <= spare[row]
            self._direct[row] = np.where(wanted[row], -1, math.inf)
        flyer = aircraft.flyer
        fences = Fences(zones.edges(), zones.distance, FENCE_PRECISION * zones.margin, flyer)
        rows, grain = iter(range(len(poses))), tolerances.length_grain(budget)
        fill = partial(fences.fill_rows, poses, poses, self._direct, floors, rows, grain, limits)
        both(fill, fill) if both else fill()
        # So the graph has just the legs that `verify` accepts.
        for origin, goal in np.argwhere(np.isnan(self._direct)):
            limits.check()
            length = np.rint(flyer.lengths(poses[[origin]], poses[[goal]])[0] / grain) * grain
            clear = keeps_clear(zones, flyer, poses[origin], poses[goal])
            self._direct[origin, goal] = length if clear else math.inf
        self.lengths = shortest_chains(
            self._direct, wanted & (self._direct > floors), floors, limits
        )

    def between(self, origin: int, goal: int) -> Detour:
        """The poses inside the shortest way, which must exist."""
        inside, passed = [], [origin]
        while self._direct[origin, goal] > self.lengths[origin, goal]:
            ways = self._direct[origin] + self.lengths[:, goal]
            ways[passed] = math.inf  # equal poses would otherwise lead round in a circle
            origin = int(ways.argmin())
            passed.append(origin)
            inside.append(tuple(self._poses[origin].tolist()))
        return tuple(inside)
