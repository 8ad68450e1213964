"""Finds columns by their usual names."""

import re
import unicodedata
from collections.abc import Sequence

from dtop.base import units
from dtop.errors import InputError

# Earlier names win.
USUAL_NAMES = {
    "latitude": "latitude lat breitengrad breite latitud latitudine decimallatitude",
    "longitude": "longitude lon lng long langengrad laengengrad lange longitud longitudine "
    "decimallongitude",
    "x": "x easting east xcoord xcoordinate pointx",
    "y": "y northing north ycoord ycoordinate pointy",
    "name": "name label title target site station waypoint place sitename targetname id",
    "score": "score scores",
    "required": "required mandatory mustvisit must",
    "service": "servicetime servicetimes service loitertime loiter dwelltime dwell",
    "budget": "budget range endurance",
    "turn_radius": "turnradius radius",
    "bank_angle": "bankangle bank",
    "speed": "speed airspeed",
    "count": "count number quantity",
    "vehicle": "name vehicle aircraft id",
    "start": "start",
    "end": "end",
}
ALL_UNITS = units.METRES | units.SECONDS | units.SPEEDS | units.DEGREES
BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
LONGEST_TITLE = 200


class Header:
    """Case, accents, spaces and a unit in a title do not matter."""

    def __init__(self, titles: Sequence[str], place: str) -> None:
        self.titles, self.place = list(titles), place
        parsed = [_parse(title[:LONGEST_TITLE]) for title in titles]
        self._words = [words for words, _ in parsed]
        self.units = [unit for _, unit in parsed]

    def find(self, role: str, prefix: str = "") -> int | None:
        names = USUAL_NAMES[role].split()
        for name in names:
            found = [i for i, words in enumerate(self._words) if "".join(words) == prefix + name]
            if found:
                return self._only(found, role)
        if role in ("latitude", "longitude") and not prefix:
            # Such as stop_lat or "GPS Latitude".
            found = [i for i, words in enumerate(self._words) if set(words) & set(names[:4])]
            return self._only(found, role) if found else None
        return None

    def pair(self, prefix: str = "") -> tuple[int, int, bool] | None:
        """The two columns of a position, and whether they are latitude and longitude."""
        for roles in (("latitude", "longitude"), ("x", "y")):
            first, second = (self.find(role, prefix) for role in roles)
            if first is not None and second is not None and first != second:
                return first, second, roles[0] == "latitude"
        return None

    def named(self, title: str) -> int:
        """The column that the user asked for."""
        words = _parse(title)[0]
        found = [i for i, own in enumerate(self.titles) if own == title] or [
            i for i, own in enumerate(self._words) if words and own == words
        ]
        if not found:
            known = ", ".join(own[:40] for own in self.titles[:30] if own)
            raise InputError(f"{self.place}: there is no column {title!r}; there are {known}")
        return self._only(found, title)

    def _only(self, found: list[int], role: str) -> int:
        if len(found) > 1:
            both = " and ".join(f"column {i + 1} ({self.titles[i]})" for i in found[:2])
            raise InputError(f"{self.place}: {both} could each be the {role}. Rename one")
        return found[0]


def _parse(title: str) -> tuple[list[str], str]:
    """A title's words, and its unit."""
    letters = unicodedata.normalize("NFKD", title.casefold())
    plain = "".join(char for char in letters if not unicodedata.combining(char))
    words = re.findall(r"[^\W_]+", BRACKETS.sub(" ", plain))
    for note in BRACKETS.findall(plain):
        if units.symbol(note.strip()) in ALL_UNITS:
            return words, units.symbol(note.strip())
    if len(words) > 1 and units.symbol(words[-1]) in ALL_UNITS:
        return words[: -2 if words[-2] == "in" else -1], units.symbol(words[-1])
    return words, ""
