"""A plan in another wind than its own."""

import math
import re
import warnings

import numpy as np
import pytest

import dtop
from dtop.plan.sortie import planned_sortie
from dtop.plan.winds import TrackInWind
from tests.commands import run
from tests.hills import hill, raster_of
from tests.missions import placed, profile, written
from tests.sampled_missions import sampled

TARGETS = [(900, 1400), (-300, 1900), (-1200, 600), (400, -900)]


def day(flight=None, **keywords):
    setup = {"budget": 11_500, "reserve": "10%", "service_times": [0, 60, 0, 0]} | keywords
    return dtop.solve(placed(TARGETS, flight=flight or profile(), **setup), threads=1)


def track_of(result):
    return TrackInWind(planned_sortie(result.problem, result.routes[0]), result.problem.flight)


def notices(result, wind):
    with warnings.catch_warnings(record=True, action="always") as caught:
        dtop.verify(result, wind=wind)
    return " ".join(str(warning.message) for warning in caught)


def test_there_and_back_takes_what_the_wind_triangle_gives():
    result = dtop.solve(
        dtop.Problem([(1000, 0)], start=(0, 0), budget=2500, turn_radius=0, speed=20)
    )
    track = track_of(result)
    assert track.used((10, 0)) == pytest.approx(20 * (1000 / 30 + 1000 / 10))
    assert track.used((0, 12)) == pytest.approx(20 * 2000 / 16)
    assert track.used((0, 20)) == math.inf
    assert track.strongest_wind(2500) == pytest.approx(8.9)  # 20 / sqrt(5), rounded down


@pytest.mark.parametrize("autopilot", ["px4", "ardupilot"])
@pytest.mark.parametrize("vtol", [False, True])
@pytest.mark.parametrize("wind", [(-6, 2), (3, -5)])
def test_another_wind_costs_what_it_does_along_the_mission(autopilot, vtol, wind, tmp_path):
    result = day(profile(autopilot=autopilot, vtol=vtol), wind=(-1, -2), service_times=[0] * 4)
    (path,), _ = written(result, tmp_path / "m.plan")

    def used(wind):
        setup = result.problem.start, lambda points: 0, 18, np.array(wind), autopilot == "px4"
        flown = sampled(path, *setup)
        return max(flown.air_length, 18 * flown.seconds[-1])

    track = track_of(result)
    extra = used(wind) - used((-1, -2))
    assert extra > 200
    assert track.used(wind) - track.used((-1, -2)) == pytest.approx(extra, abs=0.01 * used(wind))


def test_a_loiter_is_longer_in_wind_too():
    plain, staying = (
        track_of(day(service_times=[0, stay, 0, 0], budget=20_000)) for stay in (0, 200)
    )
    extras = [track.used((9, 0)) - track.used((0, 0)) for track in (plain, staying)]
    angles = np.linspace(0, math.tau, 360, endpoint=False)
    ground_speeds = np.cos(angles) / 2 + np.sqrt(1 - np.sin(angles) ** 2 / 4)
    assert extras[1] - extras[0] == pytest.approx(3600 * (np.mean(1 / ground_speeds) - 1), rel=0.1)


@pytest.mark.parametrize("wind", [None, (-5, 3)])
def test_a_plan_at_its_very_budget_verifies_in_its_own_wind(wind):
    loose = day(wind=wind, reserve=None)
    used = planned_sortie(loose.problem, loose.routes[0]).used
    tight = day(wind=wind, reserve=None, budget=used + 1e-6)
    assert tight.score == loose.score
    dtop.verify(tight, wind=wind or (0, 0))
    with pytest.raises(dtop.InvalidPlan, match=r"vehicle 0 is \d:\d\d over its budget of"):
        dtop.verify(tight, wind=(-6, 3.6))


@pytest.mark.filterwarnings("ignore::dtop.Notice")
def test_the_summary_gives_the_very_winds_that_verify_takes():
    result = day(wind=(0, -3))
    pattern = (
        r"reserves hold in a wind of up to (\S+) m/s from any direction, or (\S+) m/s from the"
    )
    all_round, as_planned = map(float, re.search(pattern, str(result)).groups())
    ways = np.exp(1j * np.radians(np.arange(0, 360, 10))).view(float).reshape(-1, 2)
    track = track_of(result)
    assert 1 < all_round < as_planned
    assert max(track.used(all_round * way) for way in ways) <= 0.9 * 11_500
    assert max(track.used((all_round + 0.1) * way) for way in ways) > 0.9 * 11_500
    dtop.verify(result, wind=(0, -as_planned))
    with pytest.raises(dtop.InvalidPlan, match="over its budget less the reserve"):
        dtop.verify(result, wind=(0, -as_planned - 0.1))


def test_a_roomy_battery_does_not_hide_the_limit_of_the_turns():
    result = day(budget=90_000)
    limit = float(re.search(r"In over (\S+) m/s, a turn may be more than the", str(result))[1])
    downwind_speed = math.sqrt(9.81 * math.tan(math.radians(50)) * 70)  # at PX4's steepest bank
    assert limit == pytest.approx(downwind_speed - 18, abs=0.2)
    assert "need a bank" not in notices(result, (0, limit))
    assert "need a bank" in notices(result, (0, limit + 0.5))


def test_turns_for_a_strong_wind_may_be_too_tight_for_a_calm():
    result = day(wind=(-10, 0), budget=90_000)
    assert "In a calm, a turn may be more than the autopilot can fly." in str(result)
    assert "need a bank" in notices(result, (0, 0))
    assert "need a bank" not in notices(result, (-10, 0))


def test_a_one_way_flight_may_need_its_tailwind():
    flight = profile(landing_heading=None)
    problem = placed([(6000, 0)], end=dtop.ANYWHERE, wind=(8, 0), budget=5000, flight=flight)
    assert "from the planned direction, but not in a calm" in str(dtop.solve(problem))


def test_what_else_a_wind_spoils_is_said(tmp_path):
    terrain, flight = raster_of(tmp_path, hill(0, 2000, 200, 700)), profile(separation=(50, 15))
    result = day(flight, terrain=terrain, budget=7000, vehicles=2, reserve=None)
    assert len(result.routes) == 2
    assert not notices(result, (0, 0))
    roomy = day(profile(climb_rate=2.9), terrain=terrain, budget=90_000)
    said = notices(roomy, (9, 9))
    assert "the take-off has a tailwind of 9 m/s" in said
    assert re.search(r"need a bank of 5\d degrees, and FW_R_LIM is 50 by default", said)
    assert re.search(r"must climb at [34]\.\d m/s, and FW_T_CLMB_R_SP is 3 by default", said)
    assert "separation may not hold" in notices(result, (0.01, 0))


def test_the_command_names_each_flight_that_is_over(tmp_path):
    problem = placed([(0, 3000), (0, -1200), (-2900, -900)], budget=7600, flight=profile())
    (result := dtop.cover(problem, threads=1)).save(plan := tmp_path / "plan.json")
    fine, over = (run(f"verify {plan} --wind {wind}") for wind in ("90,0.1", "N,20km/h"))
    assert (fine.exit_code, over.exit_code) == (0, 1)
    assert "every flight keeps to its budget" in fine.stdout
    for number, route in enumerate(result.routes, 1):
        assert (f"flight {number} is" in over.stderr) == (route.targets != (1,))
    assert "makes no headway at its 18 m/s" in run(f"verify {plan} --wind 0,18").stderr
    assert "such as 270,6" in run(f"verify {plan} --wind 270").stderr


def test_a_wind_needs_a_speed_and_tracks():
    plain = dtop.solve(dtop.Problem([(1, 0)], start=(0, 0), budget=9, turn_radius=0))
    with pytest.raises(dtop.InputError, match="needs an airspeed"):
        dtop.verify(plain, wind=(1, 0))
    with pytest.raises(dtop.InputError, match="wind"):
        dtop.verify(plain, wind=(1, math.nan))
