"""`dtop solve`."""

from contextlib import nullcontext
from pathlib import Path
from typing import Any

import click

from dtop.cli import exits, values
from dtop.cli.progress import reporter
from dtop.formats.plan import dumps, load
from dtop.formats.reading import read
from dtop.result import Status
from dtop.settings import LP_BACKENDS, METHODS
from dtop.solver import solve

PROBLEM_KEYWORDS = ("turn_radius", "vehicles", "budget", "start", "end")


@click.command("solve")
@click.argument("file", type=values.FILE)
@click.option("--turn-radius", type=float, help="The tightest turn; 0 flies straight lines.")
@click.option("--vehicles", type=int, help="Overrides the file.")
@click.option("--budget", type=float, help="One vehicle's longest path. Overrides the file.")
@click.option("--start", type=values.point, metavar="X,Y", help="Overrides the file.")
@click.option("--end", type=values.point, metavar="X,Y", help="Overrides the file.")
@click.option(
    "--headings",
    type=values.headings,
    metavar="K|A,B,...",
    help="A count of evenly spaced headings, or angles in radians.  [default: 8]",
)
@click.option("--time-limit", type=float, metavar="SECONDS", help="Stop with the best plan so far.")
@click.option("--gap", type=float, help="Stop at this gap; 0.01 is 1%.  [default: 0]")
@click.option("--threads", type=int, help="[default: every usable core]")
@click.option(
    "--memory-limit",
    type=values.size,
    metavar="SIZE",
    help="Bytes, or such as 2GB.  [default: half of the memory]",
)
@click.option("--lp", type=click.Choice(LP_BACKENDS), help="LP back end.  [default: scipy]")
@click.option("--method", type=click.Choice(METHODS), help="[default: auto]")
@click.option("--seed", type=int, help="[default: 0]")
@click.option("--initial", type=values.FILE, help="A saved plan to start from.")
@click.option("-o", "--output", type=values.FILE, help="Save the plan as JSON.")
@click.option("--plot", "picture", type=values.FILE, help="Draw the plan: .png, .svg or .pdf.")
@click.option("--json", "as_json", is_flag=True, help="Print the plan as JSON, not as a table.")
@click.option("-q", "--quiet", is_flag=True, help="Show no progress.")
def solve_command(
    file: Path,
    output: Path | None,
    picture: Path | None,
    as_json: bool,
    quiet: bool,
    **options: Any,
) -> None:
    """Find the best routes for the instance in FILE.

    Ctrl-C stops the search; the best plan so far is still printed and saved.
    """
    values.check_outputs(file, output, picture)
    if picture:
        from dtop import plotting

        plotting.picture_format(picture)
    given = {name: value for name, value in options.items() if value is not None}
    overrides = {name: given.pop(name) for name in PROBLEM_KEYWORDS if name in given}
    problem = read(file, **overrides)
    if "initial" in given:
        given["initial"] = load(given["initial"])
    with nullcontext() if quiet else reporter() as progress:
        result = solve(problem, progress=progress, **given)

    # Whichever of the two fails, the other keeps the plan.
    try:
        if output:
            result.save(output)
    finally:
        click.echo(dumps(result) if as_json else str(result), nl=not as_json)
    if "turn_radius" not in overrides:
        click.echo("Note: with no --turn-radius, the routes are straight lines.", err=True)
    if picture:
        plotting.save_picture(result, picture)

    if result.status is Status.INTERRUPTED:
        raise click.exceptions.Exit(exits.INTERRUPTED)
    if not result.routes and result.status is not Status.OPTIMAL:
        click.echo("The search stopped before it found a plan.", err=True)
        raise click.exceptions.Exit(exits.FAILED)
