"""The routes and the targets of a plan."""

import math
from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.typing import ColorType

from dtop.base.arrays import Flags, Floats
from dtop.base.wording import printable
from dtop.errors import InputError
from dtop.model.plan import Plan
from dtop.problem import Problem, scene_of
from dtop.scene.scene import Scene
from dtop.writers.plotting import furniture, routes
from dtop.writers.plotting.fonts import families_for
from dtop.writers.plotting.labels import Label, Room
from dtop.writers.plotting.relief import draw_terrain
from dtop.writers.summary import headline, setting

FIGURE_INCHES = (8, 6.5)
ROOMY = 150  # targets; for more, the figure grows, up to twice as wide
GREY = "0.7"
SMALLEST_DOT = 9  # square points
LONGEST_NAME = 28
MOST_NAMES = 1000
MOST_LEADS = 300  # names; with more, lines to those that stand off would hide the routes
FEW_TARGETS = 100  # with more, those that are not visited go unnamed
FEW_ROUTES = 4  # with more, each is marked with its vehicle's name


def check_placed(problem: Problem) -> None:
    if not scene_of(problem).is_placed:
        raise InputError("the problem has distances and no positions, so there is nothing to draw")


def figure_inches(result: Plan) -> tuple[float, float]:
    scale = np.clip((_shown(scene_of(result.problem)).sum() / ROOMY) ** (1 / 3), 1, 2)
    legend_rows = min(len(result.routes), routes.MAX_LEGEND_ROUTES) // 3
    return FIGURE_INCHES[0] * scale, FIGURE_INCHES[1] * scale + 0.15 * legend_rows


def plot(result: Plan, ax: Axes | None = None) -> Axes:
    check_placed(result.problem)
    if ax is None:
        from matplotlib import pyplot

        _, ax = pyplot.subplots(figsize=figure_inches(result), layout="constrained")
    problem, scene = result.problem, scene_of(result.problem)
    shown, stops = _shown(scene), [list(route.targets) for route in result.routes]
    sizes, unvisited = _marker_sizes(problem.scores * shown, int(shown.sum())), shown.copy()
    tracks = [routes.draw_track(ax, problem, route, i) for i, route in enumerate(result.routes)]
    for i, own in enumerate(stops):
        unvisited[own] = False
        _draw_targets(ax, scene.points[own], sizes[own], routes.colour_of(i), zorder=3)
    _draw_targets(ax, scene.points[unvisited], sizes[unvisited], GREY, zorder=1)
    depots = _draw_depots(ax, scene)
    view, most = max(ax.dataLim.size), routes.MOST_ARROWS // max(len(tracks), 1)
    arrows = [
        routes.draw_arrows(ax, tracks[i], scene.points[own], i, view, most)
        for i, own in enumerate(stops)
    ]
    ax.set_aspect("equal", adjustable="datalim")
    ax.set_title(f"{headline(result)}\n{setting(result)}", fontsize=10)
    _draw_surroundings(ax, problem)
    names = _names(problem, sizes, shown & ~unvisited, unvisited)
    families = families_for(
        [*(routes.short_name(problem, r) for r in result.routes), *names.values()]
    )
    _draw_legend(ax, result, families)
    if labels := [
        *_vehicle_labels(result, tracks),
        *_target_labels(scene, names, sizes, unvisited),
    ]:
        room = Room(ax)
        for track in tracks:
            room.take_line(track)
        room.take_dots(np.vstack([depots, *arrows]), routes.ARROW_SIZE / 2)
        # Among thousands, a name that covered no grey dot would fit nowhere.
        dots = shown if shown.sum() <= MOST_NAMES else shown & ~unvisited
        room.take_dots(scene.points[dots], sizes[dots] ** 0.5 / 2)
        for label in labels:
            room.draw(label._replace(font={"family": families, **label.font}))
    return ax


def _shown(scene: Scene) -> Flags:
    """A file may span a continent, and the flight would then be a dot."""
    return scene.in_range if scene.projection and scene.in_range.any() else scene.in_range | True


def _names(problem: Problem, sizes: Floats, visited: Flags, unvisited: Flags) -> dict[int, str]:
    """By target: the visited first, and of those the best."""
    wanted = visited | unvisited if (visited | unvisited).sum() <= FEW_TARGETS else visited
    order = np.lexsort((-sizes, unvisited))
    names = (
        {t: problem.names[t] for t in order[wanted[order]][:MOST_NAMES]} if problem.names else {}
    )
    return {
        target: printable(name if len(name) <= LONGEST_NAME else name[: LONGEST_NAME - 1] + "…")
        for target, name in names.items()
        if name
    }


def _target_labels(
    scene: Scene, names: dict[int, str], sizes: Floats, unvisited: Flags
) -> Iterator[Label]:
    size = 7 if len(names) <= FEW_TARGETS else 6
    for target, name in names.items():
        is_visited = not unvisited[target]
        font = {"size": size, "weight": "bold"} if is_visited else {"size": 6}
        leads = is_visited and len(names) <= MOST_LEADS
        style = {"color": "black" if is_visited else "0.5"}
        yield Label(name, scene.points[[target]], sizes[target] ** 0.5 / 2, font, style, leads)


def _vehicle_labels(result: Plan, tracks: list[Floats]) -> Iterator[Label]:
    """Far out on each route, where it is most alone."""
    for i, route in enumerate(result.routes if len(tracks) > FEW_ROUTES else ()):
        points = tracks[i][:: math.ceil(len(tracks[i]) / 40)]
        points = points[np.argsort(-np.hypot(*(points - points[0]).T))]
        box = {"boxstyle": "round,pad=0.2", "facecolor": routes.colour_of(i), "linewidth": 0}
        name, font = routes.short_name(result.problem, route), {"size": 8, "weight": "bold"}
        yield Label(name, points, 2, font, {"color": "white", "bbox": box}, may_stand_off=False)


def _draw_legend(ax: Axes, result: Plan, families: list[str]) -> None:
    if (more := len(result.routes) - routes.MAX_LEGEND_ROUTES) > 0:
        ax.plot([], [], " ", label=f"and {more:,} more vehicles")
    below = (0.5, -0.01 if scene_of(result.problem).projection else -0.06)
    columns = max(3, int(ax.figure.figure.get_figwidth() / 2.7))
    font = {"size": 8, "family": families}
    legend = ax.legend(
        loc="upper center", bbox_to_anchor=below, ncols=columns, frameon=False, prop=font
    )
    for text in legend.get_texts():
        text.set_parse_math(False)


def _draw_surroundings(ax: Axes, problem: Problem) -> None:
    scene, windy = scene_of(problem), problem.wind and any(problem.wind)
    if scene.projection or windy:
        ax.margins(0.1 if scene.in_range.sum() <= ROOMY else 0.05)  # for the arrows and the scale
    if problem.terrain:
        draw_terrain(ax, problem.terrain)
    if scene.zones:
        furniture.draw_zones(ax, scene.zones)
    if problem.wind and windy:
        furniture.draw_wind(ax, problem.wind, " m/s" if scene.projection else "")
    if scene.projection:
        furniture.draw_scale(ax)
        furniture.draw_north(ax)


def _marker_sizes(scores: Floats, count: int) -> Floats:
    """By the root of the score, so that one great score does not make specks of the rest."""
    largest = float(np.clip(9000 / (count + 1), 70 if count <= MOST_NAMES else 45, 150))
    shares = np.sqrt(scores / (scores.max(initial=0) or 1))
    alike = 0.3 if (shares[scores > 0] == 1).all() else 1
    sizes: Floats = SMALLEST_DOT + (largest - SMALLEST_DOT) * shares * alike
    return sizes


def _draw_targets(ax: Axes, points: Floats, sizes: Floats, colour: ColorType, zorder: int) -> None:
    x, y = points.T
    ax.scatter(x, y, s=sizes, color=colour, edgecolors="white", linewidths=0.3, zorder=zorder)


def _draw_depots(ax: Axes, scene: Scene) -> Floats:
    starts = {aircraft.home for aircraft in scene.fleet}
    ends = {aircraft.destination for aircraft in scene.fleet if aircraft.destination}
    depots = [(starts, "^", "start"), (ends, "s", "end")]
    for points, marker, label in [(starts, "^", "start and end")] if starts == ends else depots:
        if points:
            x, y = zip(*points, strict=True)
            ax.plot(x, y, marker, color="black", markersize=8, label=label, zorder=4)
    return np.array([*starts, *ends])
