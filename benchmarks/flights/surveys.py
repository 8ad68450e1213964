"""The problems with lines or discs whose missions are flown."""

from collections.abc import Callable
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

import dtop
from benchmarks.flights.cases import (
    EXAMPLES,
    ORCHARDS,
    PLAIN,
    aircraft,
    on_the_plain,
    runway,
    scattered,
    wind_from,
)
from benchmarks.flights.hills import made_up_hills
from dtop.problem import as_keywords


def field(**keywords: Any) -> dtop.Problem:
    """Return the guide's survey of a field."""
    flight = runway(250, 80, approach_altitude=30, home_altitude=1000, separation=None)
    setup = aircraft(15, 18, 25) | flight | keywords
    return dtop.read(EXAMPLES / "field.geojson", start=ORCHARDS, line_spacing=40, **setup)


def spans(*corners: tuple[float, float]) -> list[dtop.Line]:
    """Return a line between each two corners, which are metres from `PLAIN`."""
    return [dtop.Line(*ends) for ends in pairwise(on_the_plain(np.array(corners)))]


def strips(speed: float, bank: float, wind: tuple[float, float] | None = None) -> dtop.Problem:
    """Return a problem of eight lines, 40 m apart and each longer than the last."""
    lines = [spans((300, 200 + 40 * i), (600 + 15 * i, 200 + 40 * i))[0] for i in range(8)]
    setup = aircraft(15, speed, bank) | runway(0, 60, approach_altitude=30)
    return dtop.Problem(lines, start=PLAIN, wind=wind, **setup)


def power_line() -> dtop.Problem:
    """Return a bent line with a point on a pylon, one under a span, and three aside."""
    bends = (300, 500), (750, 620), (1150, 640), (1400, 950), (1380, 1400), (900, 1750)
    points = np.array([(1150, 640), (950, 630), (1000, 1100), (300, 1300), (-300, 700)])
    return dtop.Problem(
        [*spans(*bends), *on_the_plain(points)],
        start=PLAIN,
        service_times=[0, 0, 0, 0, 30, 0, 0, 20, 0, 0],
        wind=wind_from(300, 4),
        **aircraft(14, 20, 28),
        **runway(340, 70, approach_altitude=35, camera=True),
    )


def hill_strips() -> dtop.Problem:
    with TemporaryDirectory() as folder:
        raster = made_up_hills(Path(folder) / "hills.tif", PLAIN, 17)
        lines = [spans((-1200, y), (-200, y))[0] for y in range(-1300, -900, 70)]
        setup = aircraft(20, 17, 25) | runway(90, 70, approach_altitude=35)
        problem = dtop.Problem(lines, start=PLAIN, terrain=raster, **setup)
    return dtop.Problem(**as_keywords(problem))


TUNING: dict[str, Callable[[], dtop.Problem]] = {
    "strips": lambda: strips(18, 25),
    "strips-crosswind": lambda: strips(18, 25, (0, -6)),
    "strips-steep": lambda: strips(18, 35, (3, -3)),
    "strips-gale": lambda: strips(18, 30, (-3, -9.5)),
    "strips-fast": lambda: strips(25, 30, (5, -2)),
}
HELD_OUT: dict[str, Callable[[], dtop.Problem]] = {
    "field": field,
    "field-crosswind": lambda: field(wind=wind_from(270, 6)),
    "power-line": power_line,
    "hill-strips": hill_strips,
    "discs": lambda: scattered(
        19, 40, 900, sensing_radius=60, **aircraft(7, 18, 25), **runway(0, 60, approach_altitude=30)
    ),
    "discs-camera": lambda: scattered(
        20,
        30,
        900,
        (20,),
        sensing_radius=40,
        wind=wind_from(220, 4),
        **aircraft(8, 20, 28),
        **runway(200, 60, approach_altitude=30, camera=True),
    ),
}
COVERED = {"field", "field-crosswind"}  # in as many flights as they take
