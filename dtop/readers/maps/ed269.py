"""Restates the geographical zones of EUROCAE's ED-269 as GeoJSON features, like ED-318's."""

import reprlib
from typing import Any

from dtop.base import units
from dtop.errors import InputError, notify
from dtop.readers.cells import Numbers, text_of
from dtop.readers.json_text import listed

ZONE_LIST_KEYS = ("features", "UASZoneList", "zones")
RESTRICTION_KEYS = ("restriction", "type")


def zones_in(document: Any) -> list[Any] | None:
    """Return all the entries of the document's lists of zones, or None if it is not ED-269."""
    members = map(document.get, ZONE_LIST_KEYS) if isinstance(document, dict) else [document]
    lists = [zones for zones in members if isinstance(zones, list) and any(map(is_zone, zones))]
    return [zone for zones in lists for zone in zones] or None


def is_zone(node: Any) -> bool:
    """Return whether a JSON value is an ED-269 zone, whose geometry is one or more volumes."""
    geometry = node.get("geometry") if isinstance(node, dict) else None
    volumes = geometry if isinstance(geometry, list) else [geometry]
    return any(isinstance(volume, dict) and "horizontalProjection" in volume for volume in volumes)


def as_feature(place: str, zone: dict[str, Any]) -> dict[str, Any]:
    """Return the zone as a GeoJSON feature with its name, its restriction and its floors."""
    volumes = zone["geometry"] if isinstance(zone["geometry"], list) else [zone["geometry"]]
    geometries = [
        _footprint(place, volume) | _layer(volume) for volume in listed(place, volumes, "volumes")
    ]
    # Some programs wrap a zone as a feature, with its members among the properties.
    members = zone | (zone["properties"] if isinstance(zone.get("properties"), dict) else {})
    properties = {"name": members.get("name") or members.get("identifier")}
    properties |= {key: members[key] for key in RESTRICTION_KEYS if key in members}
    geometry = {"type": "GeometryCollection", "geometries": geometries}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def _layer(volume: dict[str, Any]) -> dict[str, Any]:
    """Return the volume's floor as a member of an ED-318 geometry, if it has one."""
    keys = {
        "lower": "lowerLimit",
        "lowerReference": "lowerVerticalReference",
        "uom": "uomDimensions",
    }
    layer = {name: volume.get(key) for name, key in keys.items()}
    return {"layer": layer} if layer["lower"] else {}


def _footprint(place: str, volume: Any) -> Any:
    """Return the volume's horizontal projection, with a circle's radius in metres."""
    shape = volume.get("horizontalProjection") if isinstance(volume, dict) else None
    if not isinstance(shape, dict):
        raise InputError(f"{place}: one of its volumes has no horizontalProjection")
    if shape.get("type") != "Circle" or not text_of(shape.get("radius")):
        return shape
    unit = units.symbol(str(volume.get("uomDimensions") or "m"))
    if unit not in ("m", "ft"):
        raise InputError(f"{place}: uomDimensions must be M or FT, not {reprlib.repr(unit)}")
    radius = Numbers([]).number(f"{place}: the circle's radius", shape.get("radius"))
    if unit == "ft":
        notify(f"{place}: uomDimensions is FT, so the radius of {radius:g} is read in feet.")
    return shape | {"radius": radius * units.METRES[unit]}
