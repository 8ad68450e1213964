"""A campaign's runs as a table."""

import csv
import io
from collections import Counter
from collections.abc import Sequence

from dtop.base.wording import amount, as_cell, counted, for_spreadsheets, printable
from dtop.campaign.journal import FAILED, Record
from dtop.campaign.runs import Run
from dtop.problem import Problem, scene_of

SWEPT = ("turn_radius", "budget", "vehicles")
TITLES = ("file", "headings", *SWEPT, "status", "score", "bound", "gap", "seconds", "error")
FLIGHTS = ("flights", "least_flights")
COVER_TITLES = (*TITLES[:-1], *FLIGHTS, TITLES[-1])

Rows = Sequence[tuple[Run, Record]]


def describe(run: Run, record: Record) -> str:
    what = " ".join(str(value) if k == "file" else f"{k}={value}" for k, value in run.label.items())
    outcome = record["error"] if record["status"] == FAILED else f"score {amount(record['score'])}"
    if "flights" in record:
        outcome = counted(record["flights"], "flight")
    return printable(f"{what}: {record['status']}, {outcome}")


def for_terminal(rows: Rows) -> str:
    lines = [[*_titles(rows)[:-1], ""], *([*map(printable, _cells(*row))] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    padded = (
        [line[0].ljust(widths[0]), *map(str.rjust, line[1:-1], widths[1:]), line[-1]]
        for line in lines
    )
    statuses = Counter(str(record["status"]) for _, record in rows)
    tally = ", ".join(f"{count:,} {status}" for status, count in statuses.most_common())
    table = ("  ".join(cells).rstrip() for cells in padded)
    return "\n".join([*table, "", printable(f"{counted(len(rows), 'run')}: {tally}")])


def as_csv(rows: Rows) -> str:
    text = io.StringIO()
    csv.writer(text).writerows([_titles(rows), *(map(as_cell, _cells(*row)) for row in rows)])
    return for_spreadsheets(text.getvalue())


def _titles(rows: Rows) -> Sequence[str]:
    return COVER_TITLES if any(run.is_cover for run, _ in rows) else TITLES


def _cells(run: Run, record: Record) -> list[str]:
    swept = [str(run.label.get(name, "")) for name in SWEPT]
    if isinstance(run.problem, Problem):
        scene = scene_of(run.problem)
        own = ({getattr(aircraft, name) for aircraft in scene.fleet} for name in SWEPT[:2])
        swept = [amount(*some) if len(some) == 1 else "mixed" for some in own]
        swept.append(str(scene.vehicles))
    setting = [run.label["file"], str(run.label["headings"]), *swept, str(record["status"])]
    flights = [str(record.get(name, "")) for name in FLIGHTS] * run.is_cover
    if record["status"] == FAILED:
        return [*setting, "", "", "", "", *flights, record["error"]]
    figures = amount(record["score"]), amount(record["bound"]), f"{record['gap']:.4f}"
    return [*setting, *figures, f"{record['stats']['seconds']:.2f}", *flights, ""]
