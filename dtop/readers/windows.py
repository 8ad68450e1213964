"""Reads the time windows of a table's rows, and counts them from the problem's time 0."""

import datetime
import math
import re
import reprlib
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeAlias

from dtop.base import units
from dtop.base.units import DAY
from dtop.day import Day
from dtop.errors import InputError, invalid, mention, notify
from dtop.readers import cells
from dtop.readers.clocks import LONGEST_TIME, ClockTime, clock_time, is_unset, of_serial
from dtop.readers.tables.faults import RowFaults
from dtop.readers.tables.table import Row, Table

WINDOW_ROLES = ("earliest", "latest", "window")  # The last has both ends in one cell.
# A hyphen parts two times only with space round it or where there is no date, which has its own.
BETWEEN_ENDS = (r"\s+-\s+|\s*(?:\bto\b|\bbis\b|\buntil\b|\.\.|\N{EM DASH})\s*", "-", "/")
SERIALS = 36_526, 73_051  # the years 2000 to 2099, as a spreadsheet's numbers
LONGEST_SURVEY = 32  # days; seconds that all lie so close together are no windows
FOUR_DIGITS = re.compile(r"([01]\d|2[0-4]|\d)[0-5]\d")  # such as 0930

Moment: TypeAlias = ClockTime | float | None  # A number is seconds from time 0.


class StatedWindow(NamedTuple):
    earliest: Moment
    latest: Moment
    place: str  # of its row, for messages


def read_windows(
    table: Table,
    columns: Mapping[str, int],
    numbers: cells.Numbers,
    faults: RowFaults,
    *,
    geographic: bool,
) -> list[StatedWindow] | None:
    """Return each row's window, or None if none has one. A bad cell puts a fault in `faults`."""
    columns = {role: columns[role] for role in WINDOW_ROLES if role in columns}
    reader = _CellReader(table, columns, numbers, geographic=geographic)
    windows = faults.each(reader.window, StatedWindow(None, None, ""))
    return windows if any(window[:2] != (None, None) for window in windows) else None


def is_window(cell: object) -> bool:
    """Return whether a cell holds two times of day."""
    ends = _two_ends(cell)
    return ends is not None and all(map(is_clock, ends))


def is_clock(cell: object) -> bool:
    try:
        return clock_time("", cell) is not None
    except InputError:
        return False


def _is_range(cell: object) -> bool:
    """Return whether a cell holds two times. 09:00-11:30 does, and 09:00:00-05:00 has a zone."""
    has_seconds = re.search(r":\d\d:\d\d", cells.normalised(cell)[:LONGEST_TIME])
    return is_window(cell) and not (has_seconds and is_clock(cell))


def _two_ends(cell: object) -> list[str] | None:
    text = cells.normalised(cell)[: 2 * LONGEST_TIME]
    splits = (re.split(mark, text, flags=re.IGNORECASE) for mark in BETWEEN_ENDS)
    return next((ends for ends in splits if len(ends) == 2), None)


class _CellReader:
    """Reads the cells of one table. What a bare number means depends on all of them."""

    def __init__(
        self, table: Table, columns: Mapping[str, int], numbers: cells.Numbers, *, geographic: bool
    ) -> None:
        self._table, self._columns, self._numbers = table, columns, numbers
        self._units = {c: table.header.unit(c, units.SECONDS) for c in columns.values()}
        unitless = [column for column, unit in self._units.items() if not unit]
        texts = [cells.normalised(cell) for column in unitless for cell in table.filled(column)]
        bare = [text for text in texts if re.fullmatch(r"\d{0,12}[.,]?\d{1,30}", text)]
        values = [float(text.replace(",", ".")) for text in bare]
        # In a plane, times may have any unit. On the globe, nobody means a window of one second.
        self._are_days = self._are_hhmm = self._may_be_hours = False
        if geographic and any(values):
            least, most = min(values), max(values)
            are_dates = SERIALS[0] <= least <= most <= min(SERIALS[1], least + LONGEST_SURVEY)
            self._are_days = most <= 1 or (are_dates and any(value % 1 for value in values))
            is_padded = any(len(text) == 4 and text[0] == "0" for text in bare)
            self._are_hhmm = all(map(FOUR_DIGITS.fullmatch, bare))
            self._may_be_hours = not self._are_days and most <= 24
            if self._are_hhmm and not is_padded:
                self._are_hhmm = False
                example = f"{bare[0][:-2]}:{bare[0][-2:]}"
                notify(
                    f"{table.header.place}: windows such as {bare[0]} are read as seconds from "
                    f"time 0. For a time of day, write {example}."
                )

    def window(self, row: Row) -> StatedWindow:
        ends: dict[str, Moment] = {}
        for role, column in self._columns.items():
            name, cell = self._table.name(row, column), row.cell(column)
            if is_unset(cell):
                continue
            if role != "window" and not _is_range(cell):
                ends[role] = self._moment(name, cell, column)
            elif role != "window" and len(self._columns) > 1:
                shown = reprlib.repr(cells.text_of(cell))
                raise InputError(f"{name} must be one time, but {shown} is two")
            elif both := _two_ends(cell):
                moments = (self._moment(name, end, column) for end in both)
                ends |= zip(WINDOW_ROLES[:2], moments, strict=True)
            else:
                shown = reprlib.repr(cells.text_of(cell))
                raise InputError(f"{name} must be two times, such as 09:00-11:30, not {shown}")
        window = StatedWindow(ends.get("earliest"), ends.get("latest"), row.place)
        return _in_order(window)

    def _moment(self, name: str, cell: object, column: int) -> Moment:
        if is_unset(cell):
            return None
        if time := clock_time(name, cell):
            return time
        text = cells.normalised(cell)
        if not re.fullmatch(r"[\d.,' +-]+(e[+-]?\d+)?\s*[a-z]*", text[:LONGEST_TIME], re.I):
            forms = "a time such as 09:30, or one from time 0 such as 90 min"
            raise InputError(f"{name} must be {forms}, not {reprlib.repr(text)}")
        value, unit = self._numbers.quantity(name, cell, self._units[column])
        if unit:
            return value * units.scale(name, unit, units.SECONDS)
        if self._may_be_hours and value:
            advice = f"Write a time of day as {int(value)}:00, or give a unit, as in {text} h"
            raise InputError(f"{name} is {text}, which may be hours or seconds. {advice}")
        if self._are_hhmm:
            return ClockTime(3600 * (value // 100) + 60 * (value % 100))
        return of_serial(value) if self._are_days else value


def _in_order(window: StatedWindow) -> StatedWindow:
    """Return a window that closes after it opens. One of under 12 hours may pass midnight."""
    earliest, latest, place = window
    if isinstance(earliest, ClockTime) and isinstance(latest, ClockTime):
        if latest.date is None and earliest.date is not None:
            latest = latest._replace(date=earliest.date)
        if earliest.date is None and latest.date is not None:
            earliest = earliest._replace(date=latest.date)
        width = _seconds_since(earliest, latest)
        if width < 0 and (width <= -DAY / 2 or not latest.seconds) and width > -DAY:
            latest, width = latest._replace(seconds=latest.seconds + DAY), width + DAY
    elif isinstance(earliest, float) and isinstance(latest, float):
        width = latest - earliest
    else:
        return window
    if width < 0:
        raise InputError(f"{place}: the window closes before it opens")
    return StatedWindow(earliest, latest, place)


def _seconds_since(start: ClockTime, time: ClockTime) -> float:
    """Return the seconds from one time to another. One with no date or zone has the other's."""
    seconds = time.seconds - start.seconds
    if time.date and start.date:
        seconds += DAY * (time.date - start.date).days
    if time.utc_offset is not None and start.utc_offset is not None:
        seconds -= time.utc_offset - start.utc_offset
    return seconds


def from_time_zero(
    windows: Sequence[StatedWindow], day: Day | None
) -> tuple[list[tuple[float, float]], Day | None]:
    """Return the windows in seconds from time 0, and the day with its start if they need one.

    That is midnight unless it is given, on the first date that any window has.
    """
    times = [end for window in windows for end in window[:2] if isinstance(end, ClockTime)]
    if times:
        day = with_start_for(times, day)
    return [_window_from(window, day) for window in windows], day


def with_start_for(times: Sequence[ClockTime], day: Day | None) -> Day:
    """Return the day with all of its start that these times need: a time, a date and a zone."""
    day = day or Day()
    start = day.start_time or datetime.time()
    assert not isinstance(start, str)
    if isinstance(start, datetime.time) and (dates := [t.date for t in times if t.date]):
        start = datetime.datetime.combine(min(dates), start)
    offsets = [time.utc_offset for time in times if time.utc_offset is not None]
    if offsets and start.tzinfo is None:
        start = start.replace(tzinfo=datetime.timezone(datetime.timedelta(seconds=offsets[0])))
        notify(
            f"Times with no zone are taken to be in {start.tzname()}, as the first that has one."
        )
    return replace(day, start_time=start)


def deadline_from_start(deadline: ClockTime, day: Day) -> float:
    """Return the seconds from time 0. A time of day that is long past is that of the next day."""
    seconds = _seconds_from_start(deadline, day)
    if seconds <= -DAY / 2 and deadline.date is None:
        return seconds + DAY
    if seconds < 0:
        raise invalid("deadline", f"is before the {mention('start_time')}")
    return seconds


def _seconds_from_start(moment: ClockTime | float, day: Day | None) -> float:
    """Return the seconds from time 0, which may be negative. A time of day needs a start."""
    if not isinstance(moment, ClockTime):
        return moment
    assert day is not None
    assert isinstance(day.start_time, datetime.time | datetime.datetime)
    return _seconds_since(ClockTime.of(day.start_time), moment)


def _window_from(window: StatedWindow, day: Day | None) -> tuple[float, float]:
    """Return a window from time 0. One that is over by then is (0, 0), and so cannot be met."""
    first, last, place = window
    earliest = -math.inf if first is None else _seconds_from_start(first, day)
    latest = math.inf if last is None else _seconds_from_start(last, day)
    if latest < earliest:
        raise InputError(f"{place}: with this {mention('start_time')}, it closes before it opens")
    if isinstance(last, ClockTime) and last.date is None:
        # In a day that passes midnight, the window is the one nearest to the start.
        days = 1 if latest < -DAY / 2 else -1 if latest > DAY and earliest > DAY / 2 else 0
        earliest, latest = earliest + days * DAY, latest + days * DAY
    return max(earliest, 0), max(latest, 0)
