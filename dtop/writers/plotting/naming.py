"""Which targets and routes get a label, and how each looks."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from dtop.base.arrays import Flags, Floats
from dtop.base.wording import printable
from dtop.plan.plan import Plan
from dtop.problem import scene_of
from dtop.writers.mapping.titles import SurveyTitle
from dtop.writers.plotting import routes
from dtop.writers.plotting.labels import Label
from dtop.writers.sketch import Sketch, poses_along

LONGEST_NAME = 28  # characters; a longer name is cut short
MOST_NAMES = 1000  # that are tried in one drawing; each takes time, and few more would fit
MOST_LEADS = 300  # names; with more, lines to those that stand off would hide the routes
FEW_TARGETS = 100  # with more, those that are not visited go unnamed, and so do lines
FEW_ROUTES = 4  # with more, each is marked with its vehicle's name or its flight's number
ALONG_A_LINE = (0.5, 0.3, 0.1, 0.9)  # shares for its name, clear of its dart


def pick_names(sketch: Sketch, sizes: Floats, visited: Flags, skipped: Flags) -> dict[int, str]:
    """Return the names to draw, by target: the visited first, and the largest dots first.

    `sizes` are the areas of the dots. Long names are cut short, and in a crowd some targets go
    unnamed; see `FEW_TARGETS`.
    """
    if not (names := sketch.problem.names):
        return {}
    wanted = visited | skipped
    if wanted.sum() > FEW_TARGETS:
        lines = np.isin(np.arange(len(names)), list(sketch.paths)) & visited
        wanted = visited & ~lines if lines.sum() > FEW_TARGETS else visited
    order = np.lexsort((-sizes, skipped))
    return {
        target: _shortened(name)
        for target in order[wanted[order]][:MOST_NAMES].tolist()
        if (name := names[target])
    }


def _shortened(name: str) -> str:
    return printable(name if len(name) <= LONGEST_NAME else name[: LONGEST_NAME - 1] + "…")


def survey_labels(titles: Sequence[SurveyTitle], visited: Flags) -> Iterator[Label]:
    """Yield a label for each survey, to lie on its area or else to stand beside its lines."""
    for survey, centre, room, places in titles[:MOST_NAMES]:
        style = {"color": "black" if visited[survey.lines].any() else "0.4"}
        font = {"size": 8, "weight": "bold"}
        yield Label(_shortened(survey.title), places, 4, font, style, ground=(centre, room))


def target_labels(sketch: Sketch, names: dict[int, str], sizes: Floats) -> Iterator[Label]:
    """Yield a label for each name, to stand along its target's line or beside its dot.

    `sizes` are the areas of the dots, in square points. A visited target's name is bold, and any
    other is grey.
    """
    font_size = 7 if len(names) <= FEW_TARGETS else 6
    points = scene_of(sketch.problem).points
    for target, name in names.items():
        is_visited = bool(sketch.visited[target])
        font = {"size": font_size, "weight": "bold"} if is_visited else {"size": 6}
        style = {"color": "black" if is_visited else "0.5"}
        if target in sketch.paths:
            # A label that stood off might seem to name a neighbour.
            places = poses_along(sketch.paths[target], ALONG_A_LINE)[:, :2]
            yield Label(name, places, 3, font, style, False)
        else:
            leads = is_visited and len(names) <= MOST_LEADS
            yield Label(name, points[[target]], sizes[target] ** 0.5 / 2, font, style, leads)


def route_labels(result: Plan, tracks: list[Floats]) -> Iterator[Label]:
    """Yield a tag for each route if there are many, to stand far out, where it is most alone."""
    if len(tracks) <= FEW_ROUTES:
        return
    for i, track in enumerate(tracks):
        # A tag has up to 40 places to try, the furthest from the start first.
        points = track[:: math.ceil(len(track) / 40)]
        points = points[np.argsort(-np.hypot(*(points - points[0]).T))]
        box = {"boxstyle": "round,pad=0.2", "facecolor": routes.colour_of(i), "linewidth": 0}
        name, font = routes.tag(result, i), {"size": 8, "weight": "bold"}
        yield Label(name, points, 2, font, {"color": "white", "bbox": box}, may_stand_off=False)
