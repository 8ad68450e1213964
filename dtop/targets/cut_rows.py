"""Cuts an area's rows at the zones, and maps what it can of the ground that this leaves.

To turn in takes more room than to turn away, by the lead-in. So a row may reach nearer to a zone if
it is only flown towards it. Ground that is still missed gets short lines, called patches.
"""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dtop.aircraft.aircraft import Aircraft
from dtop.base.arrays import Flags, Floats
from dtop.targets.survey_rows import Rows, likely_directions, swaths, turn_length, unbroken_rows
from dtop.targets.turning_room import Complexes, Stretches, TurningRoom

if TYPE_CHECKING:
    from shapely.geometry.base import BaseGeometry

# Smaller values map more ground near zones, for more turns.
NEAR_ZONE = 88  # metres; ground so near is mapped only as far as the rows reach anyway
LEAST_GAIN = 4e-4  # share of the area that a patch must map
# Square spacings, between which that gain is held: so small fields get no lines for next to
# nothing, and large ones have no holes that a map would show.
GAIN_LIMITS = (0.05, 0.3)
LEAST_SHARE = 0.004  # of all that the zones cost, which a patch must map too
PATCH_TURNS = 2  # plain turns that it takes to fly to a patch and away
PATCH_ROUNDS = 4  # Each covers a part of the missed ground in one direction.
PATCH_DIRECTIONS = 4  # evenly spaced ones, besides those of that ground's edges
MOST_PATCHED = 300  # parts of missed ground in one area; each takes some 30 ms
SEAM = 0.05  # metres by which swaths grow, so that neighbours join in spite of rounding


class CutRows(NamedTuple):
    """What the zones leave of an area's rows. Lines are in rows of their two ends."""

    rows: Floats
    patches: Floats
    cut_count: int  # of the lines before, those that were shortened, split or dropped
    missed: "BaseGeometry"  # the ground that they mapped, and that no line maps


class _Tips(NamedTuple):
    """For each part of a row, the swath that was cut off one end to leave room for a turn in."""

    ground: NDArray[np.object_]
    are_cut: Flags  # whether there is any
    needs: Floats  # how far beyond the end it has ground that is worth a line
    lacks: Floats  # the size of that ground
    growths: Floats  # how much of the need leaves room to turn away
    gains: Floats  # the size of the ground that this would map


def cut_rows(
    area: "BaseGeometry", rows: Rows, spacing: float, aircraft: Aircraft, room: TurningRoom
) -> CutRows:
    """Return the rows, clear of the zones and with room to turn, and patches between them."""
    import shapely

    lines = np.asarray(shapely.linestrings(rows.ends))
    clear = room.clear_stretches(lines)
    parts, cutter = room.trimmed(clear), _Cutter(area, rows, spacing, aircraft, room)
    if not cutter.are_cut(parts).any() and room.flyable(parts).all():
        return CutRows(rows.ends, rows.ends[:0], 0, shapely.Polygon())
    parts = room.made_flyable(cutter.drawn_out(parts, clear))
    missed, kept = cutter.missed(parts), _ends(parts)
    patches = cutter.patches(missed, kept)
    missed = missed - _ground(patches, spacing)
    return CutRows(kept, patches, int(cutter.are_cut(parts).sum()), missed)


class _Cutter:
    """One set of rows, with the rules for which of the ground that they miss is worth a line."""

    def __init__(
        self,
        area: "BaseGeometry",
        rows: Rows,
        spacing: float,
        aircraft: Aircraft,
        room: TurningRoom,
    ) -> None:
        self._area, self._rows, self._spacing = area, rows, spacing
        self._aircraft, self._room = aircraft, room
        self._least_gain = np.clip(LEAST_GAIN * area.area, *np.multiply(GAIN_LIMITS, spacing**2))

    def are_cut(self, parts: Stretches) -> Flags:
        """Return which of the lines these parts do not wholly make up."""
        ends = self._rows.ends
        kept = np.bincount(parts.owners, parts.lengths, len(ends))
        return np.asarray(kept < np.hypot(*(ends[:, 1] - ends[:, 0]).T) - SEAM)

    def missed(self, parts: Stretches) -> "BaseGeometry":
        """Return the ground that the whole lines map, and these parts of them do not."""
        import shapely

        is_cut = self.are_cut(parts)
        whole = shapely.union_all(swaths(self._rows.ends[is_cut], self._spacing + SEAM))
        return (self._area & whole) - _ground(_ends(parts), self._spacing)

    def drawn_out(self, parts: Stretches, clear: Stretches) -> Stretches:
        """Return the parts, with some drawn out towards a zone, so that they can only end there."""
        import shapely

        missed = self.missed(parts)
        wanted, limits = self._wanted(missed), parts.limits.copy()
        if wanted.area < self._least_gain:
            return parts
        may_grow = np.ones(len(limits), bool)  # A part must keep one end at which it can begin.
        for side, outward in ((0, -1), (1, 1)):
            tips = self._tips(parts, _widened(parts, clear, side), side, wanted)
            tips.growths[~may_grow] = 0
            for hole in shapely.get_parts(missed):
                (beside,) = np.nonzero(shapely.dwithin(tips.ground, hole, SEAM) & tips.are_cut)
                grown = self._worth_growing(tips, beside, parts.lengths)
                limits[grown, side] = parts.limits[grown, side] + outward * tips.growths[grown]
                may_grow[grown] = False
        return parts._replace(limits=limits)

    def _tips(
        self, parts: Stretches, widest: Stretches, side: int, wanted: "BaseGeometry"
    ) -> _Tips:
        """Return what lies between the parts' ends on one side and those of the `widest` parts."""
        import shapely

        ends, outwards = parts.ends(side)

        def ground_within(lengths: Floats) -> NDArray[np.object_]:
            return swaths(_xy(ends, ends + lengths.clip(SEAM) * outwards), self._spacing)

        cut_off, needs = widest.lengths - parts.lengths, np.zeros(len(ends))
        lacking = shapely.intersection(ground := ground_within(cut_off), wanted)
        corners, owners = shapely.get_coordinates(lacking, return_index=True)
        np.maximum.at(needs, owners, ((corners @ (1, 1j) - ends[owners]) / outwards[owners]).real)
        furthest = self._room.last_room(widest, side, may_enter=False)
        spare = np.nan_to_num((2 * side - 1) * (furthest - parts.limits[:, side]))
        growths = spare.clip(0, needs)
        gains = shapely.area(shapely.intersection(ground_within(growths), wanted))
        return _Tips(ground, cut_off > SEAM, needs, shapely.area(lacking), growths, gains)

    def _worth_growing(
        self, tips: _Tips, beside: NDArray[np.intp], lengths: Floats
    ) -> NDArray[np.intp]:
        """Return those to draw out, of the parts that end side by side, for the least flying.

        The aircraft comes away from the zone along the others. If those are too few it must fly
        back idle, and then patches may be shorter.
        """
        by_gain = beside[np.argsort(-tips.gains[beside], kind="stable")]
        by_gain, costs = by_gain[tips.growths[by_gain] > SEAM], []
        for count in range(len(by_gain) + 1):
            grown, needs = by_gain[:count], tips.needs.copy()
            needs[grown] -= tips.growths[grown]
            costs.append(max(2 * count - len(beside), 0) * lengths[grown].sum() / max(count, 1))
            if tips.lacks[beside].sum() - tips.gains[grown].sum() > self._least_gain:
                across = self._spacing * np.count_nonzero(needs[beside] > SEAM)
                patches = math.ceil(needs[beside].max() / self._spacing)
                costs[-1] += patches * (PATCH_TURNS * turn_length(self._aircraft) + across)
        return by_gain[: int(np.argmin(costs))]

    def patches(self, missed: "BaseGeometry", kept: Floats) -> Floats:
        """Return lines that map the missed ground, as far as that is worth their turns.

        Each can be flown, along with the `kept` lines.
        """
        import shapely

        least = max(self._least_gain, LEAST_SHARE * missed.area)
        found, tries_left = [kept[:0]], MOST_PATCHED
        waiting = [self._wanted(missed)]
        for _ in range(PATCH_ROUNDS):
            clusters = [cluster for ground in waiting for cluster in self._clusters(ground, least)]
            clusters, waiting = clusters[:tries_left], []
            tries_left -= len(clusters)
            for cluster in clusters:
                lines = self._best_patches(cluster, least, [0])
                if not len(lines):  # Off centre, a line may pass a zone that is in its way.
                    lines = self._best_patches(cluster, least, [-1, 1])
                if len(lines):
                    found.append(lines)
                    waiting.append(cluster - _ground(lines, self._spacing))
        if not len(patches := np.vstack(found)):
            return patches
        lines = np.asarray(shapely.linestrings(np.vstack([kept, patches])))
        parts = self._room.made_flyable(self._room.clear_stretches(lines))
        return _ends(parts.chosen(parts.owners >= len(kept)))

    def _wanted(self, missed: "BaseGeometry") -> "BaseGeometry":
        """Return the part of the missed ground that is not near a zone."""
        if missed.is_empty:
            return missed
        return missed - self._room.closed_near(missed, max(NEAR_ZONE, self._room.zones.distance))

    def _clusters(self, ground: "BaseGeometry", least: float) -> list["BaseGeometry"]:
        """Return the ground in groups of parts that lie close, if they are larger than `least`."""
        import shapely

        parts = shapely.get_parts(ground)
        parts = parts[shapely.area(parts) > least / 100]
        reach = max(self._spacing, self._aircraft.turn_radius)
        hulls = shapely.get_parts(shapely.union_all(shapely.buffer(parts, reach, quad_segs=2)))
        groups = (shapely.MultiPolygon([*parts[shapely.intersects(hull, parts)]]) for hull in hulls)
        return [group for group in groups if group.area > least]

    def _best_patches(self, ground: "BaseGeometry", least: float, shifts: list[int]) -> Floats:
        """Return the parallel lines that map the most of this ground for their flying.

        Each maps more than `least` of it. `shifts` are as for `unbroken_rows`.
        """
        import shapely

        spacing, aircraft = self._spacing, self._aircraft
        across = self._rows.direction + math.pi / 2
        swept = across + np.linspace(0, math.pi, PATCH_DIRECTIONS, endpoint=False)
        directions = (*swept, *likely_directions(ground, 0))
        layouts = [
            unbroken_rows(ground, spacing, aircraft, way, shift).ends
            for way in directions
            for shift in shifts
        ]
        layout_of = np.arange(len(layouts)).repeat([len(ends) for ends in layouts])
        lines = np.asarray(shapely.linestrings(np.vstack(layouts)))
        parts = self._room.trimmed(self._room.clear_stretches(lines))
        gains = shapely.area(shapely.intersection(swaths(_ends(parts), spacing), ground))
        parts, gains = parts.chosen(gains > least), gains[gains > least]
        owners, costs = layout_of[parts.owners], parts.lengths + turn_length(aircraft)
        gain, cost = (np.bincount(owners, values, len(layouts)) for values in (gains, costs))
        # With the square, a layout gains nothing by leaving some ground to the next round.
        return _ends(parts.chosen(owners == (gain**2 / cost.clip(SEAM)).argmax()))


def _widened(parts: Stretches, clear: Stretches, side: int) -> Stretches:
    """Return the parts with the ends on one side as far out as their lines are clear."""
    stride = clear.limits.max() + 1
    outer, inner = (found.owners * stride + found.limits[:, 0] for found in (clear, parts))
    limits = parts.limits.copy()
    limits[:, side] = clear.limits[np.searchsorted(outer, inner, side="right") - 1, side]
    return parts._replace(limits=limits)


def _ends(parts: Stretches) -> Floats:
    """Return the two ends of each straight part."""
    return _xy(parts.ends(0)[0], parts.ends(1)[0])


def _xy(firsts: Complexes, lasts: Complexes) -> Floats:
    """Return rows of the two ends of lines, from their complex points."""
    points = np.column_stack([firsts, lasts])
    return np.stack([points.real, points.imag], axis=-1)


def _ground(ends: Floats, spacing: float) -> "BaseGeometry":
    """Return the ground that these lines map."""
    import shapely

    return shapely.union_all(swaths(ends, spacing + 2 * SEAM))
