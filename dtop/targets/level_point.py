"""Points that are photographed with the wings level."""

import numpy as np

from dtop.aircraft.aircraft import Aircraft
from dtop.aircraft.runs import Runs
from dtop.base.arrays import Flags, Floats
from dtop.targets.passes import Passes
from dtop.targets.point import Points

AFTER_SHARE = 0.5  # of the time before the photo, for which the wings stay level after it


class LevelPoints(Points):
    """Points that are crossed in a straight pass, on any heading that is offered.

    The straight before the photo is the pass's lead-in, the point is its entry, and the straight
    after the photo is its track.
    """

    collected_at = "the end of its level pass"
    is_at_centre = False
    has_track = True

    @staticmethod
    def recognise(ends: Floats, radii: Floats, wings_level: float) -> Flags:
        is_point = (ends[:, 0] == ends[:, 1]).all(axis=1) & (radii == 0)
        return np.asarray(is_point & (wings_level > 0))

    def passes(self, aircraft: Aircraft, offered: Floats) -> Passes:
        runs = self._runs(aircraft, offered[:, 1:4])
        return Passes.along(aircraft, offered[:, 0].astype(np.intc), runs)

    def flown(self, aircraft: Aircraft, visits: Floats) -> Passes:
        """Return the pass over each point on its visit's heading. Places are ignored."""
        runs = self._runs(aircraft, np.column_stack([self.ends[:, 0], visits[:, 2]]))
        return Passes.along(aircraft, self.targets, runs)

    def misses(self, aircraft: Aircraft, visits: Floats) -> Floats:
        exits = self.flown(aircraft, visits).exits
        return np.asarray(np.hypot(*(exits[:, :2] - visits[:, :2]).T))

    def _runs(self, aircraft: Aircraft, entries: Floats) -> Runs:
        """Return the straight flights through these rows of (x, y, heading)."""
        noses = np.column_stack([np.cos(entries[:, 2]), np.sin(entries[:, 2])])
        before = self.wings_level * aircraft.cruise_speed * (noses + aircraft.drift)
        before = np.column_stack([before, np.zeros(len(before))])
        return Runs(entries - before, entries, entries + AFTER_SHARE * before)
