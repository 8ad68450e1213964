"""Reads the values of options. Their ranges are checked by the library."""

import os
import re
from pathlib import Path

import click

from dtop.errors import InputError

FILE = click.Path(path_type=Path)
SIZE = re.compile(r"(\d+\.?\d*(?:e\+?\d+)?|\.\d+) *(?:([kmgt])(i?))?b?", re.IGNORECASE)


def point(text: str) -> tuple[float, float]:
    try:
        x, y = map(float, text.split(","))
    except ValueError:
        raise ValueError(f"{text!r} is not a point such as 3,4.5") from None
    return x, y


def headings(text: str) -> int | list[float]:
    try:
        return [float(angle) for angle in text.rstrip(",").split(",")] if "," in text else int(text)
    except ValueError:
        raise ValueError(f"{text!r} is not a count, or angles such as 0,1.57,3.14") from None


def size(text: str) -> float:
    match = SIZE.fullmatch(text.strip())
    if not match:
        raise ValueError(f"{text!r} is not a size such as 500MB or 2GiB")
    number, prefix, binary = match.groups()
    power = "kmgt".index(prefix.lower()) + 1 if prefix else 0
    return float(number) * float((1024 if binary else 1000) ** power)


def check_outputs(source: Path, *outputs: Path | None) -> None:
    """Refuse, before any work is done, an output that would fail or destroy something."""
    taken = {os.path.realpath(source): "the input file"}
    for path in filter(None, outputs):
        real = Path(os.path.realpath(path))
        if str(real) in taken:
            raise InputError(f"{path}: this would overwrite {taken[str(real)]}")
        taken[str(real)] = "the other output"
        if path.is_dir():
            raise InputError(f"{path}: this is a folder; give a file name")
        if not path.exists() and not real.parent.is_dir():
            raise InputError(f"{path}: the folder {path.parent} does not exist")
        if not os.access(path if path.exists() else real.parent, os.W_OK):
            raise InputError(f"{path}: cannot be written: permission denied")
