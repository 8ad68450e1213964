"""Flies each mission of a plan, in the conditions that the plan assumes."""

import math
import sys
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory

import dtop
from benchmarks.flights.arduplane import ArduPlane
from benchmarks.flights.pilot import LinkLost, Log
from benchmarks.flights.px4 import PX4
from benchmarks.flights.simulator import Setup, Simulator
from benchmarks.flights.uploads import Upload, read_upload
from dtop.problem import scene_of

ATTEMPTS = 3
MOST_TIME = 2  # budgets, after which a flight counts as not landed


def simulator_at(binary: Path) -> Simulator:
    """Return the simulator whose program this is."""
    return PX4(binary) if binary.name == "px4" else ArduPlane(binary)


def fly(
    simulator: Simulator, result: dtop.Result, suffix: str, parameters: Mapping[str, float]
) -> list[Log]:
    """Export the plan in this format, fly each mission alone, and return the logs by route."""
    with TemporaryDirectory() as folder:
        paths = result.export(Path(folder) / f"mission{suffix}", autopilot=simulator.autopilot)
        uploads = [read_upload(path) for path in paths]
    logs = []
    for route, upload in zip(result.routes, uploads, strict=True):
        aircraft = scene_of(result.problem).aircraft(route.vehicle)
        most_seconds = MOST_TIME * aircraft.whole_budget / aircraft.cruise_speed
        setup = setup_for(result.problem, route, parameters)
        logs.append(whole_log(simulator, setup, upload, most_seconds))
    return logs


def whole_log(
    simulator: Simulator,
    setup: Setup,
    upload: Upload,
    most_seconds: float,
    recall: float = math.inf,
) -> Log:
    """Return the log of one flight. On a busy machine PX4 drops messages, and is flown again."""
    for _ in range(ATTEMPTS):
        try:
            with simulator.running(setup) as pilot:
                return pilot.fly(upload, most_seconds, recall)
        except LinkLost as loss:
            print(f"A flight is given up, since {loss}", file=sys.stderr)
    raise LinkLost(f"messages were lost in all {ATTEMPTS} attempts")


def setup_for(problem: dtop.Problem, route: dtop.Route, parameters: Mapping[str, float]) -> Setup:
    """Return the simulator's home, model and wind for a route. `parameters` override the rest."""
    scene, flight = scene_of(problem), problem.flight
    aircraft = scene.aircraft(route.vehicle)
    return Setup(
        home=(*problem.to_latlon(aircraft.home).tolist(), aircraft.climb.stages[0].height),
        heading=scene.projection.compass(aircraft.climb.bearing, aircraft.home),
        wind=problem.wind or (0, 0),
        is_vtol=flight.vtol,
        has_fence=bool(problem.keep_out or problem.keep_in),
        parameters=dict(flight.params or ()) | dict(parameters),
    )
