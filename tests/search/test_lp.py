"""What the back ends ask of their solvers."""

import warnings
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.optimize import linprog

from dtop.search import lp

PROGRAM = np.ones(2), np.ones((1, 2)), np.ones(1)


@pytest.mark.parametrize(
    ("status", "taken", "allowed"),
    [(1, 0.995, [1]), (4, 0.25, [1, 0.75]), (4, 1.5, [1])],
    ids=["out of time", "broken down", "broken down too late"],
)
def test_a_second_attempt_gets_only_the_time_left(status, taken, allowed, monkeypatch):
    asked = []

    def failing(*_, options, **__):
        asked.append(options["time_limit"])
        return SimpleNamespace(status=status, x=None, message="on purpose")

    monkeypatch.setattr(lp, "linprog", failing)
    monkeypatch.setattr(lp, "time", SimpleNamespace(monotonic=lambda: taken * len(asked)))
    with pytest.raises(lp.LpFailure, match="on purpose"):
        lp.solve_with_scipy(*PROGRAM, 1)
    assert asked == allowed


def accepts_pool_of(threads):
    """HiGHS refuses a size other than that of the pool which the calling thread has."""
    with warnings.catch_warnings(action="ignore"):
        return linprog([-1], A_ub=[[1]], b_ub=[1], options={"threads": threads}).success


def test_highs_is_given_one_thread_without_a_warning(monkeypatch):
    asked = []

    def watched(*arguments, options, **keywords):
        asked.append(options.get("threads"))
        return linprog(*arguments, options=options, **keywords)

    monkeypatch.setattr(lp, "linprog", watched)
    with ThreadPoolExecutor(1) as thread, warnings.catch_warnings(action="error"):
        assert thread.submit(lp.solve_with_scipy, *PROGRAM, np.inf).result().duals == [1]
        assert list(thread.map(accepts_pool_of, [3, 1])) == [False, True]
    assert asked == [1]


def test_a_thread_that_has_a_larger_pool_still_solves():
    with ThreadPoolExecutor(1) as thread:
        assert thread.submit(accepts_pool_of, 3).result()
        assert thread.submit(lp.solve_with_scipy, *PROGRAM, np.inf).result().duals == [1]
