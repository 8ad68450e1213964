"""Chooses the passes that a graph in the band has, and the height at which each is left."""

import math

import numpy as np

from dtop.aircraft.aircraft import Aircraft
from dtop.base.arrays import Flags, Floats, Indices
from dtop.base.calls import Both
from dtop.graphs.band.band_passes import exit_spans, track_bands
from dtop.graphs.band.depot_ways import Depot, DepotWays
from dtop.graphs.band.lattice import Lattice
from dtop.graphs.band.spans import ANY_HEIGHT, LegBands, Spans, are_open
from dtop.graphs.poses import Poses, depot_rows
from dtop.graphs.stops import Stops
from dtop.plan.claims import angles_to_grid

HEIGHTS_TRIED = 9  # at each pass
HIGHEST_TRIED = 70  # metres above the least; a wider band is there to cross valleys in
# A way on the lattice costs more than it does when straightened, by up to this factor.
LATTICE_EXCESS = 1.15
DOUBTFUL_ROOM = 1e-3  # factor for a pass with no flight of its own, which makes it the last hub
MOST_HUBS = 4  # at each stop; more give shorter ways, and each costs a search
MOST_PASSES = 800  # Beyond this, the graph has the hubs alone.
MOST_HUBS_IN_ALL = 1600  # Each stop has two hubs, even if that makes more.


class FixedPasses:
    """The passes that can be flown in the band, in the order of the stops.

    By pass, `heights` has the one at which it is left, and `spans` the same as a span.
    `at_arrivals` has those at which it may then be reached, and `at_exits` all that it could be
    left at. `hubs` lists a few passes of each stop, which have much room and differ in heading.
    """

    def __init__(
        self, stops: Stops, aircraft: Aircraft, poses: Poses, lattice: Lattice, both: Both
    ) -> None:
        passes, self._budget = poses.passes(stops, aircraft), aircraft.budget
        self.start, self.end = _depots(aircraft, poses.grid)
        at_exits = exit_spans(stops, aircraft, passes)
        tracks = track_bands(lattice, passes, at_exits)
        most_cost = LATTICE_EXCESS * aircraft.budget
        self._outward: DepotWays
        self._homeward: DepotWays | None = None

        def search_outward() -> None:
            self._outward = DepotWays(lattice, self.start, passes.arrivals[:, :3], most_cost)

        def search_homeward() -> None:
            if self.end:
                self._homeward = DepotWays(lattice, self.end, passes.exits[:, :3], most_cost)

        both(search_outward, search_homeward)
        service = aircraft.service(stops.service_times[passes.owner])
        heights, rooms = self._best_heights(tracks, service)
        is_hub = _choose_hubs(passes.owner, passes.exits[:, 2], rooms)
        kept = np.flatnonzero(rooms if np.count_nonzero(rooms) <= MOST_PASSES else is_hub)
        self._searched_rows = kept  # by pass: its row among those that the depots' ways lead to
        self.passes, self.hubs = passes.chosen(kept), np.flatnonzero(is_hub[kept])
        self.heights, self.at_exits = heights[kept], at_exits[kept]
        self.spans = _spans_at(self.heights)
        self.at_arrivals = tracks.at(kept).backward(self.spans)
        self.may_lead = stops.service_times[self.passes.owner] == 0

    def way_from_start(self, row: int) -> Floats | None:
        return self._outward.way(int(self._searched_rows[row]), self.at_arrivals[row])

    def way_to_end(self, row: int) -> Floats | None:
        assert self._homeward is not None
        return self._homeward.way(int(self._searched_rows[row]), self.spans[row])

    def _best_heights(self, tracks: LegBands, service: Floats) -> tuple[Floats, Floats]:
        """Return for each pass the middle one of its usable heights, and the metres that they span.

        A height is usable if a flight to the pass alone can fly it. If there is none, other passes
        may still lead to it, so all its heights count, and a small part of their span.
        """
        spans = tracks.onward(ANY_HEIGHT)
        low, high = np.where(are_open(spans)[:, None], spans, 0).T
        steps = np.minimum(high - low, HIGHEST_TRIED) / HEIGHTS_TRIED
        tried = (low + np.outer(np.arange(HEIGHTS_TRIED) + 0.5, steps)).astype(np.float32)
        costs = np.zeros(tried.shape)
        for heights, round_trips in zip(tried, costs, strict=True):
            at_arrivals = tracks.backward(_spans_at(heights))
            round_trips += self._outward.costs(at_arrivals) + tracks.lengths + service
            if self._homeward:
                round_trips += self._homeward.costs(_spans_at(heights))
        # Where the budget is tight, only the cheapest heights may fit in it.
        most = np.maximum(costs.min(axis=0), self._budget).clip(max=LATTICE_EXCESS * self._budget)
        is_usable = costs <= most
        has_flight = is_usable.any(axis=0)
        is_usable[:, ~has_flight] = True
        counts = is_usable.sum(axis=0)
        middles = (2 * is_usable.cumsum(axis=0) >= counts).argmax(axis=0)
        rooms = counts * steps * np.where(has_flight, 1, DOUBTFUL_ROOM)
        return tried[middles, np.arange(len(low))].astype(float), rooms


def _spans_at(heights: Floats) -> Spans:
    return np.column_stack([heights, heights]).astype(np.float32)


def _depots(aircraft: Aircraft, grid: Floats | None) -> tuple[Depot, Depot | None]:
    assert aircraft.climb is not None
    pose = np.array([(*aircraft.start, aircraft.climb.heading)])
    start = Depot(pose, np.full(2, aircraft.climb.top, np.float32), is_end=False)
    if aircraft.end is None:
        return start, None
    heights = np.full(2, aircraft.approach.top, np.float32) if aircraft.approach else ANY_HEIGHT
    return start, Depot(depot_rows(aircraft.end, aircraft.end_heading, grid)[:, :3], heights, True)


def _choose_hubs(owner: Indices, headings: Floats, rooms: Floats) -> Flags:
    """Return which passes are hubs. Each next one has the most room times its angle to the rest."""
    is_hub, stops = np.zeros(len(owner), bool), np.unique(owner[rooms > 0])
    for stop in stops:
        (rows,) = np.nonzero(owner == stop)
        angles = np.full(len(rows), math.pi)
        for _ in range(np.clip(MOST_HUBS_IN_ALL // len(stops), 2, MOST_HUBS)):
            if not (merits := rooms[rows] * angles).any():
                break
            is_hub[hub := rows[merits.argmax()]] = True
            angles = np.minimum(angles, angles_to_grid(headings[rows], [headings[hub]])[:, 0])
    return is_hub
