"""How well a flight holds its lines, and where it takes its photos along them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from benchmarks.flights.pilot import LAT, LON, SECONDS, Log
from dtop.plan.sortie import Sortie

MARGIN = 0.5  # seconds; the autopilot decides ten times a second, and reports a photo later


class LineFlown(NamedTuple):
    """The measures of one line of a flight."""

    error: float  # the most metres between the line and the flight along it
    photo_gap: float  # the longest part of the line without a photo, in metres
    photos: np.ndarray  # by photo of the flight, whether it was taken along this line


def lines_flown(
    sortie: Sortie, log: Log, planned_seconds: np.ndarray, drawn: Sequence[np.ndarray] = ()
) -> list[LineFlown]:
    """Return the measures of each line of the sortie, in flying order.

    `planned_seconds` says of each logged state when the plan is at that place. The mission has no
    say in where a line begins, so one that is cut short has a large error.

    Errors are from the line as the problem states it, with its corners, and not from the planned
    track. If the lines were fitted to others, `drawn` has the (lat, lon) of those, which count too.
    """
    plane, targets = sortie.scene.projection, sortie.route._problem.targets
    points = plane.to_plane(log.track[:, [LAT, LON]])
    asked_for = shapely.MultiLineString([plane.to_plane(rows) for rows in drawn])
    photos, flown = shapely.points(plane.to_plane(np.reshape(log.photos, (-1, 2)))), []
    for visit, stretch in sortie.lines.items():
        stated = targets[sortie.route.targets[visit]]
        vertices = plane.to_plane([stated.a, *stated.via, stated.b])
        times = _seconds_at(sortie, visit, np.array(stretch[1:]))
        first, last = np.searchsorted(planned_seconds, times).clip(1, len(points) - 1)
        line, along = shapely.LineString(vertices), shapely.points(points[first:last])
        around = shapely.LineString(points[first - 1 : last + 1])
        error = max(
            shapely.distance(line, along).max(initial=0),
            shapely.distance(asked_for, along).max(initial=0) if drawn else 0,
            shapely.distance(around, shapely.points(vertices[[0, -1]])).max(),
        )
        begin, end = log.track[[first, last], SECONDS] + (-MARGIN, MARGIN)
        are_along = (begin <= np.array(log.photo_seconds)) & (np.array(log.photo_seconds) <= end)
        marks = np.sort([0, line.length, *shapely.line_locate_point(line, photos[are_along])])
        flown.append(LineFlown(float(error), float(np.diff(marks).max()), are_along))
    return flown


def _seconds_at(sortie: Sortie, visit: int, distances: np.ndarray) -> np.ndarray:
    """Return when the plan reaches these track distances, after the loiters before `visit`."""
    aircraft = sortie.aircraft
    before = (
        sortie.route.launch + aircraft.climb.seconds + aircraft.stays(sortie.stays)[:visit].sum()
    )
    return before + (distances + sortie.heights.slant(distances)) / aircraft.cruise_speed
