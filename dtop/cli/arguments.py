"""Mends the command line where the shell's splitting, or a repeat, would lose something."""

import re
from collections.abc import Sequence
from pathlib import Path

import click

from dtop.base import units
from dtop.errors import notify

PLACES = ("start", "end", "landing_point")
NUMBER = re.compile(r"[+-]?[\d.]+")
HEMISPHERE = re.compile(r"[NSEW](,|$)")
UNIT_WORDS = {*units.METRES, *units.SECONDS, *units.SPEEDS, *units.DEGREES, "rad", "%"}
SIZE_WORD = re.compile(r"[kmgt]i?b", re.IGNORECASE)


def mended(words: Sequence[str], parameters: Sequence[click.Parameter]) -> list[str]:
    """With values such as `6 km` and `-33.85, -70.6` in one word again."""
    options = {flag: p for p in parameters if isinstance(p, click.Option) for flag in p.opts}
    waiting, done = list(words)[::-1], []
    values: dict[click.Option, list[str]] = {}
    while waiting and waiting[-1] != "--":
        flag, equals, value = (word := waiting.pop()).partition("=")
        option = options.get(flag)
        if option is None or option.is_flag or not (equals or waiting):
            done.append(word)
            continue
        value = value if equals else waiting.pop()
        while waiting and _continues(option, value, waiting[-1]):
            value += " " + waiting.pop()
        done += [flag, value]
        values.setdefault(option, []).append(value)
    for option, given in values.items():
        if not option.multiple and len(set(given)) > 1:
            name = max(option.opts, key=len)
            notify(f"{name} is given {len(given)} times. Only the last counts: {given[-1]}.")
    return done + waiting[::-1]


def _continues(option: click.Option, value: str, word: str) -> bool:
    is_option = word.startswith("-") and not NUMBER.match(word)
    if is_option or isinstance(option.type, click.Path) or _is_file(word):
        return False
    if value.endswith(",") or word.startswith(","):
        return True
    if option.name in PLACES:
        is_second = NUMBER.fullmatch(value) and NUMBER.fullmatch(word)
        return bool(is_second or HEMISPHERE.match(word))
    is_unit = units.symbol(word) in UNIT_WORDS or bool(SIZE_WORD.fullmatch(word))
    return is_unit and value[-1:].isdigit()


def _is_file(word: str) -> bool:
    """Or is named like one, so that a missing file is reported as that."""
    try:
        return Path(word).is_file() or bool(re.search(r"\D\.[a-z]{3,9}$", word))
    except (OSError, ValueError):
        return False
