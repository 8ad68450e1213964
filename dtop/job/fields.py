"""What a job is made of. Each field is one of the command's options, under the same name.

A quantity, a place or a direction is held as the text that a person wrote, such as "25min". What
that means can depend on the other fields and on the files: on each vehicle's speed, or on whether
the targets are on the globe. None, or an empty tuple, means that the field was not given.
"""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from dtop.base.units import DEGREES, METRES, SECONDS, SPEEDS
from dtop.job import values

# The fields that are passed to `solve` as they are.
SEARCH_FIELDS = ("time_limit", "gap", "threads", "memory_limit", "lp", "method", "seed")


def _quantity(units: dict[str, float]) -> Any:
    """Declare a field whose text is a number, perhaps with one of these units."""
    return field(default=None, metadata={"units": units})


@dataclass(frozen=True, kw_only=True)
class Job:
    """The fields that all jobs have: their outputs, and those of a `FlightProfile`."""

    outputs: tuple[Path, ...] = ()  # Each file's extension chooses its format.
    force: bool = False  # An output may then replace an input, or a file that is not dtop's.

    altitude: str | None = _quantity(METRES)
    autopilot: str | None = None
    landing_heading: str | None = None  # in compass degrees
    landing_point: str | None = None
    approach_altitude: str | None = _quantity(METRES)
    glide_slope: str | None = _quantity(DEGREES)
    climb_angle: str | None = _quantity(DEGREES)
    home_altitude: str | None = _quantity(METRES)
    vtol: bool | None = None
    camera: bool | None = None
    climb_rate: str | None = _quantity(SPEEDS)
    descent_angle: str | None = _quantity(DEGREES)
    max_altitude: str | None = _quantity(METRES)
    separation: str | None = None  # over the ground and in height, such as "50,15"
    photo_spacing: str | None = _quantity(METRES)
    wings_level: str | None = _quantity(SECONDS)
    max_items: int | None = None
    camera_model: str | None = None  # a name, or figures
    params: Path | None = None  # the aircraft's own parameters
    climb_cost: float | None = None
    hover_cost: float | None = None
    max_height: str | None = _quantity(METRES)
    height_rule: str | None = None
    launch_tolerance: str | None = _quantity(SECONDS)

    # With the camera, these give the altitude and the spacings.
    gsd: str | None = None  # a length, such as "2cm" or "2cm/px"
    overlap: str | None = None  # in percent, front and side, such as "75,65"

    def given(self, *names: str) -> dict[str, Any]:
        """Return those of the named fields that were given, with each `_quantity` as a number."""
        keywords = {}
        for name in names:
            if (value := getattr(self, name)) not in (None, ()):
                units = self.__dataclass_fields__[name].metadata.get("units")
                keywords[name] = values.measured(name, value, units) if units else value
        return keywords


@dataclass(frozen=True, kw_only=True)
class ExportJob(Job):
    """A saved plan to write in other formats. The flight's fields replace those of the plan."""

    plan: Path


@dataclass(frozen=True, kw_only=True)
class SolveJob(Job):
    """A file of targets to find the best routes for. The other fields override the file."""

    # These say how to read the targets, as the keywords of `dtop.read` do.
    targets: Path
    score: str | None = None
    column: tuple[str, ...] = ()  # each as ROLE=TITLE
    crs: str | None = None
    layer: str | None = None
    skip_bad_rows: bool = False
    lines: bool = False
    line_spacing: str | None = _quantity(METRES)
    line_bearing: str | None = None  # in compass degrees, or "contour"
    cross_grid: bool = False
    corridor: str | None = _quantity(METRES)
    line_tolerance: str | None = _quantity(METRES)

    # These become the keywords of `Problem`.
    required: tuple[str, ...] = ()  # each a name, or names and indices with commas between
    service_times: str | None = _quantity(SECONDS)
    sensing_radius: str | None = _quantity(METRES)
    vehicles: int | None = None
    fleet: Path | None = None  # a table of vehicles, in place of their number
    speed: str | None = _quantity(SPEEDS)
    turn_radius: str | None = _quantity(METRES)
    bank_angle: str | None = None  # in place of the turn radius
    budget: str | None = None  # a length or a time
    reserve: str | None = None  # a length, a time or a share
    start: str | None = None
    end: str | None = None  # a place, or "anywhere"
    start_heading: str | None = None  # in compass degrees, or in a plane in radians from +x
    end_heading: str | None = None
    wind: str | None = None  # where it comes from and its speed, such as "270,6"
    keep_out: tuple[Path, ...] = ()
    keep_in: tuple[Path, ...] = ()
    clearance: str | None = _quantity(METRES)
    terrain: tuple[Path, ...] = ()
    terrain_unit: str | None = None
    water_level: str | None = _quantity(METRES)
    start_time: str | None = None  # a time of day, perhaps after a date
    deadline: str | None = None  # likewise, or the time from the start
    battery_swap: str | None = _quantity(SECONDS)

    # These become the keywords of `solve`, or with `cover` those of `dtop.cover`.
    cover: bool = False
    headings: str | None = None  # a count, a list of directions, or "continuous"
    initial: Path | None = None  # a saved plan
    time_limit: float | None = None  # seconds
    gap: float | None = None
    threads: int | None = None
    memory_limit: float | None = None  # bytes
    lp: str | None = None
    method: str | None = None
    seed: int | None = None

    plot: Path | None = None  # for a picture of the plan

    @property
    def input_files(self) -> tuple[Path | None, ...]:
        """The files that no output may replace. The `initial` plan may make way for the new one."""
        return (self.targets, self.fleet, self.params, *self.keep_out, *self.keep_in, *self.terrain)
