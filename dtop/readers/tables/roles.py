"""The one place that decides which column of a table of targets serves which role."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

from dtop.base import units
from dtop.errors import InputError, mention, notify
from dtop.readers import angles, cells
from dtop.readers.choices import POSITIONS, Choices
from dtop.readers.tables.angle_parts import Axis, degrees_among, with_parts
from dtop.readers.tables.grids import FAINT, SURE
from dtop.readers.tables.synonyms import NAMES, QUALIFIERS
from dtop.readers.tables.table import Table
from dtop.readers.tables.titles import Title
from dtop.readers.tables.untitled import columns_by_the_start
from dtop.readers.tables.wkt_cells import SHAPE
from dtop.readers.windows import WINDOW_ROLES, is_clock, is_window

DEGREES, LENGTHS = ("latitude", "longitude"), ("x", "y")
USUAL, WITHIN, LOOSE = range(3)  # how well a title matches a role, the best first
# The pairs of roles are tried in this order, each with the worst match of a title that it takes.
PREFERENCE = ((DEGREES, WITHIN), (LENGTHS, USUAL), (DEGREES, LOOSE), (LENGTHS, LOOSE))
WKT = re.compile(r"(SRID=(\d+);)?\s*(MULTI|CURVE)?(POINT|LINESTRING|POLYGON|GEOMETRYCOLL)", re.I)
OTHER_ROLES = ("name", "score", "required", "service", "radius", *WINDOW_ROLES, "needs", "group")


@dataclass(frozen=True)
class Position:
    """The columns that place a row, by role: latitude and longitude, x and y, or "position"."""

    axes: dict[str, Axis]
    rank: int = SURE  # how surely the titles say so

    @property
    def columns(self) -> list[int]:
        return [column for axis in self.axes.values() for column in axis.columns]


def rank_of(table: Table, choices: Choices) -> int:
    """Return how surely the header is that of a table of targets, from 0 to SURE."""
    asked = [title for role in POSITIONS if (title := choices.columns.get(role))]
    if any(table.header.named(title) is None for title in asked):
        return 0
    position = _titled_position(table, choices)
    return position.rank if position else 0


def position_in(table: Table, choices: Choices) -> Position:
    """Return the columns of the position, by their titles or else by the start, or refuse."""
    header = table.header
    position = _titled_position(table, choices)
    if position is None and (columns := columns_by_the_start(table, choices)):
        position = Position({role: Axis(column) for role, column in columns.items()})
    if position is None:
        first, second = LENGTHS if choices.crs and not choices.crs.in_degrees else ("lat", "lon")
        found = f"The {len(header.titles)} have no titles"
        if titles := header.listed():
            found = f"The columns are {titles}"
        raise InputError(
            f"{header.place}: no row names the columns of a position. {found}. Title them lat and "
            "lon, or x and y; or choose by title or number, as in "
            f"{mention('column')} {first}=2 {mention('column')} {second}=3"
        )
    if position.axes.keys() == set(DEGREES):
        return Position(with_parts(table, position.axes, _family), position.rank)
    return position


def other_roles(table: Table, choices: Choices) -> dict[str, int]:
    """Return the column of each of OTHER_ROLES that has one, as chosen or else as guessed."""
    found = {}
    for role in OTHER_ROLES:
        if role in choices.columns:
            found[role] = _chosen_column(table, choices, role)
        else:
            found[role] = _guessed_column(table, role)
    return {role: column for role, column in found.items() if column is not None}


def chosen_columns(table: Table, choices: Choices, roles: Iterable[str]) -> dict[str, int | None]:
    """Return the user's column for each of these roles that has a choice, which may be None."""
    return {role: _chosen_column(table, choices, role) for role in roles if role in choices.columns}


def notify_unused(
    table: Table, used: Iterable[int], settled: Iterable[str], *, has_system: bool
) -> None:
    """Warn of the unused columns whose titles suggest that they should count.

    `settled` roles need no column. `has_system` says that the user named a crs, and a column with
    one system for all rows is then taken to repeat it.
    """
    roles = [role for role in NAMES if role not in {*settled, "zone_radius", "carries"}]
    hinted = {
        column: role
        for column in table.header.columns_except(set(used))
        for role in roles
        if _hints_at(table.header.titles[column], role)
        and (filled := table.filled(column, None if role == "system" else 1))
        and not (role == "system" and has_system and len(set(map(str, filled))) == 1)
    }
    if not hinted:
        return
    found = set(hinted.values())
    roles = [role for role in OTHER_ROLES if role in found]
    advice = [f"{mention('column')} {role}=TITLE would take one." for role in roles]
    if "system" in found:
        advice.append(f"All rows must be in one system, which {mention('crs')} names.")
    unused = table.header.listed(list(hinted))
    notify(" ".join([f"{table.header.place}: these columns are not used: {unused}.", *advice]))


def _hints_at(title: Title, role: str) -> bool:
    """Return whether a title suggests the role enough for a warning if its column is not used."""
    if role in ("minutes", "seconds", "side"):
        return title.joined in (*NAMES["side"].usual.split(), "minutes", "seconds")
    if role in DEGREES:
        return _match(title, role) is not None
    is_loose = role in OTHER_ROLES and title.joined in NAMES[role].loose.split()
    return is_loose or bool({*title.pieces, title.joined} & {*NAMES[role].hints.split()})


def _chosen_column(table: Table, choices: Choices, role: str) -> int | None:
    """Return the column that the user chose for a role, by title or number, or None if none."""
    header, title = table.header, choices.columns.get(role)
    column = header.named(title) if title else None
    if column is not None or not title:
        return column
    if title.isdecimal() and len(title) < 9 and 0 < int(title) <= len(header.titles):
        return int(title) - 1
    available = header.listed() or f"{len(header.titles)}, with no titles"
    raise InputError(f"{header.place}: there is no column {title!r}; there are {available}")


def _guessed_column(table: Table, role: str) -> int | None:
    """Return the column whose title fits one of OTHER_ROLES, or None.

    For "required", "service" and the windows a loose title will do, if the cells fit too.
    """
    tests = {"required": _is_flag, "service": _is_time, "window": is_window}
    tests |= dict.fromkeys(["earliest", "latest"], lambda cell: is_clock(cell) or is_window(cell))
    titles, fits = table.header.titles, tests.get(role)
    column = table.header.find(role)
    if fits is None:
        return column
    if column is not None:
        # In a list of assets, a bare "service" is more often what the thing is for.
        is_text = titles[column].joined == "service" and not table.mostly(column, fits, empty=True)
        return None if is_text else column
    loose = [c for c, title in enumerate(titles) if title.joined in NAMES[role].loose.split()]
    if role == "service":  # With no unit, a duration might be anything.
        loose = [column for column in loose if titles[column].unit in units.SECONDS]
    return next((column for column in loose if table.mostly(column, fits)), None)


def _titled_position(table: Table, choices: Choices) -> Position | None:
    """Return the position that the titles or the user's choices give, or None if they give none."""
    asked = {r: c for r in POSITIONS if (c := _chosen_column(table, choices, r)) is not None}
    if "position" in asked:
        return Position({"position": Axis(asked["position"])})
    for roles, worst in PREFERENCE:
        is_ruled_out = any(choices.columns.get(role) == "" for role in roles)
        if len(table.header.titles) > 1 and asked.keys() <= set(roles) and not is_ruled_out:
            found = [[asked[r]] if r in asked else _best_columns(table, r, worst) for r in roles]
            if worst == LOOSE:
                found = [[c for c in columns if table.mostly(c, _has_digit)] for columns in found]
            if all(found) and found[0] != found[1]:
                first, second = map(table.header.only, found, roles)
                axes = {roles[0]: Axis(first), roles[1]: Axis(second)}
                return Position(axes, SURE - 1 if worst == LOOSE else SURE)
    return None if asked else _in_one_cell(table)


def _best_columns(table: Table, role: str, worst: int) -> list[int]:
    """Return the columns whose titles fit a coordinate best, if that is no worse than `worst`."""
    titles, family = table.header.titles, _family(table, role)
    columns = degrees_among(titles, family) if role in DEGREES else family
    usual = NAMES[role].usual.split()
    order = {
        column: (match, usual.index(titles[column].joined) if match == USUAL else 0)
        for column in columns
        if (match := _match(titles[column], role)) is not None and match <= worst
    }
    best = min(order.values(), default=None)
    return [column for column in order if order[column] == best]


def _family(table: Table, role: str) -> list[int]:
    """Return all the columns whose titles name a coordinate, such as lat, lat_min and lat_ref."""
    return [i for i, title in enumerate(table.header.titles) if _match(title, role) is not None]


def _match(title: Title, role: str) -> int | None:
    """Return how well a title names a coordinate: USUAL, WITHIN, LOOSE, or None if it does not."""
    usual, loose = NAMES[role].usual.split(), NAMES[role].loose.split()
    if title.joined in usual:
        return USUAL
    # The first four usual titles are the commonest, such as lat and lon.
    if role in DEGREES and set(title.words) & set(usual[:4]):
        return WITHIN  # such as stop_lat
    # A short name of x or y, such as "east", is too common within other titles.
    distinctive = {name for name in usual + loose if role in DEGREES or len(name) > 6}
    # The E of 7.1E or of 1e5 is no title.
    letters = "" if title.joined[:1].isdigit() else re.sub(r"\d", "", title.joined)
    return LOOSE if title.pieces & distinctive or _qualified(role).fullmatch(letters) else None


@cache
def _qualified(role: str) -> re.Pattern[str]:
    """Return a pattern for a coordinate's name with qualifiers joined to it, as in gpslatdd."""
    names = "|".join(f"{NAMES[role].usual} {NAMES[role].loose}".split())
    before = after = "|".join(QUALIFIERS.split())
    if role in DEGREES:
        before += "|x|y"
        after += "|x|y|min|sec|ref|dir|hem"
    return re.compile(f"({before}){{0,3}}({names})({after}){{0,3}}")


def _in_one_cell(table: Table) -> Position | None:
    """Return the column that holds whole positions, by its title or its shapes, or None."""
    titles = table.header.titles
    for name in NAMES["position"].loose.split():
        for column, title in enumerate(titles):
            if name in (title.joined, *title.pieces) and table.mostly(column, _is_position):
                return Position({"position": Axis(column)}, FAINT)
    for column in range(len(titles)):
        # The first cell must be a shape too, or the true header may lie below this one.
        if table.mostly(column, _is_wkt) and _is_wkt(table.filled(column, 1)[0]):
            return Position({"position": Axis(column)}, FAINT)
    return None


def _is_wkt(cell: object) -> bool:
    return bool(SHAPE.match(cells.text_of(cell)))


def _has_digit(cell: object) -> bool:
    return any(map(str.isdigit, cells.text_of(cell)))


def _is_flag(cell: object) -> bool:
    return cells.text_of(cell).casefold() in cells.YES | cells.NO


def _is_time(cell: object) -> bool:
    number, unit = units.split_unit(cells.text_of(cell))
    return bool(re.fullmatch(r"[\d.,:' +e-]+", number)) and unit in ("", *units.SECONDS)


def _is_position(cell: object) -> bool:
    """Return whether a cell is well-known text, or two numbers or angles."""
    text = cells.text_of(cell)
    parts = cells.halves(text) if len(text) < cells.LONGEST_NUMBER else None
    if WKT.match(text) or parts is None:
        return bool(WKT.match(text))
    are_numbers = all(cells.PLAIN.fullmatch(part.strip()) for part in parts)
    return are_numbers or angles.is_lat_lon(parts) or angles.is_lat_lon(parts[::-1])
