"""Which targets a plan cannot have, and why."""

from collections.abc import Iterator

import numpy as np

from dtop.base.wording import counted, first_of, printable
from dtop.plan.plan import Plan, Status, is_cover
from dtop.problem import scene_of
from dtop.scene.band_obstacles import Obstacle
from dtop.writers.names import named, target_name
from dtop.writers.reach import out_of_range_notes
from dtop.writers.times import window_text

MOST_UNREACHABLE_NAMED = 40  # targets; more than usual, since a cover was meant to visit them all
MOST_REASONS = 10  # sets of sensors that get a line each
BAND_REASONS = {
    Obstacle.STEEP_GROUND: "The slope is so steep that to clear the ground uphill, the aircraft "
    "would be too high over the ground below it. A lower altitude leaves more room.",
    Obstacle.STEEP_TRACK: "The ground along the line is steeper than the aircraft can follow. "
    "A lower altitude, or lines along the contours, leave more room.",
}


def left_out_notes(result: Plan) -> Iterator[str]:
    """Yield the summary's lines on targets that are out of range, closed off, or not covered."""
    yield from out_of_range_notes(result.problem)
    yield from _sensor_notes(result)
    yield from _window_notes(result)
    yield from _group_notes(result)
    yield from _zone_notes(result)
    yield from _band_notes(result)
    if is_cover(result):
        yield from _uncovered_notes(result)


def _sensor_notes(result: Plan) -> Iterator[str]:
    """Yield a line for each set of sensors that keeps targets in range from a visit."""
    problem, scene = result.problem, scene_of(result.problem)
    demands, is_lacking = scene.demands, scene.in_range & ~scene.reach.sensed
    for number in np.unique(demands.sensor_set_of[is_lacking])[:MOST_REASONS].tolist():
        targets = np.flatnonzero(is_lacking & (demands.sensor_set_of == number)).tolist()
        sensors = demands.sensor_sets[number]
        is_carried = any(sensors <= aircraft.sensors for aircraft in scene.fleet)
        names = printable(" and ".join(sorted(sensors)))
        reason = (
            f"Out of range of all with {names}" if is_carried else f"No vehicle carries {names}"
        )
        count = counted(len(targets), scene.shapes.at(targets).noun)
        listed = named(problem, targets, MOST_UNREACHABLE_NAMED)
        yield f"{reason}, and left out: {count} ({listed})."


def _window_notes(result: Plan) -> Iterator[str]:
    """Yield a line on the targets that no vehicle can serve in time, even alone."""
    problem, scene = result.problem, scene_of(result.problem)

    def described(target: int) -> str:
        assert scene.timetable is not None
        window = (
            window_text(problem, target) if scene.timetable.latest[target] else "over by time 0"
        )
        return printable(target_name(problem, target)) + (f" ({window})" if window else "")

    if targets := np.flatnonzero(scene.reach.sensed & ~scene.reach.in_time).tolist():
        deadline = "" if problem.deadline is None else " and be back by the deadline"
        listed = first_of(targets, MOST_UNREACHABLE_NAMED, described)
        yield f"No vehicle can be there in time{deadline}, so left out: {listed}."


def _group_notes(result: Plan) -> Iterator[str]:
    demands = scene_of(result.problem).demands
    if grouped := int(demands.have_alternatives.sum()):
        groups = counted(len(np.unique(demands.group_of[demands.have_alternatives])), "group")
        yield f"{grouped:,} targets are in {groups}, and a plan visits one of a group at most."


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
    if scene.is_timed and not is_sure.all() and result.routes:
        yield "The aircraft may be busy then. Another, or a quicker battery swap, may fit more in."
