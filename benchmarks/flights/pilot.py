"""Does what an operator would: uploads a mission, arms in AUTO, and watches until it is down."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from pymavlink import mavutil

from benchmarks.flights.uploads import Row, Upload

MISSION, FENCE = 0, 1  # MAVLink's kinds of list
NO_POSITION = 2  # MAVLink's frame of an item without a place
AUTO = 10  # ArduPlane's number of the mode
ARM, SET_MODE, SET_INTERVAL = 400, 176, 511  # MAVLink's commands
GLOBAL_POSITION_INT, SIM_STATE = 33, 108  # MAVLink's messages
SILENCE = 30  # wall seconds after which the simulator is taken for dead
SETTLING = 45  # simulated seconds that the navigation filter needs to find itself
MOST_TO_ARM = 240  # simulated seconds, after which a refusal to arm is final
MOVING = 0.5  # m/s, over which the flight has begun
AIRBORNE = 5  # metres above home, over which it has taken off
DOWN = 0.3  # metres above home, under which it has then landed
SETTING_BAND = 20  # metres of height, after which the settings are sent again
# The columns of a track.
SECONDS, LAT, LON, HEIGHT, NORTH, EAST, SINK = range(7)


class Refused(Exception):
    """The autopilot refused a mission, or would not fly it. The message has its words."""


@dataclass
class Log:
    """What the simulator reported of one flight. Times count from the first movement."""

    track: np.ndarray  # the true states, from the first movement to the touchdown
    landed: bool
    photos: list[tuple[float, float]] = field(default_factory=list)  # (lat, lon)
    texts: list[tuple[float, str]] = field(default_factory=list)  # by seconds after the launch
    photo_seconds: list[float] = field(default_factory=list)
    banks: list[float] = field(default_factory=list)  # the true degrees either way, by state


class Pilot:
    """The operator of one simulated aircraft, over a MAVLink connection."""

    def __init__(
        self,
        link: mavutil.mavfile,
        home_altitude: float,
        settings_at: Callable[[float], Mapping[str, float]],
    ) -> None:
        """Take over the link. `settings_at` gives the parameters for a height above sea level."""
        self._link, self._ground, self._settings_at = link, home_altitude, settings_at
        self._set_for = -math.inf
        self._address = link.target_system, link.target_component
        self._now, self._texts = 0.0, []

    def fly(self, upload: Upload, most_seconds: float) -> Log:
        """Upload, arm, and return the log up to the touchdown or `most_seconds` of flight."""
        for message in (GLOBAL_POSITION_INT, SIM_STATE):
            self._command(SET_INTERVAL, message, 100_000)
        while self._now < SETTLING:
            self._receive()
        self._upload(MISSION, upload.mission)
        if upload.fence:
            self._upload(FENCE, upload.fence)
        self._arm()
        return self._watch(self._now + most_seconds)

    def _receive(self) -> Any:
        """Return the next message, and note the simulator's clock and any status text."""
        message = self._link.recv_match(blocking=True, timeout=SILENCE)
        if message is None:
            raise RuntimeError("the simulator has fallen silent")
        if message.get_type() == "GLOBAL_POSITION_INT":
            self._now = message.time_boot_ms / 1000
        elif message.get_type() == "STATUSTEXT":
            self._texts.append((self._now, message.text))
        return message

    def _command(self, command: int, *parameters: float) -> bool:
        """Send a command, and return whether it was accepted."""
        padded = (*parameters, *[0] * (7 - len(parameters)))
        self._link.mav.command_long_send(*self._address, command, 0, *padded)
        while (reply := self._receive()).get_type() != "COMMAND_ACK" or reply.command != command:
            pass
        return reply.result == 0

    def _upload(self, kind: int, rows: Sequence[Row]) -> None:
        """Upload the rows as a mission or a fence, or raise `Refused`."""
        self._link.mav.mission_count_send(*self._address, len(rows), kind)
        while (reply := self._receive()).get_type() != "MISSION_ACK":
            if reply.get_type() in ("MISSION_REQUEST", "MISSION_REQUEST_INT"):
                frame, command, (*first, x, y, z) = rows[reply.seq]
                scale = 1 if frame == NO_POSITION else 1e7
                place = round(x * scale), round(y * scale), z
                self._link.mav.mission_item_int_send(
                    *self._address, reply.seq, frame, command, 0, 1, *first, *place, kind
                )
        if reply.type:
            cause = mavutil.mavlink.enums["MAV_MISSION_RESULT"][reply.type].name
            raise Refused(f"the {('mission', 'fence')[kind]} was refused: {cause}")

    def _arm(self) -> None:
        """Switch to AUTO, and try to arm every 5 s until it works or the time is up."""
        self._command(SET_MODE, 1, AUTO)
        while not self._command(ARM, 1):
            if self._now > MOST_TO_ARM:
                raise Refused(f"it did not arm: {self._texts[-1][1]}")
            later = self._now + 5
            while self._now < later:
                self._receive()

    def _adjust(self, height: float) -> None:
        """Send the settings for this height above sea level, if it has changed enough."""
        if abs(height - self._set_for) > SETTING_BAND:
            self._set_for = height
            for name, value in self._settings_at(height).items():
                self._link.param_set_send(name, value)

    def _watch(self, deadline: float) -> Log:
        """Log the flight until it lands or the simulator's clock reaches the deadline."""
        states, photos, has_flown, landed = [], [], False, False
        photo_times, banks = [], []
        while self._now < deadline and not landed:
            message = self._receive()
            if message.get_type() == "CAMERA_FEEDBACK":
                photos.append((message.lat / 1e7, message.lng / 1e7))
                photo_times.append(self._now)
            elif message.get_type() == "SIM_STATE":
                height, velocity = message.alt - self._ground, (message.vn, message.ve, message.vd)
                if states or np.linalg.norm(velocity) > MOVING:
                    place = message.lat_int / 1e7, message.lon_int / 1e7
                    states.append((self._now, *place, height, *velocity))
                    banks.append(abs(math.degrees(message.roll)))
                self._adjust(message.alt)
                has_flown |= height > AIRBORNE
                landed = has_flown and height < DOWN
        if not states:
            raise Refused(f"it armed, but did not move: {self._texts[-1][1]}")
        track = np.array(states)
        launch = track[0, SECONDS]
        track[:, SECONDS] -= launch
        texts = [(time - launch, text) for time, text in self._texts]
        return Log(track, landed, photos, texts, [time - launch for time in photo_times], banks)
