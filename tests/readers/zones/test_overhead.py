"""Airspace is left open only if its floor is surely above the flight."""

import json

import pytest

import dtop
from dtop.readers.floors import Floor, Reference, openair_height
from tests.hills import hill, raster_of
from tests.missions import HOME, PLANE, placed, profile, written

SQUARE = PLANE.to_latlon([(300, 500), (900, 500), (900, 1100), (300, 1100), (300, 500)])
CIRCLE = "V X=46:25:03 N 007:06:41 E\nDC 0.15\n"  # about (600, 780) from HOME


@pytest.fixture
def is_open(tmp_path):
    (targets := tmp_path / "targets.csv").write_text("lat,lon\n46.4175,7.1114\n")

    def read(text, name="air.txt", terrain=None, **flight):
        (path := tmp_path / name).write_text(text)
        setup = {"start": HOME, "budget": 15_000, "turn_radius": 70, "start_heading": 0}
        flight = profile(**{"max_height": 120} | flight)
        return not dtop.read(
            targets, keep_out=path, flight=flight, terrain=terrain, **setup
        ).keep_out

    return read


def airspace(floor, top="FL195"):
    return f"AC D\nAN Area\nAL {floor}\nAH {top}\n{CIRCLE}"


@pytest.mark.parametrize(
    ("text", "metres", "reference"),
    [
        ("FL100", 3048, "PRESSURE"),
        ("fl 065", 1981.2, "PRESSURE"),
        ("2500ft AMSL", 762, "SEA"),
        ("2500MSL", 762, "SEA"),
        ("2500", 762, "SEA"),
        ("2500 F ALT", 762, "SEA"),
        ("1500 m MSL", 1500, "SEA"),
        ("1000ft AGL", 304.8, "GROUND"),
        ("300m GND", 300, "GROUND"),
        ("SFC", 0, "GROUND"),
    ],
)
def test_heights_of_openair(text, metres, reference):
    assert openair_height(text) == Floor(pytest.approx(metres), Reference[reference])


@pytest.mark.parametrize(
    "text", ["", "UNL", "Ask on 122.8", "3,500 ft", "FL100 or 500 AGL", "FL65/FL95", "1e9", "-500"]
)
def test_other_words_are_no_height(text):
    assert openair_height(text) is None


@pytest.mark.parametrize(
    ("floor", "flight", "expected"),
    [
        ("FL100", {}, True),
        ("FL100", {"max_height": None}, False),
        ("FL100", {"home_altitude": 2300}, False),  # At 950 hPa, and in cold air, it is at 2,190 m.
        ("FL65", {}, False),  # The launch point may be that high.
        ("FL65", {"home_altitude": 1000}, True),
        ("FL65", {"home_altitude": 1000, "max_height": None, "max_altitude": 1150}, True),
        ("FL65", {"max_height": None, "max_altitude": 150}, False),
        ("1200m MSL", {"home_altitude": 1000}, True),
        ("1150m MSL", {"home_altitude": 1000}, False),
        ("1000ft AGL", {}, True),
        ("1000ft AGL", {"height_rule": "nearest"}, False),
        ("500ft AGL", {}, False),
        ("GND", {}, False),
        ("NOTAM", {}, False),
    ],
)
def test_openair_without_terrain(is_open, floor, flight, expected):
    assert is_open(airspace(floor), **flight) == expected


@pytest.mark.parametrize(
    "text",
    [
        airspace("FL100", "GND"),
        airspace("FL100").replace("AH", "AL GND\nAH"),
        f"AC D\nAN Area\n{CIRCLE}AL FL100\n",  # That may head the next airspace.
        f"AC D\nAN Area\n{CIRCLE}",
    ],
)
def test_a_floor_in_doubt_stays_closed(is_open, text):
    assert not is_open(text)


@pytest.mark.parametrize(
    ("floor", "peak", "expected"),
    [
        ("1250m MSL", (600, 1000), False),
        ("1250m MSL", (-600, -1300), True),
        ("1500m MSL", (600, 1000), True),
        ("500ft AGL", (600, 1000), True),
    ],
)
def test_over_terrain_the_ground_under_it_decides(is_open, floor, peak, expected, tmp_path):
    raster = raster_of(tmp_path, hill(*peak, 250, 300))
    assert is_open(airspace(floor), terrain=raster) == expected


@pytest.mark.parametrize(
    ("lower", "reference", "unit", "expected"),
    [
        (300, "AGL", "m", True),
        (300, "AGL", "ft", False),
        (300, "AGL", None, False),
        (300, None, "m", False),
        ("300", "AGL", "m", True),
        (99999, "AGL", "m", False),
        (0, "AGL", "m", False),
        (1200, "AMSL", "M", True),
        (1200, "WGS84", "M", False),
    ],
)
def test_ed318_and_ed269(is_open, lower, reference, unit, expected):
    polygon = {"type": "Polygon", "coordinates": [SQUARE[:, ::-1].tolist()]}
    layer = {"lower": lower, "lowerReference": reference, "uom": unit}
    volume = {"lowerLimit": lower, "lowerVerticalReference": reference, "uomDimensions": unit}
    for document in (
        {"type": "Feature", "properties": {}, "geometry": polygon | {"layer": layer}},
        {"features": [{"name": "A", "geometry": [volume | {"horizontalProjection": polygon}]}]},
    ):
        assert is_open(json.dumps(document), "air.json", home_altitude=1000) == expected


def test_each_volume_of_a_zone_has_its_own_floor(is_open):
    polygon = {"type": "Polygon", "coordinates": [SQUARE[:, ::-1].tolist()]}
    volume = {
        "lowerVerticalReference": "AGL",
        "uomDimensions": "M",
        "horizontalProjection": polygon,
    }
    volumes = [volume | {"lowerLimit": lower} for lower in (500, 0)]
    assert not is_open(json.dumps({"features": [{"geometry": volumes}]}), "air.json")


def test_an_export_over_the_planned_ceiling_warns_of_airspace(tmp_path):
    flight = profile(100, home_altitude=1000, max_altitude=1150)
    result, path = dtop.solve(placed([(600, 780)], flight=flight)), tmp_path / "m.plan"
    words = "over the plan's max_altitude of 1,150 m, above which airspace may have been left open"
    assert words not in written(result, path, altitude=140, max_altitude=1500)[1]
    assert words in written(result, path, altitude=300, max_altitude=1500)[1]
