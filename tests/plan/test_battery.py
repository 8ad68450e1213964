"""What a flight climbs, what its battery has left, and the charges for climbs and hovering."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import dtop
from dtop.problem import scene_of
from dtop.writers.saved_plan import dumps, problem_document
from tests.hills import hill, random_day, raster_of
from tests.missions import placed, profile, written
from tests.sampled_missions import Raster, check_missions

PLANS = Path(__file__).parents[1] / "plans"
HILLS = hill(-700, 1500, 200, 350), hill(1100, 1800, 150, 350)
TARGETS = [(-700, 1500), (1100, 1800), (200, 3000), (600, -1500), (-900, -1100)]


def test_the_table_has_the_climb_of_the_mission_and_what_is_left(tmp_path):
    terrain, flight = raster_of(tmp_path, *HILLS), profile(autopilot="ardupilot")
    result = dtop.solve(placed(TARGETS, terrain=terrain, flight=flight, budget=20_000), threads=1)
    paths, _ = written(result, tmp_path / "m.plan")
    (flown,) = check_missions(result, paths, Raster(terrain, result.problem.start))
    titles, row = (line.split() for line in str(result).splitlines()[3:5])
    climb, _, left = row[5:8]
    assert titles == ["vehicle", "score", "length", "time", "climb", "left", "targets"]
    assert int(climb) == pytest.approx(np.diff(flown.heights).clip(0).sum(), rel=0.03)
    assert int(climb) > 300
    assert int(left[:-1]) == pytest.approx(100 - flown.air_length / 200, abs=2)


@pytest.mark.parametrize(
    ("autopilot", "hovering"),
    [("px4", 13 + 57 / 3 + 19.7 + 57 / 1.5), ("ardupilot", 22.5 + 57 / 2.5 + 38)],
)
@pytest.mark.parametrize(("climb_cost", "hover_cost"), [(0, 1), (40, 1), (0, 3), (10, 2)])
def test_on_level_ground_the_charges_are_inside_the_proof(
    autopilot, hovering, climb_cost, hover_cost
):
    """The seconds of hovering are those of docs/autopilots.md, up to 57 m and down from there."""
    costs = {"climb_cost": climb_cost, "hover_cost": hover_cost}
    flight = profile(57, autopilot=autopilot, vtol=True)
    setup = {"budget": 14_500, "scores": [3, 5, 8, 4, 2]}
    free = scene_of(placed(TARGETS, flight=flight, **setup)).aircraft(0)
    problem = placed(TARGETS, flight=replace(flight, **costs), **setup)
    charge = 57 * climb_cost + (hover_cost - 1) * 18 * hovering
    assert scene_of(problem).aircraft(0).budget == pytest.approx(free.budget - charge, abs=1)
    result = dtop.solve(problem, threads=1)
    assert result.status == "optimal"
    shorter = placed(TARGETS, flight=flight, **setup | {"budget": 14_500 - charge})
    assert result.score == dtop.solve(shorter, threads=1).score
    assert (result.score == 22) == (not charge)


def test_a_plane_pays_nothing_for_hovering():
    plain, costly = (placed(TARGETS, flight=profile(hover_cost=cost)) for cost in (1, 5))
    assert scene_of(plain).aircraft(0).budget == scene_of(costly).aircraft(0).budget


@pytest.mark.parametrize("seed", range(4))
def test_the_climbs_of_random_days_fit_their_budgets(seed, tmp_path):
    problem, raster = random_day(seed, tmp_path)
    problem = replace(problem, flight=replace(problem.flight, climb_cost=8))
    result = dtop.solve(problem, headings=4, threads=1)
    paths, _ = written(result, tmp_path / "m.plan")
    flights = check_missions(result, paths, Raster(raster, problem.start))
    for route, flown in zip(result.routes, flights, strict=True):
        climb = np.diff(flown.heights).clip(0).sum()
        budget = scene_of(problem).aircraft(route.vehicle).whole_budget
        assert flown.air_length + 8 * climb <= 1.005 * budget


def test_a_costly_climb_gives_way_to_low_targets_and_takes_no_longer(tmp_path):
    setup = {"terrain": raster_of(tmp_path, *HILLS), "scores": [9, 1, 1, 3, 3], "budget": 7500}
    flight = profile(autopilot="ardupilot", approach_altitude=30)
    free, costly = (
        dtop.solve(placed(TARGETS, flight=replace(flight, climb_cost=cost), **setup), threads=1)
        for cost in (0, 15)
    )
    assert 0 in free.routes[0].targets
    assert sorted(costly.routes[0].targets) == [3, 4]
    assert (costly.status, costly.bound) == ("optimal", 6)  # No budget could pay for the hill.
    assert "Each metre of climb is charged as 15 m of cruise." in str(costly)
    assert "--climb-cost charges their power" in str(free)
    route = replace(free.routes[0], _problem=costly.problem)
    assert route.duration == pytest.approx(free.routes[0].duration)
    with pytest.raises(dtop.InvalidPlan, match="for its slopes, is over the budget"):
        dtop.verify(replace(free, problem=costly.problem, routes=(route,)))


def test_the_charges_are_saved_and_change_no_other_runs_key(tmp_path):
    plain = placed(TARGETS, flight=profile(vtol=True))
    costly = replace(plain, flight=replace(plain.flight, climb_cost=4, hover_cost=2.5))
    dtop.solve(costly).save(path := tmp_path / "plan.json")
    assert json.loads(path.read_text())["format_version"] == 10
    assert dtop.load(path).problem.flight == costly.flight
    assert "climb_cost" not in problem_document(plain)["flight"]


def test_format_10_still_opens():
    dtop.verify(result := dtop.load(PLANS / "format-10-costs.json"))
    assert (result.problem.flight.climb_cost, result.problem.flight.hover_cost) == (4, 2.5)
    assert json.loads(dumps(result)) == json.loads((PLANS / "format-10-costs.json").read_text())


def test_a_charge_at_the_export_warns_of_the_budget(tmp_path):
    result = dtop.solve(placed(TARGETS, flight=profile(vtol=True), budget=11_000), threads=1)
    assert "over the budget" not in written(result, tmp_path / "m.plan")[1]
    assert "over the budget" in written(result, tmp_path / "m.plan", hover_cost=4)[1]


@pytest.mark.parametrize("costs", [{"climb_cost": -1}, {"hover_cost": 0.5}, {"climb_cost": "3"}])
def test_bad_charges_are_refused(costs):
    with pytest.raises(dtop.InputError, match=next(iter(costs))):
        profile(**costs)
