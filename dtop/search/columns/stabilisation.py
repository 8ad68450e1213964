"""Steady duals for pricing, between one solve of the master and the next."""

import numpy as np

from dtop.base._limits import Limits
from dtop.base.arrays import Floats
from dtop.search.columns._centring import Centring
from dtop.search.columns.master import Master

COLUMNS_PER_ROW = 4
BRANCH_DUAL = 200.0  # in the search's units; about where a free dual of a branch comes to rest


def central_duals(
    master: Master, start: Floats, spread: float, limits: Limits
) -> tuple[Floats, int]:
    """Duals deep inside those that the pool allows, at about `spread` over its optimum.

    The second value is the work that it took.
    """
    pull = spread / len(start)
    # A branch can make a dual free of cost, and it would then grow without end.
    row_limits = master.limits + pull / BRANCH_DUAL * master.row_flags(lambda row: not row.is_cut)
    duals, work = start, 0
    chosen = master.best(start, COLUMNS_PER_ROW * len(start))
    while True:
        objective, columns, rows, _ = master.program(chosen)
        centring = Centring(objective, columns, row_limits[rows], limits)
        centre, duals = centring.centre(duals[rows], pull), np.zeros(len(start))
        duals[rows] = centre
        work += centring.work
        gains = master.reduced_profits(duals)
        gains[chosen] = 0
        missed = np.flatnonzero(
            gains > spread / master.limits[: master.target_rows.start].sum() / 4
        )
        if not len(missed):
            return duals, work
        chosen = np.concatenate([chosen, missed])
