"""Cuts lines where they meet zones, and leaves room at each end to turn in and to turn away.

A place on a line is its distance along it. Points and directions are complex numbers.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple, Self, cast

import numpy as np
from numpy.typing import NDArray

from dtop.aircraft.aircraft import Aircraft
from dtop.base.arrays import Flags, Floats, Selection
from dtop.targets.connections import OPEN_AIR, Connections

if TYPE_CHECKING:
    from shapely.geometry.base import BaseGeometry

    from dtop.world.zones import Zones

Complexes = NDArray[np.complex128]

# Turn radii flown straight before the turn. The first leaves slack, so that more legs fit, and the
# second lets a line end in a gap between two zones.
RUN_OUTS = (0.05, 3)
CHORDS = 12  # that stand for a half turn
FIRST_STEP = 10  # metres by which an end first draws back; longer is quicker, and may skip a place
STEP_GROWTH = 1.2
PRECISION = 1  # metres within which the last place with room is found
LEAST_PART = 10  # metres; a shorter remnant of a line is not worth a turn
# An end that has room, but no leg that uses it, draws back by each of these turn radii in turn.
RETREATS = (0.25, 0.5, 1, 2)
BUFFER_SLACK = 1.005  # factor on a distance, so that the chords of a buffer lie outside it


class Stretches(NamedTuple):
    """Parts of lines, one to a row."""

    owners: NDArray[np.intp]  # the index of the line
    lines: NDArray[Any]  # the whole line, as Shapely has it
    limits: Floats  # (n, 2): the places at which the part begins and ends

    def chosen(self, rows: Selection) -> Self:
        return type(self)(self.owners[rows], self.lines[rows], self.limits[rows])

    @property
    def lengths(self) -> Floats:
        return np.asarray(self.limits[:, 1] - self.limits[:, 0])

    def ends(self, side: int) -> tuple[Complexes, Complexes]:
        """Return the first ends (side 0) or the last, and the directions out of the parts there."""
        import shapely

        places = self.limits[:, side]
        inside = places + (1 - 2 * side) * np.minimum(self.lengths / 2, 1)
        ends, inner = (
            shapely.get_coordinates(shapely.line_interpolate_point(self.lines, along)) @ (1, 1j)
            for along in (places, inside)
        )
        return np.asarray(ends, complex), np.exp(1j * np.angle(ends - inner))


def clear_parts(
    vertices: Floats, fleet: Sequence[Aircraft], zones: "Zones | None", aside: float = 0
) -> list[Floats]:
    """Return the parts of a polyline that keep clear of the zones, with room to turn at each end.

    A polyline that is clear, and can be flown one way or the other, comes back as it is. `aside` is
    how far the pass may lie from the polyline, and is kept from the zones too.
    """
    if zones is None:
        return [vertices]
    import shapely
    from shapely.ops import substring

    room, line = _room_for(tuple(fleet), zones, aside), shapely.LineString(vertices)
    parts = room.clear_stretches(np.array([line]))
    if parts.lengths.sum() == line.length and room.flyable(parts).all():
        return [vertices]
    limits = room.made_flyable(room.trimmed(parts)).limits.tolist()
    return [shapely.get_coordinates(substring(line, first, last)) for first, last in limits]


class TurningRoom:
    """The room that the zones leave a fleet, along lines and at their ends."""

    def __init__(self, fleet: Sequence[Aircraft], zones: "Zones", aside: float = 0) -> None:
        """`aside` is a distance to keep from the zones on top of their own."""
        self.zones, self._distance = zones, zones.distance + aside
        self._connections = Connections(fleet, zones)
        self._fleet = list({(a.turn_radius, a.drift, a.lead_in): a for a in fleet}.values())

    def are_hindered(self, lines: Floats) -> Flags:
        """Return which polylines come so near to a zone that it may take some of their room."""
        room = max(a.lead_in + OPEN_AIR * a.turn_radius * (1 + a.wind_share) for a in self._fleet)
        return self.zones.comes_within(lines, self._distance + room)

    def closed_near(self, shapes: Any, distance: float) -> "BaseGeometry":
        """Return all within `distance` of the zones, as far as it can meet these shapes."""
        import shapely

        distance = BUFFER_SLACK * distance + self.zones.margin / 10
        window = shapely.box(
            *shapely.total_bounds(shapes) + 2 * distance * np.array([-1, -1, 1, 1])
        )
        return cast("BaseGeometry", shapely.intersection(self.zones.area, window).buffer(distance))

    def clear_stretches(self, lines: NDArray[Any]) -> Stretches:
        """Return the parts of Shapely's lines that are clear of the zones, in order."""
        import shapely

        is_near = shapely.dwithin(self.zones.area, lines, self._distance + self.zones.margin / 100)
        closed = self.closed_near(lines[is_near], self._distance) if is_near.any() else None
        found = [
            (owner, *limits)
            for owner, length in enumerate(shapely.length(lines).tolist())
            for limits in (_outside(lines[owner], closed) if is_near[owner] else [(0, length)])
        ]
        rows = np.array(found, float).reshape(-1, 3)
        owners = rows[:, 0].astype(np.intp)
        return Stretches(owners, lines[owners], rows[:, 1:])

    def trimmed(self, parts: Stretches) -> Stretches:
        """Return the parts with room to turn in and away at both ends, less those with none."""
        for side in (0, 1):
            limits = parts.limits.copy()
            limits[:, side] = self.last_room(parts, side, may_enter=True)
            parts = parts._replace(limits=limits).chosen(~np.isnan(limits[:, side]))
        return parts

    def last_room(self, parts: Stretches, side: int, *, may_enter: bool) -> Floats:
        """Return the outermost place on each part at which it can end, or NaN if there is none.

        There is room to turn away from it. With `may_enter` there is room to turn in too.
        """
        inward = 1 - 2 * side

        def have_room(rows: NDArray[np.intp], cuts: Floats) -> Flags:
            shortened = parts.chosen(rows)
            shortened.limits[:, side] += inward * cuts
            return self._have_room(*shortened.ends(side), may_enter=may_enter)

        too_little, enough = np.zeros((2, len(parts.owners)))  # to cut off
        rows, step = np.arange(len(enough)), float(FIRST_STEP)
        while len(rows):
            rows = rows[~have_room(rows, enough[rows])]
            too_little[rows] = enough[rows]
            most = parts.lengths[rows] - LEAST_PART
            is_used_up = enough[rows] >= most
            enough[rows] = np.where(is_used_up, np.nan, np.minimum(enough[rows] + step, most))
            rows, step = rows[~is_used_up], step * STEP_GROWTH
        while len(rows := np.flatnonzero(enough - too_little > PRECISION)):
            middles = (enough[rows] + too_little[rows]) / 2
            fits = have_room(rows, middles)
            enough[rows[fits]], too_little[rows[~fits]] = middles[fits], middles[~fits]
        return np.asarray(parts.limits[:, side] + inward * enough)

    def flyable(self, parts: Stretches) -> Flags:
        """Return which parts a route can get to, fly in one direction or the other, and leave."""
        aircraft, zones = self._connections.aircraft, self.zones
        ends, outwards = map(np.concatenate, zip(parts.ends(0), parts.ends(1), strict=True))
        lead_ins = ends + aircraft.lead_in * outwards
        arrivals = np.column_stack([_xy(lead_ins), aircraft.nose(np.angle(-outwards))])
        exits = np.column_stack([_xy(ends), aircraft.nose(np.angle(outwards))])
        can_enter = ~zones.comes_within(_xy(np.column_stack([lead_ins, ends])), zones.distance)
        can_enter[can_enter] = self._connections.connected(arrivals[can_enter], is_leaving=False)
        can_leave = self._connections.connected(exits, is_leaving=True)
        return np.asarray((can_enter.reshape(2, -1) & can_leave.reshape(2, -1)[::-1]).any(axis=0))

    def made_flyable(self, parts: Stretches) -> Stretches:
        """Return the parts, with any that no route can fly shortened until one can, or gone."""
        radius = self._connections.aircraft.turn_radius
        for retreat in RETREATS:
            if (is_flyable := self.flyable(parts)).all():
                return parts
            stuck = parts.chosen(~is_flyable)
            points = np.column_stack([stuck.ends(side)[0] for side in (0, 1)])
            is_open = self._connections.are_in_open_air(_xy(points.ravel())).reshape(-1, 2)
            stuck.limits[:] += retreat * radius * np.array([1, -1]) * ~is_open
            stuck = self.trimmed(stuck.chosen(stuck.lengths >= LEAST_PART))
            columns = zip(parts.chosen(is_flyable), stuck, strict=True)
            parts = Stretches(*map(np.concatenate, columns))
            parts = parts.chosen(np.lexsort((parts.limits[:, 0], parts.owners)))
        return parts.chosen(self.flyable(parts))

    def _have_room(self, ends: Complexes, outwards: Complexes, *, may_enter: bool) -> Flags:
        """Return at which ends each aircraft can turn right round, to one side or the other."""
        turns = [(aircraft, 0.0) for aircraft in self._fleet]
        if may_enter:  # Seen backwards, a turn in is a turn away in the opposite wind.
            turns += [
                (replace(a, drift=(-a.drift[0], -a.drift[1])), a.lead_in) for a in self._fleet
            ]
        has_room = np.ones(len(ends), bool)
        for aircraft, lead_in in reversed(turns):
            blocked = np.flatnonzero(has_room)
            for run_out, hand in ((run_out, hand) for run_out in RUN_OUTS for hand in (1, -1)):
                if len(blocked):
                    straight = lead_in + run_out * aircraft.turn_radius
                    tracks = _half_turns(aircraft, ends[blocked], outwards[blocked], straight, hand)
                    blocked = blocked[self.zones.comes_within(_xy(tracks), self._distance)]
            has_room[blocked] = False
        return has_room


@lru_cache(maxsize=1)
def _room_for(fleet: tuple[Aircraft, ...], zones: "Zones", aside: float) -> TurningRoom:
    """Return the room. It is kept for the next line, since the corners are slow to find."""
    return TurningRoom(fleet, zones, aside)


def _outside(line: Any, closed: Any) -> list[tuple[float, float]]:
    """Return the places between which a line is outside an area, but for short remnants."""
    import shapely

    # Span by span, since Shapely would cut a line wherever it crosses itself.
    vertices = shapely.get_coordinates(line)
    spans = np.asarray(shapely.linestrings(np.stack([vertices[:-1], vertices[1:]], axis=1)))
    starts = np.cumsum(shapely.length(spans)) - shapely.length(spans)
    shapely.prepare(closed)
    meeting = np.flatnonzero(shapely.intersects(closed, spans))
    inside, index = shapely.get_parts(
        shapely.intersection(spans[meeting], closed), return_index=True
    )
    gaps = []
    for part, span in zip(inside, meeting[index], strict=True):
        along = starts[span] + np.hypot(*(shapely.get_coordinates(part) - vertices[span]).T)
        gaps.append((float(along.min()), float(along.max())))
    limits, reached = [], 0.0
    for first, last in [*sorted(gaps), (line.length, line.length)]:
        if first - reached >= LEAST_PART:
            limits.append((reached, first))
        reached = max(reached, last)
    return limits


def _half_turns(
    aircraft: Aircraft, ends: Complexes, outwards: Complexes, straight: float, hand: int
) -> Complexes:
    """Return a ground track from each end: straight on, and then round to the opposite course.

    The turn is the tightest, to the left if `hand` is 1 and to the right if it is -1.
    """
    first, last = (aircraft.nose(np.angle(way))[:, None] for way in (outwards, -outwards))
    turned = (hand * (last - first) % math.tau) * np.linspace(0, 1, CHORDS + 1)
    in_air = -1j * hand * np.exp(1j * first) * (np.exp(1j * hand * turned) - 1)
    turn = aircraft.turn_radius * (in_air + complex(*aircraft.drift) * turned)
    return np.column_stack([ends, (ends + straight * outwards)[:, None] + turn])


def _xy(points: Complexes) -> Floats:
    """Return the points with a last axis of (x, y)."""
    return np.stack([points.real, points.imag], axis=-1)
