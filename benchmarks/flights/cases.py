"""The problems whose missions are flown. Those held out had no part in choosing any constant."""

import math
import os
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

import dtop
from benchmarks.flights.hills import made_up_hills
from dtop.base.units import turn_radius
from dtop.problem import as_keywords

EXAMPLES = Path(__file__).parents[2] / "examples"
ORCHARDS = dtop.LatLon(46.4105, 7.1035)
PLAIN = dtop.LatLon(-35.3632, 149.1652)
SEPARATION = (50, 15)  # metres across and up


def compass(degrees: float) -> float:
    """Return a compass heading as radians anticlockwise from east."""
    return math.radians(90 - degrees)


def wind_from(degrees: float, speed: float) -> tuple[float, float]:
    """Return the (east, north) velocity of a wind that blows from this compass direction."""
    return -speed * math.cos(compass(degrees)), -speed * math.sin(compass(degrees))


def aircraft(minutes: float, speed: float, bank: float) -> dict[str, float]:
    """Return a problem's keywords for this endurance, airspeed and bank in degrees."""
    radius = turn_radius("bank", speed, bank)
    return {"budget": 60 * minutes * speed, "speed": speed, "turn_radius": radius}


def runway(heading: float, altitude: float, **profile: Any) -> dict[str, Any]:
    """Return a problem's keywords for ArduPlane to launch and land on this compass heading."""
    profile = {"separation": SEPARATION} | profile
    flight = dtop.FlightProfile(altitude, "ardupilot", compass(heading), **profile)
    return {"start_heading": compass(heading), "flight": flight}


def on_the_plain(points: np.ndarray) -> np.ndarray:
    """Return metres east and north of `PLAIN` as (lat, lon)."""
    return dtop.Problem([], start=PLAIN, budget=0, turn_radius=0).to_latlon(points)


def disc(east: float, north: float, radius: float, corners: int) -> np.ndarray:
    """Return the (lat, lon) corners of a regular polygon, placed in metres from `PLAIN`."""
    angles = np.linspace(0, math.tau, corners, endpoint=False)
    return on_the_plain((east, north) + radius * np.column_stack([np.cos(angles), np.sin(angles)]))


def scattered(
    seed: int, count: int, reach: float, stays: tuple[float, ...] = (), **keywords: Any
) -> dtop.Problem:
    """Return a problem with random targets up to `reach` metres each way from `PLAIN`.

    The first targets have the `stays` as service times, and score enough to be worth them.
    """
    rng = np.random.default_rng(seed)
    targets = on_the_plain(rng.uniform(-reach, reach, (count, 2)))
    seconds = np.pad(np.array(stays, float), (0, count - len(stays)))
    scores = rng.integers(1, 10, count) + seconds // 2
    return dtop.Problem(targets, scores, start=PLAIN, service_times=seconds, **keywords)


def orchards(**keywords: Any) -> dtop.Problem:
    flight = runway(250, 60, approach_altitude=30, home_altitude=1000)
    return dtop.read(EXAMPLES / "orchards.csv", start=ORCHARDS, **flight | keywords)


def wind_farm() -> dtop.Problem:
    return dtop.read(
        Path(os.environ["DTOP_DATA"]) / "field" / "hill_of_towie_turbines.csv",
        start=(57.497, -3.09),
        vehicles=EXAMPLES / "wind-farm" / "fleet.csv",
        keep_out=EXAMPLES / "wind-farm" / "zones.geojson",
        clearance=20,
        wind=wind_from(270, 6),
        **runway(270, 60, approach_altitude=20, home_altitude=300),
    )


def davos() -> dtop.Problem:
    return dtop.read(
        EXAMPLES / "davos.csv",
        start=(46.807, 9.8415),
        vehicles=3,
        terrain=Path(os.environ["DTOP_DATA"]) / "terrain" / "davosdorf.tif",
        **aircraft(16, 18, 25),
        **runway(20, 60, approach_altitude=40),
    )


def hilly(seed: int, count: int, stays: tuple[float, ...] = (), **keywords: Any) -> dtop.Problem:
    """Return a problem like `scattered`, over made-up hills.

    Their file is gone on return, so the problem keeps the terrain as a saved plan does.
    """
    with TemporaryDirectory() as folder:
        raster = made_up_hills(Path(folder) / "hills.tif", PLAIN, seed)
        problem = scattered(seed, count, 1900, stays, terrain=raster, **keywords)
    return dtop.Problem(**as_keywords(problem))


TUNING: dict[str, Callable[[], dtop.Problem]] = {
    "orchards": lambda: orchards(vehicles=2, **aircraft(7, 18, 25)),
    "orchards-fleet": lambda: orchards(
        vehicles=EXAMPLES / "fleet.csv",
        wind=wind_from(270, 6),
        keep_out=EXAMPLES / "zones.geojson",
        clearance=20,
    ),
    "tight": lambda: scattered(1, 30, 600, **aircraft(5, 18, 36), **runway(0, 40, camera=True)),
    "fast-crosswind": lambda: scattered(
        2,
        25,
        2000,
        (90, 45),
        wind=wind_from(150, 7),
        **aircraft(9, 25, 30),
        **runway(90, 100, approach_altitude=50),
    ),
    "stays": lambda: scattered(
        4, 12, 700, (130, *[10] * 11), **aircraft(8, 16, 33), **runway(20, 50, approach_altitude=30)
    ),
    "vtol": lambda: scattered(
        3, 20, 1500, (40,), **aircraft(7, 23, 30), **runway(45, 70, approach_altitude=30, vtol=True)
    ),
    "vtol-slow": lambda: scattered(
        5, 16, 900, (30,), **aircraft(6, 20, 28), **runway(120, 70, approach_altitude=30, vtol=True)
    ),
    "fenced": lambda: scattered(
        6,
        24,
        800,
        (25, 50, 10),
        keep_in=[disc(0, 0, 1100, 80)],
        keep_out=[disc(450, 250, 120, 50), disc(-400, -300, 150, 50), disc(-350, 450, 12, 4)],
        clearance=20,
        **aircraft(8, 18, 28),
        **runway(170, 60, approach_altitude=30),
    ),
    "hills": lambda: hilly(
        7, 20, (20,), **aircraft(10, 18, 25), **runway(90, 60, approach_altitude=30)
    ),
    "hills-team": lambda: hilly(
        25,
        24,
        (40,),
        vehicles=2,
        wind=wind_from(100, 4),
        **aircraft(9, 19, 27),
        **runway(90, 70, approach_altitude=35),
    ),
    "crowded": lambda: scattered(
        16, 60, 900, vehicles=5, **aircraft(5, 18, 28), **runway(70, 50, approach_altitude=30)
    ),
    "vtol-high": lambda: scattered(
        28, 18, 1100, **aircraft(7, 20, 26), **runway(300, 90, approach_altitude=40, vtol=True)
    ),
    "davos": davos,
}
HELD_OUT: dict[str, Callable[[], dtop.Problem]] = {
    "wind-farm": wind_farm,
    "fenced-fleet": lambda: scattered(
        11,
        40,
        1300,
        (15, 30, 75),
        vehicles=[dtop.Vehicle(**aircraft(7, 16, 28)), dtop.Vehicle(**aircraft(6, 21, 33))],
        wind=wind_from(20, 4),
        keep_in=[disc(0, 0, 1400, 90)],
        keep_out=[disc(600, 100, 260, 60), disc(-550, 450, 220, 60), disc(-400, -800, 200, 5)],
        clearance=20,
        **runway(0, 80, approach_altitude=35, home_altitude=580),
    ),
    "tight-windy": lambda: scattered(
        12,
        35,
        650,
        vehicles=2,
        wind=wind_from(200, 5),
        **aircraft(4, 17, 35),
        **runway(180, 50, approach_altitude=25, camera=True),
    ),
    "long-high": lambda: scattered(
        13,
        45,
        3500,
        (200, 20),
        **aircraft(22, 20, 22),
        **runway(310, 120, approach_altitude=60, home_altitude=2200),
    ),
    "stays-windy": lambda: scattered(
        15,
        14,
        900,
        (*[8] * 9, *[60] * 5),
        wind=wind_from(110, 3),
        keep_out=[disc(-100, 500, 150, 6), disc(200, -550, 180, 20)],
        clearance=20,
        **aircraft(11, 19, 32),
        **runway(100, 70, approach_altitude=35, home_altitude=400),
    ),
    "vtol-windy": lambda: scattered(
        14,
        25,
        1600,
        wind=wind_from(300, 5),
        **aircraft(8, 24, 28),
        flight=dtop.FlightProfile(60, "ardupilot", approach_altitude=40, vtol=True),
    ),
    "packed": lambda: scattered(
        41, 55, 850, vehicles=4, **aircraft(5, 18, 29), **runway(140, 50, approach_altitude=30)
    ),
    "hills-fleet": lambda: hilly(
        17,
        30,
        (20, 60),
        vehicles=[
            dtop.Vehicle(**aircraft(*spec)) for spec in ((10, 16, 27), (8, 20, 30), (7, 24, 30))
        ],
        wind=wind_from(70, 4),
        keep_out=[disc(700, 900, 250, 8), disc(-900, -700, 200, 5)],
        clearance=20,
        **runway(90, 70, approach_altitude=35),
    ),
    "hills-stays": lambda: hilly(
        37,
        24,
        (40, 15, 30, 60, 20),
        vehicles=2,
        wind=wind_from(250, 5),
        **aircraft(9, 19, 27),
        **runway(270, 70, approach_altitude=35),
    ),
    "hills-calm": lambda: hilly(
        26, 20, **aircraft(11, 17, 26), **runway(270, 50, approach_altitude=30)
    ),
    "fenced-team": lambda: scattered(
        27,
        36,
        1000,
        (15, 45, 20, 20),
        vehicles=2,
        keep_in=[disc(0, 0, 1250, 70)],
        keep_out=[disc(500, -300, 170, 40), disc(-500, 250, 140, 60), disc(-150, 750, 60, 7)],
        clearance=20,
        **aircraft(6, 17, 27),
        **runway(200, 70, approach_altitude=35, home_altitude=350),
    ),
    "vtol-close": lambda: scattered(
        42, 22, 900, **aircraft(7, 20, 27), **runway(210, 80, approach_altitude=40, vtol=True)
    ),
    "gale": lambda: scattered(
        29,
        30,
        700,
        wind=wind_from(30, 9),
        **aircraft(7, 18, 35),
        **runway(30, 60, approach_altitude=30),
    ),
    "hills-vtol": lambda: hilly(
        18,
        24,
        vehicles=2,
        **aircraft(9, 23, 30),
        **runway(90, 80, approach_altitude=40, vtol=True, max_altitude=900),
    ),
}
NEEDING_DATA = {"wind-farm", "davos", "band-davos"}
