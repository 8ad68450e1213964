"""How PX4 flies. Its rules are from its source, and its delays are fitted to its simulator."""

import math
from dataclasses import dataclass
from typing import Self

from dtop.aircraft.atmosphere import true_airspeed
from dtop.aircraft.flight_model import Straight
from dtop.aircraft.tuned_model import TunedModel, angle_at
from dtop.firmware.settings import AutopilotSettings
from dtop.flight_profile import FlightProfile, is_usual, steepest_descent

STEEPEST_PITCH = 30  # degrees, by default
TAKE_OFF_SHARE = 0.9  # of its steepest take-off that is planned, since it is slow to lift off
ACCELERATION = 1  # m/s2; it changes the airspeed that it asks for no faster
LEAST_GROUND_SPEED = 5  # m/s, which it keeps against a headwind by default
GLIDE_HASTE = 1.1  # Down the glide slope, it is this much faster than it means to be.
# The share of a headwind that it makes up there. The simulator makes up a sixth or more.
HEADWIND_SHARE = 0.1
RATE_SHARE = 0.93  # of its rates of climb and sink; with the rest it catches up after a waypoint
SLOW_HOVER_HEIGHT = 7.5  # metres, about, from which a vertical landing sinks at its landing speed


@dataclass(frozen=True, kw_only=True)
class PX4Model(TunedModel):
    """PX4 from v1.14."""

    turning_share: float = 0.49  # With more, v1.17 flies over 2% further than planned.
    wind_allowance: float = 1.3
    flare_run: float = -40  # It touches down long.
    longest_overrun: float = 65  # metres, likewise at most
    transition_run: float = 200
    transition_delay: float = 13
    braking_seconds: float = 10
    descent_lag: float = 0
    # It asks for the acceleration that a circle needs, and so flies the circle that it is given.
    plane_skid: float = 0
    quadplane_skid: float = 0
    slope_share: float = 0.88  # Its waypoints lie well inside a turn, which is then steeper.
    checks_loiter_centres: bool = True

    @classmethod
    def tuned(cls, settings: AutopilotSettings) -> Self:
        sink, landing = settings["MPC_Z_V_AUTO_DN"], settings["MPC_LAND_SPEED"]
        cruise = settings["FW_AIRSPD_TRIM"] if settings.is_given("FW_AIRSPD_TRIM") else None
        return cls(
            settings=settings,
            guidance_period=settings.share_of_default("NPFG_PERIOD"),
            usual_speed=cruise or cls.usual_speed,
            hover_climb=settings["MPC_Z_V_AUTO_UP"],
            hover_sink=sink,
            braking_delay=14 + SLOW_HOVER_HEIGHT * max(1 / landing - 1 / sink, 0),
            # It wants each waypoint's height that far before it.
            descent_lead=abs(settings["NAV_LOITER_RAD"]),
        )

    @property
    def switch_seconds(self) -> float:
        """Return how long before a waypoint it must have that waypoint's height, or circles.

        All versions but v1.17 also take the waypoint as reached there.
        """
        settings = self.settings
        return settings["NPFG_SW_DST_MLT"] * settings["NPFG_PERIOD"] * settings["NPFG_DAMPING"]

    @property
    def height_tolerance_for_full_rates(self) -> float:
        """Return the least NAV_FW_ALT_RAD at which it does not circle in its usual climb."""
        return RATE_SHARE * self._rates[0] * self._seconds_behind

    def easy_rates(self) -> tuple[float, float]:
        """Return the rates at which it is near enough to each waypoint's height not to circle."""
        without_circling = self.settings["NAV_FW_ALT_RAD"] / self._seconds_behind
        up, down = self._rates
        return min(RATE_SHARE * up, without_circling), min(RATE_SHARE * down, without_circling)

    def steepest_take_off(self, speed: float) -> float:
        angle = angle_at(self.settings["FW_T_CLMB_MAX"], self._slow_speed("FW_TKO_AIRSPD"))
        return TAKE_OFF_SHARE * min(angle, STEEPEST_PITCH)

    def climb_times(self, climb: Straight, rise: float) -> list[tuple[float, float]]:
        """Return the times of a slow climb at its own angle, and of the level flight after it."""
        slow = true_airspeed(self._slow_speed("FW_TKO_AIRSPD"), climb.base + rise / 2)
        rate = min(self.settings["FW_T_CLMB_MAX"], slow * math.sin(math.radians(STEEPEST_PITCH)))
        cruise = climb.speed - climb.headwind
        forward = max(math.sqrt(slow**2 - rate**2) - climb.headwind, LEAST_GROUND_SPEED)
        seconds = rise / rate
        if (run := forward * seconds) >= climb.run:  # It is asked for more than it can climb.
            return [(climb.run, seconds + (run - climb.run) / cruise)]
        lost = max(climb.speed - slow, 0) ** 2 / (2 * ACCELERATION)
        return [(run, seconds), (climb.run, seconds + (climb.run - run + lost) / cruise)]

    def climb_drift(self, crosswind: float, seconds: float) -> float:
        """Return 0, since it holds the line to the take-off item."""
        return 0

    def approach_angle(self, profile: FlightProfile, speed: float) -> float:
        """Return the angle of its whole rate of sink, since it catches up in the `descent_lead`."""
        if not is_usual(profile.descent_angle):
            return profile.descent_angle
        return min(steepest_descent(profile), angle_at(self._rates[1], speed))

    def glide_slope(self, profile: FlightProfile) -> float:
        if is_usual(profile.glide_slope):
            return min(float(profile.glide_slope), self.settings["FW_LND_ANG"])
        return profile.glide_slope

    def glide_seconds(self, glide: Straight) -> float:
        slow = GLIDE_HASTE * true_airspeed(self._slow_speed("FW_LND_AIRSPD"), glide.base)
        slow += HEADWIND_SHARE * max(glide.headwind, 0)
        forward = max(slow - glide.headwind, LEAST_GROUND_SPEED)
        run, excess = glide.run - self.flare_run, max(glide.speed - glide.headwind - forward, 0)
        gained = excess**2 / (2 * ACCELERATION)  # while it slows down
        return max((run - gained) / forward, run / (forward + excess))

    @property
    def _seconds_behind(self) -> float:
        """Return the seconds of a climb that it lacks where it checks a waypoint's height."""
        lag = self.settings["FW_T_ALT_TC"] * (1 - self.settings["FW_T_HRATE_FF"])
        return lag + self.switch_seconds

    @property
    def _rates(self) -> tuple[float, float]:
        """Return the rates of climb and of sink, in m/s, to which it keeps between waypoints."""
        settings = self.settings
        up = min(settings["FW_T_CLMB_R_SP"], settings["FW_T_CLMB_MAX"])
        return up, min(settings["FW_T_SINK_R_SP"], settings["FW_T_SINK_MAX"])

    def _slow_speed(self, name: str) -> float:
        """Return the airspeed of the take-off or the landing, which by default is the least."""
        return self.settings[name] if self.settings[name] > 0 else self.settings["FW_AIRSPD_MIN"]
