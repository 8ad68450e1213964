"""A route's line: its colour, its arrows and its entry in the legend."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.markers import MarkerStyle
from matplotlib.path import Path
from scipy.spatial import KDTree

from dtop.base.arrays import Floats
from dtop.base.wording import amount, distance, printable
from dtop.problem import Problem, scene_of
from dtop.route import Route, circles_of, track_of
from dtop.writers.names import vehicle_name

# None is grey, which would read as "not visited", or so pale that a thin line of it is lost.
COLOURS = (
    *("#1f77b4", "#ff7f0e", "#2ca02c", "#9467bd", "#17becf", "#e377c2"),
    *("#8c564b", "#bcbd22", "#d62728", "#14206e", "#005a46", "#a0006e"),
)
DASHES = ("solid", (0, (4, 1.2)), (0, (1, 1)), (0, (5, 1, 1, 1)))
MAX_LEGEND_ROUTES = len(COLOURS) * len(DASHES)
DART = Path([(1, 0), (-1, 0.75), (-0.5, 0), (-1, -0.75), (1, 0)], closed=True)
ARROW_SIZE = 10  # points
ARROWS_ACROSS = 7  # on a line as long as the view is wide
LEAST_ARROWS, MOST_ARROWS = 3, 600  # on a route, and in a drawing


def colour_of(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def short_name(problem: Problem, route: Route) -> str:
    return printable(vehicle_name(problem, route.vehicle))[:30]


def draw_track(ax: Axes, problem: Problem, route: Route, index: int) -> Floats:
    """Gives the points of the line."""
    scene, flown = scene_of(problem), track_of(problem, route).length
    step = min(flown / 500, scene.aircraft(route.vehicle).turn_radius / 10 or flown / 5000)
    track = route.sample(max(step, flown / 20_000) or 1)[:, :2]
    length = distance(route.length) if scene.projection else f"length {route.length:.5g}"
    label = f"vehicle {short_name(problem, route)}: score {amount(route.score)}, {length}"
    style: dict[str, Any] = {"linestyle": DASHES[index // len(COLOURS) % len(DASHES)]}
    style |= {"label": label} if index < MAX_LEGEND_ROUTES else {}
    ax.plot(*track.T, color=colour_of(index), linewidth=1.4, zorder=2, **style)
    style.pop("label", None)
    for circle in circles_of(problem, route):
        ax.plot(*circle.T, color=colour_of(index), linewidth=0.8, zorder=2, **style)
    return track


def draw_arrows(
    ax: Axes, track: Floats, stops: Floats, index: int, view: float, most: int
) -> Floats:
    """One in each stretch, where it is furthest from a stop. Gives their places."""
    steps = np.diff(track, axis=0)
    wanted = round(ARROWS_ACROSS * np.hypot(*steps.T).sum() / (view or 1))
    count = min(max(min(wanted, most), LEAST_ARROWS), len(steps))
    room = np.asarray(KDTree(np.vstack([stops, track[[0, -1]]])).query(track[:-1])[0])
    stretches = np.array_split(np.arange(len(steps)), count) if count else []
    middles = [own[len(own) // 5 : len(own) - len(own) // 5] for own in stretches]
    chosen = [own[room[own].argmax()] for own in middles]
    for i in chosen:
        marker = MarkerStyle(DART).rotated(rad=np.arctan2(steps[i, 1], steps[i, 0]))
        size = {"markersize": ARROW_SIZE, "markeredgewidth": 0}
        ax.plot(*track[i], marker=marker, color=colour_of(index), zorder=2, **size)  # type: ignore[arg-type]
    return track[chosen]
