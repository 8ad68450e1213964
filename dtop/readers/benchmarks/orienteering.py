"""The three layouts of the public orienteering benchmarks.

Team instances have a header of `n`, `m` and `tmax`, with spaces or with semicolons, and their
first and last points are the start and the end. One-vehicle instances have a header of the budget
and the path count, and their first two points are the start and the end.
"""

import math
import re
import reprlib
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from dtop.base import checks
from dtop.errors import InputError
from dtop.readers.cells import PLAIN, plain_number
from dtop.readers.lines import FILLED_LINE, has_more_lines
from dtop.scene.arguments import MAX_SCORE, MAX_TARGETS, MAX_VEHICLES

HEADER = ("n", "m", "tmax")
MAX_POINTS = MAX_TARGETS + 2
# 1,250 may be a thousand and more, or one and a quarter. These commas can only be decimal.
DECIMAL_COMMA = re.compile(r"\d,(\d{1,2}|\d{4,})(?!\d)|(?<!\d)0,\d")


class TextLine(NamedTuple):
    """A line of the file that holds data, cut into its cells."""

    place: str  # the file and the line, for messages
    cells: list[str]
    decimal_commas: bool  # whether the file has plainly decimal commas, and no decimal point

    def number(self, index: int, name: str, least: float, most: float) -> float:
        """Return the number in the cell at `index`, which must lie from `least` to `most`."""
        cell = self.cells[index]
        name = f"{self.place}, column {index + 1}: {name}"
        if "," in cell and not self.decimal_commas:
            advice = "is that comma a decimal point? Remove it or use ."
            raise InputError(f"{name} is {cell!r}; {advice}")
        text = cell.replace(",", ".").replace("\N{MINUS SIGN}", "-")
        return checks.number(name, plain_number(name, text), least, most)

    def whole(self, index: int, name: str, least: int, most: int) -> int:
        """Return the cell as `number` does, but refuse one that is not a whole number."""
        value = self.number(index, name, least, most)
        return checks.whole_number(f"{self.place}, column {index + 1}: {name}", value)

    def expect(self, count: int, what: str) -> None:
        """Refuse the line unless it has `count` cells. `what` describes them, for the message."""
        if len(self.cells) != count:
            found = reprlib.repr(" ".join(self.cells))
            raise InputError(f"{self.place}: expected {what}, but found {found}")


def begins_as_instance(path: Path, text: str) -> bool:
    """Return whether the first two lines look like a benchmark's, and not like a table's."""
    rows = (line.cells for line in text_lines(path, text[:100_000]))
    first, second = next(rows, [""]), next(rows, [""])
    if first[0].lower() in HEADER:
        return len(first) < 3 or first[1][0].isdigit()
    numeric = all(PLAIN.fullmatch(cell.replace(",", ".")) for cell in first)
    return numeric and len(first) == 2 and len(second) != 2


def parse(path: Path, text: str) -> dict[str, Any]:
    """Return the keywords of `Problem` that an instance in any of the three layouts gives."""
    lines = text_lines(path, text)
    first = next(lines, None)
    if first is None:
        raise InputError(f"{path}: the file has no data")
    if first.cells[0].lower() in HEADER:
        return _team(path, chain([first], lines))
    first.expect(2, 'a header: "n" and the point count, or the budget and the path count')
    budget = first.number(0, "the budget", 0, math.inf)
    vehicles = first.whole(1, "the path count", 1, MAX_VEHICLES)
    return _keywords(_points(path, lines), vehicles, budget)


def _team(path: Path, lines: Iterator[TextLine]) -> dict[str, Any]:
    """Return the keywords of a team instance, whose three header lines may come in any order."""
    header: dict[str, TextLine] = {}
    for line in lines:
        key = line.cells[0].lower()
        if key in header:
            raise InputError(f"{line.place}: {key} is given twice")
        if key not in HEADER:
            break
        line.expect(2, f"{key} and one number")
        header[key] = line
        if len(header) == len(HEADER):
            break
    if missing := [key for key in HEADER if key not in header]:
        raise InputError(f"{path}: the header has no {' or '.join(missing)}")
    count = header["n"].whole(1, "n", 2, MAX_POINTS)
    vehicles = header["m"].whole(1, "m", 1, MAX_VEHICLES)
    budget = header["tmax"].number(1, "tmax", 0, math.inf)
    points = _points(path, lines)
    if len(points) != count:
        raise InputError(f"{header['n'].place}: n is {count}, but {len(points)} rows follow")
    return _keywords([points[0], points[-1], *points[1:-1]], vehicles, budget)


def _points(path: Path, lines: Iterator[TextLine]) -> list[list[float]]:
    """Return the remaining lines as rows of (x, y, score), of which there must be two or more."""
    limit = checks.LARGEST_LENGTH
    points = []
    for line in lines:
        line.expect(3, "x, y and a score")
        x, y = line.number(0, "x", -limit, limit), line.number(1, "y", -limit, limit)
        points.append([x, y, line.number(2, "the score", 0, MAX_SCORE)])
    if len(points) < 2:
        raise InputError(f"{path}: a start and an end need 2 rows, but there are {len(points)}")
    return points


def _keywords(points: list[list[float]], vehicles: int, budget: float) -> dict[str, Any]:
    """Return the keywords of `Problem`, from rows of (x, y, score) with the start and end first."""
    start, end, *targets = points
    return {
        "targets": [target[:2] for target in targets],
        "scores": [target[2] for target in targets],
        "start": start[:2],
        "end": end[:2],
        "vehicles": vehicles,
        "budget": budget,
    }


def text_lines(path: Path, text: str, most_cells: int = 8) -> Iterator[TextLine]:
    """Yield the lines that hold data, without comments.

    The first of them decides whether commas separate cells or are decimal marks. A line is cut
    into `most_cells`, and one more for all the rest, so that a huge one is soon dealt with.
    """
    if has_more_lines(text, MAX_POINTS + len(HEADER)):
        raise InputError(f"{path}: the file has more than the limit of {MAX_TARGETS:,} targets")
    decimal_commas = bool(DECIMAL_COMMA.search(text)) and not re.search(r"\d\.\d", text)
    commas_separate = None
    number, position = 1, 0
    for match in FILLED_LINE.finditer(text):
        number += text.count("\n", position, match.start())
        position = match.start()
        content = match[0].partition("#")[0]
        if commas_separate is None and content.strip(" \t\n,;"):
            # The header's first line has no room for a decimal comma and no other separator.
            commas_separate = "," in content and len(_cells(content.replace(", ", ","), 2)) < 2
        cells = _cells(content.replace(",", " ") if commas_separate else content, most_cells)
        if any(cell.strip(",") for cell in cells):
            yield TextLine(f"{path}, line {number}", cells, decimal_commas)


def _cells(content: str, most: int) -> list[str]:
    return re.sub(r"[;:=\"']", " ", content).split(maxsplit=most)
