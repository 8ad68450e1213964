"""The table of cameras, and the altitude and the spacings that a camera gives a survey."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest
import shapely

import dtop
from dtop.base.cameras import CAMERAS, PhotoOverlap, camera_named
from dtop.readers.surveys.settings import SurveySettings
from tests.readers.samples import INPUTS, SETUP, collection, feature, noticed
from tests.readers.site import FIELD, lengths, lon_lat, read, tracked_visits

# From 100 m its photos show 120 m by 80 m, in pixels of 2 cm.
ROUND = "24x16mm,6000x4000,20mm"
FARM = collection(feature("Polygon", [lon_lat(FIELD)]))
PIPE = collection(feature("LineString", lon_lat([(0, 0), (1000, 0)])))


def row_gaps(problem):
    northings = shapely.get_y(shapely.centroid(tracked_visits(problem)))
    return set(np.diff(np.sort(northings)).round(1).tolist())


def test_a_cameras_geometry():
    camera = camera_named(ROUND)
    assert (camera.gsd(100), camera.altitude(0.03)) == pytest.approx((0.02, 150))
    assert camera.footprint(100) == pytest.approx((120, 80))
    assert camera.spacings(100, PhotoOverlap(75, 65)) == pytest.approx((42, 20))
    assert camera.overlap(100, camera.spacings(100, PhotoOverlap(80, 30))) == pytest.approx(
        (80, 30)
    )


@pytest.mark.parametrize("camera", CAMERAS, ids=lambda camera: camera.title)
def test_each_camera_has_square_pixels_and_is_found_by_its_title(camera):
    across, along = np.divide(camera.sensor, camera.pixels)
    assert along == pytest.approx(across, rel=0.005)
    assert camera_named(camera.title) is camera


@pytest.mark.parametrize(
    ("text", "title"),
    [
        *((text, "Sony RX1R II") for text in ("rx1r2", "DSC-RX1RM2", "sony-rx1r-ii 35mm")),
        ("RX1R Mark II", "Sony RX1R II"),
        *((text, "Sony a6000 20mm") for text in ("a6000-20", "Sony ILCE-6000, 20 mm")),
        ("lr1_24mm", "Sony ILX-LR1 24mm"),
        ("soda", "senseFly S.O.D.A."),
        ("Rededge P", "MicaSense RedEdge-P"),
        ("23.5 x 15.6 mm, 6000 x 4000 px, 20 mm, 1.2 s", "23.5x15.6mm,6000x4000,20mm,1.2s"),
        ("15.6X23.5,4000x6000,20", "23.5x15.6mm,6000x4000,20mm"),
    ],
)
def test_the_spellings_of_a_camera(text, title):
    assert dtop.FlightProfile(100, camera_model=text).camera_model == title
    assert camera_named(title) == camera_named(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a6000", "Did you mean 'Sony a6000 16mm' or 'Sony a6000 20mm'?"),
        *((text, "Did you mean 'Sony RX1R II'?") for text in ("rx1r", "RX1R III")),
        ("sequioa", "Did you mean 'Parrot Sequoia'?"),
        *((text, "It knows Sony RX1R II, Sony a6000") for text in ("hasselblad", "")),
        ("23.5x15.6mm,20mm", "give the sensor, the pixels, the focal length"),
        ("23,5x15,6mm,6000x4000,20mm", "give the sensor, the pixels, the focal length"),
        ("6000x4000,24x16,20", "sensor's side in mm must be at most 500"),
        ("24x16mm,6000x4000,0mm", "focal length in mm must be at least 0.5"),
        ("24x16mm,6000x4000,20mm,0s", "interval in seconds must be at least"),
        ("24x16mm,6000x3376,20mm", "sensor is 1.50 to 1, but whose photos are 1.78 to 1"),
        (20, "must be a camera's name"),
    ],
)
def test_a_bad_camera_is_refused(text, message):
    with pytest.raises(dtop.InputError) as caught:
        dtop.FlightProfile(100, camera_model=text)
    assert (caught.value.field, message in str(caught.value)) == ("camera_model", True)


@pytest.mark.parametrize(
    "keywords",
    [
        {"camera_model": ROUND, "gsd": 0.02},
        {"camera_model": ROUND, "flight": dtop.FlightProfile(100)},
        {"flight": dtop.FlightProfile(100, camera_model=ROUND), "gsd": 0.0201},
    ],
)
def test_a_camera_makes_areas_of_polygons(tmp_path, keywords):
    problem, said = read(tmp_path, FARM, **keywords)
    assert (problem.flight.altitude, problem.flight.camera_model) == (pytest.approx(100), ROUND)
    assert (problem.areas[0].line_spacing, said) == (pytest.approx(42), "")
    assert max(row_gaps(problem)) <= 42


def test_overlaps_give_both_spacings_beside_a_landing(tmp_path):
    keywords = {"camera_model": ROUND, "gsd": 0.02, "overlap": (70, 50)}
    problem, _ = read(tmp_path, FARM, flight={"landing_heading": math.pi}, **keywords)
    assert (problem.areas[0].line_spacing, problem.flight.photo_spacing) == pytest.approx((60, 24))
    assert problem.flight.landing_heading == math.pi


def test_a_stated_spacing_wins_and_its_overlap_is_told(tmp_path):
    keywords = {"camera_model": ROUND, "gsd": 0.02, "flight": {"photo_spacing": 40}}
    problem, said = read(tmp_path, FARM, line_spacing=100, **keywords)
    assert (row_gaps(problem), problem.flight.photo_spacing) == ({100}, 40)
    assert said.endswith("side overlap of 17%, so the photos may not join into a map.")
    _, said = read(tmp_path, FARM, line_spacing=200, overlap=(75, 65), **keywords)
    assert "Lines 200 m apart leave gaps, since from 100 m a photo shows 120 m." in said
    assert "Photos 40 m apart have a front overlap of 50%, and not 75%." in said


def test_the_spacings_for_other_overlaps():
    survey = SurveySettings().with_camera(
        {"camera_model": ROUND, "altitude": 100}, PhotoOverlap(80, 60)
    )
    assert survey.spacings(side=50) == pytest.approx((60, 16))
    assert survey.spacings(front=50) == pytest.approx((48, 40))
    assert SurveySettings(line_spacing=40).spacings(side=50) is None


def test_a_camera_needs_no_polygons(tmp_path):
    keywords = {"camera_model": ROUND, "gsd": 0.02}
    assert len(dtop.read(INPUTS / "three.csv", **SETUP, **keywords).targets) == 3
    problem, said = read(tmp_path, PIPE, lines=True, **keywords)
    assert (sum(lengths(problem)), said) == (1000, "")
    problem, said = read(tmp_path, PIPE, **keywords)
    assert (sum(lengths(problem)), "is read as with --lines" in said) == (1000, True)


def test_a_closed_line_stays_one_under_a_camera_with_lines(tmp_path):
    fence = collection(feature("LineString", lon_lat(FIELD)))
    assert not read(tmp_path, fence, camera_model=ROUND, gsd=0.02, lines=True)[0].areas
    assert len(read(tmp_path, fence, camera_model=ROUND, gsd=0.02)[0].areas) == 1


def test_a_gsd_past_the_legal_ceiling_gets_a_warning():
    path = INPUTS / "three.csv"
    _, said = noticed(dtop.read, path, camera_model=ROUND, gsd=0.03, **SETUP)
    assert "150.0 m, and the usual legal ceiling is 120 m" in said
    assert "the GSD is 2.4 cm" in said


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"gsd": 0.02}, "--gsd needs --camera-model"),
        ({"overlap": (75, 65), "line_spacing": 40}, "--overlap needs --camera-model"),
        ({"camera_model": ROUND}, "--camera-model needs --gsd or --altitude"),
        ({"camera_model": ROUND, "gsd": 2}, "gsd is 2 m, .* Is its unit right"),
        ({"camera_model": ROUND, "gsd": 0.0002}, "takes an altitude of 1 m"),
        ({"camera_model": ROUND, "gsd": "2cm"}, "gsd must be a number"),
        (
            {"camera_model": ROUND, "gsd": 0.02, "flight": dtop.FlightProfile(80)},
            "altitude of 100 m, but from 80 m the GSD is 1.6 cm",
        ),
        ({"camera_model": ROUND, "gsd": 0.02, "overlap": (0.75, 0.65)}, "is in percent"),
        ({"camera_model": ROUND, "gsd": 0.02, "overlap": 75}, "must be two percentages"),
        ({"camera_model": ROUND, "gsd": 0.02, "overlap": (75, 100)}, "must be at most 99"),
        ({"flight": {"vtol": True}}, "flight needs an altitude"),
        ({"flight": {}}, "flight needs an altitude"),
        ({"flight": {"height": 80}}, "flight has 'height'"),
        ({"flight": 80}, "flight must be a dtop.FlightProfile"),
        ({"cross_grid": True}, "--cross-grid is for areas, which need --line-spacing or --camera"),
    ],
)
def test_contradictions_and_slips_are_refused(tmp_path, keywords, message):
    with pytest.raises(dtop.InputError, match=message):
        read(tmp_path, FARM, **keywords)


@pytest.mark.parametrize(
    ("content", "keywords", "message"),
    [
        (FARM, {"corridor": 60, "line_spacing": 30}, "it has no lines for --corridor"),
        (PIPE, {"camera_model": ROUND, "gsd": 0.02, "cross_grid": True}, "polygons for --cross-g"),
        ("lat,lon\n46.42,7.1\n", {"corridor": 0}, "rows are points, and --corridor needs a map"),
        (
            "lat,lon,end_lat,end_lon\n46.42,7.1,46.43,7.1\n",
            {"corridor": 60, "line_spacing": 30},
            "single spans, and --corridor needs whole lines",
        ),
    ],
)
def test_a_message_names_the_option_that_was_given(tmp_path, content, keywords, message):
    with pytest.raises(dtop.InputError, match=message):
        read(tmp_path, content, **keywords)


def test_the_manual_lists_each_camera_with_its_figures():
    page = (INPUTS.parents[1] / "docs" / "cameras.md").read_text()
    for camera in CAMERAS:
        cells = page.partition(f"| {camera.title} |")[2].split("|")
        sensor, pixels, lens, interval = (re.findall(r"[\d.]+", cell) for cell in cells[:4])
        figures = ",".join(["x".join(sensor), "x".join(pixels), *lens, *interval])
        assert replace(camera_named(figures), title=camera.title) == camera


def test_a_polygons_own_overlap_may_be_in_any_column_or_be_turned_off(tmp_path):
    farm = collection(feature("Polygon", [lon_lat(FIELD)], sidelap=50, quer=25))
    for column, spacing in (({}, 60), ({"side_overlap": "quer"}, 90), ({"side-overlap": None}, 42)):
        problem, _ = read(tmp_path, farm, camera_model=ROUND, gsd=0.02, column=column)
        assert problem.areas[0].line_spacing == pytest.approx(spacing)
