"""Points: targets that a route flies exactly over."""

import numpy as np

from dtop.aircraft.aircraft import Aircraft
from dtop.base.arrays import Flags, Floats
from dtop.targets.kind import OverHills, TargetKind
from dtop.targets.outlines import Marks, Outlines
from dtop.targets.passes import Passes


class Points(TargetKind):
    """Targets that are collected at their own place, on any heading that is offered."""

    is_at_centre = is_on_grid = True

    @staticmethod
    def recognise(ends: Floats, radii: Floats, wings_level: float) -> Flags:
        """Return all, since a target is a point unless a later kind recognises it."""
        return np.ones(len(ends), bool)

    def passes(self, aircraft: Aircraft, offered: Floats) -> Passes:
        return Passes.at(offered)

    def flown(self, aircraft: Aircraft, visits: Floats) -> Passes:
        return Passes.at(np.column_stack([self.targets, visits, np.zeros(len(visits))]))

    def misses(self, aircraft: Aircraft, visits: Floats) -> Floats:
        return np.asarray(np.hypot(*(self.ends[:, 0] - visits[:, :2]).T))

    def least_flights(self, aircraft: Aircraft, over_hills: OverHills) -> Floats:
        if over_hills:
            return over_hills(self.ends[:, 0])
        return aircraft.outward(self.ends[:, 0]) + aircraft.homeward(self.ends[:, 0])

    def outlines(self) -> Outlines:
        return Outlines(dots=Marks(self.targets, self.ends, self.radii))
