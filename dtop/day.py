"""`Day`: the clock of a problem, and the time between an aircraft's flights."""

import datetime
import reprlib
from dataclasses import dataclass

from dtop.base import checks
from dtop.errors import invalid


@dataclass(frozen=True)
class Day:
    """What puts a plan on the clock.

    Attributes:
        start_time: The clock, and perhaps the date, of time 0. A text is read as in ISO 8601, such
            as "08:30" or "2027-05-14 08:30". Summaries, tables and pages then give clock times.
        battery_swap: Seconds on the ground between two flights of one aircraft, in a cover. The
            default is 5 minutes for a problem with a `flight`, and otherwise 0.
    """

    start_time: datetime.time | datetime.datetime | str | None = None
    battery_swap: float | None = None

    def __post_init__(self) -> None:
        if self.start_time is not None:
            vars(self)["start_time"] = _moment(self.start_time)
        if self.battery_swap is not None:
            swap = checks.number("battery_swap", self.battery_swap, 0, checks.LARGEST_LENGTH)
            vars(self)["battery_swap"] = swap


def _moment(value: object) -> datetime.time | datetime.datetime:
    """Return a time of day, or a date with one. A date alone stands for its midnight."""
    if isinstance(value, datetime.time | datetime.datetime):
        return value
    try:
        text = value.isoformat() if isinstance(value, datetime.date) else value
        if not isinstance(text, str):
            raise ValueError
        hours, colon, rest = text.strip().partition(":")
        if colon and len(hours) <= 2:
            return datetime.time.fromisoformat(f"{hours:0>2}:{rest}")
        return datetime.datetime.fromisoformat(text.strip())
    except ValueError:
        rule = 'must be a time such as "08:30", perhaps after a date such as 2027-05-14'
        raise invalid("start_time", f"{rule}, not {reprlib.repr(value)}") from None
