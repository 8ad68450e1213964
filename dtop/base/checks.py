"""Turns arguments into clean values, or raises an `InputError` that names them."""

import math
import reprlib
from collections.abc import Collection
from numbers import Real

import numpy as np

from dtop.base.arrays import Floats
from dtop.base.wording import exact
from dtop.errors import InputError, notify

LARGEST_LENGTH = 1e100  # of a coordinate or a radius, so that squares do not overflow
LIKELY_RADIANS = 7  # a little past a full turn may be a sum of angles


def number(name: str, value: object, least: float = 0, most: float = math.inf) -> float:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"{name} must be a number, not {reprlib.repr(value)}")
    try:
        converted = float(value)
    except OverflowError:
        converted = math.inf
    if not math.isfinite(converted):
        raise InputError(f"{name} must be a finite number, not {converted}")
    if converted < least:
        rule = "must not be negative" if least == 0 else f"must be at least {exact(least)}"
        raise InputError(f"{name} {rule}, but is {exact(converted)}")
    if converted > most:
        raise InputError(f"{name} must be at most {exact(most)}, but is {exact(converted)}")
    return converted


def positive(name: str, value: object, most: float = math.inf) -> float:
    converted = number(name, value, -math.inf, most)
    if converted <= 0:
        raise InputError(f"{name} must be above 0, but is {converted:g}")
    return converted


def whole_number(name: str, value: object, least: float = 0, most: float = math.inf) -> int:
    converted = number(name, value, least, most)
    if not converted.is_integer():
        raise InputError(f"{name} must be a whole number, not {exact(converted)}")
    return value if isinstance(value, int) else int(converted)


def heading(name: str, value: object) -> float:
    angle = number(name, value, -math.inf)
    if abs(angle) > LIKELY_RADIANS:
        notify(
            f"{name}: {angle:g} is taken as radians, and is more than a full turn. If it is in "
            f"degrees, convert it, or on the command line write {angle:g}deg."
        )
    return angle


def choice(name: str, value: object, options: Collection[str]) -> str:
    if not isinstance(value, str) or value not in options:
        listed = " or ".join(map(repr, options))
        raise InputError(f"{name} must be {listed}, not {reprlib.repr(value)}")
    return value


def array(
    name: str,
    values: object,
    least: float = -LARGEST_LENGTH,
    most: float = LARGEST_LENGTH,
    *,
    or_infinite: bool = False,
) -> Floats:
    """A copy that cannot be written to."""
    try:
        given = np.asarray(values)
        if given.dtype.kind not in "biufO":
            raise TypeError
        converted = given.astype(np.float64, order="C")
    except (TypeError, ValueError, OverflowError):
        raise InputError(
            f"{name} must be numbers, in rows of equal length, not {reprlib.repr(values)}"
        ) from None
    faulty = ~((converted >= least) & (converted <= most) & np.isfinite(converted))
    if or_infinite:
        faulty &= converted != math.inf
    if faulty.any():
        index = tuple(np.argwhere(faulty)[0])
        number(name + "".join(f"[{i}]" for i in index), converted[index], least, most)
    converted.flags.writeable = False
    return converted


def point(name: str, value: object) -> tuple[float, float]:
    converted = array(name, value)
    if converted.shape != (2,):
        raise InputError(f"{name} must be a point (x, y), not {reprlib.repr(value)}")
    return float(converted[0]), float(converted[1])
