"""Rows under a header, from delimited text or a workbook."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from dtop.errors import InputError
from dtop.readers.cells import text_of
from dtop.readers.tables.columns import Header
from dtop.scene.arguments import MAX_TARGETS

DELIMITERS = ",;\t|"
HEADER_WITHIN = 100  # lines from the top
MAX_COLUMNS = 2000
TOTALS = {"total", "totals", "grand total", "sum", "summe"}


class Row(NamedTuple):
    place: str  # the file and the line or the feature, for messages
    cells: Sequence[object]

    def cell(self, column: int | None) -> object:
        return None if column is None or column >= len(self.cells) else self.cells[column]


@dataclass(frozen=True)
class Table:
    header: Header
    rows: list[Row]
    numbered: bool = True  # a column has a place that people can count

    def name(self, row: Row, column: int) -> str:
        """Of a cell, for messages."""
        number = f", column {column + 1}" if self.numbered else ""
        return f"{row.place}{number}: {self.header.titles[column][:40]}"


def table_in(rows: Iterable[Row], is_header: Callable[[Header], object]) -> Table | None:
    """What stands above the header is a title. Rows with nothing in them are passed over."""
    rows = iter(rows)
    for row in islice(rows, HEADER_WITHIN):
        titles = [text_of(cell).lstrip("# ") for cell in row.cells[: MAX_COLUMNS + 1]]
        if len(titles) <= MAX_COLUMNS and any(map(str.isalpha, "".join(titles))):
            header = Header(titles, row.place)
            if is_header(header):
                return Table(header, _body(rows))
    return None


def _body(rows: Iterator[Row]) -> list[Row]:
    body = []
    for row in rows:
        filled = [i for i, cell in enumerate(row.cells) if text_of(cell)]
        if not filled or (filled == [0] and text_of(row.cells[0]).startswith("#")):
            continue
        if text_of(row.cells[filled[0]]).casefold().rstrip(":") in TOTALS:
            raise InputError(f"{row.place}: this looks like a row of totals. Remove or rename it")
        body.append(row)
        if len(body) > MAX_TARGETS:
            raise InputError(f"{row.place}: there are more rows than the limit of {MAX_TARGETS:,}")
    return body


def text_table(path: Path, text: str, is_header: Callable[[Header], object]) -> Table | None:
    if text.count("\n") > 3 * MAX_TARGETS or (
        text.count("\n") > MAX_TARGETS + HEADER_WITHIN
        and len(re.findall(r"\S[^\S\n]*\n", text)) > MAX_TARGETS + HEADER_WITHIN
    ):
        raise InputError(f"{path}: there are more rows than the limit of {MAX_TARGETS:,}")
    for delimiter in DELIMITERS:
        if table := table_in(_rows(path, text, delimiter), is_header):
            _check_widths(table, delimiter)
            return table
    return None


def _rows(path: Path, text: str, delimiter: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            # Rows that a stray quote swallowed would be lost without a word.
            if reader.line_num > line and _swallows_rows(cells, delimiter):
                raise InputError(f"{path}, line {line}: a quote is opened and not closed")
            yield Row(f"{path}, line {line}", cells)
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{path}, line {line}: {error}. Is a quote not closed?") from None


def _swallows_rows(cells: list[str], delimiter: str) -> bool:
    """Whether a later line of some cell has two numbers side by side, as a row does."""
    numbers = re.compile(rf"\d[^\d\n]{{0,3}}{re.escape(delimiter)}\W{{0,3}}\d")
    return any(numbers.search(cell.partition("\n")[2]) for cell in cells)


def _check_widths(table: Table, delimiter: str) -> None:
    width = len(table.header.titles)
    for row in table.rows:
        if any(map(text_of, row.cells[width:])):
            raise InputError(
                f"{row.place}, column {width + 1}: the row has more cells than the header's "
                f"{width}. A cell that holds {delimiter!r} needs quotes round it"
            )
