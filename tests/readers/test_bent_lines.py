"""A map's lines as bent passes, and as corridors."""

import math
from itertools import pairwise

import numpy as np
import pytest
import shapely
from hypothesis import given

import dtop
from dtop.aircraft.track import Track
from dtop.problem import scene_of
from tests.generators import generators
from tests.readers.samples import collection, feature
from tests.readers.site import lat_lon, lon_lat, read

AIRCRAFT = {"budget": 40_000, "turn_radius": 57, "speed": 18}


def rows(line):
    return np.column_stack([np.real(line), np.imag(line)])


def laid_out(folder, line, **keywords):
    content = collection(feature("LineString", lon_lat(rows(line)), name="River"))
    return read(folder, content, **AIRCRAFT | {"lines": True} | keywords)


def meander(length, radius, step=20, swing=1.0):
    """Return a line whose tightest bends have this radius."""
    headings = swing * np.sin(np.arange(0, length, step) / radius / swing)
    return 300j + (step * np.exp(1j * headings)).cumsum()


def tracks(problem, direction=0):
    """Return the ground track along each target, without its lead-in."""
    scene = scene_of(problem)
    aircraft = scene.aircraft(0)
    passes = scene.shapes.passes(aircraft)
    chains = map(passes.chain, range(direction, len(passes.owner), 2))
    return [Track(aircraft.flyer, c.poses[c.entry :]).sample(2)[:, :2] for c in chains]


def runs(problem):
    """Return the tracks, with those that follow straight on joined."""
    joined = []
    for track, line in zip(tracks(problem), scene_of(problem).shapes.centrelines, strict=True):
        is_joined = line is not None and line.behind is not None
        joined.append(np.vstack([joined.pop(), track]) if is_joined else track)
    return joined


def random_line(rng):
    count, kind = rng.integers(3, 20), rng.integers(4)
    if kind == 0:
        return (
            rng.uniform(10, 400, count) * np.exp(1j * rng.normal(0, 0.7, count).cumsum())
        ).cumsum()
    if kind == 1:
        ring = 500 + rng.choice([3, 40, 600]) * np.exp(1j * np.linspace(0, math.tau, 4 * count))
        return np.append(ring[:-1], ring[0])
    line = meander(rng.uniform(300, 1200), rng.choice([25, 70, 300]), rng.choice([4, 30]), 1.5)
    return line + (kind == 3) * rng.normal(0, 1, (len(line), 2)) @ (1, 1j)


@given(generators)
def test_every_track_keeps_within_the_tolerance(tmp_path_factory, rng):
    line, tolerance = random_line(rng), rng.choice([0, 3, 10, 30])
    keywords = {"wind": rng.uniform(-5, 5, 2) * rng.integers(2), "line_tolerance": tolerance}
    problem, _ = laid_out(tmp_path_factory.mktemp("line"), line, **keywords)
    drawn = shapely.LineString(rows(line))
    for direction in (0, 1):
        flown = shapely.MultiLineString(tracks(problem, direction))
        for first, second in ((drawn, flown), (flown, drawn.segmentize(2))):
            points = shapely.points(shapely.get_coordinates(second))
            assert shapely.distance(first, points).max() <= tolerance + 0.02
    assert problem.scores.sum() == pytest.approx(1)


@pytest.mark.parametrize(("degrees", "wind", "count"), [(60, 0, 1), (66, 0, 2), (60, 6, 2)])
def test_a_line_is_broken_only_where_it_must_be(tmp_path, degrees, wind, count):
    # In a calm, a radius of 57 m cuts these corners by 8.8 and 11 m.
    line = [500, 1000, 1000 + 500 * np.exp(1j * math.radians(degrees))]
    assert len(runs(laid_out(tmp_path, line, wind=(wind, 0))[0])) == count


def test_a_bend_that_is_a_little_too_tight_is_widened(tmp_path):
    bend = 1000 + 45j + 45 * np.exp(1j * np.linspace(-math.pi / 2, 0, 12))
    assert len(runs(laid_out(tmp_path, [500, *bend, 1045 + 600j])[0])) == 1


def test_a_line_that_is_mostly_loops_gets_a_warning(tmp_path):
    line = meander(2000, 25, step=8, swing=1.3)
    assert "bends too tightly for the aircraft" in laid_out(tmp_path, line)[1]
    assert laid_out(tmp_path, line, line_tolerance=80)[1] == ""


def test_noise_is_not_followed(tmp_path):
    line = meander(3000, 600, step=5)
    noisy = line + np.random.default_rng(0).normal(0, 1.5, (len(line), 2)) @ (1, 1j)
    problem, _ = laid_out(tmp_path, noisy)
    assert len(runs(problem)) == 1
    assert sum(len(target.via) for target in problem.targets) < 30


def test_a_long_line_is_in_pieces_that_follow_straight_on(tmp_path):
    flight = dtop.FlightProfile(80)
    problem, _ = laid_out(tmp_path, meander(6000, 200), budget=14_000, flight=flight, wind=(3, 2))
    assert len(problem.targets) > 10
    assert all(first.b == second.a for first, second in pairwise(problem.targets))
    (route,) = dtop.cover(problem, threads=1).routes
    assert sorted(route.targets) in (list(route.targets), list(route.targets)[::-1])
    part = dtop.solve(laid_out(tmp_path, meander(6000, 200), budget=7000)[0], threads=1)
    assert (part.status, 0.45 < part.score < 0.8) == ("optimal", True)


@pytest.mark.parametrize("corridor", [0, 100])
def test_segments_that_continue_each_other_are_one_line(tmp_path, corridor):
    line, keywords = meander(4000, 300), {"corridor": corridor, "line_spacing": 40}
    segments = line[130:][::-1], line[:61], line[60:131]
    features = [
        feature("LineString", lon_lat(rows(segment)), name=name, score=score)
        for segment, name, score in zip(segments, "CAB", (100, 1, 10), strict=True)
    ]
    problem, _ = read(tmp_path, collection(*features), **AIRCRAFT | keywords)
    whole, _ = laid_out(tmp_path, line, **keywords)
    assert len(runs(problem)) == len(runs(whole)) == (3 if corridor else 1)
    assert problem.scores.sum() == pytest.approx(111)
    by_easting = problem.scores[np.argsort(scene_of(problem).points[:, 0])]
    assert by_easting[0] < by_easting[-1] / 10
    assert problem.names[0].startswith("C + A + B 1/")


def test_a_single_span_is_cut_only_if_no_flight_can_take_it(tmp_path):
    assert len(laid_out(tmp_path, [0, 9000])[0].targets) == 1
    assert len(laid_out(tmp_path, [-15_000, 15_000])[0].targets) == 24


def test_pieces_are_short_enough_for_a_small_mission(tmp_path):
    flight = dtop.FlightProfile(80, landing_heading=0, max_items=24)
    problem, _ = laid_out(tmp_path, meander(3000, 150), flight=flight, budget=90_000)
    assert dtop.cover(problem, threads=1).score == pytest.approx(1)


def test_a_zone_costs_only_the_part_of_a_line_near_it(tmp_path):
    line = meander(4000, 300)
    zone = shapely.Point(rows(line)[100]).buffer(40)
    problem, said = laid_out(tmp_path, line, keep_out=[lat_lon(zone)], clearance=10)
    result = dtop.cover(problem, threads=1)
    assert (result.unreachable, len(runs(problem))) == ((), 2)
    assert 3700 < sum(shapely.LineString(track).length for track in tracks(problem)) < 3900
    assert "of this line is not flown, where it meets a zone" in said


@pytest.mark.parametrize(("width", "count"), [(0, 1), (30, 1), (80, 2), (80.5, 3), (200, 5)])
def test_a_corridor_has_a_pass_for_each_spacing(tmp_path, width, count):
    line = meander(2500, 250)
    problem, _ = laid_out(tmp_path, line, lines=False, corridor=width, line_spacing=40)
    passes = runs(problem)
    assert len(passes) == count
    if width:
        ground = shapely.LineString(rows(line)).buffer(width / 2, cap_style="flat")
        swaths = shapely.buffer(list(map(shapely.LineString, passes)), 20, cap_style="flat")
        assert ground.difference(shapely.union_all(swaths)).area < 0.002 * ground.area
        (area,) = problem.areas
        assert (area.lines, area.line_spacing) == (tuple(range(len(problem.targets))), 40)


@pytest.mark.parametrize("wind", [(0, 0), (2, 4)])
def test_a_corridor_swerves_round_a_mast(tmp_path, wind):
    line = meander(3000, 500)
    zone = shapely.Point(rows(line)[75]).buffer(35)
    keywords = {"keep_out": [lat_lon(zone)], "clearance": 15, "flight": dtop.FlightProfile(90)}
    problem, said = laid_out(tmp_path, line, corridor=76, line_spacing=40, wind=wind, **keywords)
    result = dtop.cover(problem, threads=1)
    dtop.verify(result)
    assert (result.unreachable, len(runs(problem)), said) == ((), 2, "")
    ground = shapely.LineString(rows(line)).buffer(38, cap_style="flat") - zone.buffer(90)
    swaths = shapely.buffer(list(map(shapely.LineString, runs(problem))), 20, cap_style="flat")
    assert ground.difference(shapely.union_all(swaths)).area < 0.004 * ground.area


@pytest.mark.parametrize(("radius", "wind"), [(60, (0, 0)), (70, (0, 6)), (80, (0, 6))])
def test_a_tight_corridor_is_fitted_closer_unless_a_tolerance_is_given(tmp_path, radius, wind):
    line = meander(2500, radius, swing=1.2)
    ground = shapely.LineString(rows(line)).buffer(40, cap_style="flat")

    def share_missed(**keywords):
        problem, _ = laid_out(tmp_path, line, corridor=80, line_spacing=40, wind=wind, **keywords)
        swaths = shapely.buffer(list(map(shapely.LineString, runs(problem))), 20, cap_style="flat")
        return ground.difference(shapely.union_all(swaths)).area / ground.area

    assert share_missed() < 0.01 < share_missed(line_tolerance=10)


def test_a_zigzag_corridor_is_flown_in_order(tmp_path):
    zigzag = 300 + np.append(0, np.tile([300 + 300j, 300 - 300j], 3)).cumsum()
    problem, _ = laid_out(tmp_path, zigzag, corridor=40, line_spacing=40)
    (route,) = dtop.cover(problem, threads=1).routes
    assert route.targets in (tuple(range(6)), tuple(range(6))[::-1])


RING = 1000 + 500 * np.exp(1j * np.linspace(0, math.tau, 40)[[*range(39), 0]])
HAIRPIN = 1000 + 30j + 30 * np.exp(1j * np.linspace(-math.pi / 2, math.pi / 2, 9))


@pytest.mark.parametrize(
    ("line", "missed"),
    [
        ([300, 1300, 1300 + 800j, 700 + 1100j], 0.001),
        ([300, 1300, 1300 + 1000j, 300 + 1000j, 300], 0.001),
        (RING, 0.001),
        # Where it doubles back its tip is round, and the passes end square.
        ([200, *HAIRPIN, 200 + 60j], 0.005),
        ([200, 1200, 200 + 150j], 0.005),
    ],
    ids=["corners", "square", "ring", "hairpin", "spike"],
)
def test_a_corridor_is_mapped_round_sharp_bends_and_rings(tmp_path, line, missed):
    problem, _ = laid_out(tmp_path, line, corridor=120, line_spacing=40)
    ground = shapely.LineString(rows(line)).buffer(60, cap_style="flat")
    swaths = shapely.buffer(list(map(shapely.LineString, runs(problem))), 20.01, cap_style="flat")
    assert ground.difference(shapely.union_all(swaths)).area < missed * ground.area


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"corridor": 60}, "corridor needs --line-spacing"),
        ({"corridor": -1}, "corridor"),
        ({"line_tolerance": "wide"}, "line_tolerance"),
        ({"corridor": 1e6, "line_spacing": 0.01}, "more than the limit"),
    ],
)
def test_bad_settings_are_refused(tmp_path, keywords, message):
    with pytest.raises(dtop.InputError, match=message):
        laid_out(tmp_path, [0, 500, 900 + 50j], **keywords)
