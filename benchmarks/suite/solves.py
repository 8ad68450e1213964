"""Whole calls of `solve`."""

import tempfile
import time
import warnings
from dataclasses import replace
from pathlib import Path

import dtop

from .instances import lattice, meanders, on_a_slope, scattered, strips, survey, with_windows

PROBLEMS = {
    "scattered": lambda: scattered(50, budget=55),
    "straight": lambda: scattered(70, budget=80, turn_radius=0),
    "lattice": lambda: lattice(7, budget=42),
    "long": lambda: scattered(70, vehicles=1, budget=220, turn_radius=0.5),
    "windows": lambda: with_windows(scattered(70, budget=90, turn_radius=0), day=1, width=0.4),
    "late launches": lambda: with_windows(scattered(50, budget=55), day=2, width=0.25),
}


class Proofs:
    params = (list(PROBLEMS), [1, 2])
    param_names = ("problem", "threads")

    def time_solve(self, problem, threads):
        dtop.solve(PROBLEMS[problem](), headings=6, threads=threads)

    def peakmem_solve(self, problem, threads):
        dtop.solve(PROBLEMS[problem](), headings=6, threads=threads)


class Methods:
    params = (["auto", "paper"], ["scipy", "cvxopt"])
    param_names = ("method", "lp")

    def time_solve(self, method, lp):
        dtop.solve(scattered(22, budget=34), headings=4, method=method, lp=lp)


class Limits:
    """How long a call runs past its time limit."""

    params = ([150, 1000], ["auto", "paper"])
    param_names = ("targets", "method")
    unit = "seconds"

    def track_overrun(self, targets, method):
        problem, begun = scattered(targets, budget=150), time.monotonic()
        dtop.solve(problem, time_limit=1.5, method=method)
        return time.monotonic() - begun - 1.5


class Large:
    def track_score_in_two_seconds(self):
        return dtop.solve(scattered(1000, budget=500), time_limit=2).score

    def track_gap_in_two_seconds(self):
        return dtop.solve(scattered(300, budget=150), time_limit=2).gap

    def track_length_when_all_fit(self):
        return dtop.solve(scattered(300, vehicles=1, budget=1e4)).routes[0].length

    def peakmem_two_seconds(self):
        dtop.solve(scattered(1000, budget=500), time_limit=2)


class Features:
    params = ("wind", "zones", "fleet", "continuous")
    param_names = ("feature",)

    def time_solve(self, feature):
        changes = {
            "wind": {"speed": 1, "wind": (0.3, 0.1)},
            "zones": {"keep_out": [[(2, 2), (8, 3), (5, 5), (4, 9)]]},
            "fleet": {"vehicles": [dtop.Vehicle(budget=budget) for budget in (22, 28, 34)]},
        }
        problem = replace(scattered(25, budget=28), **changes.get(feature, {}))
        dtop.solve(problem, headings=feature if feature == "continuous" else 6)


class Heights:
    def time_solve_over_terrain(self):
        dtop.solve(on_a_slope(30, vehicles=3))

    def track_score_over_terrain(self):
        return dtop.solve(on_a_slope(30, vehicles=3), threads=1).score

    def time_solve_in_a_band(self):
        dtop.solve(on_a_slope(30, vehicles=3, max_height=130))

    def track_score_in_a_band(self):
        return dtop.solve(on_a_slope(30, vehicles=3, max_height=130), threads=1).score

    def track_last_launch(self):
        result = dtop.solve(on_a_slope(30, vehicles=6, separation=(50, 15)), threads=1)
        return max(route.launch for route in result.routes)


class Surveys:
    def track_score_among_discs_in_three_seconds(self):
        return dtop.solve(replace(scattered(300, budget=150), sensing_radius=2), time_limit=3).score

    def time_cover_of_one_field(self):
        dtop.cover(strips(40, budget=60_000))

    def time_cover_in_several_flights(self):
        dtop.cover(strips(100, budget=20_000), gap=0.15)

    def time_solve_of_a_bent_line(self):
        dtop.solve(meanders(20_000, budget=50_000))


class Mapping:
    """From a map to its missions."""

    params = (["field", "corridor"], ["px4", "ardupilot"])
    param_names = ("ground", "autopilot")

    def time_survey(self, ground, autopilot):
        with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
            problem = survey(Path(folder), ground, autopilot)
            dtop.cover(problem, threads=1).export(Path(folder) / "flight.plan")
