"""Moves the waypoints of level passes on, so that PX4 takes each photo over its point.

PX4 takes a waypoint as reached before it gets there, whatever the item's radius. It would take the
photo that early, and begin the next turn that early too.
"""

from collections.abc import Sequence

import numpy as np

from dtop.aircraft.autopilots import flown_model
from dtop.aircraft.px4 import PX4Model
from dtop.flight_profile import FlightProfile, settings_of
from dtop.plan.sortie import Sortie
from dtop.writers.missions import tuning
from dtop.writers.missions.leg_check import LegCheck
from dtop.writers.missions.places import Place, splits_of
from dtop.writers.missions.plane import as_rows

LEAST_LEG = 3  # metres that are left to the next waypoint, so that the leg keeps its direction


def earliest_switch(sortie: Sortie, profile: FlightProfile) -> float:
    """Return the most metres before a target at which any PX4 takes it as reached, in a calm.

    For ArduPlane it is 0.
    """
    if not isinstance(model := flown_model(profile), PX4Model):
        return 0
    return max(model.switch_seconds * sortie.aircraft.cruise_speed, model.settings["NAV_ACC_RAD"])


def photo_lead(sortie: Sortie, profile: FlightProfile) -> float:
    """Return the most metres by which a point's photo is early, after any delay of its waypoint."""
    if (lead := earliest_switch(sortie, profile)) and sortie.level_passes:
        return lead - settings_of(profile)["NAV_ACC_RAD"]
    return lead


def delayed_for_px4(
    sortie: Sortie, check: LegCheck | None, places: Sequence[Place], metres: float
) -> list[Place]:
    """Return the places with the photo and the end of each level pass so many metres further on.

    Each goes only as far as the next waypoint leaves room for. An end stays if a loiter begins
    there, and either stays if its legs would not be sound.
    """
    delayed, distances = list(places), np.array([place.distance for place in places])
    for visit, level_pass in sortie.level_passes.items():
        photo, end = (int(np.abs(distances - along).argmin()) for along in level_pass[1:])
        ahead = np.exp(1j * sortie.aircraft.course(sortie.passes.entries[visit, 2]))
        for index in (photo,) if sortie.stays[visit] or end == photo else (end, photo):
            _move_on(sortie, check, delayed, index, complex(ahead), metres)
    return delayed


def _move_on(
    sortie: Sortie,
    check: LegCheck | None,
    places: list[Place],
    index: int,
    ahead: complex,
    metres: float,
) -> None:
    """Move one place in the direction `ahead`, if its legs stay sound. The first and last stay."""
    if not 0 < index < len(places) - 1:
        return
    before, place, after = places[index - 1 : index + 2]
    room = ((after.point - place.point) / ahead).real - LEAST_LEG
    moved = place._replace(point=place.point + ahead * min(max(room, 0), metres))
    zones = sortie.scene.zones
    is_clear = zones is None or zones.is_clear(
        as_rows([before.point, moved.point, after.point]), tuning.MARGINS_KEPT
    )
    if is_clear and not splits_of(sortie, check, [before, moved, after]):
        places[index] = moved
