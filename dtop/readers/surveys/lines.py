"""Turns the lines of a map into the passes that fly along them."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from dtop.area import Area
from dtop.base.arrays import Floats
from dtop.base.wording import counted, distance
from dtop.places import Line
from dtop.readers.surveys.figures import Figure
from dtop.readers.surveys.overlaps import review_lines
from dtop.readers.surveys.settings import SurveySettings
from dtop.readers.surveys.site import SurveySite


class LaidLines(NamedTuple):
    """The targets that the lines of one feature became."""

    targets: list[Line]  # in (lat, lon)
    lengths: Floats  # metres, by target
    corridors: list[Area]  # their `lines` count among these targets


def lay_lines(
    figures: Mapping[int, Figure], site: SurveySite, settings: SurveySettings
) -> tuple[dict[int, LaidLines], tuple[str, ...]]:
    """Return the targets of each figure that has lines, and the summary's sentences about them."""
    laid = {
        index: LaidLines([Line(a, b) for a, b in figure.spans.tolist()], figure.lengths, [])
        for index, figure in figures.items()
        if figure.lines
    }
    if not laid:
        return {}, ()
    spans = site.projection.to_plane(np.vstack([figure.spans for figure in figures.values()]))
    review_lines(spans, [figure.place for figure in figures.values() for _ in figure.lengths])
    lengths = np.concatenate([lines.lengths for lines in laid.values()])
    counts = f"{counted(len(laid), 'line')} as {counted(len(lengths), 'span')}"
    return laid, (f"Lines: {counts}, {distance(lengths.sum())} in all.",)
