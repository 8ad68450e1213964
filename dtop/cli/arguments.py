"""Mends the command line where the shell's splitting, or a repeat, would lose something."""

import re
from collections import deque
from collections.abc import Sequence
from pathlib import Path

import click

from dtop.base import units
from dtop.errors import notify
from dtop.job.values import GSD_UNITS, PER_PIXEL

PLACE_OPTIONS = ("start", "end", "landing_point")
NUMBER = re.compile(r"[+-]?[\d.]+")
HEMISPHERE = re.compile(r"[NSEW](,|$)")
UNIT_WORDS = {*units.METRES, *units.SECONDS, *units.SPEEDS, *units.DEGREES, "rad", "%"}
SIZE_WORD = re.compile(r"[kmgt]i?b", re.IGNORECASE)


def mended(words: Sequence[str], parameters: Sequence[click.Parameter]) -> list[str]:
    """Return the command line with values such as `6 km` and `-33.85, -70.6` in one word again.

    Give a notice for an option that is repeated with another value, since only the last counts.
    """
    options = {flag: p for p in parameters if isinstance(p, click.Option) for flag in p.opts}
    unread, mended_words = deque(words), []
    values_given: dict[click.Option, list[str]] = {}
    while unread and unread[0] != "--":
        word = unread.popleft()
        flag, equals, value = word.partition("=")
        option = options.get(flag)
        if option is None or option.is_flag or not (equals or unread):
            mended_words.append(word)
            continue
        value = value if equals else unread.popleft()
        while unread and _continues_value(option, value, unread[0]):
            value += " " + unread.popleft()
        mended_words += [flag, value]
        values_given.setdefault(option, []).append(value)
    for option, values in values_given.items():
        if not option.multiple and len(set(values)) > 1:
            repeat = f"{max(option.opts, key=len)} is given {len(values)} times."
            notify(f"{repeat} Only the last counts: {values[-1]}.", option.name)
    return [*mended_words, *unread]


def _continues_value(option: click.Option, value: str, word: str) -> bool:
    """Return whether the next word belongs to the option's value: as a list item, or a unit."""
    is_option = word.startswith("-") and not NUMBER.match(word)
    if is_option or isinstance(option.type, click.Path) or _looks_like_file(word):
        return False
    if value.endswith(",") or word.startswith(","):
        return True
    if option.name in PLACE_OPTIONS:
        is_second_coordinate = NUMBER.fullmatch(value) and NUMBER.fullmatch(word)
        return bool(is_second_coordinate or HEMISPHERE.match(word))
    if option.name == "overlap" and NUMBER.fullmatch(word.removesuffix("%")):
        return bool(NUMBER.fullmatch(value.rstrip(" %")))
    if option.name == "gsd":
        return value[-1:].isdigit() and units.symbol(PER_PIXEL.sub("", word)) in GSD_UNITS
    is_unit = units.symbol(word) in UNIT_WORDS or bool(SIZE_WORD.fullmatch(word))
    return is_unit and value[-1:].isdigit()


def _looks_like_file(word: str) -> bool:
    """Return whether the word names a file, or has a file's extension and may be a missing one."""
    try:
        return Path(word).is_file() or bool(re.search(r"\D\.[a-z]{3,9}$", word))
    except (OSError, ValueError):
        return False
