"""A lattice of squares over the terrain, on which ways along and round hills are searched.

A square is a few of the terrain's cells. A link is the leg from a way's last move to its goal.
"""

import math
from copy import copy
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from dtop.aircraft.aircraft import Aircraft
from dtop.base import tolerances
from dtop.base._limits import Limits
from dtop.base.arrays import Flags, Floats, Indices
from dtop.graphs.band._band_legs import BandLegs
from dtop.graphs.band.moves import HEADINGS, moves_of, turn_offsets
from dtop.graphs.band.open_cells import cells_near_edges, narrowed
from dtop.graphs.band.search_arrays import LABEL, MOVE, STEP, SearchArrays
from dtop.graphs.band.spans import NO_HEIGHT, LegBands, Spans, are_open
from dtop.graphs.clear_legs import fences_for
from dtop.plan.claims import angles_to_grid
from dtop.world.terrain.ground import STATION_STEP, Ground

if TYPE_CHECKING:
    from dtop.world.zones import Zones

SQUARE_SIDE = 0.3  # turn radii; smaller squares find more ways, and take longer
MOST_SQUARES = 150_000  # Over wider ground they are larger.
STRAIGHT_MOVE = 1.5  # sides of a square, so that it always leaves the square
LINK_REACH = 1.4  # turn radii, or straight moves if those are longer
LINK_DETOUR = 1.2  # the longest link, as a factor on that reach
LINK_TURN = math.radians(70)  # the most that a link changes the heading
# Near a zone a goal may have room only for the very turn that leads to it. So links there may come
# from any side and on any heading, and are so many times as long.
CRAMPED_LINK = 2.5


class Lattice:
    """The squares and moves of one aircraft. `legs` measures any other leg in the same band."""

    def __init__(
        self, aircraft: Aircraft, ground: Ground, zones: "Zones | None", limits: Limits
    ) -> None:
        terrain, self._aircraft, self.limits = ground.terrain, aircraft, limits
        self._zones = zones
        limits.charge(2 * ground.band.nbytes)
        cell = self._cell = terrain.cell
        band, fences = narrowed(ground.band), fences_for(aircraft, zones) if zones else None
        self.legs = BandLegs(band, terrain.corner, cell, aircraft.flyer, aircraft.slopes, fences)
        # The search has a second margin, so that its ways are sound when they are measured again.
        self._grid_corner, self._open_band = np.array(terrain.corner), narrowed(band)
        if zones:
            # Between two stations, the track is within half a step of one.
            distance = zones.distance + STATION_STEP * (1 + aircraft.wind_share) / 2
            self._open_band[tuple(cells_near_edges(terrain, zones, distance).T)] = NO_HEIGHT
        for_turns = round(SQUARE_SIDE * aircraft.turn_radius / cell)
        self._lay_squares(max(for_turns, math.ceil(math.sqrt(terrain.heights.size / MOST_SQUARES))))

    def coarsened(self, factor: float) -> "Lattice":
        """Return the lattice with squares whose sides are about so many times as long."""
        coarser = copy(self)
        if (stride := round(factor * self._stride)) > self._stride:
            coarser._lay_squares(stride)
        return coarser

    def _lay_squares(self, stride: int) -> None:
        """Set all that depends on how many cells a square's side has."""
        cell, (rows, columns, _) = self._cell, self._open_band.shape
        self._stride, straight = stride, STRAIGHT_MOVE * stride * cell
        self._moves = moves_of(self._aircraft, straight)
        self._link_reach = LINK_REACH * max(self._aircraft.turn_radius, straight)
        # A closed border as wide as the longest move saves the search all tests of its indices.
        longest = max(np.abs(move.stations.poses[:, :2]).max() for move in self._moves)
        border = math.ceil(longest / cell) + 1
        self._corner = self._grid_corner - (border + tolerances.CELL_SHIFT) * cell
        squares = np.ceil(np.add((rows, columns), 2 * border) / stride).astype(int)
        self.limits.charge(NO_HEIGHT.nbytes * stride**2 * int(squares.prod()))
        self._band = np.tile(NO_HEIGHT, (*(stride * squares), 1))
        self._band[border : border + rows, border : border + columns] = self._open_band
        low, high = np.moveaxis(self._band.reshape(squares[0], stride, squares[1], stride, 2), 4, 0)
        self._square_bands = np.stack([low.min(1).min(2), high.max(1).max(2)], axis=-1)

    def arrays(self, goals: Floats, *, is_backward: bool = False) -> SearchArrays:
        """Return the arrays for searches towards these poses."""
        are_cramped = self._are_cramped(goals)
        longest_link = LINK_DETOUR * self._link_reach / (1 - self._aircraft.wind_share)
        up, down = self._aircraft.slopes
        slopes = (down, up) if is_backward else (up, down)
        return SearchArrays(
            self._band,
            self._square_bands,
            self._corner,
            self._cell,
            self._stride,
            HEADINGS,
            *self._move_arrays(slopes, is_backward),
            goals,
            *self._near_goals(goals, are_cramped, is_backward),
            longest_links=np.where(are_cramped, CRAMPED_LINK, 1) * longest_link,
            least_alignments=np.where(are_cramped, -math.inf, math.cos(LINK_TURN)),
            slopes=slopes,
            fastest=1 + self._aircraft.wind_share,
            is_backward=is_backward,
        )

    def seeds(
        self, origins: Floats, heights: Spans, *, is_backward: bool = False
    ) -> NDArray[np.void]:
        """Return the first labels of a search from any of these poses, within this span.

        Each is one turn away, on a heading of the lattice: the nearest to each side, or near a
        zone any.
        """
        are_nearest = angles_to_grid(origins[:, 2], HEADINGS.tolist()) <= HEADINGS[1]
        numbers, headings = np.nonzero(are_nearest | self._are_cramped(origins)[:, None])
        poses = origins[numbers]
        turned = np.column_stack([poses[:, :2], HEADINGS[headings]])
        starts, ends = (turned, poses) if is_backward else (poses, turned)
        offsets = turn_offsets(self._aircraft, starts[:, 2], ends[:, 2])
        turned[:, :2] += (-1 if is_backward else 1) * np.column_stack([offsets.real, offsets.imag])
        legs = LegBands(self.legs.measure(starts, ends, self.limits))
        seeds = np.zeros(len(numbers), LABEL)
        seeds["x"], seeds["y"] = (turned[:, :2] - self._corner).T / self._cell
        seeds["heading"], seeds["parent"], seeds["cost"] = headings, -1 - numbers, legs.lengths
        seeds["heights"] = (legs.turned() if is_backward else legs).onward(heights)
        return seeds[are_open(seeds["heights"])]

    def _are_cramped(self, poses: Floats) -> Flags:
        """Return which poses have a zone within about a half turn's width."""
        if self._zones is None:
            return np.zeros(len(poses), bool)
        reach = self._zones.distance + CRAMPED_LINK * self._link_reach
        return self._zones.comes_within(poses[:, None, :2], reach)

    def _near_goals(
        self, goals: Floats, are_cramped: Flags, is_backward: bool
    ) -> tuple[Indices, Indices]:
        """Return the goals that each square may link to, and where each square's begin."""
        side, shape = self._stride * self._cell, self._square_bands.shape[:2]
        usual_reach = self._link_reach / side
        reach = CRAMPED_LINK * usual_reach if are_cramped.any() else usual_reach
        span = np.arange(-math.ceil(reach), math.ceil(reach) + 1)
        places = (goals[:, None, :2] - self._corner) / side
        squares = places.astype(int) + np.reshape(np.meshgrid(span, span), (2, -1)).T
        to_goals = (places - squares - 0.5) @ (1, 1j) * (-1 if is_backward else 1)
        ahead = (to_goals / np.exp(1j * self._aircraft.course(goals[:, 2:]))).real
        is_ahead = (np.abs(to_goals) <= usual_reach) & (ahead > np.abs(to_goals) / 2)
        is_near = is_ahead | (are_cramped[:, None] & (np.abs(to_goals) <= reach))
        is_near &= ((squares >= 0) & (squares < shape[::-1])).all(axis=2)
        numbers, near = np.nonzero(is_near)[0], squares[is_near] @ (1, shape[1])
        first_near = np.append(0, np.bincount(near, minlength=math.prod(shape)).cumsum())
        return numbers[np.argsort(near, kind="stable")].astype(np.intc), first_near.astype(np.intc)

    def _move_arrays(
        self, slopes: tuple[float, float], is_backward: bool
    ) -> tuple[NDArray[np.void], Indices, NDArray[np.void]]:
        """Return the moves by their first headings, where each heading's begin, and the steps."""
        moves, steps = [], list[tuple[float, ...]]()
        ordered = sorted(move.turned() for move in self._moves) if is_backward else self._moves
        for move in ordered:
            places = move.stations.poses[1:, :2] / self._cell
            changes = np.outer(np.diff(move.stations.runs), slopes)
            step_range = len(steps), len(steps) + len(places)
            moves.append((*places[-1], move.next_heading, step_range, move.cost))
            steps += map(tuple, np.hstack([places, changes]))
        first_move = np.searchsorted([move.heading for move in ordered], range(len(HEADINGS) + 1))
        return np.array(moves, MOVE), first_move.astype(np.intc), np.array(steps, STEP)
