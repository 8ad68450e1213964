"""The shortening of a finished plan, without a change to what it collects."""

from collections.abc import Iterator

import numpy as np

from dtop.base._limits import Limits
from dtop.search.graph import Columns, Instance, visited
from dtop.search.local import tuning
from dtop.search.local.kernels import kernel_for
from dtop.search.local.reordering import Reordering

# More work shortens further, and delays every result.
WORK_PER_PAIR = 4000  # of visited targets
MOST_WORK = 600_000  # a few milliseconds
MOST_WORK_IF_TIGHT = 100_000  # little is to be gained there, unless the routes are long
MOST_WORK_IF_ALL_FIT = 40_000_000  # length is then all that tells plans apart
KICKS_PER_WORK = 1 / 15_000  # kicks of Lin-Kernighan for each unit of work
MOST_KICKS_PER_STOP = 10
TIGHT = 0.9  # share of their budgets from which the routes have little room for a detour

# Temperatures, in mean legs. Hotter undoes long detours, and needs longer to settle.
HOT = 0.5  # at the start
MILD = 0.1  # after reordering
COLD = 0.01  # at the end
MOST_IF_HOT = 300  # stops; more would not settle again in the time


def shorter_plans(
    instance: Instance, plan: Columns, limits: Limits, thoroughness: int = 1
) -> Iterator[Columns]:
    """Yield plans with the same score, each shorter in total than the last.

    So the caller may stop at any time. None is proven shortest. `thoroughness` multiplies the work.
    """
    graphs = instance.graphs
    lengths = [graphs[vehicle_type].length(visits) for vehicle_type, visits in plan]
    if np.greater(lengths, [graphs[vehicle_type].budget for vehicle_type, _ in plan]).any():
        return  # The plan was flown on poses that this graph lacks.
    least = sum(lengths)
    for candidate in _tries(instance, plan, limits, _work(instance, plan, least, thoroughness)):
        if (length := _length(instance, candidate)) < least:
            least = length
            yield candidate


def shortened(instance: Instance, plan: Columns, limits: Limits, thoroughness: int = 1) -> Columns:
    """Return the last of `shorter_plans`, or the plan itself if there is none."""
    return [plan, *shorter_plans(instance, plan, limits, thoroughness)][-1]


def _length(instance: Instance, plan: Columns) -> float:
    return sum(instance.graphs[vehicle_type].length(visits) for vehicle_type, visits in plan)


def _has_short_routes(plan: Columns) -> bool:
    return all(len(route.visits) < tuning.LONG_ROUTE for route in plan)


def _work(instance: Instance, plan: Columns, length: float, thoroughness: int) -> int:
    """Return how much work to spend on shortening a plan of this total length."""
    stops = len(visited(plan))
    budgets = sum(instance.graphs[vehicle_type].safe_budget for vehicle_type, _ in plan)
    if thoroughness == 1 and _has_short_routes(plan) and length > TIGHT * budgets:
        most = MOST_WORK_IF_TIGHT
    elif stops >= np.count_nonzero(instance.scores):
        most = MOST_WORK_IF_ALL_FIT
    else:
        most = thoroughness * MOST_WORK
    return min(thoroughness * WORK_PER_PAIR * stops**2, most)


def _tries(instance: Instance, plan: Columns, limits: Limits, work: int) -> Iterator[Columns]:
    """Yield plans for the same targets, from annealing and reordering in turn. Some may be longer.

    Reordering finds the shape of long routes. Annealing knows headings, and moves targets between
    routes.
    """
    stops = len(visited(plan))
    if stops < 2:
        return
    if instance.is_timed or (work <= MOST_WORK and _has_short_routes(plan)):
        yield _annealed(instance, plan, limits, work, HOT) or plan
        return
    kicks = min(KICKS_PER_WORK * work / stops, MOST_KICKS_PER_STOP)
    # One route on one pose for each target is a plain tour, which reordering measures exactly.
    is_plain = len(plan) == 1 and instance.graphs[plan[0].vehicle_type].least_legs_exact
    if stops <= (tuning.LONG_ROUTE if is_plain else MOST_IF_HOT):
        plan = _annealed(instance, plan, limits, work // 2, HOT) or plan
        yield plan
    reordering = Reordering(instance, plan, 0, limits)
    # The kicks come in growing parts, so that a caller who stops early has some gain.
    for share in (0, 0.2, 0.8):
        yield reordering.shorter_after(share * kicks)
    if reordering.work and not is_plain:
        plan = _annealed(instance, reordering.plan, limits, work // 2, MILD) or reordering.shorter
        yield plan
        yield Reordering(instance, plan, 1, limits).shorter_after(0.2 * kicks)


def _annealed(instance: Instance, plan: Columns, limits: Limits, work: int, heat: float) -> Columns:
    """Return the shortest plan that annealing finds for the same score, or [] if none fits.

    `heat` is in mean legs. A target that has no score and is not required may be dropped.
    """
    allowed = np.zeros(len(instance.scores), bool)
    allowed[visited(plan)] = True
    kept = allowed & ((instance.scores > 0) | instance.required)
    search = kernel_for(instance.vehicle_graphs, 0, limits, is_shortening=True)
    search.set_profits(np.zeros(len(kept)), allowed, kept)
    search.load(instance.by_vehicle(plan))
    graphs = instance.graphs
    on_tracks = sum(graphs[index].own_lengths[list(stops)].sum() for index, stops in plan)
    mean_leg = max(_length(instance, plan) - on_tracks, 0) / (allowed.sum() + len(plan)) or 1
    search.anneal(work, heat * mean_leg, COLD * mean_leg)
    return instance.plan_of(search.best_routes)
