"""Bends a flight so that it passes more discs within its budget."""

from contextlib import suppress
from itertools import pairwise
from random import Random

import numpy as np

from dtop.base import tolerances
from dtop.base._limits import Halted, Limits
from dtop.base.arrays import Flags, Floats
from dtop.graphs._fences import Fences
from dtop.graphs._weaving import Weaver
from dtop.graphs.itinerary import PASSED, Itinerary
from dtop.graphs.passing import with_passed_discs
from dtop.graphs.stops import Stops
from dtop.graphs.tuning import COOLING

FREE = -3  # the owner of a pose that only steers


def passable(stops: Stops) -> Flags:
    """Return which stops any flight collects at no cost, by coming within their radius."""
    is_free = (stops.service_times == 0) & ~stops.need_sensors
    return np.asarray(stops.shapes.collected_in_passing & is_free)


def weave(
    itinerary: Itinerary,
    profits: Floats,
    fences: Fences | None,
    moves: int,
    heat: float,
    random: Random,
    limits: Limits,
) -> Itinerary | None:
    """Return the itinerary bent through the most profitable discs that annealing finds in budget.

    It may be too long at first. Its points, its lines and its loiters keep their poses. `profits`
    are by stop, and `heat` is the first temperature, in their unit. A limit ends the search early,
    with the best so far. None means that no disc has a profit, or that no track with a visit fits.

    `fences` is None if there are no zones, and `moves` is how many moves to try.
    """
    stops, aircraft, is_passable = itinerary.stops, itinerary.aircraft, passable(itinerary.stops)
    if not (wanted := is_passable & (profits > 0)).any():
        return None
    # A visit in the middle of a line would become a pose that nothing can move.
    itinerary = itinerary.chosen(~(itinerary.visits_any(is_passable) & itinerary.on_lines()))
    length_price = np.median(profits[wanted]) * len(itinerary.visits) / aircraft.budget
    itinerary, on_lines = itinerary.only_passing(is_passable), itinerary.on_lines()
    owners = np.array(itinerary.owners)
    is_free = (owners == PASSED) & ~on_lines
    is_free[-1] = False
    radii = stops.shapes.radii[wanted] * (1 + tolerances.RIM_SLACK / 4)
    discs = np.column_stack([stops.points[wanted], radii, profits[wanted]])
    weaver = Weaver(aircraft.flyer, fences, discs, random.getrandbits(64), limits)
    for_legs = itinerary.spare_budget + itinerary.legs.sum()  # the budget less the service
    budget = for_legs - tolerances.BUDGET_SLACK * aircraft.budget
    weaver.load(itinerary.poses, is_free, ~on_lines, budget)
    with suppress(Halted):
        weaver.anneal(moves, heat, COOLING * heat, length_price)
    if (best := weaver.best) is None:
        return None

    # The poses that were fixed are taken back as they were given, with their owners.
    given_rows, poses = np.array(best[0]), best[1]
    poses[given_rows >= 0] = itinerary.poses[given_rows[given_rows >= 0]]
    owners = np.where(given_rows < 0, FREE, owners[given_rows])
    steered = itinerary._replace(poses=poses, owners=owners.tolist())
    (collecting,) = with_passed_discs(stops, [steered], wanted)
    return _drop_free_poses(collecting).trimmed() if collecting.visits else None


def _drop_free_poses(itinerary: Itinerary) -> Itinerary:
    """Return it without the free poses, since its visits hold the track.

    They stay, as passed poses, only where the direct leg between two others would meet a zone.
    """
    owners = np.array(itinerary.owners)
    kept: Flags = owners != FREE
    kept[-1] = True
    for first, last in pairwise(np.flatnonzero(kept).tolist()):
        if last > first + 1 and not itinerary.chosen([first, last]).is_clear():
            kept[first:last] = True
    return itinerary._replace(owners=np.where(owners == FREE, PASSED, owners).tolist()).chosen(kept)
