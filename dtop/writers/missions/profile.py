"""What a mission needs to know beyond the plan."""

from dataclasses import dataclass

from dtop.base import checks
from dtop.places import Point, place

AUTOPILOTS = ("px4", "ardupilot")
HIGHEST = 30_000  # metres


@dataclass(frozen=True)
class Profile:
    """The keywords of `Result.export`, validated once."""

    altitude: float | None = None
    autopilot: str = "px4"
    landing_heading: float | None = None
    landing_point: Point | None = None
    approach_altitude: float | None = None
    glide_slope: float = 5
    climb_angle: float = 15
    home_altitude: float = 0

    def __post_init__(self) -> None:
        values = vars(self)
        for name in ("altitude", "approach_altitude"):
            if values[name] is not None:
                highest = HIGHEST if name == "altitude" else self.altitude or HIGHEST
                values[name] = checks.positive(name, values[name], highest)
        for name in ("glide_slope", "climb_angle"):
            values[name] = checks.number(name, values[name], 0.5, 60)
        values["autopilot"] = checks.choice("autopilot", self.autopilot, AUTOPILOTS)
        values["home_altitude"] = checks.number("home_altitude", self.home_altitude, -500, 9000)
        if self.landing_heading is not None:
            checks.heading("landing_heading", self.landing_heading)
        if self.landing_point is not None:
            values["landing_point"] = place("landing_point", self.landing_point, geographic=True)
