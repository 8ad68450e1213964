"""Numbers and names as text for people."""

import unicodedata
from collections.abc import Callable, Sequence
from typing import TypeVar

FORMULA_MARKS = ("=", "+", "-", "@")
# The last nine turn the direction of all that follows them on the line.
UNPRINTABLE = "\ufffe\uffff\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069"

Item = TypeVar("Item")


def amount(value: float) -> str:
    return f"{value:.10g}"


def exact(value: float) -> str:
    """Unrounded, so that a value just past a limit does not read as the limit."""
    return f"{value:,.0f}" if abs(value) < 1e15 and value == int(value) else repr(float(value))


def first_of(items: Sequence[Item], most: int, shown: Callable[[Item], str] = str) -> str:
    """Such as "A, B and 3 more"."""
    more = len(items) - most
    return ", ".join(map(shown, items[:most])) + f" and {more:,} more" * (more > 0)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def distance(metres: float) -> str:
    return f"{metres:.3g} m" if metres < 999.5 else f"{metres / 1000:,.2f} km"


def clock(seconds: float) -> str:
    minutes, rest = divmod(round(min(seconds, 1e15)), 60)
    return (
        f"{minutes}:{rest:02}" if minutes < 60 else f"{minutes // 60}:{minutes % 60:02}:{rest:02}"
    )


def printable(text: str) -> str:
    """Control characters spelled out, so that a name cannot steer a terminal or break a file."""
    return "".join(
        ascii(char)[1:-1]
        if unicodedata.category(char) in ("Cc", "Cs", "Zl", "Zp") or char in UNPRINTABLE
        else char
        for char in text
    )


def as_cell(name: str) -> str:
    """Text that a spreadsheet will not run as a formula."""
    name = printable(name)
    return f"'{name}" if name.lstrip().startswith(FORMULA_MARKS) else name


def for_spreadsheets(text: str) -> str:
    # Without the mark, Excel takes UTF-8 for its own code page.
    return text if text.isascii() else "\ufeff" + text
