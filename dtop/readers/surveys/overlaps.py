"""Warns of targets that a file lists twice, wholly or in part."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from dtop.base.arrays import Floats
from dtop.base.wording import distance
from dtop.errors import notify

if TYPE_CHECKING:
    from shapely import Polygon

SAME_LINE = 2  # metres; coordinates with five decimals are this far out, and no swath is so narrow
MOST_ASKEW = 0.1  # the sine of the angle between lines that coincide
LEAST_SHARED = 10  # metres of doubled line that are worth a notice
LEAST_OVERLAP = 0.05  # share of the smaller area; neighbours that were drawn by hand share less
# So many pairs whose bounds meet take a few seconds to compare. Any more are not compared.
MOST_LINE_PAIRS = 10_000_000
MOST_AREA_PAIRS = 20_000
BATCH = 32  # shapes whose neighbours are found at once


def review_lines(ends: Floats, places: Sequence[str]) -> None:
    """Warn if some of these lines lie along each other.

    `ends` has the shape (lines, 2, 2), in metres in a plane. `places` names each line for messages.
    """
    import shapely

    if len(ends) < 2:
        return
    points = ends @ (1, 1j)
    # Turned to their usual direction, parallel lines have bounds that do not meet.
    points = points / np.exp(0.5j * np.angle((np.diff(points) ** 2).sum()))
    low = [part.min(axis=1) - SAME_LINE / 2 for part in (points.real, points.imag)]
    high = [part.max(axis=1) + SAME_LINE / 2 for part in (points.real, points.imag)]
    lengths, example = np.abs(points[:, 1] - points[:, 0]), None
    doubled = np.zeros(len(ends))  # What two lines share counts for the shorter.
    for first, second in _neighbour_pairs(shapely.box(*low, *high), MOST_LINE_PAIRS):
        shared = _shared_lengths(points[first], points[second])
        np.maximum.at(doubled, np.where(lengths[first] < lengths[second], first, second), shared)
        if example is None and shared.any():
            example = places[first[shared.argmax()]], places[second[shared.argmax()]]
    if example and doubled.sum() >= LEAST_SHARED:
        notify(
            f"{_two_places(*example)}: two lines coincide. In all, {distance(doubled.sum())} of "
            "line is listed again, and is flown and scored again."
        )


def review_areas(areas: Sequence["Polygon"], places: Sequence[str], fields: Sequence[int]) -> None:
    """Warn once if two of these areas overlap by more than `LEAST_OVERLAP`.

    Areas with the same number in `fields` are surveyed as one.
    """
    import shapely

    polygons = np.array(areas, object)
    for first, second in _neighbour_pairs(polygons, MOST_AREA_PAIRS):
        common = shapely.area(shapely.intersection(polygons[first], polygons[second]))
        shares = common / np.minimum(shapely.area(polygons[first]), shapely.area(polygons[second]))
        if (shares > LEAST_OVERLAP).any():
            worst = shares.argmax()
            are_one = fields[first[worst]] == fields[second[worst]]
            notify(
                f"{_two_places(places[first[worst]], places[second[worst]])}: two areas coincide "
                f"over {shares[worst]:.0%} of the smaller. "
                f"What they share is flown {'once, but' if are_one else 'and'} scored twice."
            )
            return


def review_points(points: Floats, names: Sequence[str], places: Sequence[str]) -> None:
    """Warn if points have the same position and the same name, or no names."""
    _, groups, counts = np.unique(points @ (1, 1j), return_inverse=True, return_counts=True)
    firsts: dict[tuple[int, str], int] = {}
    repeats = [
        (first, i)
        for i in np.flatnonzero(counts[groups] > 1).tolist()
        if (first := firsts.setdefault((int(groups[i]), names[i] if names else ""), i)) != i
    ]
    if repeats:
        first, second = repeats[0]
        notify(
            f"{_two_places(places[first], places[second])}: two points coincide. In all, "
            f"{len(repeats):,} of {len(points):,} repeat an earlier one, and each is scored."
        )


def _two_places(first: str, second: str) -> str:
    """Return two places in one file, such as "a.csv, line 2 and line 5"."""
    return first if first == second else f"{first} and {second.rpartition(', ')[2]}"


def _neighbour_pairs(shapes: NDArray[Any], pairs_left: int) -> Iterator[NDArray[np.intp]]:
    """Yield the pairs of shapes whose bounds meet, and stop after `pairs_left` of them.

    Each batch has two rows: the earlier index of each pair, and the later one.
    """
    import shapely

    tree = shapely.STRtree(shapes)
    for begin in range(0, len(shapes), BATCH):
        pairs = tree.query(shapes[begin : begin + BATCH]) + np.array([[begin], [0]])
        pairs = pairs[:, pairs[0] < pairs[1]][:, :pairs_left]
        yield pairs
        if (pairs_left := pairs_left - pairs.shape[1]) <= 0:
            return


def _shared_lengths(first: NDArray[np.complex128], second: NDArray[np.complex128]) -> Floats:
    """Return the length over which each second line lies along its first, or else 0.

    Each argument has a row for each pair, with a line's two ends as complex numbers.
    """
    span = np.diff(first)
    length = np.abs(span)
    # Here the first line runs from 0 along the real axis.
    ends = (second - first[:, :1]) * length / span
    step = np.diff(ends)
    is_parallel = np.abs(step.imag) <= MOST_ASKEW * np.abs(step)
    along = ends.real.clip(0, length)
    slope = step.imag / np.where(is_parallel, step.real, 1)
    aside = ends.imag + (along - ends.real) * slope
    shared = np.ptp(along, axis=1)
    # Spans that only follow each other round a slight bend share next to nothing.
    is_enough = shared > np.minimum(np.minimum(length, np.abs(step))[:, 0], LEAST_SHARED) / 2
    is_along = is_parallel[:, 0] & (np.abs(aside) <= SAME_LINE).all(axis=1)
    return np.where(is_along & is_enough, shared, 0)
