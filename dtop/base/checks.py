"""Turns arguments into clean values, or raises an `InputError` that names them.

Each check takes the name of its value, which begins the message: a field, such as "budget", or a
place in a file.
"""

import math
import reprlib
from collections.abc import Collection, Iterable
from numbers import Real
from typing import Any

import numpy as np

from dtop.base.arrays import Floats
from dtop.base.wording import exact
from dtop.errors import invalid, notify

LARGEST_LENGTH = 1e100  # It limits coordinates and radii, so that squares do not overflow.
LIKELY_RADIANS = 7  # A larger angle is probably in degrees. A sum of angles may pass a full turn.


def number(name: str, value: object, least: float = 0, most: float = math.inf) -> float:
    """Return the value as a finite float from `least` to `most`. True and False are refused."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, Real):
        raise invalid(name, f"must be a number, not {reprlib.repr(value)}")
    try:
        converted = float(value)
    except OverflowError:
        converted = math.inf
    if not math.isfinite(converted):
        raise invalid(name, f"must be a finite number, not {converted}")
    if converted < least:
        rule = "must not be negative" if least == 0 else f"must be at least {exact(least)}"
        raise invalid(name, f"{rule}, but is {exact(converted)}")
    if converted > most:
        raise invalid(name, f"must be at most {exact(most)}, but is {exact(converted)}")
    return converted


def positive(name: str, value: object, most: float = math.inf) -> float:
    """Return the value as a finite float above 0, and up to `most`."""
    converted = number(name, value, -math.inf, most)
    if converted <= 0:
        raise invalid(name, f"must be above 0, but is {converted:g}")
    return converted


def whole_number(name: str, value: object, least: float = 0, most: float = math.inf) -> int:
    """Return the value as an int from `least` to `most`. A float such as 3.0 will do."""
    converted = number(name, value, least, most)
    if not converted.is_integer():
        raise invalid(name, f"must be a whole number, not {exact(converted)}")
    return value if isinstance(value, int) else int(converted)


def heading(name: str, value: object) -> float:
    """Return the angle in radians, with a notice if it looks like degrees."""
    angle = number(name, value, -math.inf)
    if abs(angle) > LIKELY_RADIANS:
        notify(
            f"{name}: {angle:g} is taken as radians, and is more than a full turn. If it is in "
            f"degrees, convert it, or on the command line write {angle:g}deg.",
            name,
        )
    return angle


def choice(name: str, value: object, options: Collection[str]) -> str:
    """Return the value, which must be one of the options."""
    if not isinstance(value, str) or value not in options:
        listed = " or ".join(map(repr, options))
        raise invalid(name, f"must be {listed}, not {reprlib.repr(value)}")
    return value


def array(
    name: str,
    values: object,
    least: float = -LARGEST_LENGTH,
    most: float = LARGEST_LENGTH,
    *,
    or_infinite: bool = False,
) -> Floats:
    """Return the values as a new read-only array of finite floats from `least` to `most`.

    It may have any shape. With `or_infinite`, it may hold +inf too.
    """
    try:
        given = np.asarray(values)
        # These are NumPy's kinds for booleans, integers, floats and Python objects.
        if given.dtype.kind not in "biufO":
            raise TypeError
        converted = given.astype(np.float64, order="C")
    except (TypeError, ValueError, OverflowError):
        shown = reprlib.repr(values)
        raise invalid(name, f"must be numbers, in rows of equal length, not {shown}") from None
    faulty = ~((converted >= least) & (converted <= most) & np.isfinite(converted))
    if or_infinite:
        faulty &= converted != math.inf
    if faulty.any():
        # `number` raises the error that says what is wrong with the first of them.
        index = tuple(np.argwhere(faulty)[0])
        number(name + "".join(f"[{i}]" for i in index), converted[index], least, most)
    converted.flags.writeable = False
    return converted


def sensors(name: str, value: object) -> tuple[str, ...]:
    """Return the sensors that None, one name or several names stand for, each once."""
    given = [] if value is None else [value] if isinstance(value, str) else value
    names: list[Any] = list(given) if isinstance(given, Iterable) else [given]
    if not all(isinstance(sensor, str) and sensor.strip() for sensor in names):
        raise invalid(name, f"must be None, a sensor's name or several, not {reprlib.repr(value)}")
    return tuple(sorted({sensor.strip() for sensor in names}))


def point(name: str, value: object) -> tuple[float, float]:
    """Return the value as a pair of finite floats."""
    converted = array(name, value)
    if converted.shape != (2,):
        raise invalid(name, f"must be a point (x, y), not {reprlib.repr(value)}")
    return float(converted[0]), float(converted[1])
