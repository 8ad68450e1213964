"""A result as a short table for people."""

import numpy as np

from dtop.base.wording import amount, clock, counted, distance, printable
from dtop.model.plan import CONTINUOUS, Plan, Status
from dtop.problem import Problem, scene_of
from dtop.route import Route
from dtop.writers.flight_notes import whole_flight
from dtop.writers.height_notes import height_notes
from dtop.writers.names import length_in, named, target_name, vehicle_name
from dtop.writers.reach import out_of_range

MAX_TARGETS_SHOWN = 40
VERDICTS = {
    Status.OPTIMAL: "optimal",
    Status.GAP_LIMIT: "stopped at the gap limit",
    Status.TIME_LIMIT: "stopped at the time limit",
    Status.MEMORY_LIMIT: "stopped at the memory limit",
    Status.INTERRUPTED: "interrupted",
}


def verdict(result: Plan) -> str:
    """Over terrain a gap may stay though no limit was set."""
    is_hilly = result.status is Status.GAP_LIMIT and result.problem.terrain
    return "not proven" if is_hilly else VERDICTS[result.status]


def headline(result: Plan) -> str:
    if result.status is Status.INFEASIBLE:
        return "No plan: infeasible"
    line = f"Score {amount(result.score)}: {verdict(result)}"
    if result.status is Status.OPTIMAL:
        return line
    return f"{line}, bound {amount(result.bound)}, gap {result.gap:.2%}"


def setting(result: Plan) -> str:
    problem, scene = result.problem, scene_of(result.problem)
    visited = sum(len(route.targets) for route in result.routes)

    def spread(values: list[float]) -> str:
        ends = (length_in(problem, value) for value in (min(values), max(values)))
        return " to ".join(dict.fromkeys(ends))

    radii = [aircraft.turn_radius for aircraft in scene.fleet]
    turns = "given distances" if scene.distances else "straight lines"
    if any(radii):
        free = result.headings == CONTINUOUS
        grid = "free headings" if free else counted(len(result.headings), "heading")
        turns = f"turn radius {spread(radii)}, {grid}"
    kept = f" less {spread([own.reserve for own in scene.fleet])}" if problem.reserve else ""
    return (
        f"{visited:,} of {counted(len(problem.targets), 'target')}, "
        f"{len(result.routes)} of {counted(scene.vehicles, 'vehicle')}, "
        f"budget {spread([aircraft.whole_budget for aircraft in scene.fleet])}{kept}, {turns}"
    )


def summary(result: Plan) -> str:
    stats = result.stats
    lines = [f"{headline(result)} ({stats.seconds:.2f} s, {counted(stats.nodes, 'node')})"]
    lines.append(setting(result))
    if result.routes:
        lines += ["", *_table(result)]
    notes = remarks(result)
    return "\n".join([*lines, "", *notes] if notes else lines)


def remarks(result: Plan) -> list[str]:
    return [
        *_left_out(result),
        *_no_routes(result),
        *whole_flight(result),
        *height_notes(result),
        *_scope(result),
    ]


def _table(result: Plan) -> list[str]:
    problem, scene = result.problem, scene_of(result.problem)
    timed = all(aircraft.speed for aircraft in scene.fleet)
    staggered = bool(problem.flight and problem.flight.separation)
    rows = [("vehicle", "score", "length", *["time"] * timed, *["launch"] * staggered, "targets")]
    for route in result.routes:
        length = distance(route.length) if scene.projection else f"{route.length:.6g}"
        name = printable(vehicle_name(problem, route.vehicle))
        time = [_time(route)] * timed + [clock(route.launch)] * staggered
        rows.append((name, amount(route.score), length, *time, _stops(problem, route)))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)][:-1]
    return ["  ".join([*map(str.rjust, row, widths), row[-1]]) for row in rows]


def _time(route: Route) -> str:
    try:
        return clock(route.duration or 0)
    except IndexError:
        return "?"


def _stops(problem: Problem, route: Route) -> str:
    stops = [printable(target_name(problem, t)) for t in route.targets[:MAX_TARGETS_SHOWN]]
    if len(stops) < len(route.targets):
        stops.append(f"and {len(route.targets) - len(stops):,} more")
    return (", " if problem.names else " ").join(stops)


def _left_out(result: Plan) -> list[str]:
    problem, scene = result.problem, scene_of(result.problem)
    lines, closed = out_of_range(problem), np.flatnonzero(scene.in_zones)
    if scene.zones is None:
        return lines
    outside = scene.zones.are_outside(scene.points[closed])
    too_high = scene.zones.are_too_high(scene.points[closed]) & ~outside
    for where, targets in (
        ("Inside a keep-out zone", closed[~outside & ~too_high].tolist()),
        ("Too high to clear under the max_altitude", closed[too_high].tolist()),
        ("Outside the keep-in area", closed[outside].tolist()),
    ):
        if targets:
            count = counted(len(targets), "target")
            lines.append(f"{where}, and left out: {count} ({named(problem, targets)}).")
    return lines


def _no_routes(result: Plan) -> list[str]:
    problem = result.problem
    if result.unreachable:
        noun = "targets" if len(result.unreachable) > 1 else "target"
        names = named(problem, list(result.unreachable))
        return [f"No vehicle can visit the required {noun} {names}, even alone."]
    if result.status is Status.INFEASIBLE:
        return ["Each required target is in reach, but the fleet cannot visit them all."]
    if result.routes:
        return []
    if problem.required and problem.terrain:
        return ["No plan was found that visits every required target and has time for its climbs."]
    if problem.required:
        return ["No plan was found yet that visits every required target."]
    if result.status is Status.OPTIMAL and problem.scores.any():
        return [f"No target with a score is in reach, so no vehicle flies.{_hindrance(problem)}"]
    if result.status is Status.GAP_LIMIT and problem.terrain:
        return [
            "No route was found with the range for its climbs, and with room to circle. "
            "Another start_heading or landing_heading may leave more."
        ]
    return []


def _hindrance(problem: Problem) -> str:
    """What keeps a vehicle from the targets that straight lines would reach."""
    scene = scene_of(problem)
    if not problem.scores[scene.in_range & ~scene.in_zones].any():
        return ""
    turning = any(aircraft.turn_radius for aircraft in scene.fleet)
    causes = ["the turns"] * turning + ["the ways round the zones"] * bool(scene.zones)
    causes += ["the climbs"] * bool(scene.ground)
    return f" With {' and '.join(causes)}, each is over the budget." if causes else ""


def _scope(result: Plan) -> list[str]:
    """What the proof holds for."""
    problem, scene = result.problem, scene_of(result.problem)
    if result.headings == CONTINUOUS:
        return ["The proof holds for every choice of headings."]
    open_scores = problem.scores[scene.in_range & ~scene.in_zones]
    if scene.zones:
        grid = "this grid of headings and " if result.headings else ""
        return [
            "Each zone counts at every height and time.",
            f"The proof is for {grid}the detours round the zones' corners.",
        ]
    if not result.headings or not open_scores.any():
        return []
    if any(problem.wind or ()):
        return ["The proof is for this grid of headings. A finer one may score more."]
    return ['The proof is for this grid of headings. With headings "continuous" it is for all.']
