"""The settings that a polygon has among its own properties."""

import math

import pytest
import shapely

import dtop
from dtop.readers.choices import Choices
from dtop.readers.reading import read_sheet
from dtop.readers.surveys.settings import SurveySettings
from tests.readers.samples import collection, feature, written
from tests.readers.site import FIELD, lon_lat, read
from tests.readers.surveyed import bearings, polygon, survey

OTHER = shapely.box(0, 1000, 1000, 1400)
# From 100 m, its photos show 180 m across the track and 120 m along it, at 3 cm a pixel.
CAMERA = dtop.FlightProfile(altitude=100, camera_model="36x24mm,6000x4000,20mm")


def test_they_override_the_options_for_their_polygon_alone(tmp_path):
    stated = polygon(FIELD, angle=0, linespacing=25, photo_spacing=12, cross_grid=False)
    options = {"line_bearing": math.radians(30), "cross_grid": True}
    problem, said = survey(tmp_path, stated, polygon(OTHER, angle=None), **options)
    assert (bearings(problem), said) == ([{0}, {60, 150}], "")
    assert [(a.line_spacing, a.photo_spacing) for a in problem.areas] == [(25, 12), (40, None)]


@pytest.mark.parametrize(
    ("properties", "bearing"),
    [
        ({"Line Bearing (deg)": "30"}, 30),
        ({"gridAngle": -45}, 135),
        ({"bearing": "210°"}, 30),
        ({"azimuth": "12,0"}, 12),
        ({"bearing": "north-south"}, 0),
        ({"LINE_BEARI": "NE"}, 45),
        ({"angle": "auto"}, 90),
        ({"bearing": "uphill"}, 70),
        ({"direction": "north"}, 70),
        ({"angle": ""}, 70),
    ],
)
def test_bearings(tmp_path, properties, bearing):
    problem, _ = survey(tmp_path, polygon(FIELD, **properties), line_bearing=math.radians(20))
    assert bearings(problem) == [{bearing}]


@pytest.mark.parametrize(
    ("properties", "metres"),
    [
        ({"line_spacing": "100 ft"}, 30.48),
        ({"Line spacing (ft)": 100}, 30.48),
        ({"line_spaci": 50}, 50),
        ({"line_distance": "32,5"}, 32.5),
        ({"spacing": 5, "line_spacing": 50}, 50),
        ({"spacing": 0.75}, 40),
        ({"line_spacing": "NaN"}, 40),
        ({"row_spacing": 0.75}, 40),
    ],
)
def test_spacings(tmp_path, properties, metres):
    (area,) = survey(tmp_path, polygon(FIELD, **properties))[0].areas
    assert area.line_spacing == pytest.approx(metres)


@pytest.mark.parametrize(
    ("properties", "spacings"),
    [
        ({"side_overlap": 80}, (36, None)),
        ({"sidelap": "80%", "overlap": 0.75}, (36, 30)),
        ({"overlap": "90,50"}, (90, 12)),
        ({"sidelap": 80, "line_spacing": 50, "frontlap": 50, "photo_spacing": 9}, (50, 9)),
    ],
)
def test_overlaps_set_the_spacings(tmp_path, properties, spacings):
    (area,) = survey(tmp_path, polygon(FIELD, **properties), flight=CAMERA)[0].areas
    assert (area.line_spacing, area.photo_spacing) == pytest.approx(spacings)


@pytest.mark.parametrize(
    ("properties", "message"),
    [
        ({"line_angle": "steep"}, "feature 1: line_angle must be compass degrees, a compass point"),
        ({"line_angle": 400}, "feature 1: line_angle must be .*360"),
        ({"line_angle (rad)": 1}, "has the unit 'rad'"),
        ({"line_spacing": 0}, "feature 1: line_spacing must be above 0"),
        ({"line_spacing": "30 s"}, "has the unit 's'"),
        ({"line_spacing": True}, "feature 1: line_spacing must be a number"),
        ({"line_spacing": 1e-9}, "more than the limit of 100,000 lines"),
        ({"cross_grid": "twice"}, "cross_grid must be yes or no"),
        ({"side_overlap": 100}, "side_overlap must be .*99"),
    ],
)
def test_refusals(tmp_path, properties, message):
    with pytest.raises(dtop.InputError, match=message):
        survey(tmp_path, polygon(FIELD, **properties))


@pytest.mark.parametrize(
    ("properties", "keywords", "words"),
    [
        ({"altitude": 100.4, "gsd": "3 cm/px"}, {"flight": CAMERA}, ""),
        ({"gsd": 0.03}, {"flight": CAMERA}, ""),
        ({"altitude": 60}, {"flight": CAMERA}, "Plan this area apart, with --altitude 60."),
        ({"gsd": 1.5}, {"flight": CAMERA}, "its GSD of 1.5 cm is not used"),
        ({"altitude": "200ft"}, {}, "its altitude of 61 m is not used"),
        ({"sidelap": 70}, {}, "its overlap is not used, since that needs a --camera-model"),
        ({"angle": 5}, {"line_bearing": 0}, "--line-bearing changes nothing"),
    ],
)
def test_what_does_nothing_gets_a_notice(tmp_path, properties, keywords, words):
    said = survey(tmp_path, polygon(FIELD, **properties), **keywords)[1]
    assert words in said if words else not said


def test_those_of_other_shapes_are_not_read(tmp_path):
    pole = feature("Point", lon_lat([(0, 900)])[0], angle="leaning")
    assert bearings(survey(tmp_path, pole, polygon(FIELD, angle=0))[0]) == [{0}]


def test_a_table_of_polygons_has_them_too(tmp_path):
    outline = shapely.Polygon(lon_lat(FIELD.exterior)).wkt
    problem, _ = read(
        tmp_path, f'wkt;Line spacing (m);Bearing\n"{outline}";62,5;0\n', line_spacing=40
    )
    assert (bearings(problem), len(problem.targets)) == ([{0}], 16)


def test_the_summary_lists_them_as_used(tmp_path):
    path = written(tmp_path, collection(polygon(FIELD, angle=0, linespacing=30, crop="rye")))
    account = read_sheet(path, Choices(survey=SurveySettings(40))).account
    assert account[:2] == (
        "Columns: line bearing is 'angle', line spacing is 'linespacing'.",
        "Other columns, not used: crop.",
    )


def test_a_column_may_be_chosen_or_turned_off(tmp_path):
    path = written(tmp_path, collection(polygon(FIELD, angle="steep", swath=30)))
    choices = Choices({"line_bearing": "", "line_spacing": "swath"}, survey=SurveySettings(40))
    stated = read_sheet(path, choices).attributes[0]
    assert (stated.line_bearing, stated.line_spacing) == (None, 30)
