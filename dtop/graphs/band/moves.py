"""The short legs from which the lattice's ways are put together: straight on, left and right."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dtop.aircraft.aircraft import Aircraft
from dtop.aircraft.heights import Stations
from dtop.aircraft.track import Track
from dtop.base.arrays import Floats

# More headings follow a hillside better, and take longer.
HEADINGS = np.linspace(0, math.tau, 16, endpoint=False)
# Share of a turn's length that it costs more. More gives straighter ways, which are longer.
TURN_PENALTY = 0.15
# Turn radii of straight flight at both ends of a turn, so that no rounding makes it a whole circle.
STRAIGHT_ENDS = 0.002


class Move(NamedTuple):
    """A leg from the origin. Its two headings are indices into `HEADINGS`."""

    heading: int
    next_heading: int
    cost: float
    stations: Stations

    def turned(self) -> "Move":
        """Return the move from its end back to its start, with the same stations."""
        _, poses, runs = self.stations
        back = self.stations._replace(poses=(poses - poses[-1])[::-1], runs=(runs[-1] - runs)[::-1])
        return Move(self.next_heading, self.heading, self.cost, back)


def moves_of(aircraft: Aircraft, straight: float) -> list[Move]:
    """Return three moves for each heading. The one straight on covers so much ground."""
    moves, turn_length = [], aircraft.turn_radius * HEADINGS[1]
    for heading, turn in np.ndindex(len(HEADINGS), 3):
        next_heading = (heading + turn - 1) % len(HEADINGS)
        first, last = HEADINGS[[heading]], HEADINGS[[next_heading]]
        if is_turn := heading != next_heading:
            (offset,) = turn_offsets(aircraft, first, last)
        else:
            offset = straight * np.exp(1j * aircraft.course(first)[0])
        track = Track(aircraft.flyer, np.array([(0, 0, *first), (offset.real, offset.imag, *last)]))
        cost = track.length + is_turn * TURN_PENALTY * turn_length
        moves.append(Move(heading, next_heading, cost, Stations.along(track)))
    return moves


def turn_offsets(aircraft: Aircraft, firsts: Floats, lasts: Floats) -> NDArray[np.complex128]:
    """Return how far over the ground the tightest turn from each heading to the other leads."""
    turns = (lasts - firsts + math.pi) % math.tau - math.pi
    before, after = np.exp(1j * firsts), np.exp(1j * lasts)
    through_air = -1j * np.sign(turns) * (after - before) + STRAIGHT_ENDS * (before + after)
    drifted = (np.abs(turns) + 2 * STRAIGHT_ENDS) * complex(*aircraft.drift)
    return np.asarray(aircraft.turn_radius * (through_air + drifted))
