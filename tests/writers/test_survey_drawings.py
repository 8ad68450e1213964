"""Footprints, missed ground and titles, in the picture and on the page."""

from dataclasses import replace

import numpy as np
import pytest

import dtop
from dtop.writers.briefing import briefing_page
from dtop.writers.mapping.photos import photos_of
from dtop.writers.mapping.titles import titles_of
from dtop.writers.plotting import save_picture
from tests.browser import PHONE
from tests.missions import PLANE
from tests.writers.briefings import HOSTILE, data_of, pixel_of
from tests.writers.mapped import (
    ROWS,
    area_at,
    box,
    field,
    field_less_a_row,
    field_problem,
    mapping_flight,
)
from tests.writers.surveys import SETUP, flown_in_groups, lines_at, mixed
from tests.writers.test_shape_pictures import colour_at, drawn, legend_of, parts

IN_THE_GAP, IN_A_SWATH, BARE = (700, 467), (700, 347), (300, 700)
ONLY_PHOTOGRAPHED = (700, 690)  # beyond the field's edge, and seen from its last row alone


def is_yellow(colour):
    red, green, blue = map(int, colour)
    return red > 230 and green > 190 and blue < 70


def colour_near(ax, place):
    """Return the usual colour near a place of the picture, whatever track may cross it."""
    return np.median([colour_at(ax, np.add(place, (x, 0))) for x in range(-50, 51, 5)], axis=0)


def colour_on(tab, place):
    """Likewise on the page."""
    return np.median(tab.picture(pixel_of(tab, place), 5), axis=(0, 1))


def test_the_picture_shows_the_footprints_and_what_is_missed():
    ax = drawn(field_less_a_row())
    assert {"photos", "area", "missed"} <= set(legend_of(ax))
    assert is_yellow(colour_near(ax, IN_THE_GAP))
    reds = [colour_near(ax, place)[0] for place in (IN_A_SWATH, ONLY_PHOTOGRAPHED, BARE)]
    assert 170 < reds[0] < reds[1] < reds[2] == 255
    (footprints,) = parts(ax, "footprints")
    corners = np.array([path.vertices[:4] for path in footprints.get_paths()])
    assert corners == pytest.approx(photos_of(field_less_a_row()).footprints())
    assert [text.get_text() for text in ax.texts if "Meadow" in text.get_text()] == ["Meadow"]


def test_footprints_stay_pale_however_many_overlap():
    ax = drawn(field(flight=mapping_flight(photo_spacing=0.5)))
    assert 150 < colour_near(ax, IN_A_SWATH)[0] < 230  # The route's own red is 31.


def test_a_title_keeps_off_a_zone():
    (plain,) = titles_of(field_problem())
    assert (*plain.centre, plain.room) == pytest.approx((905, 480, 360))
    (beside,) = titles_of(field_problem(keep_out=[PLANE.to_latlon(box(900, 475, 910, 485))]))
    assert abs(beside.centre[0] - 905) > 100


def test_the_legend_lists_only_what_is_drawn():
    assert "missed" not in legend_of(drawn(field()))
    without_camera = drawn(field_less_a_row(flight=mapping_flight(camera_model=None)))
    assert {"photos", "missed"} & set(legend_of(without_camera)) == {"missed"}
    assert 'id="footprints"' not in briefing_page(mixed())


def test_missed_ground_shows_beside_a_corridor_that_is_too_narrow_to_see_into(opened):
    ends = [((x, y), (x + 6000, y)) for x in (500, 6500) for y in (1000, 1020)]
    areas = [area_at(box(500, 990, 12_500, 1030), range(4), 20)]
    problem = dtop.Problem(lines_at(ends), [1, 1, 1, 0], areas=areas, **SETUP | {"budget": 50_000})
    result = dtop.solve(problem, headings=4, threads=1)
    ax, tab = drawn(result), opened(result)
    for x, is_missed in ((3000, False), (10_000, True)):
        in_picture = [colour_at(ax, (x, y)) for y in range(850, 1200, 5)]
        on_page = tab.picture(pixel_of(tab, (x, 1010)), 8)[:, 8]
        assert any(map(is_yellow, in_picture)) == any(map(is_yellow, on_page)) == is_missed


def test_thousands_of_footprints_make_small_files(tmp_path):
    result = field(flight=mapping_flight(photo_spacing=0.5))
    assert sum(photos_of(result).counts) > 7000
    save_picture(result, tmp_path / "a.svg")
    assert (tmp_path / "a.svg").stat().st_size < 300_000
    assert len(briefing_page(result)) - len(briefing_page(field())) < 100_000
    assert "Photos (1 in 2)" in briefing_page(field(flight=mapping_flight(photo_spacing=0.1)))


def test_the_page_has_the_footprints_where_the_photos_are():
    result = field(wind=(0, 9))
    photos, data = photos_of(result), data_of(result)["photos"]
    on_page = {
        name: np.cumsum(data["changes"][name]) * step for name, step in data["steps"].items()
    }
    # The map is on a sphere, and so differs from the plane by some parts in a thousand.
    assert np.column_stack([on_page["x"], on_page["y"]]) == pytest.approx(photos.points, rel=4e-3)
    assert np.exp(1j * on_page["angle"]) == pytest.approx(np.exp(1j * photos.headings), abs=4e-3)
    assert (on_page["length"], data["aspect"]) == (pytest.approx(100, abs=0.4), 1.5)


def test_the_page_shows_what_is_missed_and_can_hide_the_footprints(opened):
    tab = opened(field_less_a_row())
    assert is_yellow(colour_on(tab, IN_THE_GAP))
    assert "missed" in tab.page.inner_text("#key")
    assert "Covered: 83.3% of 22 ha." in tab.page.inner_text("#notes")
    assert {text for text in tab.painted() if "Meadow" in text} == {"Meadow"}
    assert colour_on(tab, IN_A_SWATH)[0] < colour_on(tab, BARE)[0] - 15
    tab.page.uncheck("#footprints")
    assert (colour_on(tab, IN_A_SWATH) == colour_on(tab, BARE)).all()
    assert is_yellow(colour_on(tab, IN_THE_GAP))
    tab.page.evaluate("camera.zoom(6); camera.moveTo(targets[1].x, targets[1].y)")
    assert "Meadow 2/6" in tab.painted()


def test_a_chosen_flight_shows_only_its_footprints(opened):
    result = flown_in_groups(field_problem(areas=None), [(0, 1), (4, 5)])
    names = [f"{HOSTILE[0]} {number}/6" for number in range(1, 7)]
    problem = replace(result.problem, names=names, areas=[area_at(box(), range(len(ROWS)))])
    tab = opened(replace(result, problem=problem), PHONE)

    def is_shaded(place):
        return bool(colour_on(tab, place).sum() < colour_on(tab, BARE).sum())

    assert not tab.spills_sideways()
    assert HOSTILE[0] in tab.painted()
    assert tab.page.locator("b").count() == 0
    assert [is_shaded((900, y)) for y in (278, 682)] == [True, True]
    tab.page.locator("#vehicles button").nth(1).click()
    tab.page.locator("#map").scroll_into_view_if_needed()
    assert [is_shaded((900, y)) for y in (278, 682)] == [False, True]
