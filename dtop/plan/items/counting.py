"""The sparse mission of a route, and the count of its items."""

import math
from typing import NamedTuple

import numpy as np

from dtop.base.arrays import Floats
from dtop.flight_profile import FlightProfile
from dtop.plan.items.duties import Duties
from dtop.plan.items.least import (
    LOITER_ITEMS,
    fixed_items,
    item_limit,
    least_items,
    terminal_items,
)
from dtop.plan.items.sparse_legs import sparse_distances, turns_of
from dtop.plan.sortie import Sortie, planned_sortie
from dtop.problem import Problem
from dtop.route import Route

SPEED_BAND = 100  # metres of height; over it, the thinning air changes the true speed by 0.5%
LAPS_PER_ITEM = 255  # that ArduPlane can count


class SparseMission(NamedTuple):
    """The fewest waypoints that fly a sortie."""

    distances: Floats  # of the waypoints along the track, in order
    duties: Duties  # of some of those


def sparse_mission(sortie: Sortie, profile: FlightProfile) -> SparseMission:
    """Return the waypoints of the sortie's sparse mission, for this profile's autopilot."""
    turns = turns_of(sortie.track)
    duties = Duties(sortie, profile, turns)
    holds_heights = bool(sortie.scene.ground or profile.separation)
    needed = list(duties.by_distance)
    return SparseMission(
        sparse_distances(sortie, needed, turns, holds_heights=holds_heights), duties
    )


def items_of(problem: Problem, route: Route) -> int:
    """Return the items that count against the limit: the sparse mission's, or the least if more.

    The problem must have a flight.
    """
    sortie, profile = planned_sortie(problem, route), problem.flight
    assert profile is not None
    distances, duties = sparse_mission(sortie, profile)
    count = terminal_items(sortie.aircraft, profile) + len(distances)
    for duty in duties.by_distance.values():
        count += duty.has_photo + (duty.photo_spacing is not None)
    for length in sortie.aircraft.service(sortie.stays[sortie.stays > 0]).tolist():
        count += _loiter_items(math.floor(length / sortie.aircraft.least_loiter), profile)
    if sortie.aircraft.speed:
        count += _speed_changes(sortie.heights.values)
    least = fixed_items(sortie.aircraft, profile) + least_items(problem).of(route.targets)
    return int(max(count, least))


def item_share(problem: Problem, route: Route) -> float:
    """Return the route's items as a share of the limit. Without a flight, there is no limit."""
    return items_of(problem, route) / item_limit(problem.flight) if problem.flight else 0.0


def _loiter_items(laps: int, profile: FlightProfile) -> int:
    """Return the items of one loiter. ArduPlane is given one lap fewer than it flies."""
    further = max(laps - 2, 0) // LAPS_PER_ITEM if profile.autopilot == "ardupilot" else 0
    return LOITER_ITEMS[profile.autopilot] + further


def _speed_changes(heights: Floats) -> int:
    """Return the most times that the speed is set anew, wherever the waypoints are put."""
    changes, lowest, highest = 0, math.inf, -math.inf
    band = SPEED_BAND - 2 * np.abs(np.diff(heights)).max(initial=0)  # They may be between samples.
    for height in heights.tolist() if np.ptp(heights) > SPEED_BAND else ():
        lowest, highest = min(lowest, height), max(highest, height)
        if highest - lowest >= band:
            changes, lowest, highest = changes + 1, height, height
    return changes
