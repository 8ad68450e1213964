"""Does what an operator would: uploads a mission, arms, and watches until the aircraft is down."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from pymavlink import mavutil

from benchmarks.flights.uploads import Row, Upload

MISSION, FENCE = 0, 1  # MAVLink's kinds of list
NO_POSITION = 2  # MAVLink's frame of an item without a place
ARM, SET_MODE, SET_INTERVAL = 400, 176, 511  # MAVLink's commands
GROUND_STATION, NO_AUTOPILOT = 6, 8  # what a heartbeat says of its sender
LONGEST_GAP = 1  # simulated seconds between two states; with more, the log cannot be measured
SILENCE = 30  # wall seconds after which the simulator is taken for dead
MOST_TO_ARM = 120  # simulated seconds, after which a refusal to arm is final
REPLY_SECONDS = 5  # simulated; after so long, a message counts as lost
TRIES = 5  # A fast simulator may lose a message, or time out while it waits for one.
OUT_OF_STEP = ("timeout", "Busy", "No transfer")  # PX4's words when answers reach it too late
MOVING = 0.5  # m/s, over which the flight has begun
LAUNCH_HEIGHT = 1  # metres above home, under which a log must begin
AIRBORNE = 5  # metres above home, over which it has taken off
DOWN = 0.3  # metres above home, under which it has then landed
# The columns of a track.
SECONDS, LAT, LON, HEIGHT, NORTH, EAST, SINK = range(7)


class LinkLost(RuntimeError):
    """Messages of the simulator were lost, which says nothing about the mission."""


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


class TrueState(NamedTuple):
    """Where a simulated aircraft really is, and how it moves."""

    lat: float
    lon: float
    altitude: float  # above sea level
    north: float  # m/s
    east: float
    sink: float
    roll: float  # radians


class Pilot(ABC):
    """The operator of one simulated aircraft, over a MAVLink connection."""

    mission_mode: tuple[int, ...]  # the autopilot's numbers of the mode that flies a mission
    return_mode: tuple[int, ...]  # likewise, of the return to launch
    state_message: str  # the message that has the true state
    settling: float  # simulated seconds that the navigation filter needs to find itself

    def __init__(self, link: mavutil.mavfile, home_altitude: float) -> None:
        self.link, self._ground = link, home_altitude
        self._address = link.target_system, link.target_component
        self._now, self._texts = 0.0, [(0.0, "")]

    @abstractmethod
    def true_state(self, message: Any) -> TrueState:
        """Return the state that a `state_message` holds."""

    def fly(self, upload: Upload, most_seconds: float, recall: float = math.inf) -> Log:
        """Upload, arm, and return the log up to the touchdown or `most_seconds` of flight.

        `recall` seconds after the launch, the aircraft is told to return.
        """
        for name in ("GLOBAL_POSITION_INT", self.state_message):
            number = getattr(mavutil.mavlink, f"MAVLINK_MSG_ID_{name}")
            if not any(self._command(SET_INTERVAL, number, 100_000) for _ in range(TRIES)):
                raise RuntimeError(f"the simulator does not send {name}")
        self._wait(self.settling)
        self.load(upload)
        self.arm()
        return self._watch(self._now + most_seconds, recall)

    def load(self, upload: Upload) -> None:
        """Upload any fence and then the mission, or raise `Refused`."""
        if upload.fence:
            self._upload(FENCE, upload.fence)
        self._upload(MISSION, upload.mission)

    def _receive(self) -> Any:
        """Return the next message, and note the simulator's clock and any status text."""
        message = self.link.recv_match(blocking=True, timeout=SILENCE)
        if message is None:
            raise LinkLost("the simulator has fallen silent")
        if message.get_type() == "GLOBAL_POSITION_INT":
            before, self._now = self._now, message.time_boot_ms / 1000
            if int(self._now) > int(before):  # PX4 tells only a ground station why it refuses.
                self.link.mav.heartbeat_send(GROUND_STATION, NO_AUTOPILOT, 0, 0, 0)
        elif message.get_type() == "STATUSTEXT":
            self._texts.append((self._now, message.text.strip()))
        return message

    def _messages_for(self, seconds: float) -> Iterator[Any]:
        """Yield the messages of these simulated seconds."""
        later = self._now + seconds
        while self._now < later:
            yield self._receive()

    def _wait(self, seconds: float) -> None:
        for _ in self._messages_for(seconds):
            pass

    def _send_command(self, command: int, *parameters: float) -> None:
        padded = (*parameters, *[0] * (7 - len(parameters)))
        self.link.mav.command_long_send(*self._address, command, 0, *padded)

    def _command(self, command: int, *parameters: float) -> bool:
        """Send a command, and return whether it was accepted."""
        self._send_command(command, *parameters)
        for reply in self._messages_for(REPLY_SECONDS):
            if reply.get_type() == "COMMAND_ACK" and reply.command == command:
                return reply.result == 0
        return False

    def _upload(self, kind: int, rows: Sequence[Row]) -> None:
        """Upload the rows as a mission or a fence, or raise `Refused`."""
        for _ in range(TRIES):
            result, sent = self._send_list(kind, rows)
            # After a time-out, PX4 may accept a list of which it has only a part.
            if not result and sent == len(rows):
                return
            self._wait(5)
        if not result or any(words in text for _, text in self._texts for words in OUT_OF_STEP):
            raise LinkLost("an upload fell out of step")
        cause = mavutil.mavlink.enums["MAV_MISSION_RESULT"][result].name
        raise Refused(f"the {('mission', 'fence')[kind]} was refused: {cause}")

    def _send_list(self, kind: int, rows: Sequence[Row]) -> tuple[int, int]:
        """Return the autopilot's answer to one upload, and how many rows it had asked for."""
        sent = set()
        self.link.mav.mission_count_send(*self._address, len(rows), kind)
        for reply in self._messages_for(REPLY_SECONDS * (1 + len(rows))):
            if reply.get_type() == "MISSION_ACK":
                return reply.type, len(sent)
            if reply.get_type() in ("MISSION_REQUEST", "MISSION_REQUEST_INT"):
                frame, command, (*first, x, y, z) = rows[reply.seq]
                scale = 1 if frame == NO_POSITION else 1e7
                place = round(x * scale), round(y * scale), z
                self.link.mav.mission_item_int_send(
                    *self._address, reply.seq, frame, command, 0, 1, *first, *place, kind
                )
                sent.add(reply.seq)
        return mavutil.mavlink.MAV_MISSION_OPERATION_CANCELLED, len(sent)

    def arm(self) -> None:
        """Try to choose the mission's mode and arm, every 5 s until it works or the time is up."""
        deadline = self._now + MOST_TO_ARM
        while not (self._command(SET_MODE, 1, *self.mission_mode) and self._command(ARM, 1)):
            if self._now > deadline:
                said = dict.fromkeys(text for _, text in self._texts[-4:])
                raise Refused(f"it did not arm: {' '.join(said)}")
            self._wait(5)

    def _watch(self, deadline: float, recall: float) -> Log:
        """Log the flight until it lands or the simulator's clock reaches the deadline."""
        states, photos, has_flown, landed = [], [], False, False
        photo_times, banks = [], []
        while self._now < deadline and not landed:
            message = self._receive()
            if message.get_type() in ("CAMERA_FEEDBACK", "CAMERA_TRIGGER") and states:
                photos.append(states[-1][LAT : LON + 1])
                photo_times.append(self._now)
            elif message.get_type() == self.state_message:
                lat, lon, altitude, *velocity, roll = self.true_state(message)
                height = altitude - self._ground
                if states or np.linalg.norm(velocity) > MOVING:
                    states.append((self._now, lat, lon, height, *velocity))
                    banks.append(abs(math.degrees(roll)))
                if states and self._now - states[0][SECONDS] > recall:
                    recall = math.inf
                    self._send_command(SET_MODE, 1, *self.return_mode)
                has_flown |= height > AIRBORNE
                landed = has_flown and height < DOWN
        if not states:
            raise Refused(f"it armed, but did not move: {self._texts[-1][1]}")
        track = np.array(states)
        if (gap := np.diff(track[:, SECONDS]).max(initial=0)) > LONGEST_GAP:
            raise LinkLost(f"the log has a gap of {gap:.0f} s")
        if track[0, HEIGHT] > LAUNCH_HEIGHT:  # The answer to the order to arm came too late.
            raise LinkLost("the log lacks the launch")
        launch = track[0, SECONDS]
        track[:, SECONDS] -= launch
        texts = [(time - launch, text) for time, text in self._texts]
        return Log(track, landed, photos, texts, [time - launch for time in photo_times], banks)
