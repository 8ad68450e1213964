"""Drops the samples that straight lines between the others stand in for."""

import numpy as np

from dtop.base.arrays import Flags, Floats


def telling_samples(times: Floats, values: Floats, tolerance: float, most: int) -> Flags:
    """Douglas-Peucker, with errors taken at equal times so that a stay keeps its length.

    Times rise strictly, and `values` has a row for each. The extremes of each column are always
    kept. Past `most` samples, the smallest errors stay.
    """
    kept = np.zeros(len(times), bool)
    kept[[0, -1, *values.argmin(axis=0), *values.argmax(axis=0)]] = True
    while (spare := most - int(kept.sum())) > 0:
        lines = np.column_stack([np.interp(times, times[kept], own[kept]) for own in values.T])
        errors, stretches = np.abs(values - lines).max(axis=1), kept.cumsum() - 1
        worst = np.maximum.reduceat(errors, np.flatnonzero(kept))[stretches]
        wanted = np.flatnonzero((errors == worst) & (errors > tolerance))
        if not len(wanted):
            break
        wanted = wanted[np.unique(stretches[wanted], return_index=True)[1]]
        kept[wanted[np.argsort(-errors[wanted])[:spare]]] = True
    return kept
