"""The routes of an earlier result that can still be flown. They are the first incumbent."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dtop.graphs.constrained import is_constrained
from dtop.graphs.regridding import regrid
from dtop.plan.counterexamples import Counterexamples
from dtop.plan.remeasuring import remeasured
from dtop.problem import Problem, scene_of
from dtop.route import Route
from dtop.solving.objectives import visited_targets
from dtop.solving.settings import Settings


def initial_plan(problem: Problem, earlier: Sequence[Route], settings: Settings) -> list[Route]:
    """Return the best of the earlier routes that still fit, each with a vehicle of its own."""
    required = set(problem.required)
    by_vehicle: dict[int, Route] = {}

    def merit(route: Route) -> tuple[int, float]:
        return len(required.intersection(route.targets)), problem.scores[list(route.targets)].sum()

    for route in sorted(earlier, key=merit, reverse=True):
        if any(merit(route)) and (kept := _reflown(problem, route, settings, set(by_vehicle))):
            by_vehicle[kept.vehicle] = kept
    return [by_vehicle[vehicle] for vehicle in sorted(by_vehicle)]


def initial_cover(problem: Problem, earlier: Sequence[Route], settings: Settings) -> list[Route]:
    """Return all the earlier flights, or none if they no longer visit all that can be visited."""
    routes = [kept for route in earlier if (kept := _reflown(problem, route, settings, set()))]
    if not routes or len(routes) < len(earlier):
        return []
    if is_constrained(problem):
        return routes  # There may be no time for all, and the search keeps whatever visits most.
    open_targets = np.flatnonzero(scene_of(problem).open_to_visit)
    left_out = np.setdiff1d(open_targets, visited_targets(routes)).astype(np.intc)
    return [] if Counterexamples(problem, settings.headings).lone_flight(left_out) else routes


def _reflown(problem: Problem, route: Route, settings: Settings, busy: set[int]) -> Route | None:
    """Return the route on this grid, for its own vehicle if that can fly it, or else another."""
    vehicle_types = scene_of(problem).vehicle_types
    for _, vehicles in sorted(vehicle_types, key=lambda group: route.vehicle not in group.vehicles):
        vehicle: int | None = route.vehicle
        if vehicle not in vehicles or vehicle in busy:
            vehicle = next((other for other in vehicles if other not in busy), None)
        if vehicle is not None:
            moved = replace(route, vehicle=vehicle, _problem=problem)
            if flyable := remeasured(problem, regrid(moved, settings.grid)):
                return flyable
    return None
