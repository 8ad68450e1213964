"""The parameters that plans depend on, with the firmware's defaults.

The defaults hold for PX4 v1.14 to v1.17, and for ArduPlane from 4.3. Speeds are those that the
airspeed sensor shows, in m/s.
"""

from typing import NamedTuple

CENTI = 0.01  # for a name whose value is in cm, cm/s or centidegrees


class Parameter(NamedTuple):
    """A parameter's default, the values that make sense, and what older firmware calls it."""

    default: float
    least: float
    most: float
    older_name: str | None = None
    older_unit: float = 1  # what 1 under that name is in today's unit


class Roles(NamedTuple):
    """The names under which an autopilot has the limits that all have."""

    least_speed: str
    most_speed: str
    cruise_speed: str
    bank: str
    climb_rate: str
    sink_rate: str


class Firmware(NamedTuple):
    """An autopilot's title, and its parameters by name."""

    title: str
    roles: Roles
    parameters: dict[str, Parameter]


PX4 = Firmware(
    "PX4",
    Roles(
        "FW_AIRSPD_MIN",
        "FW_AIRSPD_MAX",
        "FW_AIRSPD_TRIM",
        "FW_R_LIM",
        "FW_T_CLMB_R_SP",
        "FW_T_SINK_R_SP",
    ),
    {
        "FW_AIRSPD_MIN": Parameter(10, 0.5, 200),
        "FW_AIRSPD_MAX": Parameter(20, 0.5, 200),
        "FW_AIRSPD_TRIM": Parameter(15, 0.5, 200),
        "FW_TKO_AIRSPD": Parameter(-1, -1, 200),  # At 0 or less, it is FW_AIRSPD_MIN.
        "FW_LND_AIRSPD": Parameter(-1, -1, 200),  # So is this.
        "FW_R_LIM": Parameter(50, 5, 90),
        "FW_LND_ANG": Parameter(5, 0.5, 60),
        "FW_T_CLMB_R_SP": Parameter(3, 0.2, 100),
        "FW_T_SINK_R_SP": Parameter(2, 0.2, 100),
        "FW_T_CLMB_MAX": Parameter(5, 0.2, 100),  # The take-off climbs at this rate.
        "FW_T_SINK_MAX": Parameter(5, 0.2, 100),
        "FW_T_ALT_TC": Parameter(5, 0.5, 60),
        "FW_T_HRATE_FF": Parameter(0.3, 0, 1),
        "NPFG_PERIOD": Parameter(10, 1, 100),
        "NPFG_DAMPING": Parameter(0.7, 0.1, 1),
        "NPFG_SW_DST_MLT": Parameter(0.32, 0.1, 1),
        "NAV_ACC_RAD": Parameter(10, 0, 500),
        "NAV_FW_ALT_RAD": Parameter(10, 1, 1000),
        "NAV_LOITER_RAD": Parameter(80, -10_000, 10_000),  # Its sign is the direction.
        "MIS_DIST_1WP": Parameter(900, -1, 1e6),  # Up to v1.15; at 0 or less there is no limit.
        "RTL_TYPE": Parameter(1, 0, 10),
        "RTL_RETURN_ALT": Parameter(100, 0, 30_000),  # That of a VTOL is 60.
        "MPC_Z_V_AUTO_UP": Parameter(3, 0.1, 20),
        "MPC_Z_V_AUTO_DN": Parameter(1.5, 0.1, 20),
        "MPC_LAND_SPEED": Parameter(0.7, 0.1, 20),
    },
)
ARDUPLANE = Firmware(
    "ArduPlane",
    Roles(
        "AIRSPEED_MIN",
        "AIRSPEED_MAX",
        "AIRSPEED_CRUISE",
        "ROLL_LIMIT_DEG",
        "TECS_CLMB_MAX",
        "TECS_SINK_MAX",
    ),
    {
        "AIRSPEED_MIN": Parameter(9, 0.5, 200, "ARSPD_FBW_MIN"),
        "AIRSPEED_MAX": Parameter(22, 0.5, 200, "ARSPD_FBW_MAX"),
        "AIRSPEED_CRUISE": Parameter(12, 0.5, 200, "TRIM_ARSPD_CM", CENTI),
        "TECS_LAND_ARSPD": Parameter(-1, -1, 200),  # At 0 or less, it is between least and cruise.
        "ROLL_LIMIT_DEG": Parameter(45, 5, 90, "LIM_ROLL_CD", CENTI),
        "TECS_CLMB_MAX": Parameter(5, 0.1, 100),
        "TECS_SINK_MAX": Parameter(5, 0.1, 100),
        "ALT_SLOPE_MIN": Parameter(15, 0, 32_767, "GLIDE_SLOPE_MIN"),  # At 0, no leg is a slope.
        "NAVL1_PERIOD": Parameter(17, 1, 100),
        "RTL_ALTITUDE": Parameter(100, -1, 30_000, "ALT_HOLD_RTL", CENTI),  # At -1, it stays level.
        "Q_WP_SPD_UP": Parameter(2.5, 0.1, 20, "Q_WP_SPEED_UP", CENTI),
        "Q_WP_SPD_DN": Parameter(1.5, 0.1, 20, "Q_WP_SPEED_DN", CENTI),
        "FENCE_ENABLE": Parameter(0, 0, 1),
        "FENCE_AUTOENABLE": Parameter(0, 0, 3),
    },
)
FIRMWARES = {"px4": PX4, "ardupilot": ARDUPLANE}
