"""Rows that are cut at zones and at the edges of keep-in areas."""

import re

import numpy as np
import pytest
import shapely

import dtop
from dtop.problem import scene_of
from dtop.readers.surveys import areas
from tests.readers.site import lat_lon, lengths
from tests.readers.surveyed import missed, polygon, survey

FIELD = shapely.box(300, 300, 1500, 700)
MAST = shapely.Point(900, 500).buffer(50, quad_segs=4)
U_SHAPE = shapely.box(-200, -200, 1400, 1200) - shapely.box(300, 300, 900, 1300)
AIRCRAFT = {"speed": 18, "turn_radius": 57, "budget": 90_000}
FLIGHT = dtop.FlightProfile(altitude=40)


def surveyed(folder, ground, keep_out=(), keep_in=(), **keywords):
    zones = {"keep_out": [*map(lat_lon, keep_out)], "keep_in": [*map(lat_lon, keep_in)]}
    return survey(folder, polygon(ground), **AIRCRAFT | zones | keywords)


def assert_all_is_flown(problem):
    result = dtop.cover(problem, threads=1, gap=1)
    assert sum(len(route.targets) for route in result.routes) == len(problem.targets)


@pytest.mark.parametrize(
    "keywords",
    [
        {},
        {"flight": FLIGHT},
        {"flight": FLIGHT, "wind": (7, 2)},
        {"flight": FLIGHT, "line_spacing": 25},
    ],
    ids=["no lead-in", "calm", "wind", "close rows"],
)
def test_the_ground_round_a_mast_is_covered(tmp_path, keywords):
    problem, said = surveyed(tmp_path, FIELD, [MAST], clearance=20, **keywords)
    assert missed(problem, FIELD - MAST.buffer(90)).area < 1e-3 * FIELD.area
    hectares = float(re.search(r"lines are cut at the zones.* leaves ([\d.]+) ha", said)[1])
    assert hectares == pytest.approx(missed(problem, FIELD).area / 1e4, abs=0.02)
    assert_all_is_flown(problem)


def test_rows_flown_towards_a_mast_spare_any_extra_line(tmp_path):
    problem, _ = surveyed(tmp_path, FIELD, [MAST], clearance=20, flight=FLIGHT)
    assert len(problem.targets) == 6 + 2 * 4


def test_a_zone_that_hinders_no_row_changes_nothing(tmp_path):
    beside = shapely.Point(900, 760).buffer(50)
    problem, said = surveyed(tmp_path, FIELD, [beside], flight=FLIGHT)
    assert (problem.targets, said) == (surveyed(tmp_path, FIELD, flight=FLIGHT)[0].targets, "")


@pytest.mark.parametrize("wind", [None, (-3, 5)])
def test_a_field_is_surveyed_inside_its_own_boundary(tmp_path, wind):
    problem, _ = surveyed(tmp_path, U_SHAPE, keep_in=[U_SHAPE], line_spacing=100, wind=wind)
    assert missed(problem, U_SHAPE.buffer(-90)).area < 1e-3 * U_SHAPE.area
    assert_all_is_flown(problem)


def test_lines_along_a_fence_map_what_the_lead_ins_cost(tmp_path):
    fence = shapely.box(-900, -900, 1500, 1500)
    problem, said = surveyed(tmp_path, FIELD, keep_in=[fence], flight=FLIGHT, clearance=10)
    assert "added beside them" in said
    assert missed(problem, FIELD & fence.buffer(-90)).area < 1e-3 * FIELD.area
    assert_all_is_flown(problem)


def test_both_sets_of_a_cross_grid_are_cut(tmp_path):
    problem, _ = surveyed(tmp_path, FIELD, [MAST], cross_grid=True, line_spacing=80)
    assert not scene_of(problem).in_zones.any()
    assert sum(lengths(problem)) > 0.9 * 2 * FIELD.area / 80
    assert_all_is_flown(problem)


def test_a_plot_inside_a_zone_is_still_reported(tmp_path):
    closed, open_plot = shapely.box(300, 300, 400, 380), shapely.box(400, 300, 1500, 380)
    plots = polygon(closed, name="Closed", required=True), polygon(open_plot, name="Open")
    problem, _ = survey(tmp_path, *plots, keep_out=[lat_lon(closed.buffer(5))], **AIRCRAFT)
    in_zones = np.flatnonzero(scene_of(problem).in_zones).tolist()
    assert list(problem.required) == in_zones == [0, 1]
    assert problem.scores.sum() == pytest.approx(2)


def test_too_many_lines_near_zones_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(areas, "MAX_AMONG_ZONES", 9)
    with pytest.raises(dtop.InputError, match="10 lines come near the zones, and the limit is 9"):
        surveyed(tmp_path, FIELD, [MAST])
