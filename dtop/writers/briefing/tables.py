"""The tables of flights and of visits, as HTML. A file preview shows them too."""

from collections.abc import Iterable, Sequence
from functools import partial
from html import escape

from dtop.base.wording import clock, counted, printable
from dtop.plan.plan import Plan, is_cover, rounds_of
from dtop.problem import scene_of
from dtop.writers.briefing.flights import Replay, first_moment, is_timed
from dtop.writers.briefing.shape_words import shape_words, short_length
from dtop.writers.names import mission_ending, score_text, target_name
from dtop.writers.sketch import Sketch
from dtop.writers.times import spare_texts, time_text, window_text


def flights_table(result: Plan, replays: Sequence[Replay]) -> str:
    """Return the table with a row for each flight. The script fills its last column, "Now".

    A cover's flights are grouped under a heading for each round, if some of them fly together.
    """
    problem, timed, cover = result.problem, is_timed(result), is_cover(result)
    columns, as_time = {}, partial(_moment_text, result)
    if cover and len(replays) > 1 and scene_of(problem).projection:
        title = '<abbr title="How the name of its mission file ends">File</abbr>'
        columns[title] = [f"…{mission_ending(replay.index)}" for replay in replays]
    if timed and (not cover or any(route.launch for route in result.routes)):
        columns["Launch"] = [as_time(replay.moments[0]) for replay in replays]
    if timed:
        columns["End"] = [as_time(replay.moments[-1]) for replay in replays]
    columns["Length"] = [short_length(problem, route.length) for route in result.routes]
    if not cover:
        columns["Score"] = [score_text(problem, route.score) for route in result.routes]
    columns["Now"] = [""] * len(replays)

    rounds, rows = rounds_of(result.routes), []
    for number, indices in enumerate(rounds, 1):
        if 1 < len(rounds) < len(replays):
            heading = f'<th colspan="{len(columns) + 2}">Round {number}</th>'
            rows.append(f'<tr class="round">{heading}</tr>')
        for index in indices:
            button = f'<button aria-pressed="false">{_flight_label(replays[index])}</button>'
            vehicle = f"<th>{_isolated(replays[index].name)}</th>" if cover else ""
            figures = _cells(column[index] for column in columns.values())
            rows.append(f'<tr data-flight="{index}"><th>{button}</th>{vehicle}{figures}</tr>')
    head = f"{'<th>Flight</th>' if cover else ''}<th>Vehicle</th>{_cells(columns)}"
    return _table(counted(len(replays), "flight") if cover else "Vehicles", head, rows)


def visits_table(result: Plan, sketch: Sketch, replays: Sequence[Replay]) -> str:
    """Return the table of visits, with a row for each in flying order."""
    problem, timed, shapes = result.problem, is_timed(result), shape_words(sketch)
    arrivals = [arrival for replay in replays for arrival in replay.arrivals]
    title = "Arrival" if timed else "Flown"
    if sketch.paths:
        title = f'<abbr title="For a line, at its beginning">{title}</abbr>'
    as_text = partial(_moment_text, result) if timed else partial(short_length, problem)
    columns = {title: [as_text(moment) for moment, _ in arrivals]}
    if any(windows := [window_text(problem, visit.target) for _, visit in arrivals]):
        title = '<abbr title="How early or late it may be">To spare</abbr>'
        columns[title] = [text for route in result.routes for text in spare_texts(route)]
    if any(visit.service_seconds for _, visit in arrivals):
        columns["Stay"] = [clock(visit.service_seconds) for _, visit in arrivals]
    if problem.flight:
        title = '<abbr title="Above sea level">Alt. ASL</abbr>'
        columns[title] = [f"{visit.altitude:,.0f} m" for _, visit in arrivals]
    columns["Score"] = [score_text(problem, problem.scores[visit.target]) for _, visit in arrivals]

    rows: list[str] = []
    for (moment, visit), *figures in zip(arrivals, *columns.values(), strict=True):
        name = _isolated(printable(target_name(problem, visit.target)))
        shape = f"<small>{shapes[visit.target]}</small>" if visit.target in shapes else ""
        shape += f"<small>{window}</small>" if (window := windows[len(rows)]) else ""
        rows.append(
            f'<tr data-flight="{visit.route}" data-target="{visit.target}" '
            f'data-moment="{moment:.9g}"><th>{_flight_label(replays[visit.route])}</th>'
            f"<td>{visit.order}</td><th><button>{name}</button>{shape}</th>{_cells(figures)}</tr>"
        )
    noun = "Flight" if is_cover(result) else "Vehicle"
    return _table("Visits", f"<th>{noun}</th><td>#</td><th>Target</th>{_cells(columns)}", rows)


def _moment_text(result: Plan, moment: float) -> str:
    return time_text(result.problem, first_moment(result) + moment)


def _table(title: str, head: str, rows: Iterable[str]) -> str:
    """Return a heading and a table of these HTML rows, or "" if there are none."""
    body = "\n".join(rows)
    table = f"<table>\n<thead><tr>{head}</tr></thead>\n<tbody>\n{body}\n</tbody>\n</table>"
    return f"<h2>{title}</h2>\n{table}" if body else ""


def _cells(figures: Iterable[str]) -> str:
    return "".join(f"<td>{figure}</td>" for figure in figures)


def _flight_label(replay: Replay) -> str:
    """Return a swatch of the flight's colour, and its number in a cover or else its vehicle."""
    name = _isolated(replay.name) if replay.number is None else replay.number
    return f'<i style="background: {replay.colour}"></i>{name}'


def _isolated(name: str) -> str:
    """Return the name as HTML in which right-to-left text cannot reorder what stands beside it."""
    return f"<bdi>{escape(name)}</bdi>"
