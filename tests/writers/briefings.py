"""The plans that the tests of the briefing page share. Places are metres from HOME."""

import json
import re
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from pyproj import Transformer

import dtop
from dtop.world.projection import Projection
from dtop.writers.briefing import briefing_page
from tests.missions import HOME, PLANE, disc, placed, profile

TARGETS = [(1500, 900), (1400, -1100), (-900, 1200), (400_000, 0)]
ZONE = (-900, -700)
HOSTILE = [
    "</script><b>bold</b>",
    "<img src=x onerror=f()>",
    "$$x^2$$ &amp; $title",
    "\"a\" 'b' <!--<script>",
    "\u200f\u05d0\u05d1 \U0001f6e9 @{x}",
]


def solved(problem):
    return dtop.solve(problem, headings=4, threads=1)


@cache
def survey():
    """Return a plan of three aircraft with a target each, one target far away, and a zone."""
    problem = placed(
        TARGETS,
        [disc(ZONE, 300, 12)],
        scores=[10, 20, 30, 99],
        names=["Mill", "Weir", "Barn", "Far"],
        service_times=[30, 0, 0, 0],
        vehicles=3,
        budget=6700,
        flight=profile(60, home_altitude=1000),
    )
    return solved(problem)


@cache
def hostile():
    fleet = [dtop.Vehicle(name) for name in HOSTILE]
    targets = disc((0, 0), 1000, len(HOSTILE))
    return solved(placed(targets, names=HOSTILE, vehicles=fleet, budget=2100, turn_radius=0))


@cache
def across_the_date_line():
    home = dtop.LatLon(-16.8, 179.998)
    targets = Projection(home).to_latlon([(4000, 1300), (-2500, -1700)])
    return solved(dtop.Problem(targets, start=home, budget=20_000, turn_radius=50, speed=18))


@cache
def crowd():
    """Return a plan of forty aircraft with a target each, among thousands that are out of reach."""
    far = np.random.default_rng(0).uniform(1100, 1400, (3000, 2))
    targets = np.vstack([disc((0, 0), 1000, 40), far])
    return solved(placed(targets, vehicles=40, budget=2010, turn_radius=0))


def on_the_map(latlon, origin=HOME):
    """Return a place in Web Mercator, measured from the origin and true to scale there."""
    mercator = Transformer.from_crs("EPSG:4326", "EPSG:3857", force_over=True)
    lat, lon = latlon
    place = mercator.transform(lat, np.unwrap([origin.lon, lon], period=360)[1])
    return np.subtract(place, mercator.transform(*origin)) * np.cos(np.radians(origin.lat))


def pixel_of(tab, place):
    return tab.pixel(on_the_map(PLANE.to_latlon(place)))


def data_of(result):
    return json.loads(re.search(r'"application/json">(.*?)</script>', briefing_page(result))[1])


def ridge(x, y):
    """Return the height of a ridge that is 200 m high and runs north, 800 m east of HOME."""
    return 1000 + 200 * np.exp(-(((x - 800) / 350) ** 2))


@cache
def over_a_ridge(launch_heading=np.pi / 2):
    from tests.rasters import write_raster  # it skips the test if rasterio is missing

    with TemporaryDirectory() as folder:
        terrain = write_raster(Path(folder) / "ridge.tif", ridge, HOME, 2500)
        flight = profile(60, autopilot="ardupilot", vtol=True, max_altitude=1500)
        return solved(
            placed([(1600, 600)], terrain=terrain, flight=flight, start_heading=launch_heading)
        )
