"""Lines and discs in a few words, for the table of visits and the tooltips."""

import math

from dtop.base.arrays import Floats
from dtop.base.wording import amount, distance
from dtop.problem import Problem, scene_of
from dtop.writers.names import compass
from dtop.writers.sketch import Sketch, path_length

ARROWS = "→↗↑↖←↙↓↘"  # plain x and y have no compass


def shape_words(sketch: Sketch) -> dict[int, str]:
    """Return the size of each target that has one, and the direction of a line that is flown.

    That of a bent line is from its entry to its exit.
    """
    problem, circles, words = sketch.problem, sketch.outlines.circles, {}
    for target, radius in zip(circles.targets.tolist(), circles.radii, strict=True):
        words[target] = f"radius {short_length(problem, radius)}"
    for target, path in sketch.paths.items():
        noun = scene_of(problem).shapes.kind(target).noun
        noun, way = (noun, "") if len(path) == 2 else (f"bent {noun}", "towards ")
        words[target] = f"{noun} {short_length(problem, path_length(path))}"
        if sketch.visited[target]:
            words[target] += f", {way}{_direction(problem, path[[0, -1]])}"
    return words


def short_length(problem: Problem, length: float) -> str:
    """Return a length as text: in m or km if the problem is geographic, or else to four digits."""
    return distance(length) if scene_of(problem).projection else amount(float(f"{length:.4g}"))


def _direction(problem: Problem, ends: Floats) -> str:
    """Return the course from the first end to the second, as compass degrees or as an arrow."""
    east, north = ends[1] - ends[0]
    course = math.atan2(north, east)
    if scene_of(problem).projection:
        return f"{compass(problem, course, tuple(ends[0]))}°"
    return ARROWS[round(course / math.tau * len(ARROWS)) % len(ARROWS)]
