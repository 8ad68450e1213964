"""Whole calls of `solve`."""

import time

import dtop

from .instances import lattice, scattered

PROBLEMS = {
    "scattered": lambda: scattered(50, budget=55),
    "straight": lambda: scattered(70, budget=80, turn_radius=0),
    "lattice": lambda: lattice(7, budget=42),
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

    def peakmem_two_seconds(self):
        dtop.solve(scattered(1000, budget=500), time_limit=2)
