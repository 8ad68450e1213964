"""Turns the texts of a job's fields into numbers. The library checks their ranges."""

import datetime
import math
import re

from dtop.base import checks, units
from dtop.base.units import DAY
from dtop.errors import about, invalid
from dtop.plan.plan import CONTINUOUS
from dtop.readers.cells import Numbers
from dtop.readers.clocks import ClockTime, clock_time

COMPASS = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")
PER_PIXEL = re.compile(r"(/|per)\s*(px|pix|pixel)\s*$", re.IGNORECASE)
GSD_UNITS = {"cm": 0.01, "mm": 0.001, "m": 1, "in": 0.0254, "inch": 0.0254, "ft": 0.3048}
LARGEST_BARE_GSD = 0.2  # metres; a larger bare number was probably meant as centimetres


def number_and_unit(name: str, text: str) -> tuple[float, str]:
    """Return the number in a text such as "6 km", and its unit's symbol, or "" if it has none."""
    digits, unit = units.split_unit(text)
    with about(name):
        return Numbers([]).number(name, digits, -math.inf, math.inf), unit


def measured(name: str, text: str, known_units: dict[str, float]) -> float:
    """Return the number in the text, multiplied by its unit's entry in `known_units`."""
    number, unit = number_and_unit(name, text)
    return number * units.scale(name, unit, known_units)


def direction(name: str, text: str, *, geographic: bool) -> float:
    """Return a direction in radians, anticlockwise from +x.

    On the globe the text is in compass degrees, or is a compass point such as "NE". In a plane it
    is already measured from +x, in radians unless it ends in "deg".
    """
    if not geographic:
        return measured(name, text, {"rad": 1, "deg": math.pi / 180})
    word = text.strip().upper()
    compass = 45 * COMPASS.index(word) if word in COMPASS else measured(name, text, units.DEGREES)
    return math.radians((90 - checks.number(name, compass, -360, 360)) % 360)


def headings(text: str, *, geographic: bool) -> int | list[float] | str:
    """Return the `headings` of `solve`: a count, a list of radians, or "continuous"."""
    if text.strip().casefold() == CONTINUOUS:
        return CONTINUOUS
    try:
        if "," not in text:
            return int(text)
        return [direction("", part, geographic=geographic) for part in text.rstrip(",").split(",")]
    except ValueError:
        forms = "a count, a list of directions or continuous"
        raise invalid("headings", f"is {text!r}, which is not {forms}") from None


def wind(text: str) -> tuple[float, float]:
    """Return the air's velocity as (east, north), from where the wind comes from and its speed."""
    origin, comma, strength = text.partition(",")
    if not comma:
        raise invalid("wind", f"is {text!r}; give where it comes from and its speed, such as 270,6")
    upwind = direction("wind", origin, geographic=True)
    speed = measured("wind", strength, units.SPEEDS)
    # With the rounding, a wind from the west has no part from the north. Adding 0 removes a -0.
    return -speed * round(math.cos(upwind), 15) + 0.0, -speed * round(math.sin(upwind), 15) + 0.0


def separation(text: str) -> tuple[float, ...]:
    """Return the metres over the ground and in height, from a text such as "50,15"."""
    if len(parts := text.split(",")) != 2:
        advice = "give the metres over the ground and in height, such as 50,15"
        raise invalid("separation", f"is {text!r}; {advice}")
    return tuple(measured("separation", part, units.METRES) for part in parts)


def start_time(text: str) -> datetime.time | datetime.datetime:
    """Return the time of day in a text such as "8:30" or "2027-05-14 08:30", with any date."""
    with about("start_time"):
        time = clock_time("start_time", text)
    if time is None or time.seconds >= DAY:
        raise invalid("start_time", f"is {text!r}; give a time such as 08:30 or 2027-05-14T08:30")
    offset = time.utc_offset
    zone = None if offset is None else datetime.timezone(datetime.timedelta(seconds=offset))
    midnight = datetime.datetime.combine(time.date or datetime.date.min, datetime.time(), zone)
    moment = midnight + datetime.timedelta(seconds=time.seconds)
    return moment if time.date else moment.timetz()


def deadline(text: str) -> ClockTime | float:
    """Return the time of day in a text such as "17:00", or the seconds in one such as "3h"."""
    with about("deadline"):
        return clock_time("deadline", text) or measured("deadline", text, units.SECONDS)


def gsd(text: str) -> float:
    """Return the metres in a ground sample distance such as "2cm" or "0.8 in/px"."""
    number, unit = number_and_unit("gsd", PER_PIXEL.sub("", text))
    if not unit and number > LARGEST_BARE_GSD:
        raise invalid("gsd", f"is {text!r}, which needs its unit, as in {number:g}cm")
    return number * units.scale("gsd", unit, GSD_UNITS)


def overlap(text: str) -> tuple[float, ...]:
    """Return the front and side overlaps in percent, from a text such as "75,65" or "75%/65%"."""
    parts = re.split(r"[,/\s]+", text.replace("%", " ").strip())
    if len(parts) != 2:
        advice = "give the front and the side overlap in percent, such as 75,65"
        raise invalid("overlap", f"is {text!r}; {advice}")
    with about("overlap"):
        return tuple(Numbers([]).number("overlap", part, -math.inf, math.inf) for part in parts)
