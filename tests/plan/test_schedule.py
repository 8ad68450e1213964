"""Launch delays and height layers."""

import itertools
import math
import signal
import threading
import time
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

import dtop
from dtop.aircraft.flight_model import FlightModel
from dtop.plan import schedule
from dtop.solving import separation as timing
from dtop.solving import supervisor
from tests.missions import PLANE, placed, profile, written
from tests.sampled_missions import check_missions


def sea(points):
    return np.zeros(len(points))


def team(seed, vehicles, separation=(50, 15), **keywords):
    rng, flight = np.random.default_rng(seed), profile(approach_altitude=30, separation=separation)
    targets = rng.uniform(-900, 900, (5 * vehicles, 2))
    problem = placed(targets, **{"vehicles": vehicles, "budget": 3800, "flight": flight} | keywords)
    return dtop.solve(problem, headings=4, gap=0.1, threads=1)


def tops(result):
    """Return the greatest height of each route, sorted."""
    return sorted(max((h for _, h in route.heights), default=50) for route in result.routes)


@pytest.mark.parametrize("seed", range(8))
def test_random_teams_keep_their_separation_in_their_missions(seed, tmp_path):
    rng = np.random.default_rng(seed)
    separation = rng.choice([20, 100, 400]), rng.choice([10, 30])
    stays = rng.choice([0, 0, 0, 40], 5 * (vehicles := int(rng.integers(3, 6))))
    result = team(seed, vehicles, separation, wind=rng.uniform(-4, 4, 2), service_times=stays)
    paths, said = written(result, tmp_path / "m.plan")
    assert len(check_missions(result, paths, sea)) > 2
    assert "collide" not in said
    assert min(route.launch for route in result.routes) == 0


@pytest.mark.parametrize("seed", range(4))
def test_launches_may_be_off_by_their_tolerance(seed, tmp_path):
    usual = team(seed, 3)
    problem = replace(usual.problem, flight=replace(usual.problem.flight, launch_tolerance=29.5))
    result = dtop.solve(problem, threads=1)
    assert "Launched within 30 s of these times" in str(result)
    for errors in product((0, 60), repeat=len(result.routes)):
        routes = [
            replace(r, launch=r.launch + e) for r, e in zip(result.routes, errors, strict=True)
        ]
        dtop.verify(replace(result, routes=routes))
    result.save(tmp_path / "plan.json")
    assert dtop.load(tmp_path / "plan.json").problem.flight.launch_tolerance == 29.5


@pytest.mark.parametrize("seed", range(4))
def test_no_aircraft_waits_much_longer_than_it_must(seed, monkeypatch):
    """With none of the allowances for flying, a few seconds less are unsafe."""
    errors = ("height_error", "height_lag", "launch_error", "time_error", "overshoot")
    # A mission's straight legs must stray a little from a turn.
    model = FlightModel(straying=0.5, **dict.fromkeys(errors, 0))
    monkeypatch.setattr("dtop.scene.building.model_for", lambda _: model)
    result = team(seed, 3)
    last = max(result.routes, key=lambda route: route.launch)
    others = [route for route in result.routes if route is not last]
    for launch in range(0, int(last.launch), 1 + int(last.launch) // 8):
        with pytest.raises(dtop.InvalidPlan, match="separation"):
            dtop.verify(replace(result, routes=[*others, replace(last, launch=launch)]))


def neighbours(**keywords):
    """Return a plan from two fields to one place, where both aircraft loiter for ten minutes."""
    fleet = [dtop.Vehicle(), dtop.Vehicle(start=PLANE.to_latlon((0, 3000)))]
    setup = {"budget": 17_500, "flight": profile(separation=(50, 15))} | keywords
    return dtop.solve(
        placed([(900, 1500), (920, 1500)], vehicles=fleet, service_times=600, **setup)
    )


def test_a_layer_is_used_where_it_saves_a_long_wait(tmp_path):
    result = neighbours()
    assert [route.launch for route in result.routes] == [0, 0]
    assert tops(result) == pytest.approx([50, 75])
    assert "flies up to 75 m above the launch point" in str(result)
    assert check_missions(result, written(result, tmp_path / "m.plan")[0], sea)


def test_under_a_low_ceiling_the_aircraft_wait_instead():
    result = neighbours(flight=profile(separation=(50, 15), max_altitude=60))
    assert tops(result) == [50, 50]
    assert 600 < max(route.launch for route in result.routes) < 700


def test_aircraft_that_never_meet_get_neither_a_delay_nor_a_layer():
    fleet = [dtop.Vehicle(), dtop.Vehicle(start=PLANE.to_latlon((0, 5000)))]
    flight = profile(separation=(50, 15))
    result = dtop.solve(placed([(900, 0), (900, 5000)], vehicles=fleet, flight=flight))
    assert [(route.launch, route.heights) for route in result.routes] == [(0, ())] * 2


@pytest.mark.parametrize(("wind", "waits"), [((-7, 0), False), ((0, -7), True), ((0, 7), True)])
def test_a_climb_that_may_drift_onto_another_waits(wind, waits):
    """Two runways lie side by side, each with a target straight ahead."""
    fleet = [dtop.Vehicle(), dtop.Vehicle(start=PLANE.to_latlon((0, 180)))]
    setup = {
        "end": dtop.ANYWHERE,
        "flight": dtop.FlightProfile(100, "ardupilot", separation=(50, 15)),
    }
    problem = placed([(1500, -900), (1500, 1080)], vehicles=fleet, wind=wind, budget=3200, **setup)
    routes = dtop.solve(problem).routes
    assert [route.targets for route in routes] == [(0,), (1,)]
    assert any(route.launch for route in routes) == waits


def test_separation_changes_neither_the_routes_nor_the_proof():
    apart, together = team(1, 3), team(1, 3, separation=None)
    assert (apart.score, apart.bound, apart.status) == (
        together.score,
        together.bound,
        together.status,
    )
    assert tuple(replace(route, heights=(), launch=0) for route in apart.routes) == together.routes


@pytest.mark.parametrize("looks", [0, 1, 3, 8, 14, 20, 40])
def test_a_schedule_is_safe_whenever_its_time_ends(looks):
    result, times = team(2, 5), itertools.count()
    plan = schedule.Schedule(result.problem, result.routes)
    pairs = math.comb(len(result.routes), 2)
    assert plan.place(lambda: next(times) < looks) == (looks >= pairs)
    plan.improve(lambda: next(times) < looks)
    dtop.verify(replace(result, routes=plan.routes))


@pytest.mark.usefixtures("ctrl_c_works")
def test_ctrl_c_during_the_scheduling_keeps_the_plan(monkeypatch):
    whole, widened = team(2, 5), schedule.widened_passage

    def pressing(*arguments):
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        time.sleep(0.02)
        return widened(*arguments)

    monkeypatch.setattr(schedule, "widened_passage", pressing)
    monkeypatch.setattr(schedule, "_best_slots", None)  # The stop must come before the beam.
    result = team(2, 5)
    assert (result.score, len(result.routes)) == (whole.score, len(whole.routes))
    assert result.status == ("optimal" if whole.status == "optimal" else "interrupted")


def test_progress_goes_on_during_the_scheduling_and_can_cut_it_short(monkeypatch):
    problem, begun, widened = team(2, 5).problem, [], schedule.widened_passage

    def noting(*arguments):
        begun.append(True)
        return widened(*arguments)

    monkeypatch.setattr(schedule, "widened_passage", noting)
    monkeypatch.setattr(timing, "SECONDS_AFTER_STOP", 0)
    with pytest.warns(dtop.Notice, match="wait until the others are down"):
        result = dtop.solve(problem, headings=4, gap=0.1, progress=lambda _: bool(begun))
    routes = sorted(result.routes, key=lambda route: route.launch)
    assert len(routes) > 2
    assert all(b.launch > a.launch + a.duration for a, b in itertools.pairwise(routes))


@pytest.mark.parametrize("plan", [dtop.solve, dtop.cover])
def test_the_search_leaves_the_scheduling_part_of_the_time_limit(plan, monkeypatch):
    problem, limits, checked = team(2, 5).problem, [], supervisor.Supervisor.__init__

    def noting(self, settings, *rest):
        limits.append(settings.time_limit)
        checked(self, settings, *rest)

    monkeypatch.setattr(supervisor.Supervisor, "__init__", noting)
    plan(problem, headings=4, time_limit=1)
    assert 0.6 <= max(limits) < 0.9


def test_with_no_landing_the_plan_says_where_the_separation_ends(tmp_path):
    result = team(0, 2, flight=dtop.FlightProfile(50, separation=(50, 15)))
    for text in (str(result), written(result, tmp_path / "m.plan")[1]):
        assert "the separation holds only up to each mission's last waypoint" in text


@pytest.mark.parametrize(
    "value", [50, (50,), (50, 15, 3), (0, 15), (50, -1), (50, np.nan), "50,15"]
)
def test_a_separation_is_two_lengths(value):
    with pytest.raises(dtop.InputError, match="separation"):
        profile(separation=value)


def test_too_large_a_team_is_refused():
    with pytest.raises(dtop.InputError, match="at most 60 aircraft"):
        team(0, 61)
