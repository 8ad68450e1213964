"""Plans that map a field, which the tests of photos and coverage share.

Places are metres from HOME.
"""

from functools import cache

import numpy as np

import dtop
from tests.missions import PLANE, profile
from tests.writers.surveys import SETUP, lines_at

# From 100 m a photo shows 150 m across the track and 100 m along it, in pixels of 2.5 cm.
CAMERA = "36x24mm,6000x4000,24mm"
WEST, EAST, SOUTH, NORTH, SPACING = 600, 1210, 300, 660, 60
ROWS = [((WEST, y), (EAST, y)) for y in range(SOUTH + SPACING // 2, NORTH, SPACING)]


def box(west=WEST, south=SOUTH, east=EAST, north=NORTH):
    return np.array([(west, south), (east, south), (east, north), (west, north)], float)


def area_at(outline, lines, spacing=SPACING, **keywords):
    return dtop.Area(PLANE.to_latlon(outline), tuple(lines), spacing, **keywords)


def mapping_flight(**changes):
    usual = {"altitude": 100, "autopilot": "ardupilot", "camera_model": CAMERA, "photo_spacing": 25}
    return profile(**usual | changes)


def field_problem(**changes):
    """Return a field of 21.96 ha, whose six rows are 610 m long and run east."""
    names = [f"Meadow {number}/{len(ROWS)}" for number in range(1, len(ROWS) + 1)]
    usual = {"budget": 20_000, "flight": mapping_flight(), "names": names}
    usual["areas"] = [area_at(box(), range(len(ROWS)))]
    return dtop.Problem(lines_at(ROWS), **SETUP | usual | changes)


def covered(problem):
    return dtop.cover(problem, headings=4, threads=1, time_limit=20)


@cache
def field(**changes):
    return covered(field_problem(**changes))


@cache
def field_less_a_row(**changes):
    """Return a flight over all but the third row, at y = 450, which has no score."""
    problem = field_problem(scores=[1, 1, 0, 1, 1, 1], **changes)
    return dtop.solve(problem, headings=4, threads=1, time_limit=20)
