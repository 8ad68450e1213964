"""Recalls aircraft among hills in a simulator, and compares their returns with dtop's warnings.

    python -m benchmarks.flights.returns path/to/px4-or-arduplane

With the firmware's defaults, each mission is recalled in the middle of the longest span that dtop
warns of, and just before and after it. With the parameters that dtop advises, it is recalled in the
middle again. It fails if a return meets the ground where dtop has not warned of that.
"""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np

import dtop
from benchmarks.flights.cases import aircraft, hilly, runway
from benchmarks.flights.flying import setup_for, simulator_at, whole_log
from benchmarks.flights.measures import ground_track
from benchmarks.flights.pilot import HEIGHT, SECONDS
from benchmarks.flights.simulator import Simulator
from benchmarks.flights.uploads import Upload, read_upload
from dtop.aircraft.returns import TO_HOME, return_home, set_returns
from dtop.flight_profile import FlightProfile
from dtop.plan.sortie import planned_sortie
from dtop.plan.way_home import way_home

SEEDS = (26, 33, 52, 53)  # of the hills
BESIDE = 8  # seconds before and after a warned span; a flight is about that far off its plan
ARRIVED = 150  # metres from its goal, at which a return ends
SLOWEST_RETURN = 330  # seconds
# A plane's parameter, at its default, since a set of parameters must have one.
OF_A_PLANE = {"px4": {"FW_R_LIM": 50}, "ardupilot": {"ROLL_LIMIT_DEG": 45}}


class Recall(NamedTuple):
    """One return to fly."""

    name: str
    plan: dtop.Result
    upload: Upload
    profile: FlightProfile  # with the parameters of the return
    seconds: float


def main() -> int:
    """Print a row for each return, and return 1 if any met the ground without a warning."""
    parser = argparse.ArgumentParser(description=__doc__.split("\n")[0])
    parser.add_argument("simulator", type=Path, help="px4 or arduplane, where it was built")
    parser.add_argument("--seeds", nargs="+", type=int, default=SEEDS)
    given = parser.parse_args()
    simulator, unwarned = simulator_at(given.simulator), 0
    recalls = [recall for seed in given.seeds for recall in _recalls(seed, simulator.autopilot)]
    print(f"{'return':32}  recalled  warned  least height")
    with ProcessPoolExecutor(2) as pool:
        clearances = pool.map(partial(least_clearance, simulator), recalls)
        for recall, clearance in zip(recalls, clearances, strict=True):
            sortie = planned_sortie(recall.plan.problem, recall.plan.routes[0])
            spans = way_home(sortie, recall.profile).into_ground
            is_warned = any(begin <= recall.seconds <= end for begin, end in spans)
            unwarned += clearance < 0 and not is_warned
            cells = f"{recall.seconds:8.0f}  {'yes' if is_warned else 'no':>6}  {clearance:12.0f}"
            print(f"{recall.name:32}  {cells}", flush=True)
    return int(unwarned > 0)


def _recalls(seed: int, autopilot: str) -> list[Recall]:
    """Return the returns of one flight over made-up hills."""
    problem = hilly(seed, 20, **aircraft(11, 18, 26), **runway(270, 50, approach_altitude=30))
    problem = replace(problem, flight=replace(problem.flight, autopilot=autopilot))
    plan = dtop.solve(problem, time_limit=10, threads=1)
    with TemporaryDirectory() as folder:
        upload = read_upload(*plan.export(Path(folder) / "mission.plan"))
    sortie = planned_sortie(problem, plan.routes[0])
    way, flight = way_home(sortie, problem.flight), problem.flight
    if not way.into_ground:
        print(f"hills {seed} is left out, since no return is warned of", file=sys.stderr)
        return []
    begin, end = max(way.into_ground, key=lambda span: span[1] - span[0])
    advice = {return_home(flight, sortie.aircraft).parameter: way.clearing_altitude}
    advice |= {"RTL_TYPE": TO_HOME} if autopilot == "px4" else {}
    advised = replace(flight, params=OF_A_PLANE[autopilot] | advice)
    recalls = {
        "before": (flight, begin - BESIDE),
        "within": (flight, (begin + end) / 2),
        "after": (flight, end + BESIDE),
        f"at {way.clearing_altitude} m": (advised, (begin + end) / 2),
    }
    return [Recall(f"hills {seed}, {name}", plan, upload, *rest) for name, rest in recalls.items()]


def least_clearance(simulator: Simulator, recall: Recall) -> float:
    """Fly the return, and return its least height over the terrain, which may be negative."""
    problem, route = recall.plan.problem, recall.plan.routes[0]
    sortie, setup = planned_sortie(problem, route), setup_for(problem, route, {})
    setup = replace(setup, parameters=dict(recall.profile.params or ()))
    most_seconds = recall.seconds + SLOWEST_RETURN
    log = whole_log(simulator, setup, recall.upload, most_seconds, recall.seconds)
    is_return = log.track[:, SECONDS] > recall.seconds
    points, heights = ground_track(problem, log)[is_return], log.track[is_return, HEIGHT]
    (way,) = set_returns(recall.profile, sortie.aircraft)
    (arrivals,) = np.nonzero(np.hypot(*(points - way.goal).T) < ARRIVED)
    if not arrivals.size:
        raise RuntimeError(f"{recall.name}: it did not come back")
    above = heights + sortie.home_height - sortie.scene.ground.under(points)
    return float(above[: arrivals[0] + 1].min())


if __name__ == "__main__":
    sys.exit(main())
