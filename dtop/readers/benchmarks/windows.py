"""Reads the instances with time windows that follow Solomon's and Cordeau's.

The header has a line of four numbers and some of two, of which only the count of targets is of use.
A row is a node's number, x, y, service and score, then some fields about visits on several days,
and last its window. Node 0 is the start and the end, and closes when all vehicles must be back.
"""

from functools import partial
from itertools import dropwhile
from pathlib import Path

import numpy as np

from dtop.base import checks
from dtop.base.arrays import Floats
from dtop.errors import InputError
from dtop.readers.benchmarks.orienteering import TextLine, text_lines
from dtop.readers.cells import PLAIN
from dtop.readers.sheet import GivenLegs, Sheet
from dtop.scene.arguments import MAX_SCORE, MAX_TARGETS_WITH_DISTANCES

LEAST_CELLS = 9  # of a row
MOST_CELLS = 40


def is_instance(path: Path, text: str) -> bool:
    """Return whether the text begins with this layout's header and depot."""
    header, rows = _header_and_rows(path, text[:10_000])
    if header is None or len(header.cells) != 4 or not rows or len(rows[0].cells) < LEAST_CELLS:
        return False
    return all(PLAIN.fullmatch(cell.replace(",", ".")) for cell in header.cells + rows[0].cells)


def _header_and_rows(path: Path, text: str) -> tuple[TextLine | None, list[TextLine]]:
    """Return the first line, and those after the lines of two numbers. One of those is needed."""
    lines = text_lines(path, text, MOST_CELLS)
    header, second = next(lines, None), next(lines, None)
    if second is None or len(second.cells) != 2:
        return header, []
    return header, list(dropwhile(lambda line: len(line.cells) == 2, lines))


def parse(path: Path, text: str) -> Sheet:
    """Return the sheet of an instance, for one vehicle, with the legs of its published scores.

    They are rounded down: to 0.1 where the places are whole, as Solomon's are, and else to 0.01.
    """
    header, lines = _header_and_rows(path, text)
    assert header is not None
    count = header.whole(2, "the count of targets", 0, MAX_TARGETS_WITH_DISTANCES)
    if len(lines) != count + 1:
        needed = f"{count} targets and the depot need {count + 1} rows"
        raise InputError(f"{header.place}: {needed}, but {len(lines)} follow")
    rows = np.array([_row(line, node) for node, line in enumerate(lines)])
    points, (opens, closes) = rows[:, :2], rows[0, 4:]
    if opens:
        raise InputError(f"{lines[0].place}: the depot must open at 0, but opens at {opens:g}")
    keywords = {
        "targets": points[1:],
        "service_times": rows[1:, 2],
        "scores": rows[1:, 3],
        "time_windows": rows[1:, 4:],
        "names": list(range(1, count + 1)),
        "start": points[0],
        "budget": closes,
        "deadline": closes,
        "speed": 1,
        "turn_radius": 0,
    }
    parts = 10 if (points == points.round()).all() else 100
    distances = partial(_rounded_down, np.vstack([points, points[0]]), parts)
    return Sheet(keywords, legs=GivenLegs(path, distances, True, f"rounded down to {1 / parts}"))


def _row(line: TextLine, node: int) -> list[float]:
    """Return a node's x, y, service, score, opening and closing."""
    if not LEAST_CELLS <= len(line.cells) <= MOST_CELLS:
        line.expect(LEAST_CELLS, "a node's number, x, y, service, score, visits and window")
    if line.whole(0, "the node's number", 0, MAX_TARGETS_WITH_DISTANCES) != node:
        raise InputError(f"{line.place}: expected node {node}, but found {line.cells[0]}")
    # The seventh field counts the patterns of visits that follow it.
    cells = LEAST_CELLS + line.whole(6, "the count of patterns", 0, MOST_CELLS)
    line.expect(cells, f"{cells} numbers, of which the last two are the window")
    limit = checks.LARGEST_LENGTH
    opens = line.number(cells - 2, "the opening", 0, limit)
    return [
        line.number(1, "x", -limit, limit),
        line.number(2, "y", -limit, limit),
        line.number(3, "the service time", 0, limit),
        line.number(4, "the score", 0, MAX_SCORE),
        opens,
        line.number(cells - 1, "the closing", opens, limit),
    ]


def _rounded_down(points: Floats, parts: int) -> Floats:
    """Return the matrix of distances between the points, each down to a whole number of parts."""
    apart = np.hypot(*(points[:, None] - points).T)
    # A distance such as 5 must not come out as 4.9 through rounding.
    return np.asarray(np.floor(apart * parts * (1 + 1e-14)) / parts)
