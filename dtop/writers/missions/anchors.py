"""The places along a track that its targets give a waypoint, which nothing may move."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from dtop.base.arrays import Floats
from dtop.flight_profile import FlightProfile
from dtop.plan.sortie import Sortie, Stretch
from dtop.plan.visits import Visit, visits_along
from dtop.writers.missions.autopilots import TRACKING_ERROR
from dtop.writers.missions.camera import camera_runs

SAME_POINT = 1  # metres; the direction of a shorter leg is left to rounding
SHARED_BY_DISCS = 3  # metres, within which a disc takes another's waypoint even if that is outside
NEARBY = 4  # seconds before and after its visit, in which a disc is looked for
NEARBY_SAMPLES = 41  # of the track over that time; fewer may miss its deepest point


@dataclass
class Anchor:
    """What a waypoint that may not move is there for. `Waypoint` has the same fields."""

    is_target: bool = False  # it must be passed, and not only approached
    begins_lead_in: bool = False
    has_photo: bool = False
    camera: bool | None = None  # True starts the photos along a line, and False stops them


def find_anchors(sortie: Sortie, profile: FlightProfile, arc_step: float) -> dict[float, Anchor]:
    """Return the anchors by their distance along the track, whose two ends are among them.

    `arc_step` is the angle between the waypoints of a turn.

    Points, loiters, lead-ins, the ends of lines and of level passes, and the switches of the camera
    each get one. The joint between two pieces of one line gets none. Nor does a disc, if it needs
    no photo and the track cannot miss it. Otherwise it shares one that is close by, if it can.
    """
    anchors, passing = {0.0: Anchor(), float(sortie.track.distances[-1]): Anchor()}, []
    for visit in visits_along(sortie):
        if visit.kind.is_collected_in_passing and not visit.service_seconds:
            passing.append(_PassingVisit(sortie, visit))
        elif visit.service_seconds or not visit.kind.has_track:
            anchor = anchors.setdefault(visit.stretch.exit, Anchor())
            anchor.is_target = True
            anchor.has_photo |= profile.camera and not visit.kind.has_track
    lines, last_exit = sortie.lines.values(), -math.inf
    for level_pass in sortie.level_passes.values():
        photo = _anchor_at(anchors, level_pass.entry)
        photo.is_target = photo.has_photo = _anchor_at(anchors, level_pass.exit).is_target = True
    for end in _line_ends(lines):
        _anchor_at(anchors, end).is_target = True
    for stretch in sortie.stretches.values():
        if stretch.lead_in > last_exit:
            _anchor_at(anchors, stretch.lead_in).begins_lead_in = True
        last_exit = stretch.exit
    for start, stop in camera_runs(sortie, profile):
        switch = _anchor_at(anchors, start)
        switch.camera = switch.is_target = True
        _anchor_at(anchors, stop).camera = False
    for disc in passing:
        is_on_a_line = any(line.entry <= disc.arrival <= line.exit for line in lines)
        if profile.camera or not (is_on_a_line or disc.is_crossed_deeply(arc_step)):
            shared = disc.shared_anchor(anchors)
            anchor = shared or _anchor_at(anchors, disc.arrival, SHARED_BY_DISCS)
            anchor.is_target = True
            anchor.has_photo |= profile.camera
    return anchors


def _line_ends(lines: Iterable[Stretch]) -> list[float]:
    """Return the distances at which lines begin and end, but for where one continues another."""
    ends: list[float] = []
    for line in lines:
        if ends and line.entry < ends[-1] + SAME_POINT:
            ends[-1] = line.exit
        else:
            ends += line.entry, line.exit
    return ends


def _anchor_at(anchors: dict[float, Anchor], distance: float, within: float = SAME_POINT) -> Anchor:
    """Return the anchor nearest to this distance, or add one there if none is `within` of it."""
    nearest = min(anchors, key=lambda known: abs(known - distance))
    return anchors.setdefault(nearest if abs(nearest - distance) < within else distance, Anchor())


class _PassingVisit:
    """A visit that is collected in passing, and so may not need a waypoint to itself."""

    def __init__(self, sortie: Sortie, visit: Visit) -> None:
        self._sortie, self._target, self.arrival = sortie, visit.target, visit.stretch.exit

    def is_crossed_deeply(self, arc_step: float) -> bool:
        """Return whether the track goes so deep that neither a chord nor straying can miss."""
        aircraft, track = self._sortie.aircraft, self._sortie.track
        offsets = NEARBY * aircraft.cruise_speed * np.linspace(-1, 1, NEARBY_SAMPLES)
        depth = self._depths((self.arrival + offsets).clip(0, track.distances[-1])).max()
        # A straight leg cuts inside its arc by this much.
        sag = aircraft.turn_radius * (1 - math.cos(arc_step / 2))
        return bool(depth > sag + TRACKING_ERROR * aircraft.cruise_speed)

    def shared_anchor(self, anchors: dict[float, Anchor]) -> Anchor | None:
        """Return an anchor close by that must be passed anyway and is within the radius, if any."""
        reach = NEARBY * self._sortie.aircraft.cruise_speed
        exact = (distance for distance, anchor in anchors.items() if anchor.is_target)
        near = sorted(distance for distance in exact if abs(distance - self.arrival) < reach)
        if not near:
            return None
        depths = self._depths(np.array(near))
        return anchors[near[depths.argmax()]] if depths.max() >= 0 else None

    def _depths(self, distances: Floats) -> Floats:
        """Return how far within the target's radius the track is, at these distances along it."""
        scene = self._sortie.scene
        offsets = self._sortie.track.at(distances)[:, :2] - scene.points[self._target]
        return np.asarray(scene.shapes.radii[self._target] - np.hypot(*offsets.T))
