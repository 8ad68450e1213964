"""Waypoints for a curved track. Autopilots fly straight from one to the next."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np

from dtop.aircraft.flight_model import ARDUPLANE
from dtop.aircraft.loiters import Loiter
from dtop.base.arrays import Flags, Floats
from dtop.flight_profile import FlightProfile
from dtop.plan.sortie import Sortie
from dtop.writers.missions import tuning
from dtop.writers.missions.anchors import SAME_POINT, Anchor, find_anchors
from dtop.writers.missions.leg_check import LegCheck

if TYPE_CHECKING:
    from dtop.world.zones import Zones

MOST_SPLITS = 40  # rounds in which legs are split; a leg that no split mends must not loop for ever
TIGHTEST_ACCEPTANCE = 1  # metres; ArduPlane takes 0 for its default


class Waypoint(NamedTuple):
    """A point that a mission flies to, with what is done there and what steering may change."""

    point: complex  # in the plane
    radius: int  # metres within which it counts as reached
    distance: float  # metres along the track
    is_target: bool = False  # it must be passed, and not only approached
    is_fixed: bool = False  # steering may neither move nor drop it
    least_radius: int = 0  # metres, under which steering may not set the radius
    is_way_out: bool = False  # it only gives the direction out of a loiter, and is not flown to
    is_along_line: bool = False  # the leg to it is part of a line or of a lead-in
    begins_lead_in: bool = False
    has_photo: bool = False
    camera: bool | None = None  # True starts the photos along a line, and False stops them


Step: TypeAlias = Waypoint | Loiter


def place_steps(
    sortie: Sortie, profile: FlightProfile, check: LegCheck | None, arc_step: float
) -> list[Step]:
    """Return waypoints on the sortie's track, each followed by any loiter that begins there.

    `arc_step` is the angle between the waypoints of a turn, in radians.

    `check` is None unless the plan has terrain or a separation to keep.
    """
    track, anchors = sortie.track, find_anchors(sortie, profile, arc_step)
    distances = _waypoint_distances(sortie, list(anchors), check, arc_step)
    arrivals, loiters = track.distances[sortie.visits], sortie.loiters
    usual_radius = acceptance_radius(tuning.LOOK_AHEAD * sortie.aircraft.cruise_speed)
    points = (track.at(distances)[:, :2] @ (1, 1j)).tolist()
    along_lines = _are_along_lines(sortie, distances).tolist()
    steps: list[Step] = []
    for distance, point, is_along_line in zip(distances.tolist(), points, along_lines, strict=True):
        anchor = anchors.get(distance, Anchor())
        least_radius = tuning.LATE_CLIMB if distance == 0 and not anchor.is_target else 0
        is_exact = anchor.is_target or (anchor.begins_lead_in and distance > 0)
        radius = TIGHTEST_ACCEPTANCE if is_exact else max(usual_radius, least_radius)
        is_fixed = is_along_line or distance in anchors
        waypoint = Waypoint(point, radius, distance, least_radius=least_radius, **vars(anchor))
        steps.append(waypoint._replace(is_fixed=is_fixed, is_along_line=is_along_line))
        steps += [loiter for visit, loiter in loiters.items() if arrivals[visit] == distance]
    return steps


def adapt_loiters_to_arduplane(steps: Sequence[Step], speed: float, vtol: bool) -> list[Step]:
    """Return the steps with each loiter's skid set, and two waypoints that lead out of it.

    ArduPlane leaves a loiter when it points at the next waypoint. So the first lies where the
    tangent at which it should leave meets that at the target, and the second is the target again.
    """
    adapted: list[Step] = []
    radius = acceptance_radius(tuning.LOOK_AHEAD * speed)
    for step in steps:
        if isinstance(step, Waypoint):
            adapted.append(target := step)
            continue
        tangent = 1j * step.side * (target.point - complex(*step.centre))
        corner = target.point - tangent * math.tan(tuning.WAY_OUT / 2)
        target_again = Waypoint(target.point, radius, target.distance, is_fixed=True)
        way_out = target_again._replace(point=corner, is_way_out=True)
        adapted += [step.allowing_for_skid(speed, vtol, ARDUPLANE), way_out, target_again]
    return adapted


def acceptance_radius(metres: float) -> int:
    """Return the nearest acceptance radius that ArduPlane can store."""
    return min(max(round(metres), TIGHTEST_ACCEPTANCE), tuning.WIDEST_ACCEPTANCE)


def _are_along_lines(sortie: Sortie, distances: Floats) -> Flags:
    """Return which track distances are past the start of a lead-in, and not past its line's end."""
    begins, _, ends = np.reshape(list(sortie.lines.values()), (-1, 3)).T + SAME_POINT
    return np.asarray(((begins <= distances[:, None]) & (distances[:, None] < ends)).any(axis=1))


def _waypoint_distances(
    sortie: Sortie, fixed: Sequence[float], check: LegCheck | None, arc_step: float
) -> Floats:
    """Return how far along the track each waypoint is, in order.

    All the `fixed` distances are among them. Turn points are added where they crowd no other, and
    then legs are split until they keep clear of the zones and pass the check.
    """
    track, zones = sortie.track, sortie.scene.zones
    is_thinned = arc_step != tuning.ARC_STEPS[0]
    step_share = 1 - tuning.LEAST_STEP_SHARE if is_thinned else tuning.LEAST_STEP_SHARE
    # A wider arc step is meant to save items, so it keeps them further apart. With no turn radius,
    # the spacing is a centimetre.
    spacing = max(step_share * arc_step * track.flyer.radius, 0.01)
    anchored, marks = np.unique(fixed), track.marks(arc_step)
    previous, chosen = -math.inf, anchored.tolist()
    for mark in marks[~_are_along_lines(sortie, marks)].tolist():
        if min(np.abs(anchored - mark).min(), mark - previous) >= spacing:
            chosen.append(previous := mark)
    distances = np.sort(chosen)
    for _ in range(MOST_SPLITS):
        points = track.at(distances)[:, :2]
        splits = _splits_near_zones(zones, distances, points) if zones else []
        if check:
            legs = zip(pairwise(distances), pairwise(points @ (1, 1j)), strict=True)
            splits += filter(None, (check.split_at(*span, *ends) for span, ends in legs))
        if not splits:
            break
        distances = np.union1d(distances, splits)
    return distances


def _splits_near_zones(zones: "Zones", distances: Floats, points: Floats) -> list[float]:
    """Return the track distance halfway along each straight leg that comes too near a zone."""
    legs = np.stack([points[:-1], points[1:]], axis=1)
    # No halving mends a leg whose ends are too near already.
    is_clear = ~zones.covers(points, (tuning.MARGINS_KEPT - 1) * zones.margin)
    too_near = zones.comes_within(legs, zones.clearance + tuning.MARGINS_KEPT * zones.margin)
    return list(((distances[:-1] + distances[1:]) / 2)[too_near & is_clear[:-1] & is_clear[1:]])
