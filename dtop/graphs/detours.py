"""The shortest ways between poses that stay out of the keep-out zones.

A way joins two *ends*: poses of stops or of depots. It may pass *helper* poses, which lie round the
corners of the zones, and *spare* poses, which lie at targets that have no score and so are no
stops.
"""

import math
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from dtop.aircraft.aircraft import Aircraft
from dtop.base.arrays import Floats
from dtop.graphs._all_pairs import shortest_chains
from dtop.graphs._passages import Passages
from dtop.graphs.clear_legs import ClearLegs
from dtop.graphs.closure import nodes_between
from dtop.graphs.tuning import FEW_SPARE, HELPER_OFFSET
from dtop.route import Detour

if TYPE_CHECKING:
    from dtop.world.zones import Zones


def helper_poses(aircraft: Aircraft, zones: "Zones", budget: float) -> Floats:
    """Return rows of (x, y, heading) just outside the zones' corners, for detours to pass.

    Each corner within range has a pose for each direction round it, or only one if the aircraft
    turns on the spot.
    """
    reach = budget * (1 + aircraft.wind_share)
    corners = zones.corners(HELPER_OFFSET * aircraft.turn_radius, np.array(aircraft.start), reach)
    points = corners[:, :2]
    corners = corners[aircraft.outward(points) + aircraft.homeward(points) <= budget]
    if aircraft.turn_radius:
        corners = np.vstack([corners, corners + np.array([0, 0, math.pi])])
    return np.column_stack([corners[:, :2], aircraft.nose(corners[:, 2])])


class Detours:
    """The shortest chains of clear legs between all pairs of some poses.

    `lengths` is their table, and is infinite where there is no way. A chain may pass through any of
    the poses, so the table obeys the triangle inequality.
    """

    def __init__(self, legs: ClearLegs, poses: Floats) -> None:
        legs.limits.charge(2 * 8 * len(poses) ** 2)
        self._legs, self._poses = legs, poses
        self._direct, floors = legs.between(poses, poses)
        self._blocked = self._direct > floors  # It also holds if a leg just fails to snap.
        self.lengths = shortest_chains(self._direct, self._blocked, floors, legs.limits)

    def helpful(self, spare: Floats, ends: int) -> Floats:
        """Return the spare poses that would shorten a way between two of the first `ends` poses."""
        legs, poses = self._legs, self._poses
        # A leg at its floor cannot be beaten, and a way that fits no route need not be.
        # An entry of 0 tells the search to skip that pair.
        to_beat = np.where(self._blocked, np.minimum(self.lengths, legs.longest(poses, poses)), 0)
        to_beat[:, ends:] = 0
        into, (lengths, floors) = legs.between(poses, spare), legs.between(spare, poses)
        out_of = lengths.T.copy(), floors.T.copy()
        passages = Passages(legs, spare, self.lengths, into, out_of)
        legs.share(partial(passages.search, to_beat, iter(range(ends))))
        return spare[passages.used]

    def between(self, origin: int, goal: int) -> Detour:
        """Return the poses that the shortest way passes between its ends. A way must exist."""
        inside = nodes_between(self._direct, self.lengths, origin, goal)
        return tuple(tuple(self._poses[node].tolist()) for node in inside)


def shortest_ways(legs: ClearLegs, ends: Floats, helpers: Floats, spare: Floats) -> Detours:
    """Return a table of detours that has the shortest way between every two `ends`.

    The ends are its first poses. If the spare poses are many, only those that shorten some way are
    taken in.
    """
    if len(spare) > FEW_SPARE * (len(ends) + len(helpers)):
        unaided = Detours(legs, np.vstack([ends, helpers]))
        spare = unaided.helpful(spare, len(ends))
        if not len(spare):
            return unaided
    return Detours(legs, np.vstack([ends, spare, helpers]))
