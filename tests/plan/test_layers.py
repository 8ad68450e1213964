"""Layers are flown only in transit, so that every pass keeps its height."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import dtop
from benchmarks.mapping.missions import read_mission
from benchmarks.mapping.sites import Plane
from dtop.plan import schedule
from dtop.plan.envelope import with_heights
from dtop.plan.layers import in_layer
from dtop.plan.route_checks import check_route
from dtop.plan.sortie import planned_sortie
from tests.hills import hill, raster_of
from tests.missions import HOME, PLANE, profile, written
from tests.sampled_missions import Raster, check_missions

RELEASED_COVER = Path(__file__).parents[1] / "plans" / "format-6-cover.json"
APART = (100, 15)
STEP = 25  # metres between layers, for that separation


def line(*ends):
    return dtop.Line(*PLANE.to_latlon(ends))


def strips(east, north, count=3):
    return [line((east, y), (east + 500, y)) for y in north + 130 * np.arange(count)]


def problem_of(targets, separation=APART, flight=None, **keywords):
    setup = {"start": HOME, "budget": 9500, "turn_radius": 60, "speed": 18, "start_heading": 0}
    flight = {"autopilot": "ardupilot", "climb_rate": 3} | (flight or {"approach_altitude": 30})
    flight = profile(separation=separation, **flight)
    return dtop.Problem(targets, **setup | {"vehicles": 2, "flight": flight} | keywords)


def covered(problem):
    return dtop.cover(problem, threads=1, headings=4)


def pass_heights(problem, route):
    sortie = planned_sortie(problem, route)
    stretches = sortie.stretches.values()
    return sortie.heights.at(np.array([np.linspace(s.lead_in, s.exit, 40) for s in stretches]))


def top(route):
    return max((height for _, height in route.heights), default=50)


def last_launch(routes):
    return max(route.launch for route in routes)


def crossing(**keywords):
    """Return a problem in which one aircraft crosses the field that another is mapping."""
    other = dtop.Vehicle(start=PLANE.to_latlon((-2000, 1300)), end=PLANE.to_latlon((7000, 1300)))
    field = [line((x, 900), (x, 1700)) for x in range(500, 1100, 130)]
    targets = [*field, line((3800, 1300), (4300, 1300))]
    return problem_of(targets, vehicles=[dtop.Vehicle(), other], budget=9300, **keywords)


@pytest.fixture(scope="module")
def two_flights():
    result = dtop.solve(crossing(), threads=1, headings=4)
    assert len(result.routes) == 2
    return result


def test_a_layer_in_transit_shortens_the_wait(two_flights, monkeypatch, tmp_path):
    assert max(map(top, two_flights.routes)) == pytest.approx(50 + STEP)
    assert "above the launch point, but only in transit." in str(two_flights)
    paths, said = written(two_flights, tmp_path / "m.plan")
    assert "higher than planned" not in said
    check_missions(two_flights, paths, lambda points: np.zeros(len(points)))
    for path in paths:
        assert set(read_mission(path, Plane(*HOME)).run_heights()) == {50}
    monkeypatch.setattr(schedule, "MOST_LAYERS", 1)
    unlayered = schedule.scheduled(two_flights.problem, two_flights.routes)
    assert last_launch(two_flights.routes) < last_launch(unlayered) - 10


def test_the_turns_between_strips_stay_level():
    problem = problem_of(strips(2000, 1200, 4), vehicles=1, budget=15_000)
    (route,) = covered(problem).routes
    sortie = planned_sortie(problem, lifted := in_layer(problem, route, 2, STEP))
    check_route(problem, lifted)
    first, *_, last = sortie.lines.values()
    assert sortie.heights.at(np.arange(first.lead_in - 50, last.exit + 50)) == pytest.approx(50)
    assert sortie.heights.at([first.lead_in / 2, last.exit + 1000]) == pytest.approx([100, 100])


@pytest.mark.parametrize(("east", "highest"), [(600, 50), (1250, 75), (3000, 125)])
def test_a_transit_takes_the_highest_layer_that_it_has_room_for(east, highest):
    targets = [line((east, 0), (east + 500, 0))]
    problem = problem_of(targets, flight={"landing_heading": None}, end=dtop.ANYWHERE)
    (route,) = covered(problem).routes
    assert top(in_layer(problem, route, 3, STEP)) == pytest.approx(highest)


def test_a_bent_line_and_a_level_pass_keep_their_height_and_a_plain_point_does_not():
    a, corner, b, point = PLANE.to_latlon([(2000, 900), (2500, 1000), (3000, 900), (1500, -1500)])
    for wings_level, height_at_point in ((3, 50), (None, 75)):
        targets, flight = [dtop.Line(a, b, via=[corner]), point], {"wings_level": wings_level}
        problem = problem_of(targets, flight=flight, vehicles=1, budget=15_000, wind=(3, 2))
        (route,) = (result := covered(problem)).routes
        check_route(problem, lifted := in_layer(problem, route, 1, STEP))
        assert top(lifted) == pytest.approx(75)
        with pytest.raises(dtop.InvalidPlan, match="over its planned height"):
            dtop.verify(replace(result, routes=(with_heights(problem, route, STEP),)))
        assert pass_heights(problem, lifted) == pytest.approx(50)
        sortie = planned_sortie(problem, lifted)
        at_point = sortie.track.distances[sortie.visits[route.targets.index(1)]]
        assert sortie.heights.at(at_point) == pytest.approx(height_at_point)


def test_no_lap_breaks_off_a_level_pass_on_a_hill(tmp_path):
    raster = raster_of(tmp_path, hill(900, 900, 350, 250), cell=30)
    targets, flight = PLANE.to_latlon([(900, 900)]), {"wings_level": 30}
    result = covered(problem_of(targets, None, flight, terrain=raster, budget=20_000))
    (route,) = result.routes
    assert len(route.detours[0]) > 3  # It has laps.
    dtop.verify(result)


def test_a_layer_stays_under_the_ceiling():
    problem = problem_of(strips(2000, 1200, 1), flight={"max_altitude": 66})
    (route,) = covered(problem).routes
    check_route(problem, lifted := in_layer(problem, route, 1, STEP))
    assert top(lifted) == pytest.approx(66)


@pytest.mark.parametrize("seed", range(4))
def test_over_hills_each_pass_keeps_the_height_that_it_has_alone(seed, tmp_path):
    rng = np.random.default_rng(seed)
    hills = [hill(*rng.uniform(-2000, 2000, 2), rng.uniform(-80, 200), 500) for _ in range(6)]
    raster, places = raster_of(tmp_path, *hills, cell=30), rng.uniform(-2000, 1600, (3, 2))
    targets = [strip for place in places for strip in strips(*place, 2)]
    wind = tuple(rng.uniform(-4, 4, 2))
    problem = problem_of(targets, terrain=raster, wind=wind, vehicles=3, budget=9000)
    result, lifts = covered(problem), []
    for route in result.routes:
        alone = with_heights(problem, route)
        layers = [in_layer(problem, alone, layer, STEP) for layer in (1, 2, 3)]
        for flown in (route, *layers):
            check_route(replace(problem, budget=20_000), flown)
            assert pass_heights(problem, flown) == pytest.approx(pass_heights(problem, alone))
        higher, lower = (planned_sortie(problem, flown).heights for flown in (layers[0], alone))
        lifts.append((higher.values - lower.values).max())
    assert max(lifts) > STEP - 3
    paths, said = written(result, tmp_path / "m.plan")
    assert "higher than planned" not in said
    check_missions(result, paths, Raster(raster, HOME))


@pytest.mark.parametrize("has_terrain", [False, True])
def test_a_lifted_pass_fails_only_where_no_release_could_have_saved_it(has_terrain, tmp_path):
    terrain = raster_of(tmp_path, hill(2000, 1400, 90, 500), cell=30) if has_terrain else None
    old = problem_of(strips(1800, 1200, 2), terrain=terrain, budget=12_000)
    result = covered(old)
    (route,) = result.routes
    lifted = replace(result, routes=(with_heights(old, route, STEP),))
    dtop.verify(lifted)
    assert "higher than planned" in written(lifted, tmp_path / "m.plan")[1]
    outline = PLANE.to_latlon([(1800, 1150), (2300, 1150), (2300, 1400), (1800, 1400)])
    for new in (
        replace(old, areas=[dtop.Area(outline, (0, 1), 130)]),
        replace(old, flight=replace(old.flight, max_items=400)),
    ):
        dtop.verify(replace(result, problem=new))
        with pytest.raises(dtop.InvalidPlan, match=r"pass of target . is flown up to 2.* m over"):
            dtop.verify(replace(lifted, problem=new))


def test_a_released_plan_with_lifted_strips_verifies_and_its_export_warns(tmp_path):
    result = dtop.load(RELEASED_COVER)
    dtop.verify(result)
    assert "only in transit" not in str(result)
    assert "up to 25 m higher than planned" in written(result, tmp_path / "m.plan")[1]
    paths, said = written(result, tmp_path / "m.plan", separation=result.problem.flight.separation)
    assert "higher than planned" not in said
    for path in paths:
        heights = read_mission(path, Plane(*HOME)).run_heights()
        assert set(heights) <= {result.problem.flight.altitude}
