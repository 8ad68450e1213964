"""Waypoints for the bends of lines and of their lead-ins.

A turn between lines has its waypoints on the track, so its legs cut inside it. In a bend they stand
where the track's tangents meet. So a shallow bend takes a single one, and the legs on either side
run along the very straights that are to be photographed.
"""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dtop.base.arrays import Floats
from dtop.plan.items.sparse_legs import turns_of
from dtop.plan.sortie import Sortie
from dtop.targets.centreline import thinned
from dtop.writers.missions.plane import Points

WIDEST_CORNER = math.pi / 2  # radians; the tangents of a wider turn meet too far out
STEP_ROUNDING = 0.01  # steps by which a turn may be wider, and take no further waypoint


class Corner(NamedTuple):
    """The waypoint that stands for a turn, or for a part of one."""

    distance: float  # of the turn's middle, along the track
    point: complex
    ends: tuple[complex, complex]  # of the turn


class Bends:
    """The turns of a sortie that lie along its lines or their lead-ins."""

    def __init__(self, sortie: Sortie) -> None:
        self._aircraft, self._track = sortie.aircraft, sortie.track
        self._turns: list[tuple[float, float]] = []  # the track distances at the ends of each
        curved = [line for visit, line in sortie.lines.items() if sortie.passes.curves[visit]]
        if not curved:
            return
        turns, reached = turns_of(sortie.track), 0.0
        if not self._aircraft.turn_radius:  # It turns on the spot, at its poses.
            turns = sortie.track.distances[:, None].repeat(2, axis=1)
        for line in curved:
            begin, reached = max(line.lead_in, reached), line.exit
            inside = turns[(turns[:, 1] > begin) & (turns[:, 0] < line.exit)]
            self._turns += map(tuple, inside.clip(begin, line.exit).tolist())

    def corners(self, on_track: Floats, arc_step: float, slack: float) -> list[Corner]:
        """Return the corners that go among waypoints at the rising distances `on_track`.

        Each stands for at most `arc_step` radians. Those are left out that would move the legs by
        no more than `slack` metres.
        """
        parts = [part for turn in self._turns for part in self._parts(*turn, on_track, arc_step)]
        if not parts:
            return []
        corners = self._corners_of(np.array(parts))
        distances = np.append(on_track, [corner.distance for corner in corners])
        points = np.append(self._track.at(on_track)[:, :2] @ (1, 1j), [c.point for c in corners])
        order, kept = distances.argsort(kind="stable"), []
        for first, last in pairwise(np.flatnonzero(order < len(on_track)).tolist()):
            if last > first + 1:
                chain = order[first : last + 1]
                kept += chain[thinned(points[chain], slack)[1:-1]].tolist()
        return [corners[index - len(on_track)] for index in kept]

    def offsets(self, distances: Floats, points: Points) -> Floats:
        """Return for each of these waypoints how far the leg to it is from the bends' ends.

        The straights of a line lie between those ends.
        """
        offsets = np.zeros(len(points))
        if self._turns:
            ends = np.ravel(self._turns)
            goals = np.searchsorted(distances, ends).clip(1, len(points) - 1)
            ahead = np.exp(1j * np.angle(points[goals] - points[goals - 1]))
            aside = ((self._track.at(ends)[:, :2] @ (1, 1j) - points[goals]) / ahead).imag
            np.maximum.at(offsets, goals, np.abs(aside))
        return offsets

    def _parts(
        self, begin: float, end: float, on_track: Floats, arc_step: float
    ) -> Iterator[tuple[float, float]]:
        """Yield the ends of a turn's parts. It is cut at each waypoint in it, and then evenly."""
        inside = on_track[(begin < on_track) & (on_track < end)].tolist()
        longest = min(arc_step, WIDEST_CORNER) * self._aircraft.turn_radius or math.inf
        for first, last in pairwise([begin, *inside, end]):
            count = max(math.ceil((last - first) / longest - STEP_ROUNDING), 1)
            yield from pairwise(np.linspace(first, last, count + 1).tolist())

    def _corners_of(self, parts: Floats) -> list[Corner]:
        """Return the corner of each part of a turn, which is a row of the distances at its ends."""
        distances = np.column_stack([parts[:, 0], parts.mean(axis=1), parts[:, 1]])
        poses = self._track.at(distances.ravel())
        firsts, middles, lasts = (poses[:, :2] @ (1, 1j)).reshape(-1, 3).T
        entering, _, leaving = np.exp(1j * self._aircraft.course(poses[:, 2])).reshape(-1, 3).T
        sines = (entering / leaving).imag
        setbacks = ((lasts - firsts) / leaving).imag / np.where(sines, sines, 1)
        # Rounding spoils the tangents of a slight turn, and a gale can blow one into a hairpin.
        do_meet = (setbacks > 0) & (setbacks < 2 * np.abs(lasts - firsts))
        points = np.where(do_meet, firsts + setbacks * entering, middles)
        ends = zip(firsts.tolist(), lasts.tolist(), strict=True)
        return list(map(Corner, distances[:, 1].tolist(), points.tolist(), ends))
