"""Made-up farms: 2 to 6 fields of 5 to 60 ha, with 1 to 3 masts in and beside them."""

import math

import numpy as np
import shapely

from .sites import Mast, Site, random_day

HECTARE = 1e4
LEAST_FIELD, LARGEST_FIELD = 5 * HECTARE, 60 * HECTARE
ADJOINING_SHARE = 0.3  # of the fields after the first
HOLED_SHARE = 0.25
HEDGE = 25  # metres, at least, between fields that do not adjoin


def farm(number, seed=0):
    """Return the farm of this number in this seed's set."""
    rng = np.random.default_rng([seed, 1, number])
    day, count = random_day(rng), int(rng.integers(2, 7))
    outlines, kinds = [], []
    while len(outlines) < count:
        area = math.exp(rng.uniform(math.log(LEAST_FIELD), math.log(LARGEST_FIELD)))
        adjoins = outlines and rng.random() < ADJOINING_SHARE
        kind = "adjoining" if adjoins else str(rng.choice(list(SHAPES)))
        for _ in range(30):
            neighbour = int(rng.integers(len(outlines))) if adjoins else None
            outline = (
                _beside(rng, outlines[neighbour], area) if adjoins else _apart(rng, kind, area)
            )
            if _fits(outline, outlines, neighbour):
                outlines.append(outline)
                kinds.append(kind)
                break
    fields = tuple((outline, *_holes(rng, outline)) for outline in outlines)
    masts, mast_count = [], rng.integers(1, 4)
    for _ in range(1000):  # Every field may lie under the climb or the approach.
        mast = _mast(rng, outlines[rng.integers(count)], is_inside=not masts or rng.random() < 0.5)
        if len(masts) < mast_count and day.is_clear_of_runway(mast):
            masts.append(mast)
    if not masts:
        return farm(number + 1000, seed)
    traits = ", ".join(
        kind + " with a hole" * (len(rings) > 1) for kind, rings in zip(kinds, fields, strict=True)
    )
    minutes = int(rng.choice([25, 30, 40, 45, 60]))
    return Site(f"farm-{number % 1000}", traits, day, minutes, tuple(masts), fields)


def _oblong(rng):
    return np.array([0, 1, 1 + 1j, 1j]) + _jitter(rng, 4, 0.03)


def _slanting(rng):
    left, right = rng.uniform(-0.6, 0.35), rng.uniform(-0.35, 0.6)
    return np.array([0, 1, 1 + right + rng.uniform(0.7, 1.2) * 1j, left + 1j])


def _convex(rng):
    corners = rng.integers(5, 9)
    return np.exp(1j * math.tau * (np.arange(corners) + rng.uniform(-0.3, 0.3, corners)) / corners)


def _l_shaped(rng):
    x, y = rng.uniform(0.35, 0.65, 2)
    return np.array([0, 1, 1 + y * 1j, x + y * 1j, x + 1j, 1j]) + _jitter(rng, 6, 0.04)


def _notched(rng):
    left, right, floor = rng.uniform(0.2, 0.4), rng.uniform(0.6, 0.8), rng.uniform(0.35, 0.6)
    notch = [right + 1j, right - 0.05 + floor * 1j, left + 0.05 + floor * 1j, left + 1j]
    return np.array([0, 1, 1 + 1j, *notch, 1j]) + _jitter(rng, 8, 0.02)


def _by_a_stream(rng):
    along = np.linspace(1, 0, 25)
    bank = 1 + 0.15 * np.sin(rng.uniform(5, 12) * along + rng.uniform(0, math.tau))
    return np.array([0, 1, *(along + 1j * bank)])


# Each gives corners anticlockwise, at any scale.
SHAPES = {
    "oblong": _oblong,
    "slanting": _slanting,
    "convex": _convex,
    "L-shaped": _l_shaped,
    "notched": _notched,
    "by a stream": _by_a_stream,
}


def _jitter(rng, count, size):
    return rng.uniform(-size, size, (count, 2)) @ (1, 1j)


def _direction(rng):
    return np.exp(1j * rng.uniform(0, math.tau))


def _polygon(ring):
    return shapely.Polygon(np.column_stack([ring.real, ring.imag]))


def _apart(rng, kind, area):
    ring = SHAPES[kind](rng)
    ring = ring.real * rng.uniform(1, 2.5) + 1j * ring.imag
    ring = (ring - ring.mean()) * math.sqrt(area / _polygon(ring).area)
    return ring * _direction(rng) + rng.uniform(300, 1800) * _direction(rng)


def _beside(rng, neighbour, area):
    """Return a field that shares the whole of one of the neighbour's three longest edges."""
    edges = np.roll(neighbour, -1) - neighbour
    edge = rng.choice(np.argsort(-np.abs(edges))[:3])
    first, second = neighbour[edge], neighbour[(edge + 1) % len(neighbour)]
    length = abs(edges[edge])
    outward = -1j * edges[edge] / length * min(area / length, 2.5 * length)
    far = np.array([first, second]) + outward * (1 + _jitter(rng, 2, 0.15))
    return np.array([second, first, *far])


def _fits(outline, others, neighbour):
    polygon = _polygon(outline)
    if not (polygon.is_valid and LEAST_FIELD <= polygon.area <= LARGEST_FIELD):
        return False
    return all(
        polygon.intersection(other).area < 1 if i == neighbour else polygon.distance(other) > HEDGE
        for i, other in enumerate(map(_polygon, others))
    )


def _point_in(rng, polygon):
    west, south, east, north = polygon.bounds
    while True:
        x, y = rng.uniform(west, east), rng.uniform(south, north)
        if shapely.contains_xy(polygon, x, y):
            return complex(x, y)


def _holes(rng, outline):
    """Return a pond or a copse, or nothing."""
    radius = rng.uniform(30, 90)
    room = _polygon(outline).buffer(-radius - 20)
    if rng.random() > HOLED_SHARE or room.area < 100:
        return []
    return [_point_in(rng, room) + radius * _convex(rng)[::-1]]


def _mast(rng, outline, is_inside):
    polygon, radius = _polygon(outline), int(rng.integers(3, 13)) * 5
    ground = polygon if is_inside else polygon.buffer(120).difference(polygon)
    return Mast(_point_in(rng, ground), radius)
