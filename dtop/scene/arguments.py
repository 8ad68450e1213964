"""Checks the arguments of `Problem` that hold many values, and gives them as it stores them."""

import math
import reprlib
from collections.abc import Iterable, Sequence, Sized
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dtop.area import Area
from dtop.base import checks
from dtop.base.arrays import Floats
from dtop.errors import invalid
from dtop.places import MAX_CORNERS, Anywhere, LatLon, Line, Point, check_degrees, place
from dtop.vehicle import Vehicle

MAX_TARGETS = 1_000_000
MAX_VEHICLES = 1_000_000
MAX_LISTED_VEHICLES = 1000
MAX_SCORE = 1e300
MAX_ZONE_POINTS = 200_000
MAX_TARGETS_WITH_DISTANCES = 2000  # With more, the saved plan would be too large for `load`.
MAYBE_A_MASK = (
    "repeats an index, so it may be meant as a mask. "
    "Give True or False for each target, or give each index once"
)


def points(name: str, values: object, *, geographic: bool) -> Floats:
    """Return an n by 2 array of points, which are (lat, lon) if `geographic`."""
    rows = checks.array(name, values)
    if rows.shape == (0,):
        return rows.reshape(0, 2)
    if rows.ndim != 2 or rows.shape[1] != 2:
        pair = "(lat, lon)" if geographic else "(x, y)"
        raise invalid(name, f"must be rows of {pair}, but their shape is {rows.shape}")
    if len(rows) > MAX_TARGETS:
        raise invalid(name, f"has {len(rows):,} rows; the limit is {MAX_TARGETS:,}")
    if geographic:
        check_degrees(name, rows)
    return rows


def targets(values: object, *, geographic: bool) -> Floats | tuple[Point | Line, ...]:
    """Return the targets as an n by 2 array, or as a tuple if there is a `Line` among them."""
    if isinstance(values, Line):
        raise invalid("targets", "must be a sequence; put the one line in a list")
    is_listed = isinstance(values, list | tuple) or getattr(values, "dtype", None) == "O"
    listed: list[Any] = list(values) if is_listed and np.iterable(values) else []
    lines = {i: target for i, target in enumerate(listed) if isinstance(target, Line)}
    if not lines:
        return points("targets", values, geographic=geographic)
    if sum(len(line.via) for line in lines.values()) > MAX_CORNERS:
        raise invalid("targets", f"have more than the limit of {MAX_CORNERS:,} corners")
    for i, line in lines.items():
        if not geographic and LatLon in map(type, (line.a, line.b, *line.via)):
            raise invalid(f"targets[{i}]", "has a LatLon, but the problem's start is no LatLon")
        if line.via:
            points(f"targets[{i}].via", line.via, geographic=geographic)
    # A point is checked as both ends of itself, so that an error has the right index.
    firsts = [lines[i].a if i in lines else target for i, target in enumerate(listed)]
    lasts = [lines[i].b if i in lines else target for i, target in enumerate(listed)]
    ends = [points("targets", rows, geographic=geographic).tolist() for rows in (firsts, lasts)]
    pairs = enumerate(zip(*ends, strict=True))
    return tuple(replace(lines[i], a=a, b=b) if i in lines else tuple(a) for i, (a, b) in pairs)


def by_target(name: str, values: ArrayLike, count: int, most: float) -> Floats:
    """Return an array with one number from 0 to `most` for each of `count` targets."""
    numbers = checks.array(name, values, 0, most)
    if numbers.shape != (count,):
        rule = f"must have one number for each of {count} targets"
        raise invalid(name, f"{rule}, but their shape is {numbers.shape}")
    return numbers


def distances(values: ArrayLike) -> Floats:
    """Return the square matrix of leg lengths among the start, the targets and the end."""
    rows = len(values) if isinstance(values, Sized) and np.iterable(values) else 0
    if rows - 2 > MAX_TARGETS_WITH_DISTANCES:
        limit = f"the limit is {MAX_TARGETS_WITH_DISTANCES:,}"
        raise invalid("distances", f"has {rows - 2:,} targets; {limit}")
    matrix = checks.array("distances", values, 0, or_infinite=True)
    if rows < 2 or matrix.shape != (rows, rows):
        rule = "must be a square matrix, for the start, the targets and the end"
        raise invalid("distances", f"{rule}, but their shape is {matrix.shape}")
    return matrix


def one_or_each(name: str, values: ArrayLike | None, count: int) -> Floats | None:
    """Return a number for each target, from one for all or from one for each. None stays None."""
    if values is None:
        return None
    numbers = checks.array(name, values, 0)
    every = np.full(count, numbers) if numbers.ndim == 0 else numbers
    return by_target(name, every, count, checks.LARGEST_LENGTH)


def names(values: Iterable[object], count: int) -> tuple[str, ...]:
    """Return one name for each of `count` targets, as texts."""
    return tuple(map(str, _one_for_each("names", values, count, "one name")))


def time_windows(values: Iterable[object] | None, count: int) -> Floats | None:
    """Return a row of (earliest, latest) for each target. None stands for no limit, anywhere."""
    if values is None:
        return None
    rows = _one_for_each("time_windows", values, count, "(earliest, latest) or None")
    windows = np.array([_window(f"time_windows[{i}]", row) for i, row in enumerate(rows)])
    return checks.array("time_windows", windows.reshape(count, 2), 0, or_infinite=True)


def _window(name: str, value: Any) -> tuple[float, float]:
    is_listed = np.iterable(value) and not isinstance(value, str | bytes)
    ends = list(value) if is_listed else [None, None] if value is None else []
    if len(ends) != 2:
        raise invalid(name, f"must be (earliest, latest) or None, not {reprlib.repr(value)}")
    first, last = ends
    most = checks.LARGEST_LENGTH
    earliest = 0.0 if first is None else checks.number(f"{name}[0]", first, 0, most)
    is_open = last is None or (isinstance(last, Real) and last == math.inf)
    latest = math.inf if is_open else checks.number(f"{name}[1]", last, 0, most)
    if latest < earliest:
        raise invalid(name, f"closes at {latest:g}, before it opens at {earliest:g}")
    return earliest, latest


def needs(values: Iterable[object] | None, count: int) -> tuple[tuple[str, ...], ...] | None:
    """Return the names of the sensors that each target needs."""
    if values is None:
        return None
    entries = _one_for_each("needs", values, count, "None, a sensor's name or several")
    return tuple(checks.sensors(f"needs[{i}]", entry) for i, entry in enumerate(entries))


def groups(values: Iterable[object] | None, scores: Floats) -> tuple[str | int | None, ...] | None:
    """Return each target's label, or None. The targets of one label must have one score."""
    if values is None:
        return None
    entries = _one_for_each("groups", values, len(scores), "a label or None")
    labels = tuple(_label(f"groups[{i}]", entry) for i, entry in enumerate(entries))
    firsts: dict[str | int, int] = {}
    for target, label in enumerate(labels):
        if (
            label is not None
            and scores[first := firsts.setdefault(label, target)] != scores[target]
        ):
            raise invalid(
                f"groups[{target}]",
                f"is {reprlib.repr(label)}, whose targets must all have one score, but targets "
                f"{first} and {target} score {scores[first]:g} and {scores[target]:g}",
            )
    return labels


def _label(name: str, value: object) -> str | int | None:
    """Return a label that a saved plan can hold."""
    if value is None or isinstance(value, str):
        return None if value is None else str(value)
    if isinstance(value, Real) and not isinstance(value, bool) and float(value).is_integer():
        return checks.whole_number(name, value, -math.inf)
    raise invalid(name, f"must be a text, a whole number or None, not {reprlib.repr(value)}")


def _one_for_each(name: str, values: Iterable[Any], count: int, entry: str) -> list[Any]:
    """Return the values as a list, with one `entry` for each of `count` targets."""
    entries = _listed(name, values, f"{entry} for each target")
    if len(entries) != count:
        raise invalid(name, f"has {len(entries)} entries for {count} targets")
    return entries


def required(values: Iterable[int], count: int) -> tuple[int, ...]:
    """Return the sorted indices of the required targets, from indices or from a boolean mask."""
    given = _listed("required", values, "indices of targets")
    if given and len(given) == count and all(isinstance(v, bool | np.bool_) for v in given):
        return tuple(np.flatnonzero(given).tolist())
    indices = {checks.whole_number(f"required[{i}]", value) for i, value in enumerate(given)}
    if len(indices) < len(given) == count:
        raise invalid("required", f"has one entry for each target and {MAYBE_A_MASK}")
    if max(indices, default=-1) >= count:
        raise invalid("required", f"names target {max(indices)}, but there are only {count}")
    return tuple(sorted(indices))


def polygons(
    name: str, values: Iterable[ArrayLike] | None, *, geographic: bool
) -> tuple[Floats, ...]:
    """Return each polygon as an array of its corners. None gives no polygons."""
    rings, total = [], 0
    for i, polygon in enumerate([] if values is None else _listed(name, values, "polygons")):
        ring = points(f"{name}[{i}]", polygon, geographic=geographic)
        total += len(ring)
        if total > MAX_ZONE_POINTS:
            raise invalid(name, f"has more than the limit of {MAX_ZONE_POINTS:,} points")
        if len(ring) < 3 or np.linalg.matrix_rank(ring - ring[0]) < 2:
            raise invalid(f"{name}[{i}]", "has no area: it needs 3 points that are not in line")
        rings.append(ring)
    return tuple(rings)


def areas(
    values: Iterable[Area] | None, targets: Floats | Sequence[Point | Line], *, geographic: bool
) -> tuple[Area, ...]:
    """Return the areas, each of whose lines must be a `Line` that no other area has."""
    listed, taken = () if values is None else tuple(_listed("areas", values, "areas")), set()
    for i, area in enumerate(listed):
        if not isinstance(area, Area):
            raise invalid(f"areas[{i}]", f"must be a dtop.Area, not {reprlib.repr(area)}")
        for ring in (area.outline, *area.holes):
            points(f"areas[{i}]", ring, geographic=geographic)
        for line in area.lines:
            if line >= len(targets) or not isinstance(targets[line], Line):
                raise invalid(f"areas[{i}]", f"names target {line}, which is no line")
            if line in taken:
                raise invalid(f"areas[{i}]", f"names target {line}, which is in an area already")
            taken.add(line)
    return listed


def vehicles(value: int | Sequence[Vehicle]) -> int | tuple[Vehicle, ...]:
    """Return the number of vehicles, or the vehicles themselves if they are listed."""
    if isinstance(value, str | np.ndarray) or not isinstance(value, Iterable):
        return checks.whole_number("vehicles", value, 1, MAX_VEHICLES)
    fleet = tuple(value)
    if not 1 <= len(fleet) <= MAX_LISTED_VEHICLES:
        raise invalid("vehicles", f"must list 1 to {MAX_LISTED_VEHICLES:,}, not {len(fleet):,}")
    for i, vehicle in enumerate(fleet):
        if not isinstance(vehicle, Vehicle):
            raise invalid(f"vehicles[{i}]", f"must be a dtop.Vehicle, not {reprlib.repr(vehicle)}")
    return fleet


def placed_vehicle(index: int, vehicle: Vehicle, *, geographic: bool, returns: bool) -> Vehicle:
    """Return the vehicle with its start and end checked, as `LatLon`s if `geographic`.

    If it `returns`, which is when the problem has no end, its own start is its default end.
    """
    ends = {"start": vehicle.start, "end": vehicle.end or (vehicle.start if returns else None)}
    changes: dict[str, Any] = dict(ends)
    for name, value in ends.items():
        if value is not None and not isinstance(value, Anywhere):
            changes[name] = place(f"vehicles[{index}].{name}", value, geographic=geographic)
    return replace(vehicle, **changes)


def _listed(name: str, values: Iterable[Any], content: str) -> list[Any]:
    """Return the values as a list. A text is refused, though it could be iterated."""
    if isinstance(values, str | bytes) or not np.iterable(values):
        raise invalid(name, f"must be a sequence with {content}, not {reprlib.repr(values)}")
    return list(values)
