"""The lower limits of airspace, as OpenAir, ED-269 and ED-318 state them.

Whatever is not plainly a floor gives None, and its airspace then counts at every height.
"""

import re
from enum import Enum, auto
from typing import Any, NamedTuple

from dtop.base.units import METRES


class Reference(Enum):
    GROUND = auto()
    SEA = auto()
    ELLIPSOID = auto()
    PRESSURE = auto()  # the standard atmosphere's, as for a flight level


class Floor(NamedTuple):
    metres: float
    reference: Reference


REFERENCES = {
    **dict.fromkeys(("AGL", "GND", "SFC", "ASFC"), Reference.GROUND),
    **dict.fromkeys(("AMSL", "MSL", "ALT"), Reference.SEA),
    "WGS84": Reference.ELLIPSOID,
}
NUMBER = r"(?!9999)[0-9]{1,5}(?:\.[0-9]+)?"  # Files write nines for a limit that is not known.
FLIGHT_LEVEL = re.compile(r"FL ?(\d{1,3})")
HEIGHT = re.compile(rf"({NUMBER}) ?(FT|F|M)? ?({'|'.join(REFERENCES)})?")


def openair_height(text: str) -> Floor | None:
    """Return the height of an AL or an AH record.

    With no unit it is in feet, and with no reference above the sea. Both give the lower reading.
    """
    text = text.upper()
    if REFERENCES.get(text) is Reference.GROUND:
        return Floor(0, Reference.GROUND)
    if level := FLIGHT_LEVEL.fullmatch(text):
        return Floor(100 * int(level[1]) * METRES["ft"], Reference.PRESSURE)
    if height := HEIGHT.fullmatch(text):
        metres = float(height[1]) * METRES["m" if height[2] == "M" else "ft"]
        return Floor(metres, REFERENCES[height[3] or "AMSL"])
    return None


def layer_floor(layer: dict[str, Any]) -> Floor | None:
    """Return the floor of an ED-318 `layer`. With no unit it is in feet, which is the lower."""
    lower, unit = str(layer.get("lower")).strip(), str(layer.get("uom") or "ft").casefold()
    reference = REFERENCES.get(str(layer.get("lowerReference")).upper())
    if not (re.fullmatch(NUMBER, lower) and reference and unit in ("m", "ft")):
        return None
    return Floor(float(lower) * METRES[unit], reference)
