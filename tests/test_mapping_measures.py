"""The measures of `benchmarks.mapping`, on shapes whose answers are known."""

import math

import numpy as np
import pytest
import shapely

import dtop
from benchmarks.mapping import coverage
from benchmarks.mapping.baseline import in_order
from benchmarks.mapping.corridors import corridor
from benchmarks.mapping.farms import farm
from benchmarks.mapping.missions import Mission
from tests.commands import run

ASKED = {"altitude": 100, "line_spacing": 50, "photo_spacing": 20}
SQUARE = np.array([0, 400, 400 + 100j, 100j])


def mission(points, triggers, heights=100):
    heights = np.broadcast_to(heights, len(points))
    return Mission(len(points), np.array(points, complex), heights, np.array(triggers), ())


def xy(points):
    return np.column_stack([points.real, points.imag])


@pytest.mark.parametrize(
    ("triggers", "heights", "share"),
    [
        ([20, 0, 20], 100, 0.75),  # The second pass ends half way, and nothing past it counts.
        ([15, 0, 0], 100, 0.5),
        ([21, 0, 20], 100, 0.25),
        ([20, 0, 20], [100, 100, 100, 125], 0.5),
    ],
)
def test_only_legs_at_the_asked_height_and_spacing_cover_ground(triggers, heights, share):
    (points,) = coverage.field_samples([(SQUARE,)])
    flown = mission([25j, 400 + 25j, 400 + 75j, 200 + 75j], triggers, heights)
    assert coverage.mapped_by(flown, points, **ASKED).mean() == pytest.approx(share, abs=0.002)


@pytest.mark.parametrize("number", [2, 3])
def test_a_corridors_samples_fill_its_buffer(number):
    site = corridor(number)
    line = shapely.LineString(xy(site.centre_line))
    ground = line.buffer(site.width / 2, cap_style="flat", quad_segs=64)
    points = coverage.corridor_samples(site.centre_line, site.width)
    assert shapely.contains_xy(ground.buffer(0.05), xy(points)).all()
    cell = line.length * site.width / coverage.SAMPLES
    assert len(points) * cell == pytest.approx(ground.area, rel=0.002)


def test_a_hole_has_no_samples():
    hole = np.array([100 + 20j, 100 + 70j, 300 + 70j, 300 + 20j])
    (points,) = coverage.field_samples([(SQUARE, hole)])
    assert len(points) / coverage.SAMPLES == pytest.approx(0.75, abs=0.002)


def test_a_loop_at_a_corner_breaks_no_stretch_but_a_skipped_span_does():
    assert coverage.stretches(mission([0, 500, 600 - 90j, 500, 500 + 400j], [20, 0, 0, 20])) == 1
    assert coverage.stretches(mission([0, 500, 800, 1200], [20, 0, 20])) == 2


def test_the_farms_are_as_described():
    for site in map(farm, range(4)):
        outlines = [shapely.Polygon(xy(rings[0])) for rings in site.fields]
        assert 2 <= len(outlines) <= 6
        assert 1 <= len(site.masts) <= 3
        assert all(5e4 <= outline.area <= 60e4 for outline in outlines)
    assert farm(0).day == farm(0).day != farm(0, seed=1).day


def test_the_baseline_flies_the_same_strips_neighbour_after_neighbour(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    site = farm(2)
    assert (
        run(" ".join(site.write(tmp_path)) + " --gap 0.9 --threads 1 -q -o p.json").exit_code == 0
    )
    result = dtop.load("p.json")
    dtop.verify(baseline := in_order(result))
    flown = [target for route in baseline.routes for target in route.targets]
    assert sorted(flown) == sorted(t for route in result.routes for t in route.targets)
    for area in result.problem.areas:
        lines = [result.problem.targets[target] for target in flown if target in area.lines]
        firsts = site.plane.points(*np.transpose([line.a for line in lines]))
        lasts = site.plane.points(*np.transpose([line.b for line in lines]))
        spans = lasts - firsts
        ahead = spans[abs(spans).argmax()] / abs(spans).max()
        across = (firsts / ahead).imag[abs((spans / ahead).imag) < 0.5]  # Patches lie otherwise.
        steps = np.diff(across) * math.copysign(1, across[-1] - across[0])
        assert -1 < steps.min() <= steps.max() < 1.01 * area.line_spacing
