"""What each autopilot has room for."""

from typing import NamedTuple

from dtop.firmware.parameters import ARDUPLANE, PX4
from dtop.flight_profile import FlightProfile
from dtop.plan.items.least import STORED_ITEMS

TRACKING_ERROR = 0.8  # seconds at the airspeed; about the most that a mission strays


class Quota(NamedTuple):
    """The most mission items and fence corners that an autopilot stores."""

    items: int
    fence_corners: int


class Autopilot(NamedTuple):
    """An autopilot's name and its storage."""

    title: str
    firmware: int  # its number in MAV_AUTOPILOT
    quota: Quota
    small_boards: Quota | None = None  # the quota of boards with little storage, if it differs


# PX4 v1.14 takes 63 corners, and later versions more. In ArduPlane, a corner takes 8 bytes of 672
# or of 416, and a polygon 2 more.
AUTOPILOTS = {
    "px4": Autopilot(PX4.title, 12, Quota(STORED_ITEMS["px4"], 63)),
    "ardupilot": Autopilot(
        ARDUPLANE.title, 3, Quota(STORED_ITEMS["ardupilot"], 76), Quota(307, 47)
    ),
}


def most_items(profile: FlightProfile) -> int:
    """Return the most items of one mission: the profile's, or else what its autopilot stores."""
    return profile.max_items or AUTOPILOTS[profile.autopilot].quota.items
