"""Which targets a plan cannot have, and why."""

from collections.abc import Iterator

import numpy as np

from dtop.base.wording import counted
from dtop.plan.plan import Plan, Status, is_cover
from dtop.problem import scene_of
from dtop.scene.band_obstacles import Obstacle
from dtop.writers.names import named
from dtop.writers.reach import out_of_range_notes

MOST_UNREACHABLE_NAMED = 40  # targets; more than usual, since a cover was meant to visit them all
BAND_REASONS = {
    Obstacle.STEEP_GROUND: "The slope is so steep that to clear the ground uphill, the aircraft "
    "would be too high over the ground below it. A lower altitude leaves more room.",
    Obstacle.STEEP_TRACK: "The ground along the line is steeper than the aircraft can follow. "
    "A lower altitude, or lines along the contours, leave more room.",
}


def left_out_notes(result: Plan) -> Iterator[str]:
    """Yield the summary's lines on targets that are out of range, closed off, or not covered."""
    yield from out_of_range_notes(result.problem)
    yield from _zone_notes(result)
    yield from _band_notes(result)
    if is_cover(result):
        yield from _uncovered_notes(result)


def _zone_notes(result: Plan) -> Iterator[str]:
    """Yield a line of text for each way in which zones bar targets.

    Lines are listed apart, since they cross a zone rather than lie in it.
    """
    problem, scene = result.problem, scene_of(result.problem)
    if scene.zones is None:
        return
    closed = np.flatnonzero(scene.in_zones)
    shapes = scene.shapes.at(closed)
    outside, too_high = scene.zones.are_outside(shapes.ends), scene.zones.are_too_high(shapes.ends)
    for line in shapes.bent:
        vertices = shapes.vertices(line)[None]
        outside[line] = scene.zones.are_outside(vertices)[0]
        too_high[line] = scene.zones.are_too_high(vertices)[0]
    too_high &= ~outside
    for is_of_kind, in_zone, out_of_area in (
        (~shapes.are_lines, "Inside", "Outside"),
        (shapes.are_lines, "Crossing", "Leaving"),
    ):
        for reason, has_reason in (
            (f"{in_zone} a keep-out zone", ~outside & ~too_high),
            ("Too high to clear under the max_altitude", too_high),
            (f"{out_of_area} the keep-in area", outside),
        ):
            if targets := closed[is_of_kind & has_reason].tolist():
                count = counted(len(targets), scene.shapes.at(targets).noun)
                yield f"{reason}, and left out: {count} ({named(problem, targets)})."


def _band_notes(result: Plan) -> Iterator[str]:
    """Yield a line for each reason that puts targets outside the band of heights."""
    problem, scene = result.problem, scene_of(result.problem)
    for obstacle, reason in BAND_REASONS.items():
        if targets := np.flatnonzero(scene.band_obstacles == obstacle).tolist():
            count = counted(len(targets), scene.shapes.at(targets).noun)
            names = named(problem, targets, MOST_UNREACHABLE_NAMED)
            yield f"Impossible under the max_height, and left out: {count} ({names}). {reason}"


def _uncovered_notes(result: Plan) -> Iterator[str]:
    """Yield a line on the targets that a cover cannot reach, and one on those that it gave up."""
    problem, scene = result.problem, scene_of(result.problem)
    targets = np.intersect1d(result.unreachable, np.arange(len(problem.targets))).astype(int)
    # Unless the result is proven, a flight may yet exist to a target that is open to a visit.
    is_sure = ~scene.open_to_visit[targets] | (result.status is Status.OPTIMAL)
    for words, chosen in (("can reach", is_sure), ("was found for", ~is_sure)):
        if listed := targets[chosen].tolist():
            names = named(problem, listed, MOST_UNREACHABLE_NAMED)
            yield f"No flight {words} {counted(len(listed), 'target')}: {names}."
