"""The limit on a mission's items, and the items that a route has whichever way it turns.

No route counts fewer than these, by the definition in `counting`. So a bound may rest on them even
where two waypoints happen to fall together.
"""

from collections.abc import Sequence
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from dtop.aircraft.aircraft import Aircraft
from dtop.base.arrays import Flags
from dtop.flight_profile import FlightProfile, low_altitude
from dtop.problem import Problem, scene_of
from dtop.scene.scene import Scene

STORED_ITEMS = {"px4": 500, "ardupilot": 654}  # ArduPlane stores home too, which is not counted.
# A line has its lead-in, its entry, its exit and two switches. PX4 stops its camera further on.
LINE_ITEMS = {"px4": 6, "ardupilot": 5}
LEVEL_PASS_ITEMS = 4  # the point, its photo, and both ends of the straight
LOITER_ITEMS = {"px4": 1, "ardupilot": 3}  # Two waypoints lead ArduPlane out of its circle.


class LeastItems(NamedTuple):
    """The least items of a problem's targets, for any of its aircraft."""

    alone: NDArray[np.int_]  # by target: on a route that has no other
    among_others: NDArray[np.int_]  # by target: what it adds to any route

    def of(self, targets: Sequence[int]) -> int:
        """Return the least items of these targets on one route, without those of its ends."""
        visited = list(targets)
        return int(max(self.among_others[visited].sum(), self.alone[visited].max(initial=0)))


_known: WeakKeyDictionary[Scene, LeastItems] = WeakKeyDictionary()


def item_limit(profile: FlightProfile) -> int:
    """Return the most items that one mission may have."""
    return profile.max_items or STORED_ITEMS[profile.autopilot]


def takes_photos(profile: FlightProfile) -> bool:
    """Return whether a mission takes a photo at each point and each disc."""
    return profile.camera or profile.wings_level is not None


def terminal_items(aircraft: Aircraft, profile: FlightProfile) -> int:
    """Return the items before the first waypoint and after the last, and the first speed."""
    count = 1 + bool(aircraft.speed)
    if approach := aircraft.approach:
        descends_first = approach.top > approach.stages[0].height + low_altitude(profile)
        count += 1 + descends_first + (profile.autopilot == "px4")  # PX4 marks the landing's start.
    return count


def fixed_items(aircraft: Aircraft, profile: FlightProfile) -> int:
    """Return the `terminal_items`, with the waypoints at the route's start and at any end."""
    return terminal_items(aircraft, profile) + 1 + (aircraft.end is not None)


def room_for_targets(problem: Problem) -> int:
    """Return the most items that a mission of any aircraft has left after its `fixed_items`."""
    assert problem.flight is not None
    fleet = scene_of(problem).fleet
    return item_limit(problem.flight) - min(fixed_items(each, problem.flight) for each in fleet)


def overfull_alone(problem: Problem) -> Flags:
    """Return which targets pass the limit on any route. Without a flight, none does."""
    if problem.flight is None:
        return np.zeros(len(problem.targets), bool)
    return np.asarray(least_items(problem).alone > room_for_targets(problem))


def limit_enters_bounds(problem: Problem) -> bool:
    """Return whether the least items alone keep some targets from sharing a flight."""
    if problem.flight is None:
        return False
    targets = np.flatnonzero(scene_of(problem).open_to_visit).tolist()
    return least_items(problem).of(targets) > room_for_targets(problem)


def least_items(problem: Problem) -> LeastItems:
    """Return the least items of each target. The problem must have a flight."""
    scene, profile = scene_of(problem), problem.flight
    assert profile is not None
    if scene not in _known:
        _known[scene] = _least_items(scene, profile)
    return _known[scene]


def _least_items(scene: Scene, profile: FlightProfile) -> LeastItems:
    shapes, have_stays, has_photos = scene.shapes, scene.service_times > 0, takes_photos(profile)
    are_passed = shapes.collected_in_passing & ~have_stays
    # Neighbours may share these items, or make them needless.
    sharable = np.full(len(have_stays), 1 + has_photos)
    sharable[are_passed & (not has_photos)] = 0
    sharable[shapes.have_tracks] = LEVEL_PASS_ITEMS
    sharable[shapes.are_lines] = LINE_ITEMS[profile.autopilot]
    certain = LOITER_ITEMS[profile.autopilot] * have_stays
    certain[shapes.bent] += np.array([len(shapes.vertices(line)) - 2 for line in shapes.bent], int)
    may_share = _may_follow_on(scene) | _may_share_a_place(scene, are_passed & has_photos)
    return LeastItems(certain + sharable, certain + sharable * ~may_share)


def _may_follow_on(scene: Scene) -> Flags:
    """Return which lines follow straight on from another."""
    may_follow = np.zeros(len(scene.points), bool)
    if scene.shapes.any_has_track:
        for aircraft, _ in scene.vehicle_types:
            passes = scene.shapes.passes(aircraft)
            pairs = passes.straight_ons(aircraft, np.ones(len(passes.owner), bool))
            may_follow[passes.owner[[head for _, head in pairs]]] = True
    return may_follow


def _may_share_a_place(scene: Scene, are_photographed_discs: Flags) -> Flags:
    """Return which targets repeat an earlier point, or are such discs with another one in reach."""
    points, radii = scene.points, scene.shapes.radii
    may_share = ~scene.shapes.are_lines
    dots = np.flatnonzero(may_share)
    may_share[dots[np.unique(points[dots], axis=0, return_index=True)[1]]] = False
    if are_photographed_discs.any():
        from scipy.spatial import KDTree

        nearest = np.ravel(KDTree(points).query(points, k=[2])[0])
        may_share |= are_photographed_discs & (nearest <= radii + radii.max())
    return may_share
