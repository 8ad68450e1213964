"""What the simulators have in common: how one is set up, and the process that it runs in."""

import os
import subprocess
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, closing, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol

from pymavlink import mavutil

from benchmarks.flights.pilot import Pilot

PATIENCE = 60  # wall seconds for the simulator to call


@dataclass(frozen=True)
class Setup:
    """Where and as what a simulated aircraft starts."""

    home: tuple[float, float, float]  # latitude, longitude, metres above sea level
    heading: float  # compass degrees
    wind: tuple[float, float] = (0, 0)  # m/s, east and north
    is_vtol: bool = False
    has_fence: bool = False
    parameters: Mapping[str, float] = field(default_factory=dict)  # these override all others


class Simulator(Protocol):
    """An autopilot's software-in-the-loop program."""

    autopilot: str  # as `dtop.FlightProfile` names it
    has_wind: bool

    def running(self, setup: Setup) -> AbstractContextManager[Pilot]:
        """Start the simulator, yield its operator, and end it afterwards."""


def listening(address: str) -> AbstractContextManager[mavutil.mavfile]:
    """Return a link that waits for a simulator. It speaks MAVLink 2, which fences need."""
    os.environ["MAVLINK20"] = "1"  # pymavlink takes the version from the environment.
    mavutil.set_dialect("ardupilotmega")
    return closing(mavutil.mavlink_connection(address, source_system=255))


@contextmanager
def started(
    command: Sequence[str | Path],
    folder: str,
    link: mavutil.mavfile,
    variables: Mapping[str, str] | None = None,
) -> Iterator[None]:
    """Run the program in the folder, from its first heartbeat on the link to the block's end."""
    quiet, environment = subprocess.DEVNULL, os.environ | dict(variables or {})
    process = subprocess.Popen(command, cwd=folder, env=environment, stdout=quiet, stderr=quiet)
    try:
        deadline = time.monotonic() + PATIENCE
        while not link.wait_heartbeat(timeout=0.2):
            if process.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(f"{command[0]} sent no heartbeat")
        yield
    finally:
        process.kill()
        process.wait()
