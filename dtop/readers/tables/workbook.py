"""Excel workbooks."""

import io
import warnings
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from dtop.errors import InputError, notify
from dtop.readers import archives
from dtop.readers.tables.columns import Header
from dtop.readers.tables.table import Row, Table, table_in

LAST_ROW = 1_048_576
MAX_CELLS = 20_000_000


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return any(name.startswith("xl/") for name in archive.namelist())


def workbook_table(
    path: Path, archive: zipfile.ZipFile, is_header: Callable[[Header], object]
) -> Table | None:
    """From the first sheet that has such a header. Formulas give their saved values."""
    import openpyxl

    parts = [name for name in archive.namelist() if name.endswith((".xml", ".rels"))]
    checked = io.BytesIO()
    with zipfile.ZipFile(checked, "w") as copy:
        for name, data in archives.unpack(path, archive, parts).items():
            copy.writestr(name, data)
    try:
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(checked, read_only=True, data_only=True, keep_links=False)
            tables = {s.title: table_in(_rows(path, s), is_header) for s in book.worksheets}
    except InputError:
        raise
    except Exception as error:  # the library raises whatever a damaged part leads to
        raise InputError(f"{path}: the workbook cannot be read: {error}") from None
    found = [title for title, table in tables.items() if table]
    if found[1:]:
        notify(
            f"{path}: only the sheet {found[0]!r} is read, not {', '.join(map(repr, found[1:]))}."
        )
    return tables[found[0]] if found else None


def _rows(path: Path, sheet: Any) -> Iterator[Row]:
    # Some programs state a wrong size, and rows past it would be lost.
    sheet.reset_dimensions()
    count = 0
    for number, cells in enumerate(sheet.iter_rows(values_only=True), 1):
        count += len(cells)
        if number > LAST_ROW or count > MAX_CELLS:
            raise InputError(f"{path}: a sheet is over {LAST_ROW:,} rows or {MAX_CELLS:,} cells")
        if cells:
            yield Row(f"{path}, sheet {sheet.title!r}, row {number}", cells)
