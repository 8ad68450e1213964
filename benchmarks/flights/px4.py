"""PX4's simulator, with its own models of a plane and of a standard VTOL (SIH).

Those always start with the nose to the north. So the mission and the wind are turned about home to
suit them, and the flight is turned back.
"""

import cmath
import math
import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from pymavlink import mavutil
from pyproj import Geod

from benchmarks.flights.pilot import NO_POSITION, Pilot, TrueState
from benchmarks.flights.simulator import Setup, listening, started
from benchmarks.flights.uploads import Row, Upload

# As they come, the aircraft have too much drag to reach 18 m/s.
# In v1.18 their thrust has other parameters, which are set to give that of v1.17.
PLANE = {"SIH_KDV": 0.02, "FW_THR_ASPD_MAX": 0.9, "SIH_F_T_MAX": 6}
VTOL = {"SIH_KDV": 0.002, "FW_THR_ASPD_MAX": 0.9, "SIH_F_CT0": 0, "SIH_F_T_MAX": 4}
# The models come with other values than the firmware that people are given.
FIRMWARE_DEFAULTS = {
    "RWTO_TKOFF": 0,
    "FW_AIRSPD_MIN": 10,
    "FW_AIRSPD_TRIM": 15,
    "FW_AIRSPD_MAX": 20,
}
CAMERA = {"TRIG_MODE": 4}  # by distance, on command
# No radio or ground station is needed, and the battery lasts.
UNATTENDED = {"COM_RC_IN_MODE": 4, "NAV_DLL_ACT": 0, "SIM_BAT_MIN_PCT": 90, "SDLOG_MODE": -1}
# The wind rises in an instant, for which PX4 may take its airspeed sensor for broken.
SUDDEN_WIND = {"ASPD_DO_CHECKS": 3}
STREAMS = ("CAMERA_TRIGGER", "STATUSTEXT")
SPEEDUP = 20  # simulated seconds for each real one, at most
RECEIVE_BUFFER = 1 << 22  # bytes, to hold its messages while it keeps the reader from running
MOST_INSTANCES = 250  # that PX4 tells apart
GLOBE = Geod(ellps="WGS84")


class PX4Pilot(Pilot):
    """The operator of PX4."""

    mission_mode = (4, 4)  # Auto, Mission
    return_mode = (4, 5)  # Auto, Return
    state_message = "HIL_STATE_QUATERNION"
    settling = 15

    def __init__(self, link: mavutil.mavfile, setup: Setup) -> None:
        super().__init__(link, setup.home[2])
        self._setup = setup

    def load(self, upload: Upload) -> None:
        """Upload the lists, turned for a launch to the north. PX4 has no item for home."""
        mission, fence = ([*map(self._turned_north, rows)] for rows in upload)
        super().load(Upload(mission[1:], fence))

    def arm(self) -> None:
        """Arm, and only then raise the wind, which would blow the aircraft along the ground."""
        super().arm()
        # With a backlog any earlier, PX4 would give up waiting for the items of an upload.
        self.link.port.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, RECEIVE_BUFFER)
        if any(self._setup.wind):
            source = -complex(*self._setup.wind[::-1]) * _turn(-self._setup.heading)
            self.link.param_set_send("SIH_WIND_N", source.real)
            self.link.param_set_send("SIH_WIND_E", source.imag)

    def true_state(self, message: Any) -> TrueState:
        w, x, y, z = message.attitude_quaternion
        roll = math.atan2(2 * (w * x + y * z), 1 - 2 * (x * x + y * y))
        place = self._turned(message.lat / 1e7, message.lon / 1e7, self._setup.heading)
        velocity = complex(message.vx, message.vy) / 100 * _turn(self._setup.heading)
        motion = velocity.real, velocity.imag, message.vz / 100, roll
        return TrueState(*place, message.alt / 1e3, *motion)

    def _turned_north(self, row: Row) -> Row:
        if row.frame == NO_POSITION:
            return row
        *first, lat, lon, height = row.parameters
        place = self._turned(lat, lon, -self._setup.heading)
        return row._replace(parameters=(*first, *place, height))

    def _turned(self, lat: float, lon: float, degrees: float) -> tuple[float, float]:
        """Return the place turned clockwise about home."""
        home = self._setup.home[1::-1]
        bearing, _, metres = GLOBE.inv(*home, lon, lat)
        lon, lat, _ = GLOBE.fwd(*home, bearing + degrees, metres)
        return lat, lon


@dataclass(frozen=True)
class PX4:
    """The program `px4`, in the folder in which it was built. It has wind from v1.18."""

    binary: Path
    autopilot = "px4"

    @property
    def _build(self) -> Path:
        return self.binary.resolve().parents[1]

    @property
    def has_wind(self) -> bool:
        return "SIH_WIND_N" in (self._build / "parameters.json").read_text()

    @contextmanager
    def running(self, setup: Setup) -> Iterator[Pilot]:
        """Start the simulator, yield its operator, and end it afterwards."""
        conditions = dict(
            zip(("SIH_LOC_LAT0", "SIH_LOC_LON0", "SIH_LOC_H0"), setup.home, strict=True)
        )
        values = (
            (VTOL if setup.is_vtol else PLANE)
            | FIRMWARE_DEFAULTS
            | CAMERA
            | UNATTENDED
            | (SUDDEN_WIND if any(setup.wind) else {})
            | conditions
        )
        # An aircraft that may fly faster has the thrust for that.
        haste = setup.parameters.get("FW_AIRSPD_MAX", 0) / FIRMWARE_DEFAULTS["FW_AIRSPD_MAX"]
        if haste > 1 and not setup.is_vtol:
            values |= dict.fromkeys(("SIH_T_MAX", "SIH_F_T_MAX"), PLANE["SIH_F_T_MAX"] * haste**2)
        values |= setup.parameters
        with listening("udpin:127.0.0.1:0") as link, TemporaryDirectory() as folder:
            # PX4's start-up takes the first script of this name on the path. Its own opens five
            # busy links. Values that equal the firmware's only hold if they are set this late.
            lines = [f"param set {name} {value}" for name, value in values.items()]
            port = _free_port()
            ports = f"-u {port} -o {link.port.getsockname()[1]}"
            lines.append(f"mavlink start -x {ports} -t 127.0.0.1 -r 400000 -m minimal")
            lines += [f"mavlink stream -u {port} -s {name} -r 50" for name in STREAMS]
            (Path(folder) / "px4-rc.mavlink").write_text("\n".join(lines) + "\n")
            variables = {f"PX4_PARAM_{name}": str(value) for name, value in values.items()} | {
                "PATH": f"{folder}{os.pathsep}{os.environ['PATH']}",
                "PX4_SIM_MODEL": "sihsim_standard_vtol" if setup.is_vtol else "sihsim_airplane",
                "PX4_SIM_SPEED_FACTOR": str(SPEEDUP),
            }
            instance = str(os.getpid() % MOST_INSTANCES)
            command = [self.binary.resolve(), "-d", "-i", instance, self._build / "etc"]
            with started(command, folder, link, variables):
                yield PX4Pilot(link, setup)


def _turn(degrees: float) -> complex:
    """Return the factor that turns a vector, as north + i east, clockwise."""
    return cmath.rect(1, math.radians(degrees))


def _free_port() -> int:
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]
