"""Compares dtop with its baseline, with itself and with other solvers, in one run.

    python -m benchmarks.compare paper

Each pair is appended to out/compare-NAME.jsonl as it ends. Started again, it does what is missing.
"""

import argparse
import json
import os
import random
import sys
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path
from statistics import geometric_mean, mean
from subprocess import PIPE, Popen

import dtop
from benchmarks.peers import run_cpsat, run_cpsat_circuit, run_pyvrp, run_pyvrp_with_windows
from benchmarks.records import Records
from benchmarks.reference import Run, dubins_runs, oplib_runs, straight_runs, window_runs
from benchmarks.suite.instances import scattered
from dtop.base.machine import usable_cores

PAPER_SETS = (1, 2, 3, 5, 6)
BASELINE_SECONDS = 60  # a baseline that is stopped understates the speed-up
# The list stays as it is, and every run counts, so that no result can choose its own runs.
HARD_RUNS = {"p5.2.z:4", "p5.3.z:6", "p4.3.l:0", "p4.4.q:0", "p4.4.r:0"}
# TSPLIB's optima.
BEST_TOURS = {"berlin52": 7542, "kroA100": 21282, "a280": 2579, "pr439": 107217, "rat783": 8806}


def figures(result: dtop.Result) -> dict:
    seconds = result.stats.seconds
    return {
        "status": result.status,
        "score": result.score,
        "bound": result.bound,
        "seconds": seconds,
    }


def shuffled(runs: list[Run]) -> list[Run]:
    return random.Random(0).sample(runs, len(runs))


def print_speed_up(ratios: list[float]) -> None:
    low, high = min(ratios), max(ratios)
    print(f"speed-up: {geometric_mean(ratios):.3g}x, from {low:.3g}x to {high:.3g}x")


def print_totals(pairs: list[dict], slow: str, fast: str) -> None:
    totals = {name: sum(pair[name]["seconds"] for pair in pairs) for name in (slow, fast)}
    for name, seconds in totals.items():
        proven = sum(pair[name]["status"] == "optimal" for pair in pairs)
        print(f"{name}: {proven} of {len(pairs)} proven, {seconds:.1f} s")
    print(f"in total time: {totals[slow] / totals[fast]:.3g}x")
    print_speed_up([pair[slow]["seconds"] / pair[fast]["seconds"] for pair in pairs])


def consistent(pair: dict) -> dict:
    assert max(side["score"] for side in pair.values()) <= min(s["bound"] for s in pair.values())
    return pair


def against_paper(records: Records) -> None:
    """All of the paper's runs, with one thread each. A run that is stopped counts its limit."""

    def measure(run: Run) -> dict:
        solve = partial(run.solve, threads=1, time_limit=BASELINE_SECONDS)
        return consistent({method: figures(solve(method=method)) for method in ("paper", "auto")})

    pairs = [records.get(run.name, partial(measure, run)) for run in dubins_runs()]
    print_totals(pairs, "paper", "auto")


def against_release(records: Records) -> None:
    """All of the paper's runs, in turn with the dtop of the Python in DTOP_OTHER_PYTHON."""
    if not (python := os.environ.get("DTOP_OTHER_PYTHON")):
        sys.exit("Set DTOP_OTHER_PYTHON to the Python of an environment with the other release")
    command = [python, "-I", Path(__file__).with_name("other_release.py")]
    with Popen(command, stdin=PIPE, stdout=PIPE, text=True) as other:

        def measure(run: Run) -> dict:
            keywords = {"headings": run.headings, "time_limit": BASELINE_SECONDS}
            order = json.dumps([str(run.path), run.turn_radius, keywords])
            print(order, file=other.stdin, flush=True)
            theirs = json.loads(other.stdout.readline())
            ours = figures(run.solve(time_limit=BASELINE_SECONDS))
            return consistent({"other": theirs, "this": ours})

        pairs = [records.get(run.name, partial(measure, run)) for run in dubins_runs()]
    print_totals(pairs, "other", "this")


def against_one_thread(records: Records) -> None:
    """The hard runs, with three seeds each."""

    def measure(run: Run, seed: int) -> dict:
        solve = partial(run.solve, seed=seed, time_limit=120)
        return consistent({"one": figures(solve(threads=1)), "two": figures(solve(threads=2))})

    hard = [run for run in dubins_runs() + straight_runs("chao") if run.name in HARD_RUNS]
    cases = product(range(3), hard)
    pairs = [records.get(f"{r.name}:{seed}", partial(measure, r, seed)) for seed, r in cases]
    print_totals(pairs, "one", "two")


def against_pyvrp(records: Records) -> None:
    """Scattered targets, with budgets that reach about a third and two thirds of them."""

    def measure(count: int, headings: int, reach: float) -> dict:
        vehicles = 2 + count % 3
        problem = scattered(
            count, vehicles=vehicles, budget=round(reach * count / vehicles), seed=count
        )
        ours = dtop.solve(problem, headings=headings, time_limit=10, threads=1)
        return {"dtop": figures(ours), "pyvrp": run_pyvrp(problem, headings, 10)}

    cases = product((60, 100, 152, 250, 400), (4, 8), (1.3, 2.6))
    print_leads([records.get(":".join(map(str, case)), partial(measure, *case)) for case in cases])


def against_pyvrp_with_windows(records: Records) -> None:
    """Forty of the runs with time windows, drawn at random, with 10 s and one thread each."""

    def measure(run: Run) -> dict:
        ours = figures(run.solve(time_limit=10, threads=1))
        theirs = run_pyvrp_with_windows(run.path, run.vehicles, 10)
        assert theirs["score"] <= ours["bound"]
        return {"dtop": ours, "pyvrp": theirs}

    chosen = shuffled(window_runs())[:40]
    print_leads([records.get(run.name, partial(measure, run)) for run in chosen])


def print_leads(pairs: list[dict]) -> None:
    leads = [pair["dtop"]["score"] - pair["pyvrp"]["score"] for pair in pairs]
    print(
        "higher, equal, lower:",
        sum(x > 0 for x in leads),
        leads.count(0),
        sum(x < 0 for x in leads),
    )
    shares = [lead / pair["dtop"]["score"] for lead, pair in zip(leads, pairs, strict=True)]
    print(f"PyVRP is lower by {mean(shares):.2%} on average")


def against_cpsat(records: Records) -> None:
    """Three runs of each set that have a plan, for 10 s each."""

    def measure(run: Run) -> dict:
        theirs = run_cpsat(run.problem(), run.headings, 10, usable_cores())
        return {"dtop": figures(run.solve(time_limit=10)), "cpsat": theirs}

    runs = shuffled([run for run in dubins_runs() if run.best_known])
    chosen = [run for s in PAPER_SETS for run in [r for r in runs if r.chao_set == s][:3]]
    pairs = [records.get(run.name, partial(measure, run)) for run in chosen]
    for name in ("dtop", "cpsat"):
        proven = sum(pair[name]["status"] == "optimal" for pair in pairs)
        best = sum(pair[name]["score"] >= pair["dtop"]["bound"] for pair in pairs)
        seconds = sum(pair[name]["seconds"] for pair in pairs)
        print(f"{name}: {proven} of {len(pairs)} proven, {best} at the optimum, {seconds:.1f} s")


def against_circuit(records: Records) -> None:
    """OPLib up to 100 nodes. A side that is stopped counts with its limit."""

    def measure(run: Run) -> dict:
        theirs = run_cpsat_circuit(run.problem(), BASELINE_SECONDS, usable_cores())
        ours = run.solve(time_limit=BASELINE_SECONDS)
        assert theirs["score"] <= ours.bound
        assert ours.score <= theirs["score"] or theirs["status"] != "optimal"
        return {"dtop": figures(ours), "cpsat": theirs}

    pairs = [records.get(run.name, partial(measure, run)) for run in oplib_runs(100)]
    print_totals(pairs, "cpsat", "dtop")


def against_best_tours(records: Records) -> None:
    """Five of OPLib's layouts, with room for every node, and 2 s each."""

    def measure(name: str) -> dict:
        problem = Run("oplib", f"{name}-gen1-50", 0, 0).problem()
        result = dtop.solve(replace(problem, budget=2 * BEST_TOURS[name]), time_limit=2)
        assert result.score == problem.scores.sum()
        return {**figures(result), "length": result.routes[0].length}

    for name, best in BEST_TOURS.items():
        record = records.get(name, partial(measure, name))
        print(f"{name}: {record['length'] / best - 1:.2%} over, in {record['seconds']:.2f} s")


COMPARISONS = {
    "paper": against_paper,
    "release": against_release,
    "threads": against_one_thread,
    "pyvrp": against_pyvrp,
    "pyvrp-windows": against_pyvrp_with_windows,
    "cpsat": against_cpsat,
    "circuit": against_circuit,
    "tours": against_best_tours,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("name", choices=COMPARISONS)
    name = parser.parse_args().name
    COMPARISONS[name](Records(Path("out", f"compare-{name}.jsonl")))
