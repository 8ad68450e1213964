"""Refuses the formats and problem variants that dtop knows and does not read, each by its name.

A row of the tables holds a pattern, the name of what it matches, and advice for the user.
"""

import re
from pathlib import Path
from typing import Any, NoReturn

from dtop.errors import InputError
from dtop.readers.layers import listed

AS_MAP = "Save it as GeoJSON, KML or a GeoPackage"
AS_TABLE = "Save its table as CSV or .xlsx"
AS_POSITIONS = "dtop needs the positions, as a table or as a map's points and polygons"
AS_FIELDS = "Export its field boundaries as a shapefile, GeoJSON or KML"
UNPACK = "Unpack it first"
WINDOWS = "It has no scores. Give its places and windows as a table, or in the layout of TOPTW"
CAPACITIES = "Capacities and demands are not supported"
PICTURE = rb"\x89PNG|\xff\xd8\xff|GIF8|II\*\0|MM\0\*"  # PNG, JPEG, GIF or TIFF
# These match the first bytes of a file.
SIGNATURES = (
    (rb"\xd0\xcf\x11\xe0", "an old or a locked workbook", "Save it as .xlsx or CSV"),
    (rb"%PDF", "a PDF", AS_POSITIONS),
    (PICTURE, "not a text file, but a picture or a raster", AS_POSITIONS),
    (rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!", "an archive that is not a zip file", UNPACK),
    (rb"PAR1", "a Parquet file", AS_TABLE),
    (rb"fgb\x03", "FlatGeobuf", AS_MAP),
    (rb"LASF", "a point cloud", AS_POSITIONS),
    (rb"AC10\d\d|\s*0\r?\nSECTION", "a CAD drawing", AS_MAP),
    (rb"\x03[\x00-\xff][\x01-\x0c][\x01-\x1f].{3}\0", "a dBASE table", "Give the .shp beside it"),
    (rb"\0\0\0.\n\tOSMHeader", "an OpenStreetMap extract", AS_MAP),
    (rb"(PROJCS|GEOGCS)\[", "the system of a shapefile", "Give the .shp beside it"),
    (rb"(?i)version +\d+\s+charset", "a MapInfo file", AS_MAP),
    (rb"\{\\rtf", "a text document", AS_TABLE),
)
# These match the name of a file in a zip archive.
MEMBERS = (
    (r".*\.gdb/", "a file geodatabase", AS_MAP),
    (r"word/|ppt/", "a text document or slides", AS_TABLE),
    (r"Index/.*\.iwa", "a Numbers file", AS_TABLE),
    (r"xl/workbook\.bin", "a binary workbook", AS_TABLE),
    (r".*\.qgs$", "a QGIS project", "Give the file of one of its layers"),
)
# These match the tag of an XML file's root.
ROOTS = (
    (r"AIXM.*", "AIXM", "Save its airspaces as OpenAir or GeoJSON"),
    (r"OPENAIP", "openAIP's XML", "Save its airspaces as OpenAir or GeoJSON"),
    (r"FeatureCollection", "GML", AS_MAP),
    (r"osm", "OpenStreetMap's XML", AS_MAP),
    (r"OGRVRT.*|VRTDataset", "a virtual layer, which names other files", AS_MAP),
    (r"(?i)html|table", "a web page", AS_TABLE),
    (r"Workbook|document", "a workbook in XML", AS_TABLE),
    (r"(?i)ISO11783_?TaskData|XFC", "ISOXML, the task data of ISO 11783", AS_FIELDS),
    (r"TrainingCenterDatabase", "Garmin's TCX", "Save it as GPX"),
    (r"LandXML", "LandXML", AS_MAP),
    (r"qgis", "a QGIS project", "Give the file of one of its layers"),
    (r"instance", "a VRP-REP instance", "dtop solves orienteering problems"),
)
# These are searched for in the first lines of a text.
TEXTS = (
    (r"(?i)CUST NO\.|READY TIME\s+DUE DATE", "one of Solomon's instances", WINDOWS),
    (r"(?i)TIME_WINDOW_SECTION", "a VRPLIB instance with time windows", WINDOWS),
    (r"(?im)^\s*(CAPACITY\s*:|DEMAND_SECTION)", "a VRPLIB instance", CAPACITIES),
    (r"(?m)^RALLY\s", "a list of rally points", "Save its points as CSV"),
    (r"(?m)^TITLE=.*\n(.*\n)*?POINT=", "airspace in the TNP format", "Save it as OpenAir"),
)


def check_bytes(path: Path, data: bytes) -> None:
    """Raise InputError if the file's first bytes are those of a format that is not read."""
    for pattern, name, advice in SIGNATURES:
        if re.match(pattern, data[:100], re.DOTALL):
            _refuse(path, name, advice)


def check_members(path: Path, names: list[str]) -> None:
    """Raise InputError if the names in an archive are those of a format that is not read."""
    for pattern, name, advice in MEMBERS:
        if any(re.match(pattern, member) for member in names):
            _refuse(path, name, advice)


def check_text(path: Path, text: str) -> None:
    """Raise InputError if the text opens like a format or a problem variant that is not read."""
    # Only the opening is searched, so that the patterns stay quick on any file.
    opening = "\n".join(line[:200] for line in text[:20_000].split("\n")[:100])
    for pattern, name, advice in TEXTS:
        if re.search(pattern, opening):
            _refuse(path, name, advice)


def check_json(path: Path, document: Any) -> None:
    """Raise InputError if the document is a saved plan, TopoJSON or Esri JSON."""
    if not isinstance(document, dict):
        return
    if str(document.get("format")).startswith("dtop"):
        raise InputError(f"{path}: this is JSON, not an instance. A saved plan opens with `load`")
    if document.get("type") == "Topology":
        _refuse(path, "TopoJSON, not GeoJSON", AS_MAP)
    if {"geometryType", "spatialReference"} & document.keys() and "type" not in document:
        _refuse(path, "Esri JSON, not GeoJSON", AS_MAP)


def refuse_xml(path: Path, root: str) -> NoReturn:
    """Raise the error for XML that is neither KML nor GPX, naming its format by the root's tag."""
    for pattern, name, advice in ROOTS:
        if re.fullmatch(pattern, root):
            _refuse(path, name, advice)
    _refuse(path, f"XML, but not KML or GPX: it begins with <{root[:40]}>", AS_MAP)


def refuse_archive(path: Path, names: list[str]) -> NoReturn:
    """Raise the error for an archive that holds no workbook and no map."""
    if any(re.search(r"(?i)(^|[/\\])TASKDATA\.XML$", name) for name in names):
        refuse_xml(path, "ISO11783_TaskData")
    contents = listed(names) if any(names) else "nothing"
    raise InputError(
        f"{path}: this archive is neither an .xlsx workbook nor a KMZ, and holds no other "
        f"map, but {contents}. {UNPACK}"
    )


def _refuse(path: Path, name: str, advice: str) -> NoReturn:
    raise InputError(f"{path}: this is {name}. {advice}")
