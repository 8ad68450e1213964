"""Does what an operator would: uploads a mission, arms in AUTO, and watches until it is down."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from pymavlink import mavutil

from benchmarks.flights.uploads import Row, Upload

MISSION, FENCE = 0, 1  # MAVLink's kinds of list
NO_POSITION = 2
AUTO = 10
ARM, SET_MODE, SET_INTERVAL = 400, 176, 511
GLOBAL_POSITION_INT, SIM_STATE = 33, 108
SILENCE = 30  # wall seconds after which the simulator is taken for dead
SETTLING, MOST_TO_ARM = 45, 240  # simulated seconds; the filter needs the first to find itself
MOVING, AIRBORNE, DOWN = 0.5, 5, 0.3  # m/s; metres above home
SETTING_BAND = 20  # metres of height
# The columns of a track.
SECONDS, LAT, LON, HEIGHT, NORTH, EAST, SINK = range(7)


class Refused(Exception):
    """By the autopilot, in its words."""


@dataclass
class Log:
    track: np.ndarray  # the true states, from the first movement to the touchdown
    landed: bool
    photos: list[tuple[float, float]] = field(default_factory=list)
    texts: list[tuple[float, str]] = field(default_factory=list)  # by seconds after the launch
    photo_seconds: list[float] = field(default_factory=list)


class Pilot:
    def __init__(
        self,
        link: mavutil.mavfile,
        home_altitude: float,
        settings_at: Callable[[float], Mapping[str, float]],
    ) -> None:
        """`settings_at` gives the simulator's parameters for a height above sea level."""
        self._link, self._ground, self._settings_at = link, home_altitude, settings_at
        self._set_for = -math.inf
        self._address = link.target_system, link.target_component
        self._now, self._texts = 0.0, []

    def fly(self, upload: Upload, most_seconds: float) -> Log:
        for message in (GLOBAL_POSITION_INT, SIM_STATE):
            self._command(SET_INTERVAL, message, 100_000)
        while self._now < SETTLING:
            self._next()
        self._send(MISSION, upload.mission)
        if upload.fence:
            self._send(FENCE, upload.fence)
        self._arm()
        return self._watch(self._now + most_seconds)

    def _next(self) -> Any:
        message = self._link.recv_match(blocking=True, timeout=SILENCE)
        if message is None:
            raise RuntimeError("the simulator has fallen silent")
        if message.get_type() == "GLOBAL_POSITION_INT":
            self._now = message.time_boot_ms / 1000
        elif message.get_type() == "STATUSTEXT":
            self._texts.append((self._now, message.text))
        return message

    def _command(self, command: int, *parameters: float) -> bool:
        padded = (*parameters, *[0] * (7 - len(parameters)))
        self._link.mav.command_long_send(*self._address, command, 0, *padded)
        while (reply := self._next()).get_type() != "COMMAND_ACK" or reply.command != command:
            pass
        return reply.result == 0

    def _send(self, kind: int, rows: Sequence[Row]) -> None:
        self._link.mav.mission_count_send(*self._address, len(rows), kind)
        while (reply := self._next()).get_type() != "MISSION_ACK":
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
        self._command(SET_MODE, 1, AUTO)
        while not self._command(ARM, 1):
            if self._now > MOST_TO_ARM:
                raise Refused(f"it did not arm: {self._texts[-1][1]}")
            later = self._now + 5
            while self._now < later:
                self._next()

    def _adjust(self, height: float) -> None:
        if abs(height - self._set_for) > SETTING_BAND:
            self._set_for = height
            for name, value in self._settings_at(height).items():
                self._link.param_set_send(name, value)

    def _watch(self, deadline: float) -> Log:
        states, photos, has_flown, landed = [], [], False, False
        photo_times = []
        while self._now < deadline and not landed:
            message = self._next()
            if message.get_type() == "CAMERA_FEEDBACK":
                photos.append((message.lat / 1e7, message.lng / 1e7))
                photo_times.append(self._now)
            elif message.get_type() == "SIM_STATE":
                height, velocity = message.alt - self._ground, (message.vn, message.ve, message.vd)
                if states or np.linalg.norm(velocity) > MOVING:
                    place = message.lat_int / 1e7, message.lon_int / 1e7
                    states.append((self._now, *place, height, *velocity))
                self._adjust(message.alt)
                has_flown |= height > AIRBORNE
                landed = has_flown and height < DOWN
        if not states:
            raise Refused(f"it armed, but did not move: {self._texts[-1][1]}")
        track = np.array(states)
        launch = track[0, SECONDS]
        track[:, SECONDS] -= launch
        texts = [(at - launch, text) for at, text in self._texts]
        return Log(track, landed, photos, texts, [at - launch for at in photo_times])
