"""Draws a plan."""

import io
from pathlib import Path

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.backend_bases import FigureCanvasBase
from matplotlib.figure import Figure
from matplotlib.typing import ColorType
from numpy.typing import NDArray

from dtop.errors import InputError
from dtop.formats.files import write_atomically
from dtop.problem import Problem
from dtop.result import Result
from dtop.route import Route
from dtop.summary import amount, headline, printable, setting

FIGURE_INCHES = (8, 6.5)
GREY = "0.78"
# Without the palette's own grey, which would read as "not visited".
COLOURS = [colormaps["tab10"](i) for i in (0, 1, 2, 3, 4, 9, 6, 5, 8)]
MAX_NAMES = 60
MAX_LEGEND_ROUTES = 9
ARROWS_PER_ROUTE = 5


def plot(result: Result, ax: Axes | None = None) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        _, ax = pyplot.subplots(figsize=FIGURE_INCHES, layout="constrained")
    problem = result.problem
    sizes = _marker_sizes(problem)
    unvisited = np.ones(len(sizes), bool)
    for i, route in enumerate(result.routes):
        colour, stops = COLOURS[i % len(COLOURS)], list(route.targets)
        unvisited[stops] = False
        _draw_track(ax, problem, route, colour, labelled=i < MAX_LEGEND_ROUTES)
        _draw_targets(ax, problem.targets[stops], sizes[stops], colour, zorder=3)
    _draw_targets(ax, problem.targets[unvisited], sizes[unvisited], GREY, zorder=1)
    _draw_depots(ax, problem)
    if problem.names and len(problem.names) <= MAX_NAMES:
        for name, (x, y), size in zip(problem.names, problem.targets, sizes, strict=True):
            offset = 1 + size**0.5 * 0.4
            ax.annotate(
                printable(name),
                (x, y),
                xytext=(offset, offset),
                textcoords="offset points",
                fontsize=7,
                color="0.25",
                parse_math=False,
            )
    ax.set_aspect("equal", adjustable="datalim")
    ax.set_title(f"{headline(result)}\n{setting(result)}", fontsize=10)
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.06), ncols=3, frameon=False, fontsize=8)
    return ax


def picture_format(path: Path) -> str:
    kind = path.suffix[1:].lower()
    # PGF needs LaTeX.
    if kind not in FigureCanvasBase.get_supported_filetypes() or kind == "pgf":
        raise InputError(f"{path}: a picture's name must end in .png, .svg, .pdf or the like")
    return kind


def save_picture(result: Result, path: Path) -> None:
    """Needs no display, and leaves pyplot alone."""
    figure = Figure(figsize=FIGURE_INCHES, layout="constrained")
    plot(result, figure.add_subplot())
    data = io.BytesIO()
    figure.savefig(data, format=picture_format(path), dpi=130)
    write_atomically(path, data.getvalue())


def _marker_sizes(problem: Problem) -> NDArray[np.float64]:
    largest = float(np.clip(9000 / (len(problem.scores) + 1), 12, 150))
    shares = problem.scores / (problem.scores.max(initial=0) or 1)
    return largest * (0.1 + 0.9 * shares)


def _draw_targets(
    ax: Axes,
    points: NDArray[np.float64],
    sizes: NDArray[np.float64],
    colour: ColorType,
    zorder: int,
) -> None:
    x, y = points.T
    ax.scatter(x, y, s=sizes, color=colour, edgecolors="white", linewidths=0.6, zorder=zorder)


def _draw_track(
    ax: Axes, problem: Problem, route: Route, colour: ColorType, *, labelled: bool
) -> None:
    step = min(route.length / 500, problem.turn_radius / 10 or np.inf)
    track = route.sample(max(step, route.length / 20_000) or 1)[:, :2]
    label = f"vehicle {route.vehicle}: score {amount(route.score)}, length {route.length:.5g}"
    ax.plot(*track.T, color=colour, linewidth=1.5, label=label if labelled else None, zorder=2)
    arrow = {"arrowstyle": "-|>", "color": colour, "shrinkA": 0, "shrinkB": 0, "linewidth": 0}
    for share in (np.arange(ARROWS_PER_ROUTE) + 0.5) / ARROWS_PER_ROUTE:
        i = int(share * (len(track) - 1))
        ax.annotate("", tuple(track[i + 1]), tuple(track[i]), arrowprops=arrow, size=15, zorder=2)


def _draw_depots(ax: Axes, problem: Problem) -> None:
    depots = [(problem.start, "^", "start"), (problem.end, "s", "end")]
    if problem.start == problem.end:
        depots = [(problem.start, "^", "start and end")]
    for point, marker, label in depots:
        ax.plot(*point, marker, color="black", markersize=8, label=label, zorder=4)
