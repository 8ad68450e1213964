"""Tells which passes near zones a route can get to, and get away from.

Among zones a route is a chain of shortest legs, which may pass the poses of other targets and poses
round the zones' corners. So room for a turn is not enough: some such leg must make use of it.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from dtop.aircraft.aircraft import Aircraft
from dtop.base.arrays import Flags, Floats

if TYPE_CHECKING:
    from dtop.world.zones import Zones

CORNER_OFFSET = 0.05  # turn radii from a zone's corner to the poses that detours pass
OPEN_AIR = 4  # turn radii, in a calm; a pose with no zone so near can turn whichever way it likes
START_HEADINGS = 8
# Legs that are tried from a pose to a set of others. More miss fewer ways, and take longer.
MOST_TRIED = 48
BATCH = 6  # of those legs, that are judged at once
CHORDS = 24  # that stand for each turn of a leg


class Connections:
    """The legs of a fleet's tightest-turning aircraft among the zones."""

    def __init__(self, fleet: Sequence[Aircraft], zones: "Zones") -> None:
        self.aircraft = min(fleet, key=lambda aircraft: aircraft.turn_radius)
        self._fleet, self._zones, self._flyer = fleet, zones, self.aircraft.flyer

    def are_in_open_air(self, points: Floats) -> Flags:
        """Return which points are too far from the zones for those to hinder a turn."""
        room = OPEN_AIR * self.aircraft.turn_radius * (1 + self.aircraft.wind_share)
        return ~self._zones.covers(points, room)

    def connected(self, poses: Floats, *, is_leaving: bool) -> Flags:
        """Return which poses have a chain of clear legs to open air, or else one from it.

        A chain may pass the other poses. The starts and the zones' corners count as open air.
        """
        is_connected = self.are_in_open_air(poses[:, :2])
        if is_connected.all():
            return is_connected
        frontier = np.vstack([self._hubs, poses[is_connected]])
        while len(frontier):
            waiting = np.flatnonzero(~is_connected).tolist()
            joined = [i for i in waiting if self._has_leg(poses[i], frontier, is_leaving)]
            is_connected[joined], frontier = True, poses[joined]
        return is_connected

    @cached_property
    def _hubs(self) -> Floats:
        """Return the poses at the starts and round the corners, which any route may pass."""
        aircraft = self.aircraft
        starts = np.unique([other.start for other in self._fleet], axis=0)
        headings = np.linspace(0, math.tau, START_HEADINGS, endpoint=False)
        at_starts = np.array([(*start, heading) for start in starts for heading in headings])
        offset, reach = CORNER_OFFSET * aircraft.turn_radius, aircraft.budget
        corners = self._zones.corners(offset, np.array(aircraft.start), reach)
        corners = np.vstack([corners, corners + np.array([0, 0, math.pi])])
        corners[:, 2] = aircraft.nose(corners[:, 2])
        return np.vstack([at_starts, corners])

    def _has_leg(self, pose: Floats, others: Floats, is_leaving: bool) -> bool:
        """Return whether a leg from the pose to one of the others is clear, or else one to it."""
        by_distance = np.argsort(np.hypot(*(others[:, :2] - pose[:2]).T), kind="stable")
        ranks = np.unique(np.linspace(0, len(others) - 1, MOST_TRIED).round().astype(int))
        batches = math.ceil(len(ranks) / BATCH)
        for first in range(batches):  # Each batch has near poses and far ones.
            tried = others[by_distance[ranks[first::batches]]]
            legs = [self._track(*((pose, o) if is_leaving else (o, pose))) for o in tried]
            if not self._zones.comes_within(np.array(legs), self._zones.distance).all():
                return True
        return False

    def _track(self, start: Floats, goal: Floats) -> Floats:
        """Return (x, y) rows along the leg between two poses."""
        ends = np.cumsum([0, *(length for _, length in self._flyer.pieces(start, goal))])
        distances = np.interp(np.arange(3 * CHORDS + 1) / CHORDS, np.arange(4), ends)
        return self._flyer.sample(start, goal, distances)[:, :2]
