"""Solves over terrain: what the missions keep, and what the bound and the status may claim."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

import dtop
from benchmarks.flights import cases
from dtop.base._limits import Limits
from dtop.graphs.fleet_graphs import FleetGraphs
from dtop.graphs.poses import Poses
from dtop.graphs.stops import Stops
from dtop.problem import scene_of
from dtop.search.graph import Column
from dtop.solving import strategies
from dtop.solving.hills.measuring import measure_over_ground
from dtop.solving.settings import heading_grid
from tests.hills import FIELD, hill, random_day, raster_of
from tests.missions import HOME, PLANE, apart_from_heights_and_returns, placed, profile, written
from tests.rasters import write_raster
from tests.sampled_missions import Raster, check_missions

PEAK = (1500, 1500)
STEEP = {"autopilot": "ardupilot", "climb_rate": 3}


@pytest.fixture(scope="module")
def mountain(tmp_path_factory):
    return raster_of(tmp_path_factory.mktemp("mountain"), hill(*PEAK, 600, 400))


def over(raster, targets, **keywords):
    flight = profile(approach_altitude=30, **STEEP)
    return placed(targets, terrain=raster, **{"flight": flight} | keywords)


@pytest.mark.parametrize("seed", range(24))
def test_missions_over_random_hills_keep_every_rule(seed, tmp_path):
    problem, raster = random_day(seed, tmp_path)
    result = dtop.solve(problem, threads=1)
    paths, _ = written(result, tmp_path / ("m.plan", "m.waypoints")[seed % 2])
    assert check_missions(result, paths, Raster(raster, HOME))


@pytest.mark.parametrize("autopilot", ["px4", "ardupilot"])
def test_three_aircraft_from_the_valley_of_davos_to_its_ridge(data, autopilot, tmp_path):
    problem = cases.davos()
    problem = replace(problem, flight=replace(problem.flight, **STEEP))
    result = dtop.solve(problem)
    paths, _ = written(result, tmp_path / "m.plan", autopilot=autopilot)
    ground = Raster(data / "terrain" / "davosdorf.tif", problem.start)
    flights = check_missions(result, paths, ground)
    assert len(flights) == 3
    assert max(flown.heights.max() for flown in flights) > 2700
    assert 0.98 * 171 <= result.score <= result.bound  # longer searches have found no more


def test_the_check_of_missions_can_fail(mountain, tmp_path):
    result = dtop.solve(over(mountain, [PEAK, (0, -2500)], vehicles=2, budget=11_500))
    paths, _ = written(result, tmp_path / "m.plan")
    ground, flight = Raster(mountain, HOME), result.problem.flight
    assert len(check_missions(result, paths, ground)) == 2
    for change in (
        {"flight": replace(flight, altitude=70)},
        {"flight": replace(flight, climb_angle=8)},
        {"flight": replace(flight, descent_angle=6)},
        {"flight": replace(flight, max_altitude=FIELD + 600)},
        {"flight": replace(flight, separation=(10, 5))},
        {"budget": 9000},
    ):
        stricter = replace(result, problem=replace(result.problem, terrain=None, **change))
        with pytest.raises(AssertionError):
            check_missions(stricter, paths, ground)


def best_of_all_orders(problem):
    stops = Stops(problem)
    layout = FleetGraphs(stops, [Poses.on_grid(len(stops), heading_grid(8))], Limits(2**32))
    orders = (
        o for n in range(len(stops)) for o in itertools.permutations(range(len(stops)), n + 1)
    )
    fitting = {
        frozenset(order)
        for order in orders
        if layout.by_type[0].fits(order)
        and measure_over_ground(stops, *layout.fly([Column(0, order)])).fits
    }
    return max(stops.scores[list(visits)].sum() for visits in fitting)


@pytest.mark.parametrize("seed", range(6))
def test_the_score_is_the_best_of_all_orders_and_the_bound_is_above_it(seed, mountain):
    rng = np.random.default_rng(seed)
    targets, scores = rng.uniform(-500, 2000, (6, 2)), rng.integers(1, 9, 6)
    problem = over(mountain, targets, scores=scores, budget=8500)
    result, best = dtop.solve(problem, threads=1), best_of_all_orders(problem)
    assert result.score == best <= result.bound
    assert (result.status == "optimal") == (result.bound == best)


def test_a_near_peak_is_reached_by_laps_that_the_budget_pays_for(mountain):
    (route,) = (result := dtop.solve(over(mountain, [PEAK], budget=12_000))).routes
    # Up at 3 m/s and down at 8 degrees, each 5% less steeply, and with 5 m to spare at the top.
    least = 605 / 0.95 * (1 / np.tan(np.arcsin(3 / 18)) + 1 / np.tan(np.radians(8)))
    ends = sum(terminal.length for terminal in scene_of(result.problem).fleet[0].terminals)
    assert least < route.length - ends < least + 2 * 65  # it is level across the corridor
    assert route.length < route.duration * 18 < 1.02 * route.length
    assert result.status == "optimal"
    too_short = dtop.solve(over(mountain, [PEAK], budget=least))
    assert (too_short.status, too_short.score, too_short.bound) == ("optimal", 0, 0)
    assert "No budget is enough for the climb to 0" in str(too_short)


def test_a_plan_that_the_hills_spoil_keeps_the_bound_and_is_not_optimal(mountain):
    """The straight way between the two leads over the peak."""
    problem = over(mountain, [(700, 2300), (2300, 700)], scores=[2, 3], budget=8800)
    assert dtop.solve(replace(problem, terrain=None)).score == 5
    result = dtop.solve(problem)
    assert (result.status, result.score, result.bound) == ("gap_limit", 3, 5)
    assert "not proven, bound 5" in str(result)

    both = dtop.solve(replace(problem, required=[0, 1]))
    assert (both.status, both.routes) == ("gap_limit", ())
    assert dtop.solve(replace(problem, required=[0])).score == 2
    assert dtop.solve(over(mountain, [PEAK], required=[0], budget=7000)).status == "infeasible"


@pytest.mark.parametrize("seed", range(6))
def test_every_dip_has_a_level_bottom(seed, tmp_path):
    """ArduPlane turns early onto the way up, and would stay 20 m over a sharp one."""
    problem, _ = random_day(seed, tmp_path)
    for route in dtop.solve(problem, threads=1).routes:
        speed = scene_of(problem).aircraft(route.vehicle).speed
        distances, heights = np.transpose(route.heights)
        before, after = (np.interp(distances + 9 * s * speed, distances, heights) for s in (-1, 1))
        assert (np.minimum(before, after) - heights).max() < 2


def test_ground_over_the_ceiling_is_flown_round(mountain, tmp_path):
    flight = profile(approach_altitude=30, max_altitude=FIELD + 150, **STEEP)
    problem = over(mountain, [(300, 2700), (2700, 300), (1500, 900)], budget=12_000, flight=flight)
    result = dtop.solve(problem)
    assert (result.status, result.score) == ("optimal", 2)
    assert "Too high to clear under the max_altitude, and left out: 1 target (2)" in str(result)
    paths, said = written(result, tmp_path / "m.plan", autopilot="ardupilot")
    assert check_missions(result, paths, Raster(mountain, HOME))
    assert not apart_from_heights_and_returns(said)


def test_each_aircraft_flies_heights_above_its_own_launch_point(tmp_path):
    raster = raster_of(tmp_path, lambda x, y: np.where(y > 1000, 200, 0))
    plateau, shelf = PLANE.to_latlon([(0, 2200), (500, 2500)])
    fleet = [dtop.Vehicle(end=shelf), dtop.Vehicle(start=plateau, end=HOME)]
    flight = profile(separation=(50, 15), **STEEP)
    problem = over(raster, [(-1500, 0), (2500, 2800)], vehicles=fleet, budget=8600, flight=flight)
    result = dtop.solve(replace(problem, service_times=30))
    paths, _ = written(result, tmp_path / "m.waypoints")
    flights = check_missions(result, paths, Raster(raster, HOME))
    assert [tuple(flown.heights[[0, -1]]) for flown in flights] == [(1000, 1200), (1200, 1000)]


@pytest.mark.parametrize(
    "keywords", [{"headings": "continuous"}, {"headings": [0.3, 2, 4]}, {"method": "paper"}]
)
def test_other_ways_to_solve_clear_the_ground_too(mountain, keywords, tmp_path):
    problem = over(
        mountain,
        [(900, 1200), (-800, 500), (1200, -900)],
        end=dtop.ANYWHERE,
        flight=dtop.FlightProfile(50),
    )
    result = dtop.solve(problem, initial=dtop.solve(problem, headings=2), **keywords)
    assert (result.status, result.score) == ("optimal", 3)
    assert check_missions(result, written(result, tmp_path / "m.plan")[0], Raster(mountain, HOME))


@pytest.fixture(scope="module")
def many(mountain):
    targets = np.random.default_rng(0).uniform(-1000, 2500, (strategies.FEW_STOPS + 10, 2))
    return over(mountain, targets, vehicles=2, budget=7500)


def test_a_larger_problem_has_a_true_bound_and_the_same_routes_each_time(many):
    result = dtop.solve(many, threads=1, headings=3)
    level = dtop.solve(replace(many, terrain=None, budget=many.budget - 600), headings=3, gap=0.1)
    assert 0 < result.score < result.bound
    assert level.score >= result.score * 0.9
    assert dtop.solve(many, threads=1, headings=3).routes == result.routes


def test_progress_and_an_interruption_give_only_plans_that_can_be_flown(many):
    seen = []
    result = dtop.solve(many, progress=lambda state: seen.append(state) or state.score > 0)
    assert result.status == "interrupted"
    assert result.bound >= result.score >= max(state.score for state in seen) > 0


@pytest.mark.parametrize(("limit", "value"), [("time_limit", 0), ("memory_limit", 1000)])
def test_a_limit_is_named_and_the_bound_stays_true(many, limit, value):
    result = dtop.solve(many, **{limit: value})
    assert result.status == limit
    assert result.bound >= dtop.solve(many, gap=0.5).score


def step_up(x, _):
    return FIELD + 100 * np.clip((x - 900) / 200, 0, 1)


def test_a_short_route_gains_the_height_of_an_approach_to_higher_ground(tmp_path):
    raster = write_raster(tmp_path / "step.tif", step_up, HOME, 3600, 20)
    result = dtop.solve(over(raster, [(500, 0)], end=PLANE.to_latlon((1200, 0))))
    (route,), aircraft = result.routes, scene_of(result.problem).aircraft(0)
    assert aircraft.approach.top > aircraft.climb.top + 90
    ends = [height for _, height in (route.heights[0], route.heights[-1])]
    assert ends == pytest.approx([aircraft.climb.top, aircraft.approach.top])


def test_a_route_of_no_length_stays_at_the_top_of_its_climb(tmp_path):
    """The ground falls away under the climb, whose end is in the disc."""
    raster = write_raster(tmp_path / "a.tif", lambda x, y: step_up(1200 - x, y), HOME, 3600, 20)
    setup = {"end": dtop.ANYWHERE, "flight": dtop.FlightProfile(50), "sensing_radius": 300}
    result = dtop.solve(over(raster, [(400, 0)], **setup))
    climb = scene_of(result.problem).aircraft(0).climb
    assert (result.score, result.routes[0].length) == (1, pytest.approx(climb.length))
    assert {height for _, height in result.routes[0].heights} == {climb.top}
