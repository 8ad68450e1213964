"""One aircraft's parameters: those that its file gives, and the defaults for the rest."""

import reprlib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TypeAlias

from dtop.base import checks
from dtop.errors import InputError, about, invalid, mention
from dtop.firmware.files import read_parameters
from dtop.firmware.parameters import FIRMWARES, Firmware

Params: TypeAlias = tuple[tuple[str, float], ...]  # names and values, as the aircraft has them
GivenParams: TypeAlias = str | PathLike[str] | Mapping[str, float] | Params
# Multicopters and rovers have some of a plane's parameters too, but none that begins like these.
PLANE_PREFIXES = (
    *("FW_", "NPFG_", "NAV_FW_", "AIRSPEED_", "ARSPD_FBW_", "TECS_", "NAVL1_", "Q_", "TRIM_ARSPD_"),
    *("LIM_ROLL_", "ROLL_LIMIT_", "ALT_SLOPE_", "GLIDE_SLOPE_"),
)


@dataclass(frozen=True)
class AutopilotSettings:
    """An aircraft's parameters, by today's names and in today's units."""

    autopilot: str
    params: Params = ()

    @property
    def firmware(self) -> Firmware:
        return FIRMWARES[self.autopilot]

    def __getitem__(self, name: str) -> float:
        parameter = self.firmware.parameters[name]
        if name in self._given:
            return self._given[name]
        if parameter.older_name in self._given:
            return self._given[parameter.older_name] * parameter.older_unit
        return parameter.default

    def share_of_default(self, name: str) -> float:
        return self[name] / self.firmware.parameters[name].default

    def is_given(self, name: str) -> bool:
        """Return whether the value is the aircraft's own, and no default."""
        return self.own_name(name) in self._given

    def own_name(self, name: str) -> str:
        """Return what the aircraft's firmware calls the parameter."""
        older = self.firmware.parameters[name].older_name
        return older if name not in self._given and older in self._given else name

    def own_value(self, name: str, value: float) -> float:
        """Return a value of the parameter in the unit that it has under its `own_name`."""
        is_older = self.own_name(name) != name
        return value / self.firmware.parameters[name].older_unit if is_older else value

    def words(self, name: str) -> str:
        """Return words on a parameter, such as "FW_R_LIM is 50 by default"."""
        own = self.own_name(name)
        if own in self._given:
            return f"{own} is {self._given[own]:g}"
        return f"{name} is {self[name]:g} by default"

    @cached_property
    def _given(self) -> dict[str, float]:
        return dict(self.params)


@about("params")
def checked_params(given: GivenParams) -> Params:
    """Return those parameters of a file or a mapping that plans depend on, or refuse them."""
    source, values = "params", given
    if isinstance(given, str | PathLike):
        source, values = str(given), read_parameters(Path(given))
    try:
        by_name = dict(values)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        shown = reprlib.repr(given)
        raise invalid("params", f"must be a file, or names with values, not {shown}") from None
    found = {name: own for name, each in FIRMWARES.items() if (own := _known(each, by_name))}
    if len(found) > 1:
        raise InputError(f"{source} has parameters of both PX4 and ArduPlane")
    if not any(name.startswith(PLANE_PREFIXES) for own in found.values() for name in own):
        raise InputError(
            f"{source} has none of a plane's speeds, rates or limits, such as PX4's FW_AIRSPD_MAX "
            "or ArduPlane's AIRSPEED_MAX. Is it from a fixed-wing aircraft?"
        )
    ((autopilot, ranges),) = found.items()
    params = tuple(
        (name, checks.number(f"{source}: {name}", by_name[name], *ranges[name]))
        for name in sorted(ranges)
    )
    settings = AutopilotSettings(autopilot, params)
    least, most = settings.firmware.roles[:2]
    if settings.is_given(least) and settings.is_given(most) and settings[least] > settings[most]:
        raise InputError(f"{source}: {settings.words(least)}, but {settings.words(most)}")
    return params


def autopilot_of(params: Params) -> str:
    """Return the autopilot whose checked parameters these are."""
    return next(name for name, each in FIRMWARES.items() if _known(each, dict(params)))


def check_autopilot(params: Params, autopilot: str) -> None:
    """Refuse parameters of another autopilot."""
    if (own := autopilot_of(params)) != autopilot:
        raise invalid(
            "params",
            f"are {FIRMWARES[own].title}'s, but the flight is for {FIRMWARES[autopilot].title}. "
            f"Give {mention('autopilot')} {own}, or that aircraft's own file",
        )


def _known(firmware: Firmware, given: Mapping[str, object]) -> dict[str, tuple[float, float]]:
    """Return the least and the most value for each given name that is one of this firmware's."""
    ranges = {}
    for name, (_, least, most, older_name, older_unit) in firmware.parameters.items():
        if name in given:
            ranges[name] = least, most
        elif older_name and older_name in given:
            ranges[older_name] = least / older_unit, most / older_unit
    return ranges
