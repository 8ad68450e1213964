"""The public instances and their reference values, found through DTOP_DATA."""

import csv
import os
import sys
import warnings
from dataclasses import dataclass
from pathlib import Path

import dtop


@dataclass(frozen=True)
class Run:
    folder: str
    instance: str
    headings: int | str  # 0 for straight lines
    best_known: float
    upper_bound: float = float("inf")
    paper_status: str = ""
    paper_score: float | None = None
    paper_root_bound: float | None = None
    paper_seconds: float | None = None
    turn_radius: float = 1  # unless the lines are straight
    vehicles: int | None = None  # if the file does not say

    @property
    def name(self) -> str:
        fleet = f"-m{self.vehicles}" if self.vehicles else ""
        return f"{self.instance}{fleet}:{self.headings}"

    @property
    def chao_set(self) -> int:
        return int(self.instance[1]) if self.folder == "chao" else 0

    @property
    def path(self) -> Path:
        suffix = self.folder if self.folder in ("oplib", "sop") else "txt"
        return data_folder() / self.folder / f"{self.instance}.{suffix}"

    def problem(self) -> dtop.Problem:
        keywords = {"turn_radius": self.turn_radius if self.headings else 0}
        if self.vehicles:
            keywords["vehicles"] = self.vehicles
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", dtop.Notice)  # With turns, legs are not rounded.
            return dtop.read(self.path, **keywords)

    def solve(self, **settings) -> dtop.Result:
        return dtop.solve(self.problem(), headings=self.headings or 1, **settings)


def data_folder() -> Path:
    if not os.environ.get("DTOP_DATA"):
        sys.exit("Set DTOP_DATA to the folder with the public instances: see docs/contributing.md")
    return Path(os.environ["DTOP_DATA"])


def _table(name: str) -> list[dict[str, str]]:
    with (data_folder() / name).open(newline="") as file:
        return list(csv.DictReader(file))


def dubins_runs() -> list[Run]:
    """The paper's runs, at turn radius 1."""
    return [
        Run(
            "chao",
            row["instance"],
            int(row["headings"]),
            float(row["best_known"]),
            float(row["upper_bound"]),
            row["paper_status"],
            *(
                float(row[f"paper_{figure}"]) if row[f"paper_{figure}"] else None
                for figure in ("score", "root_bound", "seconds")
            ),
        )
        for row in _table("dubins_reference.csv")
    ]


def free_runs() -> list[Run]:
    """The same instances over all headings. What is known is the best grid's score."""
    best: dict[str, float] = {}
    for run in dubins_runs():
        best[run.instance] = max(run.best_known, best.get(run.instance, 0))
    return [Run("chao", instance, "continuous", score) for instance, score in best.items()]


def has_reached(score: float, progress: dtop.Progress) -> bool:
    return progress.score >= score


def straight_runs(folder: str) -> list[Run]:
    rows = _table("euclidean_reference.csv")
    return [
        Run(folder, r["instance"], 0, float(r["best_known"])) for r in rows if r["set"] == folder
    ]


def oplib_runs(most_nodes: float = float("inf")) -> list[Run]:
    """A score that was proven is a bound too, unless the file has changed since."""
    runs = []
    for row in _table("oplib_reference.csv"):
        best, is_bound = float(row["best_known"]), row["proven"] == "1" and row["rescored"] == "0"
        if int(row["nodes"]) <= most_nodes:
            runs.append(Run("oplib", row["instance"], 0, best, best if is_bound else float("inf")))
    return runs


def field_runs(*, teams: bool) -> list[Run]:
    """Made-up survey days, for which no score is known."""
    names = sorted(path.stem for path in (data_folder() / "fields").glob("*.txt"))
    return [Run("fields", n, 8, 0, turn_radius=70) for n in names if n.endswith("-m1") != teams]


def _known(row: dict[str, str]) -> tuple[float, float]:
    """The best known score, and a bound."""
    best = float(row["best_known"])
    return best, best if row["proven"] == "1" else float("inf")


def window_runs() -> list[Run]:
    """The instances with time windows, for 1 to 4 vehicles."""
    rows = _table("toptw_reference.csv")
    return [Run("toptw", r["instance"], 0, *_known(r), vehicles=int(r["vehicles"])) for r in rows]


def turning_window_runs() -> list[Run]:
    """Solomon's layouts with short routes, for two aircraft. No score is known."""
    names = {run.instance for run in window_runs() if run.instance.lstrip("rc").startswith("1")}
    return [Run("toptw", name, 8, 0, turn_radius=2, vehicles=2) for name in sorted(names)]


def set_runs() -> list[Run]:
    """The set orienteering instances that the published branch-and-cut was run on."""
    rows = _table("sop_reference.csv")
    return [Run("sop", row["instance"], 0, *_known(row)) for row in rows if row["bc_seconds"]]
