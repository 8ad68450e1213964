"""Relaxed graphs, whose bounds hold for all places in the discs.

A track collects a disc where it first touches it: at the start, on the rim, or along a line. Each
rim is cut into cells, and a leg to or from a cell is the straight gap. Zones are ignored, since
they only lengthen legs. So no route is longer here than it truly is, and neither is any part of
one. That is all that the search's pruning needs, so the graphs are marked as metric although their
legs break the triangle inequality.

A *run* is a line flown in one direction. The *reach* of a disc is its radius with the tolerance of
`verify`. A *tail* is the cell that a leg leaves, and a *head* the one that it enters.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np

from dtop.base import tolerances
from dtop.base._limits import Limits
from dtop.base.arrays import Floats, Indices, Selection
from dtop.graphs.builder import GraphBuilder, longest_flight
from dtop.graphs.chains import shortest_chain
from dtop.graphs.least_legs import least_in_blocks, nearest_first
from dtop.graphs.poses import on_grid
from dtop.graphs.stops import Stops
from dtop.graphs.tuning import CELL_CHUNK, MOST_HEADED
from dtop.places import Point
from dtop.search._least_legs import LeastLegs
from dtop.search._legs import Legs
from dtop.search.graph import Graph, Visits

MOST_CELLS = 3000  # in one graph; more tighten the bound, and the table grows with their square
ANY_HEADING, NO_RUN = math.nan, -1


class Cells(NamedTuple):
    """Ways to visit stops, one to a row: a pose, a point, a piece of a rim, or a line's run."""

    owner: Indices  # the stop
    entries: Floats  # rows of (x, y, heading); the heading may be `ANY_HEADING`
    exits: Floats  # they differ from the entries only on a run
    widths: Floats  # the radius of a circle round the entry that holds the whole cell
    runs: Indices  # a row of the lines' passes, or `NO_RUN`; the discs along a line share its runs
    lengths: Floats  # from the entry to the exit, through the air

    @classmethod
    def at(
        cls, owner: Selection, points: Floats, headings: Sequence[float] = (ANY_HEADING,)
    ) -> Self:
        """Return a cell with no width for each point on each heading. `owner` is by point."""
        poses = on_grid(points, np.array(headings))[:, :3]
        owners = np.asarray(owner, np.intc).repeat(len(headings))
        zeros = np.zeros(len(poses))
        return cls(owners, poses, poses, zeros, np.full(len(poses), NO_RUN, np.intc), zeros)

    def chosen(self, rows: Selection) -> "Cells":
        """Return the cells in these rows."""
        return Cells._make(column[rows] for column in self)


class CellRelaxation(GraphBuilder):
    """The relaxed legs of one vehicle type, with `count` cells on each rim.

    If `count` is 1, the cell is the whole disc. With a `grid`, points and depots keep to its
    headings, and the legs between them keep their turns.
    """

    def __init__(
        self, stops: Stops, vehicle_type: int, count: int, grid: Sequence[float] | None
    ) -> None:
        aircraft, shapes = stops.vehicle_types[vehicle_type].aircraft, stops.shapes
        self._passes = shapes.passes(aircraft)  # two for each line
        # Besides any curve, a leg passes at most 2 other poses: a line's arrival, and its entry.
        longest = longest_flight(aircraft, stops, shapes.outline, 2) + self._passes.curved_length
        super().__init__(stops, vehicle_type, longest)
        self._grid = grid
        # By stop, this is how far from its centre `verify` lets a disc be collected.
        self._reaches = shapes.reaches()
        if stops.geographic:
            self._reaches[shapes.are_discs] += tolerances.SAME_PLACE
        parts = [*self._headed_cells(), *self._disc_cells(count)]
        cells = Cells(*map(np.concatenate, zip(*parts, strict=True)))
        self._cells = cells.chosen(np.argsort(cells.owner, kind="stable"))

    def __len__(self) -> int:
        return len(self._cells.owner)

    def fits(self, visits: Visits) -> bool:
        """Return whether the graph would have this route, without building the graph."""
        by_visit = [self._cells.chosen(self._cells.owner == stop) for stop in visits]
        first, last = self._from_start(by_visit[0])[None], self._to_end(by_visit[-1])[:, None]
        between = [self._legs(*pair) for pair in pairwise(by_visit)]
        return shortest_chain([first, *between, last])[0] <= self._budget

    def graph(self, limits: Limits) -> Graph:
        """Return the graph that has a pose for each cell, with its whole table of legs."""
        cells, count = self._cells, len(self)
        limits.charge(8 * len(self._stops) ** 2)
        limits.charge(8 * count**2)
        table = np.empty((count, count))
        for rows in np.array_split(np.arange(count), min(1 + table.size // CELL_CHUNK, count)):
            limits.check()
            table[rows] = self._legs(cells.chosen(rows), cells)
        limits.refund(8 * count**2)  # The legs charge for the table that they take over.
        first_pose = self._first_poses(cells.owner)
        legs, least = Legs(first_pose), least_in_blocks(table, first_pose)
        legs.tabulate(limits, None, table)
        depot_legs = np.array([self._from_start(cells), self._to_end(cells)])
        return self._assemble(cells.owner, depot_legs, legs, LeastLegs(least), nearest_first(least))

    def graph_without_legs(self, limits: Limits) -> Graph:
        """Return a graph that needs no table, with only the lower bounds that `least_shares` reads.

        Each stop has two cells, one from each of its ends to the other. A disc's are all of it.
        """
        stops, shapes = self._stops, self._stops.shapes
        ends, lengths = shapes.ends.copy(), np.zeros((len(stops), 2))
        lengths[shapes.are_lines] = self._passes.lengths.reshape(-1, 2)
        # A line that collects discs on its way is no single visit, so only one point of it counts.
        # That is its middle, unless the track may cut a corner there.
        _, shared = self._meetings()
        on_tracks = np.where(shapes.cuts[:, None] > 0, ends[:, 0], stops.points)
        ends[shared], lengths[shared] = on_tracks[shared, None], 0
        half_tracks = self._in_grains(lengths.min(axis=1) / 2)
        gaps = self._straight_gaps(ends, self._reaches, half_tracks)
        owner = np.arange(len(stops), dtype=np.intc).repeat(2)
        forth, back = (Cells.at(owner, pairs.reshape(-1, 2)) for pairs in (ends, ends[:, ::-1]))
        cells = forth._replace(exits=back.entries, widths=self._reaches[owner])
        cells = cells._replace(lengths=lengths.ravel())
        depot_legs = np.array([self._from_start(cells), self._to_end(cells)])
        neighbours = gaps.neighbours(min(len(stops), 3), limits)  # itself and the nearest two
        graph = self._assemble(owner, depot_legs, Legs(self._first_poses(owner)), gaps, neighbours)
        return replace(graph, own_lengths=2 * half_tracks)

    def _meetings(self) -> tuple[Indices, Indices]:
        """Return an array of discs and one of lines, paired where the line may touch the disc."""
        shapes = self._stops.shapes
        longest = (1 + self._aircraft.wind_share) * self._passes.lengths.max(initial=0)
        targets, lines = shapes.meetings(self._reaches + tolerances.LINE_SWAY * longest)
        return targets[shapes.are_discs[targets]], lines[shapes.are_discs[targets]]

    def _headed_cells(self) -> list[Cells]:
        """Return the cells of the lines, of the discs along those, and of the points.

        Where there are too many, they lose their headings, which only shortens legs.
        """
        shapes, aircraft = self._stops.shapes, self._aircraft
        discs, met_lines = self._meetings()
        lines, points = np.flatnonzero(shapes.are_lines), np.flatnonzero(shapes.at_centres)
        owner, flown_lines = (np.append(lines, more).astype(np.intc) for more in (discs, met_lines))
        runs = 2 * np.searchsorted(lines, flown_lines).repeat(2) + np.tile([0, 1], len(flown_lines))
        passes = self._passes.chosen(runs)
        entries, exits = passes.entries[:, :3], passes.exits[:, :3]
        if not aircraft.turn_radius or len(runs) > MOST_HEADED:
            entries[:, 2] = exits[:, 2] = ANY_HEADING
        headings = self._headings(most=(MOST_HEADED - len(runs)) / max(len(points), 1))
        on_runs = Cells(owner.repeat(2), entries, exits, np.zeros(len(runs)), runs, passes.lengths)
        return [on_runs, Cells.at(points, self._stops.points[points], headings)]

    def _disc_cells(self, count: int) -> list[Cells]:
        """Return one cell at the start for each disc that holds it, and `count` on other rims."""
        stops, start = self._stops, self._aircraft.start
        holds_start = np.hypot(*(stops.points - start).T) <= self._reaches
        at_start = np.flatnonzero(stops.shapes.are_discs & holds_start)
        discs = np.flatnonzero(stops.shapes.are_discs & ~holds_start)
        # A piece of a rim lies within the circle on its chord. The middle of the chord is `inset`
        # radii from the centre, and its half is `width` radii.
        angles, half = math.tau * np.arange(count) / count, math.pi / count
        inset, width = (math.cos(half), math.sin(half)) if count > 1 else (0, 1)
        directions = np.column_stack([np.cos(angles), np.sin(angles)])
        places = stops.points[discs, None] + inset * self._reaches[discs, None, None] * directions
        on_rims = Cells.at(discs.repeat(count), places.reshape(-1, 2))
        on_rims = on_rims._replace(widths=width * self._reaches[on_rims.owner])
        return [Cells.at(at_start, np.tile(start, (len(at_start), 1))), on_rims]

    def _headings(self, most: float) -> Sequence[float]:
        """Return the grid if turns matter and it has up to `most` headings, else `ANY_HEADING`."""
        grid = self._grid
        return grid if grid and self._aircraft.turn_radius and len(grid) <= most else [ANY_HEADING]

    def _depot_cells(self, point: Point, fixed: float | None) -> Cells:
        """Return the cells of the start or the end. Their owner means nothing."""
        if fixed is not None and self._aircraft.turn_radius:
            return Cells.at([0], np.array([point]), [fixed])
        return Cells.at([0], np.array([point]), self._headings(MOST_HEADED))

    def _from_start(self, cells: Cells) -> Floats:
        """Return, by cell, the least leg from the start, with half of the visit."""
        start = self._depot_cells(self._aircraft.start, self._aircraft.start_heading)
        return np.asarray(self._gaps(start, cells).min(axis=0) + self._half_visits(cells))

    def _to_end(self, cells: Cells) -> Floats:
        """Return, by cell, the least leg to the end if there is one, with half of the visit."""
        if self._aircraft.end is None:
            return self._half_visits(cells)
        end = self._depot_cells(self._aircraft.end, self._aircraft.end_heading)
        return np.asarray(self._gaps(cells, end).min(axis=1) + self._half_visits(cells))

    def _legs(self, tails: Cells, heads: Cells) -> Floats:
        """Return the table of legs. Each bears half of the run and the service at both its ends."""
        legs = self._gaps(tails, heads) + self._half_visits(tails)[:, None]
        legs += self._half_visits(heads)
        # Visits on one run share its length, so a leg between two of them is only their service.
        rows, columns = np.nonzero((tails.runs[:, None] == heads.runs) & (heads.runs != NO_RUN))
        service = self._half_service + self._barring
        legs[rows, columns] = service[tails.owner[rows]] + service[heads.owner[columns]]
        return np.asarray(legs)

    def _half_visits(self, cells: Cells) -> Floats:
        """Return, by cell, half of the length of its run and of its service."""
        service = self._half_service + self._barring
        return np.asarray(self._in_grains(cells.lengths / 2) + service[cells.owner])

    def _gaps(self, tails: Cells, heads: Cells) -> Floats:
        """Return the table of least lengths from the exit of one cell to the entry of another."""
        # A cell lies both in its circle and in its disc, so the larger of the two gaps holds.
        discs = *self._whole_discs(tails, tails.exits), *self._whole_discs(heads, heads.entries)
        gaps = self._between_circles(tails.exits, tails.widths, heads.entries, heads.widths)
        gaps = np.maximum(gaps, self._between_circles(*discs))
        # Where both cells have a heading, the Dubins path's floor holds, even for snapped legs.
        rows, columns = np.nonzero(np.isfinite(tails.exits[:, 2, None] + heads.entries[:, 2]))
        gaps[rows, columns] = self._aircraft.flyer.floors(tails.exits[rows], heads.entries[columns])
        return self._in_grains(gaps)

    def _whole_discs(self, cells: Cells, places: Floats) -> tuple[Floats, Floats]:
        """Return the centre and the radius of each cell's disc.

        A cell with no width gets its row of `places`, and the radius 0.
        """
        on_rim = cells.widths > 0
        centres = np.where(on_rim[:, None], self._stops.points[cells.owner], places[:, :2])
        return centres, np.where(on_rim, self._reaches[cells.owner], 0)

    def _between_circles(
        self, origins: Floats, origin_radii: Floats, goals: Floats, goal_radii: Floats
    ) -> Floats:
        """Return the table of lower bounds on flights between circles. They may be negative.

        The flight between two centres is no longer than a way through any points of the circles,
        and a radius takes longest straight into the wind.
        """
        leeways = (origin_radii[:, None] + goal_radii) / (1 - self._aircraft.wind_share)
        return np.asarray(self._aircraft.straight(origins[:, None, :2], goals[:, :2]) - leeways)

    def _in_grains(self, lengths: Floats) -> Floats:
        """Round lengths down, so that they stay lower bounds, to between 0 and twice the budget."""
        return np.asarray(np.floor(lengths.clip(0, 2 * self._budget) / self._grain) * self._grain)


def cell_relaxations(
    stops: Stops, count: int, grid: Sequence[float] | None
) -> list[CellRelaxation]:
    """Return a relaxation for each vehicle type, with `count` cells on each rim."""
    return [CellRelaxation(stops, index, count, grid) for index in range(len(stops.vehicle_types))]
