"""What each kind of target supplies: its passes, its check and its outline.

A pass is one way to fly through a target. A target's track is the part that must be flown, as along
a line, and a lead-in is the steady flight before that. A pose is (x, y, heading).
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar, TypeAlias

import numpy as np

from dtop.aircraft.aircraft import Aircraft
from dtop.base.arrays import Flags, Floats, Indices, Objects
from dtop.targets.outlines import Outlines
from dtop.targets.passes import Passes

if TYPE_CHECKING:
    from dtop.world.zones import Zones

# Given points, it returns a lower bound on any flight over each, with the climb that it needs.
# It is None without terrain.
OverHills: TypeAlias = Callable[[Floats], Floats] | None


@dataclass(frozen=True)
class TargetKind(ABC):
    """All targets of one kind. Arrays have a row for each of them, unless a method says otherwise.

    The class attributes say how such a target is collected. Callers go by those, and not by the
    class, so that they also serve a kind that combines them in a new way.
    """

    # This is what counts and messages call such a target.
    noun: ClassVar[str] = "target"
    # This ends the message "target 3 is collected 2.5 from ...".
    collected_at: ClassVar[str] = "it"
    # A visit is a single pose, at the target's centre.
    is_at_centre: ClassVar[bool] = False
    # On a grid of headings, a visit must keep to the grid.
    is_on_grid: ClassVar[bool] = False
    # A visit follows a track from an entry to an exit, after a lead-in, and is collected at the
    # exit. No other target is flown to meanwhile.
    has_track: ClassVar[bool] = False
    # Its track is the target itself, which the camera maps from end to end.
    is_line: ClassVar[bool] = False
    # Any flight that comes within its radius collects it, even along another target's track.
    is_collected_in_passing: ClassVar[bool] = False

    targets: Indices  # their indices among the targets of all kinds
    ends: Floats  # as in `Shapes`
    radii: Floats
    centrelines: Objects
    wings_level: float

    @staticmethod
    @abstractmethod
    def recognise(ends: Floats, radii: Floats, wings_level: float) -> Flags:
        """Return which of these targets, of all kinds, can be of this kind."""

    @abstractmethod
    def passes(self, aircraft: Aircraft, offered: Floats) -> Passes:
        """Return the ways to fly through the targets.

        `offered` has rows of (target, x, y, heading, width): the poses that the caller would like
        to try for these targets. A kind whose geometry fixes its passes ignores them.
        """

    @abstractmethod
    def flown(self, aircraft: Aircraft, visits: Floats) -> Passes:
        """Return how each target is flown, if a route collects it at this (x, y, heading)."""

    @abstractmethod
    def misses(self, aircraft: Aircraft, visits: Floats) -> Floats:
        """Return how far each (x, y, heading) is from where its target is collected.

        A visit is valid if this is no more than `reaches`.
        """

    @abstractmethod
    def least_flights(self, aircraft: Aircraft, over_hills: OverHills) -> Floats:
        """Return a lower bound on the length of any route through each target, without service."""

    @abstractmethod
    def outlines(self) -> Outlines:
        """Return the marks that show the targets."""

    def reaches(self) -> Floats:
        """Return the greatest miss that still collects each target, with room for rounding."""
        return np.zeros(len(self.targets))

    def closed_by(self, zones: "Zones") -> Flags:
        """Return which targets the zones leave no way to collect.

        By default, that is each with any part in a zone or its clearance.
        """
        return zones.comes_within(self.ends, zones.distance)
