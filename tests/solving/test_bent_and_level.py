"""Bent lines and level passes: their optima, their geometry and their checks."""

import math
import pickle
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
import shapely
from hypothesis import given

import dtop
from dtop.base._limits import Limits
from dtop.graphs.fleet_graphs import FleetGraphs
from dtop.graphs.poses import Poses
from dtop.graphs.stops import Stops
from dtop.plan.sortie import planned_sortie
from dtop.problem import scene_of
from tests import pass_oracle
from tests.generators import generators
from tests.hills import hill, raster_of
from tests.missions import HOME, PLANE, disc, placed, profile
from tests.oracles import least_partition


def line(vertices, **keywords):
    """Return a line whose vertices are complex metres from HOME."""
    a, *via, b = PLANE.to_latlon(np.column_stack([np.real(vertices), np.imag(vertices)]))
    return dtop.Line(a, b, via=via, **keywords)


def problem_of(targets, **keywords):
    return replace(
        placed([(1, 1)], **{"flight": profile()} | keywords), targets=targets, scores=None
    )


def winding(rng, spans):
    """Return vertices whose corners a radius of 70 m rounds within 30 m, even in the wind."""
    steps = rng.uniform(150, 260, spans) * np.exp(1j * rng.uniform(-0.8, 0.8, spans).cumsum())
    return np.append(0, steps.cumsum()) * np.exp(1j * rng.uniform(0, 7)) + place(rng)


def place(rng):
    return complex(*rng.uniform(-900, 900, 2))


def in_three(vertices):
    """Return a line of five spans as pieces that follow straight on, cut soon after a corner."""
    first, second = (vertices[i] + 0.42 * (vertices[i + 1] - vertices[i]) for i in (1, 3))
    pieces = [*vertices[:2], first], [first, *vertices[2:4], second], [second, *vertices[4:]]
    return [line(piece, tolerance=30) for piece in pieces]


def random_problem(rng):
    targets = in_three(winding(rng, 5)) if rng.random() < 0.6 else []
    targets += [
        line(winding(rng, rng.integers(1, 4)), tolerance=30) for _ in range(rng.integers(2))
    ]
    while len(targets) < 5:
        targets.append(PLANE.to_latlon(rng.uniform(-700, 700, 2)))
    flight = profile(wings_level=rng.choice([None, 1, 3, 6]))
    fleet = [dtop.Vehicle(), dtop.Vehicle(speed=24, turn_radius=45)][: rng.integers(1, 3)]
    wind = rng.uniform(-4, 4, 2) if rng.random() < 0.5 else None
    problem = problem_of(targets, flight=flight, budget=rng.uniform(3500, 7500), wind=wind)
    return replace(problem, vehicles=fleet, scores=rng.integers(1, 10, 5))


def tables_of(problem):
    return [pass_oracle.route_lengths(problem, 4, v) for v in range(len(problem.vehicles))]


def assert_are_shortest(result, tables):
    for route in result.routes:
        length = planned_sortie(result.problem, route).track.length
        assert length >= tables[route.vehicle][sum(1 << t for t in route.targets)] - 1e-4


@given(generators)
def test_the_most_score_is_that_of_brute_force(rng):
    problem = random_problem(rng)
    tables, plans = tables_of(problem), {0}
    for table in tables:
        plans |= {done | mask for done in plans for mask in table if not done & mask}
    best = max(sum(s for t, s in enumerate(problem.scores) if mask >> t & 1) for mask in plans)
    result = dtop.solve(problem, headings=4, threads=1, method=rng.choice(["auto", "paper"]))
    dtop.verify(result)
    assert (result.status, result.score) == ("optimal", best)
    assert_are_shortest(result, tables)


@given(generators)
def test_the_fewest_flights_are_those_of_brute_force(rng):
    problem = random_problem(rng)
    tables = tables_of(problem)
    result = dtop.cover(problem, headings=4, threads=1)
    dtop.verify(result)
    expected = least_partition({mask for table in tables for mask in table}, 5)
    assert (result.status, len(result.routes), result.unreachable) == ("optimal", *expected)
    assert_are_shortest(result, tables)


@given(generators)
def test_a_budget_that_just_fits_all_is_enough_and_a_millimetre_less_is_not(rng):
    problem = replace(random_problem(rng), vehicles=[dtop.Vehicle()], budget=30_000)
    (table,) = tables_of(problem)
    needed = problem.budget - scene_of(problem).aircraft(0).budget + table[0b11111]
    for extra in (1e-3, -1e-3):
        result = dtop.solve(replace(problem, budget=needed + extra), headings=4, threads=1)
        assert result.status == "optimal"
        assert (result.score == problem.scores.sum()) == (extra > 0)


def assert_no_visit_is_a_shortcut(problem):
    stops = Stops(problem)
    poses = [Poses.on_grid(len(stops), [0, math.pi])]
    (graph,) = (each.graph for each in FleetGraphs(stops, poses, Limits(2**30)).by_type)
    for size in range(2, len(stops) + 1):
        for route in permutations(range(len(stops)), size):
            if (length := graph.length(route)) <= graph.budget:
                fewer = (route[:i] + route[i + 1 :] for i in range(size))
                assert max(map(graph.length, fewer)) <= length + 1e-6


@given(generators)
def test_no_piece_is_a_shortcut_to_the_next(rng):
    wind = rng.uniform(-4, 4, 2) if rng.random() < 0.5 else None
    assert_no_visit_is_a_shortcut(problem_of(in_three(winding(rng, 5)), wind=wind, budget=20_000))


def test_no_piece_is_a_shortcut_along_a_narrow_keep_in_area():
    vertices = 900 + np.append(0, (220 * np.exp([0, 0.7j, 1.4j, 0.7j, 0j])).cumsum())
    rows = np.column_stack([vertices.real, vertices.imag])
    ends = shapely.MultiPoint([(0, 0), (500, 0), rows[-1] + (280, 0)]).buffer(420, quad_segs=2)
    ring = shapely.get_coordinates(ends.union(shapely.LineString(rows).buffer(9)).exterior)
    flight = profile(landing_heading=None)
    problem = problem_of(in_three(vertices), keep_in=[ring], end=dtop.ANYWHERE, flight=flight)
    assert_no_visit_is_a_shortcut(problem)
    assert dtop.solve(replace(problem, scores=[1e-3, 1e-3, 1])).routes[0].targets == (0, 1, 2)


BEND = [(4, 2), (9, 2), (13, 5), (18, 5)]
BENT = dtop.Line(BEND[0], BEND[-1], via=BEND[1:-1])
IN_PLANE = {"start": (0, 0), "budget": 60, "turn_radius": 1}


@pytest.mark.parametrize(
    "keywords", [{}, {"turn_radius": 0}, {"wind": (0.1, 0.3), "speed": 1}], ids=str
)
def test_a_bent_line_is_flown_within_its_tolerance(keywords):
    result = dtop.solve(dtop.Problem([BENT], **IN_PLANE | keywords))
    dtop.verify(result)
    track = shapely.LineString(result.routes[0].sample(0.02)[:, :2])
    drawn = shapely.get_coordinates(shapely.LineString(BEND).segmentize(0.05))
    worst = shapely.distance(track, shapely.points(drawn)).max()
    assert worst < 1e-2 if keywords.get("turn_radius") == 0 else 0.02 < worst < 0.2


def test_free_headings_and_discs_go_with_bent_lines():
    u_shape = dtop.Line((2, -3), (2, -9), via=[(8, -3), (8, -9)], tolerance=0.5)
    problem = dtop.Problem([BENT, u_shape, (11, 3.6), (14, -2)], **IN_PLANE | {"budget": 47})
    for radii in (None, [0, 0, 0.3, 1]):
        posed = replace(problem, sensing_radius=radii)
        on_grid, free = (dtop.solve(posed, headings=h, threads=1) for h in (16, "continuous"))
        dtop.verify(free)
        assert on_grid.score <= free.score <= free.bound
    alone = dtop.cover(dtop.Problem([BENT], **IN_PLANE)).routes[0].length
    carried = dtop.cover(dtop.Problem([BENT, (11, 3.6)], sensing_radius=0.3, **IN_PLANE))
    assert (carried.score, carried.routes[0].length) == (2, pytest.approx(alone))


def test_a_disc_at_a_corner_is_not_collected_by_a_track_that_cuts_it():
    corner = dtop.Line((3, 0), (9, 6), via=[(9, 0)], tolerance=0.5)
    result = dtop.cover(dtop.Problem([corner, (9, 0)], sensing_radius=0.1, **IN_PLANE))
    dtop.verify(result)
    assert (result.score, result.unreachable) == (2, ())


def test_a_noisy_line_is_thinned_and_a_sharp_one_refused():
    rng = np.random.default_rng(0)
    noisy = np.arange(0, 900, 3) + 300j + rng.normal(0, 0.7, (300, 2)) @ (1, 1j)
    assert len(scene_of(problem_of([line(noisy)])).shapes.vertices(0)) < 60
    with pytest.raises(dtop.InputError, match=r"targets\[0\] bends too sharply at via\[1\]"):
        problem_of([line([0, 400 + 5j, 800, 800 + 400j])])


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"via": 3}, "via must list points"),
        ({"via": (1, 2)}, r"via\[0\]"),
        ({"via": [(1, math.nan)]}, r"via\[0\]"),
        ({"via": np.ones((200_001, 2))}, "limit of 200,000 corners"),
        ({"tolerance": -1}, "tolerance"),
    ],
)
def test_a_bad_line_is_refused(keywords, message):
    with pytest.raises(dtop.InputError, match=message):
        dtop.Line((0, 0), (5, 5), **keywords)


def test_verify_refuses_a_route_that_leaves_the_pass():
    result = dtop.solve(dtop.Problem([BENT], **IN_PLANE))
    chord = dtop.solve(dtop.Problem([dtop.Line(BENT.a, BENT.b)], **IN_PLANE))
    moved = replace(BENT, via=[BEND[1], (13, 5.01)])
    for plan, target in ((chord, BENT), (result, moved)):
        problem = dtop.Problem([target], **IN_PLANE)
        routes = (replace(plan.routes[0], _problem=problem),)
        with pytest.raises(dtop.InvalidPlan, match="not flown from end to end"):
            dtop.verify(replace(plan, problem=problem, routes=routes))


@pytest.mark.parametrize(("centre", "score"), [((13, 4.9), 0), ((13.03, 4.9), 0), ((11, 5), 1)])
def test_a_zone_closes_a_bent_line_by_its_path_and_not_its_chord(centre, score):
    zone = disc(np.array(centre), 0.08 if score == 0 else 0.9, 8)
    result = dtop.solve(dtop.Problem([BENT], keep_out=[zone], **IN_PLANE))
    assert (result.status, result.score) == ("optimal", score)


POINTS = [(900, 300), (700, -600), (-500, 400)]


@pytest.mark.parametrize("wind", [None, (3, -5)])
def test_the_wings_are_level_before_and_after_each_point(wind):
    result = dtop.solve(placed(POINTS, flight=profile(wings_level=4), wind=wind))
    track = planned_sortie(result.problem, result.routes[0]).track
    distances = np.arange(0, track.length, 0.25)
    poses = track.at(distances)
    for point in POINTS:
        over = distances[np.hypot(*(poses[:, :2] - point).T).argmin()]
        level = poses[(over - 4 * 18 + 0.5 < distances) & (distances < over + 2 * 18 - 0.5)]
        assert np.hypot(*(level[:, :2] - point).T).min() < 0.3
        assert np.ptp(np.unwrap(level[:, 2])) < 1e-6


def test_verify_refuses_a_shorter_straight():
    result = dtop.solve(placed(POINTS, flight=profile(wings_level=2)))
    for seconds, message in ((4, "end of its level pass"), (None, "is collected")):
        problem = replace(result.problem, flight=profile(wings_level=seconds))
        routes = (replace(result.routes[0], _problem=problem),)
        with pytest.raises(dtop.InvalidPlan, match=message):
            dtop.verify(replace(result, problem=problem, routes=routes))
    banked = replace(result.routes[0], detours=tuple(d[1:] for d in result.routes[0].detours))
    with pytest.raises(dtop.InvalidPlan, match="not passed with the wings level"):
        dtop.verify(replace(result, routes=(banked,)))


def test_level_passes_in_a_row_share_one_straight():
    row = [(1000, 0), (1040, 0), (1080, 0)]
    flight = profile(wings_level=4, landing_heading=None)
    result = dtop.solve(placed(row, flight=flight, end=dtop.ANYWHERE))
    dtop.verify(result)
    assert (result.score, result.routes[0].length) == (3, pytest.approx(1080 + 36))


def test_points_at_one_place_share_a_level_pass():
    alone = dtop.solve(placed(POINTS[:1], flight=profile(wings_level=3)))
    twice = dtop.solve(placed(POINTS[:1] * 2, flight=profile(wings_level=3)))
    dtop.verify(twice)
    assert (twice.score, twice.routes[0].length) == (2, pytest.approx(alone.routes[0].length))


def test_a_point_with_a_stay_shares_no_pass_since_the_graph_has_no_such_route():
    shared = dtop.solve(placed(POINTS[:1] * 2, flight=profile(wings_level=3)))
    problem = replace(shared.problem, service_times=[0, 60])
    routes = (replace(shared.routes[0], _problem=problem),)
    with pytest.raises(dtop.InvalidPlan, match="visited during the pass"):
        dtop.verify(replace(shared, problem=problem, routes=routes))


def test_what_cannot_go_with_level_passes_is_refused(tmp_path):
    problem = placed(POINTS, flight=profile(wings_level=3))
    with pytest.raises(dtop.InputError, match="cannot go with"):
        replace(problem, sensing_radius=20)
    with pytest.raises(dtop.InputError, match="use a grid"):
        dtop.solve(problem, headings="continuous")
    plain = dtop.solve(placed(POINTS, flight=profile()))
    with pytest.raises(dtop.InputError, match="give it to solve"):
        plain.export(tmp_path / "a.plan", wings_level=3)


@pytest.mark.filterwarnings("ignore::dtop.Notice")
def test_all_goes_with_hills_and_zones_and_is_saved(tmp_path):
    targets = [*in_three(winding(np.random.default_rng(3), 5)), *PLANE.to_latlon(POINTS)]
    terrain = raster_of(tmp_path, hill(700, -600, 260, 300), cell=40)
    flight, zone = profile(wings_level=3), disc(np.array((1000, -150)), 90, 8)
    problem = problem_of(targets, flight=flight, keep_out=[zone], wind=(2, 3), budget=20_000)
    areas = [dtop.Area([HOME, *PLANE.to_latlon(POINTS[:2])], (0, 1, 2), 40)]
    result = dtop.cover(replace(problem, terrain=terrain, areas=areas), threads=1)
    assert (result.score, any(route.heights for route in result.routes)) == (6, True)
    result.save(tmp_path / "plan.json")
    for copy in (dtop.load(tmp_path / "plan.json"), pickle.loads(pickle.dumps(result))):
        dtop.verify(copy)
        assert (copy.problem, copy.routes) == (result.problem, result.routes)
    assert "The proof is for these passes" in str(result)
