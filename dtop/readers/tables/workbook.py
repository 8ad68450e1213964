"""Excel workbooks."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from dtop.errors import InputError
from dtop.readers import archives
from dtop.readers.tables.grids import Grid
from dtop.readers.tables.table import Row

LAST_ROW = 1_048_576
MAX_CELLS = 20_000_000
BATCH = 200  # rows
ROW_TAG = re.compile(rb"<(?:\w+:)?row\b([^<>]*)>")
HIDDEN = re.compile(rb"""\bhidden=["'](1|true)""")
ROW_NUMBER = re.compile(rb"""\br=["'](\d{1,9})""")


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return any(name.startswith("xl/") for name in archive.namelist())


def workbook_grids(path: Path, archive: zipfile.ZipFile) -> list[Grid]:
    """Formulas give their saved values."""
    import openpyxl

    names = [name for name in archive.namelist() if name.endswith((".xml", ".rels"))]
    parts = archives.unpack(path, archive, names)
    with _guarded(path):
        checked = io.BytesIO(archives.packed(parts))
        book = openpyxl.load_workbook(checked, read_only=True, data_only=True, keep_links=False)
        return [
            Grid(partial(_rows, path, sheet), sheet.title, sheet.sheet_state != "visible")
            for sheet in book.worksheets
        ]


def check_size(path: Path, rows: int, cells: int) -> None:
    if rows > LAST_ROW or cells > MAX_CELLS:
        raise InputError(f"{path}: a sheet is over {LAST_ROW:,} rows or {MAX_CELLS:,} cells")


@contextmanager
def _guarded(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except Exception as error:  # the library raises whatever a damaged part leads to
        raise InputError(f"{path}: the workbook cannot be read: {error}") from None


def _rows(path: Path, sheet: Any) -> Iterator[Row]:
    with _guarded(path):
        # Some programs state a wrong size, and rows past it would be lost.
        sheet.reset_dimensions()
        hidden, rows, count = (
            _hidden_rows(sheet),
            enumerate(sheet.iter_rows(values_only=True), 1),
            0,
        )
    while True:
        with _guarded(path):
            batch = list(islice(rows, BATCH))
        if not batch:
            return
        for number, cells in batch:
            count += len(cells)
            check_size(path, number, count)
            if cells:
                place = f"{path}, sheet {sheet.title!r}, row {number}"
                yield Row(place, cells, hidden=number in hidden)


def _hidden_rows(sheet: Any) -> set[int]:
    """The library tells this only of a workbook that it holds whole in memory."""
    with sheet._get_source() as part:
        data = part.read()
    hidden, number = set(), 0
    for attributes in ROW_TAG.findall(data) if HIDDEN.search(data) else ():
        stated = ROW_NUMBER.search(attributes)
        number = int(stated[1]) if stated else number + 1
        if HIDDEN.search(attributes):
            hidden.add(number)
    return hidden
