"""Text whose cells are set apart by a mark, or by spaces."""

import csv
import io
import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from dtop.errors import InputError
from dtop.readers.lines import LONGEST_LINE, has_more_lines
from dtop.readers.tables.grids import HEADER_WITHIN, Grid
from dtop.readers.tables.table import MAX_COLUMNS, Row
from dtop.scene.arguments import MAX_TARGETS

DELIMITERS = ",;\t|"
# Columns that are lined up may have single spaces in their cells.
SPACED_CELLS = {"  ": re.compile(r'"([^"]*)"|(\S+(?: \S+)*)'), " ": re.compile(r'"([^"]*)"|(\S+)')}


def marked_grids(path: Path, text: str) -> list[Grid]:
    if text.count("\n") > 3 * MAX_TARGETS or has_more_lines(text, MAX_TARGETS + HEADER_WITHIN):
        raise InputError(f"{path}: there are more rows than the limit of {MAX_TARGETS:,}")
    return [Grid(partial(_marked, path, text, mark), delimiter=mark) for mark in DELIMITERS]


def spaced_grids(path: Path, text: str) -> list[Grid]:
    """Single spaces first, unless they cut the lines unevenly and wider gaps do not."""
    grids = [Grid(partial(_spaced, path, text, gap), delimiter=gap) for gap in (" ", "  ")]

    def unevenness(grid: Grid) -> int:
        rows = zip(range(HEADER_WITHIN), grid.rows(), strict=False)
        return len({len(row.cells) for _, row in rows if len(row.cells) > 1}) or MAX_COLUMNS

    return sorted(grids, key=unevenness)


def _spaced(path: Path, text: str, gap: str) -> Iterator[Row]:
    for number, line in enumerate(io.StringIO(text), 1):
        matches = zip(range(MAX_COLUMNS + 1), SPACED_CELLS[gap].finditer(line), strict=False)
        cells = [match[1] or match[2] or "" for _, match in matches]
        if cells[:1] == ["#"]:
            cells = ["#" + "".join(cells[1:2]), *cells[2:]]
        yield Row(f"{path}, line {number}", cells)


def _marked(path: Path, text: str, delimiter: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        while (cells := _next_row(reader)) is not None:
            # Rows that a stray quote swallowed would be lost without a word.
            if reader.line_num > line and _swallows_rows(cells, delimiter):
                raise InputError(f"{path}, line {line}: a quote is opened and not closed")
            yield Row(f"{path}, line {line}", cells)
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{path}, line {line}: {error}. Is a quote not closed?") from None


def _next_row(reader: Iterator[list[str]]) -> list[str] | None:
    """An outline in well-known text may pass the usual limit on a cell, which is the process's."""
    usual = csv.field_size_limit(LONGEST_LINE)
    try:
        return next(reader, None)
    finally:
        csv.field_size_limit(usual)


def _swallows_rows(cells: list[str], delimiter: str) -> bool:
    """Whether a later line of some cell has two numbers side by side, as a row does."""
    numbers = re.compile(rf"\d[^\d\n]{{0,3}}{re.escape(delimiter)}\W{{0,3}}\d")
    return any(numbers.search(cell.partition("\n")[2]) for cell in cells)
