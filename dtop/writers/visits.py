"""The visits of a plan as a CSV table."""

import csv
import io
from itertools import product

from dtop.base.arrays import Floats
from dtop.base.wording import amount, as_cell, for_spreadsheets
from dtop.plan.plan import Plan, is_cover
from dtop.plan.titles import flight_number, vehicle_name
from dtop.problem import scene_of
from dtop.writers.names import target_name
from dtop.writers.sketch import Sketch


def _titles(
    geographic: bool, flight: bool, cover: bool, ends: bool, radii: bool, bends: bool
) -> list[str]:
    """Return the title row. All flags but the first add columns that only some plans have.

    `geographic` chooses degrees over x and y. The others say that the plan has a flight profile, is
    a cover, has targets with two ends, has sensing radii, and has bent lines.
    """
    position = ("latitude", "longitude") if geographic else ("x", "y")
    titles = ["flight"] if cover else []
    titles += ["vehicle", "order", "target", "name", *position, "score", "distance"]
    titles += ["arrival_seconds", "service_seconds"]
    if flight:
        titles += ["launch_seconds", "altitude"]
    if ends:
        titles += [f"end_{axis}" for axis in position]
    if radii:
        titles += ["sensing_radius", *(f"visit_{axis}" for axis in position)]
    if bends:
        titles += ["geometry"]
    return titles


def is_title_row(line: str) -> bool:
    """Return whether the table of some plan begins with this line."""
    return any(line == ",".join(_titles(*flags)) for flags in product((False, True), repeat=6))


def visits_table(result: Plan) -> str:
    """Return the text of a CSV file with a row for each visit, in flying order."""
    problem, scene, text = result.problem, scene_of(result.problem), io.StringIO()
    table, sketch = csv.writer(text), Sketch(result)
    paths, circles = sketch.stated_paths, sketch.stated_circles
    has_bends = any(len(path) > 2 for path in paths.values())
    is_geographic, has_profile = scene.projection is not None, problem.flight is not None
    flags = is_geographic, has_profile, is_cover(result), bool(paths), bool(circles), has_bends
    table.writerow(_titles(*flags))
    for target, visit in sketch.visits.items():
        row: list[object] = [flight_number(result, visit.route)] if is_cover(result) else []
        row += [as_cell(vehicle_name(problem, visit.vehicle)), visit.order]
        row += [target, as_cell(target_name(problem, target))]
        row += sketch.stated_ends[target, 0].tolist() if scene.is_placed else ["", ""]
        row += [amount(problem.scores[target]), amount(visit.distance)]
        arrival = "" if visit.arrival is None else amount(visit.arrival)
        row += [arrival, amount(visit.service_seconds)]
        if has_profile:
            row += [amount(visit.launch), f"{visit.altitude:.1f}"]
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


def _well_known_text(vertices: Floats) -> str:
    """Return a point or a line as well-known text, from rows of (x, y) or (lon, lat)."""
    listed = ", ".join(f"{x!r} {y!r}" for x, y in vertices.tolist())
    return f"{'POINT' if len(vertices) == 1 else 'LINESTRING'} ({listed})"
