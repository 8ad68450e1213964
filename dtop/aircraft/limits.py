"""What a flight asks of its autopilot, beyond what the autopilot's parameters allow."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from dtop.aircraft.aircraft import Aircraft
from dtop.aircraft.atmosphere import indicated_airspeed
from dtop.aircraft.autopilots import flown_model
from dtop.base import tolerances
from dtop.base.units import GRAVITY
from dtop.errors import InputError, mention
from dtop.firmware.settings import AutopilotSettings
from dtop.flight_profile import FlightProfile, is_usual, lands, settings_of

SPEED_DECIMALS = 2  # of the speed that a mission sets
GLIDE_SLACK = 0.1  # degrees by which PX4 lets a glide slope pass its limit


class Breach(NamedTuple):
    """One thing that the autopilot will not fly."""

    words: str  # They begin in lower case, and have no full stop.
    field: str  # the keyword that asks for it
    is_certain: bool  # the limit is the aircraft's own, and no default


def refuse_breaches(aircraft: Aircraft, profile: FlightProfile) -> None:
    """Raise `InputError` if the aircraft's own parameters forbid what the flight asks for."""
    assert aircraft.climb is not None
    top = aircraft.climb.top
    for breach in (*breaches(aircraft, profile, top, top), *_asked_rates(aircraft, profile)):
        if breach.is_certain:
            raise InputError(breach.words, field=breach.field)


def breaches(
    aircraft: Aircraft, profile: FlightProfile, lowest: float, highest: float
) -> Iterator[Breach]:
    """Yield the speeds, banks and angles of a flight that its autopilot will not fly.

    `lowest` and `highest` are the heights of its cruise above sea level.
    """
    settings = settings_of(profile)
    if aircraft.speed:
        yield from _speeds(settings, aircraft.speed, lowest, highest)
        yield from _bank(settings, aircraft.speed, aircraft.asked_radius or aircraft.turn_radius)
    if not profile.vtol:
        yield from _runway_angles(aircraft, profile)


def rate_breaches(
    settings: AutopilotSettings, climb_rate: float, sink_rate: float
) -> Iterator[Breach]:
    """Yield a breach for each of these rates, in m/s, that is over the autopilot's."""
    roles = settings.firmware.roles
    for verb, rate, name, field in (
        ("climb", climb_rate, roles.climb_rate, "climb_rate"),
        ("sink", sink_rate, roles.sink_rate, "descent_angle"),
    ):
        if rate > tolerances.UNDER_LIMIT * settings[name]:
            yield Breach(
                f"it is to {verb} at {rate:.1f} m/s, and {settings.words(name)}, so it would not "
                f"keep its heights. {_remedy(settings, name, f'a lower {mention(field)}')}",
                field,
                settings.is_given(name),
            )


def _asked_rates(aircraft: Aircraft, profile: FlightProfile) -> Iterator[Breach]:
    """Yield the breaches of the rates that the profile states. Its defaults give way."""
    climb = 0 if is_usual(profile.climb_rate) else profile.climb_rate
    angle = 0 if is_usual(profile.descent_angle) else profile.descent_angle
    sink = aircraft.cruise_speed * math.sin(math.radians(angle))
    return rate_breaches(settings_of(profile), climb, sink)


def _speeds(
    settings: AutopilotSettings, speed: float, lowest: float, highest: float
) -> Iterator[Breach]:
    """Yield a breach if the sensor's airspeed is out of range, at the lowest or the highest."""
    roles = settings.firmware.roles
    for name, height, sign in ((roles.most_speed, lowest, 1), (roles.least_speed, highest, -1)):
        shown = round(indicated_airspeed(speed, height), SPEED_DECIMALS)
        if sign * shown > sign * settings[name]:
            outcome = f"PX4 would fly at {settings[name]:g}"
            if settings.autopilot == "ardupilot":
                outcome = f"ArduPlane would ignore it, and keep {roles.cruise_speed}"
            yield Breach(
                f"its airspeed sensor is to show {shown:.1f} m/s, and {settings.words(name)}. "
                f"{outcome}, so no time or turn of the plan would hold. "
                + _remedy(settings, name, f"another {mention('speed')}"),
                "speed",
                settings.is_given(name),
            )


def _bank(settings: AutopilotSettings, speed: float, radius: float) -> Iterator[Breach]:
    """Yield a breach if turns of this radius need more bank than the autopilot allows."""
    name = settings.firmware.roles.bank
    bank = math.degrees(math.atan2(speed**2 / GRAVITY, radius))
    if radius and bank > tolerances.UNDER_LIMIT * settings[name]:
        yield Breach(
            f"the turns that were asked for need {bank:.0f} degrees of bank, and "
            f"{settings.words(name)}. {_remedy(settings, name, 'wider turns')}",
            "turn_radius",
            settings.is_given(name),
        )


def _runway_angles(aircraft: Aircraft, profile: FlightProfile) -> Iterator[Breach]:
    """Yield a breach for a take-off or a glide slope that is too steep."""
    model, is_px4 = flown_model(profile), profile.autopilot == "px4"
    settings, steepest = model.settings, model.steepest_take_off(aircraft.cruise_speed)
    if not is_usual(profile.climb_angle) and profile.climb_angle > steepest:
        name = "FW_T_CLMB_MAX" if is_px4 else "TECS_CLMB_MAX"
        yield Breach(
            f"it is to take off at {profile.climb_angle:g} degrees, and {settings.words(name)}, "
            f"which gives {steepest:.1f}. It would be low, and overshoot its first waypoint. "
            + _remedy(settings, name, f"a lower {mention('climb_angle')}"),
            "climb_angle",
            settings.is_given(name),
        )
    slope = aircraft.model.glide_slope(profile)
    if is_px4 and lands(profile) and slope > settings["FW_LND_ANG"] + GLIDE_SLACK:
        yield Breach(
            f"PX4 refuses a glide slope of {slope:g} degrees, since "
            f"{settings.words('FW_LND_ANG')}. "
            + _remedy(settings, "FW_LND_ANG", f"a lower {mention('glide_slope')}"),
            "glide_slope",
            settings.is_given("FW_LND_ANG"),
        )


def _remedy(settings: AutopilotSettings, name: str, other_plan: str) -> str:
    if settings.is_given(name):
        return f"Plan with {other_plan}"
    return f"Plan with {other_plan}, or give the aircraft's own parameters with {mention('params')}"
