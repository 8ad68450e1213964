"""The photos of a plan, against its exported missions and against figures worked out by hand."""

import math
from dataclasses import replace

import numpy as np
import pytest
import shapely

import dtop
from dtop.writers.mapping.photos import NO_LINE, photos_of
from dtop.writers.summary import remarks
from tests.missions import HOME, PLANE, exported, placed
from tests.writers.briefings import solved, survey
from tests.writers.mapped import ROWS, area_at, box, covered, field, field_problem, mapping_flight
from tests.writers.surveys import SETUP, lines_at
from tests.writers.test_bent_drawings import CORNERS, MAST, brook

WAYPOINT, ONE_PHOTO, BY_DISTANCE = 16, (203, 2000), 206


def photos_in_mission(upload, *, fires_on_stopping):
    """Return where a camera fires if the aircraft flies straight from waypoint to waypoint."""
    photos, here, spacing, since = [], None, 0, 0
    for row in upload.mission:
        if row.command == WAYPOINT:
            there = PLANE.to_plane(row.parameters[4:6])
            length = math.dist(here, there) if spacing else 0
            while spacing and spacing - since < length:
                photos.append(here + (there - here) * (spacing - since) / length)
                since -= spacing
            here, since = there, since + length
        elif row.command == BY_DISTANCE:
            spacing, since = row.parameters[0], 0
            photos += [here] * bool(spacing or fires_on_stopping)
        elif row.command in ONE_PHOTO:
            photos.append(here)
    return np.array(photos)


@pytest.mark.parametrize("autopilot", ["px4", "ardupilot"])
@pytest.mark.parametrize("wind", [None, (5, -3)])
def test_the_photos_are_those_of_the_mission(tmp_path, autopilot, wind):
    targets = [*lines_at(ROWS[:3]), tuple(PLANE.to_latlon((300, 900)))]
    areas = [area_at(box(north=420), [0, 1], photo_spacing=41)]
    flight = mapping_flight(autopilot=autopilot, camera=True, photo_spacing=27)
    setup = SETUP | {"budget": 20_000, "flight": flight, "wind": wind, "areas": areas}
    result = covered(dtop.Problem(targets, **setup))
    upload, _ = exported(result, tmp_path / "a.plan")
    flown = photos_in_mission(upload, fires_on_stopping=autopilot == "ardupilot")
    photos = photos_of(result)
    assert photos.counts == [len(flown)]
    on_lines = photos.lines != NO_LINE
    assert photos.points[on_lines] == pytest.approx(flown[on_lines], abs=0.05)
    assert photos.points == pytest.approx(flown, abs=5)  # A mission's turns are chords.
    assert set(photos.spacings[photos.lines == 0]) - {0} == {41}
    assert set(photos.spacings[photos.lines == 2]) - {0} == {27}


def test_photos_follow_a_bent_line_and_one_is_over_a_level_point(tmp_path):
    photos = photos_of(brook())
    upload, _ = exported(brook(), tmp_path / "a.plan")
    assert photos.counts == [len(photos_in_mission(upload, fires_on_stopping=False))]
    on_line = shapely.points(photos.points[photos.lines == 0])
    assert len(on_line) == 100  # They are 18 m apart.
    assert 1 < shapely.distance(on_line, shapely.LineString(CORNERS)).max() < 8
    assert photos.points[photos.spacings == 0] == pytest.approx(np.array([MAST]), abs=0.01)


def test_a_footprint_has_its_long_side_across_the_nose():
    calm, windy = photos_of(field()), photos_of(field(wind=(0, 9)))
    assert np.ptp(calm.footprints(), axis=1) == pytest.approx(np.tile((100, 150), (156, 1)))
    assert calm.footprints().mean(axis=1) == pytest.approx(calm.points)
    # Half of the airspeed from the south turns the nose 30 degrees into it.
    assert np.sin(windy.headings) == pytest.approx(-0.5)
    assert windy.crab_angles == pytest.approx(math.radians(30))
    front_edges = (windy.footprints()[:, 0] - windy.footprints()[:, 3]) @ (1, 1j)
    assert front_edges == pytest.approx(150j * np.exp(1j * windy.headings))


def test_the_summary_gives_the_gsd_the_overlaps_and_the_count():
    assert remarks(field())[:3] == [
        "Camera: 36x24mm,6000x4000,24mm, 100 m above the launch point, for a GSD of 2.50 cm.",
        "Photos: 156, 25 m apart along the lines. Overlap: 75% front, 60% side.",
        "Covered: 100% of 22 ha.",
    ]


def test_a_crosswind_lowers_the_front_overlap_as_the_footprints_show():
    result = field(wind=(0, 9))
    first, second = shapely.polygons(photos_of(result).footprints()[:2])
    shared = (first & second).area / first.area
    assert shared < 0.73
    assert f"up to 30° from their lines. The least front overlap is then {shared:.0%}." in str(
        result
    )


def test_over_terrain_the_summary_gives_ranges(tmp_path):
    from tests.rasters import write_raster  # it skips the test if rasterio is missing

    def trench(x, y):
        return 1000.0 - 50 * (np.abs(x - 900) < 30) + 0 * y

    terrain = write_raster(tmp_path / "trench.tif", trench, HOME, 2500)
    result = covered(field_problem(terrain=terrain, flight=mapping_flight(vtol=True)))
    photos = photos_of(result)
    low, high = photos.heights.min(), photos.heights.max()
    assert 100 <= low < 110
    assert high == pytest.approx(low + 50, abs=1)
    assert np.abs(photos.points[photos.heights > low + 40, 0] - 900).max() < 45
    gsds = f"{low / 40:.2f} cm to {high / 40:.2f} cm, and {np.median(photos.heights) / 40:.2f} cm"
    assert f"above the ground, for a GSD of {gsds} at the median." in str(result)
    assert f"{1 - 25 / low:.0%} to {1 - 25 / high:.0%} front, {1 - 40 / low:.0%} to" in str(result)


def test_photos_that_do_not_meet_get_a_warning_and_cover_only_their_width():
    notes = remarks(field(flight=mapping_flight(altitude=20)))
    assert notes[1].endswith("Overlap: 0% front, 0% side.")
    assert notes[2:5] == [
        "Take care: the photos leave gaps along the lines.",
        "Take care: the photos leave gaps between the lines.",
        "Covered: 50.0% of 22 ha. Missed: 11 ha abeam of no line.",
    ]


def test_without_a_camera_photos_are_counted_and_have_no_footprints():
    result = field(flight=mapping_flight(camera_model=None))
    assert remarks(result)[:2] == [
        "Photos: 156, 25 m apart along the lines.",
        "Covered: 100% of 22 ha.",
    ]
    assert len(photos_of(result).footprints()) == 0
    assert remarks(field(flight=None))[0] == "Covered: 100% of 22 ha."


def test_points_are_told_of_only_with_a_camera():
    assert not [note for note in remarks(survey()) if note.startswith(("Photos", "Camera"))]
    result = solved(placed([(900, 0), (900, 700)], flight=mapping_flight(camera=True)))
    assert remarks(result)[1] == "Photos: 2."
    assert sorted(photos_of(result).points.round(2).tolist()) == [[900, 0], [900, 700]]
    idle = solved(placed([(900, 0)], flight=mapping_flight()))
    assert remarks(idle)[0] == "The missions take no photos; --camera takes one at each point."


def test_of_too_many_photos_all_are_counted_and_an_even_sample_is_placed():
    every, sample = photos_of(field()), photos_of(field(), most=40)
    assert (sample.counts, sample.stride, len(sample.points)) == (every.counts, 4, 39)
    assert {*map(tuple, sample.points)} <= {*map(tuple, every.points)}
    assert len(set(sample.lines)) == len(ROWS)
    assert photos_of(replace(field(), routes=())).counts == []
