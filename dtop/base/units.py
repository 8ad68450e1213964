"""Quantities as people write them, such as 6km or 25 min."""

import math
import re

from dtop.errors import invalid

DAY = 86_400  # seconds
GRAVITY = 9.80665  # m/s²
# Each table says what one of a unit is: in metres, in seconds, in m/s or in degrees.
METRES = {"m": 1, "km": 1000, "ft": 0.3048, "yd": 0.9144, "mi": 1609.344, "nmi": 1852, "nm": 1852}
METRES |= {"cm": 0.01, "mm": 0.001, "usft": 1200 / 3937}
SECONDS = {"s": 1.0, "min": 60.0, "h": 3600.0}
SPEEDS = {"m/s": 1, "km/h": 1 / 3.6, "kn": 1852 / 3600, "mph": 0.44704, "ft/s": 0.3048}
DEGREES = {"deg": 1.0}
# These are recognised, so that a title with one is refused, and not read as if it had no unit.
UNSUPPORTED = ("ms", "day", "year", "rad", "gon", "dm", "inch", "chain", "m/min", "ft/min", "%")
SPELLINGS = {
    "m": "metre metres meter meters",
    "km": "kilometre kilometres kilometer kilometers",
    "ft": "foot feet",
    "mi": "mile miles",
    "s": "sec secs second seconds",
    "min": "mins minute minutes",
    "h": "hr hrs hour hours",
    "m/s": "mps",
    "km/h": "kmh kph",
    "kn": "kt kts knot knots",
    "ft/s": "fps",
    "deg": "° degree degrees",
    "yd": "yard yards",
    "day": "days",
    "year": "years",
    "rad": "radian radians",
    "inch": "inches",
    "chain": "chains",
}
SYMBOLS = {word: symbol for symbol, words in SPELLINGS.items() for word in words.split()}
UNIT = re.compile(r"(?<![^\W\d])[^\W\d][a-z/]*$|°$", re.IGNORECASE)


def symbol(word: str) -> str:
    """Return a unit's usual symbol, such as "kn" for "Knots". Other words come in lower case."""
    return SYMBOLS.get(word.lower(), word.lower())


def split_unit(text: str) -> tuple[str, str]:
    """Return the text of the number, and the symbol of the unit after it, or "" for none."""
    text = text.strip()
    # No unit is longer than this, and the pattern stays quick on a huge cell.
    match = UNIT.search(text[-20:])
    if not match or not any(map(str.isdigit, text)):
        return text, ""
    return text[: -len(match[0])].strip(), symbol(match[0])


def scale(name: str, unit: str, known: dict[str, float]) -> float:
    """Return the unit's entry in the table `known`, or 1 for no unit. Refuse any other unit."""
    if unit and unit not in known:
        raise invalid(name, f"has the unit {unit!r}; it may be {', '.join(known)}")
    return known.get(unit, 1)


def turn_radius(name: str, speed: float | None, bank_angle: float) -> float:
    """Return the radius in metres of a level turn, at this speed in m/s and bank in degrees."""
    if not 0 < bank_angle < 90:
        raise invalid(name, f"must be between 0 and 90 degrees, but is {bank_angle:g}")
    if speed is None:
        raise invalid(name, "needs a speed, to give a turn radius")
    return speed * speed / (GRAVITY * math.tan(math.radians(bank_angle)))


def budget(name: str, value: float, unit: str, speed: float | None) -> float:
    """Return a budget in metres, from a length or from a time that is flown at `speed`."""
    scaled = value * scale(name, unit, METRES | SECONDS)
    if unit not in SECONDS:
        return scaled
    if speed is None:
        raise invalid(name, "is a time, so it needs a speed")
    return scaled * speed
