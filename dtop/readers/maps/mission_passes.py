"""Finds a survey mission's passes: the legs that it flies with its camera running."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from dtop.base.arrays import Floats
from dtop.errors import InputError
from dtop.readers.maps import mission_items
from dtop.readers.maps.features import PASS, Origin, Shape
from dtop.readers.maps.mission_items import Item
from dtop.readers.maps.turnarounds import without_turnarounds
from dtop.readers.systems import WGS84

# These are numbers of MAVLink's commands.
BY_DISTANCE, BY_TIME, START_PHOTOS, STOP_PHOTOS, PAUSE_TRIGGER = 206, 214, 2000, 2001, 2003
ONE_PHOTO, RETURN_HOME = 203, 20
GATE = 4501  # QGroundControl has one in place of the waypoint at which PX4 switches the camera.


class CameraRun(NamedTuple):
    """The items with a position that a mission passes without stopping its camera."""

    waypoints: list[Item]
    spacing: float | None  # metres between photos, if they are taken by distance

    def path(self) -> Floats:
        """Return the rows of (lon, lat), or raise InputError."""
        return np.vstack([waypoint.position() for waypoint in self.waypoints])


def camera_runs(items: Iterable[Item]) -> list[CameraRun]:
    """Return the runs of the camera that have at least one leg.

    A switch acts at the waypoint before it. A camera that is never switched off runs to the last
    waypoint before the landing or the way home.
    """
    runs: list[CameraRun] = []
    last: list[Item] = []  # the waypoint that the aircraft is at, if it is at one
    is_set, is_paused, is_landing, was_on = False, False, False, False
    spacing = None
    for item in items:
        if item.command == PAUSE_TRIGGER:
            is_paused = item.parameter(1) == 0 or item.parameter(3) == 1
        elif (switched := switches_camera(item)) is not None:
            is_set = switched
            spacing = item.parameter(1) if item.command == BY_DISTANCE else None
        elif item.command == mission_items.LAND_START:
            is_landing = True
        elif item.pattern or item.command in (RETURN_HOME, *mission_items.LANDINGS):
            # A pattern works the camera itself, and leaves it off.
            last, is_set, is_landing = [], False, False
        elif _is_flown_to(item) and not is_landing:
            last = [item]
            if was_on:
                runs[-1].waypoints.append(item)
        is_on = is_set and not is_paused
        if is_on and not was_on:
            runs.append(CameraRun([*last], spacing))
        was_on = is_on
    return [run for run in runs if len(run.waypoints) > 1]


def switches_camera(item: Item) -> bool | None:
    """Return True if the item starts a series of photos, False if it ends one, and else None."""
    if item.command in (BY_DISTANCE, BY_TIME):
        # A negative value changes nothing.
        return item.parameter(1) > 0 if item.parameter(1) >= 0 else None
    if item.command == START_PHOTOS and item.parameter(2) > 0 and item.parameter(3) != 1:
        return True
    return False if item.command == STOP_PHOTOS else None


def takes_one_photo(item: Item) -> bool:
    return item.command in (ONE_PHOTO, START_PHOTOS) and not switches_camera(item)


def pass_shapes(run: CameraRun) -> list[Shape]:
    """Return the run's passes. Each is a feature, named for its first and last items."""
    try:
        path = run.path()
    except InputError as error:
        return [Shape(PASS, run.waypoints[0].origin, fault=str(error))]
    shapes = []
    for indices in without_turnarounds(path):
        first, last = run.waypoints[indices[0]], run.waypoints[indices[-1]]
        origin = Origin(first.place, {"name": f"{first.number}-{last.number}"}, WGS84)
        shapes.append(Shape(PASS, origin, [path[indices]]))
    return shapes


def _is_flown_to(item: Item) -> bool:
    """Return whether the item has a position on the way. To an autopilot, 0 and 0 is none."""
    has_position = (item.parameter(5), item.parameter(6)) != (0, 0)
    return item.command in (*mission_items.VISITS, GATE) and has_position
