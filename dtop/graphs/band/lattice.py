"""A lattice of squares over the terrain, on which ways along and round hills are searched.

A square is a few of the terrain's cells. A link is the leg from a way's last move to its goal.
"""

import math
from copy import copy
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dtop.aircraft.aircraft import Aircraft
from dtop.base import tolerances
from dtop.base._limits import Limits
from dtop.base.arrays import Floats, Indices
from dtop.graphs.band._band_legs import BandLegs
from dtop.graphs.band._lattice_search import LatticeSearch
from dtop.graphs.band.moves import HEADINGS, moves_of, turn_offsets
from dtop.graphs.band.spans import NO_HEIGHT, LegBands, Singles, Spans, are_open
from dtop.graphs.clear_legs import fences_for
from dtop.world.terrain.ground import STATION_STEP, Ground

if TYPE_CHECKING:
    from dtop.world.zones import Zones

SQUARE_SIDE = 0.3  # turn radii; smaller squares find more ways, and take longer
MOST_SQUARES = 150_000  # Over wider ground they are larger.
STRAIGHT_MOVE = 1.5  # sides of a square, so that it always leaves the square
LINK_REACH = 1.4  # turn radii, or straight moves if those are longer
LINK_DETOUR = 1.2  # the longest link, as a factor on that reach
LINK_TURN = math.radians(70)  # the most that a link changes the heading
BLOCK = 8  # cells along the side of a block that is tested against the zones as one
# Metres that are taken off each side of the band, for the kernels' single precision. The search
# takes more than the legs do, so each of its ways is sound when its legs are measured again.
MARGIN = 0.05

# These are the structs of the search's kernel.
HEIGHTS = ("heights", "f4", 2)
PLACE = [("x", "f8"), ("y", "f8")]
MOVE = np.dtype([*PLACE, ("heading", "i4"), ("steps", "i4", 2), ("cost", "f4")])
STEP = np.dtype([*PLACE, ("rise", "f4"), ("fall", "f4")])
LABEL = np.dtype(
    [*PLACE, ("heading", "i4"), ("parent", "i4"), ("cost", "f4"), HEIGHTS, ("layers", "i4")]
)
GOAL = np.dtype([HEIGHTS, ("most_cost", "f4")])
ARRIVAL = np.dtype([("goal", "i4"), ("label", "i4"), ("cost", "f4"), HEIGHTS])


class Network(NamedTuple):
    """All that a search reads. If it runs backward, the moves and slopes are turned round."""

    band: Singles  # by row and column of cells: a span
    square_bands: Singles  # likewise of squares: a span that holds those of all its open cells
    corner: Floats
    cell: float  # its side, in metres
    stride: int  # cells along a square's side
    headings: Floats
    moves: NDArray[np.void]
    first_move: Indices  # by heading
    steps: NDArray[np.void]
    goals: Floats  # their poses
    near_goals: Indices  # those that each square may link to
    first_near: Indices  # by square
    longest_link: float
    least_alignment: float  # the cosine of a link's greatest turn
    slopes: tuple[float, float]
    fastest: float  # metres over the ground for one through the air
    is_backward: bool


class Lattice:
    """The squares and moves of one aircraft. `legs` measures any other leg in the same band."""

    def __init__(
        self, aircraft: Aircraft, ground: Ground, zones: "Zones | None", limits: Limits
    ) -> None:
        terrain, self._aircraft, self.limits = ground.terrain, aircraft, limits
        limits.charge(3 * ground.band.nbytes)
        cell = self._cell = terrain.cell
        band, fences = _narrowed(ground.band), fences_for(aircraft, zones) if zones else None
        self.legs = BandLegs(band, terrain.corner, cell, aircraft.flyer, aircraft.slopes, fences)
        self._grid_corner, self._open_band = np.array(terrain.corner), _narrowed(band)
        if zones:
            self._close_near(zones)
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
        self._band = np.tile(NO_HEIGHT, (*(stride * squares), 1))
        self._band[border : border + rows, border : border + columns] = self._open_band
        low, high = np.moveaxis(self._band.reshape(squares[0], stride, squares[1], stride, 2), 4, 0)
        self._square_bands = np.stack([low.min(1).min(2), high.max(1).max(2)], axis=-1)

    def network(self, goals: Floats, *, is_backward: bool = False) -> Network:
        """Return the network for searches towards these poses."""
        up, down = self._aircraft.slopes
        slopes = (down, up) if is_backward else (up, down)
        return Network(
            self._band,
            self._square_bands,
            self._corner,
            self._cell,
            self._stride,
            HEADINGS,
            *self._move_arrays(slopes, is_backward),
            goals,
            *self._near_goals(goals, is_backward),
            longest_link=LINK_DETOUR * self._link_reach / (1 - self._aircraft.wind_share),
            least_alignment=math.cos(LINK_TURN),
            slopes=slopes,
            fastest=1 + self._aircraft.wind_share,
            is_backward=is_backward,
        )

    def seeds(
        self, origins: Floats, heights: Spans, *, is_backward: bool = False
    ) -> NDArray[np.void]:
        """Return the first labels of a search from any of these poses, within this span.

        Each is a turn away, on one of the two nearest headings of the lattice.
        """
        numbers = np.arange(len(origins)).repeat(2)
        below = (origins[:, 2:] // HEADINGS[1]).astype(int)
        headings, poses = np.add(below, (0, 1)).ravel() % len(HEADINGS), origins[numbers]
        side = -1 if is_backward else 1
        offsets = side * turn_offsets(self._aircraft, *(poses[:, 2], HEADINGS[headings])[::side])
        turned = np.column_stack(
            [poses[:, 0] + offsets.real, poses[:, 1] + offsets.imag, HEADINGS[headings]]
        )
        starts, ends = (poses, turned)[::side]
        legs = LegBands(self.legs.measure(starts, ends, self.limits, self._link_reach))
        seeds = np.zeros(len(numbers), LABEL)
        seeds["x"], seeds["y"] = (turned[:, :2] - self._corner).T / self._cell
        seeds["heading"], seeds["parent"], seeds["cost"] = headings, -1 - numbers, legs.lengths
        seeds["heights"] = (legs.turned() if is_backward else legs).onward(heights)
        return seeds[are_open(seeds["heights"])]

    def _near_goals(self, goals: Floats, is_backward: bool) -> tuple[Indices, Indices]:
        """Return the goals a little ahead of each square, and where each square's begin."""
        side, shape = self._stride * self._cell, self._square_bands.shape[:2]
        reach = self._link_reach / side
        span = np.arange(-math.ceil(reach), math.ceil(reach) + 1)
        places = (goals[:, None, :2] - self._corner) / side
        squares = places.astype(int) + np.reshape(np.meshgrid(span, span), (2, -1)).T
        to_goals = (places - squares - 0.5) @ (1, 1j) * (-1 if is_backward else 1)
        ahead = (to_goals / np.exp(1j * self._aircraft.course(goals[:, 2:]))).real
        is_near = (np.abs(to_goals) <= reach) & (ahead > np.abs(to_goals) / 2)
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

    def _close_near(self, zones: "Zones") -> None:
        """Close each cell in which a station could be too near the edge of a zone."""
        import shapely
        from scipy.spatial import KDTree

        # A station is within its cell, and the track and the edge are each near their samples.
        reach = zones.distance + self._cell + STATION_STEP * (1 + self._aircraft.wind_share)
        corner, size = self._grid_corner, self._cell * np.flip(self._open_band.shape[:2])
        all_edges = shapely.linestrings(zones.edges().reshape(-1, 2, 2))
        edges = shapely.clip_by_rect(all_edges, *(corner - reach), *(corner + size + reach))
        samples = KDTree(shapely.get_coordinates(shapely.segmentize(edges, self._cell / 2)))

        def near_an_edge(cells: NDArray[np.intp], leeway: float) -> NDArray[np.intp]:
            centres = corner + self._cell * (cells[:, ::-1] + 0.5)
            return cells[
                np.isfinite(samples.query(centres, distance_upper_bound=reach + leeway)[0])
            ]

        # Most cells are far from any edge, which one query shows for a whole block of them.
        shape = self._open_band.shape[:2]
        blocks = np.mgrid[: shape[0] : BLOCK, : shape[1] : BLOCK].reshape(2, -1).T
        blocks = near_an_edge(blocks, math.hypot(BLOCK, BLOCK) * self._cell)
        cells = (blocks[:, None] + np.mgrid[:BLOCK, :BLOCK].reshape(2, -1).T).reshape(-1, 2)
        self._open_band[tuple(near_an_edge(cells[(cells < shape).all(axis=1)], 0).T)] = NO_HEIGHT


class Searcher:
    """One thread's searches in a network. Each replaces the ways of the one before."""

    def __init__(self, lattice: Lattice, network: Network) -> None:
        self._kernel = LatticeSearch(network, lattice.legs, lattice.limits)
        self._goals = np.zeros(len(network.goals), GOAL)

    def arrivals(
        self, seeds: NDArray[np.void], heights: Spans, most_costs: Floats, *, at_all_heights: bool
    ) -> NDArray[np.void]:
        """Return ways to the goals, within their `heights`. A goal with a negative cost is none.

        Unless they are wanted `at_all_heights`, the last way to a goal is the cheapest.
        """
        self._goals["heights"], self._goals["most_cost"] = heights, most_costs
        return np.frombuffer(self._kernel.run(seeds, self._goals, at_all_heights), ARRIVAL)

    @property
    def work(self) -> int:
        """Return how many labels the last search followed."""
        return self._kernel.label_count()

    def trace(self, label: int) -> tuple[int, Floats]:
        """Return the number of the origin that an arrival's way begins at, and its poses."""
        return self._kernel.trace(label)


def _narrowed(band: Singles) -> Singles:
    narrower = band + np.array([MARGIN, -MARGIN], np.float32)
    is_open = are_open(narrower) & np.isfinite(narrower).all(axis=2)
    return np.where(is_open[..., None], narrower, NO_HEIGHT)
