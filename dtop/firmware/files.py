"""Reads a file of parameters, as QGroundControl, Mission Planner or ArduPilot saves it.

QGroundControl's rows have a vehicle, a component, a name, a value and a type. The others have a
name and a value, and perhaps a flag such as @READONLY.
"""

import re
import reprlib
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from dtop.base.files import read_text
from dtop.errors import InputError

AUTOPILOT_COMPONENT = 1  # MAVLink's number; a camera or a gimbal has parameters of its own
MOST_LINES = 100_000  # An autopilot has under 2,000 parameters.
SEPARATOR = r"[\s,;=]+"
# A spreadsheet that saves the file again may give it decimal commas.
VALUE = r"(?P<value>[-+]?(?:(?:\d+(?:[.,]\d+|\.)?|\.\d+)(?:e[-+]?\d+)?|nan|inf))"
NAME_AND_VALUE = rf"(?P<name>[a-z]\w*){SEPARATOR}{VALUE}"
STATION_ROW = re.compile(
    rf"(?P<vehicle>\d+){SEPARATOR}(?P<component>\d+){SEPARATOR}{NAME_AND_VALUE}{SEPARATOR}\d+",
    re.IGNORECASE,
)
PLAIN_ROW = re.compile(rf"{NAME_AND_VALUE}(?:{SEPARATOR}@\w+)?", re.IGNORECASE)
LONGEST_ROW = 200  # characters, without a comment


class _Row(NamedTuple):
    vehicle: int
    component: int
    name: str
    value: float


def read_parameters(path: Path) -> dict[str, float]:
    """Return the autopilot's parameters by name. Of a name that repeats, the last value holds."""
    rows = list(_rows(path))
    own = [row for row in rows if row.component == AUTOPILOT_COMPONENT] or rows
    if len(vehicles := {row.vehicle for row in own}) > 1:
        raise InputError(f"{path} has the parameters of {len(vehicles)} vehicles, and not of one")
    return {row.name: row.value for row in own}


def _rows(path: Path) -> Iterator[_Row]:
    """Yield each row of the file. Refuse a line that is no row, comment or blank."""
    lines = read_text(path).split("\n", MOST_LINES)
    if len(lines) > MOST_LINES:
        raise InputError(f"{path}: the file is over the limit of {MOST_LINES:,} lines")
    for number, line in enumerate(lines, 1):
        text = line.partition("#")[0].replace('"', "").strip().strip(",; \t")
        if not text or text.startswith("NOTE:"):  # Older Mission Planners begin with a note.
            continue
        match = len(text) <= LONGEST_ROW and (
            STATION_ROW.fullmatch(text) or PLAIN_ROW.fullmatch(text)
        )
        if not match:
            shown = reprlib.repr(line.strip())
            raise InputError(f"{path}, line {number}: {shown} is no parameter with its value")
        cells = {"vehicle": "1", "component": str(AUTOPILOT_COMPONENT)} | match.groupdict()
        value = float(cells["value"].replace(",", "."))
        yield _Row(int(cells["vehicle"]), int(cells["component"]), cells["name"].upper(), value)
