"""Flies dtop's missions in an autopilot's simulator, and compares each flight with its plan.

    python -m benchmarks.flights path/to/px4-or-arduplane [--cases held-out] [--plan plan.json]

It fails if a mission is refused, does not land, passes its budget, enters a zone or loses its
separation; or if a flight is further from its plan than the tolerances below.
"""

import argparse
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np

import dtop
from benchmarks.flights.catalogue import CASES, MAPPING, planner_for, problem_for, reason_to_skip
from benchmarks.flights.flying import fly, simulator_at
from benchmarks.flights.measures import Measures, closest_approach, measure
from benchmarks.flights.pilot import Refused
from benchmarks.flights.simulator import Simulator

SOLVE_SECONDS = 20
# A flight fails if it passes any of these.
TIME_TOLERANCE = 0.04  # share of the planned time, either way
MISS_TOLERANCE = 12  # metres from a target
LINE_TOLERANCE = 10  # metres from a line
BANK_TOLERANCE = 10  # degrees at a photo that is to be level
TRACK_TOLERANCE = 20  # metres from the track, in hills
HEIGHT_TOLERANCE = 10  # metres under the planned height, in hills
BAND_TOLERANCE = 15  # metres under the altitude, or over the max_height
TITLES = (
    "mission",
    "seconds",
    "over plan",
    "air km",
    "of budget",
    "median miss",
    "worst miss",
    "worst photo",
    "photo bank",
    "bank after",
    "off line",
    "photo gap",
    "stray photos",
    "strayed",
    "zone gap",
    "entries",
    "touchdown",
    "too low",
    "too high",
    "clearance",
    "under band",
    "over band",
)


def main() -> int:
    """Fly the chosen plans, print a row for each flight, and return 1 if any failed."""
    parser = argparse.ArgumentParser(description=__doc__.split("\n")[0])
    parser.add_argument("simulator", type=Path, help="px4 or arduplane, where it was built")
    parser.add_argument("--cases", nargs="+", default=["all"], choices=[*CASES, *CASES["all"]])
    parser.add_argument("--plan", type=Path, help="fly this saved plan instead")
    parser.add_argument("--reserve", default="2%")
    parser.add_argument("--formats", nargs="+", default=[".plan", ".waypoints"])
    parser.add_argument("--set", nargs="+", default=[], metavar="PARAMETER=VALUE")
    parser.add_argument("--jobs", type=int, default=2)
    given = parser.parse_args()
    parameters = {name: float(value) for name, value in (pair.split("=") for pair in given.set)}
    simulator = simulator_at(given.simulator)
    plans = dict(_plans(simulator, given.cases, given.reserve, given.plan))
    runs = list(product(plans, given.formats))
    flown, failed = [], False
    print(_row(*TITLES))
    with ProcessPoolExecutor(given.jobs) as pool:
        job = partial(fly, simulator, parameters=parameters)
        futures = [pool.submit(job, plans[name], suffix) for name, suffix in runs]
        for (name, suffix), future in zip(runs, futures, strict=True):
            try:
                logs, plan = future.result(), plans[name]
            except Refused as refusal:
                failed = True
                print(f"{name}{suffix}: {refusal}")
                continue
            drawn = () if given.plan else getattr(MAPPING.get(name), "drawn", ())
            for number, (route, log) in enumerate(zip(plan.routes, logs, strict=True), 1):
                flown.append(measure(plan.problem, route, log, drawn))
                print(_flight_row(f"{name}-{number}{suffix}", flown[-1]), flush=True)
                if spares := flown[-1].window_spares:
                    waits = f"{np.count_nonzero(route.waits)} waits of {sum(route.waits):.0f} s"
                    print(f"    {len(spares)} windows, {waits}, {min(spares):.0f} s to spare")
            if len(logs) > 1 and plan.problem.flight.separation:
                apart, share = closest_approach(plan, logs)
                failed |= share < 1
                print(f"    they stay {apart:.0f} m apart, and keep {share:.2f} separations")
    if flown:
        print(_totals(flown))
    return int(failed or not all(map(_is_sound, flown)))


def _plans(
    simulator: Simulator, cases: list[str], reserve: str, saved: Path | None
) -> Iterator[tuple[str, dtop.Result]]:
    """Yield the name and the plan of each chosen problem, or else the saved plan."""
    if saved:
        plan = dtop.load(saved)
        flight = plan.problem.flight
        if not flight or not (flight.vtol or flight.landing_heading is not None):
            sys.exit(f"{saved} was not solved with an altitude and a landing")
        if not all(route.duration for route in plan.routes):
            sys.exit(f"{saved} was not solved with a speed")
        yield saved.stem, plan
        return
    for name in (name for group in cases for name in CASES.get(group, [group])):
        if reason := reason_to_skip(name, simulator):
            print(f"{name} is left out, since {reason}", file=sys.stderr)
            continue
        problem = replace(problem_for(name, simulator.autopilot), reserve=reserve)
        yield name, planner_for(name)(problem, time_limit=SOLVE_SECONDS, threads=1)


def _is_sound(flight: Measures) -> bool:
    """Return whether a flight landed within its budget, kept out of zones and kept to its plan."""
    errors_and_tolerances = [
        (abs(flight.seconds / flight.planned_seconds - 1), TIME_TOLERANCE),
        (max(flight.misses, default=0), MISS_TOLERANCE),
        (max(flight.line_errors, default=0), LINE_TOLERANCE),
        (max(flight.photo_banks, default=0), BANK_TOLERANCE),
        (max(flight.outside_band, default=0), BAND_TOLERANCE),
        (-min(flight.window_spares, default=0), 0),
    ]
    if flight.clearance < np.inf:
        errors_and_tolerances.append((flight.straying, TRACK_TOLERANCE))
        errors_and_tolerances.append((-flight.height_errors[0], HEIGHT_TOLERANCE))
    is_safe = flight.landed and flight.budget_used <= 1 and not flight.zone_entries
    return is_safe and all(error <= tolerance for error, tolerance in errors_and_tolerances)


def _row(name: str, *cells: object) -> str:
    """Return the cells as a row of the table, aligned under the titles."""
    widths = (len(title) for title in TITLES[1:])
    return "  ".join([name.ljust(28), *map(str.rjust, map(str, cells), widths)])


def _flight_row(name: str, flight: Measures) -> str:
    return _row(
        name,
        f"{flight.seconds:.0f}",
        f"{flight.seconds / flight.planned_seconds - 1:+.1%}",
        f"{flight.distance / 1000:.2f}",
        f"{flight.budget_used:.1%}",
        f"{np.median(flight.misses):.1f}" if flight.misses else "",
        *(
            f"{max(values):.1f}" if values else ""
            for values in (
                flight.misses,
                flight.photo_misses,
                flight.photo_banks,
                flight.later_banks,
                flight.line_errors,
                flight.photo_gaps,
            )
        ),
        flight.stray_photos,
        f"{flight.straying:.0f}",
        f"{flight.zone_gap:.0f}" if flight.zone_gap < np.inf else "",
        flight.zone_entries,
        f"{flight.touchdown_miss:.0f}" if flight.landed else "none",
        f"{-flight.height_errors[0]:.1f}",
        f"{flight.height_errors[1]:.1f}",
        f"{flight.clearance:.0f}" if flight.clearance < np.inf else "",
        *(f"{metres:.1f}" for metres in flight.outside_band),
    )


def _spread(title: str, by_flight: list[list[float]], unit: str = "m") -> str:
    """Return a sentence on the spread of all these values, or "" if there are none.

    Their number goes into the braces of `title`.
    """
    if not len(values := np.concatenate(by_flight)):
        return ""
    median, high, worst = np.percentile(values, [50, 90, 100])
    return (
        f"{title.format(len(values))}: median {median:.1f} {unit}, "
        f"90th percentile {high:.1f} {unit}, worst {worst:.1f} {unit}. "
    )


def _totals(flown: list[Measures]) -> str:
    """Return a summary of all the flights."""
    misses = _spread("Misses of {} targets", [flight.misses for flight in flown])
    errors = _spread("Distances from {} lines", [flight.line_errors for flight in flown])
    banks = _spread("Bank in {} photos", [flight.photo_banks for flight in flown], "degrees")
    overruns = [flight.seconds / flight.planned_seconds - 1 for flight in flown]
    return (
        f"{sum(flight.landed for flight in flown)} of {len(flown)} landed, with at most "
        f"{max(flight.budget_used for flight in flown):.1%} of the budget and "
        f"{min(overruns):+.1%} to {max(overruns):+.1%} of the planned time. {misses}{errors}{banks}"
        f"Zones entered: {sum(flight.zone_entries for flight in flown)}. Heights: "
        f"{min(flight.height_errors[0] for flight in flown):+.1f} to "
        f"{max(flight.height_errors[1] for flight in flown):+.1f} m."
    )


if __name__ == "__main__":
    sys.exit(main())
