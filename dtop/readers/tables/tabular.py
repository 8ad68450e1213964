"""The table in a text, a workbook or a JSON document."""

from pathlib import Path
from typing import TypeAlias

from dtop.readers.tables.delimited import marked_grids, spaced_grids
from dtop.readers.tables.grids import (
    Grid,
    Rank,
    chosen_grids,
    find_table,
    likeliest_table,
)
from dtop.readers.tables.table import Table

Tabular: TypeAlias = list[Grid] | str  # JSON, a workbook's sheets, or text


def titled_table(path: Path, source: Tabular, rank: Rank, layer: str | None = None) -> Table | None:
    if not isinstance(source, str):
        return find_table(path, chosen_grids(path, source, layer), rank)
    marked = chosen_grids(path, marked_grids(path, source), layer)
    return find_table(path, marked, rank) or find_table(path, spaced_grids(path, source), rank)


def any_table(path: Path, source: Tabular, rank: Rank, layer: str | None = None) -> Table:
    """The likeliest, where no titles are known."""
    if table := titled_table(path, source, rank, layer):
        return table
    if isinstance(source, str):
        return likeliest_table(path, marked_grids(path, source) + spaced_grids(path, source))
    return likeliest_table(path, chosen_grids(path, source, layer))
