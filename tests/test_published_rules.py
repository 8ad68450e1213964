"""The separate code that scores plans of the instances with windows and with sets."""

import pytest

from benchmarks.published_rules import WindowInstance, score_of_sets
from tests.readers.samples import written
from tests.readers.test_windows import SETS

# The legs are 3, 3 and 4.2, so the way by both is back at 20.2, or 23.2 after a wait.
WINDOWS = (
    "4 1 2 1\n0 200\n0 0 0 0 0 0 0 0 {back}\n1 3 0 5 10 1 1 1 6 7\n2 3 3 5 20 1 1 1 0 {last}\n"
)


def test_a_plan_that_just_keeps_its_windows(tmp_path):
    instance = WindowInstance(written(tmp_path, WINDOWS.format(back=23.2, last=14)))
    assert instance.score([[1, 2]], 1) == instance.score([[1], [2]], 2) == 30


@pytest.mark.parametrize(
    ("back", "last", "routes"),
    [(23.1, 14, [[1, 2]]), (99, 13.9, [[1, 2]]), (99, 99, [[2, 2]]), (99, 99, [[1], [2]])],
)
def test_each_rule_of_windows(tmp_path, back, last, routes):
    instance = WindowInstance(written(tmp_path, WINDOWS.format(back=back, last=last)))
    with pytest.raises(AssertionError):
        instance.score(routes, 1)


def test_a_set_scores_once_and_legs_are_rounded_up(tmp_path):
    assert score_of_sets(written(tmp_path, SETS), [[2, 5, 4]]) == 12
    with pytest.raises(AssertionError):
        score_of_sets(written(tmp_path, SETS.replace("TMAX: 13", "TMAX: 12")), [[2, 5, 4]])
