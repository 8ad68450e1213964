"""Guesses at how an aircraft follows its waypoints, by which missions are steered and checked."""

import math
from typing import NamedTuple

from dtop.aircraft.aircraft import Aircraft
from dtop.base.units import GRAVITY
from dtop.firmware.settings import AutopilotSettings
from dtop.flight_profile import FlightProfile, settings_of
from dtop.writers.missions import tuning

TRIAL_TICK = 0.4  # seconds between a model's decisions in steering; more is quicker, but rougher
ROUGH_TICK = 0.8  # likewise, for a model whose weight is under `SLIGHT_WEIGHT`
PX4_TICK_SHARE = 0.5  # of those, since PX4's guidance is quicker
SLIGHT_WEIGHT = 0.1
STEEPEST_BANK = 80  # degrees; a limit of 90 is none


class Npfg(NamedTuple):
    """What PX4's guidance has beside its period. It ignores a waypoint's own radius."""

    damping: float
    switch_share: float  # of its period and damping, in seconds before a leg's start
    least_switch: float  # metres before a waypoint at which that counts as reached
    switches_early: bool  # The share counts for that too, if it is more; in v1.17 it does not.
    detour_cost: float = 0  # for each metre that it flies further than the track
    roll_cost: float = 0  # for each second, and each square of the m/s3 by which its turn changes


class GuidanceModel(NamedTuple):
    """One guess at how an aircraft is tuned, and how it answers."""

    period: float  # seconds; NAVL1_PERIOD or NPFG_PERIOD
    lag: float  # seconds by which the bank follows its demand
    grip: float  # the share of a bank's turn that it gets; the rest is lost in a skid
    bank: float  # degrees, at most
    weight: float  # of its cost in the sum over all models
    fade: float = 0  # the share of the grip that is lost at 45 degrees of bank
    haste: float = 1  # its airspeed, as a share of the plan's
    gust: complex = 0  # by which the wind differs from the plan's, as a share of that airspeed
    npfg: Npfg | None = None  # None for ArduPlane

    @property
    def is_likely(self) -> bool:
        """Return whether it is fitted to a simulator, so that warnings go by its flight."""
        return self.weight >= 1

    def as_row(self, aircraft: Aircraft) -> tuple[float, ...]:
        """Return the fields of the kernel's `Model`, at this aircraft's speed and in its wind."""
        speed = aircraft.cruise_speed
        pull = GRAVITY * math.tan(math.radians(min(self.bank, STEEPEST_BANK)))
        wind = speed * (complex(*aircraft.drift) + self.gust)
        air = speed * self.haste, wind.real, wind.imag
        airframe = self.lag, self.grip, self.fade / GRAVITY**2, pull
        tick = ROUGH_TICK if self.weight < SLIGHT_WEIGHT else TRIAL_TICK
        tick *= PX4_TICK_SHARE if self.npfg else 1
        return (
            self.period,
            *airframe,
            self.weight,
            *air,
            tick,
            *(self.npfg or (0,) * len(Npfg._fields)),
        )


# These have ArduPlane's defaults, and are fitted to the flights of its simulator.
PLANE = GuidanceModel(period=17, lag=0.16, grip=0.76, bank=45, weight=1, fade=0.05, haste=1.02)
QUADPLANE = GuidanceModel(period=17, lag=0.3, grip=0.84, bank=45, weight=1)
# These keep the waypoints from relying on one airframe, tuning, airspeed or forecast.
VARIANTS = (
    GuidanceModel(period=17, lag=0.5, grip=1, bank=45, weight=0.2),
    GuidanceModel(period=13, lag=0.4, grip=0.9, bank=55, weight=0.04, haste=0.96, gust=0.12j),
    GuidanceModel(period=19, lag=0.7, grip=0.75, bank=45, weight=0.04, haste=1.05, gust=-0.12j),
)
# The weight of the first of those where lines bend. With less, waypoints that hold the fitted model
# in a long curve take an aircraft that does not skid far inside it.
UNSKIDDING_WEIGHT = 0.5

# These have PX4's defaults, and are fitted to the flights of its simulator.
PX4_PLANE = GuidanceModel(period=10, lag=0.45, grip=0.99, bank=50, weight=1.25)
V1_17_PLANE = PX4_PLANE._replace(lag=0.28, grip=0.93, fade=0.08, weight=1)
V1_17_LATENESS = 2.5  # metres by which it switches later than its radius says
# On v1.17, an aircraft that comes by a few metres inside keeps to a leg until it is abeam of its
# end. This one turns harder, as the simulator's VTOL does, and has a smaller radius. So no waypoint
# relies on being reached early.
BYPASSING_PLANE = V1_17_PLANE._replace(lag=0.25, grip=1.35, weight=0.3)
BYPASS_LATENESS = 6  # metres, as `V1_17_LATENESS`
PX4_VARIANTS = (
    GuidanceModel(period=10, lag=0.5, grip=0.95, bank=50, weight=0.09, haste=0.96, gust=0.12j),
    GuidanceModel(period=11, lag=0.7, grip=0.85, bank=50, weight=0.09, haste=1.04, gust=-0.12j),
)


def guidance_models(
    profile: FlightProfile, detour_cost: float, *, has_bends: bool
) -> list[GuidanceModel]:
    """Return the models of the flight's autopilot with its parameters, the likely ones first."""
    settings = settings_of(profile)
    if profile.autopilot == "px4":
        return _px4_models(settings, detour_cost)
    models = [QUADPLANE if profile.vtol else PLANE, *VARIANTS]
    if has_bends:
        models[1] = models[1]._replace(weight=UNSKIDDING_WEIGHT)
    return [_tuned(model, PLANE, settings["NAVL1_PERIOD"], settings) for model in models]


def _px4_models(settings: AutopilotSettings, detour_cost: float) -> list[GuidanceModel]:
    """Return a likely model for v1.17 and one for all other versions, and then the variants."""
    gains = settings["NPFG_DAMPING"], settings["NPFG_SW_DST_MLT"]
    early = Npfg(*gains, settings["NAV_ACC_RAD"], True, roll_cost=tuning.PX4_ROLL_COST)
    late, later = (
        early._replace(
            least_switch=max(early.least_switch - lateness, 1),
            switches_early=False,
            detour_cost=detour_cost,
        )
        for lateness in (V1_17_LATENESS, BYPASS_LATENESS)
    )
    planes = PX4_PLANE, V1_17_PLANE, BYPASSING_PLANE, *PX4_VARIANTS
    models = zip(planes, (early, late, later, late, early), strict=True)
    return [
        _tuned(model, PX4_PLANE, settings["NPFG_PERIOD"], settings)._replace(npfg=npfg)
        for model, npfg in models
    ]


def _tuned(
    model: GuidanceModel, usual: GuidanceModel, period: float, settings: AutopilotSettings
) -> GuidanceModel:
    """Return the model with its period and its bank moved as the aircraft's are from the usual."""
    bank = model.bank + settings[settings.firmware.roles.bank] - usual.bank
    return model._replace(period=model.period * (period / usual.period), bank=bank)
