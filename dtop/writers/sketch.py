"""The targets of a plan, as maps, tables and pictures show them."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import cast

import numpy as np

from dtop.base.arrays import Floats
from dtop.places import Line
from dtop.plan.plan import Plan
from dtop.plan.visits import visits_of
from dtop.problem import scene_of
from dtop.scene.statement import stated_ends

DEGREE_DECIMALS = 8  # a millimetre


class Sketch:
    """The outlines of all targets of a plan, with the visits to them.

    What is `stated` is in the problem's own coordinates, with the user's digits where there are
    any. All else is in the plane.

    Attributes:
        visits: The plan's visits by target, route by route and in flying order.
        visited: A flag for each target.
        places: Where each target is collected, or its centre if it is not.
        outlines: The marks to draw. A bent line has a segment for each of its spans.
        paths: The (x, y) vertices of each line, in flying order if it is flown.
    """

    def __init__(self, result: Plan) -> None:
        self.problem, scene = result.problem, scene_of(result.problem)
        self.visits = {visit.target: visit for visit in visits_of(result)}
        self.visited = np.isin(np.arange(len(scene.points)), list(self.visits))
        self.outlines, self.places = scene.shapes.outlines(), scene.points.copy()
        lines = np.unique(self.outlines.segments.targets).tolist()
        self.paths = {line: scene.shapes.vertices(line) for line in lines}
        self._is_reversed = np.zeros(len(scene.points), bool)
        for target, visit in self.visits.items():
            if (path := self.paths.get(target)) is None:
                # A point that is passed with level wings has its exit further on.
                self.places[target] = visit.entry
                continue
            self.places[target] = visit.exit
            if math.dist(visit.exit, path[0]) < math.dist(visit.exit, path[-1]):
                self.paths[target], self._is_reversed[target] = path[::-1], True

    @cached_property
    def stated_ends(self) -> Floats:
        """Return each target's two ends, shaped (n, 2, 2), in flying order if it is flown.

        A target that is no line has its centre twice.
        """
        stated = stated_ends(self.problem)
        return np.where(self._is_reversed[:, None, None], stated[:, ::-1], stated)

    @cached_property
    def stated_lines(self) -> dict[int, Line]:
        """Return the targets that are lines, as the problem has them."""
        return {target: cast(Line, self.problem.targets[target]) for target in self.paths}

    @cached_property
    def stated_paths(self) -> dict[int, Floats]:
        """Return the vertices of each line, in flying order if it is flown."""
        return {
            target: np.array([line.a, *line.via, line.b])[:: -1 if self._is_reversed[target] else 1]
            for target, line in self.stated_lines.items()
        }

    @cached_property
    def stated_circles(self) -> dict[int, list[float]]:
        """Return [radius, *place] for each target that has a circle. See `places`."""
        targets, _, radii = self.outlines.circles
        places = self.places[targets]
        if len(targets) and scene_of(self.problem).projection:
            places = self.problem.to_latlon(places).round(DEGREE_DECIMALS)
        return dict(zip(targets.tolist(), np.column_stack([radii, places]).tolist(), strict=True))


def path_length(path: Floats) -> float:
    """Return the length of the line through these (x, y) rows."""
    return float(np.hypot(*np.diff(path, axis=0).T).sum())


def poses_along(path: Floats, shares: Sequence[float]) -> Floats:
    """Return (x, y, course) at these shares of the length of the line through the (x, y) rows."""
    spans = np.diff(path, axis=0)
    reached = np.append(0, np.hypot(*spans.T).cumsum())
    wanted = reached[-1] * np.asarray(shares)
    east, north = spans[np.searchsorted(reached[1:-1], wanted)].T
    places = [np.interp(wanted, reached, axis) for axis in path.T]
    return np.column_stack([*places, np.arctan2(north, east)])
