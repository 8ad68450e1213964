"""How a straight line is flown: straight over the ground, after a straight lead-in."""

from typing import NamedTuple, Self

import numpy as np

from dtop.aircraft.aircraft import Aircraft
from dtop.base.arrays import Floats


class Runs(NamedTuple):
    """Straight flights, one to a row. Each of the three poses is (x, y, heading)."""

    lead_ins: Floats  # where the lead-in begins; with none, at the entry
    entries: Floats
    exits: Floats

    @classmethod
    def along(cls, aircraft: Aircraft, firsts: Floats, lasts: Floats) -> Self:
        """Return the runs from the first points to the last, with the nose turned into the wind."""
        spans = lasts - firsts
        headings = aircraft.nose(np.arctan2(spans[:, 1], spans[:, 0]))
        before = firsts - spans * (aircraft.lead_in / np.hypot(*spans.T))[:, None]
        return cls(*(np.column_stack([points, headings]) for points in (before, firsts, lasts)))
