"""Zones from a table: a row for each, with well-known text, or with a position and a radius."""

from functools import partial
from pathlib import Path

from dtop.errors import InputError
from dtop.readers.choices import Choices
from dtop.readers.frame import Frame
from dtop.readers.maps.features import POINT, Features, Origin, Shape
from dtop.readers.maps.geometries import from_wkt, holds_wkt, properties_of
from dtop.readers.tables.gaps import Gaps
from dtop.readers.tables.positions import locate
from dtop.readers.tables.roles import position_in, rank_of
from dtop.readers.tables.tabular import Tabular, titled_tables
from dtop.readers.zones.radii import count_sized
from dtop.readers.zones.size import check_size

FORMATS = (
    "GeoJSON, KML, KMZ, ED-269, ED-318, OpenAir, a fence, a shapefile, a GeoPackage, "
    "or a table with well-known text or with lat, lon and radius"
)


def listed_zones(path: Path, source: Tabular, frame: Frame) -> Features:
    choices, features = (
        Choices(crs=frame.system, geographic=frame.geographic and not frame.system),
        Features(path),
    )
    rank = partial(rank_of, choices=choices)
    tables = titled_tables(path, source, rank)
    if tables and not any(table.rows for table in tables):
        raise InputError(f"{tables[0].header.place}: no rows follow the header")
    for table in (table for table in tables if table.rows):
        check_size(path, circles=count_sized(table))
        position = position_in(table, choices)
        if "position" in position.axes and holds_wkt(table, position.columns[0]):
            from_wkt(features, table, position.columns[0])
            continue
        gaps = Gaps(table.rows)
        xy, system = locate(table, position, choices, gaps)
        gaps.refuse_any()
        for row, point in zip(table.rows, xy, strict=True):
            features.add(
                Shape(POINT, Origin(row.place, properties_of(table, row), system), [point[None]])
            )
    if not features.shapes:
        raise InputError(f"{path}: keep-out zones must be {FORMATS}")
    return features
