"""A terrain as plain values, for a saved plan."""

import base64
import reprlib
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dtop.base import checks
from dtop.errors import InputError
from dtop.places import LatLon
from dtop.terrain_files import HIGHEST, LOWEST
from dtop.world.terrain.assumptions import WORDS, Assumption
from dtop.world.terrain.grid import MISSING, MOST_CELLS, Terrain

KEYS = ("origin", "corner", "cell", "columns", "rows", "sites", "heights")
EQUATOR = 4e7  # metres; no coordinate or height is larger


def packed(terrain: Terrain) -> dict[str, Any]:
    """Return the terrain as values for JSON, with its heights compressed into a text."""
    return {
        "origin": list(terrain.origin),
        "corner": list(map(float, terrain.corner)),
        "cell": float(terrain.cell),
        "columns": terrain.heights.shape[1],
        "rows": terrain.heights.shape[0],
        "sites": terrain.sites.tolist(),
        "heights": _packed_grid(terrain.heights),
        **({} if terrain.lows is None else {"lows": _packed_grid(terrain.lows)}),
        # The grid already has their effect, so releases that pass over this key verify alike.
        **({"assumptions": list(map(list, terrain.assumptions))} if terrain.assumptions else {}),
    }


def unpacked(values: Mapping[str, Any]) -> Terrain:
    """Return the terrain that `packed` gave these values for. Refuse any that are damaged."""
    if absent := [key for key in KEYS if key not in values]:
        raise InputError(f"terrain.{absent[0]} is missing")
    rows = checks.whole_number("terrain.rows", values["rows"], 1, MOST_CELLS)
    columns = checks.whole_number("terrain.columns", values["columns"], 1, MOST_CELLS)
    if rows * columns > MOST_CELLS:
        raise InputError(f"terrain has {rows * columns:,} cells; the limit is {MOST_CELLS:,}")
    heights = _unpacked_grid("terrain.heights", values["heights"], rows, columns)
    lows = None
    if "lows" in values:
        lows = _unpacked_grid("terrain.lows", values["lows"], rows, columns)
        if (lows > heights).any():
            raise InputError("terrain.lows must nowhere be above terrain.heights")
    sites = checks.array("terrain.sites", values["sites"])
    if sites.ndim != 2 or sites.shape[1] != 3:
        raise InputError("terrain.sites must be rows of (x, y, height)")
    return Terrain(
        LatLon(*checks.point("terrain.origin", values["origin"])),
        checks.point("terrain.corner", values["corner"]),
        checks.number("terrain.cell", values["cell"], 1, 1e6),
        heights,
        sites,
        assumptions=_checked_assumptions(values.get("assumptions", [])),
        lows=lows,
    )


def _packed_grid(heights: NDArray[np.int16]) -> str:
    # Each cell is kept as its step from the last, which packs far smaller. The sums wrap round.
    steps = np.diff(heights.ravel(), prepend=np.int16(0)).astype("<i2")
    return base64.b64encode(zlib.compress(steps.tobytes())).decode()


def _unpacked_grid(name: str, text: object, rows: int, columns: int) -> NDArray[np.int16]:
    steps = np.frombuffer(_inflated(name, text, 2 * rows * columns), "<i2")  # two bytes a cell
    heights: NDArray[np.int16] = steps.cumsum(dtype=np.int16).reshape(rows, columns)
    if ((heights < LOWEST) | ((heights > HIGHEST) & (heights < MISSING))).any():
        raise InputError(f"{name} must be from {LOWEST} to {HIGHEST:,} metres")
    heights.flags.writeable = False
    return heights


def _checked_assumptions(rows: object) -> tuple[Assumption, ...]:
    """Return the assumptions that a saved plan lists, checked."""
    name = "terrain.assumptions"
    if not isinstance(rows, list) or not all(isinstance(r, list) and len(r) == 4 for r in rows):
        raise InputError(f"{name} must be rows of (kind, x, y, height)")
    return tuple(
        Assumption(
            checks.choice(name, kind, WORDS),
            *(checks.number(name, number, -EQUATOR, EQUATOR) for number in numbers),
        )
        for kind, *numbers in rows
    )


def _inflated(name: str, text: object, size: int) -> bytes:
    """Return the `size` bytes in a base64 text of zlib data, and never inflate more."""
    stream = zlib.decompressobj()
    try:
        data = stream.decompress(base64.b64decode(str(text), validate=True), size + 1)
    except (ValueError, zlib.error):
        data = b""
    if len(data) != size or not stream.eof:
        raise InputError(f"{name} is damaged: {reprlib.repr(text)}")
    return data
