"""Lines that are cut at zones, with room to turn."""

import math

import numpy as np
import pytest
import shapely

import dtop
from dtop.graphs.tuning import HELPER_OFFSET
from dtop.problem import scene_of
from dtop.targets.connections import CORNER_OFFSET
from dtop.targets.turning_room import clear_parts
from dtop.world.projection import Projection

START = dtop.LatLon(47, 8)
PLANE = Projection(START)
RADIUS, LEAD_IN = 57, 72
MAST = shapely.Point(1000, 600).buffer(50, quad_segs=4)
ROW = np.array([(300.0, 600), (1700, 600)])


def problem_of(targets, keep_out=(), keep_in=(), *, has_flight=True, **keywords):
    zones = {
        name: [PLANE.to_latlon(shape.exterior.coords) for shape in shapes]
        for name, shapes in (("keep_out", keep_out), ("keep_in", keep_in))
    }
    flight = dtop.FlightProfile(altitude=40) if has_flight else None
    setup = {"start": START, "budget": 60_000, "speed": 18, "turn_radius": RADIUS, "flight": flight}
    return dtop.Problem(targets, **setup | zones | keywords)


def parts_of(vertices, **keywords):
    scene = scene_of(problem_of([START], **keywords))
    return clear_parts(np.array(vertices, float), scene.fleet, scene.zones)


def test_the_corners_are_those_of_the_detours():
    assert CORNER_OFFSET == HELPER_OFFSET


@pytest.mark.parametrize("keep_out", [[], [MAST]])
@pytest.mark.parametrize(
    "vertices",
    [
        [(300, 655), (1700, 655)],
        [(300, 0), (900, 300), (500, 300), (900, 0)],
        [(0, 600), (880, 600)],
    ],
    ids=["passing close", "crossing itself", "flyable one way"],
)
def test_a_flyable_line_is_unchanged(vertices, keep_out):
    (part,) = parts_of(vertices, keep_out=keep_out)
    assert np.array_equal(part, vertices)


@pytest.mark.parametrize("has_flight", [False, True])
def test_beside_a_mast_the_aircraft_only_swerves(has_flight):
    west, east = parts_of(ROW, keep_out=[MAST], clearance=20, has_flight=has_flight)
    assert [*west[0], *east[1]] == pytest.approx(ROW.ravel())
    # The turning circle touches the circle of the clearance.
    least = math.sqrt((70 + RADIUS) ** 2 - RADIUS**2) + LEAD_IN * has_flight
    assert least < 1000 - west[1, 0] < least + 10
    assert least < east[0, 0] - 1000 < least + 10


def test_a_bent_line_keeps_its_corners():
    first, second = parts_of([(0, 300), (300, 600), (1700, 600), (1700, 0)], keep_out=[MAST])
    assert first[:2].tolist() == [[0, 300], [300, 600]]
    assert second[1:].tolist() == [[1700, 600], [1700, 0]]


def test_the_widest_turn_of_a_fleet_counts():
    fence = {"keep_in": [shapely.box(-900, -900, 1500, 1500)], "has_flight": False}
    fleet = [dtop.Vehicle(turn_radius=30), dtop.Vehicle(turn_radius=150)]
    (part,) = parts_of(ROW, vehicles=fleet, **fence)
    assert 150 < 1500 - part[1, 0] < 170


def test_nothing_is_left_of_a_line_in_a_dead_end():
    fence = shapely.box(-900, -900, 200, 900) | shapely.box(0, 560, 2000, 640)
    assert parts_of(ROW + np.array([400, 0]), keep_in=[fence]) == []


@pytest.mark.parametrize("seed", range(8))
def test_every_part_is_flown(seed):
    random = np.random.default_rng(seed)
    centres = shapely.points(random.uniform(500, 1300, (2, 2)))
    masts = shapely.buffer(centres, random.uniform(10, 120, 2), quad_segs=2)
    fence = shapely.Polygon([(-900, -900), (1900, -700), (1400, 1700), (-900, 1300)])
    site = {"keep_out": masts, "keep_in": [fence], "clearance": 15, "has_flight": seed % 2}
    site["wind"] = tuple(random.uniform(-6, 6, 2)) if seed > 1 else None
    through = shapely.get_coordinates(centres)[0] + random.uniform(-30, 30, 2)
    ahead = np.exp(1j * random.uniform(0, math.pi))
    parts = parts_of(through + np.outer([-3000, 3000], [ahead.real, ahead.imag]), **site)
    assert sum(np.hypot(*(part[1] - part[0])) for part in parts) > 500
    problem = problem_of([dtop.Line(*PLANE.to_latlon(part).tolist()) for part in parts], **site)
    assert not dtop.cover(problem, threads=1).unreachable
