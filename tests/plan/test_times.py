"""Launches, waits and swaps: in a plan, in what verifies it, and in its missions."""

import math
import pickle
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest

import dtop
from dtop.problem import scene_of
from tests.missions import PLANE, disc, exported, placed, profile

LOITER_TURNS, LOITER_TIME = 18, 19
IN_A_ROW = dtop.Problem([(10, 0), (20, 0)], [1, 2], start=(0, 0), budget=60, turn_radius=0, speed=1)


def solved(problem=IN_A_ROW, **changes):
    return dtop.solve(replace(problem, **changes), headings=8, threads=1)


def with_route(result, index=0, **changes):
    routes = list(result.routes)
    routes[index] = replace(routes[index], **changes)
    return replace(result, routes=tuple(routes))


def tide(**keywords):
    """The second site opens some minutes after the first has closed."""
    setup = {"budget": 15_000, "flight": profile(home_altitude=400), "day": dtop.Day("09:00")}
    windows = [(600, 800), (1100, 1400)]
    return placed([(1200, 300), (1200, -500)], time_windows=windows, **setup | keywords)


def test_a_late_launch_costs_no_battery():
    (route,) = solved(time_windows=[(1000, 1005), (1010, 1020)]).routes
    assert (route.launch, route.waits, route.arrivals) == (990, (), (1000, 1010))
    assert route.duration == 40


def test_a_wait_is_as_short_as_the_launch_allows_and_is_paid_from_the_budget():
    windows = [(0, 15), (45, 50)]
    (route,) = solved(time_windows=windows).routes
    assert (route.launch, route.waits, route.duration) == (5, (20, 0), 60)
    short = solved(time_windows=windows, budget=59.9)
    assert (short.status, short.score) == ("optimal", 2)


def test_the_deadline_is_for_the_way_back():
    assert solved(deadline=40).score == 3
    assert solved(deadline=39.9).score == 1


def test_a_required_target_with_no_time_is_infeasible():
    assert solved(time_windows=[None, (0, 19)], required=[1]).status == "infeasible"


def test_a_sensor_ties_a_target_to_its_aircraft():
    fleet = [dtop.Vehicle("A"), dtop.Vehicle("B", budget=25, carries="Thermal")]
    result = solved(vehicles=fleet, needs=["thermal", None])
    assert [(route.vehicle, route.targets) for route in result.routes] == [(0, (1,)), (1, (0,))]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"launch": 4}, "target 1 is reached at 44.0 s, but its window opens at 45"),
        ({"launch": 5.1}, "target 0 is reached at 15.1 s, but its window closes at 15"),
        ({"launch": 0, "waits": (25, 0)}, "over the budget"),
        ({"waits": (20,)}, "waits must hold the seconds"),
        ({"waits": (20, -1)}, "waits must hold the seconds"),
        ({"waits": (math.nan, 0)}, "waits must hold the seconds"),
    ],
)
def test_verify_refuses_a_route_that_is_not_on_time(changes, message):
    result = solved(time_windows=[(0, 15), (45, 50)])
    with pytest.raises(dtop.InvalidPlan, match=message):
        dtop.verify(with_route(result, **changes))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"deadline": 39}, "after the deadline"),
        ({"needs": ["lidar", None]}, "lidar"),
        ({"groups": ["mast", "mast"]}, "group"),
    ],
)
def test_verify_refuses_a_plan_that_ignores_a_term(changes, message):
    result = solved(scores=[1, 1])
    with pytest.raises(dtop.InvalidPlan, match=message):
        dtop.verify(replace(result, problem=replace(result.problem, **changes)))


def test_verify_refuses_a_launch_before_the_battery_is_swapped():
    problem = replace(IN_A_ROW, targets=[(20, 0), (-20, 0)], day=dtop.Day(battery_swap=7))
    result = dtop.cover(problem)
    assert [route.launch for route in result.routes] == [0, 47]
    with pytest.raises(dtop.InvalidPlan, match="it is ready at 47"):
        dtop.verify(with_route(result, 1, launch=46))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"time_windows": [(5, 4), None]}, r"time_windows\[0\] closes at 4, before it opens at 5"),
        ({"time_windows": [(0, 1)]}, "has 1 entries for 2 targets"),
        ({"time_windows": ["9:00", None]}, r"must be \(earliest, latest\) or None"),
        ({"deadline": 5, "speed": None}, "deadline needs a speed"),
        ({"groups": [1, 1]}, "whose targets must all have one score"),
        ({"day": "08:30"}, "must be a dtop.Day"),
    ],
)
def test_bad_terms_are_refused(changes, message):
    with pytest.raises(dtop.InputError, match=message):
        replace(IN_A_ROW, **changes)


@pytest.mark.parametrize("autopilot", ["ardupilot", "px4"])
def test_the_mission_carries_the_wait(autopilot, tmp_path):
    result = solved(tide(flight=profile(home_altitude=400, autopilot=autopilot)))
    (route,) = result.routes
    assert (route.targets, route.waits[1]) == ((0, 1), 0)
    assert 300 < route.waits[0] < 500
    assert 660 < route.arrivals[0] < 740
    assert 1160 < route.arrivals[1] < 1340
    upload, said = exported(result, tmp_path / "tide.plan")
    (loiter,) = [row for row in upload.mission if row.command in (LOITER_TURNS, LOITER_TIME)]
    seconds = loiter.parameters[0]
    if loiter.command == LOITER_TURNS:  # ArduPlane flies one more lap to point at the next site.
        radius = math.dist(PLANE.to_plane([loiter.parameters[4:6]])[0], (1200, 300))
        seconds = (loiter.parameters[0] + 1) * math.tau * radius / 18
    assert seconds == pytest.approx(route.waits[0], abs=0.2)
    assert "may be missed" not in said


def test_a_wait_is_no_shorter_than_a_lap():
    (direct,) = solved(tide(), time_windows=None).routes
    first, second = direct.arrivals
    windows = np.zeros((2, 2))
    windows[list(direct.targets)] = [(first, first), (second + 1, second + 200)]
    result = solved(tide(), time_windows=windows)
    aircraft = scene_of(result.problem).fleet[0]
    assert result.score == 2
    assert all(w == 0 or w * 18 >= aircraft.least_loiter - 1e-6 for w in result.routes[0].waits)


def test_no_wait_circles_into_a_zone():
    walls = [disc((1200, 300 + side * 100), 60, 8) for side in (-1, 1)]
    result = solved(tide(keep_out=walls))
    assert (result.score, result.routes[0].waits) == (1, ())
    assert (result.status, result.bound) == ("gap_limit", 2)


def test_a_tight_window_is_warned_of(tmp_path):
    result = solved(tide(), time_windows=[(600, 602), None], names=["weir", "mast"])
    assert "1 window may be missed, with as little as 0:01 to spare: weir" in str(result)
    assert "1 window may be missed" in exported(result, tmp_path / "tight.plan")[1]


def test_another_flight_at_export_would_break_the_times(tmp_path):
    with pytest.raises(dtop.InputError, match="times would not hold with another altitude"):
        solved(tide()).export(tmp_path / "high.plan", altitude=110)


def test_aircraft_with_windows_are_kept_apart():
    rng = np.random.default_rng(3)
    opens = rng.choice([300, 500], 14)
    problem = placed(
        rng.uniform(-1500, 1500, (14, 2)),
        vehicles=3,
        time_windows=np.column_stack([opens, opens + 400]),
        flight=profile(separation=(60, 15)),
    )
    result = dtop.solve(problem, headings=4, threads=1)
    assert len(result.routes) > 1
    dtop.verify(result)
    launches = [route.launch for route in result.routes]
    assert min(abs(a - b) for a, b in combinations(launches, 2)) > 3
    with pytest.raises(dtop.InvalidPlan):
        dtop.verify(with_route(result, 1, launch=launches[0]))


def test_a_plan_with_every_term_comes_back_whole(tmp_path):
    problem = tide(
        vehicles=[dtop.Vehicle("A", carries=["rgb", "thermal"])],
        needs=["thermal", None],
        groups=["mast", 3],
        deadline=4000,
        day=dtop.Day("2027-05-14 09:00+02:00", 120),
    )
    result = solved(problem)
    result.save(tmp_path / "plan.json")
    assert dtop.load(tmp_path / "plan.json") == pickle.loads(pickle.dumps(result)) == result
    assert result.routes[0].waits


def test_the_sample_of_format_11_has_waits():
    result = dtop.load(Path(__file__).parents[1] / "plans" / "format-11-times.json")
    assert any(route.waits for route in result.routes)
