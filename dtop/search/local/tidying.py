"""Makes a plan tidy and short, without a change to what it visits."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from dtop.base._limits import Halted, Limits
from dtop.search.graph import Graph, Visits
from dtop.search.local._tidy_search import TidySearch
from dtop.search.local.grouping import Grouping
from dtop.search.local.packing import usual_leg

# Shares of the work. What is left is for the last annealing, which finds the order in each field.
SETTLING_SHARE = 0.1  # for the first annealing, which gathers stray targets
EXPLORING_SHARE = 0.6  # for kicks, which decide what each route takes

# Temperatures. Hotter leaves more local optima, and settles later.
HOT, MENDING, COLD = 0.08, 0.05, 0.01  # usual legs, for small changes
KICKS_HOT, KICKS_COLD = 0.5, 0.05  # prices of a field, for kicks


def tidied(
    graphs: Sequence[Graph],
    grouping: Grouping,
    start: Sequence[Visits],
    work: float,
    seed: int,
    limits: Limits,
) -> list[Visits]:
    """Return the routes of least length and untidiness that were found, or [] if none fit.

    They have the targets of `start`. It and `graphs` are by route, and a route may be empty or too
    long. A limit ends the search early, with the best so far.
    """
    search = TidySearch(graphs, grouping, start, seed, limits)
    targets = [target for visits in start for target in visits]
    leg = usual_leg(graphs[0], np.isin(np.arange(graphs[0].targets), targets))
    field = grouping.prices.field
    with suppress(Halted):
        search.anneal(int(SETTLING_SHARE * work), HOT * leg, COLD * leg)
        kicks_work = int(EXPLORING_SHARE * work)
        search.explore(kicks_work, KICKS_HOT * field, KICKS_COLD * field, MENDING * leg)
        search.anneal(int((1 - SETTLING_SHARE - EXPLORING_SHARE) * work), HOT * leg, COLD * leg)
    return search.best_routes
