"""Budgets that cover the climb, the loiters and the approach."""

import csv
import math
import pickle
from contextlib import suppress
from dataclasses import replace
from itertools import permutations, product

import numpy as np
import pytest
import shapely
from hypothesis import given

import dtop
from dtop.problem import scene_of
from dtop.route import loiter_outlines, track_of
from tests.degenerate import is_accepted
from tests.generators import generators
from tests.missions import EAST, HOME, PLANE, disc, placed, profile
from tests.oracles import best_score
from tests.proofs import few, fewer

CLIMB = 50 / math.tan(math.radians(15)) + 150
FINAL = 1.02 * 50 / math.tan(math.radians(5))
ARDUPLANE = profile(autopilot="ardupilot")


def random_flight(rng, count):
    is_vtol = rng.random() < 0.25
    flight = profile(
        rng.uniform(30, 70),
        landing_heading=None if rng.random() < 0.2 else rng.uniform(0, 6),
        vtol=is_vtol,
        climb_angle=rng.uniform(10, 25),
    )
    if flight.landing_heading is not None and rng.random() < 0.5:
        point = PLANE.to_latlon(rng.uniform(-300, 300, 2))
        flight = replace(flight, approach_altitude=20, landing_point=point)
    return placed(
        rng.uniform(-700, 700, (count, 2)),
        scores=rng.integers(1, 9, count),
        budget=rng.uniform(3000, 5500) + 1500 * is_vtol,
        reserve=rng.choice([None, "10%"]),
        turn_radius=rng.uniform(40, 90),
        service_times=rng.choice([0, 0, 5, 60], count),
        start_heading=None if rng.random() < 0.3 else rng.uniform(0, 6),
        wind=rng.uniform(-4, 4, 2) * (rng.random() < 0.5),
        flight=flight,
    )


def between_the_terminals(problem):
    """Return the same problem without a flight, which the plain oracle can solve."""
    scene = scene_of(problem)
    aircraft = scene.aircraft(0)
    return dtop.Problem(
        scene.points,
        problem.scores,
        **{
            name: getattr(aircraft, name)
            for name in ("start", "end", "start_heading", "end_heading", "turn_radius")
        },
        **{name: getattr(problem, name) for name in ("vehicles", "speed", "wind")},
        budget=aircraft.budget,
        service_times=aircraft.stays(scene.service_times),
    )


def seconds_along(line, problem):
    """Return the time that it takes to fly the line at the airspeed, in the wind."""
    steps, wind = np.diff(line, axis=0), np.array(problem.wind)
    sizes = np.hypot(*steps.T)
    along = steps[sizes > 0] @ wind / sizes[sizes > 0]
    return (sizes[sizes > 0] / (along + np.sqrt(along**2 + problem.speed**2 - wind @ wind))).sum()


@fewer
@given(generators)
def test_the_optimum_is_that_of_brute_force_and_is_flown_from_the_ground(rng):
    problem = replace(random_flight(rng, 6), vehicles=int(rng.integers(1, 3)))
    result = dtop.solve(problem, headings=3, threads=1)
    assert result.status == "optimal"
    assert result.score == best_score(between_the_terminals(problem), 3)
    assert pickle.loads(pickle.dumps(result)) == result
    for route in result.routes:
        line = route.sample(0.5)[:, :2]
        touchdown = PLANE.to_plane(problem.flight.landing_point or HOME)
        assert (*line[0], *line[-1]) == pytest.approx((0, 0, *touchdown), abs=1e-6)
        assert seconds_along(line, problem) == pytest.approx(route.length / 18, rel=1e-4)
        stays = [seconds for seconds in problem.service_times[list(route.targets)] if seconds]
        laps = [seconds_along(circle, problem) for circle in loiter_outlines(problem, route)]
        circled = sum(max(round(s / lap), 1) * lap for s, lap in zip(stays, laps, strict=True))
        assert circled >= 0.999 * sum(stays)
        allowed = problem.budget * (0.9 if problem.reserve else 1) / 18
        assert max(route.length / 18 + circled, route.duration) <= allowed * (1 + 1e-9)


def best_accepted(problem, count):
    """Return the best score that `verify` accepts on four headings, with no detours."""
    aircraft, best = scene_of(problem).aircraft(0), 0
    ends = (
        [math.pi / 2 * i for i in range(4)]
        if aircraft.end_heading is None
        else [aircraft.end_heading]
    )
    for size in range(1, count + 1):
        for targets in permutations(range(count), size):
            for *steps, end in product(*[range(4)] * size, ends):
                if (score := problem.scores[list(targets)].sum()) <= best:
                    break
                headings = (aircraft.start_heading, *(math.pi / 2 * i for i in steps), end)
                length = track_of(problem, dtop.Route(0, targets, headings, 0, 0, problem)).length
                if length < problem.budget and is_accepted(
                    problem, [(0, targets, headings, length)]
                ):
                    best = score
    return best


@few
@given(generators)
def test_among_zones_no_accepted_plan_beats_it_and_loiters_keep_clear(rng):
    problem = None
    while problem is None:
        free = replace(random_flight(rng, 3), service_times=[5, 5, 0])
        centres = scene_of(free).points[[0, 0, 1, 1]] + rng.uniform(-160, 160, (4, 2))
        with suppress(dtop.InputError):  # one may lie across the runway
            zones = [PLANE.to_latlon(disc(centre, 45, 3)) for centre in centres]
            problem = replace(free, keep_out=zones, clearance=10)
    for limit in (None, 60):  # with one, a draft comes first
        result = dtop.solve(problem, headings=4, threads=1, time_limit=limit)
        for route in result.routes:
            lines = shapely.MultiLineString(
                [route.sample(1)[:, :2], *loiter_outlines(problem, route)]
            )
            assert lines.distance(scene_of(problem).zones.area) > 10
    assert result.status == "optimal"
    assert result.score >= best_accepted(problem, 3)


def test_the_budget_holds_the_climb_and_the_approach_to_the_metre():
    circuit = 2 * (CLIMB + FINAL) + 2 * math.pi * 70
    slant = sum(math.hypot(run, 50) - run for run in (CLIMB, FINAL))
    problem = placed([(0, 140)], flight=ARDUPLANE, budget=circuit + slant + 0.01)
    (route,) = dtop.solve(problem, headings=4).routes
    assert route.length == pytest.approx(circuit)
    assert route.duration == pytest.approx(
        1 + CLIMB / 24 + (circuit - CLIMB - FINAL) / 18 + (FINAL - 35) / 17
    )
    assert dtop.solve(replace(problem, budget=problem.budget - 0.02), headings=4).score == 0
    with pytest.raises(dtop.InvalidPlan, match="budget after the climb and the approach"):
        dtop.verify(replace(dtop.solve(problem), problem=replace(problem, budget=circuit)))
    free = dtop.solve(problem, headings="continuous")
    assert (free.status, free.score) == ("optimal", 1)


@pytest.mark.parametrize(
    ("asked", "taken", "radius"), [(5, 27.84, 79.75), (40, 40, 114.6), (100, 100, 95.5)]
)
def test_a_stay_is_whole_circles_over_the_target(asked, taken, radius, tmp_path):
    problem = placed([(900, 0), (1500, 0)], flight=ARDUPLANE, service_times=[asked, 0])
    result = dtop.solve(replace(problem, end=PLANE.to_latlon((3000, 0))))
    (circle,) = loiter_outlines(result.problem, result.routes[0])
    assert np.ptp(circle, axis=0) == pytest.approx(2 * radius, abs=0.1)
    assert shapely.LineString(circle).distance(shapely.Point(900, 0)) < 0.01
    first, second = csv.DictReader(result.export(tmp_path / "v.csv")[0].read_text().splitlines())
    arrivals = [float(row["arrival_seconds"]) for row in (first, second)]
    assert arrivals[0] == pytest.approx(1 + CLIMB / 24 + (900 - CLIMB) / 18)
    assert float(first["service_seconds"]) == pytest.approx(taken, abs=0.01)
    assert arrivals[1] - arrivals[0] == pytest.approx(taken + 600 / 18, abs=0.01)


def test_a_loiter_takes_the_heading_and_the_side_that_have_room():
    posts = [disc((1000 + x, y), 12, 3) for x, y in ((0, 160), (0, -160), (160, 0))]
    problem = placed([(1000, 0)], posts, flight=ARDUPLANE, service_times=5)
    result = dtop.solve(problem, headings=4)
    (circle,) = loiter_outlines(problem, result.routes[0])
    assert circle[:-1].mean(axis=0) == pytest.approx((1000 - 79.750419, 0), abs=1e-6)
    closed = placed(
        [(1000, 0)], [*posts, disc((850, 30), 25, 3)], flight=ARDUPLANE, service_times=5
    )
    for limit in (None, 60):
        none = dtop.solve(closed, headings=4, time_limit=limit)
        assert (none.status, none.score) == ("optimal", 0)
    assert "No room for a loiter beside a zone, and left out: 1 target" in str(none)
    unstayed = dtop.solve(replace(closed, service_times=None), headings=4)
    with pytest.raises(dtop.InvalidPlan, match="a loiter enters"):
        dtop.verify(replace(unstayed, problem=closed))


@pytest.mark.parametrize(
    ("keywords", "launch"),
    [
        ({"flight": profile(landing_heading=math.pi)}, "270"),
        ({"flight": profile(landing_heading=None), "wind": (0, 3)}, "180"),
        ({"flight": profile(landing_heading=None)}, "045"),
        ({"flight": profile(landing_heading=None), "keep_out": [disc((160, 135), 30, 12)]}, "035"),
    ],
)
def test_an_open_launch_heading_is_chosen_and_said(keywords, launch):
    result = dtop.solve(placed([(800, 800)], start_heading=None, **keywords))
    assert f"the climb to 50 m heading {launch}" in str(result)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"keep_out": [disc((200, 0), 20, 4)]}, "the climb, 337 m straight ahead, cannot be"),
        (
            {"keep_out": [disc((190, 35), 9, 4)], "wind": (0, 6), "flight": ARDUPLANE},
            "the climb, 337 m",
        ),
        ({"keep_out": [disc((-500, 0), 20, 4)]}, "the final approach, 583 m long, cannot be"),
        ({"keep_in": [disc((300, 0), 800, 30)]}, "the final approach"),
        ({"turn_radius": 0}, "needs a turn_radius above 0"),
        ({"end_heading": EAST}, "end_heading cannot go with a landing"),
        ({"end": dtop.ANYWHERE}, "landing_point is missing"),
        ({"flight": profile(vtol=True), "speed": None}, "vtol needs a speed"),
        ({"flight": 50}, "flight must be a dtop.FlightProfile"),
        ({"start": (0, 0)}, "needs targets in latitude and longitude"),
        ({"vehicles": [dtop.Vehicle(), dtop.Vehicle(turn_radius=0)]}, r"vehicles\[1\]: a flight"),
    ],
)
def test_a_flight_that_cannot_be_is_refused(keywords, message):
    with pytest.raises(dtop.InputError, match=message):
        placed([(800, 800)], **{"flight": profile()} | keywords)


def test_a_budget_too_short_for_the_circuit_is_explained():
    result = dtop.solve(placed([(340, 0)], flight=ARDUPLANE, budget=900))
    assert (result.status, result.routes) == ("optimal", ())
    assert "With no target at all, the flight would take 1.84 km" in str(result)
