"""What the models of the autopilots share: they keep within an aircraft's own parameters."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Self

from dtop.aircraft.flight_model import FlightModel
from dtop.base.units import GRAVITY
from dtop.firmware.settings import AutopilotSettings
from dtop.flight_profile import FlightProfile, is_usual, steepest_descent

FASTEST_TURN = 0.38  # radians a second that guidance follows at its default period
LEAST_SHARE = 0.2  # of the curvature in a calm, in any wind; wider turns would no longer help
STEEPEST_BANK = 65  # degrees; no guidance holds a track at more, whatever it is allowed


@dataclass(frozen=True, kw_only=True)
class TunedModel(FlightModel, ABC):
    """A model with an aircraft's parameters.

    A rate or an angle that the profile states is planned as it is. One that it leaves at its
    default is lowered to what the autopilot follows well.
    """

    settings: AutopilotSettings
    # The share of the acceleration at the steepest bank that a planned turn may take. The rest is
    # lost in a skid, or is left to correct with.
    turning_share: float
    wind_allowance: float  # how far within that share it stays in a calm; wind first uses this up
    guidance_period: float  # as a share of the default; slower guidance follows only slower turns

    @classmethod
    @abstractmethod
    def tuned(cls, settings: AutopilotSettings) -> Self:
        """Return the model of an aircraft with these parameters."""

    @abstractmethod
    def easy_rates(self) -> tuple[float, float]:
        """Return the rates of climb and of sink, in m/s, at which it keeps to its heights."""

    @abstractmethod
    def steepest_take_off(self, speed: float) -> float:
        """Return the steepest angle through the air, in degrees, at which it can take off."""

    def climb_angle(self, profile: FlightProfile, speed: float) -> float:
        if is_usual(profile.climb_angle):
            return min(float(profile.climb_angle), self.steepest_take_off(speed))
        return profile.climb_angle

    def climb_rate(self, profile: FlightProfile) -> float:
        if is_usual(profile.climb_rate):
            return min(float(profile.climb_rate), self.easy_rates()[0])
        return profile.climb_rate

    def descent_angle(self, profile: FlightProfile, speed: float) -> float:
        if is_usual(profile.descent_angle):
            return min(steepest_descent(profile), angle_at(self.easy_rates()[1], speed))
        return profile.descent_angle

    def least_turn_radius(self, speed: float, wind_share: float) -> float:
        bank = min(self.settings[self.settings.firmware.roles.bank], STEEPEST_BANK)
        acceleration = self.turning_share * GRAVITY * math.tan(math.radians(bank))
        in_calm = max(speed**2 / acceleration, speed * self.guidance_period / FASTEST_TURN)
        return in_calm / min(max(self.wind_allowance * _share_in(wind_share), LEAST_SHARE), 1)


def _share_in(wind_share: float) -> float:
    """Return the share of its tightest turn's curvature that guidance still follows in this wind.

    Over the ground, a turn is then nearly a cusp on its upwind side. The curve is fitted to where
    rehearsed missions begin to miss by 10 m: 0.86 at a wind of 1/3, and 0.48 at 0.55.
    """
    return (1 - wind_share**3) ** 4


def angle_at(rate: float, speed: float) -> float:
    """Return the degrees of a climb or a descent at this rate and this airspeed."""
    return math.degrees(math.asin(min(rate / speed, 1)))
