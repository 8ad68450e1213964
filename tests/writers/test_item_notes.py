"""What the summary says of the item limit."""

import numpy as np
import pytest

import dtop
from dtop.writers.item_notes import item_notes
from tests.item_limits import on_map, strips
from tests.missions import exported, placed, profile

pytestmark = pytest.mark.filterwarnings("ignore::dtop.Notice")


def said(plan, limit, targets=None, **keywords):
    problem = on_map(targets or strips(6), flight=profile(max_items=limit), **keywords)
    return " ".join(item_notes(plan(problem, headings=4, threads=1)))


def test_the_limit_is_named_where_it_ends_a_flight():
    assert "40 items (--max-items) sets the number of flights" in said(dtop.cover, 40)
    text = said(dtop.solve, 40)
    assert "leaves no room for more" in text
    assert "flown less exactly" in text
    assert "ignores the waypoints of turns" in text
    assert "little or no room" in said(dtop.solve, 40, required=range(6))


@pytest.mark.parametrize("plan", [dtop.solve, dtop.cover])
def test_nothing_is_said_where_the_budget_ends_it(plan):
    assert said(plan, None, budget=4000) == ""


def test_a_target_that_is_overfull_alone_is_named():
    text = said(dtop.cover, 11, [*strips(1), (2000, 0)], end=(9000, 0), names=["row", "mast"])
    assert text == "Over 11 items (--max-items) even alone, and left out: 1 line (row)."


def test_another_autopilot_does_not_inherit_a_higher_limit(tmp_path):
    points = np.random.default_rng(0).uniform(-3000, 3000, (130, 2))
    flight = profile(autopilot="ardupilot", max_items=5000, camera=True)
    result = dtop.cover(placed(points, flight=flight, budget=1e5), threads=1, headings=4)
    counts = [
        len(exported(result, tmp_path / "m.plan", autopilot="px4", **limit)[0].mission)
        for limit in ({}, {"max_items": 5000})
    ]
    assert counts[0] <= 500 < counts[1]
