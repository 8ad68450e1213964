"""Measures sensing radii against published scores, and `cover` on fields of strips.

python -m benchmarks.surveys discs|turns|fields
"""

import argparse
import math
import os
from pathlib import Path

import numpy as np

import dtop

DISC_INSTANCE = "chao_set_66_1_060.txt"
# The turn radius, the sensing radius, and the score of Pěnička, Faigl, Váňa and Saska.
DISC_SCORES = ((1, 0.5, 940), (1, 1, 1375), (1, 1.5, 1585), (1.5, 1.5, 1455))
SPACING, TURN_RADIUS = 40, 70


def field(centre, strips, length, angle, taper=0.0):
    ahead = np.array([math.cos(angle), math.sin(angle)])
    for i in range(strips):
        middle = centre + ahead[::-1] * (-1, 1) * SPACING * (i - strips / 2)
        half = ahead * length / 2 * (1 - taper * i / strips)
        yield dtop.Line(middle - half, middle + half)


def several_fields(seed):
    """300 strips in 3 to 10 fields, 1.5 to 4.5 km from the start."""
    rng, count, lines = np.random.default_rng(seed), (3, 5, 6, 10)[seed % 4], []
    for i in range(count):
        bearing, away = math.tau * i / count + rng.uniform(-0.3, 0.3), rng.uniform(1500, 4500)
        centre = away * np.array([math.cos(bearing), math.sin(bearing)])
        shape = rng.uniform(400, 1400), rng.uniform(0, 3.14), rng.choice([0, 0, 0.5])
        lines += field(centre, 300 // count, *shape)
    budget = (20_000, 30_000, 45_000)[seed % 3]
    return dtop.Problem(lines, start=(0, 0), budget=budget, turn_radius=TURN_RADIUS)


def turning(route):
    """Between its lines."""
    exits = np.column_stack([route.places, route.headings[1:-1]])
    entries = [detour[-1] for detour in route.detours[1:-1]]
    return dtop.dubins_length(exits[:-1], entries, TURN_RADIUS).sum()


def turning_in_order(strips):
    return (strips - 1) * dtop.dubins_length((0, 0, 0), (0, SPACING, math.pi), TURN_RADIUS)


def one_field():
    lines = list(field(np.array([700, 780]), 40, 800, 0))
    return dtop.Problem(lines, start=(0, 0), budget=60_000, turn_radius=TURN_RADIUS)


def discs(seed):
    path = Path(os.environ["DTOP_DATA"]) / "op" / DISC_INSTANCE
    for turn, sensing, published in DISC_SCORES:
        problem, seen = dtop.read(path, turn_radius=turn, sensing_radius=sensing), []
        result = dtop.solve(problem, time_limit=60, seed=seed, progress=seen.append)
        reached = next((f"{now.seconds:.1f} s" for now in seen if now.score >= published), "never")
        print(
            f"{turn} {sensing}: published {published}, reached after {reached}; {result.score:g}, "
            f"{result.status}, bound {result.bound:g}, {result.stats.seconds:.1f} s"
        )


def turns(seed):
    result = dtop.cover(one_field(), seed=seed)
    flown, in_order = turning(result.routes[0]), turning_in_order(40)
    print(
        f"{flown:.0f} m of turns against {in_order:.0f} m: {1 - flown / in_order:.1%} less, "
        f"in {result.stats.seconds:.1f} s"
    )


def fields(seed):
    for day in range(100, 124):  # others were used for tuning
        seen = []
        result = dtop.cover(several_fields(day), time_limit=10, seed=seed, progress=seen.append)
        first = next(now.seconds for now in seen if now.flights)
        print(
            f"{day}: {len(result.routes)} flights, at least {result.least_flights}; "
            f"first plan after {first:.2f} s, ended after {result.stats.seconds:.2f} s"
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    suites = {"discs": discs, "turns": turns, "fields": fields}
    parser.add_argument("suite", choices=suites)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    suites[arguments.suite](arguments.seed)
