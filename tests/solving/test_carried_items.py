"""Discs that lie on lines take a mission's items too."""

import numpy as np
import pytest

import dtop
from dtop.solving.cover.strategy import CoverStrategy
from tests.missions import HOME, PLANE, profile


@pytest.mark.parametrize("is_foreseen", [True, False])
def test_a_cover_has_every_target_at_each_limit(monkeypatch, is_foreseen):
    if not is_foreseen:
        monkeypatch.setattr(CoverStrategy, "_may_overfill", lambda *_: False)
    firsts = np.random.default_rng(1).uniform(-1500, 1500, (4, 2))
    lines = [dtop.Line(*PLANE.to_latlon([first, np.add(first, (300, 0))])) for first in firsts]
    discs = PLANE.to_latlon(firsts[:2] + np.array([150, 0]))
    setup = {"start": HOME, "budget": 40_000, "turn_radius": 60, "speed": 18, "sensing_radius": 20}
    counts = set()
    for limit in range(34, 50, 2):
        flight = profile(camera=True, max_items=limit)
        result = dtop.cover(dtop.Problem([*lines, *discs], flight=flight, **setup), threads=1)
        assert result.score == 6
        counts.add(len(result.routes))
    assert counts == {1, 2}
