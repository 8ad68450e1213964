"""The ways in which an aircraft may fly through targets."""

from typing import NamedTuple, Self

import numpy as np

from dtop.aircraft.aircraft import Aircraft
from dtop.aircraft.runs import Runs
from dtop.aircraft.track import Track
from dtop.base import tolerances
from dtop.base.arrays import Flags, Floats, Indices, Objects, Selection
from dtop.targets.centreline import Curve

LONGEST_GAP = 1.01  # lead-ins; a pass that begins no further beyond the last one follows on from it


class Passes(NamedTuple):
    """Ways through targets, one to a row. A graph has one pose for each.

    A pass leads from its arrival along a lead-in to its entry, and then along its track to its
    exit. Where there is no track, the three are the same. Each is a row of (x, y, heading, width),
    which stands for all headings from its own to `width` further on.
    """

    owner: Indices  # the target
    arrivals: Floats  # where a leg to the pass ends
    entries: Floats
    exits: Floats
    lead_ins: Floats  # the length from the arrival to the entry, through the air
    lengths: Floats  # likewise from the entry to the exit
    curves: Objects  # a `Curve` with all its poses, or None where those three are in line

    @classmethod
    def at(cls, rows: Floats) -> Self:
        """Return a pass with no track for each row of (target, x, y, heading, width)."""
        poses, zeros = rows[:, 1:], np.zeros(len(rows))
        return cls(
            rows[:, 0].astype(np.intc),
            poses,
            poses,
            poses,
            zeros,
            zeros,
            np.empty(len(rows), object),
        )

    @classmethod
    def along(cls, aircraft: Aircraft, owner: Indices, runs: Runs) -> Self:
        """Return a pass with a straight track for each run."""
        arrivals, entries, exits = (np.column_stack([rows, np.zeros(len(rows))]) for rows in runs)
        measure = aircraft.flyer.lengths
        lengths = measure(arrivals, entries), measure(entries, exits)
        return cls(owner, arrivals, entries, exits, *lengths, np.empty(len(owner), object))

    def bend(self, row: int, curve: Curve) -> None:
        """Make this row follow the curve, in place."""
        ends = curve.poses[[0, curve.entry, -1]]
        self.arrivals[row, :3], self.entries[row, :3], self.exits[row, :3] = ends
        self.lead_ins[row], self.lengths[row], self.curves[row] = curve.lead_in, curve.length, curve

    def chosen(self, rows: Selection) -> "Passes":
        """Return just these rows. They keep the numbers of their targets."""
        return Passes._make(column[rows] for column in self)

    @property
    def are_runs(self) -> Flags:
        """Return which passes have a track."""
        return self.lengths > 0

    @property
    def curved_length(self) -> float:
        """Return the length of all the passes that follow a curve, with their lead-ins."""
        return float((self.lead_ins + self.lengths)[self.curves.astype(bool)].sum())

    def chain(self, row: int) -> Curve:
        """Return one pass with all its poses, of which none repeats the last."""
        if curve := self.curves[row]:
            return Curve._make(curve)
        lead_in, length = float(self.lead_ins[row]), float(self.lengths[row])
        poses = np.array([self.arrivals[row], self.entries[row], self.exits[row]])[:, :3]
        return Curve(poses[[lead_in > 0, length > 0, True]], int(lead_in > 0), lead_in, length)

    def way_in(self, row: int, *, follows_on: bool = False) -> tuple[tuple[float, ...], ...]:
        """Return the poses (x, y, heading) of one pass that come before its exit.

        If it follows straight on from another, they begin at its entry. A pass with no track has
        none.
        """
        if not self.lengths[row]:
            return ()
        poses, entry, *_ = self.chain(row)
        return tuple(map(tuple, poses[entry if follows_on else 0 : -1].tolist()))

    def straight_ons(self, aircraft: Aircraft, may_lead: Flags) -> dict[tuple[int, int], float]:
        """Return the length from exit to entry for each pair of passes that follow straight on.

        The first of such a pair serves as the lead-in of the second. `may_lead` says which passes
        can be the first: one that ends in a loiter cannot.

        The keys are pairs of rows. An aircraft that needs no lead-in has no such pairs.
        """
        rows = np.flatnonzero(self.are_runs)
        if not (aircraft.lead_in and len(rows)):
            return {}
        from scipy.spatial import KDTree

        exits, entries = (KDTree(poses[rows, :2]) for poses in (self.exits, self.entries))
        reach = 2 * (1 + aircraft.wind_share) * self.lead_ins.max()
        near = exits.sparse_distance_matrix(entries, reach, output_type="ndarray")
        tails, heads = rows[near["i"]], rows[near["j"]]
        kept = self.follow(aircraft, heads, self.exits[tails]) & may_lead[tails]
        tails, heads = tails[kept], heads[kept]
        legs = aircraft.flyer.lengths(self.exits[tails], self.entries[heads])
        straight = aircraft.straight(self.exits[tails, :2], self.entries[heads, :2])
        # Rounding may have cost a leg a whole circle, and then it is not straight.
        is_straight = legs < straight + aircraft.turn_radius
        pairs = zip(tails.tolist(), heads.tolist(), legs.tolist(), is_straight, strict=True)
        return {
            (tail, head): leg
            for tail, head, leg, is_direct in pairs
            if is_direct and self._covers_lead_in(aircraft, tail, head)
        }

    def follow(self, aircraft: Aircraft, rows: Indices, poses: Floats) -> Flags:
        """Return which of these passes go straight on from their pose, too soon for a lead-in."""
        entries, lead_ins = self.entries[rows], self.lead_ins[rows]
        ahead = np.exp(1j * entries[:, 2]) + complex(*aircraft.drift)  # for a unit through the air
        # A gap's real part lies along the pass, and its imaginary part across it.
        gaps = (entries[:, :2] - poses[:, :2]) @ (1, 1j) / (ahead / np.abs(ahead))
        turns = np.abs(np.exp(1j * entries[:, 2]) - np.exp(1j * poses[:, 2]))
        lead_ins = lead_ins * np.abs(ahead)
        is_in_line = np.abs(gaps.imag) + lead_ins * turns <= tolerances.IN_LINE
        return np.asarray(is_in_line & (gaps.real >= 0) & (gaps.real <= LONGEST_GAP * lead_ins))

    def _covers_lead_in(self, aircraft: Aircraft, tail: int, head: int) -> bool:
        """Return whether one pass, and the straight from it to the next, fly that one's lead-in."""
        flown = Track(aircraft.flyer, np.vstack([self.chain(tail).poses, self.entries[head, :3]]))
        poses, entry, *_ = self.chain(head)
        lead_in = Track(aircraft.flyer, poses[: entry + 1])
        distances = flown.length - lead_in.length + lead_in.distances
        misses = np.hypot(*(flown.at(distances.clip(0)) - lead_in.poses)[:, :2].T)
        return bool(misses.max() <= tolerances.ENTRY_MISS / 2)
