"""How good the plan for a large problem is at once, and how far from its bound in the end.

    python -m benchmarks.scattered [--seeds N]

It needs only what every release has, so another environment's Python can run this file.
"""

import argparse
import resource
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np

import dtop

SHORT_SECONDS, LONG_SECONDS = 1, 30


def scattered(count: int, seed: int) -> dtop.Problem:
    """Four aircraft in the middle of a square with a target for every 9 hectares."""
    rng, half_side = np.random.default_rng(seed), 150 * count**0.5
    targets, scores = rng.uniform(-half_side, half_side, (count, 2)), rng.integers(1, 100, count)
    fleet = {"vehicles": 4, "budget": 25 * count, "turn_radius": 70}
    return dtop.Problem(targets, scores, start=(0, 0), **fleet)


def measure(count: int, seed: int) -> str:
    problem = scattered(count, seed)
    short, long = (dtop.solve(problem, time_limit=limit) for limit in (SHORT_SECONDS, LONG_SECONDS))
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    return (
        f"{count:,} targets, seed {seed}: {short.score:,.0f} after {short.stats.seconds:.2f} s, "
        f"{short.score / long.score:.1%} of {long.score:,.0f} after {long.stats.seconds:.1f} s; "
        f"gap {long.gap:.2%}, {megabytes} MB"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seeds", type=int, default=1)
    # Seed 0 was used for tuning.
    seeds = range(1, 1 + parser.parse_args().seeds)
    # A process for each, since the peak of its memory never falls.
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        for count in (1000, 10_000):
            for line in pool.map(measure, [count] * len(seeds), seeds):
                print(line, flush=True)
