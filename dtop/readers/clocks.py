"""Parses the time in a cell, as people type it and as spreadsheets store it."""

import datetime
import re
import reprlib
from typing import NamedTuple

from dtop.base.units import DAY
from dtop.errors import InputError
from dtop.readers import cells

LONGEST_TIME = 60  # characters
UNSET = ("", "-", "nan", "nat", "null", "none", "na", "n/a", "any", "anytime", "any time", "always")
WORDS = {"noon": "12:00", "midday": "12:00", "midnight": "24:00"}
# These are 9:30, 09:30:15.5, 9h30, 9.30 pm, 9am, 9 Uhr and the like, perhaps with a zone.
TIME_OF_DAY = re.compile(
    r"(?P<hours>\d{1,2})(?:(?P<mark>[:.h])(?P<minutes>[0-5]\d)"
    r"(?:[:.](?P<seconds>[0-5]\d(?:[.,]\d+)?))?)?"
    r" ?(?P<word>[ap]\.? ?m\.?|uhr|h|hrs)? ?(?P<zone>z|utc|[+-](?:[01]\d):?[0-5]\d)?"
)
DATE = re.compile(r"(\d{1,4})([-./])(\d{1,2})\2(\d{1,4})(?:(?:t|,? +)(.+))?")
# A spreadsheet counts days from here, and shows a time from 24:00 on as a date just after it.
SHEET_EPOCH = datetime.datetime(1899, 12, 30)


class ClockTime(NamedTuple):
    seconds: float  # since midnight; 24:00 and later are of the next day
    date: datetime.date | None = None
    utc_offset: float | None = None  # seconds

    @classmethod
    def of(cls, moment: datetime.time | datetime.datetime) -> "ClockTime":
        seconds = 3600 * moment.hour + 60 * moment.minute + moment.second + moment.microsecond / 1e6
        date = moment.date() if isinstance(moment, datetime.datetime) else None
        offset = moment.utcoffset()
        return cls(seconds, date, None if offset is None else offset.total_seconds())


def is_unset(cell: object) -> bool:
    return cells.normalised(cell).casefold() in UNSET


def clock_time(name: str, cell: object) -> ClockTime | None:
    """Return the time of day in a cell, with any date, or None if it holds something else."""
    if isinstance(cell, datetime.timedelta):
        return ClockTime(cell.total_seconds())
    if isinstance(cell, datetime.datetime) and cell.year <= 1900:
        # The year 1900 of spreadsheets has a leap day, so its first days are counted one short.
        return ClockTime(
            max((cell - SHEET_EPOCH).total_seconds() - DAY, ClockTime.of(cell).seconds)
        )
    if isinstance(cell, datetime.time | datetime.datetime):
        return ClockTime.of(cell)
    if len(text := " ".join(cells.normalised(cell).casefold().split())) > LONGEST_TIME:
        return None
    if not (dated := DATE.fullmatch(text)):
        return _time_of_day(text)
    if dated[5] is None:
        raise InputError(f"{name} is the date {text!r}, and needs a time of day too")
    time = _time_of_day(dated[5])
    return time._replace(date=_date(name, dated)) if time else None


def _time_of_day(text: str) -> ClockTime | None:
    match = TIME_OF_DAY.fullmatch(WORDS.get(text, text))
    if match is None:
        return None
    hours, word = int(match["hours"]), match["word"] or ""
    # Alone, 9, 9.30 and 9 h are amounts of time.
    if match["mark"] not in (":", "h") and word in ("", "h", "hrs") and not match["seconds"]:
        return None
    if word[:1] in ("a", "p"):
        if not 1 <= hours <= 12:
            return None
        hours = hours % 12 + 12 * (word[0] == "p")
    seconds = float((match["seconds"] or "0").replace(",", "."))
    seconds += 3600 * hours + 60 * int(match["minutes"] or 0)
    return ClockTime(seconds, None, _utc_offset(match["zone"])) if hours < 48 else None


def _utc_offset(zone: str | None) -> float | None:
    if zone is None or zone in ("z", "utc"):
        return None if zone is None else 0
    return (3600 * int(zone[1:3]) + 60 * int(zone[-2:])) * (-1 if zone[0] == "-" else 1)


def _date(name: str, match: re.Match[str]) -> datetime.date:
    """Return the date of 2027-05-14, 14.5.2027 or 5/14/2027. One such as 5/6/2027 is refused."""
    first, second, third = int(match[1]), int(match[3]), int(match[4])
    year, month, day = (first, second, third) if len(match[1]) == 4 else (third, second, first)
    if len(match[1]) < 4 and match[2] != ".":
        if max(month, day) <= 12 and month != day:
            advice = "which may have the day or the month first. Write it as in 2027-05-14"
            raise InputError(f"{name} is {match[0]!r}, {advice}")
        month, day = sorted((month, day))
    try:
        return datetime.date(year + 2000 * (year < 100), month, day)
    except ValueError:
        raise InputError(f"{name} is {reprlib.repr(match[0])}, and there is no such day") from None


def of_serial(days: float) -> ClockTime:
    """Return the time that a spreadsheet stores as this number of days, to a second."""
    if days < 2:
        return ClockTime(round(days * DAY))
    return ClockTime.of(SHEET_EPOCH + datetime.timedelta(seconds=round(days * DAY)))
