"""The options that several commands share. Most are fields of a job, under the same names."""

import math
import re
from pathlib import Path

import click
from click import option

from dtop.base import units
from dtop.cli.sections import Decorator, section, stacked
from dtop.flight_profile import AUTOPILOTS, HEIGHT_RULES
from dtop.job import values
from dtop.solving.settings import LP_BACKENDS, METHODS
from dtop.terrain_files import UNITS

FILE = click.Path(path_type=Path)
HEIGHT_UNIT = click.Choice(UNITS, case_sensitive=False)
AUTOPILOT = click.Choice(AUTOPILOTS, case_sensitive=False)
HEIGHT_RULE = click.Choice(HEIGHT_RULES, case_sensitive=False)
ROLES_HELP = (
    "For lat, lon, x, y, position, name, score, required, service, radius, earliest, latest, "
    "window, needs or group."
)
REQUIRED_HELP = "Names or indices that must be visited."
CAMERA_HELP = "Such as rx1r2, or 23.5x15.6mm,6000x4000,20mm,1.2s."
PHOTO_SPACING_HELP = "Along lines.  [default: the camera's, or altitude / 4]"
MEMORY_HELP = "Bytes, or such as 2GB.  [default: its share of half the memory]"
SIZE = re.compile(r"(\d+\.?\d*(?:e\+?\d+)?|\.\d+) *(?:([kmgt])(i?))?b?", re.IGNORECASE)


def seconds(text: str) -> float:
    """Return the seconds in a text such as "90", "2min" or "inf"."""
    # click puts the option's name before any error, so "it" will do.
    return math.inf if text == "inf" else values.measured("it", text, units.SECONDS)


def size(text: str) -> float:
    """Return the bytes in a text such as "5000", "500MB" or "2GiB"."""
    match = SIZE.fullmatch(text.strip())
    if not match:
        raise ValueError(f"{text!r} is not a size such as 500MB or 2GiB")
    number, prefix, binary = match.groups()
    power = "kmgt".index(prefix.lower()) + 1 if prefix else 0
    return float(number) * float((1024 if binary else 1000) ** power)


def outputs(formats: str, *, required: bool = False) -> Decorator:
    """Return the option -o, with help that lists these formats."""
    help_text = f"{formats}. It may be given again."
    return option(
        "-o", "--output", "outputs", type=FILE, multiple=True, required=required, help=help_text
    )


TARGETS = section(
    "Targets",
    option("--score", metavar="COLUMN", help="The scores.  [default: score, or 1 each]"),
    option("--required", metavar="A,B,...", multiple=True, help=REQUIRED_HELP),
    option("--service-times", "--service-time", metavar="TIME", help="Spent at each target."),
)
SURVEYS = section(
    "Surveys",
    option("--sensing-radius", metavar="LENGTH", help="Passing this near collects a point."),
    option("--cover", is_flag=True, help="Visit all, in the fewest flights."),
)
LAYOUT = section(
    "Lines and areas",
    option("--lines", is_flag=True, help="Fly along the file's lines."),
    option("--corridor", metavar="WIDTH", help="Map this width along them, in parallel passes."),
    option("--line-tolerance", metavar="LENGTH", help="Of a pass from its line.  [default: 10]"),
    option("--line-spacing", metavar="LENGTH", help="Survey its polygons in parallel lines."),
    option("--line-bearing", metavar="DIRECTION|contour", help="[default: the least flying]"),
    option("--cross-grid", is_flag=True, help="Survey each polygon again, at right angles."),
)
READING = section(
    "Reading the targets",
    option("--crs", metavar="EPSG:CODE", help="The system of x and y, in files and in places."),
    option("--column", metavar="ROLE=TITLE", multiple=True, help=ROLES_HELP),
    option("--layer", metavar="NAME", help="Read only this sheet, folder or layer."),
    option("--skip-bad-rows", is_flag=True, help="Go on without the unusable rows."),
)
AIRCRAFT = section(
    "Aircraft",
    option("--speed", metavar="SPEED", help="Airspeed: m/s, or such as 65km/h or 35kn."),
    option("--bank-angle", metavar="DEGREES", help="With --speed, gives the turn radius."),
    option("--fleet", type=FILE, help="A table with a row for each vehicle."),
)
BATTERY = section(
    "Battery",
    option("--reserve", metavar="SHARE|TIME|LENGTH", help="Kept back, such as 10% or 2min."),
)
TIMES = section(
    "Times",
    option("--start-time", metavar="CLOCK", help="Of time 0, such as 08:30.  [default: midnight]"),
    option("--deadline", metavar="CLOCK|TIME", help="When all must be back: 17:00, or 3h."),
    option("--battery-swap", metavar="TIME", help="Between two flights.  [default: 5min]"),
)
ENDS = section(
    "Start and end",
    option("--start", metavar="LAT,LON|X,Y", help="Where routes begin."),
    option("--end", metavar="LAT,LON|X,Y|anywhere", help="[default: the start]"),
    option("--start-heading", metavar="DIRECTION", help="A fixed launch direction."),
    option("--end-heading", metavar="DIRECTION", help="A fixed arrival direction."),
)
AIRSPACE = section(
    "Surroundings",
    option("--wind", metavar="FROM,SPEED", help="270,6 is from the west, at 6 m/s."),
    option("--keep-out", type=FILE, multiple=True, help="A file of zones."),
    option("--keep-in", type=FILE, multiple=True, help="Areas to stay inside."),
    option("--clearance", metavar="LENGTH", help="Kept from the zones.  [default: 0]"),
)
GROUND = section(
    "Ground",
    option("--terrain", type=FILE, multiple=True, help="Heights: .tif, .hgt or .asc."),
    option("--terrain-unit", type=HEIGHT_UNIT, help="Of the heights, where a file states none."),
    option("--water-level", metavar="LENGTH", help="Lower ground and voids count as at it."),
)
FLIGHT = section(
    "Flight",
    option(
        "--altitude", metavar="HEIGHT", help="Above the launch point or the terrain: 120, or 400ft."
    ),
    option("--autopilot", type=AUTOPILOT, help="[default: that of --params, or px4]"),
    option("--params", type=FILE, help="The aircraft's own parameters: .params or .param."),
    option("--home-altitude", metavar="HEIGHT", help="Above sea level.  [default: 0]"),
    option("--vtol", is_flag=True, default=None, help="Take off and land vertically."),
    option("--max-items", type=int, help="In one mission.  [default: the autopilot's limit]"),
)
CAMERA = section(
    "Camera",
    option("--camera-model", metavar="NAME|FIGURES", help=CAMERA_HELP),
    option("--gsd", metavar="LENGTH", help="Of one pixel, such as 2cm. It gives the altitude."),
    option("--overlap", metavar="FRONT,SIDE", help="In percent.  [default: 75,65]"),
    option("--photo-spacing", metavar="LENGTH", help=PHOTO_SPACING_HELP),
    option("--camera", is_flag=True, default=None, help="Take a photo at each point."),
    option("--wings-level", metavar="TIME", help="Fly straight so long before each point's photo."),
)
HEIGHTS = section(
    "Heights",
    option("--climb-angle", metavar="DEGREES", help="The steepest climb.  [default: 15]"),
    option("--climb-rate", metavar="SPEED", help="After the take-off.  [default: up to 3]"),
    option("--descent-angle", metavar="DEGREES", help="The steepest descent.  [default: up to 8]"),
    option("--max-altitude", metavar="HEIGHT", help="The ceiling, above sea level."),
    option("--max-height", metavar="HEIGHT", help="The ceiling, above the ground, such as 120."),
    option("--height-rule", type=HEIGHT_RULE, help="How that is measured.  [default: vertical]"),
)
SEPARATION = section(
    "Separation",
    option("--separation", metavar="H,V", help="Kept over the ground or in height, such as 50,15."),
    option("--launch-tolerance", metavar="TIME", help="Early or late.  [default: 3s]"),
)
POWER = section(
    "Power",
    option("--climb-cost", type=float, help="Metres of cruise for one of climb.  [default: 0]"),
    option("--hover-cost", type=float, help="Seconds of cruise for one of hover.  [default: 1]"),
)
LANDING = section(
    "Landing",
    option("--landing-heading", metavar="DEGREES", help="Land in this compass direction."),
    option("--landing-point", metavar="LAT,LON", help="[default: the route's end]"),
    option("--approach-altitude", metavar="HEIGHT", help="Of the final approach's top."),
    option("--glide-slope", metavar="DEGREES", help="The steepest approach.  [default: 5]"),
)
SEARCH = section(
    "Search",
    option("--method", type=click.Choice(METHODS), help="[default: auto]"),
    option("--lp", type=click.Choice(LP_BACKENDS), help="LP back end.  [default: scipy]"),
    option("--seed", type=int, help="[default: 0]"),
)
LIMITS = section(
    "Limits",
    option("--time-limit", type=seconds, metavar="TIME", help="Stop with the best plan so far."),
    option("--gap", type=float, help="Stop at this gap; 0.01 is 1%.  [default: 0]"),
    option("--threads", type=int, help="For one solve.  [default: its share of the cores]"),
    option("--memory-limit", type=size, metavar="SIZE", help=MEMORY_HELP),
)
FORCE = option(
    "--force", is_flag=True, help="Replace even an input, or a file that dtop did not write."
)
QUIET = option("-q", "--quiet", is_flag=True, help="Show no progress.")

# `solve` and `batch` have these runs of sections in common, with their own options in between.
TARGET_SECTIONS = stacked(TARGETS, SURVEYS, LAYOUT, READING)
FLIGHT_SECTIONS = stacked(FLIGHT, CAMERA, HEIGHTS, SEPARATION, POWER, LANDING)
ROUTE_SECTIONS = stacked(BATTERY, TIMES, ENDS, AIRSPACE, GROUND, FLIGHT_SECTIONS)
