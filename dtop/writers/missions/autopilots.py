"""What each autopilot has room for, and does by default."""

from typing import NamedTuple


class Room(NamedTuple):
    items: int
    fence_corners: int


class Autopilot(NamedTuple):
    title: str
    firmware: int  # MAVLink's number
    room: Room
    steepest_bank: float  # degrees
    small_boards: Room | None = None


# ArduPlane stores home as an item. A corner takes 8 bytes of 672 or of 416, and a polygon 2 more.
AUTOPILOTS = {
    "px4": Autopilot("PX4", 12, Room(500, 64), 50),
    "ardupilot": Autopilot("ArduPlane", 3, Room(654, 76), 45, Room(307, 47)),
}
