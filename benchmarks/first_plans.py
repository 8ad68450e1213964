"""How soon a large problem has a plan, and what it has after ten seconds.

python -m benchmarks.first_plans
"""

import resource
import tempfile
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import shapely

import dtop
from benchmarks.reference import data_folder
from benchmarks.suite.instances import scattered

SECONDS = 10
PARK_CLEARANCE = 0.001  # degrees


def among_parks() -> dtop.Problem:
    """Fifty targets among 460 keep-out zones."""
    path, rng = data_folder() / "public" / "greenspaces.geojson", np.random.default_rng(0)
    parks = shapely.from_geojson(path.read_text())
    places = rng.uniform(parks.bounds[:2], parks.bounds[2:], (200, 2))
    places = places[~shapely.dwithin(parks, shapely.points(places), PARK_CLEARANCE)]
    start, *targets = places[:51, ::-1].tolist()
    rows = [f"{lat},{lon},{rng.integers(1, 10)}" for lat, lon in targets]
    with tempfile.TemporaryDirectory() as folder:
        sheet = Path(folder, "targets.csv")
        sheet.write_text("\n".join(["lat,lon,score", *rows]))
        fleet = {"vehicles": 2, "budget": 30_000, "turn_radius": 70}
        return dtop.read(sheet, start=dtop.LatLon(*start), keep_out=path, **fleet)


def many(count: int, **changes) -> dtop.Problem:
    return replace(scattered(count, budget=count / 2), **changes)


CASES = {
    "1,000 targets": (partial(many, 1000), 8),
    "10,000 targets": (partial(many, 10_000), 8),
    "10,000 discs": (partial(many, 10_000, sensing_radius=0.5), 8),
    "450 targets, 360 headings": (partial(many, 450), 360),
    "50 targets, 460 parks": (among_parks, 8),
}


def peak_megabytes() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024


def measure(name: str) -> str:
    make, headings = CASES[name]
    firsts = []

    def watch(progress: dtop.Progress) -> None:
        if progress.score and not firsts:
            firsts.append(f"{progress.seconds:.2f} s and {peak_megabytes()} MB")

    result = dtop.solve(make(), headings=headings, time_limit=SECONDS, progress=watch)
    return (
        f"{name}: a first plan at {firsts[0] if firsts else 'no time'}; {result.score:,.0f} of at "
        f"most {result.bound:,.0f} at {result.stats.seconds:.1f} s and {peak_megabytes()} MB"
    )


if __name__ == "__main__":
    # A process for each, since the peak of its memory never falls.
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        print(*pool.map(measure, CASES), sep="\n")
