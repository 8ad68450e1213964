"""The count of a route's items: the writer always meets it, and `verify` holds a plan to it."""

import pickle
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
import shapely
from hypothesis import given, settings

import dtop
from dtop.plan.items.counting import items_of
from dtop.plan.items.least import fixed_items, least_items
from dtop.plan.sortie import planned_sortie
from dtop.writers.missions import mission as writer
from dtop.writers.missions.camera import trigger_runs
from dtop.writers.missions.items import Command
from dtop.writers.missions.leg_check import LegCheck
from dtop.writers.missions.sparse_steps import sparse_steps
from dtop.writers.missions.waypoints import Waypoint
from tests.generators import generators
from tests.item_limits import BOTH, line, mixed_problem, on_map, strips, with_limit
from tests.missions import exported, placed, profile

pytestmark = pytest.mark.filterwarnings("ignore::dtop.Notice")


def only_route(problem):
    (route,) = dtop.solve(problem, headings=4, threads=1).routes
    assert len(route.targets) == len(problem.targets)
    return route


def items_with_limit(problem, route, limit):
    """Return the items of the route's mission, if it had been planned with this limit."""
    limited = with_limit(problem, limit)
    return writer.build_mission(limited, replace(route, _problem=limited), limited.flight).items


def check_sparse_legs(problem, route):
    """The sparse legs pass the checks of all other missions, which share no code with them."""
    sortie = planned_sortie(problem, route)
    steps = [step for step in sparse_steps(sortie, problem.flight) if isinstance(step, Waypoint)]
    points = [(step.point.real, step.point.imag) for step in steps]
    legs, shapes = shapely.LineString(points * 2), sortie.scene.shapes
    for target in route.targets:
        ends = shapely.points(shapes.ends[target])
        assert shapely.distance(legs, ends).max() <= shapes.radii[target] + 1.01
    if zones := sortie.scene.zones:
        assert zones.is_clear(np.array(points), 0)
    if problem.terrain or problem.flight.separation:
        check = LegCheck(sortie)
        for first, last in pairwise(steps):
            assert check.split_at(first.distance, last.distance, first.point, last.point) is None
    switches = [(step.distance, step.camera) for step in steps if step.camera is not None]
    runs = trigger_runs(problem, sortie, problem.flight)
    assert [is_on for _, is_on in switches] == [True, False] * len(runs)
    wanted = [distance for run in runs for distance in (run.start, run.stop)]
    assert [distance for distance, _ in switches] == pytest.approx(wanted, abs=1)


@settings(max_examples=15)
@given(generators)
def test_the_writer_meets_the_count_and_cannot_do_much_better(tmp_path_factory, rng):
    problem = mixed_problem(rng, tmp_path_factory.mktemp("case"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(writer, "can_rehearse", lambda _: False)  # Steering is slow.
        for route in dtop.solve(problem, headings=4, threads=1, gap=0.5, time_limit=1).routes:
            count = items_of(problem, route)
            assert len(items_with_limit(problem, route, max(count, 10))) <= max(count, 10)
            assert count <= 1.3 * len(items_with_limit(problem, route, 10)) + 2
            check_sparse_legs(problem, route)


@pytest.mark.parametrize(
    ("autopilot", "ends", "per_line", "per_loiter"), [("px4", 6, 6, 1), ("ardupilot", 5, 5, 3)]
)
def test_the_items_of_each_kind_of_target(autopilot, ends, per_line, per_loiter):
    def added(targets, flight=None, **keywords):
        """The route runs straight east, so it has no turn points."""
        flight = profile(autopilot=autopilot, **flight or {})
        problem = on_map(targets, flight=flight, end=(9000, 0), budget=12_000, **keywords)
        count = items_of(problem, route := only_route(problem))
        least = fixed_items(planned_sortie(problem, route).aircraft, flight)
        assert least == ends
        assert count >= least + least_items(problem).of(route.targets)
        assert len(items_with_limit(problem, route, max(count, 10))) <= max(count, 10)
        return count - ends

    points = [(2000, 0), (3000, 0)]
    assert added(points) == 2
    assert added([*points, points[0]], {"camera": True}) == 4
    assert added(points, {"wings_level": 2}) == 8
    assert added(points, service_times=[60, 0]) == 2 + per_loiter
    assert added([line((2000, 0), (3000, 0)), line((4000, 0), (5000, 0))]) == 2 * per_line
    assert added([line((2000, 0), (3000, 0)), line((3000, 0), (5000, 0))]) == per_line


def test_a_bent_line_takes_an_item_for_each_corner():
    via = [(2500, 0), (3000, 80), (3500, 80), (4000, 0)]
    bent, straight = line((2000, 0), (4500, 0), via), line((2000, 0), (4500, 0))
    problems = (
        on_map([each], flight=profile(), end=(9000, 0), budget=12e3) for each in (bent, straight)
    )
    with_corners, without = (items_of(problem, only_route(problem)) for problem in problems)
    assert with_corners == without + len(via)


def test_a_steered_mission_keeps_the_limit_and_its_targets():
    problem = on_map(strips(3), flight=profile(autopilot="ardupilot"))
    count = items_of(problem, route := only_route(problem))
    for limit in (count, count + 3):
        items = items_with_limit(problem, route, limit)
        assert len(items) <= limit
        assert [item.command for item in items].count(Command.PHOTOS_BY_DISTANCE) == 6


@pytest.mark.parametrize("autopilot", BOTH)
def test_verify_holds_a_plan_to_its_stated_limit(autopilot):
    problem = on_map(strips(3), flight=profile(autopilot=autopilot))
    result = dtop.solve(problem, threads=1)
    count = items_of(problem, *result.routes)

    def restated(limit):
        limited = with_limit(problem, limit)
        routes = tuple(replace(route, _problem=limited) for route in result.routes)
        return replace(result, problem=limited, routes=routes)

    dtop.verify(restated(count))
    with pytest.raises(
        dtop.InvalidPlan, match=f"needs {count} items, and the limit is {count - 1}"
    ):
        dtop.verify(restated(count - 1))


def test_an_overfull_plan_of_a_release_still_verifies_and_exports(tmp_path):
    targets = [(500 + 20 * i, 0) for i in range(260)]
    roomy = placed(targets, budget=30_000, flight=profile(camera=True, max_items=1000))
    result = dtop.solve(roomy, headings=2, threads=1, gap=0.01)

    def restated(**settings):
        problem = replace(roomy, flight=profile(camera=True, **settings))
        routes = tuple(replace(route, _problem=problem) for route in result.routes)
        return replace(result, problem=problem, routes=routes)

    restated().save(tmp_path / "old.json")
    for old in (dtop.load(tmp_path / "old.json"), pickle.loads(pickle.dumps(restated()))):
        with pytest.warns(dtop.Notice, match="the limit is 500"):
            dtop.verify(old)
    assert "even with the fewest waypoints" in exported(old, tmp_path / "m.plan")[1]
    # No release knew a camera's model, so this plan has no such excuse.
    with pytest.raises(dtop.InvalidPlan, match="the limit is 500"):
        dtop.verify(restated(camera_model="23.5x15.6mm,6000x4000,20mm"))
