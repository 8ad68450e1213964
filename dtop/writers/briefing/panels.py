"""The page's words, as HTML. They need no script, so a file preview shows them too."""

import math
from collections.abc import Iterator, Sequence
from html import escape

from dtop.base.wording import amount, counted, printable
from dtop.plan.plan import Plan, Status, is_cover, rounds_of
from dtop.plan.titles import vehicle_name
from dtop.problem import Problem, scene_of
from dtop.writers.briefing.relief import TINTS, Relief
from dtop.writers.mapping.coverage import Coverage
from dtop.writers.mapping.photos import Photos
from dtop.writers.names import compass, mission_ending
from dtop.writers.plotting.ground import footprint_words
from dtop.writers.sketch import Sketch
from dtop.writers.summary import headline, remarks, verdict

WARNING = "Take care:"  # how those remarks begin that the crew must not miss


def heading(result: Plan) -> str:
    """Return the page's heading: the score or the number of flights, the bound and the verdict."""
    if result.status is Status.INFEASIBLE or (is_cover(result) and not result.routes):
        return f"<strong>{headline(result)}</strong>"
    is_proven, words = result.status is Status.OPTIMAL, verdict(result)
    if is_cover(result):
        figure = counted(len(result.routes), "flight")
        bound = f'<span title="No plan needs fewer">at least {result.least_flights:,}</span>'
    else:
        figure = f"Score {amount(result.score)}"
        bound = f'<span title="No plan can score more">bound {amount(result.bound)}</span>'
        words += "" if is_proven else f", gap {result.gap:.2%}"
    classes = "verdict proven" if is_proven else "verdict"
    return f'<strong>{figure}</strong> {bound} <span class="{classes}">{words}</span>'


def warnings_and_notes(result: Plan, warnings: Sequence[str]) -> tuple[str, str]:
    """Return the list of warnings and the list of notes, as HTML.

    The summary's remarks are shared between the two, except those that a warning repeats.

    A remark that begins with `WARNING` joins the warnings. The notes end with those on how to read
    the page.
    """
    lines = [
        line
        for line in remarks(result)
        if not any(
            f" {warning}".lower().endswith(line.removeprefix(WARNING).lower())
            for warning in warnings
        )
    ]
    urgent = [*warnings, *(line for line in lines if line.startswith(WARNING))]
    marked = [f"<mark>{escape(_as_text(line))}</mark>" for line in dict.fromkeys(urgent)]
    notes = [*(line for line in lines if not line.startswith(WARNING)), *_page_notes(result)]
    warning_list = _titled_list(counted(len(marked), "warning"), marked)
    return warning_list, _titled_list("Notes", list(map(escape, notes)))


def _as_text(warning: str) -> str:
    """Return the warning with its indented lines joined, and control characters spelled out."""
    return printable(warning.replace("\n  ", " "))


def _titled_list(title: str, items: Sequence[str]) -> str:
    """Return a heading and a list of these HTML items, or "" if there are none."""
    rows = "".join(f"<li>{item}</li>\n" for item in items)
    return f"<h2>{title}</h2>\n<ul>\n{rows}</ul>" if items else ""


def _page_notes(result: Plan) -> Iterator[str]:
    """Yield the notes on how to read the page, which a summary does not have."""
    if result.routes and result.problem.flight is None:
        yield "The plan has no altitude, so no heights are shown."
    if (rounds := len(rounds_of(result.routes))) > 1:
        since = "flight's launch" if rounds == len(result.routes) else "round's first launch"
        yield f"Times count from each {since}. The slider leaves out the time on the ground."
    if len(result.routes) > 1 and result.problem.flight:
        yield _mission_file_note(result)


def _mission_file_note(result: Plan) -> str:
    """Return a note on which mission file is whose.

    Vehicles count from 0 and files from 1, and a crew must not mix up their launch times.
    """
    if is_cover(result):
        return "The name of each mission file ends in its flight's number."
    names = {r.vehicle: printable(vehicle_name(result.problem, r.vehicle)) for r in result.routes}
    endings = (f"{mission_ending(vehicle)} for vehicle {name}" for vehicle, name in names.items())
    return f"The names of the mission files end in {', '.join(endings)}."


def level_ground_note(problem: Problem) -> str:
    """Return the chart's caption for a flight with no terrain, or else ""."""
    if problem.flight is None or problem.terrain:
        return ""
    level = f"{problem.flight.home_altitude:,.0f} m above sea level"
    return f"No terrain was given: the ground is taken as level, at {level}."


def footprint_switch(photos: Photos | None) -> str:
    """Return the check box that shows and hides the footprints, or "" if there are none."""
    box = '<input id="footprints" type="checkbox" autocomplete="off" checked>'
    return f"<label>{box}{footprint_words(photos).capitalize()}</label>" if photos else ""


def map_key(
    sketch: Sketch, relief: Relief | None, coverages: Sequence[Coverage], *, has_zones: bool
) -> str:
    """Return the map's key, with an entry for each kind of mark that is on the map.

    It ends with any range of heights, and the wind.
    """
    problem, visited, (dots, circles, segments) = sketch.problem, sketch.visited, sketch.outlines
    skipped = "" if visited[dots.targets].all() else '<i class="skipped"></i>'
    skipped += "" if visited[segments.targets].all() else '<i class="skipped line"></i>'
    entries = {
        f"{skipped}not visited": bool(skipped),
        '<i class="line"></i>line': visited[segments.targets].any(),
        '<i class="visit"></i>visit to a disc': visited[circles.targets].any(),
        '<i class="closed"></i>closed': has_zones,
        '<i class="area"></i>area': bool(coverages),
        '<i class="area missed"></i>missed': any(c.missed.area for c in coverages),
        '<i class="area half"></i>in one direction only': any(
            c.half_covered.area for c in coverages
        ),
    }
    items = [entry for entry, is_on_map in entries.items() if is_on_map]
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
