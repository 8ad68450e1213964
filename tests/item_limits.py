"""Problems for the tests of the item limit. Places are metres from HOME."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

import dtop
from tests.hills import hill, raster_of
from tests.missions import HOME, PLANE, disc, profile

BOTH = ("px4", "ardupilot")


def latlon(point):
    return dtop.LatLon(*PLANE.to_latlon(point).tolist())


def line(a, b, via=()):
    return dtop.Line(latlon(a), latlon(b), via=[latlon(point) for point in via])


def strips(count, west=500, south=0, length=300):
    return [line((west, south + 60 * i), (west + length, south + 60 * i)) for i in range(count)]


def on_map(targets, end=None, **keywords):
    """Return a problem of lines from `line`, and of points in metres."""
    setup = {"start": HOME, "budget": 20_000, "turn_radius": 57, "speed": 18, "start_heading": 0}
    stated = [each if isinstance(each, dtop.Line) else latlon(each) for each in targets]
    return dtop.Problem(stated, **setup | keywords, end=end and latlon(end))


def with_limit(problem, limit):
    return replace(problem, flight=replace(problem.flight, max_items=limit))


def random_target(rng):
    """Return a point, a straight line or a bent one."""
    spans = rng.uniform(200, 400, 4) * np.exp(1j * (rng.uniform(0, 7) + rng.uniform(-0.4, 0.4, 4)))
    vertices = np.cumsum([complex(*rng.uniform(-700, 700, 2)), *spans[: rng.choice([0, 0, 1, 3])]])
    first, *rest = ((vertex.real, vertex.imag) for vertex in vertices)
    return line(first, rest[-1], rest[:-1]) if rest else first


def mixed_problem(rng, folder, counts=(4, 10)):
    """Return a problem with targets of all kinds, and perhaps wind, zones, terrain and a team."""
    while True:
        count, has = rng.integers(*counts), lambda chance: bool(rng.random() < chance)
        has_discs = has(0.3)
        flight = profile(
            autopilot=rng.choice(BOTH).item(),
            camera=has(0.5),
            vtol=has(0.15),
            approach_altitude=30 if has(0.3) else None,
            wings_level=2 if has(0.25) and not has_discs else None,
            separation=(50, 15) if has(0.2) else None,
        )
        hills = [hill(*rng.uniform(-900, 900, 2), rng.uniform(40, 160), 400) for _ in range(2)]
        masts = [disc(rng.uniform(-700, 700, 2), 70, 5) for _ in range(rng.choice([0, 0, 3]))]
        with suppress(dtop.InputError):  # It may launch into a zone, say.
            return on_map(
                [random_target(rng) for _ in range(count)],
                scores=rng.integers(1, 10, count),
                flight=flight,
                vehicles=int(rng.integers(1, 3)),
                budget=rng.uniform(6000, 14_000),
                turn_radius=rng.choice([0, 40, 57, 57, 110]),
                start_heading=rng.uniform(0, math.tau),
                wind=rng.uniform(-4, 4, 2) if has(0.4) else None,
                service_times=40 * (rng.random(count) < 0.15),
                sensing_radius=rng.uniform(10, 150, count) if has_discs else None,
                keep_out=[PLANE.to_latlon(mast) for mast in masts],
                terrain=raster_of(folder, *hills, cell=60) if has(0.3) else None,
            )
