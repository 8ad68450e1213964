"""Latitudes and longitudes whose minutes, seconds or hemisphere have columns of their own."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from dtop.errors import InputError
from dtop.readers import angles
from dtop.readers.cells import PLAIN, normalised, text_of
from dtop.readers.tables.synonyms import NAMES
from dtop.readers.tables.table import Row, Table
from dtop.readers.tables.titles import Title

WHOLE = re.compile(r"[NSEW]? ?[+-]?\d+(\.0)? ?°? ?[NSEW]?")
SIXTIETHS = re.compile(r"[0-5]?\d([.,]\d+)? ?['\"]* ?[NSEW]?")


class Axis(NamedTuple):
    column: int
    parts: tuple[int, ...] = ()  # the minutes, and then the seconds
    side: int | None = None

    @property
    def columns(self) -> list[int]:
        return [self.column, *self.parts, *([] if self.side is None else [self.side])]


def degrees_among(titles: Sequence[Title], family: list[int]) -> list[int]:
    """Those of the columns of one coordinate that are not for a part of it."""
    parts = [c for c in family if _is(titles[c], "minutes") or _is(titles[c], "side")]
    # Without minutes, the S of "Latitude (S)" is south.
    if any(_is(titles[column], "minutes") for column in family):
        parts += [column for column in family if _is(titles[column], "seconds")]
    return [column for column in family if column not in parts] or family


def with_parts(
    table: Table, axes: dict[str, Axis], family_of: Callable[[Table, str], list[int]]
) -> dict[str, Axis]:
    """A column whose title does not say that it is a part counts only if both axes have one."""
    taken = {axis.column for axis in axes.values()}
    families = {name: [c for c in family_of(table, name) if c not in taken] for name in axes}
    parts = {name: _parts(table, axis.column, families[name], taken) for name, axis in axes.items()}
    count = min(map(len, parts.values()))
    axes = {name: Axis(axis.column, parts[name][:count]) for name, axis in axes.items()}
    _check_no_stray_part(table, axes)
    sides = {name: _side(table, name, axis, families[name]) for name, axis in axes.items()}
    both = all(sides.values())
    return {
        name: axis._replace(side=side[0]) if (side := sides[name]) and (both or side[1]) else axis
        for name, axis in axes.items()
    }


def _check_no_stray_part(table: Table, axes: dict[str, Axis]) -> None:
    """Whole degrees without their minutes would be up to 100 km off."""
    titles, used = table.header.titles, {c for axis in axes.values() for c in axis.columns}
    if not any(_mostly(table, [axis.column, *axis.parts][-1], _is_whole) for axis in axes.values()):
        return
    for column in sorted(set(range(len(titles))) - used):
        title = titles[column]
        is_of_angle = title.pieces & {"lat", "latitude", "lon", "long", "longitude"}
        is_part = (is_of_angle or len(title.words) == 1) and not title.unit
        part = "seconds" if any(axis.parts for axis in axes.values()) else "minutes"
        if is_part and _is(title, part) and _mostly(table, column, SIXTIETHS.fullmatch):
            raise InputError(
                f"{table.header.place}: {table.label(column)} may be the {part} of a position. "
                "Title such columns lat_min and lon_min, or lat_sec and lon_sec; or rename it"
            )


def angle_text(row: Row, axis: Axis) -> object:
    """The degrees with their minutes and seconds, as one cell."""
    if not axis.parts or not text_of(row.cell(axis.column)):
        return row.cell(axis.column)
    whole, *parts = (normalised(row.cell(column)) for column in (axis.column, *axis.parts))
    parts = [
        f"{float(p):.9f}".removesuffix(".000000000") if PLAIN.fullmatch(p) else p for p in parts
    ]
    letters = re.sub("[^NSEW]", "", whole + "".join(parts))
    # An empty part stays a gap, so that it is refused.
    numbers = [re.sub("[NSEW°'\" ]", "", part) or "?" for part in (whole, *parts)]
    return " ".join([numbers[0].removesuffix(".0"), *numbers[1:]]) + letters


def on_its_side(table: Table, row: Row, name: str, axis: Axis, value: float) -> float:
    if axis.side is None:
        return value
    given, (positive, negative) = row.cell(axis.side), list(angles.HEMISPHERES[name])
    side = angles.side_of(given, name)
    if side is None:
        raise InputError(
            f"{table.name(row, axis.side)} must be {positive} or {negative}, not {text_of(given)!r}"
        )
    if value < 0 < side or (side < 0 and positive in text_of(row.cell(axis.column))):
        raise InputError(f"{table.name(row, axis.side)} is {text_of(given)}, but the {name} is not")
    return side * abs(value)


def _is(title: Title, part: str) -> bool:
    names = f"{NAMES[part].usual} {NAMES[part].loose}".split()
    glued = title.joined.endswith(tuple(name for name in names if len(name) > 2))
    letters = "".join(title.words[-2:])
    return glued or bool({*title.pieces, title.unit, letters} & set(names))


def _parts(table: Table, degrees: int, family: list[int], taken: set[int]) -> tuple[int, ...]:
    titles, parts = table.header.titles, [degrees]
    for part in ("minutes", "seconds"):
        if not _mostly(table, parts[-1], WHOLE.fullmatch if part == "minutes" else _is_whole):
            break
        following = [c for c in [parts[-1] + 1] if c < len(titles) and c not in taken]
        named = [c for c in family + following if _is(titles[c], part) and c not in parts]
        bare = [
            c for c in following if not titles[c].words and _mostly(table, c, SIXTIETHS.fullmatch)
        ]
        if not named + bare:
            break
        parts.append((named + bare)[0])
    return tuple(parts[1:])


def _is_whole(text: str) -> bool:
    return bool(WHOLE.fullmatch(text.rstrip("'")))


def _side(table: Table, name: str, axis: Axis, family: list[int]) -> tuple[int, bool] | None:
    """The column, and whether its title says what it is."""
    titles = table.header.titles
    titled = family + [c for c, t in enumerate(titles) if t.joined in NAMES["side"].usual.split()]
    beside = [c for c in (max(axis.columns) + 1, axis.column - 1) if 0 <= c < len(titles)]
    for column in titled + beside:
        if _mostly(table, column, lambda text: angles.side_of(text, name)):
            return column, column in titled
    return None


def _mostly(table: Table, column: int, fits: Callable[[str], object]) -> bool:
    cells = table.filled(column, 1000)
    return 2 * sum(bool(fits(normalised(cell))) for cell in cells) > len(cells)
