"""Reads KML. Entities are refused, and links to other files are not followed."""

import re
import reprlib
from pathlib import Path
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from dtop.errors import InputError
from dtop.readers import cells
from dtop.readers.maps.features import MAX_DEPTH, Features, Ring
from dtop.scene.arguments import MAX_TARGETS

MAX_ELEMENTS = 5_000_000
UNUSED = {"LineString": "line", "LinearRing": "line", "Track": "track", "Model": "model"}


def parse(path: Path, text: str, features: Features) -> None:
    """Add the file's features. Elements are known by their names, whatever the namespace."""
    if text.count("Point>") > 2 * MAX_TARGETS:
        raise InputError(f"{path}: it has more points than the limit of {MAX_TARGETS:,}")
    root = _tree(path, text)
    if root.tag not in ("kml", "Document", "Folder", "Placemark"):
        raise InputError(f"{path}: this is XML, but not KML: it begins with <{root.tag[:40]}>")
    features.others["network link"] += sum(1 for _ in root.iter("NetworkLink"))
    for mark in root.iter("Placemark"):
        place, given = f"{path}, line {mark.get('line')}", _properties(mark)
        if not sum(_add_shape(features, part, place, given) for part in _shapes(mark)):
            features.others["unplaced placemark"] += 1


def _tree(path: Path, text: str) -> Element:
    parser, builder, depth, count = expat.ParserCreate(), TreeBuilder(), 0, 0
    skipped = text[: len(text) - len(text.lstrip())].count("\n")

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth, count
        depth, count = depth + 1, count + 1
        if depth > MAX_DEPTH or count > MAX_ELEMENTS:
            raise InputError(
                f"{path}: it is past the limit of {MAX_DEPTH} levels or {MAX_ELEMENTS:,} elements"
            )
        kept = {"name": attributes.get("name", ""), "line": str(parser.CurrentLineNumber + skipped)}
        builder.start(tag.rpartition(":")[2], kept)

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(tag.rpartition(":")[2])

    def refuse(*_: object) -> None:
        raise InputError(f"{path}: it declares an XML entity, and those are not expanded")

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.EntityDeclHandler = builder.data, refuse
    parser.buffer_text = True
    try:
        parser.Parse(text.lstrip(), True)
    except expat.ExpatError as error:
        raise InputError(
            f"{path}, line {error.lineno + skipped}, column {error.offset + 1}: "
            f"not valid XML: {expat.ErrorString(error.code)}"
        ) from None
    return builder.close()


def _shapes(parent: Element) -> list[Element]:
    nested = ("MultiGeometry", "MultiTrack")
    return [s for part in parent for s in (_shapes(part) if part.tag in nested else [part])]


def _properties(mark: Element) -> dict[str, object]:
    given: dict[str, object] = {"name": name} if (name := mark.findtext("name")) else {}
    for data in mark.iterfind("ExtendedData//*"):
        if data.tag in ("Data", "SimpleData"):
            given.setdefault(data.attrib["name"], data.findtext("value", data.text))
    return given


def _add_shape(features: Features, part: Element, place: str, given: dict[str, object]) -> bool:
    if part.tag == "Point":
        points = _positions(place, part)
        if len(points) != 1:
            raise InputError(f"{place}: a point needs one position, but has {len(points)}")
        features.add_point(place, points[0], given)
    elif part.tag == "Polygon":
        outline = part.find("outerBoundaryIs/LinearRing")
        if outline is None:
            raise InputError(f"{place}: a polygon needs an outerBoundaryIs with a LinearRing")
        rings = [outline, *part.iterfind("innerBoundaryIs/LinearRing")]
        features.polygons.append([_positions(place, ring) for ring in rings])
    elif part.tag in UNUSED:
        features.others[UNUSED[part.tag]] += 1
    else:
        return False
    return True


def _positions(place: str, shape: Element) -> Ring:
    positions = []
    text = " ".join(shape.findtext("coordinates", "").split())
    for position in re.sub(" ?, ?", ",", text).split():
        numbers = position.rstrip(",").split(",")
        if len(numbers) not in (2, 3):
            raise InputError(
                f"{place}: {reprlib.repr(position)} is not longitude,latitude with decimal points"
            )
        positions.append(cells.map_position(place, numbers[0], numbers[1]))
    return positions
