"""How ArduPlane flies. Without parameters, its figures are those of its simulator's aircraft."""

from dataclasses import dataclass, replace
from typing import Self

from dtop.aircraft.atmosphere import true_airspeed
from dtop.aircraft.flight_model import Straight
from dtop.aircraft.tuned_model import TunedModel, angle_at
from dtop.firmware.settings import AutopilotSettings

# Its limits on climb and sink take full or no throttle, and so leave nothing to catch up with.
CLIMB_SHARE, SINK_SHARE = 0.6, 0.8
EASY_CLIMB = 2.4  # m/s; it lags nearly 4 s behind a climb, and so stays within 10 m of it
HEADWIND_SHARE = 0.5  # of a headwind, which it adds to its airspeed on the final approach
SLOWEST_APPROACH = 2  # m/s over the ground; in more headwind than that leaves, it cannot land


@dataclass(frozen=True, kw_only=True)
class ArduPlaneModel(TunedModel):
    """ArduPlane from 4.3."""

    turning_share: float = 0.67
    wind_allowance: float = 1.16

    @classmethod
    def tuned(cls, settings: AutopilotSettings) -> Self:
        model = cls(
            settings=settings,
            guidance_period=settings.share_of_default("NAVL1_PERIOD"),
            hover_climb=settings["Q_WP_SPD_UP"],
            hover_sink=settings["Q_WP_SPD_DN"],
        )
        if settings.is_given("AIRSPEED_CRUISE"):
            # At full power it climbs at that speed, or faster.
            cruise = settings["AIRSPEED_CRUISE"]
            return replace(model, climb_speed=cruise, usual_speed=cruise)
        return model

    def easy_rates(self) -> tuple[float, float]:
        settings = self.settings
        return min(CLIMB_SHARE * settings["TECS_CLMB_MAX"], EASY_CLIMB), SINK_SHARE * settings[
            "TECS_SINK_MAX"
        ]

    def steepest_take_off(self, speed: float) -> float:
        """Return the angle of its best climb. The default of that is no limit on a take-off."""
        if not self.settings.is_given("TECS_CLMB_MAX"):
            return 90
        cruise = self.climb_speed if self.settings.is_given("AIRSPEED_CRUISE") else speed
        return angle_at(self.settings["TECS_CLMB_MAX"], cruise)

    def glide_seconds(self, glide: Straight) -> float:
        settings = self.settings
        cruise = settings["AIRSPEED_CRUISE"] if settings.is_given("AIRSPEED_CRUISE") else None
        if (slowest := settings["TECS_LAND_ARSPD"]) <= 0:
            if cruise is None:
                return super().glide_seconds(glide)
            slowest = (settings["AIRSPEED_MIN"] + cruise) / 2
        against_wind = min(slowest + HEADWIND_SHARE * glide.headwind, cruise or glide.speed)
        airspeed = true_airspeed(max(slowest, against_wind), glide.base)
        return max(glide.run - self.flare_run, 0) / max(airspeed - glide.headwind, SLOWEST_APPROACH)
