"""Groups the lines that are parts of one thing, such as a field or a river, under one title."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from dtop.area import Area
from dtop.base.wording import printable
from dtop.problem import Problem, scene_of
from dtop.writers.names import target_name

LEAST_PARTS = 4  # of a long line; fewer are as easily read one by one
PART_NAME = re.compile(r"(.+) \d+/\d+", re.DOTALL)  # as the readers name a feature's parts


class Survey(NamedTuple):
    """The lines of an area, or the consecutive parts of a long line."""

    title: str  # It is empty for a long line with no name.
    lines: list[int]  # the indices of its targets, rising
    is_area: bool


def surveys_of(problem: Problem) -> list[Survey]:
    """Return the areas of several lines, and the lines of many parts. No target is in two."""
    shapes = scene_of(problem).shapes
    if not shapes.any_has_track:
        return []
    by_title: dict[str, list[int]] = {}
    for number, areas in enumerate(areas_by_outline(problem), 1):
        lines = [line for area in areas for line in area.lines]
        features = {_feature_name(problem, line) for line in lines}
        title = features.pop() if len(features) == 1 else ""
        by_title.setdefault(title or f"area {number}", []).extend(lines)
    surveys = [Survey(title, sorted(lines), True) for title, lines in by_title.items() if lines[1:]]
    is_free = (shapes.ends[:, 0] != shapes.ends[:, 1]).any(axis=1)
    is_free[[line for area in problem.areas for line in area.lines]] = False
    long_lines = _long_lines(problem, np.flatnonzero(is_free).tolist())
    return surveys + [survey for survey in long_lines if len(survey.lines) >= LEAST_PARTS]


def areas_by_outline(problem: Problem) -> list[list[Area]]:
    """Return the areas in groups that have the very same outline, and so are the same ground."""
    groups: dict[object, list[Area]] = {}
    for area in problem.areas:
        groups.setdefault((area.outline, area.holes), []).append(area)
    return list(groups.values())


def _feature_name(problem: Problem, target: int) -> str:
    """Return the target's name without the number of its part, or "" if it has no name."""
    name = (problem.names[target] if problem.names else "") or ""
    return part[1] if (part := PART_NAME.fullmatch(name)) else name


def _long_lines(problem: Problem, lines: list[int]) -> list[Survey]:
    """Return the lines in runs of consecutive targets that have one name, or none and join up."""
    ends, runs = scene_of(problem).shapes.ends, list[Survey]()
    for line in lines:
        name = _feature_name(problem, line)
        follows = bool(runs) and (runs[-1].title, runs[-1].lines[-1]) == (name, line - 1)
        if follows and (name or (ends[line - 1, 1] == ends[line, 0]).all()):
            runs[-1].lines.append(line)
        else:
            runs.append(Survey(name, [line], False))
    return runs


def visit_words(
    problem: Problem, surveys: Sequence[Survey], targets: Sequence[int]
) -> Iterator[tuple[str, int]]:
    """Yield a route's targets in flying order, as texts with the count of targets in each.

    All visits to a survey share one text at the first, such as "North field (12 of 16 lines)".
    """
    survey_of = {line: survey for survey in surveys for line in survey.lines}
    groups: dict[int, list[int]] = {}  # by the survey's first line, or else by the target
    for target in targets:
        key = survey_of[target].lines[0] if target in survey_of else target
        groups.setdefault(key, []).append(target)
    for key, visited in groups.items():
        if key in survey_of:
            yield printable(_stretch_words(survey_of[key], visited)), len(visited)
        else:
            yield from ((printable(target_name(problem, target)), 1) for target in visited)


def _stretch_words(survey: Survey, visited: list[int]) -> str:
    """Return how much of a survey these visits are. An unbroken stretch is told by its ends."""
    count, whole = len(visited), len(survey.lines)
    share = f"{count:,} of {whole:,}" if count < whole else f"{whole:,}"
    if survey.is_area:
        return f"{survey.title} ({share} lines)"
    is_unbroken = bool((np.abs(np.diff(visited)) == 1).all())
    if not survey.title:
        if is_unbroken:
            return f"{visited[0]} to {visited[-1]}" if count > 1 else str(visited[0])
        return f"{share} lines from {survey.lines[0]} to {survey.lines[-1]}"
    if not is_unbroken:
        return f"{survey.title} ({share} parts)"
    first, last = (visited[end] - survey.lines[0] + 1 for end in (0, -1))
    stretch = f"parts {first} to {last}" if count > 1 else f"part {first}"
    return f"{survey.title} ({stretch} of {whole:,})"
