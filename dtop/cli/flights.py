"""The options of a flight, which `solve`, `batch` and `export` share."""

from dataclasses import fields
from typing import Any

import click

from dtop.base import units
from dtop.cli import values
from dtop.cli.sections import section
from dtop.errors import InputError
from dtop.flight_profile import AUTOPILOTS, FlightProfile
from dtop.readers.frame import Frame

UNITS = {
    "altitude": units.METRES,
    "approach_altitude": units.METRES,
    "home_altitude": units.METRES,
    "glide_slope": units.DEGREES,
    "climb_angle": units.DEGREES,
    "climb_rate": units.SPEEDS,
    "descent_angle": units.DEGREES,
    "max_altitude": units.METRES,
    "photo_spacing": units.METRES,
}
FLIGHT = section(
    "Flight",
    click.option(
        "--altitude", metavar="HEIGHT", help="Above the launch point or the terrain: 120, or 400ft."
    ),
    click.option(
        "--autopilot", type=click.Choice(AUTOPILOTS, case_sensitive=False), help="[default: px4]"
    ),
    click.option("--home-altitude", metavar="HEIGHT", help="Above sea level.  [default: 0]"),
    click.option("--vtol", is_flag=True, default=None, help="Take off and land vertically."),
    click.option("--camera", is_flag=True, default=None, help="Take a photo at each point."),
    click.option(
        "--photo-spacing", metavar="LENGTH", help="Along lines.  [default: altitude / 4, or 1 s]"
    ),
)
HEIGHTS = section(
    "Heights and separation",
    click.option("--climb-angle", metavar="DEGREES", help="The steepest climb.  [default: 15]"),
    click.option("--climb-rate", metavar="SPEED", help="After the take-off.  [default: 3]"),
    click.option("--descent-angle", metavar="DEGREES", help="The steepest descent.  [default: 8]"),
    click.option("--max-altitude", metavar="HEIGHT", help="The ceiling, above sea level."),
    click.option(
        "--separation", metavar="H,V", help="Kept over the ground or in height, such as 50,15."
    ),
)
LANDING = section(
    "Landing",
    click.option("--landing-heading", metavar="DEGREES", help="Land in this compass direction."),
    click.option("--landing-point", metavar="LAT,LON", help="[default: the route's end]"),
    click.option("--approach-altitude", metavar="HEIGHT", help="Of the final approach's top."),
    click.option("--glide-slope", metavar="DEGREES", help="The steepest approach.  [default: 5]"),
)


def keywords_from(given: dict[str, Any], frame: Frame) -> dict[str, Any]:
    """Those of a `FlightProfile` that were given."""
    names = (field.name for field in fields(FlightProfile))
    keywords = {name: given[name] for name in names if given.get(name) is not None}
    for name in UNITS.keys() & keywords.keys():
        keywords[name] = values.measured(name, keywords[name], UNITS[name])
    if (name := "landing_heading") in keywords:
        keywords[name] = values.direction(name, keywords[name], geographic=True)
    if (name := "landing_point") in keywords:
        keywords[name] = frame.place(name, keywords[name])
    if (name := "separation") in keywords:
        if len(parts := keywords[name].split(",")) != 2:
            raise InputError(
                f"separation is {keywords[name]!r}; give the metres over the ground and in "
                "height, such as 50,15"
            )
        keywords[name] = tuple(values.measured(name, part.strip(), units.METRES) for part in parts)
    return keywords


def profile_from(given: dict[str, Any], frame: Frame) -> FlightProfile | None:
    keywords = keywords_from(given, frame)
    if (keywords or "terrain" in given) and "altitude" not in keywords:
        option = next(iter(keywords), "terrain").replace("_", "-")
        raise InputError(f"--{option} is for a whole flight, which needs --altitude")
    return FlightProfile(**keywords) if keywords else None
