"""Bends a flight so that it passes more discs within its budget."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise

import numpy as np

from dtop.base import tolerances
from dtop.base._limits import Halted, Limits
from dtop.base.arrays import Flags
from dtop.geometry._fences import Fences
from dtop.geometry._weaving import Weaver
from dtop.geometry.itinerary import PASSED, Itinerary
from dtop.geometry.passing import unvisited_discs, with_passed_discs

COOLING = 0.05  # the last temperature, as a share of the first
FREE = -3  # the owner of a pose that only steers


def woven(
    plan: Sequence[Itinerary],
    index: int,
    fences: Fences | None,
    moves: int,
    heat: float,
    seed: int,
    limits: Limits,
) -> Itinerary | None:
    """One flight of the plan, which may be too long. A limit ends it early, with the best so far.

    Its points, its lines and its stays keep their poses. `heat` is in mean scores.
    """
    own, others = plan[index], [*plan[:index], *plan[index + 1 :]]
    stops = own.stops
    is_passable = stops.shapes.are_discs & (stops.service_times == 0)
    own = own.chosen(~(own.among(is_passable) & own.on_lines()))
    owners, on_lines = np.array(own.owners), own.on_lines()
    wanted = unvisited_discs(stops, others) & is_passable
    if not wanted.any():
        return None
    scores = stops.scores[wanted]
    mean = float(scores.mean()) or 1.0
    worths = scores + (scores.sum() + mean) * stops.required[wanted]
    radii = stops.shapes.radii[wanted] * (1 + tolerances.RIM_SLACK / 4)
    discs = np.column_stack([stops.points[wanted], radii, worths])
    weaver = Weaver(own.aircraft.flyer, fences, discs, seed, limits)

    is_disc = own.among(is_passable)
    is_free = (is_disc | (owners == PASSED)) & ~on_lines
    is_free[-1] = False  # with no end, the track stops there
    budget = own.spare + own.legs.sum() - tolerances.BUDGET_SLACK * own.aircraft.budget
    weaver.load(own.poses, is_free, ~on_lines, budget)
    with suppress(Halted):
        rate = mean * len(own.visits) / own.aircraft.budget
        weaver.anneal(moves, heat * mean, COOLING * heat * mean, rate)
    if (best := weaver.best) is None:
        return None

    numbers, poses = np.array(best[0]), best[1]
    poses[numbers >= 0] = own.poses[numbers[numbers >= 0]]
    owners[:-1][is_disc[:-1]] = PASSED
    steered = own._replace(
        poses=poses, owners=np.where(numbers < 0, FREE, owners[numbers]).tolist()
    )
    (flown,) = with_passed_discs(stops, [steered], wanted)
    return _without_steering(flown) if flown.visits else None


def _without_steering(own: Itinerary) -> Itinerary:
    """The visits hold the track now. A free pose stays only where a zone is in the way."""
    owners = np.array(own.owners)
    kept: Flags = owners != FREE
    for first, last in pairwise(np.flatnonzero(kept).tolist()):
        kept[first:last] |= last > first + 1 and not own.chosen([first, last]).is_clear()
    return own._replace(owners=np.where(owners == FREE, PASSED, owners).tolist()).chosen(kept)
