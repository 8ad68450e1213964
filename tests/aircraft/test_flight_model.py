"""A solve follows the flight model of its autopilot."""

import math
from dataclasses import FrozenInstanceError, replace

import pytest

import dtop
from dtop.aircraft.autopilots import FIRST, model_for
from dtop.aircraft.flight_model import FlightModel
from dtop.plan.sortie import planned_sortie
from tests.missions import PLANE, placed, profile

SLUGGISH = FlightModel(levelling_run=400, climb_speed=20, plane_skid=12, lead_in_seconds=10)


class ShallowClimber(FlightModel):
    def climb_angle(self, profile, speed):
        return 5


def solved(autopilot):
    """Return a plan, at 18 m/s and 50 m up, with a short loiter at a point and with a line."""
    line = dtop.Line(*PLANE.to_latlon([(1500, 900), (900, 900)]).tolist())
    problem = placed([(1500, 0)], flight=profile(autopilot=autopilot), budget=12_000)
    problem = replace(
        problem, targets=[problem.targets[0], line], scores=[1, 1], service_times=[5, 0]
    )
    result = dtop.solve(problem, headings=4, threads=1)
    assert (result.status, result.score) == ("optimal", 2)
    dtop.verify(result)
    return result


def sortie_of(result):
    return planned_sortie(result.problem, result.routes[0])


def climb_run(sortie):
    return math.dist(sortie.aircraft.home, sortie.track.poses[0, :2])


def give_px4(monkeypatch, model):
    """Have PX4's flights planned with this model."""

    def chosen(flight):
        return model if flight and flight.autopilot == "px4" else model_for(flight)

    monkeypatch.setattr("dtop.scene.building.model_for", chosen)


def test_a_model_is_a_frozen_value():
    assert len({FIRST, FlightModel(), SLUGGISH, ShallowClimber()}) == 3
    with pytest.raises(FrozenInstanceError):
        FIRST.climb_speed = 10


def test_other_figures_change_the_climb_the_loiter_and_the_lead_in(monkeypatch):
    give_px4(monkeypatch, SLUGGISH)
    usual, sluggish = sortie_of(solved("ardupilot")), sortie_of(solved("px4"))
    assert climb_run(sluggish) == pytest.approx(climb_run(usual) + 250)
    for sortie, climb_speed, skid, lead_in in ((usual, 24, 2.4, 72), (sluggish, 20, 12, 180)):
        assert sortie.aircraft.climb.seconds == pytest.approx(climb_run(sortie) / climb_speed + 1)
        (loiter,), (line,) = sortie.loiters.values(), sortie.lines.values()
        given_radius = loiter.radius - skid * 18**2 / loiter.radius
        assert given_radius == pytest.approx(sortie.aircraft.turn_radius)
        assert line.entry - line.lead_in == pytest.approx(lead_in)
        assert abs(sortie.track.distances - line.lead_in).min() < 1e-6


def test_another_rule_changes_the_climb_and_the_slopes(monkeypatch):
    give_px4(monkeypatch, ShallowClimber())
    sortie, slope = sortie_of(solved("px4")), math.tan(math.radians(5))
    assert climb_run(sortie) == pytest.approx(50 / slope + 150)
    assert sortie.aircraft.slopes.up == pytest.approx(0.95 * slope)


def test_a_saved_plan_verifies_only_against_the_model_that_made_it(monkeypatch, tmp_path):
    solved("px4").save(path := tmp_path / "plan.json")
    dtop.verify(dtop.load(path))
    give_px4(monkeypatch, SLUGGISH)
    with pytest.raises(dtop.InvalidPlan):
        dtop.verify(dtop.load(path))
