"""Times the problems that operators have: hills, wind and zones.

python -m benchmarks.flying_days hills|zones
"""

import argparse
import time
from dataclasses import replace

import numpy as np

import dtop
from benchmarks.flights.cases import aircraft, davos, wind_farm
from benchmarks.suite.instances import scattered

DAVOS_MINUTES = (12, 14, 16, 20)
SCORED_TARGETS = 15


def report(name: str, problem: dtop.Problem) -> None:
    result = dtop.solve(problem)
    print(f"{name}: {result.score:g} of at most {result.bound:g}, in {result.stats.seconds:.2f} s")


def mostly_unscored(count: int) -> dtop.Problem:
    """All are in range, and those with no score may still be the way round the two zones."""
    problem = scattered(count)
    reach = np.abs(problem.targets).max()
    wall = reach * np.array([(0.2, -0.4), (0.3, -0.4), (0.3, 0.4), (0.2, 0.4)])
    scores = np.where(np.arange(count) < SCORED_TARGETS, problem.scores, 0)
    return replace(problem, scores=scores, budget=3 * reach, keep_out=[wall, -wall])


def hills() -> None:
    began = time.perf_counter()
    day = davos()
    print(f"read in {time.perf_counter() - began:.2f} s")
    for minutes in DAVOS_MINUTES:
        report(f"Davos, {minutes} min", replace(day, **aircraft(minutes, speed=18, bank=25)))


def zones() -> None:
    report("the wind farm", wind_farm())
    for count in (300, 1000):
        report(f"{SCORED_TARGETS} with a score among {count}", mostly_unscored(count))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    suites = {"hills": hills, "zones": zones}
    parser.add_argument("suite", choices=suites)
    suites[parser.parse_args().suite]()
