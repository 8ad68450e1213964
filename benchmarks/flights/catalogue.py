"""All the problems that are flown, by name, for either autopilot."""

import os
from collections.abc import Callable
from dataclasses import replace
from functools import cache

import dtop
from benchmarks.flights import band, cases, mapping, parameters, surveys, windows
from benchmarks.flights.simulator import Simulator
from dtop.firmware.settings import AutopilotSettings
from dtop.problem import scene_of

MAPPING = mapping.TUNING | mapping.HELD_OUT
WITH_DEFAULTS = cases.TUNING | cases.HELD_OUT | surveys.TUNING | surveys.HELD_OUT | MAPPING
WITH_DEFAULTS |= band.CASES | windows.CASES
WITH_PARAMETERS = parameters.TUNING | parameters.HELD_OUT
CASES = {
    "all": [*WITH_DEFAULTS, *WITH_PARAMETERS],
    "tuning": [*cases.TUNING],
    "held-out": [*cases.HELD_OUT],
    "surveys-tuning": [*surveys.TUNING],
    "surveys-held-out": [*surveys.HELD_OUT],
    "mapping-tuning": [*mapping.TUNING],
    "mapping-held-out": [*mapping.HELD_OUT],
    "band": [*band.CASES],
    "windows": [*windows.CASES],
    "params-tuning": [*parameters.TUNING],
    "params-held-out": [*parameters.HELD_OUT],
}


@cache
def problem_for(name: str, autopilot: str) -> dtop.Problem:
    """Return the named problem, for this autopilot."""
    if name in WITH_PARAMETERS:
        make, values = WITH_PARAMETERS[name]
        return parameters.with_parameters(make(), autopilot, values)
    problem = WITH_DEFAULTS[name]()
    return replace(problem, flight=replace(problem.flight, autopilot=autopilot))


def planner_for(name: str) -> Callable[..., dtop.Result]:
    is_cover = name in surveys.COVERED or name in MAPPING or name in windows.CASES
    return dtop.cover if is_cover else dtop.solve


def reason_to_skip(name: str, simulator: Simulator) -> str:
    """Return why the problem cannot be flown in this simulator, or "" if it can."""
    if name in cases.NEEDING_DATA and not os.environ.get("DTOP_DATA"):
        return "DTOP_DATA is not set"
    try:
        problem = problem_for(name, simulator.autopilot)
    except dtop.InputError as refusal:
        return f"dtop refuses it for this autopilot: {refusal}"
    if problem.wind and not simulator.has_wind:
        return "this simulator has no wind"
    # ArduPlane's stock aircraft have limits of their own, which are high enough.
    limit = AutopilotSettings("px4", problem.flight.params or ())["FW_AIRSPD_MAX"]
    fastest = max(aircraft.speed for aircraft in scene_of(problem).fleet)
    if simulator.autopilot == "px4" and fastest > limit:
        return f"PX4 flies no faster than {limit:g} m/s"
    return ""
