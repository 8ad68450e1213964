"""No verified plan that a bound covers ever beats it, whatever the options and their combination.

Each case solves one random problem in several ways, and some easier versions of it. Every plan is
then held against every bound that covers it.
"""

import math
from contextlib import suppress
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given

import dtop
from dtop.graphs.constrained import is_constrained
from dtop.graphs.stops import Stops
from dtop.plan.sortie import planned_sortie
from dtop.problem import scene_of
from tests.generators import (
    OPTIONS,
    TERMS,
    generators,
    small_problem,
    with_discs,
    with_distances,
    with_lines,
    with_options,
    with_terms,
)
from tests.hills import hill, raster_of
from tests.missions import PLANE

# With the chance of each. Those that cannot go together are sorted out in `draw_options`.
CHANCES = dict.fromkeys(OPTIONS, 0.25) | {
    "keep_in": 0.1,
    "reserve": 0.1,
    "lines": 0.35,
    "discs": 0.4,
    "line over a disc": 0.15,
    "flight": 0.3,
    "terrain": 0.25,
    "separation": 0.3,
    "distances": 0.05,
    "continuous": 0.08,
    "cover": 0.3,
}
METRES = 300  # for each unit of the plane, when a problem is moved to the map
SPEED = 9  # likewise, for its speeds


def draw_options(rng):
    options = {name for name, chance in CHANCES.items() if rng.random() < chance}
    if "distances" in options:
        return options & {"distances", "required", "service", "anywhere", "reserve", "cover"}
    if "continuous" in options:
        options -= {"wind", "zones", "keep_in"}
    return options if "flight" in options else options - {"terrain", "separation"}


def draw_terms(rng, options):
    """Return the options with some terms, and without what those cannot go with."""
    terms = {name for name in TERMS if rng.random() < 0.4} or {"sensors"}
    if "distances" not in options and rng.random() < 0.4:
        options = (
            options | {"flight"} | {o for o in ("terrain", "separation") if rng.random() < 0.4}
        )
        options -= {"continuous"}
    if terms != {"sensors"}:
        options -= {"discs", "line over a disc", "continuous"}
    return options | terms


def draw_problem(rng, options, folder):
    """A draw that is no valid problem, such as one that launches into a zone, is repeated."""
    while True:
        problem, headings = small_problem(rng, (2, 6), (7, 22))
        with suppress(dtop.InputError):
            problem = with_shapes(rng, with_options(rng, problem, options), options)
            if "keep_in" in options:
                problem = replace(problem, keep_in=[rng.uniform(3.6, 5, (4, 2)) * CORNERS])
            if "reserve" in options:
                problem = replace(problem, reserve="10%")
            if "distances" in options:
                problem = with_distances(rng, problem)
            if terms := options.intersection(TERMS):
                problem = with_terms(rng, problem, terms)
            if "flight" in options:
                problem = with_flight(rng, on_the_map(problem), options, folder)
            return problem, "continuous" if "continuous" in options else headings


CORNERS = [(-1, -1), (1, -1), (1, 1), (-1, 1)]


def with_shapes(rng, problem, options):
    problem = with_lines(rng, problem) if "lines" in options else problem
    if "discs" in options:
        problem = with_discs(rng, problem)
        problem = replace(problem, sensing_radius=problem.sensing_radius * rng.choice([0.3, 1, 2]))
    return with_line_over_disc(rng, problem) if "line over a disc" in options else problem


def with_line_over_disc(rng, problem):
    """The first target becomes a long line, and the second a small disc on it."""
    start, end = rng.uniform(-3, 3, (2, 2))
    radii = np.zeros(len(problem.targets))
    radii += 0 if problem.sensing_radius is None else problem.sensing_radius
    radii[1] = rng.choice([0.01, 0.2])
    on_the_line = start + rng.random() * (end - start) + rng.uniform(-0.8, 0.8, 2) * radii[1]
    targets = [dtop.Line(start, end), on_the_line, *problem.targets[2:]]
    return replace(problem, targets=targets, sensing_radius=radii)


def on_the_map(problem):
    def placed(point):
        if point is None or point is dtop.ANYWHERE:
            return point
        if isinstance(point, dtop.Line):
            return dtop.Line(placed(point.a), placed(point.b))
        return dtop.LatLon(*PLANE.to_latlon(METRES * np.array(point)))

    def scaled(value, factor=METRES):
        return None if value is None else np.multiply(value, factor).tolist()

    def shared_fields(owner):
        return {
            "start": placed(owner.start),
            "end": placed(owner.end),
            "budget": scaled(owner.budget),
            "turn_radius": None if owner.turn_radius is None else 40 + 100 * owner.turn_radius,
            "speed": scaled(owner.speed, SPEED),
        }

    fleet = problem.vehicles
    return replace(
        problem,
        **shared_fields(problem),
        targets=list(map(placed, problem.targets)),
        vehicles=fleet
        if isinstance(fleet, int)
        else [replace(v, **shared_fields(v)) for v in fleet],
        sensing_radius=scaled(problem.sensing_radius),
        service_times=scaled(problem.service_times, METRES / SPEED),
        time_windows=scaled(problem.time_windows, METRES / SPEED),
        deadline=scaled(problem.deadline, METRES / SPEED),
        wind=scaled(problem.wind, SPEED / 2),
        keep_out=[list(map(placed, ring)) for ring in problem.keep_out],
        keep_in=[list(map(placed, ring)) for ring in problem.keep_in],
        clearance=scaled(problem.clearance),
    )


def with_flight(rng, problem, options, folder):
    lands = problem.end is not dtop.ANYWHERE and problem.end_heading is None and rng.random() < 0.5
    flight = dtop.FlightProfile(
        rng.uniform(40, 100),
        landing_heading=rng.uniform(0, math.tau) if lands else None,
        vtol=bool(rng.random() < 0.2),
        separation=(50, 15) if "separation" in options else None,
    )
    hills = [hill(*rng.uniform(-1200, 1200, 2), rng.uniform(-50, 200), 400) for _ in range(3)]
    terrain = raster_of(folder, *hills, cell=60) if "terrain" in options else None
    return replace(problem, flight=flight, terrain=terrain)


def with_item_limit(rng, problem):
    """Half of the flights get a limit that may bind. Its draws leave all others as they were."""
    (apart,) = rng.spawn(1)
    if problem.flight is None or apart.random() < 0.5:
        return problem
    autopilot, camera = apart.choice(["px4", "ardupilot"]).item(), bool(apart.random() < 0.5)
    settings = {"max_items": int(apart.integers(10, 28)), "autopilot": autopilot, "camera": camera}
    return replace(problem, flight=replace(problem.flight, **settings))


def with_bends(rng, problem):
    """Half of the problems with lines get a corner in each, and some a piece that follows on."""
    (apart,) = rng.spawn(1)
    targets = list(problem.targets)
    lines = [i for i, target in enumerate(targets) if isinstance(target, dtop.Line)]
    if not lines or apart.random() < 0.5:
        return problem
    to_plane, from_plane = (PLANE.to_plane, PLANE.to_latlon) if problem.flight else [np.array] * 2
    for i in lines:
        a, b = to_plane([targets[i].a, targets[i].b]) @ (1, 1j)
        corner = a + (b - a) * complex(apart.uniform(0.3, 0.7), apart.uniform(-0.2, 0.2))
        points = [a, corner, b, b + (b - corner) * apart.uniform(0.2, 1)]
        a, corner, b, beyond = from_plane(np.column_stack([np.real(points), np.imag(points)]))
        targets[i] = dtop.Line(a, b, via=[corner], tolerance=1e4)
        if i + 1 < len(targets) and i + 1 not in lines and apart.random() < 0.5:
            targets[i + 1] = dtop.Line(b, beyond)
    with suppress(dtop.InputError):  # The turns may have no room, or the launch another direction.
        return replace(problem, targets=targets)
    return problem


def with_level_passes(rng, problem, headings):
    """Most flights that can have them get them."""
    (apart,) = rng.spawn(1)
    has_discs = problem.sensing_radius is not None
    if problem.flight is None or has_discs or headings == "continuous" or apart.random() < 0.3:
        return problem
    return replace(problem, flight=replace(problem.flight, wings_level=apart.uniform(1, 12)))


def changed(problem, name, change):
    """Return the problem with this figure changed for every vehicle."""
    fleet = problem.vehicles
    if not isinstance(fleet, int):
        fleet = [
            each
            if getattr(each, name) is None
            else replace(each, **{name: change(getattr(each, name))})
            for each in fleet
        ]
    return replace(problem, vehicles=fleet, **{name: change(getattr(problem, name))})


def easier_problems(rng, problem):
    """Yield problems whose bounds cover every plan for this one."""
    factor = rng.choice([1.02, 1.1, 1.4])
    yield changed(problem, "budget", lambda budget: factor * budget)
    if problem.time_windows is not None:
        yield replace(problem, time_windows=problem.time_windows * (1 / factor, factor))
    if problem.needs or problem.deadline:
        yield replace(problem, needs=None, deadline=None)
    if problem.flight and problem.flight.max_items:
        roomier = replace(problem.flight, max_items=math.ceil(factor * problem.flight.max_items))
        yield replace(problem, flight=roomier)
    if problem.flight and problem.flight.wings_level:
        # Among zones, the poses of the passes are the detours too.
        if not (problem.keep_out or problem.keep_in):
            seconds = max(problem.flight.wings_level / factor, 0.5)
            yield replace(problem, flight=replace(problem.flight, wings_level=seconds))
    elif problem.distances is None and rng.random() < 0.5 and not is_constrained(problem):
        unit = METRES if problem.flight else 1
        radii = 0 if problem.sensing_radius is None else problem.sensing_radius
        yield replace(problem, sensing_radius=factor * radii + rng.choice([0.01, 0.3]) * unit)
    # Detours, climbs, loiters and corners are laid out for the turn radius, so they change with it.
    elif not (
        problem.keep_out or problem.keep_in or problem.flight or scene_of(problem).shapes.bent
    ):
        yield changed(problem, "turn_radius", lambda radius: radius / factor)


def tightened(result):
    """Return the problem with budgets that the plan only just fits, where a false bound shows."""
    sorties = [planned_sortie(result.problem, route) for route in result.routes]
    share = max(
        sortie.used / (sortie.aircraft.whole_budget - sortie.aircraft.reserve) for sortie in sorties
    )
    return changed(result.problem, "budget", lambda budget: budget * share * (1 + 1e-7))


def has_detours_beyond_proofs(problem, tight):
    """With no disc left in range, a proof is only for the usual detours round the zones.

    A search among discs finds others too. The proof must give way to those, as its `initial`.
    """
    had_discs, has_discs = (Stops(each).shapes.are_discs.any() for each in (problem, tight))
    return bool(problem.keep_out or problem.keep_in) and had_discs and not has_discs


def visited(result):
    return {target for route in result.routes for target in route.targets}


def served(result):
    """The targets of all the groups that it visits."""
    is_served = scene_of(result.problem).demands.in_groups_of(list(visited(result)))
    return set(np.flatnonzero(is_served).tolist())


def assert_does_not_beat(plan, claim):
    if claim.least_flights is not None:
        if claim.status == "optimal":
            assert not visited(plan) & set(claim.unreachable)
        if len(served(plan) | set(claim.unreachable)) == len(claim.problem.targets):
            assert claim.status != "infeasible"
            assert len(plan.routes) >= claim.least_flights
    elif visited(plan) >= set(claim.problem.required):
        assert claim.status != "infeasible"
        assert plan.score <= min(claim.bound, claim.stats.root_bound) * (1 + 1e-9)


def assert_no_worse(result, initial):
    if result.least_flights is None:
        assert result.score >= initial.score * (1 - 1e-9)
        assert result.routes or not initial.routes
    elif initial.routes:
        assert served(result) >= served(initial)
        assert served(result) > served(initial) or len(result.routes) <= len(initial.routes)


def check_case(rng, options, folder):
    problem, headings = draw_problem(rng, options, folder)
    problem = with_item_limit(rng, problem)
    problem = with_level_passes(rng, with_bends(rng, problem), headings)

    def run(problem, **keywords):
        plan = dtop.cover if "cover" in options else dtop.solve
        seed, threads = rng.integers(1000), rng.choice([1, 1, 2, 4])
        setup = {"headings": headings, "seed": seed, "threads": threads, "time_limit": 1}
        result = plan(problem, **setup | keywords)
        dtop.verify(result)
        return result

    may_be_published = not options & {"cover", "continuous", "distances"}
    method = "paper" if may_be_published and rng.random() < 0.3 else "auto"
    results = [run(problem), run(problem, method=method, gap=rng.choice([0, 0, 0.3]))]
    initial = results[0]
    limit = [{"time_limit": 0}, {"memory_limit": 1}, {"gap": 1}][rng.integers(3)]
    results.append(run(problem, initial=initial, **limit))
    assert_no_worse(results[-1], initial)
    if "cover" not in options and initial.routes:
        results.append(run(replace(problem, required=sorted(visited(initial)))))
    if "distances" not in options and any(route.length for route in initial.routes):
        tight = tightened(initial)
        start = initial if has_detours_beyond_proofs(problem, tight) else None
        assert_does_not_beat(initial, run(tight, method=method, initial=start))
    easier = [run(other) for other in easier_problems(rng, problem)]
    for plan, claim in product(results, results + easier):
        assert_does_not_beat(plan, claim)


@pytest.mark.filterwarnings("ignore::dtop.Notice")
@given(generators)
def test_no_covered_plan_beats_a_bound(tmp_path_factory, rng):
    check_case(rng, draw_options(rng), tmp_path_factory.mktemp("case"))


@pytest.mark.filterwarnings("ignore::dtop.Notice")
@given(generators)
def test_no_covered_plan_beats_a_bound_with_times_sensors_or_groups(tmp_path_factory, rng):
    check_case(rng, draw_terms(rng, draw_options(rng)), tmp_path_factory.mktemp("case"))
