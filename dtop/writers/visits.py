"""The visits of a plan as a CSV table."""

import csv
import io
import math
from functools import partial
from itertools import product

import numpy as np

from dtop.base.arrays import Floats
from dtop.base.wording import amount, as_cell, for_spreadsheets
from dtop.plan.plan import Plan, is_cover
from dtop.plan.time_checks import time_to_spare
from dtop.plan.titles import flight_number, vehicle_name
from dtop.plan.visits import Visit
from dtop.problem import Problem, scene_of
from dtop.writers.names import target_name
from dtop.writers.sketch import Sketch
from dtop.writers.times import start_of_day, time_cell


def _titles(
    geographic: bool,
    flight: bool,
    cover: bool,
    ends: bool,
    radii: bool,
    bends: bool,
    times: bool,
    clock: bool,
) -> list[str]:
    """Return the title row. All flags but the first add columns that only some plans have.

    `geographic` chooses degrees over x and y. The others say that the plan has a flight profile, is
    a cover, has targets with two ends, has sensing radii, has bent lines, has times, and has a
    clock.
    """
    position = ("latitude", "longitude") if geographic else ("x", "y")
    titles = ["flight"] if cover else []
    titles += ["vehicle", "order", "target", "name", *position, "score", "distance"]
    titles += ["arrival_seconds", "service_seconds"]
    if flight:
        titles += ["launch_seconds", "altitude"]
    if times:
        titles += [] if flight else ["launch_seconds"]
        titles += ["wait_seconds", "spare_before_seconds", "spare_after_seconds"]
        titles += ["earliest", "latest"] if clock else ["earliest_seconds", "latest_seconds"]
    if times and clock:
        titles += ["launch_time", "arrival_time"]
    if ends:
        titles += [f"end_{axis}" for axis in position]
    if radii:
        titles += ["sensing_radius", *(f"visit_{axis}" for axis in position)]
    if bends:
        titles += ["geometry"]
    return titles


def is_title_row(line: str) -> bool:
    """Return whether the table of some plan begins with this line."""
    return any(line == ",".join(_titles(*flags)) for flags in product((False, True), repeat=8))


def visits_table(result: Plan) -> str:
    """Return the text of a CSV file with a row for each visit, in flying order."""
    problem, scene, text = result.problem, scene_of(result.problem), io.StringIO()
    table, sketch = csv.writer(text), Sketch(result)
    paths, circles = sketch.stated_paths, sketch.stated_circles
    has_bends = any(len(path) > 2 for path in paths.values())
    is_geographic, has_profile = scene.projection is not None, problem.flight is not None
    flags = is_geographic, has_profile, is_cover(result), bool(paths), bool(circles), has_bends
    table.writerow(_titles(*flags, scene.timetable is not None, start_of_day(problem) is not None))
    spares = [np.transpose(time_to_spare(r)) for r in result.routes] if scene.timetable else []
    for target, visit in sketch.visits.items():
        row: list[object] = [flight_number(result, visit.route)] if is_cover(result) else []
        row += [as_cell(vehicle_name(problem, visit.vehicle)), visit.order]
        row += [target, as_cell(target_name(problem, target))]
        row += sketch.stated_ends[target, 0].tolist() if scene.is_placed else ["", ""]
        row += [amount(problem.scores[target]), amount(visit.distance)]
        arrival = "" if visit.arrival is None else amount(visit.arrival)
        row += [arrival, amount(visit.service_seconds - visit.wait_seconds)]
        if has_profile:
            row += [amount(visit.launch), f"{visit.altitude:.1f}"]
        if scene.timetable:
            row += [] if has_profile else [amount(visit.launch)]
            row += _time_cells(problem, visit, spares[visit.route][visit.order - 1])
        if paths:
            row += paths[target][-1].tolist() if target in paths else ["", ""]
        if circles:
            circle = circles.get(target)
            row += [amount(circle[0]), *circle[1:]] if circle else ["", "", ""]
        if has_bends:
            vertices = paths.get(target, sketch.stated_ends[target, :1])
            row.append(_well_known_text(vertices[:, ::-1] if is_geographic else vertices))
        table.writerow(row)
    return for_spreadsheets(text.getvalue())


def _time_cells(problem: Problem, visit: Visit, spare: Floats) -> list[str]:
    """Return the cells on a visit's wait, its time to spare, its window and any clock times."""
    timetable, has_clock = scene_of(problem).timetable, start_of_day(problem) is not None
    assert timetable is not None
    assert visit.arrival is not None
    as_time = partial(time_cell, problem) if has_clock else amount
    window = timetable.earliest[visit.target] or math.inf, timetable.latest[visit.target]
    cells = ["" if math.isinf(seconds) else amount(seconds) for seconds in spare]
    cells += ["" if math.isinf(end) else as_time(end) for end in window]
    clock_times = [as_time(visit.launch), as_time(visit.arrival)] if has_clock else []
    return [amount(visit.wait_seconds), *cells, *clock_times]


def _well_known_text(vertices: Floats) -> str:
    """Return a point or a line as well-known text, from rows of (x, y) or (lon, lat)."""
    listed = ", ".join(f"{x!r} {y!r}" for x, y in vertices.tolist())
    return f"{'POINT' if len(vertices) == 1 else 'LINESTRING'} ({listed})"
