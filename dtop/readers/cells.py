"""Numbers, angles and yes-or-no answers, as people and spreadsheets write them."""

import datetime
import re
import reprlib
import unicodedata
from collections.abc import Iterable

from dtop.base import checks, units
from dtop.errors import InputError
from dtop.places import LatLon, Point

LONGEST_NUMBER = 400
PLAIN = re.compile(
    r"[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|nan|inf|infinity)", re.IGNORECASE | re.ASCII
)
# 1,250 and 1.250 may each be a thousand and more, or one and a quarter.
DOUBTFUL = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,' ’])\d{3}(\1\d{3})*((?!\1)[.,]\d+)?")  # noqa: RUF001
ONE_MARK = re.compile(r"[+-]?\d*([.,])\d+(e[+-]?\d+)?", re.IGNORECASE)
CLOCK = re.compile(r"(\d+):([0-5]\d):([0-5]\d)")
ANGLE = re.compile(
    r"""(?P<before>[NSEW])? \s* (?P<sign>[+-])? \s* (?P<degrees>\d+(?:\.\d*)?|\.\d+)
    (?: (?:\s*(?:[°o:d]|deg)\s*|\s+|-) (?P<minutes>\d+(?:\.\d+)?)
        (?: (?:\s*[':m]\s*|\s+|-) (?P<seconds>\d+(?:\.\d+)?) \s*(?:"|'')? | \s*['m] )?
      | \s*(?:[°o]|deg) )?
    \s* (?P<after>[NSEW])?""",
    re.IGNORECASE | re.VERBOSE,
)
LOOK_ALIKES = str.maketrans("º˚′’‘´″”“−–", "°°''''\"\"\"--")  # noqa: RUF001
HEMISPHERES = {"latitude": "NS", "longitude": "EW"}
DIRECTIONS = {"latitude": ("north", "south"), "longitude": ("east", "west")}
YES = {"1", "1.0", "y", "yes", "true", "t", "x", "required", "ja", "wahr", "oui", "vrai", "✓", "✔"}
NO = {"0", "0.0", "", "n", "no", "false", "f", "-", "optional", "nein", "falsch", "non", "faux"}


def text_of(cell: object) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return f"{cell:.0f}"
    return "" if cell is None else str(cell).replace("\xa0", " ").strip().strip("\u200b\ufeff")


def plain_number(name: str, text: str) -> float:
    """With a decimal point, and no groups of digits."""
    if len(text) > LONGEST_NUMBER or not PLAIN.fullmatch(text):
        raise InputError(f"{name} must be a number, not {reprlib.repr(text)}")
    return float(text)


def _plain(cell: object) -> str:
    text = text_of(cell)
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text.translate(LOOK_ALIKES))
    return text.lstrip("'")


def _decimal_mark(text: str) -> str:
    """The mark in a number, if it can only be decimal."""
    if len(text) > LONGEST_NUMBER or DOUBTFUL.fullmatch(text):
        return ""
    if grouped := GROUPED.fullmatch(text):
        return (grouped[3] or "")[:1]
    return match[1] if (match := ONE_MARK.fullmatch(text)) else ""


class Numbers:
    """Reads the numbers of one file. Its plain cases say which mark is the decimal one."""

    def __init__(self, cells: Iterable[object]) -> None:
        texts = (cell.strip() for cell in cells if isinstance(cell, str))
        self._decimal_marks = set(filter(None, map(_decimal_mark, texts)))

    def number(self, name: str, cell: object, least: float = 0, most: float = 1e300) -> float:
        if isinstance(cell, int | float) and not isinstance(cell, bool):
            return checks.number(name, cell, least, most)
        text = _plain(cell)
        if not text:
            raise InputError(f"{name} is empty")
        if len(text) <= LONGEST_NUMBER:
            text = self._without_grouping(name, text)
        if len(text) > LONGEST_NUMBER or not PLAIN.fullmatch(text):
            raise InputError(f"{name} must be a number, not {reprlib.repr(text_of(cell))}")
        return checks.number(name, float(text), least, most)

    def _without_grouping(self, name: str, text: str) -> str:
        if doubtful := DOUBTFUL.fullmatch(text):
            mark, marks = doubtful[1], self._decimal_marks
            if marks == {mark} or (mark == "." and "," not in marks):
                return text.replace(",", ".")
            if len(marks) == 1 and mark == ",":
                return text.replace(mark, "")
            raise InputError(
                f"{name} is {text!r}; is that {text.replace(mark, '')} or about "
                f"{text.partition(mark)[0]}? Remove the {mark!r}, or add a 0 at the end"
            )
        if grouped := GROUPED.fullmatch(text):
            text = text.replace(grouped[1], "")
        return text.replace(",", ".")

    def quantity(self, name: str, cell: object, unit: str) -> tuple[float, str]:
        """The number and its unit, which is `unit` unless the cell has its own."""
        if isinstance(cell, datetime.time):
            cell = datetime.timedelta(hours=cell.hour, minutes=cell.minute, seconds=cell.second)
        if isinstance(cell, datetime.timedelta):
            return checks.number(name, cell.total_seconds()), "s"
        if not isinstance(cell, str):
            return self.number(name, cell), unit
        if len(cell) < 20 and (clock := CLOCK.fullmatch(cell.strip())):
            return 3600.0 * int(clock[1]) + 60 * int(clock[2]) + int(clock[3]), "s"
        number, own = units.split_unit(cell)
        return self.number(name, number), own or unit


def degrees(name: str, cell: object, axis: str, sign: int = 1) -> float:
    """`axis` is "latitude" or "longitude". Any comma is decimal, as neither reaches a thousand."""
    text = _plain(cell).replace(",", ".")
    if not text:
        raise InputError(f"{name} is empty")
    if len(text) > LONGEST_NUMBER:
        raise InputError(f"{name} must be in degrees, not {reprlib.repr(text)}")
    value = float(text) if PLAIN.fullmatch(text) else _sexagesimal(name, text, axis)
    if sign < 0:
        if text.startswith("-") or set(text.upper()) & set(HEMISPHERES[axis][0]):
            raise InputError(f"{name} is {text!r}, but the title says {DIRECTIONS[axis][1]}")
        value = -abs(value)
    if not abs(value) <= (90 if axis == "latitude" else 360):
        raise InputError(
            f"{name} is {value:g}, which is no {axis}. "
            "Are latitude and longitude swapped, or is the file not in degrees?"
        )
    return value


def map_position(place: str, first: object, second: object) -> Point:
    """(lat, lon), from a map file's two coordinates, which come the other way round."""
    return (
        degrees(f"{place}: the second coordinate", second, "latitude"),
        degrees(f"{place}: the first coordinate", first, "longitude"),
    )


def title_sign(title: str, axis: str) -> int:
    """-1 for a title such as "Longitude (W)", under which numbers count westward."""
    words = set(re.findall("[a-z]+", title.lower().replace("'s", "")))
    positive, negative = ({word, word[0]} for word in DIRECTIONS[axis])
    return -1 if words & negative and not words & (positive | {"negative", "minus"}) else 1


def _sexagesimal(name: str, text: str, axis: str) -> float:
    # In 57d29m57s the last letter is seconds, not south.
    match = ANGLE.fullmatch(re.sub(r"(\d\s*m\s*[\d.]+\s*)s", r'\1"', text))
    if not match:
        raise InputError(f"{name} must be in degrees, such as 57.497 or 57°29'49\"N, not {text!r}")
    parts = [match[part] for part in ("degrees", "minutes", "seconds") if match[part]]
    side = ((match["before"] or "") + (match["after"] or "")).upper()
    if any("." in part for part in parts[:-1]) or any(float(part) >= 60 for part in parts[1:]):
        raise InputError(f"{name} is {text!r}, which is not whole degrees with minutes under 60")
    if len(side) > 1 or (side and match["sign"] == "-"):
        raise InputError(f"{name} is {text!r}; give one sign or one letter, not both")
    if side not in HEMISPHERES[axis]:
        raise InputError(f"{name} is {text!r}, which is no {axis}. Are the two swapped?")
    value = sum(float(part) / 60**i for i, part in enumerate(parts))
    return -value if match["sign"] == "-" or side in ("S", "W") else value


def flag(name: str, cell: object) -> bool:
    text = text_of(cell).casefold()
    if text not in YES | NO:
        raise InputError(f"{name} must be yes or no, not {reprlib.repr(text_of(cell))}")
    return text in YES


def position(name: str, text: str, *, geographic: bool) -> Point:
    """Two coordinates in one text: latitude and longitude, or x and y."""
    text = text.strip(" ()")
    splits = (text.split(";"), text.split(","), text.split(", "), text.split())
    parts = next((parts for parts in splits if len(parts) == 2), None)
    if parts is None:
        example = "57.497,-3.09" if geographic else "3,4.5"
        raise InputError(f"{name} is {reprlib.repr(text)}, which is not a point such as {example}")
    if geographic:
        return LatLon(degrees(name, parts[0], "latitude"), degrees(name, parts[1], "longitude"))
    far = checks.LARGEST_LENGTH
    x, y = (Numbers(parts).number(name, part, -far, far) for part in parts)
    return x, y
