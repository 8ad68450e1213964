"""The page's words and tables, as HTML. They need no script, so a file preview shows them too."""

import math
from collections.abc import Iterable, Sequence
from html import escape

from dtop.base.wording import amount, clock, distance, printable
from dtop.model.plan import Plan, Status
from dtop.problem import Problem, scene_of
from dtop.writers.briefing.flights import Flight, is_timed
from dtop.writers.briefing.relief import TINTS, Relief
from dtop.writers.names import compass, mission_ending, target_name, vehicle_name
from dtop.writers.summary import headline, remarks, verdict

WARNING = "Take care:"  # how those remarks begin that the crew must not miss


def score(result: Plan) -> str:
    if result.status is Status.INFEASIBLE:
        return f"<strong>{headline(result)}</strong>"
    is_proven = result.status is Status.OPTIMAL
    words = verdict(result) + ("" if is_proven else f", gap {result.gap:.2%}")
    return (
        f"<strong>Score {amount(result.score)}</strong> "
        f'<span title="No plan can score more">bound {amount(result.bound)}</span> '
        f'<span class="verdict{" proven" * is_proven}">{words}</span>'
    )


def notes(result: Plan) -> str:
    lines = remarks(result)
    if result.routes and result.problem.flight is None:
        lines.append("The plan has no altitude, so no heights are shown.")
    if len(result.routes) > 1 and result.problem.flight:
        lines.append(_mission_files(result))
    warnings = [f"<mark>{escape(line)}</mark>" for line in lines if line.startswith(WARNING)]
    others = [escape(line) for line in lines if not line.startswith(WARNING)]
    items = "".join(f"<li>{line}</li>\n" for line in [*warnings, *others])
    return items and f"<h2>Notes</h2>\n<ul>\n{items}</ul>"


def _mission_files(result: Plan) -> str:
    """Vehicles count from 0, and a crew must not give a mission another one's launch time."""
    ends = (
        f"{mission_ending(own.vehicle)} for vehicle "
        + printable(vehicle_name(result.problem, own.vehicle))
        for own in result.routes
    )
    return f"The names of the mission files end in {', '.join(ends)}."


def ground(problem: Problem) -> str:
    if problem.flight is None or problem.terrain:
        return ""
    level = f"{problem.flight.home_altitude:,.0f} m above sea level"
    return f"No terrain was given: the ground is taken as level, at {level}."


def key(result: Plan, relief: Relief | None, *, has_zones: bool) -> str:
    problem, visited = result.problem, sum(len(route.targets) for route in result.routes)
    items = ['<i class="skipped"></i>not visited'] * (visited < len(problem.targets))
    items += ['<i class="closed"></i>closed'] * has_zones
    if relief:
        ramp = f"background: linear-gradient(90deg, {', '.join(f'rgb{tint}' for tint in TINTS)})"
        heights = f"{relief.lowest:,.0f} to {relief.highest:,.0f} m"
        items.append(f'<i class="ramp" style="{ramp}"></i>{heights}')
    if problem.wind and any(problem.wind):
        (east, north), speed = problem.wind, math.hypot(*problem.wind)
        wind = f"({east:.3g}, {north:.3g})"
        if scene_of(problem).projection:
            wind = f"{speed:.3g} m/s from {compass(problem, math.atan2(-north, -east), (0, 0))}°"
        items.append(f"wind {wind}")
    return "".join(f"<span>{item}</span>" for item in items)


def vehicles(result: Plan, flights: Sequence[Flight]) -> str:
    timed = is_timed(result)

    def row(flight: Flight) -> str:
        times = [clock(flight.moments[0]), clock(flight.moments[-1])] * timed
        figures = [*times, _length(result.problem, flight.route.length), amount(flight.route.score)]
        name = f'<button aria-pressed="false">{_vehicle(flight)}</button>'
        return f'<tr data-flight="{flight.index}"><th>{name}</th>{_cells([*figures, ""])}</tr>'

    titles = [*["Launch", "End"] * timed, "Length", "Score", "Now"]
    return _table("Vehicles", f"<th>Vehicle</th>{_cells(titles)}", map(row, flights))


def visits(result: Plan, flights: Sequence[Flight]) -> str:
    problem, timed, rows = result.problem, is_timed(result), []
    has_stays = any(visit.stay for flight in flights for _, visit in flight.arrivals)
    has_altitudes = problem.flight is not None
    for flight in flights:
        for moment, visit in flight.arrivals:
            figures = [clock(moment) if timed else _length(problem, moment)]
            figures += [clock(visit.stay)] * has_stays
            figures += [f"{visit.altitude or 0:,.0f} m"] * has_altitudes
            name = _name(printable(target_name(problem, visit.target)))
            rows.append(
                f'<tr data-flight="{flight.index}" data-target="{visit.target}" '
                f'data-moment="{moment:.9g}"><th>{_vehicle(flight)}</th><td>{visit.order}</td>'
                f"<th><button>{name}</button></th>"
                f"{_cells([*figures, amount(problem.scores[visit.target])])}</tr>"
            )
    titles = ["Arrival" if timed else "Flown", *["Stay"] * has_stays]
    titles += ['<abbr title="Above sea level">Alt. ASL</abbr>'] * has_altitudes
    head = f"<th>Vehicle</th><td>#</td><th>Target</th>{_cells([*titles, 'Score'])}"
    return _table("Visits", head, rows)


def _table(title: str, head: str, rows: Iterable[str]) -> str:
    body = "\n".join(rows)
    table = f"<table>\n<thead><tr>{head}</tr></thead>\n<tbody>\n{body}\n</tbody>\n</table>"
    return body and f"<h2>{title}</h2>\n{table}"


def _cells(figures: Iterable[str]) -> str:
    return "".join(f"<td>{figure}</td>" for figure in figures)


def _vehicle(flight: Flight) -> str:
    return f'<i style="background: {flight.colour}"></i>{_name(flight.name)}'


def _name(name: str) -> str:
    """Isolated, so that right-to-left text cannot reorder what stands beside it."""
    return f"<bdi>{escape(name)}</bdi>"


def _length(problem: Problem, length: float) -> str:
    return distance(length) if scene_of(problem).projection else amount(float(f"{length:.4g}"))
