"""A small map of one flight for its printed sheet, as SVG that needs no script. North is up."""

import math
from html import escape

import numpy as np
import shapely

from dtop.base.arrays import Floats
from dtop.base.wording import distance, printable
from dtop.plan.timeline import timeline_of
from dtop.world.terrain.ground import STATION_STEP
from dtop.writers.missions.mission import Mission
from dtop.writers.names import target_name

SIDE = 1000  # units of the drawing along the flight's longer side
MARGIN = 90  # units round the flight, for names and the scale
ARROWS = 8  # along the track
MOST_MARKED, MOST_NAMED = 300, 40  # points of a flight; more would hide its track
LONGEST_NAME = 16  # characters


def sheet_map(mission: Mission, colour: str) -> str:
    """Return the track with its direction, its points, the launch point, the zones and a scale."""
    sortie, scene = mission.sortie, mission.sortie.scene
    track = timeline_of(sortie, STATION_STEP).points
    low, high = track.min(axis=0), track.max(axis=0)
    metres = float((high - low).max()) / SIDE  # in a unit

    def drawn(points: Floats) -> Floats:
        return np.asarray((points - (low[0], high[1])) * (1, -1) / metres + MARGIN)

    width, height = drawn(np.array([high[0], low[1]])) + MARGIN
    line = shapely.LineString(drawn(track)).simplify(0.5)
    parts = []
    if scene.zones:
        box = shapely.box(*low - MARGIN * metres, *high + MARGIN * metres)
        closed = shapely.transform(shapely.intersection(scene.zones.area, box), drawn).simplify(1)
        rings = shapely.get_rings(shapely.get_parts(closed))
        parts.append(f'<path class="zone" d="{"".join(map(_path, rings))}"/>')
    parts.append(f'<g style="color: {colour}"><path class="track" d="{_path(line)}"/>')
    parts += [*(_arrow(line, (number + 0.5) / ARROWS) for number in range(ARROWS)), "</g>"]
    points = [target for target in sortie.route.targets if not scene.shapes.are_lines[target]]
    for target in points if len(points) <= MOST_MARKED else ():
        x, y = drawn(scene.points[target])
        parts.append(f'<circle cx="{x:.0f}" cy="{y:.0f}" r="6"/>')
        if len(points) <= MOST_NAMED:
            parts.append(_label(x, y - 12, target_name(mission.problem, target)))
    x, y = drawn(track[0])
    parts += [f'<path d="M{x:.0f} {y - 12:.0f}l11 20h-22z"/>', _label(x, y + 32, "Launch")]
    parts.append(_scale(metres, height - 12))
    return f'<svg viewBox="0 0 {width:.0f} {height:.0f}" role="img">{"".join(parts)}</svg>'


def _path(line: shapely.Geometry) -> str:
    return "M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in shapely.get_coordinates(line))


def _arrow(line: shapely.Geometry, share: float) -> str:
    """Return an arrowhead at this share of the line's length."""
    along = share * shapely.length(line) + np.array([0, 1])
    near = shapely.line_interpolate_point([line], along)
    (x, y), (next_x, next_y) = shapely.get_coordinates(near)
    degrees = math.degrees(math.atan2(next_y - y, next_x - x))
    place = f"translate({x:.0f} {y:.0f}) rotate({degrees:.0f})"
    return f'<path class="arrow" transform="{place}" d="M12 0L-8 8V-8z"/>'


def _label(x: float, y: float, name: str) -> str:
    short = name if len(name) <= LONGEST_NAME else f"{name[: LONGEST_NAME - 1]}…"
    return f'<text x="{x:.0f}" y="{y:.0f}">{escape(printable(short))}</text>'


def _scale(metres: float, y: float) -> str:
    """Return a bar of a round length, for units that are so many metres long."""
    longest = 2 * MARGIN * metres
    decade = 10 ** math.floor(math.log10(longest))
    length = decade * max(step for step in (1, 2, 5) if step * decade <= longest)
    bar = f'<path class="scale" d="M10 {y - 8:.0f}v8h{length / metres:.0f}v-8"/>'
    return bar + _label(10 + length / metres / 2, y - 10, distance(length))
