"""A node of the arc model's tree, as plain data."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

import numpy as np

from dtop.base.arrays import Floats
from dtop.search.arcs._forms import Form

Range = tuple[float, float]


class Branch(NamedTuple):
    """Narrower limits on the visits to some places, or on a form."""

    limits: Range
    places: tuple[int, ...] = ()
    form: Form | None = None


@dataclass(eq=False)
class ArcNode:
    bound: float  # no plan in the node scores more
    visit_limits: Floats  # the least and the most, by place
    decided: Mapping[Form, Range] = field(default_factory=dict)
    cuts: tuple[Form, ...] = ()  # those that held its parent's bound
    depth: int = 0
    origin: object = None  # what its maker wants to be reminded of

    @property
    def estimate(self) -> float:
        return self.bound

    @property
    def size(self) -> int:
        """Rough bytes. Most of its cuts are shared with other nodes."""
        return 2000 + self.visit_limits.nbytes + 50 * len(self.cuts)

    def child(self, branch: Branch) -> Self:
        visit_limits, decided = self.visit_limits, self.decided
        if branch.places:
            visit_limits, places = visit_limits.copy(), list(branch.places)
            visit_limits[:, places] = within(visit_limits[:, places], branch.limits)
        if (form := branch.form) is not None:
            least, most = decided.get(form, (form.lower, form.upper))
            lower, upper = branch.limits
            decided = {**decided, form: (max(least, lower), min(most, upper))}
        return replace(self, visit_limits=visit_limits, decided=decided, depth=self.depth + 1)


def within(limits: Floats, others: Floats | Range) -> Floats:
    """The least and the most that both allow."""
    return np.array([np.maximum(limits[0], others[0]), np.minimum(limits[1], others[1])])
