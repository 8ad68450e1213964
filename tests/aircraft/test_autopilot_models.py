"""Each autopilot's own climb, descent, approach, turns and limits, and its parameters."""

import json
import math
import pickle
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import dtop
from dtop.aircraft.autopilots import FIRST
from dtop.base.units import turn_radius
from dtop.campaign.runs import Run
from dtop.problem import scene_of
from dtop.writers.saved_plan import dumps
from tests.missions import disc, placed, profile

PLANS = Path(__file__).parents[1] / "plans"


def flying(autopilot="px4", params=None, problem=(), **keywords):
    """Return the aircraft of a problem with one target."""
    flight = profile(autopilot=autopilot, params=params, **keywords)
    return scene_of(placed([(1500, 0)], flight=flight, **dict(problem))).aircraft(0)


def rates(aircraft):
    return [18 * math.sin(math.atan(slope)) for slope in aircraft.slopes]


@pytest.mark.parametrize(
    ("keywords", "climb", "approach"),
    [
        ({"altitude": 60, "approach_altitude": 30}, 26.4, 52.0),
        ({"altitude": 40}, 21.3, 44.7),
        ({"altitude": 80, "approach_altitude": 30}, 31.4, 64.2),
    ],
)
def test_px4s_terminals_take_as_long_as_in_its_simulator(keywords, climb, approach):
    """The seconds were measured in v1.17, whose plane then needs 2 s more to gather its speed."""
    aircraft = flying(**keywords)
    assert aircraft.climb.seconds == pytest.approx(climb + 2, abs=2)
    assert aircraft.approach.seconds == pytest.approx(approach, abs=2.5)


def test_px4_climbs_and_lands_at_its_least_speed_unless_others_are_set():
    usual, quick = flying(), flying(params={"FW_TKO_AIRSPD": 17, "FW_LND_AIRSPD": 17})
    assert usual.climb.seconds > quick.climb.seconds + 5
    assert usual.approach.seconds > 1.5 * quick.approach.seconds
    assert flying(params={"FW_AIRSPD_MIN": 17}).terminals == quick.terminals
    assert usual.budget < flying("ardupilot").budget - 300


def test_a_headwind_slows_px4s_approach_down_to_its_least_ground_speed():
    run = flying().approach.stages[-1].run + 40
    for wind, forward in ((3, 8.3), (6, 5.6), (10, 5)):
        seconds = flying(problem={"wind": (-wind, 0)}).approach.seconds
        assert 0.9 * run / forward < seconds < run / forward


def test_px4_holds_its_line_in_a_crosswind_and_arduplane_drifts():
    runs, wind = np.array([150.0]), {"wind": (0, 5)}
    assert flying(problem=wind).climb.drift_at(runs) == pytest.approx(0)
    assert flying("ardupilot", problem=wind).climb.drift_at(runs) > 20


def test_px4_descends_to_its_approach_within_its_rate_and_is_down_80_m_early():
    drop, run = flying(altitude=80, approach_altitude=30).approach.descent
    assert 18 * drop / math.hypot(drop, run - 80) == pytest.approx(2)


def test_the_default_slopes_fit_the_autopilot():
    assert rates(flying()) == pytest.approx([1.53, 1.53], abs=0.02)
    assert rates(flying(params={"NAV_FW_ALT_RAD": 20})) == pytest.approx([2.46, 1.64], abs=0.02)
    assert max(rates(flying(params={"FW_T_CLMB_R_SP": 1, "FW_T_SINK_R_SP": 1}))) < 1
    assert rates(flying("ardupilot")) == pytest.approx([2.28, 2.38], abs=0.02)
    assert rates(flying("ardupilot", {"TECS_CLMB_MAX": 2, "TECS_SINK_MAX": 2})) < [1.2, 1.6]


def test_stated_slopes_are_planned_even_if_they_are_the_defaults():
    assert rates(flying(climb_rate=3, descent_angle=8)) == pytest.approx([2.65, 2.21], abs=0.02)


@pytest.mark.parametrize(
    ("autopilot", "params"),
    [("px4", {"FW_T_CLMB_MAX": 1.5}), ("ardupilot", {"TECS_CLMB_MAX": 2.7})],
)
def test_a_slow_climber_gets_the_run_that_it_needs(autopilot, params):
    """Both climb 15 m in 100, and would otherwise turn back to their first waypoint."""
    assert flying(autopilot, params).climb.stages[-1].run >= 50 / 0.152 + 150


def test_arduplanes_approach_and_hover_follow_its_parameters():
    slow, quick = (flying("ardupilot", {"TECS_LAND_ARSPD": speed}) for speed in (12, 18))
    assert slow.approach.seconds == pytest.approx(1.5 * quick.approach.seconds)
    between = flying("ardupilot", {"AIRSPEED_MIN": 10, "AIRSPEED_CRUISE": 14})
    assert between.approach.seconds == pytest.approx(slow.approach.seconds)
    usual, lazy = (flying("ardupilot", {"Q_WP_SPD_UP": up}, vtol=True) for up in (2.5, 1))
    assert lazy.climb.seconds - usual.climb.seconds == pytest.approx(30)


@pytest.mark.parametrize(
    ("autopilot", "params", "keywords", "field", "message"),
    [
        ("px4", {"FW_AIRSPD_MAX": 16}, {}, "speed", "18.0 m/s, and FW_AIRSPD_MAX is 16"),
        ("px4", {"FW_AIRSPD_MIN": 17}, {"home_altitude": 2000}, "speed", "16.3 m/s"),
        ("px4", {"FW_R_LIM": 20}, {}, "turn_radius", "25 degrees of bank, and FW_R_LIM is 20"),
        ("px4", {"FW_T_CLMB_R_SP": 2}, {"climb_rate": 3}, "climb_rate", "FW_T_CLMB_R_SP is 2"),
        ("px4", {"FW_T_SINK_R_SP": 2}, {"descent_angle": 8}, "descent_angle", "sink at 2.5"),
        ("px4", {"FW_T_CLMB_MAX": 2}, {"climb_angle": 15}, "climb_angle", "FW_T_CLMB_MAX is 2"),
        ("px4", {"FW_LND_ANG": 4}, {"glide_slope": 5}, "glide_slope", "FW_LND_ANG is 4"),
        ("ardupilot", {"ARSPD_FBW_MAX": 17}, {}, "speed", "ARSPD_FBW_MAX is 17"),
        ("ardupilot", {"LIM_ROLL_CD": 2000}, {}, "turn_radius", "LIM_ROLL_CD is 2000"),
        ("ardupilot", {"TECS_CLMB_MAX": 2}, {"climb_rate": 3}, "climb_rate", "TECS_CLMB_MAX"),
    ],
)
def test_what_the_aircraft_will_not_fly_is_refused(autopilot, params, keywords, field, message):
    with pytest.raises(dtop.InputError, match=message) as refusal:
        flying(autopilot, params, **keywords)
    assert refusal.value.field == field
    flying(autopilot, None, **keywords)  # A default is no certain limit.


@pytest.mark.parametrize("autopilot", ["px4", "ardupilot"])
def test_turns_are_widened_only_where_the_autopilot_needs_that(autopilot):
    def radius(bank, wind=0, params=None):
        setup = {"turn_radius": turn_radius("", 18, bank), "wind": (-wind, 0)}
        return flying(autopilot, params, setup).turn_radius

    assert radius(30) == radius(30, wind=5) == turn_radius("", 18, 30)
    assert radius(30) > radius(45) == radius(40) > turn_radius("", 18, 35)
    assert radius(30, wind=12) > radius(30, wind=10) > turn_radius("", 18, 22)
    limit = "FW_R_LIM" if autopilot == "px4" else "ROLL_LIMIT_DEG"
    assert radius(30, params={limit: 35}) > radius(30)


def test_the_proof_is_for_the_widened_turns_and_the_summary_says_so():
    targets, setup = [(600, 150), (700, -100), (520, 40)], {"wind": (-10, 0), "flight": profile()}
    result = dtop.solve(placed(targets, turn_radius=50, **setup), headings=4)
    widened = scene_of(result.problem).aircraft(0).turn_radius
    same = dtop.solve(placed(targets, turn_radius=widened, **setup), headings=4)
    assert (result.score, result.routes[0].length) == (same.score, same.routes[0].length)
    assert "widened from a radius of 50 m to" in str(result)
    assert "widened" not in str(same)


def test_only_px4_needs_a_loiters_centre_clear():
    """The target's two circles each go round a zone, whichever way it is passed."""
    posts = [disc((1500, side * 100), 30, 8) for side in (-1, 1)]
    scores = {}
    for autopilot in ("px4", "ardupilot"):
        flight = profile(autopilot=autopilot)
        problem = placed([(1500, 0)], posts, service_times=35, flight=flight)
        scores[autopilot] = dtop.solve(problem, headings=[0]).score
    assert scores == {"px4": 0, "ardupilot": 1}


def test_a_saved_plan_names_its_model_and_keeps_what_was_stated(tmp_path):
    flight = profile(80, approach_altitude=30, descent_angle=8, params={"FW_LND_AIRSPD": 15})
    result = dtop.solve(placed([(1500, 0)], flight=flight))
    result.save(path := tmp_path / "plan.json")
    stated = json.loads(path.read_text())
    assert (stated["format_version"], stated["flight_model"]["version"]) == (9, 2)
    for again in (dtop.load(path), pickle.loads(pickle.dumps(result))):
        dtop.verify(again)
        assert scene_of(again.problem).fleet == scene_of(result.problem).fleet


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda plan: plan["flight_model"].update(version=3), "upgrade dtop"),
        (lambda plan: plan.pop("flight_model"), "flight_model is missing"),
        (lambda plan: plan["flight_model"].update(defaults=["vtol"]), "defaults must be"),
        (lambda plan: plan["problem"]["flight"].update(params="a.params"), "must be an object"),
    ],
)
def test_a_damaged_model_is_named(tmp_path, damage, message):
    damage(plan := json.loads(dumps(dtop.solve(placed([(1500, 0)], flight=profile())))))
    (tmp_path / "plan.json").write_text(json.dumps(plan))
    with pytest.raises(dtop.InputError, match=message):
        dtop.load(tmp_path / "plan.json")


@pytest.mark.parametrize("name", ["format-4-runway", "format-5-terrain", "format-8-mapping"])
def test_an_older_plan_keeps_its_figures_until_it_is_solved_again(name):
    old = dtop.load(PLANS / f"{name}.json")
    for kept in (old, pickle.loads(pickle.dumps(old))):
        dtop.verify(kept)
        assert scene_of(kept.problem).aircraft(0).model is FIRST
    assert "flight_model" not in json.loads(dumps(old))
    again = dtop.solve(old.problem, time_limit=2)
    assert again.problem == old.problem
    assert json.loads(dumps(again))["flight_model"]["version"] == 2


def test_format_9_still_opens():
    """This file must never be written again."""
    result = dtop.load(PLANS / "format-9-params.json")
    dtop.verify(result)
    assert json.loads(dumps(result)) == json.loads((PLANS / "format-9-params.json").read_text())


def test_only_parameters_change_a_runs_key():
    old = dtop.load(PLANS / "format-4-runway.json").problem
    stated = {name: value for name, value in vars(old.flight).items() if name != "_model"}
    new = replace(old, flight=dtop.FlightProfile(**stated))
    limit = "FW_R_LIM" if new.flight.autopilot == "px4" else "ROLL_LIMIT_DEG"
    tuned = replace(new, flight=replace(new.flight, params={limit: 55}))
    keys = [Run({}, problem, {}).key for problem in (old, new, tuned)]
    assert keys[0] == keys[1] != keys[2]
