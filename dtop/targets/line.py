"""Lines: targets that a route flies from end to end, straight or round their corners."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from dtop.aircraft.aircraft import Aircraft
from dtop.aircraft.runs import Runs
from dtop.base.arrays import Flags, Floats
from dtop.targets.kind import OverHills, TargetKind
from dtop.targets.outlines import Marks, Outlines
from dtop.targets.passes import Passes

if TYPE_CHECKING:
    from dtop.world.zones import Zones


class Lines(TargetKind):
    """Targets that are flown in either direction, and collected at the end that is reached last."""

    noun = "line"
    collected_at = "the end of its line"
    has_track = is_line = True

    @staticmethod
    def recognise(ends: Floats, radii: Floats, wings_level: float) -> Flags:
        return np.asarray((ends[:, 0, 0] != ends[:, 1, 0]) | (ends[:, 0, 1] != ends[:, 1, 1]))

    def passes(self, aircraft: Aircraft, offered: Floats) -> Passes:
        """Return two passes for each line: first as it was stated, and then reversed."""
        return self._both_ways(aircraft)

    def flown(self, aircraft: Aircraft, visits: Floats) -> Passes:
        """Return each line flown towards the end nearer to its visit. Headings are ignored."""
        last = self._distances(visits[:, :2]).argmin(axis=1)
        return self._towards(aircraft, np.arange(len(visits)), last)

    def misses(self, aircraft: Aircraft, visits: Floats) -> Floats:
        return np.asarray(self._distances(visits[:, :2]).min(axis=1))

    def least_flights(self, aircraft: Aircraft, over_hills: OverHills) -> Floats:
        """Return the shorter of the two directions, or the bound over hills if that is more."""
        passes = self._both_ways(aircraft)
        ways = aircraft.outward(passes.entries) + passes.lengths + aircraft.homeward(passes.exits)
        level: Floats = ways.reshape(-1, 2).min(axis=1)
        if over_hills is None:
            return level
        # Of a line that bends, only the ends are sure to be flown over.
        firsts, lasts = self.ends[:, 0], self.ends[:, 1]
        at_ends = np.maximum(over_hills(firsts), over_hills(lasts))
        at_middles = over_hills(firsts + (lasts - firsts) / 2)
        return np.maximum(level, np.where(self.centrelines.astype(bool), at_ends, at_middles))

    def outlines(self) -> Outlines:
        """Return a segment for each span, in order from a line's first end."""
        spans = list(self.ends[:, None])
        for line in np.flatnonzero(self.centrelines).tolist():
            if len(rows := self.centrelines[line].rows) > 2:
                spans[line] = np.stack([rows[:-1], rows[1:]], axis=1)
        targets = self.targets.repeat(list(map(len, spans)))
        return Outlines(segments=Marks(targets, np.vstack(spans), np.zeros(len(targets))))

    def closed_by(self, zones: "Zones") -> Flags:
        targets, spans, _ = self.outlines().segments
        return np.isin(self.targets, targets[zones.comes_within(spans, zones.distance)])

    def _both_ways(self, aircraft: Aircraft) -> Passes:
        count = len(self.targets)
        return self._towards(aircraft, np.arange(count).repeat(2), np.tile([1, 0], count))

    def _towards(
        self, aircraft: Aircraft, lines: NDArray[np.intp], last: NDArray[np.intp]
    ) -> Passes:
        """Return a pass along each of these lines, to the end that `last` gives as 0 or 1."""
        runs = Runs.along(aircraft, self.ends[lines, 1 - last], self.ends[lines, last])
        passes = Passes.along(aircraft, self.targets[lines], runs)
        for row in np.flatnonzero(self.centrelines[lines]).tolist():
            passes.bend(
                row, self.centrelines[lines[row]].curve(aircraft, is_reversed=not last[row])
            )
        return passes

    def _distances(self, places: Floats) -> Floats:
        """Return the distances from each place to the two ends of its line."""
        return np.asarray(np.hypot(*(self.ends - places[:, None]).T).T)
