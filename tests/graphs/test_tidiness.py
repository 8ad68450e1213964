"""Joints, neighbours and the price of a route, against plain counts."""

from itertools import groupby

import numpy as np
import pytest

import dtop
from dtop.graphs import tidiness
from dtop.graphs.joints import joints_of
from dtop.graphs.neighbouring import neighbours
from dtop.search.local.grouping import TidyPrices
from tests.fields import fields_in_order, pieces, stretches_of, strips, with_areas

SMALL = {"start": (0, 0), "budget": 1, "turn_radius": 0.4}


def joints(lines):
    return joints_of(np.array([(line.a, line.b) for line in lines], float))


def neighbouring(lines):
    pairs = neighbours(joints(lines), np.zeros(len(lines), np.intc))
    return sorted(map(sorted, pairs.tolist()))


def test_points_and_separate_lines_have_nothing_to_keep_tidy():
    assert tidiness.tidiness_of(dtop.Problem([(1, 1), (1, 1)], **SMALL)) is None
    assert tidiness.tidiness_of(dtop.Problem([*strips(0, 3, 1, 1), (1, 0)], **SMALL)) is None


def test_at_a_junction_only_the_next_target_is_joined():
    branch, main = pieces(1, 1 + 1j), pieces(0, 1, 2)
    assert joints(main + branch).successors.tolist() == [1, -1, -1]
    assert joints([main[1], *branch, main[0]]).successors.tolist() == [-1, -1, -1]


def test_each_piece_ends_where_its_successor_begins():
    first, second, third = pieces(0, 1, 2 + 1j, 3)
    found = joints([third, first, dtop.Line(second.b, second.a), *pieces(5, 6, 6 + 1j, 5)])
    followed = np.flatnonzero(found.successors >= 0)
    assert (len(followed), len(found.inner_pairs)) == (5, 4)
    assert (found.ends[followed, 1] == found.ends[found.successors[followed], 0]).all()


def test_a_cut_row_lies_beside_the_whole_ones():
    lines = [*pieces(0, 9), *pieces(1j, 4 + 1j), *pieces(6 + 1j, 9 + 1j), *pieces(2.1j, 9 + 2.1j)]
    assert neighbouring(lines) in ([[0, 1], [0, 2], [1, 3]], [[0, 1], [0, 2], [2, 3]])


def test_the_rows_of_a_cross_grid_lie_beside_their_parallels():
    pairs = neighbouring(strips(0.5j, 6, 6, 1) + strips(5.5, 6, 6, 1, np.pi / 2))
    parallel = [pair for pair in pairs if pair[0] // 6 == pair[1] // 6]
    assert parallel == [[row, row + 1] for row in range(11) if row != 5]
    assert len(pairs) == 11


def test_the_price_of_a_route_is_that_of_a_plain_count(monkeypatch):
    monkeypatch.setattr(tidiness, "PRICES", TidyPrices(1e6, 1e4, 1e2, 1))
    fields, line = (
        [strips(0.1, 4, 0.2, 0.01), strips(0.2j, 4, 0.2, 0.01)],
        pieces(0, -0.1, -0.2j, -1),
    )
    problem, rng = with_areas(fields, [*line, (0.1, -0.1)], **SMALL), np.random.default_rng(0)
    monkeypatch.setattr(tidiness, "_full_flight", lambda _: 1)
    priced = tidiness.tidiness_of(problem)
    for _ in range(300):
        targets = rng.permutation(12)[: rng.integers(1, 13)].tolist()
        lines = [problem.targets[target] for target in targets]
        places = [getattr(each, rng.choice(["a", "b"]), each) for each in lines]
        entered = fields_in_order(problem, targets)
        blocks = sum(t < 11 and (t % 4 == 0 or t - 1 not in targets) for t in targets)
        stretches = 0
        for is_piece, visits in groupby(
            zip(targets, places, strict=True), lambda v: 8 <= v[0] < 11
        ):
            flown, exits = zip(*visits, strict=True)
            route = dtop.Route(0, flown, (), 0, 0, problem, places=exits)
            stretches += is_piece and stretches_of(route, problem)
        expected = 1e6 * len(set(entered)) + 1e4 * len(entered) + 1e2 * blocks + stretches
        assert priced.price(targets, places) == pytest.approx(expected, abs=1e-6)
