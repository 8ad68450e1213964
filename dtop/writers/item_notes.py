"""What the limit on a mission's items has cost a plan."""

import math
from collections.abc import Iterator

import numpy as np

from dtop.base.wording import counted
from dtop.errors import mention
from dtop.plan.items.counting import item_share, items_of
from dtop.plan.items.least import item_limit, least_items, overfull_alone, room_for_targets
from dtop.plan.plan import Plan, Status, is_cover
from dtop.problem import scene_of
from dtop.writers.names import named, spread

TURN_ITEMS = 2  # that one more target may well take for its turns
THINNED_SHARE = 0.8  # of the limit; past it, there is no room for a waypoint every 60 degrees
FULL_SHARE = 0.95  # of a mission's room; the search seldom fills more of all its missions


def item_notes(result: Plan) -> Iterator[str]:
    """Yield the summary's lines on the item limit, if it had a say. The routes must be sound."""
    problem, scene = result.problem, scene_of(result.problem)
    if problem.flight is None:
        return
    limit = f"{item_limit(problem.flight):,} items ({mention('max_items')})"
    if overfull := np.flatnonzero(overfull_alone(problem) & scene.open_to_visit).tolist():
        listed = counted(len(overfull), scene.shapes.at(overfull).noun)
        yield f"Over {limit} even alone, and left out: {listed} ({named(problem, overfull)})."
    if is_limited_by_items(result):
        yield from _cost_notes(result, limit)
    if any(item_share(problem, route) > THINNED_SHARE for route in result.routes):
        yield "Near the item limit, turns have few waypoints, and are flown less exactly."


def _cost_notes(result: Plan, limit: str) -> Iterator[str]:
    """Yield the lines on what the limit, which is given in words, has decided."""
    problem = result.problem
    if not result.routes:
        yield f"The limit of {limit} leaves a mission little or no room for what it must visit."
        return
    counts = spread([items_of(problem, route) for route in result.routes], "{:,.0f}".format)
    effect = "sets the number of flights" if is_cover(result) else "leaves no room for more"
    need = "The mission needs" if len(result.routes) == 1 else "The missions need"
    yield f"The limit of {limit} {effect}. {need} {counts}."
    if result.status is not Status.OPTIMAL:
        yield "The bound ignores the waypoints of turns, so even the best plan may have a gap."


def is_limited_by_items(result: Plan) -> bool:
    """Return whether the missions have about no room for one more target, or one flight fewer."""
    problem = result.problem
    if problem.flight is None:
        return False
    scene, room = scene_of(problem), room_for_targets(problem)
    alone, among_others = least_items(problem)
    is_left = scene.open_to_visit & (alone <= room) & ((problem.scores > 0) | is_cover(result))
    if not result.routes:
        if problem.required and not is_cover(result):
            needed = (among_others[list(problem.required)] + TURN_ITEMS).sum()
            return bool(needed > scene.vehicles * room)
        return bool(is_left.any() and alone[is_left].min() + 2 * TURN_ITEMS > room)
    fixed = item_limit(problem.flight) - room
    taken = [items_of(problem, route) - fixed for route in result.routes]
    visited = [target for route in result.routes for target in route.targets]
    usable = min(FULL_SHARE * room, room - sum(taken) / len(visited) - TURN_ITEMS)
    if is_cover(result):
        needed = math.ceil(among_others[visited].sum() / room)
        if result.status is Status.OPTIMAL and needed < len(taken):
            return False  # The proof rests on the lengths.
        return len(taken) > 1 and sum(taken) > (len(taken) - 1) * usable
    is_left[visited] = False
    return bool(is_left.any()) and max(taken) > usable
