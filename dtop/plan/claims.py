"""Checks what a plan claims beyond its routes: its status, its bounds and what is out of reach.

A `_check` function compares the plan's figures with each other. A `_refute` function looks for a
simple plan that contradicts a claim. Each raises `InvalidPlan` if it finds a fault, and finding
none proves nothing.
"""

import math
from collections.abc import Sequence

import numpy as np

from dtop.base import tolerances
from dtop.base.arrays import Flags, Floats, Indices
from dtop.errors import InvalidPlan
from dtop.plan.counterexamples import Counterexamples
from dtop.plan.items.counting import item_share
from dtop.plan.plan import CONTINUOUS, Plan, Status, is_cover
from dtop.problem import scene_of
from dtop.route import Route
from dtop.scene import released

FULL_MISSION = 0.5  # share of the item limit, from which another way to one target may pass it


def check_claims(result: Plan) -> None:
    """Raise `InvalidPlan` for a claim that needs no search to refute. The routes must be sound.

    A plan that was put together by hand has only its figures checked. One from an older release
    with discs is not tested against simple plans, except for its unreachable targets.
    """
    _check_figures(result)
    if result.status == Status.INFEASIBLE:
        _check_may_be_infeasible(result)
    if _is_put_together_by_hand(result):
        return
    _check_grid(result)
    _check_not_below_score("the root's bound", result.stats.root_bound, result.score)
    examples = Counterexamples(result.problem, result.headings)
    _refute_unreachable(result, examples)
    if released.claims_only_samples(scene_of(result.problem)):
        return
    if result.status == Status.INFEASIBLE:
        _refute_infeasible(result, examples)
    elif is_cover(result):
        _refute_least_flights(result, examples)
    elif result.routes or not result.problem.required:
        _refute_bound(result, examples)


def headings_from_grid(route: Route) -> Flags:
    """Return a flag for each of a route's headings: whether a search must take it from the grid.

    That leaves out a fixed start or end heading, one that a target's geometry sets, and all
    headings of an aircraft with no turn radius.
    """
    scene = scene_of(route._problem)
    aircraft = scene.aircraft(route.vehicle)
    are_chosen = [aircraft.start_heading is None]
    are_chosen += [scene.shapes.kind(target).is_on_grid for target in route.targets]
    if aircraft.end:
        are_chosen.append(aircraft.end_heading is None)
    return np.array(are_chosen) if aircraft.turn_radius else np.zeros(len(are_chosen), bool)


def angles_to_grid(headings: Floats, grid: Sequence[float]) -> Floats:
    """Return the angles in [0, pi] between the headings (rows) and those of the grid (columns)."""
    return np.asarray(np.abs(np.angle(np.exp(1j * np.subtract.outer(headings, grid)))))


def _is_put_together_by_hand(result: Plan) -> bool:
    """Return whether no search stands behind the plan, so that it has no proof to refute.

    Such a plan states no search time and no grid. Or it joins the flights of several solves, and
    states some `least_flights` only to let a vehicle fly twice. It then has the stats of just one
    of those solves, whose root bound is below the joint score.
    """
    least_bound = result.score * (1 - tolerances.AGREEMENT)
    is_joined = is_cover(result) and result.stats.root_bound < least_bound
    return is_joined or not (result.stats.seconds or result.headings)


def _check_not_below_score(name: str, bound: float, score: float) -> None:
    # Written this way round, it refuses NaN too.
    if not bound >= score * (1 - tolerances.AGREEMENT):
        raise InvalidPlan(f"{name}, {bound}, is below the score, {score}")


def _check_figures(result: Plan) -> None:
    """Check that the bound and a cover's least flights agree with the routes and the status."""
    _check_not_below_score("the bound", result.bound, result.score)
    is_optimal = result.status == Status.OPTIMAL
    if is_optimal and result.bound > result.score * (1 + tolerances.AGREEMENT):
        fault = f"the bound, {result.bound}, is above the score, {result.score}"
        raise InvalidPlan(f"the status is optimal, but {fault}")
    if (least := result.least_flights) is not None:
        flights = len(result.routes)
        # With no plan yet, one flight for each target is the most that could be needed.
        most = flights if flights or is_optimal else len(result.problem.targets)
        if not 0 <= least <= most or (is_optimal and least < flights):
            claim = f"the status is {result.status} with {flights} flights"
            raise InvalidPlan(f"{claim}, but the least is given as {least}")


def _check_may_be_infeasible(result: Plan) -> None:
    """Check that the problem is of a sort that can be infeasible at all.

    A solve needs a required target for that. A cover needs given distances, with which the only
    way to one target may lead through another.
    """
    if not is_cover(result) and not result.problem.required:
        raise InvalidPlan("the status is infeasible, but no target is required")
    if is_cover(result) and scene_of(result.problem).distances is None:
        raise InvalidPlan("the status is infeasible, but each target may have a flight of its own")


def _check_grid(result: Plan) -> None:
    """Check that each heading that the search had to choose is on the plan's grid."""
    if result.headings == CONTINUOUS:
        return
    for route in result.routes:
        chosen = np.array(route.headings)[headings_from_grid(route)]
        is_on_grid = (angles_to_grid(chosen, result.headings) <= tolerances.ON_GRID).any(axis=1)
        if not is_on_grid.all():
            fault = f"the heading {chosen[~is_on_grid][0]} is not on the plan's grid"
            raise InvalidPlan(f"vehicle {route.vehicle}: {fault}")


def _refute_unreachable(result: Plan, examples: Counterexamples) -> None:
    """Raise `InvalidPlan` if a vehicle can fly to a target that is given as unreachable."""
    # With terrain, times or groups, an unproven cover also lists the targets that it merely found
    # no flight for.
    is_unproven_cover = is_cover(result) and result.status != Status.OPTIMAL
    scene = scene_of(result.problem)
    may_give_up = scene.ground or scene.is_timed or scene.has_groups
    if not result.unreachable or (is_unproven_cover and may_give_up):
        return
    listed = np.array(result.unreachable, np.intc)
    if route := examples.lone_flight(listed[scene.open_to_visit[listed]]):
        if is_unproven_cover and item_share(result.problem, route) > FULL_MISSION:
            return  # The flights that the search tried may have had a few items more.
        claim = f"target {route.targets[0]} is given as unreachable"
        raise InvalidPlan(f"{claim}, but vehicle {route.vehicle} can fly to it")


def _refute_infeasible(result: Plan, examples: Counterexamples) -> None:
    """Raise `InvalidPlan` if cheapest insertion finds a plan with all that must be visited."""
    wanted, most_flights = np.array(result.problem.required, np.intc), None
    if is_cover(result):
        wanted, most_flights = np.setdiff1d(_unvisited(result), result.unreachable), math.inf
    if len(wanted) and examples.can_add_all((), wanted, most_flights):
        raise InvalidPlan("the status is infeasible, but a simple plan visits all that it must")


def _refute_least_flights(result: Plan, examples: Counterexamples) -> None:
    """Raise `InvalidPlan` if a cover that claims the fewest flights can do without its smallest."""
    if len(result.routes) < 2 or result.least_flights != len(result.routes):
        return
    if sum(item_share(result.problem, route) for route in result.routes) > len(result.routes) - 1:
        return  # The other missions would be overfull, and it is slow to find that out.
    smallest = min(result.routes, key=lambda route: len(route.targets))
    others = [route for route in result.routes if route is not smallest]
    if examples.can_add_all(others, np.array(smallest.targets, np.intc), flights=len(others)):
        raise InvalidPlan(
            f"the least flights are given as {result.least_flights}, but the others have room "
            f"for all of the flight to target {smallest.targets[0]}"
        )


def _refute_bound(result: Plan, examples: Counterexamples) -> None:
    """Raise `InvalidPlan` if the plan can simply be made to score more than its bound.

    It tries to insert a single target that is worth more than the gap, and then to add all the
    discs that the routes pass through anyway.
    """
    scores, unvisited = result.problem.scores, _unvisited(result)
    gap = result.bound * (1 + tolerances.AGREEMENT) - result.score
    best_first = unvisited[np.argsort(-scores[unvisited], kind="stable")]
    target = examples.target_to_add(result.routes, best_first[scores[best_first] > gap])
    if target is None and math.fsum(scores[unvisited]) > gap:
        passed = examples.passed_discs(result.routes, best_first)
        target = int(passed[0]) if math.fsum(scores[passed]) > gap else None
    if target is not None:
        refutation = f"the plan has room for target {target}, and then scores more"
        raise InvalidPlan(f"the bound is given as {result.bound}, but {refutation}")


def _unvisited(result: Plan) -> Indices:
    """Return the targets of the groups that no route has, without those surely out of reach."""
    scene = scene_of(result.problem)
    visited = [target for route in result.routes for target in route.targets]
    is_left = scene.open_to_visit & ~scene.demands.in_groups_of(visited)
    return np.flatnonzero(is_left).astype(np.intc)
