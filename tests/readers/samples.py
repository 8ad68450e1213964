"""Files of each format, made for the tests."""

import io
import json
import tempfile
import warnings
import zipfile
from pathlib import Path

import numpy as np
import pytest
import shapely

import dtop

INPUTS = Path(__file__).parents[1] / "inputs"
SETUP = {"start": dtop.LatLon(46.41, 7.1), "budget": 10_000, "turn_radius": 50, "speed": 18}
THREE = [(46.42, 7.1), (46.41, 7.12), (46.4, 7.09)]
THREE_IN_UTM = [(353997, 5142468), (355507, 5141320), (353175, 5140264)]
SQUARE = [[7.098, 46.418], [7.102, 46.418], [7.102, 46.422], [7.098, 46.422], [7.098, 46.418]]


def written(folder, content, name="some.txt"):
    if isinstance(content, dict | list):
        content = json.dumps(content)
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / name


def noticed(action, *arguments, **keywords):
    """The result, and the warnings as one text."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        result = action(*arguments, **keywords)
    return result, "\n".join(str(warning.message) for warning in caught)


def feature(kind, coordinates, **properties):
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def collection(*features, crs=None):
    named = {"crs": {"type": "name", "properties": {"name": crs}}} if crs else {}
    return {"type": "FeatureCollection", "features": list(features), **named}


def archive(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as packed:
        for name, content in members.items():
            packed.writestr(name, content)
    return data.getvalue()


def gis_files(name, layers, crs="EPSG:4326"):
    """By name. `layers` has the geometries by layer; each gets a name, and a score."""
    raw = pytest.importorskip("pyogrio.raw")
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        for layer, shapes in layers.items():
            count = len(shapes)
            columns = [np.array(list("ÄBCDE"[:count]), object), np.arange(count) + 1.5]
            kind = shapes[0].geom_type
            wkb = shapely.to_wkb(shapes)
            path = Path(folder, name)
            raw.write(
                path, wkb, columns, ["name", "score"], layer=layer, geometry_type=kind, crs=crs
            )
        return {path.name: path.read_bytes() for path in Path(folder).iterdir()}
