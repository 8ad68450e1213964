"""A problem as it was stated, as plain data."""

from dataclasses import dataclass

import numpy as np

from dtop.area import Area
from dtop.base.arrays import Floats
from dtop.day import Day
from dtop.flight_profile import FlightProfile
from dtop.places import Anywhere, Line, Point
from dtop.vehicle import Vehicle
from dtop.world.terrain.grid import Terrain


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Statement:
    """The fields of a `Problem`. That class checks them, and says what each one means."""

    targets: Floats | tuple[Point | Line, ...]  # an array, unless some are lines
    scores: Floats
    start: Point
    end: Point | Anywhere
    vehicles: int | tuple[Vehicle, ...]
    budget: float | None
    turn_radius: float | None
    names: tuple[str, ...] | None
    required: tuple[int, ...]
    speed: float | None
    service_times: Floats | None
    start_heading: float | None
    end_heading: float | None
    wind: Point | None
    keep_out: tuple[Floats, ...]
    clearance: float
    distances: Floats | None
    reserve: float | str | None
    keep_in: tuple[Floats, ...]
    flight: FlightProfile | None
    terrain: Terrain | None
    sensing_radius: Floats | None
    areas: tuple[Area, ...]
    time_windows: Floats | None  # rows of (earliest, latest); the latest may be infinite
    deadline: float | None
    day: Day | None
    needs: tuple[tuple[str, ...], ...] | None
    groups: tuple[str | int | None, ...] | None


def stated_ends(problem: Statement) -> Floats:
    """Return the two ends of each target, in the problem's coordinates, with shape (n, 2, 2).

    A target that is no line has its point twice.
    """
    if isinstance(targets := problem.targets, np.ndarray):
        return np.stack([targets, targets], axis=1)
    ends = [(item.a, item.b) if isinstance(item, Line) else (item, item) for item in targets]
    return np.array(ends)
