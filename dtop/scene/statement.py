"""A problem as it was stated, as plain data."""

from dataclasses import dataclass

from dtop.base.arrays import Floats
from dtop.flight_profile import FlightProfile
from dtop.places import Anywhere, Point
from dtop.scene.terrain.grid import Terrain
from dtop.vehicle import Vehicle


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Statement:
    """All that a `Problem` holds, which checks and describes the fields."""

    targets: Floats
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
