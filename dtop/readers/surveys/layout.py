"""Divides each feature into targets: the passes along its lines, and the rows of its areas.

A figure is the lines and polygons of one feature of a map. A row is one of the parallel lines that
survey an area. Polygons that adjoin share their rows, and lines that continue each other their
passes. So a target may belong to several features.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from dtop.area import Area
from dtop.base.arrays import Floats
from dtop.places import Line, Point
from dtop.readers.sheet import Parts, Sheet
from dtop.readers.surveys.areas import lay_areas
from dtop.readers.surveys.laid import LaidTargets
from dtop.readers.surveys.lines import lay_lines
from dtop.readers.surveys.site import SurveySite
from dtop.readers.terms import terms_by_target

MOST_NAMED = 3  # features in the name of a line that they share


def divide_figures(sheet: Sheet, site: SurveySite) -> Sheet:
    """Return the sheet with a `Line` for each pass and each survey row, in place of its figures.

    A feature's parts share its score by length. Rows are straight in the problem's own plane, so
    that the pieces of one stay in line.
    """
    laid_lines, lines_account = lay_lines(sheet.figures, site, sheet.survey)
    laid_areas, areas_account = lay_areas(sheet, site)
    by_first_feature: dict[int, list[LaidTargets]] = {}
    for laid in (*laid_lines, *laid_areas):
        by_first_feature.setdefault(min(laid.lengths), []).append(laid)
    division = _Division(len(sheet.keywords["targets"]))
    for index, point in enumerate(sheet.keywords["targets"].tolist()):
        if index not in sheet.figures:
            division.add([point], {index: np.ones(1)}, [])
        for laid in by_first_feature.get(index, []):
            division.add(*laid)
    parts = Parts(division.members, len(division.targets), sheet.keywords.get("names", []))
    keywords = sheet.keywords | division.keywords(sheet.keywords, parts)
    account = sheet.account + lines_account + areas_account
    return replace(sheet, keywords=keywords, account=account, figures={}, parts=parts)


class _Division:
    """The targets that a file's features have become so far."""

    def __init__(self, feature_count: int) -> None:
        self.targets: list[Point | Line] = []
        self.members: list[list[int]] = [[] for _ in range(feature_count)]  # targets, by feature
        self._lengths: list[list[float]] = [[] for _ in range(feature_count)]  # likewise
        self._features: list[tuple[int, ...]] = []  # by target, those that it was laid out for
        self._areas: list[Area] = []

    def add(
        self, targets: Sequence[Point | Line], lengths: Mapping[int, Floats], areas: Sequence[Area]
    ) -> None:
        """Add targets, given the length of each by feature, and areas that count among them."""
        first = len(self.targets)
        self.targets += targets
        self._features += [tuple(sorted(lengths))] * len(targets)
        self._areas += [replace(area, lines=tuple(first + i for i in area.lines)) for area in areas]
        for feature, metres in lengths.items():
            self.members[feature] += (first + np.flatnonzero(metres)).tolist()
            self._lengths[feature] += metres[metres != 0].tolist()

    def keywords(self, given: dict[str, Any], parts: Parts) -> dict[str, Any]:
        """Return those of `Problem`'s keywords that go by target. `given` has them by feature."""
        scores = np.zeros(len(self.targets))
        for feature, lengths in enumerate(map(np.array, self._lengths)):
            score = given["scores"][feature] if "scores" in given else 1
            scores[self.members[feature]] += lengths / lengths.sum() * score
        keywords = {"targets": self.targets, "areas": self._areas, "scores": scores}
        if parts.names:
            keywords["names"] = self._names(parts.names)
        if "required" in given:
            keywords["required"] = parts.of(given["required"])
        if "service_times" in given:
            keywords["service_times"] = parts.once(given["service_times"])
        if "sensing_radius" in given:
            keywords["sensing_radius"] = [given["sensing_radius"][f[0]] for f in self._features]
        return keywords | terms_by_target(given, self._features, self.members)

    def _names(self, by_feature: Sequence[str]) -> list[str]:
        """Return a name such as "North 3/12" or "North + South 3/20" for each target."""
        counts, numbers, titles, names = Counter(self._features), Counter[object](), {}, []
        for features in counts:
            distinct = list(dict.fromkeys(filter(None, (by_feature[f] for f in features))))
            if len(distinct) > MOST_NAMED:
                distinct = [distinct[0], f"{len(distinct) - 1:,} more"]
            titles[features] = " + ".join(distinct)
        for features in self._features:
            numbers[features] += 1
            title, count = titles[features], counts[features]
            names.append(f"{title} {numbers[features]}/{count}" if title and count > 1 else title)
        return names
