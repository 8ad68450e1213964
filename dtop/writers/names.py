"""The words by which people are told of targets, lengths and directions."""

from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import ArrayLike

from dtop.base.wording import amount, clock, distance, first_of, printable
from dtop.places import Point
from dtop.plan.moments import Spans
from dtop.plan.plan import Plan
from dtop.plan.titles import route_title
from dtop.problem import Problem, scene_of

MAX_NAMED = 5  # targets that a sentence names before it counts the rest
MAX_SPANS = 3  # of time, in a sentence
# Each unit of ground has its square metres, and the least number of it that is told.
SIZE_UNITS = (("km²", 1e6, 100), ("ha", 1e4, 0.1), ("m²", 1, 1))


def length_in(problem: Problem, length: float) -> str:
    """Return a length as text: in m or km if the problem is geographic, or else with no unit."""
    return distance(length) if scene_of(problem).projection else amount(length)


def size_in(problem: Problem, size: float) -> str:
    """Return the size of some ground: in m², ha or km² if it is geographic, or with no unit."""
    if not scene_of(problem).projection:
        return amount(float(f"{size:.4g}"))
    for unit, square_metres, least in SIZE_UNITS:
        if (number := size / square_metres) >= least:
            return f"{number:.3g} {unit}" if number < 999.5 else f"{number:,.0f} {unit}"
    return "under 1 m²"


def spread(values: ArrayLike, shown: Callable[[float], str]) -> str:
    """Return the range of the values as "least to greatest", or as one if they read alike."""
    ends = (shown(float(end)) for end in (np.min(values), np.max(values)))
    return " to ".join(dict.fromkeys(ends))


def score_text(problem: Problem, score: float) -> str:
    """Return a score as short text.

    If any target has a track, it is rounded to four digits, or from 1000 up to a whole number. The
    parts of a line share its score in fractions.
    """
    if scene_of(problem).shapes.any_has_track:
        score = float(f"{score:.4g}") if score < 1000 else round(score)
    return amount(score)


def target_name(problem: Problem, target: int) -> str:
    """Return the target's name, or its index if it has none.

    The index may be out of range, so that a damaged plan can still be printed.
    """
    name = problem.names[target] if problem.names and 0 <= target < len(problem.names) else None
    return name if name else str(target)


def named(problem: Problem, targets: list[int], most: int = MAX_NAMED) -> str:
    """Return the names of the first `most` targets and a count of the rest: "A, B and 3 more"."""
    return first_of(targets, most, lambda target: printable(target_name(problem, target)))


def flights_named(result: Plan, indices: list[int]) -> str:
    """Return words on the routes with these indices: "flight 2, flight 5", or "every flight"."""
    if len(indices) == len(result.routes):
        return "every flight" if len(indices) > 1 else "the flight"
    return first_of(indices, MAX_NAMED, lambda index: printable(route_title(result, index)))


def times(spans: Spans) -> str:
    """Return words such as "from 1:10 to 2:30 and 4:00 to 4:20". Of many, the nearest merge."""
    spans = list(spans)
    while len(spans) > MAX_SPANS:
        i = min(range(len(spans) - 1), key=lambda i: spans[i + 1][0] - spans[i][1])
        spans[i : i + 2] = [(spans[i][0], spans[i + 1][1])]
    *earlier, last = (f"{clock(begin)} to {clock(end)}" for begin, end in spans)
    return f"from {', '.join(earlier)} and {last}" if earlier else f"from {last}"


def either(texts: Iterable[str]) -> str:
    """Return the distinct texts in their order, joined by "or"."""
    return " or ".join(dict.fromkeys(texts))


def compass(problem: Problem, heading: float, place: Point) -> str:
    """Return a heading at a place in the plane as degrees from true north, such as "045"."""
    projection = scene_of(problem).projection
    assert projection is not None
    return f"{round(projection.compass(heading, place)) % 360:03}"


def mission_ending(index: int) -> str:
    """Return the end of a mission file's stem, for a vehicle's index or a cover's route index."""
    return f"-{index + 1}"
