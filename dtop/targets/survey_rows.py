"""Covers an area of the plane with parallel lines, in the direction that needs the least flying.

A row's swath is the ground within half a spacing to each side of it. The row runs wherever its
swath meets the area, and so a little past a slanting edge.

Points are complex numbers here.
"""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dtop.aircraft.aircraft import Aircraft
from dtop.base.arrays import Floats
from dtop.targets.row_scan import WIDTH_SLACK, flight_lengths, lay_rows

if TYPE_CHECKING:
    from shapely import Polygon
    from shapely.geometry.base import BaseGeometry

# Larger shares save turns, and leave more of the area unseen.
NEGLIGIBLE = 1e-4  # of the area; lines that map no more in all are not worth their turns
NARROW_GAP = 0.25  # of the spacing; the camera runs on across it, which saves a mission's items
SHORTEST = 4  # metres; a line that maps a corner or a thin part is drawn out to this

# More layouts may find a shorter survey, and take longer to try.
MOST_EDGES = 12  # directions of the longest edges, of the area and likewise of its convex hull
MOST_SWEPT = 180  # evenly spaced directions
EFFORT = 1e7  # directions times the areas' sizes; it takes a few seconds
LEAST_SIZE = 1000  # the fixed part of an area's size, to which its corners and crossings add
CHUNK = 200_000  # edges and crossings that are worked on at once
MOST_SHIFTED = 8  # of the best directions, in which the rows are also tried off centre
SHIFTS = (-1, -0.5, 0.5, 1)  # shares of the width that the swaths have to spare at each side
SHIFT_GAIN = 0.01  # share of the flying that a shift must save, since centred rows have more slack
# Metres of flying that each metre of width across the rows counts as. Rows a little askew of an
# edge are a hair shorter, and this keeps them in line with it.
ASKEW_COST = 0.2


class Rows(NamedTuple):
    """Parallel lines that survey an area. A row that leaves the area and returns is several."""

    direction: float  # radians from +x
    ends: Floats  # (lines, 2, 2); each line runs in that direction
    flying: float  # an estimate of their length through the air, with the turns


def fewest_rows(area: "Polygon", spacing: float) -> float:
    """Return a lower bound on the number of rows, whatever their direction.

    The rows span the area's convex hull, which is narrowest across one of its edges. A hull with
    fewer of its corners is no wider, and is quicker to measure.
    """
    edges = _edges(area.convex_hull)
    corners = edges[:: math.ceil(len(edges) / MOST_SWEPT), 0]
    directions = np.exp(1j * np.angle(corners - np.roll(corners, 1)))
    width = np.ptp((corners / directions[:, None]).imag, axis=1).min()
    return max(1, float(width) / spacing - WIDTH_SLACK)


def sweep_for(areas: Sequence["Polygon"], spacings: Sequence[float]) -> int:
    """Return how many evenly spaced directions to try for each area, to keep within `EFFORT`.

    It is at most `MOST_SWEPT`, and may be 0.
    """
    import shapely

    sizes = LEAST_SIZE + shapely.get_num_coordinates(areas) + shapely.length(areas) / spacings
    return int(min(MOST_SWEPT, EFFORT / sizes.sum()))


def likely_directions(area: "BaseGeometry", swept: int) -> Floats:
    """Return the directions of the longest edges, and `swept` evenly spaced ones, from 0 to pi."""
    count = max(2, MOST_EDGES * swept // MOST_SWEPT)
    tried = [np.linspace(0, math.pi, swept, endpoint=False)]
    for shape in (area.convex_hull, area):
        spans = np.diff(_edges(shape))[:, 0]
        tried.append(np.angle(spans[np.argsort(-np.abs(spans), kind="stable")[:count]]) % math.pi)
    return np.unique(np.concatenate(tried))


def best_grids(
    area: "BaseGeometry",
    spacing: float,
    aircraft: Aircraft,
    directions: Floats,
    most: int,
    *,
    is_crossed: bool = False,
) -> list[Rows] | None:
    """Return the rows in the best of these directions, and if `is_crossed` those across them too.

    The result is None if each direction takes more than `most` lines.
    """
    scanner = _Scanner(area, spacing, aircraft, NARROW_GAP * spacing)
    angles = [0, math.pi / 2][: 1 + is_crossed]
    if len(directions) > MOST_SHIFTED:
        flying = sum(scanner.flying(directions + angle, 0 * directions, most) for angle in angles)
        directions = directions[np.argsort(flying, kind="stable")[:MOST_SHIFTED]]
    shifts = np.array([0, *SHIFTS])
    tried = np.add.outer(angles, directions).repeat(len(shifts))
    costs = scanner.flying(tried, np.resize(shifts, len(tried)), most)
    costs = costs.reshape(len(angles), len(directions), -1) * (1 + SHIFT_GAIN * (shifts != 0))
    best = int(costs.min(axis=2).sum(axis=0).argmin())
    if np.isinf(costs[:, best].min(axis=1)).any():
        return None
    chosen = zip(directions[best] + angles, shifts[costs[:, best].argmin(axis=1)], strict=True)
    grids = [scanner.rows(direction, shift) for direction, shift in chosen]
    return grids if sum(len(rows.ends) for rows in grids) <= most else None


def unbroken_rows(
    area: "BaseGeometry", spacing: float, aircraft: Aircraft, direction: float, shift: float
) -> Rows:
    """Return rows in this direction, which run on across any gap shorter than a turn.

    The `shift` is from -1 to 1, and is 0 for centred rows.
    """
    gap = max(turn_length(aircraft), NARROW_GAP * spacing)
    return _Scanner(area, spacing, aircraft, gap).rows(direction, shift)


def outside_of(rows: Rows, barred: "BaseGeometry") -> Rows:
    """Return the parts of the rows that lie outside some ground, or all of them if none does."""
    import shapely

    lines = shapely.linestrings(rows.ends)
    if not np.any(shapely.intersects(barred, lines)):
        return rows
    parts = shapely.get_parts(shapely.difference(lines, barred))
    parts = parts[shapely.length(parts) > SHORTEST / 2]
    ahead = (math.cos(rows.direction), math.sin(rows.direction))
    vertices = map(shapely.get_coordinates, parts)
    ends = [points[np.argsort(points @ ahead)[[0, -1]]] for points in vertices]
    return rows._replace(ends=np.array(ends)) if ends else rows


def swaths(ends: Floats, width: float) -> NDArray[np.object_]:
    """Return a Shapely rectangle of this width round each straight line, in rows of its ends."""
    import shapely

    points = ends @ (1, 1j)
    aside = 0.5j * width * np.exp(1j * np.angle(np.diff(points)))
    corners = np.hstack([points - aside, points[:, ::-1] + aside])
    return np.asarray(shapely.polygons(np.stack([corners.real, corners.imag], axis=-1)))


def turn_length(aircraft: Aircraft) -> float:
    """Return the length of a plain turn from the end of one row to the beginning of another."""
    return math.pi * aircraft.turn_radius + 2 * aircraft.lead_in


class _Scanner:
    """An area's edges, against which layouts are clipped. A layout is a direction and a shift."""

    def __init__(
        self, area: "BaseGeometry", spacing: float, aircraft: Aircraft, gap: float
    ) -> None:
        """Pieces of a row with no more than `gap` between them are joined."""
        self._area, self._spacing, self._aircraft, self._gap = area, spacing, aircraft, gap
        self._centre = complex(*area.centroid.coords[0])
        self._edges = _edges(area) - self._centre

    def flying(self, directions: Floats, shifts: Floats, most: int) -> Floats:
        """Estimate the flying of each layout. It is infinite for one with over `most` lines."""
        spacing, lengths = self._spacing, np.full(len(directions), math.inf)
        size = len(self._edges) + self._area.length / spacing
        chunks = min(len(directions), math.ceil(len(directions) * size / CHUNK))
        for chunk in np.array_split(np.arange(len(directions)), chunks):
            edges = self._edges / np.exp(1j * directions[chunk, None, None])
            # An edge crosses nearly as many rows as its height holds, and a piece has two ends.
            rises = np.abs(np.diff(edges.imag)).sum(axis=(1, 2))
            fits = rises <= spacing * (2 * (most + 1) + len(self._edges))
            if len(laid := chunk[fits]):
                pieces = lay_rows(edges[fits], shifts[laid], spacing, self._gap)
                flying = flight_lengths(pieces, directions[laid], spacing, self._aircraft)
                flying += ASKEW_COST * np.ptp(edges[fits].imag, axis=(1, 2))
                counts = np.bincount(pieces.layouts, minlength=len(laid))
                lengths[laid] = np.where(counts <= most, flying, math.inf)
        return lengths

    def rows(self, direction: float, shift: float) -> Rows:
        """Return the lines of one layout, less those that map next to nothing."""
        import shapely

        spacing, rotation = self._spacing, np.exp(1j * direction)
        pieces = lay_rows(self._edges[None] / rotation, np.array([shift]), spacing, self._gap)
        (flying,) = flight_lengths(pieces, np.array([direction]), spacing, self._aircraft)
        lengths = pieces.lasts - pieces.firsts
        padding = np.maximum(SHORTEST - lengths, 0) / 2
        along = np.column_stack([pieces.firsts - padding, pieces.lasts + padding])
        points = (along + 1j * pieces.heights[:, None]) * rotation + self._centre
        ends = np.stack([points.real, points.imag], axis=-1)
        short = np.argsort(lengths, kind="stable")[: min((lengths < spacing).sum(), MOST_EDGES)]
        mapped = shapely.area(shapely.intersection(swaths(ends[short], spacing), self._area))
        idle = short[np.argsort(mapped)][np.sort(mapped).cumsum() < NEGLIGIBLE * self._area.area]
        return Rows(direction % math.tau, np.delete(ends, idle[: len(ends) - 1], axis=0), flying)


def _edges(area: "BaseGeometry") -> NDArray[np.complex128]:
    """Return a row with the two ends of each edge, those of holes included."""
    import shapely

    rings = shapely.get_rings(shapely.get_parts(area))
    corners = [shapely.get_coordinates(ring) @ (1, 1j) for ring in rings]
    return np.vstack([np.column_stack([ring[:-1], ring[1:]]) for ring in corners])
