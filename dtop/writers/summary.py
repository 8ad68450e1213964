"""A result as a short table for people."""

import math
from collections.abc import Sequence
from functools import partial
from itertools import compress, islice

from dtop.base.wording import amount, clock, counted, distance, printable
from dtop.errors import InvalidPlan
from dtop.plan.plan import CONTINUOUS, Plan, Status, is_cover, round_of_each, rounds_of
from dtop.plan.sortie import planned_sortie
from dtop.plan.titles import vehicle_name
from dtop.plan.verification import verify
from dtop.problem import Problem, scene_of
from dtop.route import Route
from dtop.writers.flight_notes import flight_notes
from dtop.writers.height_notes import height_notes
from dtop.writers.item_notes import is_limited_by_items, item_notes
from dtop.writers.left_out import left_out_notes
from dtop.writers.mapping.notes import mapping_notes
from dtop.writers.mapping.surveys import Survey, surveys_of, visit_words
from dtop.writers.names import length_in, named, spread
from dtop.writers.safety.battery import percent_left
from dtop.writers.safety.notes import safety_notes
from dtop.writers.scope import is_sampled, scope_notes
from dtop.writers.times import MOST_WINDOWS_SHOWN, time_notes, time_text, window_rows

MAX_TARGETS_SHOWN = 40  # in a route's row, before the rest are counted
VERDICTS = {
    Status.GAP_LIMIT: "stopped at the gap limit",
    Status.TIME_LIMIT: "stopped at the time limit",
    Status.MEMORY_LIMIT: "stopped at the memory limit",
    Status.INTERRUPTED: "interrupted",
}


def verdict(result: Plan) -> str:
    """Return the status in words. The plan must not be infeasible."""
    # Terrain, a sensing radius or times may leave a gap although no limit was set.
    scene = scene_of(result.problem)
    may_wait = scene.is_timed and (result.problem.flight or is_cover(result))
    is_loose = result.problem.terrain or scene.shapes.collected_in_passing.any() or may_wait
    if result.status is Status.GAP_LIMIT and (is_loose or is_limited_by_items(result)):
        return "not proven"
    if result.status is not Status.OPTIMAL:
        return VERDICTS[result.status]
    best = "proven fewest" if is_cover(result) else "optimal"
    is_qualified = is_sampled(result) and not _is_trivially_best(result)
    return f"{best} on the sampled places" if is_qualified else best


def _is_trivially_best(result: Plan) -> bool:
    """Return whether the plan collects every score, or as a cover needs at most one flight."""
    if is_cover(result):
        return len(result.routes) <= 1 and not result.unreachable
    return result.score >= math.fsum(result.problem.scores)


def headline(result: Plan) -> str:
    """Return the score or the number of flights, with the verdict and any bound that is not met."""
    if result.status is Status.INFEASIBLE:
        return "No plan: infeasible"
    if is_cover(result):
        line = f"{counted(len(result.routes), 'flight')}: {verdict(result)}"
        is_unproven = result.status is not Status.OPTIMAL and result.routes
        return f"{line}, at least {result.least_flights} needed" if is_unproven else line
    line = f"Score {amount(result.score)}: {verdict(result)}"
    if result.status is Status.OPTIMAL:
        return line
    return f"{line}, bound {amount(result.bound)}, gap {result.gap:.2%}"


def setting(result: Plan) -> str:
    """Return one line on the targets and vehicles used, the budget, and how legs are measured."""
    problem, scene = result.problem, scene_of(result.problem)
    visited = sum(len(route.targets) for route in result.routes)
    as_length = partial(length_in, problem)
    radii = [aircraft.turn_radius for aircraft in scene.fleet]
    turns = "given distances" if scene.distances else "straight lines"
    if any(radii):
        free = result.headings == CONTINUOUS
        grid = "free headings" if free else counted(len(result.headings), "heading")
        turns = f"turn radius {spread(radii, as_length)}, {grid}"
    budget = spread([aircraft.whole_budget for aircraft in scene.fleet], as_length)
    if problem.reserve:
        budget += f" less {spread([aircraft.reserve for aircraft in scene.fleet], as_length)}"
    if sensing_radii := scene.shapes.radii[scene.shapes.collected_in_passing].tolist():
        turns += f", sensing radius {spread(sensing_radii, as_length)}"
    flying = len({route.vehicle for route in result.routes})
    targets = f"{visited:,} of {counted(len(problem.targets), scene.shapes.noun)}"
    return f"{targets}, {flying} of {counted(scene.vehicles, 'vehicle')}, budget {budget}, {turns}"


def summary(result: Plan) -> str:
    """Return what a result prints: its headline, its setting, a table of routes, and remarks."""
    effort = f"{result.stats.seconds:.2f} s, {counted(result.stats.nodes, 'node')}"
    lines = [f"{headline(result)} ({effort})", setting(result)]
    if result.routes:
        lines += ["", *_table(result), *_window_table(result)]
    notes = remarks(result)
    return "\n".join([*lines, "", *notes] if notes else lines)


def remarks(result: Plan) -> list[str]:
    """Return the notes under the table: what is left out, how it is flown, and what is proven."""
    sections = (left_out_notes, _no_route_notes, _round_notes, _flying_notes, scope_notes)
    return [line for section in sections for line in section(result)]


def _flying_notes(result: Plan) -> list[str]:
    """Return the notes on the survey, the flight and its heights, or else the plan's damage.

    An error that `verify` does not explain is raised again.
    """
    try:
        return [
            *time_notes(result),
            *mapping_notes(result),
            *flight_notes(result),
            *height_notes(result),
            *safety_notes(result),
            *item_notes(result),
        ]
    except (IndexError, ValueError):
        try:
            verify(result)
        except InvalidPlan as fault:
            return [f"The plan is damaged: {fault}."]
        raise


def _table(result: Plan) -> list[str]:
    """Return the lines of the table of routes: the titles, and then a row for each route."""
    problem, scene, routes = result.problem, scene_of(result.problem), result.routes
    names = [printable(vehicle_name(problem, route.vehicle)) for route in routes]
    columns = {"vehicle": names, "score": [amount(route.score) for route in routes]}
    if is_cover(result):  # Its scores do not matter, and a lone vehicle needs no rounds or name.
        columns = {"flight": [str(index + 1) for index in range(len(routes))]}
        if scene.vehicles != 1:
            rounds = [str(number + 1) for _, number in sorted(round_of_each(routes).items())]
            columns |= (
                {"vehicle": names} if scene.timetable else {"round": rounds, "vehicle": names}
            )
    as_text = distance if scene.projection else "{:.6g}".format
    columns["length"] = [as_text(route.length) for route in routes]
    if all(aircraft.speed for aircraft in scene.fleet):
        columns["time"] = [_duration_text(route) for route in routes]
    if scene.timetable or (problem.flight and problem.flight.separation):
        columns["launch"] = [time_text(problem, route.launch) for route in routes]
    if problem.flight:
        climbs, shares = zip(*(_battery_texts(problem, route) for route in routes), strict=True)
        columns |= {"climb": list(climbs), "left": list(shares)}
    surveys = surveys_of(problem)
    columns["targets"] = [targets_text(problem, surveys, route) for route in routes]
    return _aligned([tuple(columns), *zip(*columns.values(), strict=True)])


def _window_table(result: Plan) -> list[str]:
    """Return an empty line and the table of windows and waits, if the plan has any."""
    try:
        rows = window_rows(result)
    except (IndexError, ValueError):
        return []  # The remarks name the damage.
    lines = ["", *_aligned(rows[: 1 + MOST_WINDOWS_SHOWN])] if rows else []
    rest = len(rows) - 1 - MOST_WINDOWS_SHOWN
    return [*lines, f"and {rest:,} more"] if rest > 0 else lines


def _aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """Return a line for each row, with all columns but the last padded to one width."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)][:-1]
    return ["  ".join([*map(str.rjust, row, widths), row[-1]]) for row in rows]


def _round_notes(result: Plan) -> list[str]:
    """Return the rule for launching, if there are several rounds and some routes fly together."""
    if 1 < len(rounds_of(result.routes)) < len(result.routes):
        return ["Launch each round once all of the round before are down."]
    return []


def _duration_text(route: Route) -> str:
    """Return the route's duration as on a clock, or "?" if the route is damaged."""
    try:
        return clock(route.duration or 0)
    except (IndexError, ValueError):
        return "?"


def _battery_texts(problem: Problem, route: Route) -> tuple[str, str]:
    """Return the route's total climb and what is left at its end, or "?" if it is damaged."""
    try:
        sortie = planned_sortie(problem, route)
        return f"{sortie.total_climb:,.0f} m", percent_left(sortie)
    except (IndexError, ValueError):
        return "?", "?"


def targets_text(problem: Problem, surveys: Sequence[Survey], route: Route) -> str:
    """Return the names of the route's targets in flying order, cut short if there are many."""
    shown = list(islice(visit_words(problem, surveys, route.targets), MAX_TARGETS_SHOWN))
    names = [words for words, _ in shown]
    if rest := len(route.targets) - sum(count for _, count in shown):
        names.append(f"and {rest:,} more")
    return (", " if problem.names or surveys else " ").join(names)


def _no_route_notes(result: Plan) -> list[str]:
    """Return one line on why the plan has no routes, or none if there is nothing to explain."""
    problem = result.problem
    if is_cover(result):
        if result.status is Status.INFEASIBLE:
            return ["Each target is in reach, but no flights can visit each just once."]
        is_unfinished = not result.routes and result.status is not Status.OPTIMAL
        return ["No plan was found yet."] if is_unfinished else []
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
    if problem.required and result.status is Status.GAP_LIMIT:
        return ["No plan was found that visits every required target, but none is ruled out."]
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
    """Return a sentence on what puts the targets over the budget that straight lines would reach.

    It begins with a space, and is empty if there are no such targets with a score.
    """
    scene = scene_of(problem)
    has_score_in_range = problem.scores[scene.open_to_visit].any()
    apply = (any(aircraft.turn_radius for aircraft in scene.fleet), scene.zones, scene.ground)
    if scene.is_timed and has_score_in_range:
        return " Each is over the budget, or out of time."
    causes = " and ".join(compress(("the turns", "the ways round the zones", "the climbs"), apply))
    return f" With {causes}, each is over the budget." if has_score_in_range and causes else ""
