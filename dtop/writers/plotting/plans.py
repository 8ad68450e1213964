"""The routes and the targets of a plan."""

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.typing import ColorType

from dtop.base.arrays import Floats
from dtop.base.wording import amount, distance, printable
from dtop.errors import InputError
from dtop.model.plan import Plan
from dtop.problem import Problem, scene_of
from dtop.route import Route, track_of
from dtop.scene.scene import Scene
from dtop.writers.names import vehicle_name
from dtop.writers.plotting import furniture
from dtop.writers.plotting.labels import draw_names
from dtop.writers.summary import headline, setting

FIGURE_INCHES = (8, 6.5)
GREY = "0.78"
# Without the palette's own grey, which would read as "not visited".
COLOURS = [colormaps["tab10"](i) for i in (0, 1, 2, 4, 9, 6, 5, 8, 3)]
MAX_LEGEND_ROUTES = 9
ARROWS_PER_ROUTE = 5


def check_placed(problem: Problem) -> None:
    if not scene_of(problem).is_placed:
        raise InputError("the problem has distances and no positions, so there is nothing to draw")


def plot(result: Plan, ax: Axes | None = None) -> Axes:
    check_placed(result.problem)
    if ax is None:
        from matplotlib import pyplot

        _, ax = pyplot.subplots(figsize=FIGURE_INCHES, layout="constrained")
    problem, scene = result.problem, scene_of(result.problem)
    # A file may span a continent, and the flight would then be a dot.
    shown = scene.in_range if scene.projection and scene.in_range.any() else scene.in_range | True
    sizes, unvisited = _marker_sizes(problem.scores * shown, int(shown.sum())), shown.copy()
    for i, route in enumerate(result.routes):
        colour, stops = COLOURS[i % len(COLOURS)], list(route.targets)
        unvisited[stops] = False
        _draw_track(ax, problem, route, colour, labelled=i < MAX_LEGEND_ROUTES)
        _draw_targets(ax, scene.points[stops], sizes[stops], colour, zorder=3)
    _draw_targets(ax, scene.points[unvisited], sizes[unvisited], GREY, zorder=1)
    _draw_depots(ax, scene)
    ax.set_aspect("equal", adjustable="datalim")
    ax.set_title(f"{headline(result)}\n{setting(result)}", fontsize=10)
    _draw_surroundings(ax, problem)
    below = (0.5, -0.01 if scene.projection else -0.06)
    legend = ax.legend(loc="upper center", bbox_to_anchor=below, ncols=3, frameon=False, fontsize=8)
    for text in legend.get_texts():
        text.set_parse_math(False)
    if problem.names:
        order = np.lexsort((-sizes, unvisited))
        order = order[shown[order]]
        draw_names(ax, [problem.names[t] for t in order], scene.points[order], sizes[order])
    return ax


def _draw_surroundings(ax: Axes, problem: Problem) -> None:
    scene, windy = scene_of(problem), problem.wind and any(problem.wind)
    if scene.projection or windy:
        ax.margins(0.1)  # room for the arrows and the scale
    if scene.zones:
        furniture.draw_zones(ax, scene.zones)
    if problem.wind and windy:
        furniture.draw_wind(ax, problem.wind, " m/s" if scene.projection else "")
    if scene.projection:
        furniture.draw_scale(ax)
        furniture.draw_north(ax)


def _marker_sizes(scores: Floats, count: int) -> Floats:
    largest = float(np.clip(9000 / (count + 1), 12, 150))
    shares = scores / (scores.max(initial=0) or 1)
    return largest * (0.1 + 0.9 * shares) * (0.4 if (shares[scores > 0] == 1).all() else 1)


def _draw_targets(ax: Axes, points: Floats, sizes: Floats, colour: ColorType, zorder: int) -> None:
    x, y = points.T
    ax.scatter(x, y, s=sizes, color=colour, edgecolors="white", linewidths=0.6, zorder=zorder)


def _draw_track(
    ax: Axes, problem: Problem, route: Route, colour: ColorType, *, labelled: bool
) -> None:
    scene = scene_of(problem)
    flown = track_of(problem, route).length
    step = min(flown / 500, scene.aircraft(route.vehicle).turn_radius / 10 or np.inf)
    track = route.sample(max(step, flown / 20_000) or 1)[:, :2]
    length = distance(route.length) if scene.projection else f"length {route.length:.5g}"
    name = printable(vehicle_name(problem, route.vehicle))[:30]
    label = f"vehicle {name}: score {amount(route.score)}, {length}"
    ax.plot(*track.T, color=colour, linewidth=1.5, label=label if labelled else None, zorder=2)
    arrow = {"arrowstyle": "-|>", "color": colour, "shrinkA": 0, "shrinkB": 0, "linewidth": 0}
    for share in (np.arange(ARROWS_PER_ROUTE) + 0.5) / ARROWS_PER_ROUTE:
        i = int(share * (len(track) - 1))
        ax.annotate("", tuple(track[i + 1]), tuple(track[i]), arrowprops=arrow, size=15, zorder=2)


def _draw_depots(ax: Axes, scene: Scene) -> None:
    starts = {aircraft.start for aircraft in scene.fleet}
    ends = {aircraft.end for aircraft in scene.fleet if aircraft.end}
    depots = [(starts, "^", "start"), (ends, "s", "end")]
    for points, marker, label in [(starts, "^", "start and end")] if starts == ends else depots:
        if points:
            x, y = zip(*points, strict=True)
            ax.plot(x, y, marker, color="black", markersize=8, label=label, zorder=4)
