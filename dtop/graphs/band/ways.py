"""The shortest ways in the band between all passes of one aircraft.

Each pass is left at one height, which is fixed beforehand. Ways then do not depend on each other,
and any order of passes can be flown. A way leads from one pass's exit to the next one's exit.

Nodes are the passes, then the start, and then the end. A hop is a way that flies no other pass. A
hub is a pass from and to which the lattice is searched; other passes have only single legs.
"""

import math
from collections.abc import Iterator
from functools import partial
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from dtop.aircraft.aircraft import Aircraft
from dtop.base.arrays import Floats
from dtop.base.calls import Both
from dtop.graphs.band.band_passes import chain_band
from dtop.graphs.band.fixing import FixedPasses
from dtop.graphs.band.lattice import Lattice
from dtop.graphs.band.searcher import Searcher
from dtop.graphs.band.spans import ANY_HEIGHT, LegBands, Spans, are_open, overlap
from dtop.graphs.closure import closure_of, nodes_between

MOST_SINGLE_LEGS = 250_000  # that are tried; with more pairs, only the nearest
NEAR_STOPS = 10  # to which each hub is searched; more give shorter ways, and take longer
# A search gives up on a way that is longer than the least that it could be, by this factor and so
# many turn radii. It is then put together from others.
MOST_DETOUR, DETOUR_RADII = 1.5, 12
SEARCH_WORK = 20_000_000  # labels for all hubs; to keep near that, the lattice is made coarser
PROBES = 4  # hubs from which that work is estimated
MOST_COARSENING = 3


class Ways:
    """`lengths` is the table of ways between nodes, in whole grains, with their climbs' cost."""

    def __init__(
        self, lattice: Lattice, aircraft: Aircraft, fixed: FixedPasses, grain: float, both: Both
    ) -> None:
        self._lattice, self._aircraft, self._fixed = lattice, aircraft, fixed
        passes, limits = fixed.passes, lattice.limits
        count = len(passes.owner)
        self.start, self.end = count, count + 1
        limits.charge(6 * 8 * (count + 2) ** 2)
        self._exits, self._arrivals = passes.exits[:, :3], passes.arrivals[:, :3]
        self._hops = np.full((count + 2, count + 2), math.inf)  # first without the passes' tracks
        self._chains: dict[tuple[int, int], Floats] = {}  # the poses of hops that have several legs
        self._least = self._least_hops()
        self._add_single_legs(both)
        self._add_searched_ways(both)
        self._add_depot_ways(both)
        self._hops[:, :count] += passes.lead_ins + passes.lengths
        self._follow_ons = set(self._add_follow_ons())
        self._hops = np.rint(self._with_slopes(self._hops) / grain) * grain
        np.fill_diagonal(self._hops, 0)
        self.lengths = closure_of(self._hops, limits)

    def flown(self, visits: list[int]) -> tuple[Floats, list[int]]:
        """Return the poses of a flight that visits these passes, and the index of each visit.

        The flight is straightened as a whole, which is no longer tied to the fixed heights.
        """
        fixed, nodes, is_visit = self._fixed, [self.start], [False]
        for goal in [*visits, self.end] if self._aircraft.end else visits:
            passed = list(nodes_between(self._hops, self.lengths, nodes[-1], goal))
            nodes += [*passed, goal]
            is_visit += [False] * len(passed) + [goal != self.end]
        # A pass that serves as the lead-in of a visit must be flown as it is, like the visit.
        is_needed = list(is_visit)
        for i in reversed(range(len(nodes) - 1)):
            is_needed[i] |= is_needed[i + 1] and (nodes[i], nodes[i + 1]) in self._follow_ons
        poses, must_keep, rows = [self._chains[self.start, nodes[1]][0]], [True], []
        for hop, visited, needed in zip(pairwise(nodes), is_visit[1:], is_needed[1:], strict=True):
            free, along_pass = self._poses_of(*hop)
            poses += [*free, *along_pass]
            must_keep += [False] * len(free) + [needed] * len(along_pass)
            rows += [len(poses) - 1] * visited
        spans = np.tile(ANY_HEIGHT, (len(poses), 1))
        spans[0], spans[rows] = fixed.start.heights, fixed.at_exits[visits]
        if fixed.end:
            spans[-1] = fixed.end.heights
        chain = np.array(poses)
        kept = self._lattice.legs.straighten(chain, spans, np.array(must_keep, np.uint8))
        return chain[kept], np.searchsorted(kept, rows).tolist()

    def _poses_of(self, tail: int, head: int) -> tuple[Floats, Floats]:
        """Return a hop's poses after its first: those of its way, and then those of its pass."""
        chain = self._chains.get((tail, head), np.zeros((2, 3)))
        if head == self.end:
            return chain[1:-1], chain[-1:]
        way_in = self._fixed.passes.way_in(head, follows_on=(tail, head) in self._follow_ons)
        return chain[1:-1], np.array([*way_in, self._exits[head]])

    def _least_hops(self) -> Floats:
        """Return lower bounds on the ways from each exit to each arrival."""
        (up, down), fixed = self._aircraft.slopes, self._fixed
        straight = self._aircraft.straight(self._exits[:, None, :2], self._arrivals[:, :2])
        low, high = fixed.at_arrivals.T[:, None] - fixed.heights[:, None]
        least = np.maximum(straight, np.maximum(low / up, -high / down))
        least[np.equal.outer(fixed.passes.owner, fixed.passes.owner)] = math.inf
        return np.asarray(least)

    def _add_single_legs(self, both: Both) -> None:
        count = len(self._exits)
        nearest = np.argsort(self._least, axis=1)[:, : MOST_SINGLE_LEGS // max(count, 1)]
        tails, heads = np.arange(count).repeat(nearest.shape[1]), nearest.ravel()
        # No single leg is longer than the straight by more than this, so none climbs more.
        straight = self._aircraft.straight(self._exits[tails, :2], self._arrivals[heads, :2])
        in_reach = self._least[tails, heads] <= straight + DETOUR_RADII * self._aircraft.turn_radius
        tails, heads = tails[in_reach], heads[in_reach]
        even, odd = (partial(self._try_single_legs, tails[i::2], heads[i::2]) for i in (0, 1))
        both(even, odd)

    def _try_single_legs(self, tails: NDArray[np.integer], heads: NDArray[np.integer]) -> None:
        fixed, lattice = self._fixed, self._lattice
        rows = lattice.legs.measure(self._exits[tails], self._arrivals[heads], lattice.limits)
        legs = LegBands(rows)
        fits = are_open(overlap(legs.onward(fixed.spans[tails]), fixed.at_arrivals[heads]))
        self._hops[tails[fits], heads[fits]] = legs.lengths[fits]

    def _add_searched_ways(self, both: Both) -> None:
        """Search from each hub. The first few show how coarse the lattice must be for the rest."""
        hubs = self._fixed.hubs.tolist()
        probes = hubs[:: max(len(hubs) // PROBES, 1)]
        work = self._search_from(probes, self._lattice, both) * len(hubs) / max(len(probes), 1)
        # The work falls with the square of the squares' side.
        lattice = self._lattice.coarsened(min(math.sqrt(work / SEARCH_WORK), MOST_COARSENING))
        self._search_from([hub for hub in hubs if hub not in probes], lattice, both)

    def _search_from(self, tails: list[int], lattice: Lattice, both: Both) -> int:
        """Add the ways from these hubs to the near ones, and return the labels that it took."""
        fixed, hubs, waiting, works = self._fixed, self._fixed.hubs, iter(tails), []
        goals, heights = self._arrivals[hubs], fixed.at_arrivals[hubs]
        arrays = lattice.arrays(goals)

        def search() -> None:
            searcher = Searcher(lattice, arrays)
            for tail in waiting:
                seeds = lattice.seeds(self._exits[[tail]], fixed.spans[tail])
                found = searcher.arrivals(
                    seeds, heights, self._wanted_from(tail), at_all_heights=False
                )
                works.append(searcher.work)
                for goal, label in dict(zip(found["goal"], found["label"], strict=True)).items():
                    chain = np.vstack([self._exits[tail], searcher.trace(label)[1], goals[goal]])
                    self._add_chain(tail, int(hubs[goal]), chain, fixed.spans[tail], heights[goal])

        both(search, search)
        return sum(works)

    def _wanted_from(self, tail: int) -> Floats:
        """Return by hub the most that a way to it may cost, or -1 if none is looked for."""
        hubs = self._fixed.hubs
        least, stops = self._least[tail, hubs], self._fixed.passes.owner[hubs]
        near_stops = list(dict.fromkeys(stops[np.argsort(least)].tolist()))[:NEAR_STOPS]
        is_wanted = (
            np.isin(stops, near_stops) & np.isfinite(least) & np.isinf(self._hops[tail, hubs])
        )
        most = MOST_DETOUR * least + DETOUR_RADII * self._aircraft.turn_radius
        return np.where(is_wanted, most, -1)

    def _add_depot_ways(self, both: Both) -> None:
        fixed = self._fixed

        def add_outward() -> None:
            for head, heights in enumerate(fixed.at_arrivals):
                if (chain := fixed.way_from_start(head)) is not None:
                    self._add_chain(self.start, head, chain, fixed.start.heights, heights)

        def add_homeward() -> None:
            for tail, heights in enumerate(fixed.spans):
                if fixed.end is None:
                    self._hops[tail, self.end] = 0
                elif (chain := fixed.way_to_end(tail)) is not None:
                    self._add_chain(tail, self.end, chain, heights, fixed.end.heights)

        both(add_outward, add_homeward)

    def _add_chain(self, tail: int, head: int, poses: Floats, first: Spans, last: Spans) -> None:
        """Add a hop through these poses, straightened. It begins and ends within the two spans."""
        spans = np.tile(ANY_HEIGHT, (len(poses), 1))
        spans[0], spans[-1] = first, last
        poses = poses[self._lattice.legs.straighten(poses, spans, np.zeros(len(poses), np.uint8))]
        self._chains[tail, head] = poses
        self._hops[tail, head] = self._aircraft.flyer.lengths(poses[:-1], poses[1:]).sum()

    def _add_follow_ons(self) -> Iterator[tuple[int, int]]:
        """Add the hops to passes that follow straight on, and need no lead-in. Yield their ends."""
        fixed, passes = self._fixed, self._fixed.passes
        for tail, head in passes.straight_ons(self._aircraft, fixed.may_lead):
            poses = [self._exits[tail], *passes.way_in(head, follows_on=True), self._exits[head]]
            hop = chain_band(self._lattice, np.array(poses))
            if are_open(overlap(hop.onward(fixed.spans[tail]), fixed.spans[head])).all():
                self._hops[tail, head] = hop.lengths[0]
                self._chains.pop((tail, head), None)
                yield tail, head

    def _with_slopes(self, hops: Floats) -> Floats:
        """Return the hops with the least that their slant and their climb add."""
        fixed = self._fixed
        heights = np.append(fixed.heights, (fixed.start.heights[0], math.nan))
        if fixed.end and self._aircraft.approach:
            heights[-1] = fixed.end.heights[0]
        rises = np.nan_to_num(heights - heights[:, None])
        return np.asarray(np.hypot(hops, rises) + self._aircraft.climb_cost * rises.clip(0))
