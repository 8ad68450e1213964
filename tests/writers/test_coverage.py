"""The ground that a plan covers and misses, and how the summary tells of its surveys."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
import shapely

import dtop
from dtop.problem import scene_of
from dtop.writers.mapping.coverage import Cause, coverage_of
from dtop.writers.mapping.surveys import surveys_of, visit_words
from dtop.writers.summary import remarks
from tests.missions import PLANE
from tests.writers.mapped import area_at, box, covered, field, field_less_a_row, field_problem

PLAIN = {"start": (0, -10), "budget": 10_000, "turn_radius": 0}
ACROSS = [dtop.Line((0, y), (40, y)) for y in (5, 15, 25)]
UP = [dtop.Line((x, 0), (x, 30)) for x in (5, 15, 25, 35)]
PLOT = box(0, 0, 40, 30)


def flying(lines, areas, skipped=(), **keywords):
    """Return a plan in the plane that flies all lines but the skipped ones."""
    scores = [int(line not in skipped) for line in range(len(lines))]
    result = dtop.solve(dtop.Problem(lines, scores, areas=areas, **PLAIN | keywords), threads=1)
    assert result.score == sum(scores)
    return result


def coverage_note(result):
    (note,) = (note for note in remarks(result) if note.startswith("Covered"))
    return note


def test_a_row_that_is_not_flown_is_missed_to_its_edges():
    (coverage,) = coverage_of(field_less_a_row())
    assert (coverage.missed ^ shapely.Polygon(box(south=420, north=480))).area < 1
    assert coverage_note(field_less_a_row()) == (
        "Covered: 83.3% of 22 ha. Missed: 3.66 ha along lines that are not flown."
    )


@pytest.mark.parametrize("seed", range(5))
def test_missed_ground_is_what_lies_abeam_of_no_flown_line(seed):
    rng = np.random.default_rng(seed)
    ends = rng.uniform(0, 100, (4, 1, 2)) + np.array([[0, 0], [60, 10]]) * rng.random((4, 1, 1))
    outline, hole = [(0, 0), (120, 10), (60, 50), (110, 110), (0, 90)], box(20, 20, 40, 50)
    area = dtop.Area(outline, (0, 1, 2, 3), 25, holes=(hole,))
    (coverage,) = coverage_of(flying([dtop.Line(*pair) for pair in ends], [area], skipped=[3]))
    probes = rng.uniform(0, 120, (3000, 2))
    first, last = (ends[:3] @ (1, 1j)).T
    local = ((probes @ (1, 1j))[:, None] - first) * abs(last - first) / (last - first)
    is_abeam = (local.real > 0) & (local.real < abs(last - first)) & (abs(local.imag) < 12.5)
    is_missed = shapely.contains_xy(shapely.Polygon(outline, [hole]), probes) & ~is_abeam.any(1)
    assert (shapely.contains_xy(coverage.missed, probes) != is_missed).sum() <= 3
    assert sum(coverage.causes.values()) == pytest.approx(coverage.missed.area, rel=1e-3)


def test_rounding_leaves_no_slivers_but_the_least_loss_is_not_rounded_away():
    assert coverage_of(field())[0].missed.is_empty
    a_hair_wider = dtop.Area(box(0, -0.25, 40, 30.25), (0, 1, 2), 10)
    assert coverage_note(flying(ACROSS, [a_hair_wider])) == "Covered: 100% of 1220."
    lines = [dtop.Line((0, 5), (4000, 5)), dtop.Line((0, 15), (3999, 15))]
    result = flying(lines, [dtop.Area(box(0, 0, 4000, 20), (0, 1), 10)])
    assert coverage_note(result).startswith("Covered: 99.9% of 80000. Missed: 9.9")


@pytest.mark.parametrize(
    "areas",
    [
        [dtop.Area(PLOT, tuple(range(7)), 10)],
        [dtop.Area(PLOT, (0, 1, 2), 10), dtop.Area(PLOT, (3, 4, 5, 6), 10)],
    ],
    ids=["one area", "one for each grid"],
)
def test_a_cross_grid_covers_only_what_both_directions_do(areas):
    assert coverage_note(flying(ACROSS + UP, areas)) == "Covered: 100% of 1200."
    (coverage,) = coverage_of(result := flying(ACROSS + UP, areas, skipped=[0, 3]))
    assert coverage.missed.bounds == pytest.approx((0, 0, 10, 10), abs=0.01)
    assert coverage.half_covered.area == pytest.approx(500, abs=0.1)
    assert coverage_note(result).startswith(
        "Covered: 50.0% of 1200. In only one direction of the cross grid: 500. Missed: 100 along"
    )


def test_a_corridor_round_a_corner_is_no_cross_grid():
    lines = [dtop.Line((0, 5), (50, 5)), dtop.Line((45, 0), (45, 60))]
    outline = [(0, 0), (50, 0), (50, 60), (40, 60), (40, 10), (0, 10)]
    assert coverage_note(flying(lines, [dtop.Area(outline, (0, 1), 10)])) == (
        "Covered: 100% of 1000."
    )


def test_a_bent_line_covers_the_ground_along_its_corners():
    corners = [(0, 0), (60, 0), (100, 30), (160, 30)]
    line = dtop.Line(corners[0], corners[-1], via=corners[1:-1])
    (coverage,) = coverage_of(flying([line], [dtop.Area(box(0, -20, 160, 50), (0,), 10)]))
    assert coverage.ground.area - coverage.missed.area == pytest.approx(170 * 10, rel=2e-3)
    assert not coverage.missed.intersects(shapely.LineString(corners))


def test_a_short_jog_in_a_corridor_is_no_cross_grid():
    corners = [(0, 0), (100, 0), (100, 4), (200, 4)]
    lines = [dtop.Line(*ends) for ends in pairwise(corners)]
    (coverage,) = coverage_of(flying(lines, [dtop.Area(box(0, -1, 200, 5), (0, 1, 2), 10)]))
    assert (coverage.missed.area, coverage.half_covered.area) == (0, 0)


def test_a_line_that_patches_a_field_across_its_rows_makes_no_cross_grid():
    (coverage,) = coverage_of(flying([*ACROSS, UP[1]], [dtop.Area(PLOT, (0, 1, 2, 3), 10)]))
    assert (coverage.missed.area, coverage.half_covered.area) == (0, 0)


def test_the_summary_says_why_ground_is_missed():
    mast = PLANE.to_latlon(box(890, 325, 900, 335))
    areas = [area_at(box(north=700), range(6)), area_at(box(9000, 0, 9100, 100), [])]
    result = covered(field_problem(keep_out=[mast], areas=areas))
    assert coverage_note(result) == (
        "Covered: 72.0% of 25.4 ha in 2 areas. Missed: 3.66 ha at zones, 3.44 ha abeam of no line."
    )
    far = [*ACROSS[:2], dtop.Line((0, 25), (9000, 25))]
    (coverage,) = coverage_of(flying(far, [dtop.Area(PLOT, (0, 1, 2), 10)], skipped=[2]))
    assert coverage.causes == {Cause.RANGE: pytest.approx(400, abs=0.1)}


def test_the_gap_that_a_zone_cuts_in_a_row_is_put_down_to_it():
    lines = [dtop.Line((0, 5), (10, 5)), dtop.Line((30, 5), (40, 5))]
    result = flying(lines, [dtop.Area(box(0, 0, 40, 10), (0, 1), 10)], keep_out=[box(19, 4, 21, 6)])
    assert coverage_note(result) == "Covered: 50.0% of 400. Missed: 200 at zones."


@pytest.mark.parametrize(
    ("outline", "notes"),
    [
        ([(0, 0), (40, 30), (40, 0), (0, 30)], ["Covered: 100% of 600."]),
        ([(0, 0), (20, 0), (40, 0)], []),
    ],
    ids=["crossing itself", "flat"],
)
def test_an_outline_need_not_be_a_valid_polygon(outline, notes):
    said = remarks(flying(ACROSS, [dtop.Area(outline, (0, 1, 2), 10)]))
    assert [note for note in said if note.startswith("Covered")] == notes


def test_a_saved_plan_has_the_same_summary(tmp_path):
    field_less_a_row().save(tmp_path / "plan.json")
    assert str(dtop.load(tmp_path / "plan.json")) == str(field_less_a_row())


def test_the_table_of_routes_names_a_field_once():
    assert "  Meadow (6 lines)\n" in str(field())
    assert "  Meadow (5 of 6 lines)\n" in str(field_less_a_row())
    unnamed = replace(field(), problem=replace(field().problem, names=None))
    assert "  area 1 (6 lines)\n" in str(unnamed)


@pytest.mark.parametrize(
    ("is_named", "targets", "words"),
    [
        (True, [6, 4, 3, 2], ["Weir", "Aire (parts 5 to 3 of 6)"]),
        (True, [0, 6, 2], ["Aire (2 of 6 parts)", "Weir"]),
        (True, [5], ["Aire (part 6 of 6)"]),
        (False, [1, 2, 3, 6], ["1 to 3", "6"]),
        (False, [1, 3], ["2 of 6 lines from 0 to 5"]),
    ],
)
def test_a_long_line_is_told_by_the_stretch_that_is_flown(is_named, targets, words):
    pieces = [dtop.Line((x, x % 2), (x + 1, 1 - x % 2)) for x in range(6)]
    names = [*(f"Aire {part}/6" for part in range(1, 7)), "Weir"] if is_named else None
    problem = dtop.Problem([*pieces, (9, 9)], names=names, **PLAIN)
    assert [text for text, _ in visit_words(problem, surveys_of(problem), targets)] == words


def test_among_many_lines_that_are_left_out_the_causes_go_by_length():
    lines = [dtop.Line((0, y + 0.5), (40, y + 0.5)) for y in range(400)]
    area = dtop.Area(box(0, 0, 40, 400), tuple(range(400)), 1)
    result = flying(lines, [area], skipped=range(1, 400), budget=120)
    in_range = int(scene_of(result.problem).in_range.sum())
    assert 10 < in_range < 50
    assert coverage_of(result)[0].causes == {
        Cause.NOT_FLOWN: pytest.approx(40 * (in_range - 1)),
        Cause.RANGE: pytest.approx(40 * (400 - in_range)),
    }
