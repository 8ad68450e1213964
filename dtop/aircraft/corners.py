"""How an aircraft rounds the corners of a bent line: straight, a tightest turn, and straight again.

Points are complex numbers here. A corner's setback is how far before and after it the turn reaches,
and its cut is how far inside it the turn passes.
"""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from dtop.aircraft.aircraft import Aircraft
from dtop.base import tolerances
from dtop.base.arrays import Flags, Floats

Polyline: TypeAlias = NDArray[np.complexfloating[Any, Any]]

SHARPEST = math.radians(170)  # The setback of a sharper corner grows without bound.
LONGEST_TURN = math.pi / 2  # radians in one leg; a leg that turned much more might not be shortest


def as_rows(line: Polyline) -> Floats:
    """Return the points as rows of (x, y)."""
    return np.column_stack([line.real, line.imag])


class Corners(NamedTuple):
    """The most room that any aircraft needs at each vertex of a line. Its two ends need none."""

    turns: Floats  # radians, positive to the left
    radii: Floats  # no turn there is wider over the ground
    spans: Floats  # the length from each vertex to the next

    @property
    def setbacks(self) -> Floats:
        return np.asarray(self.radii * np.tan(self._halves))

    @property
    def cuts(self) -> Floats:
        """Return each vertex's cut, which is infinite if the line all but doubles back there."""
        is_too_sharp = (np.abs(self.turns) > SHARPEST) & (self.radii > 0)
        return np.where(is_too_sharp, math.inf, self.radii * (1 / np.cos(self._halves) - 1))

    @property
    def straights(self) -> Floats:
        """Return what the turns leave of each span. It is negative where they overlap."""
        return np.asarray(self.spans - self.setbacks[:-1] - self.setbacks[1:])

    @property
    def are_crowded(self) -> Flags:
        """Return which spans are too short for the turns at their ends."""
        return np.asarray(self.straights < tolerances.LEAST_STRAIGHT * self.radii.max())

    @property
    def _halves(self) -> Floats:
        return np.asarray(np.minimum(np.abs(self.turns), SHARPEST) / 2)


class Turning:
    """The turns over the ground of a whole fleet, in either direction along a line."""

    def __init__(self, fleet: Iterable[Aircraft], widening: float = 1) -> None:
        """`widening` multiplies every radius, to leave some room to spare."""
        distinct = {(aircraft.turn_radius, aircraft.drift) for aircraft in fleet}
        self._radii = widening * np.array([radius for radius, _ in distinct])[:, None]
        self._drifts = np.array([complex(*drift) for _, drift in distinct])[:, None]

    @property
    def widest(self) -> float:
        """Return the widest radius over the ground, which is that of a turn downwind."""
        return float((self._radii * (1 + np.abs(self._drifts)) ** 2).max())

    def corners(self, line: Polyline) -> Corners:
        """Return the room that the line's corners need. No vertex may repeat the last."""
        spans = np.diff(line)
        turns = np.angle(spans[1:] / spans[:-1])
        # A turn is widest on the course that is nearest to downwind, for one of the two directions.
        middles = np.angle(spans[:-1]) + turns / 2 - np.angle(self._drifts)
        off_wind = (np.abs((middles + math.pi / 2) % math.pi - math.pi / 2) - abs(turns) / 2).clip(
            0
        )
        wind = np.abs(self._drifts)
        along_course = np.sqrt(1 - (wind * np.sin(off_wind)) ** 2)  # the airspeed's share
        radii = self._radii * (along_course + wind * np.cos(off_wind)) ** 2 / along_course
        padded = (np.concatenate([[0], values, [0]]) for values in (turns, radii.max(axis=0)))
        return Corners(next(padded), next(padded), np.abs(spans))


def poses_along(aircraft: Aircraft, line: Polyline) -> Floats:
    """Return the (x, y, heading) at the line's ends, and where each turn begins and ends.

    The shortest leg from each to the next is then just that straight or that turn. The turns must
    have room; see `Turning`.
    """
    courses = np.diff(line) / np.abs(np.diff(line))
    noses = aircraft.nose(np.angle(courses))
    if not aircraft.turn_radius:
        return np.column_stack([line.real, line.imag, np.append(noses, noses[-1])])
    bends = courses[1:] / courses[:-1]
    is_corner = np.abs(np.angle(bends)) > tolerances.LEAST_BEND
    sides = np.sign(bends.imag) * is_corner
    turns = sides * ((sides * np.diff(noses)) % math.tau)

    def moved(share: float) -> Polyline:
        """Return how far each turn has taken the aircraft over the ground, after this share."""
        angles = share * turns
        chords = 2 * np.abs(np.sin(angles / 2)) * np.exp(1j * (noses[:-1] + angles / 2))
        return np.asarray(aircraft.turn_radius * (chords + complex(*aircraft.drift) * abs(angles)))

    # A turn begins so far before its corner that it ends on the next span.
    sines = np.where(is_corner, bends.imag, 1)
    begins = line[1:-1] + courses[:-1] * (moved(1) / courses[1:]).imag / sines
    points = np.column_stack([begins, begins + moved(0.5), begins + moved(1)])
    headings = np.column_stack([noses[:-1], (noses[:-1] + turns / 2) % math.tau, noses[1:]])
    is_needed = np.column_stack([np.ones_like(is_corner), np.abs(turns) > LONGEST_TURN, is_corner])
    places = np.concatenate([line[:1], points[is_needed], line[-1:]])
    headings = np.concatenate([noses[:1], headings[is_needed], noses[-1:]])
    return np.column_stack([places.real, places.imag, headings])
