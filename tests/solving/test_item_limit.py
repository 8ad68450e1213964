"""Solves and covers in which the limit on a mission's items binds."""

import math
from dataclasses import replace
from itertools import permutations, product

import numpy as np
import pytest

import dtop
from dtop.base._limits import Limits
from dtop.graphs.fleet_graphs import FleetGraphs
from dtop.graphs.flights import routes_of
from dtop.graphs.poses import Poses
from dtop.graphs.stops import Stops
from dtop.plan.items.counting import items_of
from dtop.plan.route_checks import is_short_enough
from dtop.solving.items import filling
from dtop.solving.settings import heading_grid
from tests.hills import hill, raster_of
from tests.item_limits import BOTH, line, on_map, random_target, strips, with_limit
from tests.missions import PLANE, disc, profile

pytestmark = pytest.mark.filterwarnings("ignore::dtop.Notice")


def run(plan, problem, **keywords):
    """Return a verified result, and the items of its routes."""
    result = plan(problem, **{"headings": 4, "threads": 1} | keywords)
    dtop.verify(result)
    return result, [items_of(problem, route) for route in result.routes]


def fewest_items_by_set(problem):
    """Try every order of every set of targets, on both of two headings or directions."""
    stops, fewest = Stops(problem), {}
    (graph,) = FleetGraphs(
        stops, [Poses.on_grid(len(stops), heading_grid(2))], Limits(2**30)
    ).by_type
    choices = np.diff(graph.graph.first_pose)
    for size in range(1, len(stops) + 1):
        for visits in permutations(range(len(stops)), size):
            for chosen in product(*(range(choices[stop]) for stop in visits)):
                (route,) = routes_of(stops, [graph._flight(visits, [0, *chosen, 0])])
                if is_short_enough(problem, route):
                    key = frozenset(route.targets)
                    fewest[key] = min(fewest.get(key, math.inf), items_of(problem, route))
    return fewest


def fewest_flights(sets, targets):
    if not targets:
        return 0
    firsts = (each for each in sets if min(targets) in each and each <= targets)
    return 1 + min((fewest_flights(sets, targets - each) for each in firsts), default=math.inf)


def compare_with_brute_force(seed):
    """Yield for each of several solves and covers whether it found the optimum."""
    rng = np.random.default_rng(seed)
    problem = on_map(
        [random_target(rng) for _ in range(4)],
        scores=rng.integers(1, 10, 4),
        flight=profile(autopilot=BOTH[seed % 2], camera=True, max_items=1000),
        budget=rng.uniform(5000, 9000),
        wind=(3, 2) if seed % 3 else None,
    )
    fewest = fewest_items_by_set(problem)
    for limit in np.linspace(10, max(fewest.values()), 4).astype(int).tolist():
        sets = [each for each, items in fewest.items() if items <= limit]
        for vehicles in (1, 2):
            limited = replace(with_limit(problem, limit), vehicles=vehicles)
            plans = (each for each in product([frozenset(), *sets], repeat=vehicles))
            apart = (each for each in plans if vehicles == 1 or not each[0] & each[1])
            best = max(problem.scores[list(frozenset().union(*each))].sum() for each in apart)
            result, _ = run(dtop.solve, limited, headings=2)
            assert result.bound >= best
            yield result.score >= best
        result, _ = run(dtop.cover, limited, headings=2)
        flown = frozenset(target for route in result.routes for target in route.targets)
        assert result.least_flights <= fewest_flights(sets, flown)
        if result.status == "optimal":
            assert flown >= frozenset().union(*sets)
        yield flown >= frozenset().union(*sets) and len(result.routes) <= fewest_flights(
            sets, flown
        )


def test_no_plan_beats_a_bound_and_the_optimum_is_mostly_found():
    are_best = [is_best for seed in range(2) for is_best in compare_with_brute_force(seed)]
    assert np.mean(are_best) >= 0.85


def in_a_row(count, limit, **keywords):
    """Return points between the launch and the landing. Each takes 2 items, and the ends 6."""
    points, flight = (
        [(1000 + 200 * i, 0) for i in range(count)],
        profile(camera=True, max_items=limit),
    )
    return on_map(points, **{"flight": flight, "end": (9000, 0), "budget": 12_000} | keywords)


def test_the_least_items_prove_a_score_and_a_count_of_flights():
    problem = in_a_row(12, 15, scores=range(1, 13))
    result, items = run(dtop.solve, problem)
    assert (result.status, result.score, items) == ("optimal", 12 + 11 + 10 + 9, [14])
    result, items = run(dtop.cover, problem)
    assert (result.status, items) == ("optimal", [14, 14, 14])


def test_required_targets_are_infeasible_only_if_their_least_items_are_too_many():
    assert run(dtop.solve, in_a_row(12, 15, required=range(5)))[0].status == "infeasible"
    assert run(dtop.solve, in_a_row(12, 16, required=range(5)))[0].score == 5
    # The turns between these take the mission past its limit, which no bound knows.
    turning = on_map(strips(3), flight=profile(max_items=24), required=range(3))
    result, _ = run(dtop.solve, turning)
    assert (result.status, result.routes) == ("gap_limit", ())


def test_a_target_that_is_overfull_alone_is_unreachable():
    targets = [line((2000, 0), (3000, 0)), (4000, 0)]
    problem = on_map(targets, flight=profile(max_items=11), end=(9000, 0), scores=[9, 1])
    result, _ = run(dtop.cover, problem)
    assert (result.status, result.unreachable, len(result.routes)) == ("optimal", (0,), 1)
    result, _ = run(dtop.solve, problem)
    assert (result.status, result.score) == ("optimal", 1)
    result, _ = run(dtop.solve, replace(problem, required=[0]))
    assert (result.status, result.unreachable) == ("infeasible", (0,))


def test_a_limit_that_does_not_bind_changes_nothing(monkeypatch):
    monkeypatch.setattr(filling, "_ItemAnnealer", None)  # It must not even be built.
    points = np.random.default_rng(1).uniform(-2500, 2500, (40, 2))
    problem = on_map(points, flight=profile(camera=True, max_items=70), budget=7000)
    limited, roomy = (run(dtop.solve, with_limit(problem, limit))[0] for limit in (70, 60_000))
    assert limited.status == "optimal"
    assert limited.stats.labels == roomy.stats.labels
    assert [r.targets for r in limited.routes] == [r.targets for r in roomy.routes]


@pytest.mark.parametrize("case", ["points", "discs", "level", "zones", "terrain", "team", "free"])
def test_missions_are_filled_with_every_option(case, tmp_path):
    points, limit = np.random.default_rng(2).uniform(-700, 700, (20, 2)), 40
    flight = profile(
        camera=True,
        max_items=limit,
        wings_level=2 if case == "level" else None,
        separation=(50, 15) if case == "team" else None,
    )
    options = {
        "discs": lambda: {"sensing_radius": 20},
        "zones": lambda: {"keep_out": [PLANE.to_latlon(disc((-200, 300), 80, 5))], "wind": (3, 2)},
        "terrain": lambda: {"terrain": raster_of(tmp_path, hill(500, 500, 60, 300), cell=60)},
        "team": lambda: {"vehicles": [dtop.Vehicle(), dtop.Vehicle(turn_radius=80)]},
    }
    problem = on_map(points, flight=flight, **options.get(case, dict)())
    setup = {"headings": "continuous"} if case == "free" else {}
    result, items = run(dtop.solve, problem, gap=0.3, **setup)
    assert result.score >= 0.6 * result.bound
    assert 0.8 * limit <= max(items) <= limit
    result, items = run(dtop.cover, problem, gap=0.5, **setup)
    assert max(items) <= limit
    assert sum(items) > 0.85 * limit * (len(items) - 1)
    assert result.score == 20 - len(result.unreachable) >= 19


def test_a_cover_has_room_for_the_photos_of_discs_on_its_lines():
    discs = [(550 + 100 * column, 60 * row) for row in range(4) for column in range(3)]
    flight = profile(camera=True, max_items=40)
    result, _ = run(
        dtop.cover, on_map([*strips(4), *discs], flight=flight, sensing_radius=10), gap=0.6
    )
    assert (result.score, result.unreachable) == (16, ())


def test_an_overfull_initial_plan_is_only_a_start():
    points = np.random.default_rng(3).uniform(-700, 700, (30, 2))
    problem = on_map(points, flight=profile(camera=True, max_items=30))
    roomy, _ = run(dtop.solve, with_limit(problem, 500), gap=1)
    assert run(dtop.solve, problem, gap=1, initial=roomy)[0].score >= 5


def test_a_target_whose_turns_overfill_a_mission_is_given_up_without_a_proof():
    problem = on_map([(-900, 700), (-900, -700)], flight=profile(camera=True, max_items=10))
    result, _ = run(dtop.cover, problem, headings=8)
    assert (result.status, result.unreachable) == ("gap_limit", (0, 1))
