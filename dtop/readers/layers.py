"""The sheet, folder or layer that the user asked for."""

from collections.abc import Iterable
from pathlib import Path

from dtop.base.wording import first_of
from dtop.errors import InputError

MOST_LISTED = 20


def chosen_layer(path: Path, wanted: str, names: Iterable[str]) -> str:
    """Its name in the file. Case counts only where it tells two apart."""
    known = list(dict.fromkeys(names))
    alike = [name for name in known if name.strip().casefold() == wanted.strip().casefold()]
    if not alike:
        there = f"there are {listed(map(repr, known))}" if known else "it has none"
        raise InputError(f"{path}: there is no sheet, folder or layer {wanted!r}; {there}")
    return wanted if wanted in alike else alike[0]


def listed(texts: Iterable[str]) -> str:
    return first_of([text[:80] for text in texts], MOST_LISTED)
