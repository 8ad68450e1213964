"""Runs a suite of public instances as a campaign, and compares with the reference tables.

    python -m benchmarks.public_sets dubins

`solve` verifies every plan. Started again, the campaign does only what is missing.
"""

import argparse
import json
import random
import statistics
import sys
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from benchmarks.published_rules import WindowInstance, score_of_sets
from benchmarks.reference import (
    Run,
    dubins_runs,
    field_runs,
    free_runs,
    has_reached,
    oplib_runs,
    set_runs,
    straight_runs,
    turning_window_runs,
    window_runs,
)
from dtop.campaign import runs as campaign
from dtop.campaign import venues
from dtop.campaign.journal import FAILED, Journal

ROOT_BOUND_DIGITS = 0.011  # the paper prints two decimals
# The table has 977, which dtop reaches only with a route of 45.002 on a budget of 45.
DISPUTED = {"p4.4.n:0": 976}
# The table's scores for these open rows are over dtop's bounds. These are scores that it has flown.
DISPUTED |= {
    "pr12-m1:0": 441,
    "pr12-m2:0": 768,
    "pr14-m1:0": 555,
    "pr14-m2:0": 996,
    "pr16-m1:0": 650,
    "pr16-m2:0": 1199,
    "pr16-m3:0": 1661,
    "pr17-m2:0": 646,
    "pr19-m1:0": 560,
    "pr20-m1:0": 650,
}


@dataclass(frozen=True)
class Suite:
    runs: Callable[[], list[Run]]
    seconds: float
    settings: dict = field(default_factory=dict)
    stop_at_best_known: bool = False  # only the callback knows the value, never the solver

    def keywords(self, run: Run) -> dict:
        stop = {"progress": partial(has_reached, run.best_known)} if self.stop_at_best_known else {}
        return {"headings": run.headings or 1, "time_limit": self.seconds, **self.settings, **stop}

    def records(self, runs: list[Run], path: Path) -> list[dict]:
        """One run at a time, on all cores."""
        planned = [campaign.Run({"name": r.name}, r.problem(), self.keywords(r)) for r in runs]
        path.parent.mkdir(parents=True, exist_ok=True)
        with Journal(path, forget_failures=True) as journal:
            for _, record in campaign.complete(planned, journal, partial(venues.local, jobs=1)):
                if record["status"] == FAILED:
                    sys.exit(f"{record['run']['name']}: {record['error']}")
                figures = (record[name] for name in ("status", "score", "bound"))
                print(record["run"]["name"], *figures, file=sys.stderr)
        # The journal keeps no routes in memory.
        whole = {line["key"]: line for line in map(json.loads, path.read_bytes().splitlines())}
        return [whole[run.key] for run in planned]


def quick_in_paper() -> list[Run]:
    """The runs that the paper closed in under 5 s, at a value that needs no correction."""
    closed = [run for run in dubins_runs() if run.paper_status == "optimal"]
    return [run for run in closed if run.paper_seconds < 5 and run.paper_score == run.best_known]


def of_sets(runs: list[Run], *sets: int) -> list[Run]:
    return [run for run in runs if run.chao_set in sets]


def free_sample() -> list[Run]:
    """Eight of each set that have a plan."""
    runs = [run for run in free_runs() if run.best_known]
    return [run for s in (1, 2, 3, 5, 6) for run in random.Random(0).sample(of_sets(runs, s), 8)]


SUITES = {
    "dubins": Suite(dubins_runs, 60),
    "paper": Suite(quick_in_paper, 60, {"method": "paper"}),
    "straight": Suite(lambda: of_sets(straight_runs("chao"), 1, 2, 3, 5, 6), 60),
    "set4": Suite(lambda: of_sets(straight_runs("chao"), 4), 120),
    "set7": Suite(lambda: of_sets(straight_runs("chao"), 7), 60),
    "best-known": Suite(lambda: straight_runs("chao"), 10, stop_at_best_known=True),
    "dang": Suite(lambda: straight_runs("dang"), 30, stop_at_best_known=True),
    "dang-gaps": Suite(lambda: straight_runs("dang"), 30),
    "fields": Suite(partial(field_runs, teams=False), 60),
    "field-teams": Suite(partial(field_runs, teams=True), 60),
    "oplib": Suite(partial(oplib_runs, 400), 60),
    "oplib-plans": Suite(oplib_runs, 10, stop_at_best_known=True),
    "toptw": Suite(window_runs, 60),
    "toptw-plans": Suite(window_runs, 10, stop_at_best_known=True),
    "toptw-turns": Suite(turning_window_runs, 60),
    "sop": Suite(set_runs, 60),
    "free": Suite(lambda: of_sets(free_runs(), 1, 2, 3), 60),
    "free-sample": Suite(free_sample, 60, stop_at_best_known=True),
}


def published_score(run: Run, record: dict) -> float:
    """The plan's score by separate code, where there is any."""
    if run.headings or run.folder not in ("toptw", "sop"):
        return record["score"]
    names = record["problem"]["names"]
    routes = [[int(names[target]) for target in route["targets"]] for route in record["routes"]]
    if run.folder == "sop":
        return score_of_sets(run.path, routes)
    return WindowInstance(run.path).score(routes, run.vehicles)


def conflicts(run: Run, record: dict, suite: Suite) -> list[str]:
    found, root_bound = [], record["stats"]["root_bound"]
    if (score := published_score(run, record)) != record["score"]:
        found.append(f"the plan scores {score} by the published rules, not {record['score']}")
    if record["bound"] < DISPUTED.get(run.name, run.best_known):
        found.append(f"the bound {record['bound']} is under the known score {run.best_known}")
    if record["score"] > run.upper_bound:
        found.append(f"the score {record['score']} is over the known bound {run.upper_bound}")
    # The other sets have degenerate legs, which the paper made too long.
    comparable = suite.settings.get("method") == "paper" and run.chao_set in (2, 3)
    if comparable and abs(root_bound - run.paper_root_bound) > ROOT_BOUND_DIGITS:
        found.append(f"the root bound {root_bound} is not {run.paper_root_bound}")
    return [f"{run.name}: {conflict}" for conflict in found]


def report(pairs: list[tuple[Run, dict]]) -> None:
    unproven = [run.name for run, record in pairs if record["status"] != "optimal"]
    leads = [r["score"] / run.best_known - 1 for run, r in pairs if run.best_known]
    seconds = [record["stats"]["seconds"] for _, record in pairs]
    print(f"proven: {len(pairs) - len(unproven)} of {len(pairs)}")
    print(f"best known reached: {len(pairs) - sum(lead < 0 for lead in leads)}")
    print(f"mean shortfall: {sum(max(-lead, 0) for lead in leads) / len(pairs):.3%}")
    print(f"mean lead, where some score is known: {statistics.mean(leads or [0]):.1%}")
    gaps = [record["gap"] for _, record in pairs]
    print(f"mean and widest gap: {statistics.mean(gaps):.2%}, {max(gaps):.2%}")
    print(f"seconds in all: {sum(seconds):.0f}")
    print(f"median and most: {statistics.median(seconds):.2f} s, {max(seconds):.1f} s")
    if 0 < len(unproven) <= 40:
        print("unproven:", *unproven)
    for run, record in pairs:
        if record["score"] > run.best_known > 0 and run.headings != "continuous":
            print(f"over the table: {run.name} {record['score']:g} for {run.best_known:g}")


def report_gains_over_grids(pairs: list[tuple[Run, dict]]) -> None:
    """The total score with free headings, against that of the optima on each grid."""
    scores = {run.instance: r["score"] for run, r in pairs if run.headings == "continuous"}
    if not scores:
        return
    on_grids = Counter()
    for run in dubins_runs():
        if run.instance in scores and run.best_known:
            on_grids[run.headings] += run.best_known
    for headings, total in sorted(on_grids.items()):
        print(f"gain over {headings} headings: {sum(scores.values()) / total - 1:.1%}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("suite", choices=SUITES)
    parser.add_argument("--only", default="", help="runs whose name starts so, such as p5.2")
    parser.add_argument("--output", type=Path, help="default: out/SUITE.jsonl")
    parser.add_argument("--seconds", type=float, help="for each run, in place of the suite's limit")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    suite = SUITES[options.suite]
    settings = {**suite.settings, "seed": options.seed}
    suite = replace(suite, seconds=options.seconds or suite.seconds, settings=settings)
    runs = [run for run in suite.runs() if run.name.startswith(options.only)]
    if not runs:
        parser.error(f"no run's name starts with {options.only}")
    records = suite.records(runs, options.output or Path("out", f"{options.suite}.jsonl"))
    pairs = list(zip(runs, records, strict=True))
    report(pairs)
    report_gains_over_grids(pairs)
    sys.exit("\n".join(fault for pair in pairs for fault in conflicts(*pair, suite)) or None)


if __name__ == "__main__":
    main()
