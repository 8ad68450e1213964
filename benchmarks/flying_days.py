"""Times the problems that operators have: hills, wind and zones.

python -m benchmarks.flying_days hills|band|zones
"""

import argparse
import time
from dataclasses import replace
from functools import partial

import numpy as np

import dtop
from benchmarks.flights.band import davos_in_band
from benchmarks.flights.cases import aircraft, davos, wind_farm
from benchmarks.suite.instances import scattered

DAVOS_MINUTES = (12, 14, 16, 20)
COVER_MINUTES = 40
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


def band() -> None:
    for autopilot in ("ardupilot", "px4"):
        report(f"{autopilot}, no ceiling", davos_in_band(autopilot=autopilot, max_height=None))
        for rule in ("vertical", "nearest"):
            day = partial(davos_in_band, autopilot=autopilot, height_rule=rule)
            report(f"{autopilot}, {rule}", day())
            result = dtop.cover(day(COVER_MINUTES), time_limit=60)
            print(
                f"    cover: {sum(len(route.targets) for route in result.routes)} targets on "
                f"{len(result.routes)} flights, in {result.stats.seconds:.2f} s"
            )


def zones() -> None:
    report("the wind farm", wind_farm())
    for count in (300, 1000):
        report(f"{SCORED_TARGETS} with a score among {count}", mostly_unscored(count))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    suites = {"hills": hills, "band": band, "zones": zones}
    parser.add_argument("suite", choices=suites)
    suites[parser.parse_args().suite]()
