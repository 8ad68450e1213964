"""Reads OpenDocument spreadsheets.

GDAL reads these too, but it joins a cell's comment to its text, and keeps no cell's type.
python-calamine does not say which rows are hidden.
"""

import re
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from xml.etree.ElementTree import Element

from dtop.errors import InputError
from dtop.readers import archives
from dtop.readers.tables.grids import Grid
from dtop.readers.tables.table import MAX_COLUMNS, Row
from dtop.readers.tables.workbook import check_size
from dtop.readers.xml_tree import parse_xml

CONTENT = "content.xml"
DURATION = re.compile(r"PT(\d{1,6})H(\d\d?)M(\d\d?(?:\.\d+)?)S")
# These elements stand for white space in a cell's text.
SPACES = {"s": " ", "tab": "\t", "line-break": "\n"}


def is_open_document(archive: zipfile.ZipFile) -> bool:
    return CONTENT in archive.namelist()


def ods_grids(path: Path, archive: zipfile.ZipFile) -> list[Grid]:
    """Return a grid for each sheet, hidden ones too. Formulas give their saved values."""
    root = parse_xml(path, archives.unpack(path, archive, [CONTENT])[CONTENT])
    if root.find("body/spreadsheet") is None:
        raise InputError(f"{path}: this is an OpenDocument file, but no spreadsheet")
    styles = root.iterfind(".//style/table-properties[@display='false']/..")
    hiding = {style.get("name") for style in styles}
    return [
        Grid(partial(_rows, path, sheet), sheet.get("name", ""), sheet.get("style-name") in hiding)
        for sheet in root.iterfind("body/spreadsheet/table")
    ]


def _rows(path: Path, sheet: Element) -> Iterator[Row]:
    """Yield the sheet's rows that hold a value. A repeated row comes once for each repeat."""
    last = cell_count = 0  # `last` is the number of the last row so far, from 1.
    for row in sheet.iter("table-row"):
        first, last = last + 1, last + _repeats(path, row, "rows")
        if cells := _cells(path, row):
            cell_count += len(cells) * (last - first + 1)
            check_size(path, last, cell_count)
            is_hidden = row.get("visibility", "visible") != "visible"
            for number in range(first, last + 1):
                place = f"{path}, sheet {sheet.get('name')!r}, row {number}"
                yield Row(place, cells, hidden=is_hidden)


def _cells(path: Path, row: Element) -> list[object]:
    """Return the row's values up to its last filled cell, with None for an empty one.

    A row that is too wide is cut short, but stays over MAX_COLUMNS so that it can be refused.
    """
    cells: list[object] = []
    gap = 0  # This counts the empty cells since the last filled one.
    for cell in row:
        value, repeats = _value(cell), _repeats(path, cell, "columns")
        if value is None:
            gap += repeats
        elif len(cells) <= MAX_COLUMNS:
            cells += [None] * min(gap, MAX_COLUMNS) + [value] * min(repeats, MAX_COLUMNS + 1)
            gap = 0
    return cells


def _repeats(path: Path, element: Element, axis: str) -> int:
    """Return how many "rows" or "columns", as `axis` says, a row or a cell stands for."""
    text = element.get(f"number-{axis}-repeated", "1")
    if not re.fullmatch(r"[1-9][0-9]{0,8}", text):
        raise InputError(f"{path}: the workbook cannot be read: {axis} repeat {text[:20]!r} times")
    return int(text)


def _value(cell: Element) -> object:
    """Return the cell's number, truth value, duration or moment, or else any text."""
    if cell.get("value-type") in ("float", "percentage", "currency"):
        with suppress(ValueError):
            return float(cell.get("value", ""))
    if truth := cell.get("boolean-value"):
        return truth == "true"
    if time := DURATION.fullmatch(cell.get("time-value", "")):
        return timedelta(hours=int(time[1]), minutes=int(time[2]), seconds=float(time[3]))
    with suppress(ValueError):
        if "T" in (moment := cell.get("date-value", "")):
            return datetime.fromisoformat(moment)
    texts = ("\n".join(map(_text, cell.findall("p"))), cell.get("string-value"))
    return next(filter(None, texts), None)


def _text(element: Element) -> str:
    """Return all the text in a paragraph or a span, with its elements of white space spelt out."""
    inner = (SPACES.get(child.tag, "") + _text(child) + (child.tail or "") for child in element)
    return (element.text or "") + "".join(inner)
