"""Waypoints for a curved track. Autopilots fly straight from one to the next."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from dtop.aircraft.autopilots import flown_model
from dtop.aircraft.loiters import Loiter
from dtop.base.arrays import Flags, Floats
from dtop.flight_profile import FlightProfile, settings_of
from dtop.plan.sortie import Sortie
from dtop.writers.missions import tuning
from dtop.writers.missions.anchors import SAME_POINT, Anchor, find_anchors
from dtop.writers.missions.bends import Bends
from dtop.writers.missions.leg_check import LegCheck
from dtop.writers.missions.places import Place, sound_places
from dtop.writers.missions.px4_photos import delayed_for_px4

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
    is_along_line: bool = False  # the leg to it is part of a line, a level pass or a lead-in
    may_bend: bool = False  # it is in a bend of a line, where steering may move it a little
    off_line: float = 0  # metres between a line and the leg to it, as they were before steering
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
    anchors = find_anchors(sortie, profile, arc_step)
    on_track = _with_turn_points(sortie, list(anchors), arc_step)
    places = sound_places(sortie, on_track, check, arc_step, tuning.LINE_SLACKS[arc_step])
    return steps_at(sortie, profile, check, places, anchors)


def steps_at(
    sortie: Sortie,
    profile: FlightProfile,
    check: LegCheck | None,
    places: Sequence[Place],
    anchors: Mapping[float, Anchor],
) -> list[Step]:
    """Return a waypoint at each place, followed by any loiter that begins there."""
    if profile.autopilot == "px4":
        places = delayed_for_px4(sortie, check, places, settings_of(profile)["NAV_ACC_RAD"])
    arrivals, loiters = sortie.track.distances[sortie.visits], sortie.loiters
    distances, points, _ = map(np.array, zip(*places, strict=True))
    along_lines = _are_along_lines(sortie, distances).tolist()
    offsets = Bends(sortie).offsets(distances, points).tolist()
    steps: list[Step] = []
    for place, is_along_line, offset in zip(places, along_lines, offsets, strict=True):
        distance, point, is_in_bend = place
        anchor = anchors.get(distance, Anchor())
        least_radius = tuning.LATE_CLIMB if distance == 0 and not anchor.is_target else 0
        look_ahead = tuning.CORNER_LOOK_AHEAD if is_in_bend else tuning.LOOK_AHEAD
        radius = max(acceptance_radius(look_ahead * sortie.aircraft.cruise_speed), least_radius)
        if anchor.is_target or (anchor.begins_lead_in and distance > 0):
            radius = TIGHTEST_ACCEPTANCE
        waypoint = Waypoint(
            point,
            radius,
            distance,
            is_fixed=is_along_line or is_in_bend or distance in anchors,
            least_radius=least_radius,
            is_along_line=is_along_line,
            may_bend=is_in_bend,
            off_line=offset,
            **vars(anchor),
        )
        steps += [waypoint, *(loiters[visit] for visit in loiters if arrivals[visit] == distance)]
    return steps


def adapt_loiters_to_arduplane(
    steps: Sequence[Step], speed: float, profile: FlightProfile
) -> list[Step]:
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
        loiter = step.allowing_for_skid(speed, profile.vtol, flown_model(profile))
        adapted += [loiter, way_out, target_again]
    return adapted


def acceptance_radius(metres: float) -> int:
    """Return the nearest acceptance radius that ArduPlane can store."""
    return min(max(round(metres), TIGHTEST_ACCEPTANCE), tuning.WIDEST_ACCEPTANCE)


def _are_along_lines(sortie: Sortie, distances: Floats) -> Flags:
    """Return which track distances are past the start of a lead-in, and not past its pass's end."""
    begins, _, ends = np.reshape(list(sortie.stretches.values()), (-1, 3)).T + SAME_POINT
    return np.asarray(((begins <= distances[:, None]) & (distances[:, None] < ends)).any(axis=1))


def _with_turn_points(sortie: Sortie, fixed: Sequence[float], arc_step: float) -> Floats:
    """Return the `fixed` track distances in order, with turn points where they crowd no other."""
    track = sortie.track
    is_thinned = arc_step in tuning.ARC_STEPS[1:]
    step_share = 1 - tuning.LEAST_STEP_SHARE if is_thinned else tuning.LEAST_STEP_SHARE
    # A wider arc step is meant to save items, so it keeps them further apart. With no turn radius,
    # the spacing is a centimetre.
    spacing = max(step_share * arc_step * track.flyer.radius, 0.01)
    anchored, marks = np.unique(fixed), track.marks(arc_step)
    previous, chosen = -math.inf, anchored.tolist()
    for mark in marks[~_are_along_lines(sortie, marks)].tolist():
        if min(np.abs(anchored - mark).min(), mark - previous) >= spacing:
            chosen.append(previous := mark)
    return np.sort(chosen)
