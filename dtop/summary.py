"""A result as a short table for people."""

import unicodedata

from dtop.problem import Problem
from dtop.result import Result, Status
from dtop.route import Route

MAX_TARGETS_SHOWN = 40
VERDICTS = {
    Status.OPTIMAL: "optimal",
    Status.GAP_LIMIT: "stopped at the gap limit",
    Status.TIME_LIMIT: "stopped at the time limit",
    Status.MEMORY_LIMIT: "stopped at the memory limit",
    Status.INTERRUPTED: "interrupted",
    Status.INFEASIBLE: "infeasible",
}


def amount(value: float) -> str:
    return f"{value:.10g}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def printable(text: str) -> str:
    """Control characters spelled out, so that a name cannot steer a terminal or break a file."""
    return "".join(
        ascii(char)[1:-1]
        if unicodedata.category(char) in ("Cc", "Cs", "Zl", "Zp") or char in "\ufffe\uffff"
        else char
        for char in text
    )


def headline(result: Result) -> str:
    line = f"Score {amount(result.score)}: {VERDICTS[result.status]}"
    if result.status is Status.OPTIMAL:
        return line
    return f"{line}, bound {amount(result.bound)}, gap {result.gap:.2%}"


def setting(result: Result) -> str:
    problem = result.problem
    visited = sum(len(route.targets) for route in result.routes)
    turns = "straight lines"
    if problem.turn_radius:
        turns = (
            f"turn radius {amount(problem.turn_radius)}, {counted(len(result.headings), 'heading')}"
        )
    return (
        f"{visited:,} of {counted(len(problem.targets), 'target')}, "
        f"{len(result.routes)} of {counted(problem.vehicles, 'vehicle')}, "
        f"budget {amount(problem.budget)}, {turns}"
    )


def summary(result: Result) -> str:
    stats = result.stats
    lines = [f"{headline(result)} ({stats.seconds:.2f} s, {counted(stats.nodes, 'node')})"]
    lines.append(setting(result))
    if result.routes:
        rows = [("vehicle", "score", "length", "targets")]
        rows += [
            (str(r.vehicle), amount(r.score), f"{r.length:.6g}", _stops(result.problem, r))
            for r in result.routes
        ]
        widths = [max(len(row[i]) for row in rows) for i in range(3)]
        lines += ["", *("  ".join([*map(str.rjust, row, widths), row[-1]]) for row in rows)]
    elif result.status is Status.OPTIMAL and result.problem.scores.any():
        lines.append("No target with a score is in reach, so no vehicle flies.")
    return "\n".join(lines)


def _stops(problem: Problem, route: Route) -> str:
    shown = route.targets[:MAX_TARGETS_SHOWN]
    names = problem.names
    # A damaged plan can still be printed; `verify` says what is wrong with it.
    stops = [printable(names[t]) if names and 0 <= t < len(names) else str(t) for t in shown]
    if len(shown) < len(route.targets):
        stops.append(f"and {len(route.targets) - len(shown):,} more")
    return (", " if names else " ").join(stops)
