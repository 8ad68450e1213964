"""The parallel passes that map a corridor. Points are complex numbers here."""

import math
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple, cast

import numpy as np

from dtop.aircraft.corners import Polyline, as_rows
from dtop.base import tolerances
from dtop.base.arrays import Floats
from dtop.targets.offsets import offset_curves

if TYPE_CHECKING:
    from shapely import Polygon

# The passes' spare width goes to each edge this many times as much as to each gap between them.
# Only the edges lose when the centre line is simplified, since the passes stay parallel.
EDGE_WEIGHT = 2
OUTLINE_SHARE = 0.001  # of the width, within which the outline is kept
SHARPEST_OVERRUN = math.radians(120)  # A pass runs no further past a break that is sharper.


class Corridor(NamedTuple):
    """The ground within half a width of a centre line, of which each pass maps one spacing."""

    width: float
    spacing: float

    @property
    def pass_count(self) -> int:
        """Return the number of passes."""
        return max(1, math.ceil(self.width / self.spacing * (1 - tolerances.LENGTH_ROUNDING)))

    @property
    def offsets(self) -> Floats:
        """Return how far each pass is to the left of the centre line."""
        spare = self.pass_count * self.spacing - self.width
        gap = self.spacing - spare / (self.pass_count - 1 + 2 * EDGE_WEIGHT)
        return gap * (np.arange(self.pass_count) - (self.pass_count - 1) / 2)

    @property
    def margin(self) -> float:
        """Return how far the outer passes map beyond the corridor's edges."""
        return max(float(self.offsets[-1]) + (self.spacing - self.width) / 2, 0)

    def passes(self, centre: Polyline) -> list[Polyline]:
        """Return the offset curves, all in the centre line's direction.

        Where it doubles back on itself, one may come in several parts. A ring is opened in the
        middle of its longest span, so that the ends of each pass meet.
        """
        if centre[0] == centre[-1]:
            longest = int(np.abs(np.diff(centre)).argmax())
            seam = centre[longest : longest + 2].mean(keepdims=True)
            centre = np.concatenate([seam, centre[longest + 1 :], centre[1 : longest + 1], seam])
        return [part for offset in self.offsets.tolist() for part in offset_curves(centre, offset)]

    def with_overruns(self, parts: list[Polyline]) -> list[Polyline]:
        """Return the parts of a broken pass, each run on past the breaks to map their outsides."""
        parts = [part.copy() for part in parts]
        for earlier, later in pairwise(parts):
            leaving, entering = earlier[-1] - earlier[-2], later[1] - later[0]
            turn = min(abs(np.angle(entering / leaving)), SHARPEST_OVERRUN)
            overrun = self.spacing / 2 * math.tan(turn / 2)
            earlier[-1] += overrun * leaving / abs(leaving)
            later[0] -= overrun * entering / abs(entering)
        return parts

    def share_missed(self, centre: Polyline, parts: list[Polyline]) -> float:
        """Return the share of its ground that is abeam of none of these parts of passes."""
        import shapely

        lines = [shapely.LineString(as_rows(part)) for part in parts]
        mapped = shapely.union_all(shapely.buffer(lines, self.spacing / 2, cap_style="flat"))
        ground = self._ground(centre)
        return float(ground.difference(mapped).area / ground.area) if ground.area else 0

    def outline(self, centre: Polyline) -> "Polygon":
        """Return its ground as one polygon of few corners."""
        import shapely

        largest: Polygon = max(shapely.get_parts(self._ground(centre)), key=lambda part: part.area)
        return cast("Polygon", largest.simplify(OUTLINE_SHARE * self.width))

    def _ground(self, centre: Polyline) -> "Polygon":
        """Return its ground, which ends square with the centre line."""
        import shapely

        return shapely.LineString(as_rows(centre)).buffer(self.width / 2, cap_style="flat")
