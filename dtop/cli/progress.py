"""Live progress on standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import count

import click

from dtop.base.wording import amount, counted
from dtop.result import Progress

# Between plain lines: when the plan or its bound has moved, and when neither has.
NEWS_SECONDS = 1.0
SILENCE_SECONDS = 10.0
HINT_SECONDS = 5.0
HINT = "There is no time limit. Ctrl-C stops the search and keeps the best plan so far."


def describe(state: Progress) -> str:
    if state.least_flights is not None:
        flights = "no plan yet" if state.flights is None else counted(state.flights, "flight")
        return f"{state.seconds:6.1f} s  {flights}  at least {state.least_flights:,} needed"
    return (
        f"{state.seconds:6.1f} s  score {amount(state.score)}  bound {amount(state.bound)}  "
        f"gap {state.gap:.2%}  {counted(state.nodes, 'node')}"
    )


@contextmanager
def reporter(*, is_endless: bool) -> Iterator[Callable[[Progress], None]]:
    """One line that redraws itself on a terminal, and plain lines anywhere else."""
    if not sys.stderr.isatty():
        with _PlainLines() as lines:
            yield (
                _hinting(lines.report, partial(click.echo, err=True))
                if is_endless
                else lines.report
            )
        return
    from rich.console import Console

    with Console(stderr=True).status("building the graph") as status:

        def report(state: Progress) -> None:
            status.update(describe(state))

        yield _hinting(report, status.console.out) if is_endless else report


def _hinting(
    report: Callable[[Progress], None], say: Callable[[str], None]
) -> Callable[[Progress], None]:
    unsaid = [HINT]

    def report_and_hint(state: Progress) -> None:
        report(state)
        # A cover goes on to shorten its routes, even once their count is proven.
        is_open = state.gap or state.least_flights is not None
        if unsaid and state.seconds >= HINT_SECONDS and is_open:
            say(unsaid.pop())

    return report_and_hint


class _PlainLines:
    def __init__(self) -> None:
        self._shown: Progress | None = None
        self._latest: Progress | None = None

    def __enter__(self) -> "_PlainLines":
        return self

    def __exit__(self, *_: object) -> None:
        if self._latest is not None and self._latest is not self._shown:
            self._show(self._latest)

    def report(self, state: Progress) -> None:
        self._latest, shown = state, self._shown
        if shown is not None:
            moved = replace(state, seconds=shown.seconds, nodes=shown.nodes) != shown
            if state.seconds - shown.seconds < (NEWS_SECONDS if moved else SILENCE_SECONDS):
                return
        self._show(state)

    def _show(self, state: Progress) -> None:
        self._shown = state
        click.echo(describe(state), err=True)


@contextmanager
def run_counter(runs: int, missing: int, *, quiet: bool) -> Iterator[Callable[[str], None]]:
    """Takes a line on each run that ends: for a bar on a terminal, and printed anywhere else."""
    if quiet:
        yield lambda line: None
        return
    click.echo(f"{counted(runs, 'run')}, {missing:,} to do", err=True)
    if not sys.stderr.isatty():
        numbers = count(1)
        yield lambda line: click.echo(f"{next(numbers)}/{missing}  {line}", err=True)
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.BarColumn(20),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.description}", markup=False),
    )
    with progress.Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("", total=missing)
        yield lambda line: bar.update(task, advance=1, description=line)
