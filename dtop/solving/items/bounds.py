"""Bounds from the least items of the targets. They hold for all headings, places and heights."""

import math

import numpy as np
from numpy.typing import NDArray

from dtop.base import tolerances
from dtop.graphs.stops import Stops
from dtop.plan.items.least import least_items, overfull_alone, room_for_targets
from dtop.problem import Problem
from dtop.search.steps import common_step
from dtop.solving.bounds import ALL_PLANS, NO_PLAN, Bound


def score_bound(stops: Stops) -> Bound:
    """Return Dantzig's bound for a knapsack that holds the items of all the fleet's missions."""
    problem = stops.problem
    targets = np.array([target for group in stops.members for target in group])
    is_required = np.isin(targets, list(stops.required_targets))
    is_overfull = overfull_alone(problem)[targets]
    if stranded := targets[is_required & is_overfull].tolist():
        return Bound(NO_PLAN, ALL_PLANS, stranded=stranded)
    targets, is_required = targets[~is_overfull], is_required[~is_overfull]
    items, scores = least_items(problem).among_others[targets], problem.scores[targets]
    flights = sum(min(len(vehicles), len(targets)) for _, vehicles in stops.vehicle_types)
    room = flights * _usable_room(problem, items) - items[is_required].sum()
    if room < 0:
        return Bound(NO_PLAN, ALL_PLANS)
    if items[~is_required].sum() <= room:
        return Bound(math.fsum(scores), ALL_PLANS)
    is_sure = is_required | (items == 0)
    order = np.flatnonzero(~is_sure)[np.argsort(-scores[~is_sure] / items[~is_sure], kind="stable")]
    spent, earned = (np.append(0, values[order].cumsum()) for values in (items, scores))
    bound = math.fsum(scores[is_sure]) + float(np.interp(room, spent, earned))
    if step := common_step(scores):
        bound = min(bound, step * math.floor(bound / step * (1 + tolerances.AGREEMENT)))
    return Bound(bound, ALL_PLANS)


def least_flights(problem: Problem, targets: NDArray[np.intp]) -> int:
    """Return how many missions the items of these targets need. Each must fit in one alone."""
    items = least_items(problem).among_others[targets]
    return math.ceil(items.sum() / _usable_room(problem, items)) if items.any() else 0


def _usable_room(problem: Problem, items: NDArray[np.int_]) -> int:
    """Return one mission's room, less what no sum of these items can fill."""
    divisor = max(math.gcd(*items.tolist()), 1)
    return room_for_targets(problem) // divisor * divisor
