"""Reads a mixed fleet from a small table, with a row for each vehicle or vehicle type."""

from pathlib import Path

from dtop.base import checks, units
from dtop.errors import InputError, NoticeLog, notify
from dtop.places import ANYWHERE, Anywhere, LatLon, Point
from dtop.readers import cells
from dtop.readers.choices import Choices
from dtop.readers.frame import Frame
from dtop.readers.lines import has_more_lines
from dtop.readers.maps.features import Features
from dtop.readers.sources import open_source
from dtop.readers.tables.angle_parts import Axis
from dtop.readers.tables.faults import RowFaults, places_of
from dtop.readers.tables.grids import SURE
from dtop.readers.tables.positions import locate
from dtop.readers.tables.roles import DEGREES, LENGTHS, Position
from dtop.readers.tables.synonyms import TIMES
from dtop.readers.tables.table import Row, Table
from dtop.readers.tables.tabular import titled_table
from dtop.readers.tables.titles import Header
from dtop.readers.terms import sensors_in
from dtop.scene.arguments import MAX_LISTED_VEHICLES
from dtop.vehicle import Vehicle

ROLES = (
    *("budget", "turn_radius", "bank_angle", "speed", "count"),
    *("vehicle", "start", "end", "carries"),
)
UNITS = {"budget": units.METRES | units.SECONDS, "turn_radius": units.METRES}
UNITS |= {"bank_angle": units.DEGREES, "speed": units.SPEEDS, "count": {}}
LIKELY_COUNT = 20  # vehicles of one type; a larger "number" is taken for a tail number
SHORTEST_FLIGHT = 500  # metres; a smaller budget was likely meant in another unit
LONGEST_NAME = 3  # words; a longer name in an otherwise empty row is taken for a note


def read_fleet(path: Path, speed: float | None, frame: Frame) -> list[Vehicle]:
    """Return the vehicles that a file lists, with a row repeated as often as its count says.

    `speed`, in m/s, converts a flight time or a bank angle in a row that states no speed. `frame`
    says how to read the starts and ends.
    """
    source = open_source(path)
    # This refuses a huge file unparsed, and leaves ample room for comments.
    if isinstance(source, str) and has_more_lines(source, 100 * MAX_LISTED_VEHICLES):
        raise _too_many_error(path)
    table = None if isinstance(source, Features) else titled_table(path, source, _rank)
    if table is None or not table.rows or not _rank(table):
        raise InputError(
            f"{path}: a fleet is a table with a row for each vehicle, "
            "under names such as name, budget, turn_radius, speed, start and end"
        )
    if len(table.rows) > MAX_LISTED_VEHICLES:
        raise _too_many_error(path)
    columns = {role: column for role in ROLES if (column := table.header.find(role)) is not None}
    table = _without_notes(path, table, columns.get("vehicle"))
    if "count" in columns and not _is_count(table, columns["count"]):
        del columns["count"]
    faults = RowFaults(table.rows)
    reader = _VehicleReader(table, columns, speed, frame)
    vehicles_by_row = faults.each(reader.vehicles, list[Vehicle]())
    faults.refuse_any()
    if sum(map(len, vehicles_by_row)) > MAX_LISTED_VEHICLES:
        raise _too_many_error(path)
    return [vehicle for vehicles in vehicles_by_row for vehicle in vehicles]


def has_fleet_titles(path: Path, text: str) -> bool:
    """Return whether the text has a fleet's header. One that cannot be parsed counts as such."""
    try:
        with NoticeLog():  # The file is no input, so its notices are dropped.
            return titled_table(path, text, _rank) is not None
    except InputError:
        return True


def _too_many_error(path: Path) -> InputError:
    return InputError(f"{path}: the limit is {MAX_LISTED_VEHICLES:,} vehicles")


def _rank(table: Table) -> int:
    """Return SURE if the header is a fleet's, and otherwise 0.

    It needs two known titles, or one if there is only one column. A title that holds a delimiter
    shows that the line was cut at the wrong one.
    """
    titles = table.header.titles
    is_uncut = any(set(title.text) & set(",;\t|") for title in titles)
    is_known = len(_known_columns(table.header)) >= min(2, len(titles)) > 0
    return SURE if is_known and not is_uncut else 0


def _known_columns(header: Header) -> set[int]:
    """Return the indices of the columns whose titles mean something in a fleet."""
    places = filter(None, (_position_columns(header, role) for role in ("start", "end")))
    found = [*map(header.find, ROLES), *(column for place in places for column in place.columns)]
    return {column for column in found if column is not None}


def _position_columns(header: Header, prefix: str) -> Position | None:
    """Return the two columns such as start_lat and start_lon, or None if there is no such pair."""
    for roles in (DEGREES, LENGTHS):
        first, second = (header.find(role, prefix) for role in roles)
        if first is not None and second is not None:
            return Position({roles[0]: Axis(first), roles[1]: Axis(second)})
    return None


def _without_notes(path: Path, table: Table, name_column: int | None) -> Table:
    """Return the table without the rows that hold only a remark in the column of names.

    Such a row would otherwise be an extra vehicle with the problem's defaults. If no row has more
    than a name, all are kept.
    """
    value_columns = _known_columns(table.header) - {name_column}
    described = [row.has_any(value_columns) for row in table.rows]
    kept, notes, name_only = [], [], []
    for row, is_described in zip(table.rows, described, strict=True):
        name = row.text(name_column)
        is_sentence = name.endswith((":", ".", "!")) or ": " in name
        is_prose = is_sentence or len(name.split()) > LONGEST_NAME
        if is_described or not any(described):
            kept.append(row)
        elif not any(map(str.isalnum, name)) or is_prose or name.startswith(("*", "(")):
            notes.append(row)
        else:
            kept.append(row)
            name_only.append(row)
    if notes:
        notify(f"{path}: left out, as notes and not vehicles: {places_of(notes)}.")
    if name_only:
        notify(f"{path}: taken as vehicles, though they have only a name: {places_of(name_only)}.")
    return Table(table.header, kept, table.numbered)


def _is_count(table: Table, column: int) -> bool:
    """Return whether the column counts vehicles. One titled "number" may only identify them.

    Either guess about such a column of small numbers may get a notice.
    """
    if table.header.titles[column].joined != "number":
        return True
    texts = list(map(cells.text_of, table.filled(column)))
    if not all(text.isdecimal() and len(text) < 3 and int(text) <= LIKELY_COUNT for text in texts):
        return False
    numbers = list(map(int, texts))
    subject = f"{table.header.place}: {table.label(column)}"
    if len(numbers) > 1 and numbers == list(range(numbers[0], numbers[0] + len(numbers))):
        notify(f"{subject} is taken to number the rows. If it counts vehicles, title it count.")
        return False
    if set(numbers) - {1}:
        advice = "If it is a serial number, title it serial."
        notify(f"{subject} is read as a count of vehicles. {advice}")
    return True


class _VehicleReader:
    """A reader of the rows of one fleet's table. `columns` gives the column of each role."""

    def __init__(
        self, table: Table, columns: dict[str, int], speed: float | None, frame: Frame
    ) -> None:
        self._table, self._columns, self._speed, self._frame = table, columns, speed, frame
        header = table.header
        self._units = {r: header.unit(c, UNITS[r]) for r, c in columns.items() if r in UNITS}
        used = _known_columns(header) - {header.find("count")} | set(columns.values())
        self._numbers = table.numbers(used)
        if unused := header.listed(header.columns_except(used)):
            notify(f"{header.place}: these columns are not used: {unused}.")

    def vehicles(self, row: Row) -> list[Vehicle]:
        """Return the vehicles of one row. Several get numbers after their name."""
        speed = self._scaled(row, "speed")
        cruise_speed = self._speed if speed is None else speed
        radius, bank = self._scaled(row, "turn_radius"), self._scaled(row, "bank_angle")
        if bank is not None:
            if radius is not None:
                raise InputError(f"{row.place}: give a turn radius or a bank angle, not both")
            radius = units.turn_radius(f"{row.place}: the bank angle", cruise_speed, bank)
        budget, count = self._budget(row, cruise_speed), self._scaled(row, "count")
        count = 1 if count is None else count
        copies = checks.whole_number(f"{row.place}: the count", count, 0, MAX_LISTED_VEHICLES)
        name = row.text(self._columns.get("vehicle")) or None
        start, end = self._place(row, "start"), self._place(row, "end")
        if isinstance(start, Anywhere):
            raise InputError(f"{row.place}: only the end may be anywhere")
        names = [f"{name} {i + 1}" if name and copies > 1 else name for i in range(copies)]
        carries = sensors_in(row.cell(self._columns.get("carries")))
        try:
            return [Vehicle(name, budget, radius, speed, start, end, carries) for name in names]
        except InputError as error:
            raise InputError(f"{row.place}: {error}") from None

    def _quantity(self, row: Row, role: str) -> tuple[str, float, str] | None:
        """Return the cell's name for messages, its number and its unit, or None if it is empty."""
        column = self._columns.get(role)
        if column is None or not row.text(column):
            return None
        name = self._table.name(row, column)
        return name, *self._numbers.quantity(name, row.cell(column), self._units[role])

    def _scaled(self, row: Row, role: str) -> float | None:
        """Return the cell's value in metres, m/s or degrees, or None if it is empty."""
        if (given := self._quantity(row, role)) is None:
            return None
        name, value, unit = given
        return value * units.scale(name, unit, UNITS[role])

    def _budget(self, row: Row, speed: float | None) -> float | None:
        """Return the budget as a length, or None if it is empty. A time is flown at `speed`."""
        if (given := self._quantity(row, "budget")) is None:
            return None
        name, value, unit = given
        title = self._table.header.titles[self._columns["budget"]]
        if title.joined in TIMES.split() and not unit:
            advice = f"Write {value:g} min, or title the column {title.text} (min)"
            raise InputError(f"{name} is {value:g}, and needs a unit. {advice}")
        if self._frame.geographic and not unit and value < SHORTEST_FLIGHT:
            notify(f"{name} is read as {value:g} metres. For kilometres write {value:g} km.")
        return units.budget(name, value, unit, speed)

    def _place(self, row: Row, role: str) -> Point | Anywhere | None:
        """Return the row's start or end, or None if it has none.

        The place is in one cell that holds both coordinates, or in a column for each.
        """
        table, frame, column = self._table, self._frame, self._columns.get(role)
        if column is not None and (text := row.text(column)):
            if text.casefold() == ANYWHERE.value:
                return ANYWHERE
            return frame.place(table.name(row, column), text)
        position = _position_columns(table.header, role)
        if position is None or not row.has_any(position.columns):
            return None
        in_degrees = "latitude" in position.axes
        if in_degrees != frame.geographic and frame.system is None:
            wanted = "latitude and longitude" if frame.geographic else "x and y"
            raise InputError(f"{row.place}: the {role} must be in {wanted}, as the targets are")
        faults = RowFaults([row])
        xy, system = locate(Table(table.header, [row]), position, Choices(crs=frame.system), faults)
        faults.refuse_any()
        x, y = (xy if system is None else system.to_latlon(xy))[0].tolist()
        return (x, y) if system is None else LatLon(x, y)
