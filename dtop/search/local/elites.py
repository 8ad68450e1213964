"""Good plans that differ from one another, for local search to combine."""

import threading
from itertools import pairwise
from typing import NamedTuple

from dtop.search.graph import Plan

SIZE = 10  # more give crossovers variety, and poorer parents
# Share of the legs in which plans must differ; less fills the list with one plan's variants.
ALIKE = 0.3


class Elite(NamedTuple):
    score: float
    routes: Plan
    legs: frozenset[frozenset[int]]


class Elites:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self.members: list[Elite] = []  # replaced, never changed, so any thread may read it

    def admit(self, score: float, routes: Plan) -> None:
        """Of plans that are alike, only the best stays."""
        legs = frozenset(
            frozenset(leg) for kind, visits in routes for leg in pairwise((~kind, *visits, ~kind))
        )
        with self._lock:
            alike = [e for e in self.members if len(e.legs ^ legs) <= ALIKE * len(legs)]
            if routes and all(score >= elite.score for elite in alike):
                kept = [Elite(score, routes, legs), *(e for e in self.members if e not in alike)]
                self.members = sorted(kept, key=lambda elite: -elite.score)[:SIZE]
