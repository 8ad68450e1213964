"""A mixed fleet from a small table: a row for each vehicle."""

from pathlib import Path

from dtop.base import checks, units
from dtop.errors import InputError, notify
from dtop.places import ANYWHERE, Anywhere, LatLon, Point
from dtop.readers import cells
from dtop.readers.sources import open_source
from dtop.readers.tables.columns import Header
from dtop.readers.tables.table import Row, Table, text_table
from dtop.readers.targets import numbers_of, positions
from dtop.scene.arguments import MAX_LISTED_VEHICLES
from dtop.vehicle import Vehicle

QUANTITIES = ("budget", "turn_radius", "bank_angle", "speed", "count")
ROLES = (*QUANTITIES, "vehicle", "start", "end")


def read_fleet(path: Path, speed: float | None, *, geographic: bool) -> list[Vehicle]:
    """`speed` is for the rows that have none."""
    table = open_source(path, _is_header)
    if not isinstance(table, Table) or not table.rows:
        raise InputError(
            f"{path}: a fleet is a table with a row for each vehicle, "
            "under names such as name, budget, turn_radius, speed, start and end"
        )
    reader, fleet = _Reader(table, speed, geographic), []
    for row in table.rows:
        fleet += reader.vehicles(row)
        if len(fleet) > MAX_LISTED_VEHICLES:
            raise InputError(f"{row.place}: the limit is {MAX_LISTED_VEHICLES:,} vehicles")
    return fleet


def has_fleet_titles(path: Path, text: str) -> bool:
    try:
        return text_table(path, text, _is_header) is not None
    except InputError:
        return True


def _is_header(header: Header) -> bool:
    return len(_used(header)) >= min(2, len(header.titles)) > 0 and not any(
        set(title) & set(",;\t|") for title in header.titles
    )


def _used(header: Header) -> set[int]:
    pairs = [header.pair(prefix) or () for prefix in ("start", "end")]
    found = [*map(header.find, ROLES), *(column for pair in pairs for column in pair[:2])]
    return {column for column in found if column is not None}


class _Reader:
    def __init__(self, table: Table, speed: float | None, geographic: bool) -> None:
        self._table, self._speed, self._geographic = table, speed, geographic
        self._columns = {role: table.header.find(role) for role in ROLES}
        used = _used(table.header)
        self._numbers = numbers_of(table, list(used))
        unused = [title for i, title in enumerate(table.header.titles) if title and i not in used]
        if unused:
            notify(f"{table.header.place}: these columns are not used: {', '.join(unused)}.")

    def vehicles(self, row: Row) -> list[Vehicle]:
        speed = self._scaled(row, "speed", units.SPEEDS)
        flying = self._speed if speed is None else speed
        radius = self._scaled(row, "turn_radius", units.METRES)
        bank = self._scaled(row, "bank_angle", units.DEGREES)
        if bank is not None:
            if radius is not None:
                raise InputError(f"{row.place}: give a turn radius or a bank angle, not both")
            radius = units.turn_radius(f"{row.place}: the bank angle", flying, bank)
        given, count = self._quantity(row, "budget"), self._scaled(row, "count", {})
        budget = given and units.budget(*given, flying)
        copies = checks.whole_number(
            f"{row.place}: the count", 1 if count is None else count, 0, MAX_LISTED_VEHICLES
        )
        name = cells.text_of(row.cell(self._columns["vehicle"])) or None
        start, end = self._place(row, "start"), self._place(row, "end")
        if isinstance(start, Anywhere):
            raise InputError(f"{row.place}: only the end may be anywhere")
        names = [name if copies == 1 else name and f"{name} {i + 1}" for i in range(copies)]
        try:
            return [Vehicle(name, budget, radius, speed, start, end) for name in names]
        except InputError as error:
            raise InputError(f"{row.place}: {error}") from None

    def _quantity(self, row: Row, role: str) -> tuple[str, float, str] | None:
        column = self._columns[role]
        if column is None or not cells.text_of(row.cell(column)):
            return None
        name = self._table.name(row, column)
        return name, *self._numbers.quantity(
            name, row.cell(column), self._table.header.units[column]
        )

    def _scaled(self, row: Row, role: str, known: dict[str, float]) -> float | None:
        given = self._quantity(row, role)
        return given and given[1] * units.scale(given[0], given[2], known)

    def _place(self, row: Row, role: str) -> Point | Anywhere | None:
        """From one cell that holds both coordinates, or from a column for each."""
        column, pair = self._columns[role], self._table.header.pair(role)
        if column is not None and (text := cells.text_of(row.cell(column))):
            if text.casefold() == ANYWHERE.value:
                return ANYWHERE
            return cells.position(self._table.name(row, column), text, geographic=self._geographic)
        if pair is None or not any(cells.text_of(row.cell(column)) for column in pair[:2]):
            return None
        first, second, in_degrees = pair
        if in_degrees != self._geographic:
            wanted = "latitude and longitude" if self._geographic else "x and y"
            raise InputError(f"{row.place}: the {role} must be in {wanted}, as the targets are")
        single = Table(self._table.header, [row])
        point = positions(single, first, second, in_degrees=in_degrees)[0]
        return LatLon(*point) if in_degrees else point
