"""A flight's track and heights, thinned for the page."""

from typing import Any

import numpy as np

from dtop.problem import Problem
from dtop.world.terrain.grid import MISSING
from dtop.writers.briefing.flights import MOMENT_DIGITS, Replay
from dtop.writers.briefing.map_frame import MapFrame
from dtop.writers.briefing.thinning import samples_to_keep, significant
from dtop.writers.plotting.routes import COLOURS

# These trade the size of the page against how true its lines are.
MOST_KEPT = 40_000  # samples of the whole team's tracks, and as many of its heights
LEAST_KEPT = 200  # samples that one flight may keep, however many fly
TRACK_TOLERANCE = 5e-5  # share of the first view's span
HEIGHT_TOLERANCE = 0.5  # metres


def flight_data(problem: Problem, replay: Replay, frame: MapFrame, count: int) -> dict[str, Any]:
    """Return what the scripts need of one flight. `count` is how many share the page."""
    most = max(MOST_KEPT // count, LEAST_KEPT)
    kept = samples_to_keep(replay.moments, replay.points, TRACK_TOLERANCE * frame.span, most)
    moments = significant(replay.moments[kept], MOMENT_DIGITS)
    return {
        "name": replay.name,
        "number": replay.number,
        "vehicle": replay.route.vehicle,
        "round": replay.round,
        "colour": replay.colour,
        "dash": replay.index // len(COLOURS),
        "track": {"moments": moments, **frame.columns(replay.points[kept])},
        "profile": _height_profile(problem, replay, most),
    }


def _height_profile(problem: Problem, replay: Replay, most: int) -> dict[str, Any] | None:
    """Return up to `most` samples of the altitude and height, or None with no flight profile.

    Altitudes are above sea level. Heights are above the ground, and None where that is unknown.
    """
    if problem.flight is None:
        return None
    level = np.full(len(replay.points), problem.flight.home_altitude)
    ground = problem.terrain.look_up(replay.points) if problem.terrain else level
    known = ground < MISSING
    heights = np.where(known, replay.altitudes - ground, 0)
    # As a column, `known` keeps both samples at each edge of a gap.
    columns = np.column_stack([replay.altitudes, heights, known * float(MISSING)])
    kept = samples_to_keep(replay.moments, columns, HEIGHT_TOLERANCE, most)
    pairs = zip(heights[kept].round(1).tolist(), known[kept], strict=True)
    return {
        "moments": significant(replay.moments[kept], MOMENT_DIGITS),
        "altitudes": replay.altitudes[kept].round(1).tolist(),
        "heights": [height if is_known else None for height, is_known in pairs],
    }


def height_limits(problem: Problem) -> dict[str, list[dict[str, Any]]]:
    """Return the floor and the ceilings for the chart, listed by the column that they limit."""
    limits: dict[str, list[dict[str, Any]]] = {"heights": [], "altitudes": []}
    if profile := problem.flight:
        for column, name, height in (
            ("heights", "cruise floor", profile.altitude if problem.terrain else None),
            ("heights", "ceiling", profile.max_height),
            ("altitudes", "ceiling", profile.max_altitude),
        ):
            if height is not None:
                limits[column].append({"y": height, "text": f"{name} {height:,g} m"})
    return limits
