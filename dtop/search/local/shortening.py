"""Shortens a finished plan, without changing what it visits."""

import numpy as np

from dtop.base._limits import Limits
from dtop.search.graph import Instance, Plan, visited
from dtop.search.local._length_price import LengthAlone
from dtop.search.local._local_search import LocalSearch
from dtop.search.prices import Prices

WORK_PER_PAIR = 4000  # of visited targets; more shortens further, and delays every result
MOST_WORK = 600_000  # a few milliseconds
MOST_WORK_IF_TIGHT = 100_000  # little is to be gained there
TIGHT = 0.9  # share of their budgets from which the routes have little room for a detour
HOT, COLD = 0.5, 0.01  # mean legs; hotter undoes long detours, and needs longer to settle


def shortened(instance: Instance, plan: Plan, limits: Limits, thoroughness: int = 1) -> Plan:
    """No longer in all than `plan`. It is not proven to be the shortest."""
    kept = np.zeros(len(instance.scores), bool)
    kept[visited(plan)] = True
    if kept.sum() < 2:
        return plan
    search = LocalSearch(instance.vehicle_graphs, 0, limits, LengthAlone())
    search.set_prices(Prices.plain(np.zeros(len(kept)), kept), kept)
    search.load(instance.by_vehicle(plan))
    if search.best_worth < 0:
        return plan  # it fits only to within a rounding
    leg = search.best_length / (kept.sum() + len(plan)) or 1
    budgets = sum(instance.graphs[kind].safe_budget for kind, _ in plan)
    tight = search.best_length > TIGHT * budgets
    most = MOST_WORK_IF_TIGHT if tight and thoroughness == 1 else MOST_WORK
    work = thoroughness * min(WORK_PER_PAIR * int(kept.sum()) ** 2, most)
    search.anneal(work, HOT * leg, COLD * leg)
    return instance.plan_of(search.best_routes)
