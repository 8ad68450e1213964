"""Plans that visit given targets with few routes, and short ones. The fleet is unlimited."""

from collections.abc import Sequence
from contextlib import suppress
from random import Random

import numpy as np

from dtop.base._limits import Halted, Limits
from dtop.base.arrays import Flags, Floats
from dtop.search.graph import Column, Columns, Graph
from dtop.search.local._length_price import LengthAlone
from dtop.search.local._local_search import LocalSearch

HOT = 0.3  # the first temperature, in usual legs; hotter moves more between routes, and is slower
COLD = 0.01  # the last temperature, in usual legs
CANDIDATES = 4  # for the next visit of a first plan; the very nearest often needs a whole circle
OTHER_TYPE_CHANCE = 0.5  # that a route is given to another vehicle type, as one is taken away


def lone_visit_shares(graphs: Sequence[Graph]) -> Floats:
    """Return, by vehicle type and target, the share of the budget that a lone visit takes."""
    return np.array([g.least_by_target(g.from_start + g.to_end) / g.safe_budget for g in graphs])


def greedy_plan(graphs: Sequence[Graph], wanted: Flags, limits: Limits) -> Columns:
    """Return a plan for the wanted targets, built one route at a time by nearest neighbours.

    Each route starts at the farthest target that is left, and takes the vehicle type that then
    visits the most. Only targets that no vehicle type can visit alone are left out.
    """
    unvisited, plan, alone = wanted.copy(), [], lone_visit_shares(graphs)
    shares = alone.min(axis=0)
    while (open_targets := np.flatnonzero(unvisited & (shares <= 1))).size:
        first = int(open_targets[shares[open_targets].argmax()])  # the hardest to add later
        able_types = np.flatnonzero(alone[:, first] <= 1).tolist()
        routes = [Column(i, _walk(graphs[i], first, unvisited.copy(), limits)) for i in able_types]
        plan.append(max(routes, key=lambda route: len(route.visits)))
        unvisited[list(plan[-1].visits)] = False
    return plan


def _walk(graph: Graph, first: int, left: Flags, limits: Limits) -> tuple[int, ...]:
    """Return a route from `first` that goes on to the nearest target while the way home fits.

    It takes only targets that are flagged in `left`, and clears their flags.
    """
    visits, ways = [first], graph.from_start[graph.poses_of(first)]  # by pose of the last visit
    while True:
        limits.check()
        left[last := visits[-1]] = False
        candidates = graph.neighbours[last][left[graph.neighbours[last]]][:CANDIDATES].tolist()
        if not candidates and left.any():
            legs = graph.least_legs_from(last) - graph.own_lengths / 2
            candidates = [int(np.where(left, legs, np.inf).argmin())]
        onward = {t: (ways[:, None] + graph.legs.between(last, t)).min(axis=0) for t in candidates}
        lengths = {t: (onward[t] + graph.to_end[graph.poses_of(t)]).min() for t in candidates}
        fitting = [t for t in candidates if lengths[t] <= graph.safe_budget]
        if not fitting:
            return tuple(visits)
        visits.append(min(fitting, key=lambda t: onward[t].min() - graph.own_lengths[t] / 2))
        ways = onward[visits[-1]]


def without_one_route(graphs: Sequence[Graph], plan: Columns, random: Random) -> Columns:
    """Return the plan without one route, most often a short one, whose targets are left unvisited.

    Another route may be given to a vehicle type drawn at random.
    """

    def share_of_budget(route: Column) -> float:
        return graphs[route.vehicle_type].length(route.visits) / graphs[route.vehicle_type].budget

    ranked = sorted(plan, key=share_of_budget)
    # Cubing the draw favours the front of the list, where the short routes are.
    del ranked[int(len(ranked) * random.random() ** 3)]
    if ranked and len(graphs) > 1 and random.random() < OTHER_TYPE_CHANCE:
        changed = random.randrange(len(ranked))
        ranked[changed] = ranked[changed]._replace(vehicle_type=random.randrange(len(graphs)))
    return ranked


def with_other_types(type_count: int, plan: Columns, random: Random) -> Columns:
    """Return the plan with one or more routes given to one vehicle type. They may not fit it."""
    vehicle_type = random.randrange(type_count)
    others = [index for index, route in enumerate(plan) if route.vehicle_type != vehicle_type]
    changed = random.sample(others, random.randint(1, len(others))) if others else []
    return [
        route._replace(vehicle_type=vehicle_type) if index in changed else route
        for index, route in enumerate(plan)
    ]


def packed(
    graphs: Sequence[Graph], wanted: Flags, start: Columns, work: float, seed: int, limits: Limits
) -> Columns:
    """Return the shortest plan found that visits the wanted targets, or [] if none fits.

    It anneals from `start`, and uses no more routes than that has. A limit ends it early, with the
    best so far.
    """
    start = sorted(start)
    by_route = [graphs[vehicle_type] for vehicle_type, _ in start]
    search = LocalSearch(by_route, seed, limits, LengthAlone())
    search.set_profits(np.zeros(len(wanted)), wanted, wanted)
    search.load([visits for _, visits in start])
    leg = usual_leg(graphs[start[0].vehicle_type], wanted)
    with suppress(Halted):
        search.anneal(int(work), HOT * leg, COLD * leg)
    routes = zip(start, search.best_routes, strict=True)
    return [Column(vehicle_type, visits) for (vehicle_type, _), visits in routes if visits]


def usual_leg(graph: Graph, wanted: Flags) -> float:
    """Return the mean leg to a near neighbour, without the lengths of the targets themselves.

    It takes the third nearest, and is at least a thousandth of the budget.
    """
    targets = np.flatnonzero(wanted)
    third, halves = graph.neighbours[targets, min(3, graph.targets - 1)], graph.own_lengths / 2
    legs = graph.least_legs.between(targets, third) - halves[targets] - halves[third]
    return max(float(np.minimum(legs, graph.budget).mean()), 1e-3 * graph.budget)
