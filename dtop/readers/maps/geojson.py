"""Reads GeoJSON."""

import reprlib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from dtop.base import checks
from dtop.errors import InputError
from dtop.places import Point
from dtop.readers import cells
from dtop.readers.json_text import parse_json
from dtop.readers.maps.features import MAX_DEPTH, Features
from dtop.scene.arguments import MAX_TARGETS

SHAPES = ("Point", "LineString", "Polygon")


def parse(path: Path, text: str, *, geographic: bool = True) -> Features:
    """Unless `geographic`, positions are kept as (x, y)."""
    document = parse_json(path, text, "GeoJSON")
    if isinstance(document, dict) and str(document.get("format")).startswith("dtop"):
        raise InputError(f"{path}: this is JSON, not an instance. A saved plan opens with `load`")
    reader = _Reader(
        Features(path), geographic, _to_degrees(path, document) if geographic else None
    )
    reader.walk(document, str(path), {}, 0)
    return reader.features


def _to_degrees(path: Path, document: Any) -> Callable[[float, float], Point] | None:
    """Older files may name another system of coordinates."""
    if not isinstance(document, dict) or not document.get("crs"):
        return None
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    try:
        name = str(document["crs"]["properties"]["name"])
        if not name.upper().startswith(("URN:OGC:DEF:CRS:", "EPSG:", "OGC:")):
            raise KeyError(name)
        return Transformer.from_crs(name, "OGC:CRS84", always_xy=True).transform
    except (KeyError, TypeError, ProjError, UnicodeError):
        raise InputError(f"{path}: its crs is not known. Save it in WGS 84") from None


class _Reader:
    def __init__(
        self,
        features: Features,
        geographic: bool,
        to_degrees: Callable[[float, float], Point] | None,
    ) -> None:
        self.features, self._geographic, self._to_degrees = features, geographic, to_degrees

    def walk(self, part: Any, place: str, properties: Mapping[str, object], depth: int) -> None:
        if depth > MAX_DEPTH:
            raise InputError(f"{self.features.path}: it is nested past the limit of {MAX_DEPTH}")
        kind = part.get("type") if isinstance(part, dict) else None
        if kind == "FeatureCollection" or (isinstance(part, list) and not depth):
            members = part.get("features") if kind else part
            for i, feature in enumerate(_listed(place, members, "features"), 1):
                self.walk(feature, f"{self.features.path}, feature {i}", {}, depth + 1)
        elif kind == "Feature":
            self._feature(part, place, depth)
        elif kind == "GeometryCollection":
            for geometry in _listed(place, part.get("geometries"), "geometries"):
                self.walk(geometry, place, properties, depth + 1)
        elif isinstance(kind, str) and kind.removeprefix("Multi") in SHAPES:
            given = _listed(place, part.get("coordinates"), "coordinates")
            for coordinates in given if kind.startswith("Multi") else [given]:
                self._shape(kind.removeprefix("Multi"), coordinates, place, properties)
        else:
            raise InputError(f"{place}: not GeoJSON, since its type is {reprlib.repr(kind)}")

    def _feature(self, feature: dict[str, Any], place: str, depth: int) -> None:
        own = feature.get("properties") or {}
        if not isinstance(own, dict):
            raise InputError(f"{place}: its properties must be an object")
        if feature.get("geometry") is None:
            self.features.others["unplaced feature"] += 1
        else:
            identity = {"id": feature["id"]} if "id" in feature else {}
            self.walk(feature["geometry"], place, identity | own, depth + 1)

    def _shape(self, kind: str, given: Any, place: str, properties: Mapping[str, object]) -> None:
        if kind == "Point":
            self.features.add_point(place, self._position(place, given), properties)
        elif kind == "Polygon" and given:
            rings = (_listed(place, ring, "a ring") for ring in _listed(place, given, "rings"))
            self.features.polygons.append([[self._position(place, p) for p in r] for r in rings])
        else:
            self.features.others["line" if kind == "LineString" else "empty polygon"] += 1

    def _position(self, place: str, given: Any) -> Point:
        if len(_listed(place, given, "a position")) < 2:
            raise InputError(f"{place}: a position needs a longitude and a latitude")
        x, y = given[:2]
        if self._to_degrees or not self._geographic:
            far = checks.LARGEST_LENGTH
            x, y = (checks.number(f"{place}: a coordinate", v, -far, far) for v in (x, y))
            if not self._to_degrees:
                return x, y
            x, y = self._to_degrees(x, y)
        return cells.map_position(place, x, y)


def _listed(place: str, value: Any, what: str) -> list[Any]:
    if not isinstance(value, list):
        raise InputError(f"{place}: {what} must be a list, not {reprlib.repr(value)}")
    if len(value) > MAX_TARGETS:
        raise InputError(f"{place}: there are more {what} than the limit of {MAX_TARGETS:,}")
    return value
