"""How a route is flown, from ground to ground."""

import math
import reprlib
from collections.abc import Callable, Mapping
from dataclasses import InitVar, dataclass, fields, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dtop.base import checks
from dtop.base.cameras import camera_named
from dtop.errors import invalid
from dtop.firmware.settings import (
    AutopilotSettings,
    GivenParams,
    autopilot_of,
    check_autopilot,
    checked_params,
)
from dtop.places import Point, place

AUTOPILOTS = ("px4", "ardupilot")
HEIGHT_RULES = ("vertical", "nearest")
HIGHEST = 30_000  # metres; the limit on any altitude
WIDEST_SEPARATION = 100_000  # metres
LEVEL_SECONDS = (0.5, 60)  # the least and the most for `wings_level`
ITEM_LIMITS = (10, 65_535)  # likewise for `max_items`; MAVLink counts items in 16 bits
LATEST_LAUNCH = 600  # seconds, for `launch_tolerance`
GREATEST_COST = 100  # for `climb_cost` and `hover_cost`
FIRST_MODEL, MODEL_VERSION = 1, 2  # of the flight models; see `dtop.aircraft.autopilots`


class Usual(float):
    """A default that is lowered where the autopilot needs that. A stated value is not."""


@dataclass(frozen=True, repr=False)
class FlightProfile:
    """How routes are flown, from the take-off to the landing.

    As a problem's `flight`, it makes the budgets cover take-off, loiters and landing. The
    defaults of the slopes and of the climb rate are lowered where the autopilot needs that.

    Attributes:
        altitude: Metres above the launch point. With terrain, the least above the ground.
        autopilot: "px4" or "ardupilot". Each climbs, turns and lands in its own way.
        landing_heading: The direction of the final approach, in radians anticlockwise from east.
            Without it there is no landing, unless `vtol`.
        landing_point: (lat, lon). The default is each route's end.
        approach_altitude: Where the final approach begins, or with `vtol` where the hovering
            ends and begins. The default is `altitude`.
        glide_slope: The steepest final approach, in degrees.
        climb_angle: The take-off's angle through the air, and the steepest climb, in degrees.
        home_altitude: The launch point's metres above sea level. It sets the air's density.
        vtol: Whether take-off and landing are vertical.
        camera: Whether missions take a photo at each point. Along a line they always do.
        climb_rate: The fastest climb after the take-off, in m/s.
        descent_angle: The steepest descent before the final approach, in degrees.
        max_altitude: Metres above sea level. Ground too high to clear under it is a keep-out zone.
        separation: Metres over the ground and in height. Any two aircraft in the air keep one or
            the other, through launch delays and height layers.
        photo_spacing: Metres between photos along a line. The default follows from the altitude,
            and with a `camera_model` gives a front overlap of 75%.
        wings_level: Seconds of straight flight before the photo of each point. Half as many follow.
        max_items: The most items in one mission. The default is what the autopilot stores.
        camera_model: A camera's name, or its sensor, pixels, focal length and least interval, such
            as "23.5x15.6mm,6000x4000,20mm,1.2s". The interval may be left out.
        params: The aircraft's own parameters: a file as QGroundControl or Mission Planner saves
            it, or a mapping. The attribute has pairs of a name and a value, for those that count.
        climb_cost: Metres of cruise that a metre of climb takes from the budget, besides its slant.
        hover_cost: Seconds of cruise that a second of hovering takes from it, with `vtol`.
        max_height: The most metres above the ground, from the take-off to the landing. Without
            terrain, the ground is level with the launch point.
        height_rule: How that is measured: "vertical", or to the "nearest" point of the ground.
        launch_tolerance: Seconds by which a launch may be early or late, and keep the
            `separation`. The default is 3.
    """

    altitude: float
    autopilot: str = "px4"
    landing_heading: float | None = None
    landing_point: Point | None = None
    approach_altitude: float | None = None
    glide_slope: float = Usual(5)
    climb_angle: float = Usual(15)
    home_altitude: float = 0
    vtol: bool = False
    camera: bool = False
    climb_rate: float = Usual(3)  # Autopilots lag about 3 s behind a climb.
    descent_angle: float = Usual(8)  # A clean airframe gains speed if it is steeper.
    max_altitude: float | None = None
    separation: tuple[float, float] | None = None
    photo_spacing: float | None = None
    wings_level: float | None = None
    max_items: int | None = None
    camera_model: str | None = None
    params: GivenParams | None = None
    climb_cost: float = 0
    hover_cost: float = 1
    max_height: float | None = None
    height_rule: str = "vertical"
    launch_tolerance: float | None = None
    # This is no field, so callers who list those never meet it. `replace` still carries it on.
    _model: InitVar[int] = MODEL_VERSION

    def __post_init__(self, _model: int) -> None:
        values = vars(self)  # The class is frozen, so checked values go into its dictionary.

        def check_if_given(name: str, check: Callable[..., object], *limits: float) -> None:
            if values[name] is not None:
                values[name] = check(name, values[name], *limits)

        if _model != MODEL_VERSION:
            values["_model"] = _model
        values["altitude"] = checks.positive("altitude", self.altitude, HIGHEST)
        check_if_given("approach_altitude", checks.positive, self.altitude)
        for name in ("glide_slope", "climb_angle", "descent_angle"):
            values[name] = _checked_rate(name, values[name], 0.5, 60)
        for name in ("vtol", "camera"):
            if not isinstance(values[name], bool | np.bool_):
                raise invalid(name, f"must be True or False, not {reprlib.repr(values[name])}")
            values[name] = bool(values[name])
        values["autopilot"] = checks.choice("autopilot", self.autopilot, AUTOPILOTS)
        values["home_altitude"] = checks.number("home_altitude", self.home_altitude, -500, 9000)
        values["climb_rate"] = _checked_rate("climb_rate", self.climb_rate, 0.2, 100)
        values["climb_cost"] = checks.number("climb_cost", self.climb_cost, 0, GREATEST_COST)
        values["hover_cost"] = checks.number("hover_cost", self.hover_cost, 1, GREATEST_COST)
        check_if_given("max_altitude", checks.number, -500, HIGHEST)
        check_if_given("max_height", checks.positive, HIGHEST)
        values["height_rule"] = checks.choice("height_rule", self.height_rule, HEIGHT_RULES)
        _check_band(self)
        check_if_given("photo_spacing", checks.number, 0.1, WIDEST_SEPARATION)
        check_if_given("wings_level", checks.number, *LEVEL_SECONDS)
        check_if_given("max_items", checks.whole_number, *ITEM_LIMITS)
        check_if_given("separation", _checked_separation)
        check_if_given("launch_tolerance", checks.number, 0, LATEST_LAUNCH)
        if self.launch_tolerance is not None and self.separation is None:
            raise invalid("launch_tolerance", "needs a separation, whose launch times it is for")
        check_if_given("landing_heading", checks.heading)
        if self.camera_model is not None:
            # A short name could come to fit two cameras, so plans hold the whole title.
            values["camera_model"] = camera_named(self.camera_model).title
        if self.params is not None:
            values["params"] = checked_params(self.params)
            check_autopilot(values["params"], self.autopilot)
        if self.landing_point is not None:
            values["landing_point"] = place("landing_point", self.landing_point, geographic=True)
        if not lands(self) and (self.landing_point or self.approach_altitude):
            raise invalid("landing_heading", "is missing: a landing needs its direction")

    def __repr__(self) -> str:
        given = (name for name, default in DEFAULTS.items() if getattr(self, name) != default)
        return f"FlightProfile({', '.join(f'{name}={getattr(self, name)!r}' for name in given)})"

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_model": model_version(self)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Older pickles name no model.
        if (version := state.pop("_model", FIRST_MODEL)) != MODEL_VERSION:
            state["_model"] = version
        vars(self).update(state)


DEFAULTS = {each.name: each.default for each in fields(FlightProfile)}
KEYWORDS = tuple(DEFAULTS)
USUAL: dict[str, Any] = {
    name: value for name, value in DEFAULTS.items() if isinstance(value, Usual)
}


def is_usual(value: float) -> bool:
    """Return whether a profile's slope or rate was left at its default."""
    return isinstance(value, Usual)


def _checked_rate(name: str, value: float, least: float, most: float) -> float:
    return value if is_usual(value) else checks.number(name, value, least, most)


def _check_band(profile: FlightProfile) -> None:
    if profile.max_height is None and profile.height_rule != DEFAULTS["height_rule"]:
        raise invalid("height_rule", "needs a max_height, which it says how to measure")
    if profile.max_height is not None and profile.max_height < profile.altitude:
        limit = f"the max_height, {profile.max_height:g} m"
        raise invalid("altitude", f"of {profile.altitude:g} m is over {limit}")


def _checked_separation(name: str, value: ArrayLike) -> tuple[float, ...]:
    pair = checks.array(name, value)
    if pair.shape != (2,):
        shown = reprlib.repr(value)
        raise invalid(name, f"must be two lengths, over the ground and in height, not {shown}")
    return tuple(checks.positive(name, length, WIDEST_SEPARATION) for length in pair.tolist())


def model_version(profile: FlightProfile) -> int:
    """Return the version of the flight model that the profile is planned with."""
    return int(vars(profile).get("_model", MODEL_VERSION))


def with_todays_model(profile: FlightProfile) -> FlightProfile:
    """Return the profile for today's model. The first did not tell defaults from stated values."""
    if model_version(profile) == MODEL_VERSION:
        return profile
    usual = {name: value for name, value in USUAL.items() if getattr(profile, name) == value}
    return replace(profile, _model=MODEL_VERSION, **usual)


def settings_of(profile: FlightProfile) -> AutopilotSettings:
    """Return the autopilot's parameters: the profile's, and the defaults for all others."""
    assert isinstance(profile.params, tuple | None)
    return AutopilotSettings(profile.autopilot, profile.params or ())


def with_autopilot_of_params(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """Return a profile's keywords with any parameters read, and their autopilot as the default."""
    if keywords.get("params") is None:
        return dict(keywords)
    params = checked_params(keywords["params"])
    return {"autopilot": autopilot_of(params), **keywords, "params": params}


def steepest_descent(profile: FlightProfile) -> float:
    """Return the steepest angle of descent, in degrees, on the route or on the final approach."""
    return max(profile.descent_angle, profile.glide_slope)


def ceiling_of(profile: FlightProfile) -> float:
    """Return the greatest height above sea level, which is infinite if none is given."""
    return math.inf if profile.max_altitude is None else profile.max_altitude


def lands(profile: FlightProfile) -> bool:
    """Return whether a flight ends with a landing, and not in the air at its last waypoint."""
    return profile.vtol or profile.landing_heading is not None


def low_altitude(profile: FlightProfile) -> float:
    """Return the altitude at the top of the final approach, and of a vertical take-off."""
    return profile.approach_altitude or profile.altitude
