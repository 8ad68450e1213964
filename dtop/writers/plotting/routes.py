"""A route's line: its colour, its arrows and its entry in the legend."""

from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.markers import MarkerStyle
from matplotlib.path import Path
from scipy.spatial import KDTree

from dtop.base.arrays import Floats
from dtop.base.wording import counted, distance, printable
from dtop.plan.plan import Plan
from dtop.plan.titles import flight_number, vehicle_name
from dtop.problem import Problem, scene_of
from dtop.route import Route, loiter_outlines, track_of
from dtop.writers.names import score_text

# There is no grey, which would read as "not visited", and nothing too pale for a thin line.
COLOURS = (
    *("#1f77b4", "#ff7f0e", "#2ca02c", "#9467bd", "#17becf", "#e377c2"),
    *("#8c564b", "#bcbd22", "#d62728", "#14206e", "#005a46", "#a0006e"),
)
DASHES = ("solid", (0, (4, 1.2)), (0, (1, 1)), (0, (5, 1, 1, 1)))
MAX_LEGEND_ROUTES = len(COLOURS) * len(DASHES)  # that all look different
DART = Path([(1, 0), (-1, 0.75), (-0.5, 0), (-1, -0.75), (1, 0)], closed=True)
TRACK_WIDTH = 1.4  # points
ARROW_SIZE = 10  # points
ARROWS_ACROSS = 7  # on a line as long as the view is wide
LEAST_ARROWS = 3  # on a route
MOST_ARROWS = 600  # in a drawing; more would hide the routes


def colour_of(index: int) -> str:
    """Return the colour of the route with this index."""
    return COLOURS[index % len(COLOURS)]


def dashes_of(index: int) -> Any:
    """Return the line style of the route with this index, which changes as colours repeat."""
    return DASHES[index // len(COLOURS) % len(DASHES)]


def short_name(problem: Problem, route: Route) -> str:
    """Return the name of the route's vehicle, cut short to fit a legend."""
    return printable(vehicle_name(problem, route.vehicle))[:30]


def tag(result: Plan, index: int) -> str:
    """Return the text that marks a route: its flight's number, or else its vehicle's name."""
    return str(flight_number(result, index) or short_name(result.problem, result.routes[index]))


def _legend_entry(result: Plan, index: int) -> str:
    """Return a route's text in the legend: who flies it, what it collects, and its length."""
    problem, route, scene = result.problem, result.routes[index], scene_of(result.problem)
    length = distance(route.length) if scene.projection else f"length {route.length:.5g}"
    vehicle = f"vehicle {short_name(problem, route)}"
    if number := flight_number(result, index):
        flyer = f", {vehicle}" if scene.vehicles > 1 else ""
        return f"flight {number}{flyer}: {counted(len(route.targets), 'target')}, {length}"
    return f"{vehicle}: score {score_text(problem, route.score)}, {length}"


def track_points(problem: Problem, route: Route) -> Floats:
    """Return (x, y) rows along the route, close enough for its turns to look round."""
    scene, length = scene_of(problem), track_of(problem, route).length
    # A route gets from 500 to 20,000 steps: ten to a turn radius, or 5000 in all if it has none.
    step = min(length / 500, scene.aircraft(route.vehicle).turn_radius / 10 or length / 5000)
    return route.sample(max(step, length / 20_000) or 1)[:, :2]


def draw_track(ax: Axes, result: Plan, index: int, track: Floats, width: float) -> None:
    """Draw the track and the loiters of the route with this index, `width` points wide."""
    style: dict[str, Any] = {"color": colour_of(index), "linestyle": dashes_of(index), "zorder": 2}
    label = _legend_entry(result, index) if index < MAX_LEGEND_ROUTES else None
    ax.plot(*track.T, linewidth=width, label=label, **style)
    for circle in loiter_outlines(result.problem, result.routes[index]):
        ax.plot(*circle.T, linewidth=min(width, 0.8), **style)


def draw_arrows(
    ax: Axes, track: Floats, stops: Floats, index: int, view: float, most: int, lines: Floats
) -> Floats:
    """Draw arrows along the route with this index, and return their places.

    The track is cut into equal stretches: more for a track that is long beside the `view`, up to
    `most`. Each gets an arrow near its middle, as far from the `stops` as can be. None is drawn on
    the `lines`, given by their ends, since those have darts of their own.

    `view` is the longer side of the view, and `stops` are the places of the visits. A route gets
    `LEAST_ARROWS` stretches even if `most` is less.
    """
    steps = np.diff(track, axis=0)
    wanted = round(ARROWS_ACROSS * np.hypot(*steps.T).sum() / (view or 1))
    count = min(max(min(wanted, most), LEAST_ARROWS), len(steps))
    room = np.asarray(KDTree(np.vstack([stops, track[[0, -1]]])).query(track[:-1])[0])
    stretches = np.array_split(np.arange(len(steps)), count) if count else []
    # An arrow stays in the middle three fifths of its stretch.
    middles = [part[len(part) // 5 : len(part) - len(part) // 5] for part in stretches]
    chosen = np.array([middle[room[middle].argmax()] for middle in middles], int)
    segments = shapely.MultiLineString(list(lines))
    chosen = chosen[~shapely.dwithin(segments, shapely.points(track[chosen]), view / 500)]
    style: dict[str, Any] = {"markersize": ARROW_SIZE, "markeredgewidth": 0, "zorder": 2}
    for i in chosen:
        marker = MarkerStyle(DART).rotated(rad=np.arctan2(steps[i, 1], steps[i, 0]))
        ax.plot(*track[i], marker=marker, color=colour_of(index), **style)
    return np.asarray(track[chosen])
