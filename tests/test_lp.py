"""What the back ends ask of their solvers."""

from types import SimpleNamespace

import numpy as np
import pytest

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
