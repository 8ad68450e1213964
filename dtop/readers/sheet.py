"""What a file says about a problem."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from dtop.base.arrays import Floats
from dtop.readers.frame import Frame
from dtop.readers.maps.features import MissionWait
from dtop.readers.surveys.attributes import Attributes
from dtop.readers.surveys.exclusions import Exclusion
from dtop.readers.surveys.figures import Figure
from dtop.readers.surveys.settings import SurveySettings
from dtop.readers.windows import StatedWindow


class GivenLegs(NamedTuple):
    """A file's rule for the lengths of legs, which takes the place of geometry."""

    path: Path
    distances: Callable[[], Floats]  # computes the matrix, which may be large, on demand
    has_plane: bool  # whether the file's positions could serve in place of these lengths
    rule: str = ""  # in words, for the summary


class Parts(NamedTuple):
    """The targets that each of a file's features was split into. Features may share some."""

    members: Sequence[Sequence[int]]  # the indices of its targets, by feature
    target_count: int
    names: Sequence[str]  # by feature; empty if the file has no names

    def of(self, features: Iterable[int]) -> list[int]:
        """Return the indices of all the targets that these features became."""
        return sorted({target for feature in features for target in self.members[feature]})

    def once(self, seconds: ArrayLike) -> Floats:
        """Return service times by target, with each feature's time at its first target alone.

        If the time were shared out, each share would need a loiter circle.
        """
        service_times = np.zeros(self.target_count)
        np.add.at(service_times, [targets[0] for targets in self.members], seconds)
        return service_times


@dataclass(frozen=True)
class Sheet:
    """A file of targets as it was read, before the user's keywords make a problem of it."""

    keywords: dict[str, Any]  # for `Problem`
    frame: Frame = field(default_factory=Frame)
    account: tuple[str, ...] = ()  # the summary's lines on how it was read; a benchmark has none
    legs: GivenLegs | None = None
    # This is the header's place if x and y were taken for lengths with no unit stated, or else "".
    unitless_header: str = ""
    # By target, the lines and areas that it stands for, until the start and the aircraft are known.
    figures: Mapping[int, Figure] = field(default_factory=dict)
    survey: SurveySettings = field(default_factory=SurveySettings)
    attributes: Mapping[int, Attributes] = field(default_factory=dict)  # of polygons, by target
    exclusions: Sequence[Exclusion] = ()  # to be cut out of those areas
    # Whether areas that adjoin are one. A mission's surveys are not, since it may repeat one.
    joins_areas: bool = True
    parts: Parts | None = None  # set once the figures have been split into targets
    # By target, a mission's laps and delays, until the aircraft are known.
    waits: Mapping[int, Sequence[MissionWait]] = field(default_factory=dict)
    windows: Sequence[StatedWindow] = ()  # by target, if any has one, until time 0 is known

    @property
    def geographic(self) -> bool:
        return self.frame.geographic
