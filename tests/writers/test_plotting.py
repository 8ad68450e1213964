from dataclasses import replace

import numpy as np
import pytest
from matplotlib import colors, pyplot
from matplotlib.figure import Figure
from matplotlib.text import Text

import dtop
from dtop.writers import plotting


def test_curves_are_true_and_unvisited_targets_grey(result):
    ax = Figure().add_subplot()
    assert result.plot(ax) is ax
    for line, route in zip(ax.lines, result.routes, strict=False):
        drawn = np.hypot(*np.diff(line.get_xydata(), axis=0).T).sum()
        assert drawn == pytest.approx(route.length, rel=1e-3)
    dots = {
        tuple(point): (size, colors.same_color(group.get_facecolor()[0], plotting.plans.GREY))
        for group in ax.collections
        for point, size in zip(group.get_offsets(), group.get_sizes(), strict=True)
    }
    sizes, greyed = zip(*(dots[tuple(point)] for point in result.problem.targets), strict=True)
    visited = {target for route in result.routes for target in route.targets}
    assert np.argsort(sizes).tolist() == np.argsort(result.problem.scores).tolist()
    assert greyed == tuple(target not in visited for target in range(len(sizes)))


def test_with_no_axes_it_opens_a_figure(problem):
    ax = dtop.solve(replace(problem, targets=[], scores=None)).plot()
    assert ax.figure is pyplot.gcf()
    pyplot.close(ax.figure)


def test_names_stay_text(problem, tmp_path):
    names = [r"$\broken$", "<b>&", "\x00", "d", "e"]
    plotting.save_picture(dtop.solve(replace(problem, names=names)), tmp_path / "plan.svg")
    picture = (tmp_path / "plan.svg").read_text()
    assert r"$\broken$" in picture
    assert "<b>" not in picture
    assert "\x00" not in picture


def test_a_map_has_a_scale_north_and_the_names_that_fit():
    targets = [(57.5, -3.1), (57.51, -3.08), *[(57.505, -3.09)] * 8, (40, 10)]
    names = ["west", "east", *(f"crowded {i}" for i in range(8)), "far away"]
    zone = [(57.501, -3.085), (57.502, -3.085), (57.502, -3.08)]
    start = dtop.LatLon(57.497, -3.09)
    problem = dtop.Problem(
        targets, start=start, budget=6e3, turn_radius=80, names=names, keep_out=[zone]
    )
    ax = dtop.solve(problem).plot(Figure().add_subplot())
    texts = [text.get_text() for text in ax.findobj(Text)]
    assert {"N", "500 m", "west", "east", "keep-out"} <= set(texts)
    assert 1 <= sum(text.startswith("crowded") for text in texts) <= 4
    assert "far away" not in texts
    assert np.ptp(ax.get_xlim()) < 5000
