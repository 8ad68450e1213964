"""The command `dtop solve`."""

import math
from contextlib import nullcontext
from typing import Any

import click
from click import option

from dtop.cli import exits, options, signals
from dtop.cli.messages import TerminalDelivery
from dtop.cli.progress import search_reporter
from dtop.cli.sections import SectionedCommand, section
from dtop.errors import NoticeLog
from dtop.job.fields import SolveJob
from dtop.job.solve import PreparedSolve
from dtop.result import Progress, Result, Status


@click.command("solve", cls=SectionedCommand)
@click.argument("targets", metavar="FILE", type=options.FILE)
@options.TARGET_SECTIONS
@section(
    "Aircraft",
    option("--vehicles", type=int, help="How many.  [default: the file's, or 1]"),
    option("--turn-radius", metavar="LENGTH", help="The tightest turn; 0 flies straight lines."),
)
@options.AIRCRAFT
@section(
    "Battery",
    option("--budget", metavar="LENGTH|TIME", help="Of one vehicle, such as 6km or 25min."),
)
@options.ROUTE_SECTIONS
@section(
    "Search",
    option(
        "--headings",
        metavar="K|A,B,...|continuous",
        help="A count of evenly spaced headings, their directions, or all.  [default: 8]",
    ),
    option("--initial", type=options.FILE, help="A saved plan to start from."),
)
@options.SEARCH
@options.LIMITS
@section(
    "Output",
    options.outputs(
        "Save the plan as JSON, or as .plan, .waypoints, .geojson, .kml, .csv or .html"
    ),
    option("--plot", type=options.FILE, help="Draw the plan: .png, .svg or .pdf."),
    option("--json", "as_json", is_flag=True, help="Print the plan as JSON, not as a table."),
    options.FORCE,
    options.QUIET,
)
@click.pass_obj
def solve_command(notices: NoticeLog, /, as_json: bool, quiet: bool, **fields: Any) -> None:
    """Find the best routes for the targets in FILE.

    FILE is a table (CSV, xlsx, ODS, JSON), a map (GeoJSON, KML, GPX, shapefile, GeoPackage), a
    mission or a benchmark instance. Options override it. Directions are compass degrees on the
    globe, and in a plane radians from +x.

    With --altitude or --gsd the budget covers the whole flight, and -o writes missions too.

    Ctrl-C, SIGTERM or SIGHUP stops the search; the best plan so far is still printed and saved.
    """
    job = SolveJob(**fields)
    prepared = PreparedSolve(job)
    with signals.deferred():
        result = _search(prepared, is_endless=job.time_limit in (None, math.inf), quiet=quiet)
        prepared.write(result, delivery := TerminalDelivery(notices, as_json=as_json, quiet=quiet))
        if delivery.failures:
            raise click.exceptions.Exit(exits.BAD_INPUT)

    if result.status is Status.INTERRUPTED:
        raise click.exceptions.Exit(signals.exit_status())
    if not result.routes and result.status is not Status.OPTIMAL:
        if result.status is not Status.INFEASIBLE:
            click.echo("The search stopped before it found a plan.", err=True)
        raise click.exceptions.Exit(exits.FAILED)


def _search(prepared: PreparedSolve, *, is_endless: bool, quiet: bool) -> Result:
    """Return the best plan, once the search has ended or a signal has stopped it."""
    with nullcontext() if quiet else search_reporter(is_endless=is_endless) as report:

        def progress(state: Progress) -> bool:
            if report:
                report(state)
            return signals.is_stopping()

        return prepared.search(progress)
