"""The commands of a mission, as each autopilot takes them."""

from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple

from dtop.aircraft.atmosphere import air_density, indicated_airspeed
from dtop.aircraft.limits import SPEED_DECIMALS
from dtop.aircraft.loiters import Loiter
from dtop.flight_profile import FlightProfile

MOST_TURNS = 255  # laps that one loiter item of ArduPlane's can hold
FINE_RADIUS = 255  # metres; ArduPlane keeps a larger one in tens

Position = tuple[float, float, float]  # latitude, longitude, metres above home


class Command(IntEnum):
    """The MAVLink commands that dtop writes, with their numbers in MAV_CMD."""

    WAYPOINT = 16
    LOITER_TURNS = 18
    LOITER_TIME = 19
    LAND = 21
    TAKEOFF = 22
    VTOL_TAKEOFF = 84
    VTOL_LAND = 85
    DELAY = 93
    CHANGE_SPEED = 178
    LAND_START = 189
    CAMERA_CONTROL = 203
    PHOTOS_BY_DISTANCE = 206
    TAKE_PHOTO = 2000
    FENCE_INCLUSION = 5001
    FENCE_EXCLUSION = 5002


class MissionItem(NamedTuple):
    """One MAVLink command of a mission that dtop writes."""

    command: Command
    parameters: tuple[float, ...] = ()  # the rest are 0
    position: Position | None = None


def speed_item(true_speed: float, height: float) -> MissionItem:
    """Return the item that sets this speed, at this height above sea level.

    Autopilots take the airspeed that their sensor shows, which is less in thin air.
    """
    indicated = round(indicated_airspeed(true_speed, height), SPEED_DECIMALS)
    # The 0 says that it is an airspeed, and the -1 leaves the throttle alone.
    return MissionItem(Command.CHANGE_SPEED, (0, indicated, -1))


def photo_item(profile: FlightProfile) -> MissionItem:
    """Return the item that takes one photo."""
    if profile.autopilot == "px4":
        return MissionItem(Command.TAKE_PHOTO, (0, 0, 1))
    return MissionItem(Command.CAMERA_CONTROL, (0, 0, 0, 0, 1))  # Older firmware has no other.


def camera_item(spacing: float, profile: FlightProfile) -> MissionItem:
    """Return the item that takes a photo at once and then every `spacing` metres.

    A spacing of 0 stops the camera. PX4 is then past its line, and takes no last photo.
    """
    takes_one = bool(spacing) or profile.autopilot != "px4"
    return MissionItem(Command.PHOTOS_BY_DISTANCE, (spacing, 0, int(takes_one)))


def loiter_items(
    loiter: Loiter, centre: Position, speed: float, height: float, profile: FlightProfile
) -> Iterator[MissionItem]:
    """Yield the items that fly a loiter: one timed item for PX4, or counted laps for ArduPlane.

    `height` is above sea level. An item's radius is negative for an anticlockwise circle.
    """
    if profile.autopilot == "px4":
        seconds, radius = round(loiter.length / speed, 1), round(loiter.radius, 1)
        yield MissionItem(Command.LOITER_TIME, (seconds, 0, -loiter.side * radius, 1), centre)
        return
    # ArduPlane ignores the radius of a timed loiter, and widens that of this one in thin air.
    radius = loiter.given_radius * air_density(height)
    radius = max(round(radius, 0 if radius <= FINE_RADIUS else -1), 2)
    # It flies on until it points at the next waypoint, which makes up the last lap.
    counts: list[float] = [min(laps, MOST_TURNS) for laps in range(loiter.laps - 1, 0, -MOST_TURNS)]
    # So a loiter of a single lap is given as half a turn.
    for turns in counts or [0.5]:
        yield MissionItem(Command.LOITER_TURNS, (turns, 0, -loiter.side * radius, 0), centre)
