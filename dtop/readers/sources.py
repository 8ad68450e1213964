"""Opens a file by what is in it, whatever its name."""

from collections.abc import Callable
from pathlib import Path

from dtop.base.files import as_text, read_bytes
from dtop.errors import InputError
from dtop.readers import archives
from dtop.readers.maps import geojson, kml
from dtop.readers.maps.features import Features
from dtop.readers.tables import workbook
from dtop.readers.tables.columns import Header
from dtop.readers.tables.table import Table, text_table

OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"


def open_source(
    path: Path, is_header: Callable[[Header], object], *, geographic: bool = True
) -> Features | Table | str | None:
    """A map's features, or a table. Else the file's text, or None for a workbook."""
    data = read_bytes(path)
    if data.startswith(OLD_WORKBOOK):
        raise InputError(f"{path}: this is an old or a locked workbook. Save it as .xlsx or CSV")
    features = Features(path)
    if archives.is_archive(data):
        with archives.opened(path, data) as archive:
            if workbook.is_workbook(archive):
                return workbook.workbook_table(path, archive, is_header)
            names = [name for name in archive.namelist() if name.lower().endswith(".kml")]
            names = [name for name in names if not name.startswith("__MACOSX")]
            if not names:
                raise InputError(f"{path}: this archive is neither an .xlsx workbook nor a KMZ")
            documents = archives.unpack(path, archive, names)
        for document in documents.values():
            kml.parse(path, as_text(path, document), features)
        return features
    text = as_text(path, data)
    opening = text.lstrip()[:100]
    if opening.startswith("<"):
        kml.parse(path, text, features)
        return features
    if opening.removeprefix("[").lstrip().startswith("{") or path.suffix.lower() == ".geojson":
        return geojson.parse(path, text, geographic=geographic)
    return text_table(path, text, is_header) or text
