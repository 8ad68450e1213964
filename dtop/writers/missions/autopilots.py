"""What each autopilot has room for, and does by default."""

from typing import NamedTuple

from dtop.flight_profile import FlightProfile
from dtop.plan.items.least import STORED_ITEMS

TRACKING_ERROR = 0.8  # seconds at the airspeed; about the most that a mission strays


class Quota(NamedTuple):
    """The most mission items and fence corners that an autopilot stores."""

    items: int
    fence_corners: int


class Autopilot(NamedTuple):
    """An autopilot's name, its storage, and its limits at the default settings."""

    title: str
    firmware: int  # its number in MAV_AUTOPILOT
    quota: Quota
    steepest_bank: float  # degrees
    climb_rate: float  # m/s, at most
    sink_rate: float  # m/s, at most
    rate_settings: str  # the names of the parameters that set those two
    small_boards: Quota | None = None  # the quota of boards with little storage, if it differs


# In ArduPlane, a corner takes 8 bytes of 672 or of 416, and a polygon 2 more.
AUTOPILOTS = {
    "px4": Autopilot(
        "PX4", 12, Quota(STORED_ITEMS["px4"], 64), 50, 3, 2, "FW_T_CLMB_R_SP and FW_T_SINK_R_SP"
    ),
    "ardupilot": Autopilot(
        "ArduPlane",
        3,
        Quota(STORED_ITEMS["ardupilot"], 76),
        45,
        5,
        5,
        "TECS_CLMB_MAX and TECS_SINK_MAX",
        Quota(307, 47),
    ),
}


def most_items(profile: FlightProfile) -> int:
    """Return the most items of one mission: the profile's, or else what its autopilot stores."""
    return profile.max_items or AUTOPILOTS[profile.autopilot].quota.items
