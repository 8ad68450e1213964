"""`dtop export`."""

from pathlib import Path
from typing import Any

import click

from dtop.base import units
from dtop.base.wording import printable
from dtop.cli import options, values
from dtop.cli.outputs import Outputs
from dtop.cli.sections import SectionedCommand, section
from dtop.readers.frame import Frame
from dtop.readers.saved_plan import load
from dtop.writers.export import check_format, export, paths_for
from dtop.writers.missions.profile import AUTOPILOTS, Profile

UNITS = {
    "altitude": units.METRES,
    "approach_altitude": units.METRES,
    "home_altitude": units.METRES,
    "glide_slope": units.DEGREES,
    "climb_angle": units.DEGREES,
}


@click.command("export", cls=SectionedCommand)
@click.argument("plan", type=values.FILE)
@section(
    "Output",
    options.outputs("A .plan, .waypoints, .geojson, .kml or .csv file", required=True),
    options.FORCE,
)
@section(
    "Mission",
    click.option(
        "--altitude", metavar="HEIGHT", help="Above the launch point, such as 120 or 400ft."
    ),
    click.option(
        "--autopilot",
        type=click.Choice(AUTOPILOTS, case_sensitive=False),
        default="px4",
        show_default=True,
    ),
    click.option("--climb-angle", metavar="DEGREES", help="Of the take-off.  [default: 15]"),
    click.option("--home-altitude", metavar="HEIGHT", help="Above sea level.  [default: 0]"),
)
@section(
    "Landing",
    click.option("--landing-heading", metavar="DEGREES", help="Land in this compass direction."),
    click.option("--landing-point", metavar="LAT,LON", help="[default: the route's end]"),
    click.option("--approach-altitude", metavar="HEIGHT", help="Of the final approach's top."),
    click.option("--glide-slope", metavar="DEGREES", help="The steepest approach.  [default: 5]"),
)
def export_command(plan: Path, outputs: tuple[Path, ...], force: bool, **given: Any) -> None:
    """Write a saved PLAN as missions, as a map, or as a table of visits.

    With several vehicles, -o mission.plan writes mission-1.plan, mission-2.plan and so on.
    """
    given = {name: text for name, text in given.items() if text is not None}
    for name in UNITS.keys() & given.keys():
        given[name] = values.measured(name, given[name], UNITS[name])
    if (name := "landing_heading") in given:
        given[name] = values.direction(name, given[name], geographic=True)
    if (name := "landing_point") in given:
        given[name] = Frame(geographic=True).place(name, given[name])
    result, profile = load(plan), Profile(**given)
    files = Outputs([plan], force=force)
    for output in outputs:
        check_format(output, result.problem)
        for path in paths_for(result, output):
            files.claim(path)
    for output in outputs:
        for path, report in export(result, output, profile).items():
            click.echo(printable(f"Wrote {path}{f': {report}' if report else ''}"))
