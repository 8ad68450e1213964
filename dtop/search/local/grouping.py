"""Which targets belong together, and what it costs to part them.

A *field* is a set of targets that one route should take, in one go. A route makes an *entry* each
time that it turns to a field from another, or from none. Its targets that hang together as
neighbours form a *block*. A long line is a row of *pieces*, and those that a route flies one after
another form a *stretch*.
"""

from typing import NamedTuple

import numpy as np

from dtop.base.arrays import Indices


class TidyPrices(NamedTuple):
    """The length that each of these adds to the cost of a route. None counts against a budget."""

    field: float
    entry: float
    block: float
    stretch: float


class Grouping(NamedTuple):
    fields: Indices  # by target: the number of its field, or -1
    successors: Indices  # by target: the next piece of its line, or -1
    neighbours: Indices  # rows of two targets that lie side by side; they form a forest
    prices: TidyPrices

    def among(self, targets: Indices) -> "Grouping":
        """Return the grouping of just these targets, numbered from 0 in this order."""
        # The extra number at the end is for the index -1.
        numbers = np.full(len(self.fields) + 1, -1, np.intc)
        numbers[targets] = np.arange(len(targets))
        pairs = numbers[self.neighbours]
        kept_pairs = pairs[(pairs >= 0).all(axis=1)]
        successors = numbers[self.successors[targets]]
        return Grouping(self.fields[targets], successors, kept_pairs, self.prices)
