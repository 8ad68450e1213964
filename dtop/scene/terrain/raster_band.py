"""What a raster's numbers mean, as heights in metres."""

import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from dtop.base.arrays import Floats
from dtop.base.crs import check_definition
from dtop.base.units import METRES, symbol
from dtop.errors import InputError, notify
from dtop.scene.terrain.grid import HIGHEST, LOWEST
from dtop.scene.terrain.raster_files import check_sidecars, opened

if TYPE_CHECKING:
    from pyproj import CRS

MOST_BLOCK_BYTES = 2**29  # GDAL unpacks a whole tile or strip to read any of it
SURVEY_FOOT = re.compile(r"(us[ _-]?(survey[ _]?)?(foot|feet|ft)|(foot|feet|ft)[ _-]?us)")


@dataclass(frozen=True, eq=False)
class Raster:
    """Its cells are called pixels, to tell them from those of the terrain."""

    path: Path
    crs: "CRS"  # of the map alone
    affine: Floats  # 3 by 3, from (column, row, 1) to the map
    size: tuple[int, int]  # columns and rows
    scale: float
    offset: float

    def read(self, dataset: Any, columns: range, rows: range) -> Floats:
        """Metres, and not a number in a void."""
        window = ((rows.start, rows.stop), (columns.start, columns.stop))
        stored = dataset.read(1, window=window)
        with np.errstate(all="ignore"):
            heights: Floats = stored.astype(float) * self.scale + self.offset
            is_known = (heights >= LOWEST) & (heights <= HIGHEST)
            # GDAL's mask heeds only one of these three.
            if dataset.nodata is not None:
                is_known &= stored != dataset.nodata
        if dataset.count > 1:
            is_known &= dataset.read(2, window=window) > 0
        if any(flag.name == "per_dataset" for flag in dataset.mask_flag_enums[0]):
            is_known &= dataset.read_masks(1, window=window) > 0
        heights[~is_known] = np.nan
        return heights


def describe(path: Path) -> Raster:
    with opened(path) as dataset:
        check_sidecars(path)
        _check_band(path, dataset)
        crs, affine = _georeference(path, dataset)
        metres = _unit(path, dataset.units[0], crs)
        scale, offset = dataset.scales[0] * metres, dataset.offsets[0] * metres
        if not (scale and math.isfinite(scale + offset)):
            raise InputError(f"{path}: its scale and offset give no heights")
        return Raster(path, crs.to_2d(), affine, (dataset.width, dataset.height), scale, offset)


def _check_band(path: Path, dataset: Any) -> None:
    colours, kind = [colour.name for colour in dataset.colorinterp], dataset.dtypes[0]
    is_shading = kind == "uint8" and not dataset.units[0] and dataset.scales[0] == 1
    if is_shading or {"red", "palette", "cyan", "Y"} & set(colours):
        raise InputError(
            f"{path}: this is a picture, such as a map or a hillshade, not heights. "
            "Give an elevation model"
        )
    if colours[1:] not in ([], ["alpha"]):
        raise InputError(
            f"{path}: it has {len(colours)} bands. "
            "Save the heights alone, as with: gdal_translate -b 1 IN OUT.tif"
        )
    if kind.startswith("complex"):
        raise InputError(f"{path}: it holds complex numbers, not heights")
    if math.prod(dataset.block_shapes[0]) * np.dtype(kind).itemsize > MOST_BLOCK_BYTES:
        raise InputError(
            f"{path}: it is stored in pieces of over {MOST_BLOCK_BYTES // 2**20} MiB. "
            "Save it in tiles, as with: gdal_translate -co TILED=YES IN OUT.tif"
        )


def _georeference(path: Path, dataset: Any) -> tuple["CRS", Floats]:
    from pyproj import CRS

    affine = np.reshape(tuple(dataset.transform), (3, 3))
    if dataset.transform.is_identity or not np.isfinite(affine).all() or not np.linalg.det(affine):
        raise InputError(
            f"{path}: it does not say where it lies, and world files and control points are not "
            "used. Save it with its georeference, as with: gdalwarp IN OUT.tif"
        )
    text = dataset.crs.to_wkt(version="WKT2_2019") if dataset.crs else ""
    check_definition(str(path), text)
    crs = CRS(text) if text else None
    if crs is None or not (crs.is_projected or crs.is_geographic):
        raise InputError(
            f"{path}: it does not state a map's system of coordinates (crs). "
            "Add its own, as with: gdal_translate -a_srs EPSG:32632 IN OUT.tif"
        )
    return crs, affine


def _unit(path: Path, name: str | None, crs: "CRS") -> float:
    """In metres."""
    across, _, *vertical = crs.axis_info
    if any(axis.direction == "down" for axis in vertical):
        raise InputError(f"{path}: it holds depths, not heights")
    stated = [axis.unit_conversion_factor for axis in vertical]
    name = (name or "").strip().lower()
    if name not in ("", "unknown", *(axis.unit_name.lower() for axis in vertical)):
        unit = "usft" if SURVEY_FOOT.fullmatch(name) else symbol(name)
        if unit not in METRES:
            raise InputError(f"{path}: its unit is {name[:40]!r}, but heights are in m or ft")
        stated.append(METRES[unit])
    if not stated:
        if crs.is_projected and across.unit_conversion_factor != 1:
            notify(
                f"{path}: its map is not in metres, but its heights state no unit. "
                "They are read as metres."
            )
        return 1
    if not math.isclose(stated[0], stated[-1], rel_tol=1e-4):
        raise InputError(f"{path}: its band and its crs give the heights different units")
    return stated[0]
