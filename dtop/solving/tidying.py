"""The last stage of a search for the most score: the same targets, in flights that make sense."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

from dtop.graphs.constrained import is_constrained
from dtop.graphs.discs import sampled_poses
from dtop.graphs.fleet_graphs import FleetGraphs
from dtop.graphs.itinerary import Itinerary
from dtop.graphs.passing import discs_on_lines
from dtop.graphs.stops import Stops
from dtop.graphs.tidiness import Tidiness, tidiness_of
from dtop.search.graph import Column, Columns
from dtop.solving.cover.carried import with_carried_discs
from dtop.solving.cover.tidier import Tidier
from dtop.solving.driver import Driver
from dtop.solving.hills.measuring import measured_routes
from dtop.solving.objectives import visited_targets
from dtop.solving.supervisor import Supervisor

# This time is kept back from the search. More gives a tidier plan, and perhaps less score.
TIDYING_SHARE = 0.15  # of the time limit
MOST_SECONDS = 3
EFFORT = 3  # More runs on each thread find tidier plans, and delay the result.
MOST_IDLE = 2  # vehicles of each type that a run may put to use; more slow its steps


@contextmanager
def then_tidying(driver: Driver) -> Iterator[None]:
    """Keep some time back from the search within, and then make the best plan tidy.

    It does nothing to a problem with no fields and no long lines, under the published method, or
    where times or groups leave little choice.
    """
    settings, tidiness = driver.settings, tidiness_of(driver.stops.problem)
    if tidiness is None or settings.method == "paper" or is_constrained(driver.stops.problem):
        yield
        return
    kept_back = min(TIDYING_SHARE * settings.time_limit, MOST_SECONDS)
    driver.settings = replace(settings, time_limit=settings.time_limit - kept_back)
    yield
    driver.settings = settings
    if driver.incumbent.has_plan and len(visited_targets(driver.incumbent.routes)) > 1:
        driver.held_bytes = 0  # The improvers that held them have ended.
        driver.run(partial(_tidy, driver, tidiness), may_run_out=True)


def _tidy(driver: Driver, tidiness: Tidiness, supervisor: Supervisor) -> None:
    incumbent, settings, limits = driver.incumbent, driver.settings, supervisor.limits
    stops = Stops(driver.stops.problem, visited_targets(incumbent.routes))
    carried = set(discs_on_lines(stops.shapes, stops.service_times)[0].tolist())

    def new_tidier() -> Tidier:
        flown = [Itinerary.of_route(stops, route) for route in incumbent.routes]
        poses = sampled_poses(stops, settings.heuristic_grid, flown)
        graphs = FleetGraphs(stops, poses, limits, both=supervisor.both)
        return Tidier(stops, graphs, tidiness, settings)

    def best_plan() -> Columns:
        return [column.without(carried) for column in stops.columns_for(incumbent.routes)]

    def make_runs() -> None:
        for _ in range(EFFORT):
            for _ in range(tidier.runs_for(best_plan())):
                if flights := tidier.run(_with_idle_vehicles(stops, best_plan()), limits):
                    routes = measured_routes(stops, flights)
                    incumbent.offer(with_carried_discs(stops, routes) if carried else routes)
                limits.check()

    tidier = supervisor.call(new_tidier)
    has_two_threads = settings.threads > 1
    supervisor.call(
        partial(supervisor.both, make_runs, make_runs) if has_two_threads else make_runs
    )


def _with_idle_vehicles(stops: Stops, plan: Columns) -> Columns:
    """Return the plan with an empty route for some of the vehicles that it leaves on the ground."""
    busy, routes = Counter(vehicle_type for vehicle_type, _ in plan), list(plan)
    for vehicle_type, (_, vehicles) in enumerate(stops.vehicle_types):
        routes += [Column(vehicle_type, ())] * min(len(vehicles) - busy[vehicle_type], MOST_IDLE)
    return routes
