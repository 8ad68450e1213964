"""From a drawn line to the pieces that are flown: fitted, kept clear of the zones, and cut up.

Points are complex numbers here, and lengths are metres.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from dtop.aircraft.aircraft import Aircraft
from dtop.aircraft.corners import Polyline, Turning, as_rows
from dtop.aircraft.runs import Runs
from dtop.targets import simplification
from dtop.targets.centreline import roundable
from dtop.targets.corridor import Corridor
from dtop.targets.line_fitting import COARSEST_SHARE, fitted, rounded
from dtop.targets.pieces import in_pieces
from dtop.targets.simplification import distances_along
from dtop.targets.swerves import with_swerves
from dtop.targets.turning_room import clear_parts

if TYPE_CHECKING:
    from dtop.world.zones import Zones

TURN_WIDENING = 1.01  # Turns get so much more room, so that no rounding of a place takes it away.
# More pieces fill flights better, and score a line more finely. They take longer to search.
PIECES_PER_FLIGHT = 32
LEAST_PIECE = 4  # lead-ins or turn radii; a shorter piece is not worth a turn
HEADINGS = np.arange(4) * math.pi / 2  # tried at a free start or end; the usual grids have these
# A finer pass keeps nearer to its line, and takes more of a mission's items.
USUAL_FINENESS = 0.2  # of the tolerance
LONE_LINE_ITEMS = 18  # that a mission of one straight line may take, with its turns
VERTEX_SHARE = 0.7  # of a mission's items; past this, a pass is made coarser
# Shares of a corridor's width, which it may use beyond its margin. It misses a fifth as much.
CORRIDOR_FINENESS = (0.002, 0.025)  # at best, and to keep within the vertices
COARSEST_CENTRE = 0.45  # of the tolerance; the rest is for the passes' own corners
MOST_MISSED = 0.008  # of a corridor's ground; past this, its passes are fitted closer
TIGHTENINGS = (0.7, 0.5, 0.35, 0.25)  # shares of the tolerance, which are tried in turn
MOST_BREAKS = 240  # for a closer fit, since with more pieces even a first plan is slow
LEAST_GAIN = 0.25  # of the missed ground; a closer fit that maps less is not worth its loops
TURN_SAG = 2  # metres by which a turn may be off the chords that stand for it
ZONE_ROUNDS = 4  # in which a pass is shortened, first for the zones and then for its own turns


class LinePasses(NamedTuple):
    """The pieces of one line or corridor, pass by pass and in order."""

    pieces: list[Polyline]
    breaks: int  # corners that are too sharp to be flown through
    blocked: float  # the length that the zones cost
    swerves: int = 0  # places where a pass bends round a zone

    @property
    def length(self) -> float:
        return float(sum(distances_along(piece)[-1] for piece in self.pieces))


class LineLayout:
    """Lays out lines for one fleet, among one set of zones."""

    def __init__(
        self,
        fleet: Sequence[Aircraft],
        cruising: Sequence[Aircraft],
        zones: "Zones | None",
        tolerance: float,
        most_items: int,
    ) -> None:
        """`cruising` is the fleet from climb to approach, and `most_items` a mission's limit."""
        self._fleet, self._zones, self._tolerance = fleet, zones, tolerance
        self._cruising, self._most_items = list(dict.fromkeys(cruising)), most_items
        self._turning = Turning(fleet, TURN_WIDENING)
        self._range = max(min(aircraft.budget for aircraft in cruising), 1)
        least = LEAST_PIECE * max(max(a.lead_in, a.turn_radius) for a in fleet)
        self._least_piece = max(least, tolerance, 1)
        self._piece_length = max(self._range / PIECES_PER_FLIGHT, self._least_piece)
        ends = (end for a in cruising for end in (a.home, a.start, a.end) if end)
        self._homes = [complex(*end) for end in dict.fromkeys(ends)]

    def along_line(self, line: Polyline) -> LinePasses:
        """Return one pass along the line.

        A span that is flown alone, as it was drawn, stays whole if a flight can take it. If it is
        all of the line, not even a zone cuts it.
        """
        if len(line) == 2 and self._fits_a_flight(line):
            return LinePasses([line], 0, 0)
        fineness, coarsest = (share * self._tolerance for share in (USUAL_FINENESS, COARSEST_SHARE))
        if len(line) > 2:
            fineness = simplification.without_noise(line, fineness, coarsest)
            fineness = simplification.within_count(
                line, fineness, coarsest, self._most_vertices(line)
            )
        parts = fitted(line, self._turning, self._tolerance, fineness)
        return self._pieces_of(parts, len(parts) - 1, set(pairwise(line.tolist())))

    def along_corridor(self, line: Polyline, corridor: Corridor, may_tighten: bool) -> LinePasses:
        """Return the passes of a corridor with this centre line.

        With `may_tighten`, passes that cut so many bends that they miss ground are fitted closer.
        """
        parts, breaks = self._corridor_parts(line, corridor, self._tolerance)
        missed = corridor.share_missed(line, parts) if may_tighten and breaks < MOST_BREAKS else 0
        for share in TIGHTENINGS:
            if missed <= MOST_MISSED:
                break
            closer, more_breaks = self._corridor_parts(line, corridor, share * self._tolerance)
            if more_breaks >= MOST_BREAKS:
                break
            if (left := corridor.share_missed(line, closer)) < (1 - LEAST_GAIN) * missed:
                parts, breaks, missed = closer, more_breaks, left
        swerves = 0
        if self._zones:
            for i, part in enumerate(parts):
                parts[i], count = with_swerves(part, self._turning, self._zones)
                swerves += count
        return self._pieces_of(parts, breaks, set())._replace(swerves=swerves)

    def _corridor_parts(
        self, line: Polyline, corridor: Corridor, tolerance: float
    ) -> tuple[list[Polyline], int]:
        """Return the parts of a corridor's passes, and the number of breaks between them.

        The centre line is simplified first, so that the passes stay parallel.
        """
        coarsest = COARSEST_CENTRE * tolerance
        finest, for_count = (
            min(corridor.margin + share * corridor.width, coarsest) for share in CORRIDOR_FINENESS
        )
        most = self._most_vertices(line, corridor.pass_count)
        fineness = simplification.within_count(line, finest, for_count, most)
        fineness = simplification.without_noise(line, fineness, coarsest)
        centre = simplification.simplified(line, fineness)
        if len(centre.vertices) == 2 and line[0] == line[-1]:  # It is a tiny ring.
            centre = simplification.simplified(line, 0)
        parts, breaks = [], 0
        for offset in corridor.passes(centre.vertices):
            fit = fitted(offset, self._turning, tolerance - centre.deviation, fineness / 10)
            parts += corridor.with_overruns(fit)
            breaks += len(fit) - 1
        return parts, breaks

    def can_round(self, corner: Polyline) -> bool:
        """Return whether a turn at the middle of three vertices would keep within the tolerance."""
        return self.deepest_cut(corner) < self._tolerance

    def can_fly_whole(self, line: Polyline, tolerance: float) -> bool:
        """Return whether a bent line can be one target as it is, clear of the zones."""
        zones = self._zones
        if zones and zones.comes_within(as_rows(line)[None], zones.distance + tolerance)[0]:
            return False
        return not isinstance(roundable(line, Turning(self._fleet), tolerance), int)

    def deepest_cut(self, piece: Polyline) -> float:
        """Return the most by which any aircraft cuts a corner of the piece."""
        return float(self._turning.corners(piece).cuts.max()) if len(piece) > 2 else 0

    def _most_vertices(self, line: Polyline, passes: int = 1) -> float:
        """Return how many vertices the line may keep, if flights share so many passes along it."""
        flights = max(passes * distances_along(line)[-1] / self._range, 1)
        return float(VERTEX_SHARE * self._most_items * flights / passes)

    def _pieces_of(
        self, parts: list[Polyline], breaks: int, spans: set[tuple[complex, ...]]
    ) -> LinePasses:
        """Return the parts cut at the zones, and into pieces unless they are among the `spans`.

        If the zones would leave nothing, they all stay, so that the plan names them as left out.
        """
        clear = [
            kept for part in parts for kept in self._clear_of_zones(part, ZONE_ROUNDS)
        ] or parts
        whole, left = (sum(distances_along(part)[-1] for part in each) for each in (parts, clear))
        pieces = []
        for part in clear:
            if tuple(part.tolist()) in spans and self._fits_a_flight(part):
                pieces.append(part)
            else:
                length = min(self._piece_length, self._longest_by_items(part))
                pieces += in_pieces(part, self._turning, length, self._homes)
        return LinePasses(pieces, breaks, whole - left)

    def _longest_by_items(self, part: Polyline) -> float:
        """Return the length of a piece whose corners leave a mission room for all else."""
        if len(part) == 2:
            return math.inf
        corners = max(self._most_items - LONE_LINE_ITEMS, 2) / 2  # They are not evenly spread.
        return max(float(distances_along(part)[-1]) * corners / len(part), self._least_piece)

    def _fits_a_flight(self, span: Polyline) -> bool:
        """Return whether some aircraft has the budget to fly this span and no other."""
        return any(_lone_flight(aircraft, span) <= aircraft.budget for aircraft in self._cruising)

    def _clear_of_zones(self, part: Polyline, rounds: int) -> list[Polyline]:
        """Return what the zones leave of a part, with room for the turns at its corners."""
        if self._zones is None or not rounds:
            return [part]
        # A track is off the vertices' polyline only in its turns, and there only on their inside.
        rows, turns = as_rows(part), rounded(part, self._turning)
        chords = as_rows(turns.ravel()).reshape(len(turns), -1, 2)
        is_near = self._zones.comes_within(chords, self._zones.distance + TURN_SAG)
        aside = float(np.ceil(self._turning.corners(part).cuts[is_near].max(initial=0)))
        kept = []
        for clear in clear_parts(rows, self._fleet, self._zones, aside):
            vertices = self._without_crowded_ends(clear @ (1, 1j))
            is_shorter = len(vertices) < len(clear)
            kept += self._clear_of_zones(vertices, rounds - 1) if is_shorter else [vertices]
        return kept

    def _without_crowded_ends(self, part: Polyline) -> Polyline:
        """Return the part without a first or last span that is too short to turn from."""
        while (
            len(part) > 2 and (is_crowded := self._turning.corners(part).are_crowded[[0, -1]]).any()
        ):
            part = part[1:] if is_crowded[0] else part[:-1]
        return part


def _lone_flight(aircraft: Aircraft, span: Polyline) -> float:
    """Return the length of a flight along just this span, whichever way is shorter."""
    ends = as_rows(span)
    runs = Runs.along(aircraft, ends, ends[::-1])
    lengths = aircraft.straight(runs.lead_ins, runs.exits)
    for place, fixed, poses, order in (
        (aircraft.start, aircraft.start_heading, runs.lead_ins, 1),
        (aircraft.end, aircraft.end_heading, runs.exits, -1),
    ):
        if place is not None:
            depots = np.array([(*place, way) for way in (HEADINGS if fixed is None else [fixed])])
            legs = (np.tile(depots, (2, 1)), poses.repeat(len(depots), axis=0))[::order]
            lengths += aircraft.flyer.lengths(*legs).reshape(2, -1).min(axis=1)
    return float(lengths.min())
