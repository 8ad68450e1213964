"""JSON, with its faults named."""

import json
import re
import reprlib
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from dtop.errors import InputError
from dtop.scene.arguments import MAX_TARGETS

BETWEEN = re.compile(r"[\s\x1e]*")  # GeoJSON's text sequences put \x1e before each record
# JSON keeps only the last of a key that comes twice, and each of these may hold a zone.
HOLDERS = {"features", "geometry", "geometries", "coordinates", "geoFence", "polygons", "circles"}
HOLDERS |= {"polygon", "circle", "radius", "extent", "horizontalProjection", "UASZoneList"}


def parse_json(path: Path, text: str, what: str) -> Any:
    """`what` the file should be, for messages."""
    with _explained(path, what):
        return json.loads(text)


def parse_documents(path: Path, text: str, what: str) -> list[Any]:
    """One, or several in a row as in JSON Lines."""

    def as_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(members := dict(pairs)) < len(pairs):
            for key, count in Counter(key for key, _ in pairs).items():
                if count > 1 and key in HOLDERS:
                    raise InputError(f"{path}: an object has {key!r} twice, so one would be lost")
        return members

    decoder, documents, at = json.JSONDecoder(object_pairs_hook=as_object), [], 0
    while (gap := BETWEEN.match(text, at)) and gap.end() < len(text):
        with _explained(path, what):
            document, at = decoder.raw_decode(text, gap.end())
        documents.append(document)
        listed(str(path), documents, "records")
    return documents


@contextmanager
def _explained(path: Path, what: str) -> Iterator[None]:
    try:
        yield
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}, line {error.lineno}, column {error.colno}: "
            f"not {what}, since it is not valid JSON: {error.msg}"
        ) from None
    except RecursionError:
        raise InputError(f"{path}: not {what}, since it is nested too deeply") from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"{path}: not {what}, since a number has too many digits") from None


def listed(place: str, value: Any, what: str) -> list[Any]:
    if not isinstance(value, list):
        raise InputError(f"{place}: {what} must be a list, not {reprlib.repr(value)}")
    if len(value) > MAX_TARGETS:
        raise InputError(f"{place}: there are more {what} than the limit of {MAX_TARGETS:,}")
    return value


def member(place: str, part: Any, name: str) -> Any:
    if not isinstance(part, dict) or name not in part:
        raise InputError(f"{place}: {name} is missing")
    return part[name]
