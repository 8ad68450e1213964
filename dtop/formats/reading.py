"""`read`: a problem from a file."""

from dataclasses import fields
from os import PathLike
from typing import Any

from dtop.errors import InputError
from dtop.formats import benchmark
from dtop.formats.files import as_path, read_text
from dtop.problem import Problem


def read(path: str | PathLike[str], **keywords: Any) -> Problem:
    """Read a benchmark instance. Keywords are `Problem`'s, and override the file.

    These files state the straight-line problem, so `turn_radius` is 0 unless it is given.

    Raises:
        InputError: The file cannot be used. The message names the line and the column.
    """
    unknown = keywords.keys() - {field.name for field in fields(Problem)}
    if unknown:
        raise InputError(f"{min(unknown)} is not a keyword of Problem")
    path = as_path(path)
    text = read_text(path)
    if text.lstrip().startswith("{"):
        raise InputError(f"{path}: this is JSON, not an instance. A saved plan opens with `load`")
    return Problem(**{"turn_radius": 0, **benchmark.parse(path, text), **keywords})
