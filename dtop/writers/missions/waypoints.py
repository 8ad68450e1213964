"""Waypoints for a curved track. Autopilots fly straight from one to the next."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np

from dtop.base.arrays import Floats
from dtop.model.sortie import Sortie
from dtop.scene.loiters import Loiter
from dtop.scene.track import Track
from dtop.writers.missions.corridor import Corridor

if TYPE_CHECKING:
    from dtop.scene.zones import Zones

# The first chord cuts inside its arc by 3.4% of the radius. The others are for a long mission.
ARC_STEPS = tuple(map(math.radians, (30, 45, 60, 90, 120)))
LEAST_SPACING = 0.25  # of such a step's length
MOST_HALVINGS = 40
MARGINS_KEPT = 0.5  # of the track's, beyond the clearance
ON_TARGET = 1  # metres; ArduPlane takes 0 for its default
LOOK_AHEAD = 4  # seconds; this far from a turn's waypoint, the next one should lead
LATE_CLIMB = 60  # metres past its planned end; a climb that is longer still has to turn back
WAY_OUT = math.radians(45)  # before its target, where ArduPlane leaves a loiter
WIDEST_ACCEPTANCE = 255  # metres; ArduPlane keeps it in a byte


class Waypoint(NamedTuple):
    point: complex
    radius: int  # metres within which it counts as reached
    distance: float  # along the track
    is_target: bool = False
    is_fixed: bool = False
    least_radius: int = 0
    is_way_out: bool = False  # it only gives a direction, and is not flown to


Step: TypeAlias = Waypoint | Loiter


def steps_for(sortie: Sortie, corridor: Corridor | None, arc_step: float) -> list[Step]:
    track, speed, loiters = sortie.track, sortie.aircraft.cruise_speed, sortie.loiters
    arrivals = track.distances[sortie.visits]
    distances = _distances(track, arrivals.tolist(), sortie.scene.zones, corridor, arc_step)
    radius = whole_radius(LOOK_AHEAD * speed)
    steps: list[Step] = []
    for distance, (x, y, _) in zip(distances.tolist(), track.at(distances).tolist(), strict=True):
        if len(here := np.flatnonzero(arrivals == distance)):
            steps.append(Waypoint(complex(x, y), ON_TARGET, distance, True, True))
            steps += [loiters[visit] for visit in here.tolist() if visit in loiters]
        elif distance:
            steps.append(
                Waypoint(complex(x, y), radius, distance, is_fixed=distance == distances[-1])
            )
        else:
            steps.append(
                Waypoint(complex(x, y), max(radius, LATE_CLIMB), 0, False, True, LATE_CLIMB)
            )
    return steps


def with_ardupilots_loiters(steps: Sequence[Step], speed: float, vtol: bool) -> list[Step]:
    """ArduPlane leaves a loiter when it points at the next waypoint, so one leads it to the end."""
    led: list[Step] = []
    for step in steps:
        if isinstance(step, Waypoint):
            led.append(target := step)
            continue
        led.append(step.allowing_for_skid(speed, vtol))
        ahead = 1j * step.side * (target.point - complex(*step.centre))
        again = Waypoint(
            target.point, whole_radius(LOOK_AHEAD * speed), target.distance, is_fixed=True
        )
        corner = target.point - ahead * math.tan(WAY_OUT / 2)
        led += [again._replace(point=corner, is_way_out=True), again]
    return led


def whole_radius(metres: float) -> int:
    return min(max(round(metres), ON_TARGET), WIDEST_ACCEPTANCE)


def _distances(
    track: Track,
    fixed: Sequence[float],
    zones: "Zones | None",
    corridor: Corridor | None,
    arc_step: float,
) -> Floats:
    """How far along the track each waypoint is. Its ends and the `fixed` ones are all there."""
    share = LEAST_SPACING if arc_step == ARC_STEPS[0] else 1 - LEAST_SPACING
    spacing = max(share * arc_step * track.flyer.radius, 0.01)
    kept = np.unique([0, *fixed, track.distances[-1]])
    previous, chosen = -math.inf, kept.tolist()
    for mark in track.marks(arc_step).tolist():
        if min(np.abs(kept - mark).min(), mark - previous) >= spacing:
            chosen.append(previous := mark)
    distances = np.sort(chosen)
    for _ in range(MOST_HALVINGS if zones or corridor else 0):
        points = track.at(distances)[:, :2]
        cuts = _cuts_for_zones(zones, distances, points) if zones else []
        if corridor:
            legs = zip(pairwise(distances), pairwise(points @ (1, 1j)), strict=True)
            cuts += filter(None, (corridor.cut(*span, *ends) for span, ends in legs))
        if not cuts:
            break
        distances = np.union1d(distances, cuts)
    return distances


def _cuts_for_zones(zones: "Zones", distances: Floats, points: Floats) -> list[float]:
    chords = np.stack([points[:-1], points[1:]], axis=1)
    # No halving mends a chord whose ends are too near already.
    ends_clear = ~zones.covers(points, (MARGINS_KEPT - 1) * zones.margin)
    cutting = zones.comes_within(chords, zones.clearance + MARGINS_KEPT * zones.margin)
    return list(((distances[:-1] + distances[1:]) / 2)[cutting & ends_clear[:-1] & ends_clear[1:]])
