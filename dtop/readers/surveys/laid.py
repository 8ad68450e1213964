"""What the layout of a survey gives for each line and each field."""

from typing import NamedTuple

from dtop.area import Area
from dtop.base.arrays import Floats
from dtop.places import Line


class LaidTargets(NamedTuple):
    """The targets that one line or one field became, which may be drawn as several features."""

    targets: list[Line]  # in (lat, lon)
    lengths: dict[int, Floats]  # by feature, the metres of each target that map it
    areas: list[Area]  # one or none; its `lines` count among these targets
