"""ArduPlane's simulator, with its stock plane and quadplane."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from pymavlink import mavutil

from benchmarks.flights.pilot import Pilot, TrueState
from benchmarks.flights.simulator import Setup, listening, started

STOCK_PARAMETERS = {"plane": "models/plane.parm", "quadplane": "default_params/quadplane.parm"}
# The stock aircraft are tuned tighter than the firmware that people are given.
NAVIGATION_DEFAULTS = {
    "NAVL1_PERIOD": 17,
    "WP_RADIUS": 90,
    "ROLL_LIMIT_DEG": 45,
    "WP_LOITER_RAD": 60,
}
# The camera is on a servo, so that the autopilot reports each photo.
CAMERA = {"CAM1_TYPE": 1, "SERVO9_FUNCTION": 10}
FENCES = {"FENCE_ENABLE": 1, "FENCE_TYPE": 4}  # Polygons are in force, and a breach ends a mission.
PITOT, STOCK_PITOT_RATIO = "SIM_ARSPD_RATIO", 1.99
PITOT_BAND = 20  # metres of height, after which the pitot tube is set again
SPEEDUP = 100  # simulated seconds for each real one
SPARE_PORTS = (1, 2, 5, 6, 7, 8)  # each would listen on every interface


def pitot_ratio(height: float) -> float:
    """Return the setting that makes the pitot tube read true, at this height above sea level.

    Version 4.7 allows for thin air twice, and so reads low by as much.
    """
    return STOCK_PITOT_RATIO * (1 - 2.25577e-5 * height) ** 4.25588


class ArduPlanePilot(Pilot):
    """The operator of ArduPlane. Unless the setup fixes the pitot tube, it keeps that true."""

    mission_mode = (10,)  # AUTO
    return_mode = (11,)  # RTL
    state_message = "SIM_STATE"
    settling = 45

    def __init__(self, link: mavutil.mavfile, setup: Setup) -> None:
        super().__init__(link, setup.home[2])
        self._minds_pitot, self._pitot_height = PITOT not in setup.parameters, -math.inf

    def true_state(self, message: Any) -> TrueState:
        if self._minds_pitot and abs(message.alt - self._pitot_height) > PITOT_BAND:
            self._pitot_height = message.alt
            self.link.param_set_send(PITOT, pitot_ratio(message.alt))
        place = message.lat_int / 1e7, message.lon_int / 1e7, message.alt
        return TrueState(*place, message.vn, message.ve, message.vd, message.roll)


@dataclass(frozen=True)
class ArduPlane:
    """The program `arduplane`, in the source tree in which it was built."""

    binary: Path
    autopilot = "ardupilot"
    has_wind = True

    def stock_parameters(self, model: str) -> Path:
        """Return the file of a model's stock parameters, in the simulator's source tree."""
        for folder in self.binary.resolve().parents:
            if (path := folder / "Tools/autotest" / STOCK_PARAMETERS[model]).is_file():
                return path
        raise FileNotFoundError(f"no folder above {self.binary} has ArduPilot's Tools/autotest")

    @contextmanager
    def running(self, setup: Setup) -> Iterator[Pilot]:
        """Start the simulator, yield its operator, and end it afterwards."""
        model, (east, north) = "quadplane" if setup.is_vtol else "plane", setup.wind
        conditions = {
            "SIM_WIND_SPD": math.hypot(east, north),
            "SIM_WIND_DIR": math.degrees(math.atan2(-east, -north)) % 360,
            PITOT: pitot_ratio(setup.home[2]),
            "LOG_BACKEND_TYPE": 0,
        }
        values = NAVIGATION_DEFAULTS | CAMERA | conditions | (FENCES if setup.has_fence else {})
        values |= setup.parameters
        with listening("tcpin:127.0.0.1:0") as link, TemporaryDirectory() as folder:
            overrides = Path(folder) / "overrides.parm"
            overrides.write_text("".join(f"{name} {value}\n" for name, value in values.items()))
            command = [
                self.binary.resolve(),
                *("--wipe", "--model", model, "--speedup", str(SPEEDUP)),
                *("--home", ",".join(map(str, (*setup.home, setup.heading)))),
                *("--defaults", f"{self.stock_parameters(model)},{overrides}"),
                *("--serial0", f"tcpclient:127.0.0.1:{link.listen.getsockname()[1]}"),
                *(word for port in SPARE_PORTS for word in (f"--serial{port}", "none")),
            ]
            with started(command, folder, link):
                yield ArduPlanePilot(link, setup)
