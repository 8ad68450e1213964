"""What is to be solved, validated once."""

from collections.abc import Iterable
from dataclasses import dataclass, fields
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dtop import checks
from dtop.errors import InputError

MAX_TARGETS = 1_000_000
MAX_VEHICLES = 1_000_000
MAX_SCORE = 1e300


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Problem:
    """Targets with scores, and a team of identical vehicles to collect them.

    Args:
        targets: n rows of (x, y). The start and the end are not targets.
        scores: What each target is worth; not negative. The default is 1 each.
        start: Where every route begins.
        end: Where every route ends. The default is `start`.
        vehicles: How many routes may be flown.
        budget: The longest path of one vehicle, in the unit of the coordinates.
        turn_radius: The tightest turn. 0 gives the classical, straight-line problem.
        names: A name for each target, used in summaries and plots.
    """

    targets: NDArray[np.float64]
    scores: NDArray[np.float64]
    start: tuple[float, float]
    end: tuple[float, float]
    vehicles: int
    budget: float
    turn_radius: float
    names: tuple[str, ...] | None

    def __init__(
        self,
        targets: ArrayLike,
        scores: ArrayLike | None = None,
        *,
        start: ArrayLike,
        end: ArrayLike | None = None,
        vehicles: int = 1,
        budget: float,
        turn_radius: float,
        names: Iterable[object] | None = None,
    ) -> None:
        points = _targets(targets)
        vars(self).update(
            targets=points,
            scores=_scores(scores, len(points)),
            start=checks.point("start", start),
            end=checks.point("end", start if end is None else end),
            vehicles=checks.whole_number("vehicles", vehicles, 1, MAX_VEHICLES),
            budget=checks.number("budget", budget),
            turn_radius=checks.number("turn_radius", turn_radius, 0, checks.LARGEST_LENGTH),
            names=None if names is None else _names(names, len(points)),
        )

    def __repr__(self) -> str:
        return (
            f"Problem({len(self.targets)} targets, start={self.start}, end={self.end}, "
            f"vehicles={self.vehicles}, budget={self.budget}, turn_radius={self.turn_radius})"
        )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Problem) and as_keywords(self) == as_keywords(other)

    def __hash__(self) -> int:
        return hash((len(self.targets), self.start, self.end, self.vehicles, self.budget))

    def __reduce__(self) -> tuple[Any, ...]:
        # Through the constructor, or the arrays would come back writable.
        return partial(Problem, **as_keywords(self)), ()


def as_keywords(problem: Problem) -> dict[str, Any]:
    """Plain values from which `Problem` builds an equal problem."""
    values = {field.name: getattr(problem, field.name) for field in fields(problem)}
    return {name: v.tolist() if isinstance(v, np.ndarray) else v for name, v in values.items()}


def _targets(targets: ArrayLike) -> NDArray[np.float64]:
    points = checks.array("targets", targets)
    if points.shape == (0,):
        return points.reshape(0, 2)
    if points.ndim != 2 or points.shape[1] != 2:
        raise InputError(f"targets must be rows of (x, y), but their shape is {points.shape}")
    if len(points) > MAX_TARGETS:
        raise InputError(f"targets has {len(points):,} rows; the limit is {MAX_TARGETS:,}")
    return points


def _scores(scores: ArrayLike | None, count: int) -> NDArray[np.float64]:
    values = checks.array("scores", np.ones(count) if scores is None else scores, 0, MAX_SCORE)
    if values.shape != (count,):
        raise InputError(
            f"scores must have one number for each of {count} targets, "
            f"but their shape is {values.shape}"
        )
    return values


def _names(names: Iterable[object], count: int) -> tuple[str, ...]:
    if isinstance(names, str | bytes) or not isinstance(names, Iterable):
        raise InputError("names must be a sequence with one name for each target")
    texts = tuple(map(str, names))
    if len(texts) != count:
        raise InputError(f"names has {len(texts)} entries for {count} targets")
    return texts
