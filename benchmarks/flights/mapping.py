"""The problems with bent lines, corridors or level photos whose missions are flown."""

import json
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import shapely

import dtop
from benchmarks.flights.cases import (
    PLAIN,
    aircraft,
    disc,
    on_the_plain,
    runway,
    scattered,
    wind_from,
)
from benchmarks.flights.hills import made_up_hills
from dtop.problem import as_keywords

DRAWN_STEP = 10  # metres between the vertices of a drawn curve
SPACING = 40  # metres between the passes of a corridor
LEVEL_SECONDS = 3


@dataclass(frozen=True)
class Corridor:
    """A drawn line that is mapped in some passes. Calling it gives the problem."""

    centre: np.ndarray  # metres east and north of `PLAIN`
    passes: int
    keywords: dict[str, Any] = field(default_factory=dict)
    hills: int | None = None  # their seed

    def __call__(self) -> dtop.Problem:
        setup = aircraft(25, 18, 30) | runway(90, 80, approach_altitude=30) | self.keywords
        if self.passes > 1:
            setup |= {"corridor": self.passes * SPACING, "line_spacing": SPACING}
        line = {"type": "LineString", "coordinates": on_the_plain(self.centre)[:, ::-1].tolist()}
        with TemporaryDirectory() as folder:
            path = Path(folder) / "line.geojson"
            path.write_text(json.dumps({"type": "Feature", "geometry": line, "properties": {}}))
            if self.hills is not None:
                setup["terrain"] = made_up_hills(Path(folder) / "hills.tif", PLAIN, self.hills)
            problem = dtop.read(path, start=PLAIN, lines=True, **setup)
        return dtop.Problem(**as_keywords(problem))

    @property
    def drawn(self) -> list[np.ndarray]:
        """Return the (lat, lon) rows of each pass as it was asked for, before dtop fitted it."""
        offsets = SPACING * (np.arange(self.passes) - (self.passes - 1) / 2)
        curves = shapely.offset_curve(shapely.LineString(self.centre), offsets)
        return [on_the_plain(shapely.get_coordinates(curve)) for curve in curves]


def winding(start: complex, course: float, *parts: float | tuple[float, float]) -> np.ndarray:
    """Return close rows of (x, y) along straights and arcs, from a course in degrees from east.

    A straight is its length. An arc is its radius, and its degrees to the left.
    """
    steps = []
    for part in parts:
        radius, turn = part if isinstance(part, tuple) else (0, 0)
        length = radius * math.radians(abs(turn)) or part
        count = math.ceil(length / DRAWN_STEP)
        courses = np.radians(course + turn * (np.arange(count) + 0.5) / count)
        steps.extend(length / count * np.exp(1j * courses))
        course += turn
    points = start + np.cumsum([0, *steps])
    return np.column_stack([points.real, points.imag])


def pylons(start: complex, course: float, *spans: tuple[float, float]) -> np.ndarray:
    """Return the (x, y) of a power line's pylons. A span is its bend in degrees, and its length."""
    bends, lengths = np.transpose(spans)
    steps = lengths * np.exp(1j * np.radians(course + bends.cumsum()))
    points = start + np.cumsum([0, *steps])
    return np.column_stack([points.real, points.imag])


def level_points(
    seed: int, count: int, reach: float, speed: float, bank: float, **keywords: Any
) -> dtop.Problem:
    """Return a problem of scattered points that are photographed with the wings level."""
    flight = runway(0, 80, approach_altitude=30, wings_level=LEVEL_SECONDS)
    return scattered(seed, count, reach, **aircraft(15, speed, bank) | flight | keywords)


RIVER = winding(700 + 300j, 20, 120, (120, 90), (150, -130), 80, (300, 50), (120, 110), 100)
CREEK = winding(600 - 200j, -30, (400, 40), (140, 120), 60, (140, -150), (220, 70), 50)
ROAD = winding(-300 + 500j, 150, 200, (250, -60), 90, (120, 80), (180, -100), (600, 25))
VALLEY = winding(-1400 - 1000j, -20, 150, (200, 70), (160, -90), 120, (300, 50), 100)
GRID = pylons(700 + 200j, 10, (0, 300), (15, 250), (-40, 320), (5, 180), (40, 260), (28, 200))
FEEDER = pylons(500 + 500j, 70, (0, 150), (-35, 120), (40, 280), (38, 140), (-3, 300), (-22, 90))
BRANCH = pylons(600 - 400j, -50, (0, 220), (32, 310), (-12, 160), (40, 240), (-37, 200), (9, 150))

TUNING: dict[str, Callable[[], dtop.Problem]] = {
    "river": Corridor(RIVER, 2),
    "river-windy": Corridor(RIVER, 2, {"wind": wind_from(130, 6)}),
    "pylons": Corridor(GRID, 1, {"wind": wind_from(100, 6)}),
    "pylons-fast": Corridor(FEEDER, 1, aircraft(20, 22, 30)),
    "level": partial(level_points, 21, 10, 700, 18, 30),
    "level-close-windy": partial(level_points, 22, 12, 250, 18, 30, wind=wind_from(40, 6)),
    "level-windy": partial(level_points, 24, 10, 800, 20, 30, wind=wind_from(310, 6)),
}
HELD_OUT: dict[str, Callable[[], dtop.Problem]] = {
    "creek": Corridor(CREEK, 3, aircraft(25, 17, 25)),
    "road-windy": Corridor(
        ROAD,
        2,
        {"wind": wind_from(60, 6), "keep_out": [disc(-620, 610, 30, 12)], "clearance": 20},
    ),
    "valley": Corridor(VALLEY, 2, hills=17),
    "branch-line": Corridor(BRANCH, 1, aircraft(20, 20, 28) | {"wind": wind_from(150, 4)}),
    "level-close": partial(level_points, 23, 12, 200, 17, 28),
    "level-breezy": partial(level_points, 38, 10, 700, 19, 28, wind=wind_from(20, 5)),
}
