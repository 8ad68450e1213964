"""The routes and the targets of a plan."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.typing import ColorType

from dtop.base.arrays import Flags, Floats
from dtop.errors import InputError
from dtop.plan.plan import Plan
from dtop.problem import Problem, scene_of
from dtop.scene.scene import Scene
from dtop.writers.mapping.coverage import coverage_of
from dtop.writers.mapping.photos import footprints_of
from dtop.writers.mapping.titles import titles_of
from dtop.writers.plotting import furniture, ground, naming, routes
from dtop.writers.plotting.fonts import font_families
from dtop.writers.plotting.labels import LabelSpace
from dtop.writers.plotting.relief import draw_terrain
from dtop.writers.plotting.shapes import VISIT_MARK, ShapeDrawing
from dtop.writers.sketch import Sketch
from dtop.writers.summary import headline, setting

FIGURE_INCHES = (8, 6.5)  # the least width and height
ROOMY = 150  # targets; for more, the figure grows, up to twice as wide
GREY = "0.7"  # the colour of targets that are not visited
SMALLEST_DOT = 9  # square points


def check_placed(problem: Problem) -> None:
    """Raise `InputError` if the targets have no positions to draw."""
    if not scene_of(problem).is_placed:
        raise InputError("the problem has distances and no positions, so there is nothing to draw")


def figure_inches(result: Plan) -> tuple[float, float]:
    """Return the width and height of a figure with room for the targets and the legend."""
    scale = np.clip((_shown_targets(scene_of(result.problem)).sum() / ROOMY) ** (1 / 3), 1, 2)
    # The legend has at least three columns, and a row takes 0.15 inches.
    legend_rows = min(len(result.routes), routes.MAX_LEGEND_ROUTES) // 3
    return FIGURE_INCHES[0] * scale, FIGURE_INCHES[1] * scale + 0.15 * legend_rows


def plot(result: Plan, ax: Axes | None = None) -> Axes:
    """Draw the plan on these axes, or on those of a new figure, and return them."""
    check_placed(result.problem)
    if ax is None:
        from matplotlib import pyplot

        _, ax = pyplot.subplots(figsize=figure_inches(result), layout="constrained")
    problem, scene = result.problem, scene_of(result.problem)
    shown, visit_lists = _shown_targets(scene), [list(route.targets) for route in result.routes]
    sketch = Sketch(result)
    visited, (centres, circles, segments) = sketch.visited, sketch.outlines
    dots = shown & np.isin(np.arange(len(shown)), centres.targets)
    sizes = _marker_sizes(np.where(dots, problem.scores, 0), int(dots.sum()))
    tracks = [routes.track_points(problem, route) for route in result.routes]
    ax.update_datalim(np.vstack([scene.points[shown], *tracks]))
    shapes = ShapeDrawing(ax, sketch, shown)
    for i, targets in enumerate(visit_lists):
        routes.draw_track(ax, result, i, tracks[i], shapes.track_width)
        shapes.draw_flown(targets, i)
        dotted = [target for target in targets if dots[target]]
        _draw_targets(ax, scene.points[dotted], sizes[dotted], routes.colour_of(i), zorder=3)
    shapes.draw_skipped(GREY)
    _draw_targets(ax, scene.points[dots & ~visited], sizes[dots & ~visited], GREY, zorder=1)
    depots = _draw_depots(ax, scene)
    if photos := footprints_of(result):
        ground.draw_footprints(ax, photos)
    ground.draw_areas(ax, coverage_of(result))
    view, most = max(ax.dataLim.size), routes.MOST_ARROWS // max(len(tracks), 1)
    arrows = [
        routes.draw_arrows(ax, tracks[i], sketch.places[targets], i, view, most, segments.ends)
        for i, targets in enumerate(visit_lists)
        if dots[targets].any()
    ]
    ax.set_aspect("equal", adjustable="datalim")
    ax.set_title(f"{headline(result)}\n{setting(result)}", fontsize=10)
    _draw_surroundings(ax, problem)
    titles = [title for title in titles_of(problem) if shown[title.survey.lines].any()]
    is_named = shown.copy()
    is_named[[line for title in titles for line in title.survey.lines]] = False
    names = naming.pick_names(sketch, sizes, is_named & visited, is_named & ~visited)
    target_labels = [
        *naming.survey_labels(titles, visited),
        *naming.target_labels(sketch, names, sizes),
    ]
    vehicles = [routes.short_name(problem, route) for route in result.routes]
    families = font_families([*vehicles, *(label.text for label in target_labels)])
    marks = sketch.places[circles.among(visited).targets]
    _draw_legend(ax, result, families, has_visit_marks=len(marks) > 0)
    if labels := [*naming.route_labels(result, tracks), *target_labels]:
        space = LabelSpace(ax)
        for line in (*tracks, *segments.among(shown & ~visited).ends):
            space.take_line(line)
        space.take_dots(np.vstack([depots, *arrows, marks]), routes.ARROW_SIZE / 2)
        # Among thousands, a name that covered no grey dot would fit nowhere.
        if shown.sum() > naming.MOST_NAMES:
            dots &= visited
        space.take_dots(scene.points[dots], sizes[dots] ** 0.5 / 2)
        for label in labels:
            space.draw(label._replace(font={"family": families, **label.font}))
    return ax


def _shown_targets(scene: Scene) -> Flags:
    """Return which targets the view holds. With all of a continent, the flight would be a dot.

    Those are the targets in range, and the lines near them. All are shown if none is in range, or
    if the problem is not geographic.
    """
    if not (scene.projection and scene.in_range.any()):
        return np.ones_like(scene.in_range)
    # A field with a strip missing would look fully covered.
    low, high = np.sort(scene.shapes.at(scene.in_range).outline, axis=0)[[0, -1]]
    margin = (high - low).max()
    lines, ends, _ = scene.shapes.outlines().segments
    is_near = ((ends >= low - margin) & (ends <= high + margin)).all(axis=(1, 2))
    shown = scene.in_range.copy()
    shown[np.setdiff1d(lines, lines[~is_near])] = True
    return shown


def _draw_legend(ax: Axes, result: Plan, families: list[str], *, has_visit_marks: bool) -> None:
    """Draw the legend under the axes, in these font families."""
    if has_visit_marks:
        ax.scatter([], [], s=12, color="white", label="visit to a disc", **VISIT_MARK)
    if (more := len(result.routes) - routes.MAX_LEGEND_ROUTES) > 0:
        noun = "vehicles" if result.least_flights is None else "flights"
        ax.plot([], [], " ", label=f"and {more:,} more {noun}")
    # The place is in shares of the axes. A map has no ticks to leave room for.
    below = (0.5, -0.01 if scene_of(result.problem).projection else -0.06)
    # A column takes about 2.7 inches.
    columns = max(3, int(ax.figure.figure.get_figwidth() / 2.7))
    font = {"size": 8, "family": families}
    legend = ax.legend(
        loc="upper center", bbox_to_anchor=below, ncols=columns, frameon=False, prop=font
    )
    for line in legend.get_lines():
        line.set_linewidth(max(line.get_linewidth(), routes.TRACK_WIDTH))
    for text in legend.get_texts():
        text.set_parse_math(False)


def _draw_surroundings(ax: Axes, problem: Problem) -> None:
    """Draw any terrain, zones and wind, and on a map its scale and north."""
    scene, windy = scene_of(problem), problem.wind and any(problem.wind)
    if scene.projection or windy:
        ax.margins(0.1 if scene.in_range.sum() <= ROOMY else 0.05)  # The arrows need room.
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
    """Return each target's dot as an area in square points, for a drawing with `count` dots.

    It goes by the root of the score, so that one great score does not make specks of the rest.
    """
    # The dots share 9000 square points, but the largest gets from 70 to 150 of them. In a drawing
    # so crowded that not every name is tried, it may shrink to 45.
    largest = float(np.clip(9000 / (count + 1), 70 if count <= naming.MOST_NAMES else 45, 150))
    shares = np.sqrt(scores / (scores.max(initial=0) or 1))
    # If all scores are the same, size says nothing, and the dots grow only 30% of the way.
    growth = 0.3 if (shares[scores > 0] == 1).all() else 1
    return np.asarray(SMALLEST_DOT + (largest - SMALLEST_DOT) * shares * growth)


def _draw_targets(ax: Axes, points: Floats, sizes: Floats, colour: ColorType, zorder: int) -> None:
    """Draw a dot at each point. `sizes` are areas in square points."""
    x, y = points.T
    ax.scatter(x, y, s=sizes, color=colour, edgecolors="white", linewidths=0.3, zorder=zorder)


def _draw_depots(ax: Axes, scene: Scene) -> Floats:
    """Mark the vehicles' starts and ends, and return their (x, y) rows."""
    starts = {aircraft.home for aircraft in scene.fleet}
    ends = {aircraft.destination for aircraft in scene.fleet if aircraft.destination}
    depots = [(starts, "^", "start"), (ends, "s", "end")]
    if starts == ends:
        depots = [(starts, "^", "start and end")]
    for points, marker, label in depots:
        if points:
            x, y = zip(*points, strict=True)
            ax.plot(x, y, marker, color="black", markersize=8, label=label, zorder=4)
    return np.array([*starts, *ends])
