"""What a map file holds."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from dtop.base.wording import counted
from dtop.errors import InputError, notify
from dtop.places import Point
from dtop.readers.tables.columns import Header
from dtop.readers.tables.table import MAX_COLUMNS, Row, Table
from dtop.scene.arguments import MAX_TARGETS

MAX_DEPTH = 200  # of folders, or of collections

Ring = list[Point]  # of (lat, lon)


@dataclass
class Features:
    path: Path
    points: list[tuple[str, Point, Mapping[str, object]]] = field(default_factory=list)
    polygons: list[list[Ring]] = field(default_factory=list)  # the outline, then the holes
    others: Counter[str] = field(default_factory=Counter)

    def add_point(self, place: str, point: Point, properties: Mapping[str, object]) -> None:
        self.points.append((place, point, properties))
        if len(self.points) > MAX_TARGETS:
            raise InputError(f"{self.path}: it has more points than the limit of {MAX_TARGETS:,}")

    def notify_unused(self, kept: str, role: str) -> None:
        """`kept` is "point" or "polygon"."""
        shapes = self.others + Counter(point=len(self.points), polygon=len(self.polygons))
        if not shapes.pop(kept, 0):
            held = " and ".join(counted(count, shape) for shape, count in shapes.items())
            raise InputError(f"{self.path}: it has no {kept}s{f', only {held}' if held else ''}")
        if shapes:
            unused = ", ".join(counted(count, shape) for shape, count in shapes.items())
            notify(f"{self.path}: only {kept}s are {role}. Left out: {unused}.")

    def table(self) -> Table:
        """The points' properties."""
        # Features that spell a property in different cases still mean one column.
        titles = {title.casefold(): title for *_, own in self.points for title in own}
        if len(titles) > MAX_COLUMNS:
            raise InputError(f"{self.path}: it has more than {MAX_COLUMNS:,} properties, the limit")
        columns, rows = {title: i for i, title in enumerate(titles)}, []
        for place, _, own in self.points:
            cells = {columns[title.casefold()]: value for title, value in reversed([*own.items()])}
            rows.append(Row(place, [cells.get(i) for i in range(max(cells, default=-1) + 1)]))
        return Table(Header(list(titles.values()), str(self.path)), rows, numbered=False)
