"""The tile servers that a reader may turn on.

A page opened from a file sends no Referer, so tile.openstreetmap.org would refuse it, and it has
no key for the commercial servers. These two are run by volunteers; one may stand in for the other.
"""

from typing import NamedTuple


class BaseMap(NamedTuple):
    title: str
    server: str  # of /zoom/column/row.png
    deepest: int  # zoom level
    credits: dict[str, str]  # links, by their text


OPENSTREETMAP = {"© OpenStreetMap contributors": "https://www.openstreetmap.org/copyright"}
BASE_MAPS = (
    BaseMap(
        "Streets",
        "https://tile.openstreetmap.de",
        18,
        OPENSTREETMAP
        | {
            "tiles by FOSSGIS": "https://www.fossgis.de/arbeitsgruppen/osm-server/nutzungsbedingungen/",
            "fix the map": "https://www.openstreetmap.org/fixthemap",
        },
    ),
    BaseMap(
        "Topographic",
        "https://a.tile.opentopomap.org",
        15,
        OPENSTREETMAP | {"SRTM, © OpenTopoMap (CC-BY-SA)": "https://opentopomap.org/about"},
    ),
)
