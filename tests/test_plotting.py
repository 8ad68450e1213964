from dataclasses import replace

import numpy as np
import pytest
from matplotlib import colors, pyplot
from matplotlib.figure import Figure

import dtop
from dtop import plotting


def test_curves_are_true_and_unvisited_targets_grey(result):
    ax = Figure().add_subplot()
    assert result.plot(ax) is ax
    for line, route in zip(ax.lines, result.routes, strict=False):
        drawn = np.hypot(*np.diff(line.get_xydata(), axis=0).T).sum()
        assert drawn == pytest.approx(route.length, rel=1e-3)
    dots = {
        tuple(point): (size, colors.same_color(group.get_facecolor()[0], plotting.GREY))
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
