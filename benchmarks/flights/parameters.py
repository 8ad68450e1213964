"""The problems whose aircraft have other speeds and rates, which dtop reads from their files.

The simulator is given the same values. Each autopilot has its own, under the same names.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import dtop
from benchmarks.flights.cases import aircraft, hilly, runway, scattered, wind_from
from benchmarks.flights.surveys import strips

Values = Mapping[str, Mapping[str, float]]  # by autopilot
SLOW: Values = {
    "px4": {"FW_AIRSPD_MIN": 11, "FW_AIRSPD_TRIM": 14, "FW_AIRSPD_MAX": 17, "FW_R_LIM": 35}
    | {"FW_TKO_AIRSPD": 13, "FW_T_CLMB_MAX": 2.5, "FW_T_CLMB_R_SP": 2, "FW_T_SINK_R_SP": 1.5},
    "ardupilot": {"AIRSPEED_MIN": 11, "AIRSPEED_CRUISE": 15, "AIRSPEED_MAX": 19}
    | {"ROLL_LIMIT_DEG": 35, "TECS_CLMB_MAX": 3, "TECS_SINK_MAX": 2.5},
}
FAST: Values = {
    "px4": {"FW_AIRSPD_MIN": 14, "FW_AIRSPD_TRIM": 21, "FW_AIRSPD_MAX": 26, "FW_R_LIM": 55}
    | {"FW_TKO_AIRSPD": 17, "FW_LND_AIRSPD": 17, "FW_T_CLMB_R_SP": 4, "FW_T_SINK_R_SP": 3}
    | {"NAV_FW_ALT_RAD": 25, "NAV_ACC_RAD": 45},
    "ardupilot": {"AIRSPEED_MIN": 14, "AIRSPEED_CRUISE": 24, "AIRSPEED_MAX": 30}
    | {"TECS_LAND_ARSPD": 20, "ROLL_LIMIT_DEG": 55, "NAVL1_PERIOD": 15, "ALT_SLOPE_MIN": 1},
}
BRISK: Values = {
    "px4": {"FW_AIRSPD_MIN": 12, "FW_AIRSPD_TRIM": 19, "FW_AIRSPD_MAX": 23, "FW_R_LIM": 45}
    | {"FW_LND_AIRSPD": 14, "FW_T_CLMB_MAX": 4, "FW_T_CLMB_R_SP": 2.5, "NPFG_PERIOD": 12},
    "ardupilot": {"AIRSPEED_MIN": 12, "AIRSPEED_CRUISE": 19, "AIRSPEED_MAX": 25}
    | {"TECS_LAND_ARSPD": 15, "ROLL_LIMIT_DEG": 50, "NAVL1_PERIOD": 19, "TECS_CLMB_MAX": 4},
}
HOVERING: Values = {
    "px4": {"FW_AIRSPD_MIN": 10, "FW_AIRSPD_TRIM": 16, "FW_AIRSPD_MAX": 22}
    | {"MPC_Z_V_AUTO_UP": 2, "MPC_Z_V_AUTO_DN": 1, "MPC_LAND_SPEED": 0.6},
    "ardupilot": {"AIRSPEED_MIN": 13, "AIRSPEED_CRUISE": 22, "AIRSPEED_MAX": 30}
    | {"Q_WP_SPEED_UP": 180, "Q_WP_SPEED_DN": 100},
}


def with_parameters(problem: dtop.Problem, autopilot: str, values: Values) -> dtop.Problem:
    """Return the problem for this autopilot, with the values read from a ground station's file."""
    rows = values[autopilot].items()
    row = "1\t1\t{}\t{}\t9\n" if autopilot == "px4" else "{},{}\n"
    with TemporaryDirectory() as folder:
        path = Path(folder) / "aircraft.params"
        path.write_text("".join(row.format(*pair) for pair in rows))
        return replace(problem, flight=replace(problem.flight, autopilot=autopilot, params=path))


def points(seed: int, speed: float, bank: float, **keywords: object) -> Callable[[], dtop.Problem]:
    flight = runway(40 * seed % 360, 70, approach_altitude=35, vtol=keywords.pop("vtol", False))
    return partial(
        scattered, seed, 20, 55 * speed, (30,), **aircraft(7, speed, bank) | flight | keywords
    )


def hills(seed: int, speed: float, bank: float) -> Callable[[], dtop.Problem]:
    return partial(
        hilly, seed, 16, **aircraft(10, speed, bank), **runway(90, 70, approach_altitude=35)
    )


TUNING = {
    "slow": (points(31, 15, 25), SLOW),
    "fast-hills": (hills(32, 22, 30), FAST),
}
HELD_OUT = {
    "slow-hills": (hills(33, 15, 24), SLOW),
    "fast": (points(34, 23, 33), FAST),
    "brisk-windy": (points(35, 20, 28, wind=wind_from(310, 5)), BRISK),
    "brisk-strips": (partial(strips, 19, 28), BRISK),
    "hovering": (points(36, 20, 27, vtol=True), HOVERING),
}
