"""Instances made here, so that the suite needs no outside data."""

import json
from dataclasses import replace

import numpy as np

import dtop
from dtop.base._limits import Limits
from dtop.graphs.fleet_graphs import FleetGraphs
from dtop.graphs.poses import Poses
from dtop.graphs.stops import Stops
from dtop.search.context import Context
from dtop.search.incumbent import GraphIncumbent
from dtop.search.lp import backend_named
from dtop.solving.settings import heading_grid
from dtop.world.projection import Projection
from dtop.world.terrain.grid import Terrain


def scattered(count, *, vehicles=3, budget=60.0, turn_radius=1.0, seed=0):
    """Targets at one density, whatever their number, around the start."""
    rng = np.random.default_rng(seed)
    half_side = 2.5 * count**0.5
    return dtop.Problem(
        rng.uniform(-half_side, half_side, (count, 2)),
        rng.integers(1, 100, count),
        start=(0, 0),
        vehicles=vehicles,
        budget=budget,
        turn_radius=turn_radius,
    )


def with_windows(problem, *, day, width):
    """Each window is a `width` of the day, which is so many budgets long."""
    deadline = day * problem.budget
    opens = np.random.default_rng(0).uniform(0, 1 - width, len(problem.targets)) * deadline
    windows = np.column_stack([opens, opens + width * deadline])
    return replace(problem, speed=1, time_windows=windows, deadline=deadline)


def lattice(side, *, vehicles=2, budget=40.0):
    """Many ties and degenerate legs. Scores rise with the distance from the middle."""
    axis = 2.0 * np.arange(side) - side + 1
    points = np.array([(x, y) for x in axis for y in axis])
    scores = np.abs(points).sum(axis=1) + 2
    return dtop.Problem(
        points, scores, start=(0.5, 0.5), vehicles=vehicles, budget=budget, turn_radius=1
    )


def on_a_slope(count, *, vehicles, separation=None, max_height=None):
    """The ground rises 600 m to the north of a runway, in ridges."""
    rng, home = np.random.default_rng(0), dtop.LatLon(46, 8)
    x, y = np.meshgrid(*[np.arange(-3000, 3000, 10)] * 2)
    heights = np.clip((y - 300) / 2000, 0, 1) * (500 + 100 * np.sin(x / 300))
    cells = heights.astype(np.int16)
    return dtop.Problem(
        Projection(home).to_latlon(rng.uniform(-2500, 2500, (count, 2))),
        rng.integers(1, 10, count),
        start=home,
        vehicles=vehicles,
        budget=9500,
        speed=18,
        turn_radius=70,
        flight=dtop.FlightProfile(
            60, landing_heading=0, separation=separation, max_height=max_height
        ),
        terrain=Terrain(home, (-3000, -3000), 10, cells, np.zeros((1, 3)), lows=cells),
    )


def context_of(problem, headings, lp="scipy"):
    stops, limits = Stops(problem), Limits(2**32)
    instance = FleetGraphs(
        stops, [Poses.on_grid(len(stops), heading_grid(headings))], limits
    ).instance
    incumbent = GraphIncumbent(instance, instance.step, 0)
    return Context(instance, incumbent, limits, backend_named(lp))


def meanders(length, budget):
    """Return one line of bends of 200 m in radius, in a wind."""
    along = np.arange(0, length, 40.0)
    places = (40 * np.exp(1j * np.sin(along / 200))).cumsum()
    a, *via, b = zip(places.real, places.imag, strict=True)
    line = dtop.Line(a, b, via=via, tolerance=10)
    return dtop.Problem(
        [line], start=(0, 500), budget=budget, turn_radius=60, speed=18, wind=(4, 3)
    )


def strips(count, budget):
    lines = [dtop.Line((300, 40 * i), (1100, 40 * i)) for i in range(count)]
    return dtop.Problem(lines, start=(0, 20 * count), budget=budget, turn_radius=70)


def survey(folder, ground, autopilot):
    """Return a concave "field" of 45 ha or a winding "corridor" of 5 km, with a mast in it."""
    if ground == "field":
        ring = [(0.004, 0.004), (0.013, 0.005), (0.012, 0.01), (0.009, 0.007), (0.004, 0.011)]
        geometry, layout = {"type": "Polygon", "coordinates": [[*ring, ring[0]]]}, {}
    else:
        east = np.linspace(-0.02, 0.02, 150)
        line = np.column_stack([east, 0.006 + 0.002 * np.sin(500 * (east - 0.006))]).tolist()
        geometry, layout = {"type": "LineString", "coordinates": line}, {"corridor": 100}
    (path := folder / "ground.geojson").write_text(json.dumps(geometry))
    mast = [(0.0058, 0.0058), (0.0058, 0.0062), (0.0062, 0.0062), (0.0062, 0.0058)]
    aircraft = {"start": dtop.LatLon(0, 0), "budget": 30_000, "speed": 18, "turn_radius": 60}
    flight = dtop.FlightProfile(100, autopilot=autopilot, landing_heading=0)
    zones = {"keep_out": [mast], "clearance": 20}
    return dtop.read(path, line_spacing=40, flight=flight, **layout | aircraft | zones)
