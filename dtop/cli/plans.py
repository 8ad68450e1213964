"""The commands that take a saved plan: `dtop verify`, `dtop plot` and `dtop export`."""

from pathlib import Path
from typing import Any

import click

from dtop.base.wording import amount, counted
from dtop.cli import exits, options, signals
from dtop.cli.messages import TerminalDelivery
from dtop.cli.sections import SectionedCommand, section
from dtop.errors import NoticeLog
from dtop.job import values
from dtop.job.export import PreparedExport
from dtop.job.fields import ExportJob
from dtop.job.outputs import Outputs
from dtop.plan.plan import Status
from dtop.plan.verification import verify
from dtop.readers.saved_plan import load


@click.command("verify")
@click.argument("plan", type=options.FILE)
@click.option("--wind", metavar="FROM,SPEED", help="Also fly its tracks in this wind: 270,6.")
def verify_command(plan: Path, wind: str | None) -> None:
    """Fly the routes of a saved PLAN again, and check every rule."""
    result = load(plan)
    verify(result, wind=None if wind is None else values.wind(wind))
    is_cover = result.least_flights is not None
    needs_routes = result.status is not Status.OPTIMAL if is_cover else result.problem.required
    if needs_routes and not result.routes:
        click.echo(f"No plan: the status is {result.status}.")
        raise click.exceptions.Exit(exits.FAILED)
    routes = counted(len(result.routes), "flight" if is_cover else "route")
    click.echo(f"Valid plan: {routes}, score {amount(result.score)}.")
    if wind is not None:
        click.echo("In this wind, every flight keeps to its budget and any reserve.")


@click.command("plot")
@click.argument("plan", type=options.FILE)
@click.option(
    "-o", "--output", type=options.FILE, help="A .png, .svg or .pdf file.  [default: PLAN as .png]"
)
@options.FORCE
def plot_command(plan: Path, output: Path | None, force: bool) -> None:
    """Draw a saved PLAN."""
    from dtop.writers import plotting  # Matplotlib is slow to load.

    result = load(plan)
    verify(result)
    output = output or plan.with_suffix(".png")
    Outputs([plan], force=force).claim_picture(output)
    with signals.deferred():
        plotting.save_picture(result, output)
        click.echo(f"Wrote {output}", err=True)


@click.command("export", cls=SectionedCommand)
@click.argument("plan", type=options.FILE)
@section(
    "Output",
    options.outputs("A .plan, .waypoints, .geojson, .kml, .csv or .html file", required=True),
    options.FORCE,
)
@options.FLIGHT_SECTIONS
@click.pass_obj
def export_command(notices: NoticeLog, /, **fields: Any) -> None:
    """Write a saved PLAN as missions, a map, a table of visits or a briefing page.

    With several vehicles, -o mission.plan writes mission-1.plan, mission-2.plan and so on. A plan
    that was solved with --altitude needs no options; any that are given replace its own.
    """
    prepared = PreparedExport(ExportJob(**fields))
    with signals.deferred():
        prepared.write(delivery := TerminalDelivery(notices))
        if delivery.failures:
            raise click.exceptions.Exit(exits.BAD_INPUT)
