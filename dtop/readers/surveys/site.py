"""What the layout of a survey must know of the problem, before it has its targets."""

from typing import TYPE_CHECKING, NamedTuple

from dtop.aircraft.aircraft import Aircraft
from dtop.world.projection import Projection

if TYPE_CHECKING:
    from dtop.world.zones import Zones


class SurveySite(NamedTuple):
    """The problem's plane, its aircraft with their lead-ins, and what is closed to them."""

    projection: Projection
    fleet: tuple[Aircraft, ...]  # no two are the same
    typical: Aircraft  # the one with the median turn radius
    zones: "Zones | None" = None
