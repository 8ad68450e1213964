"""A climb or an approach among hills: how high it joins the route, and what it passes over.

A terminal is a climb or an approach, and its joint is where it meets the route. The floor is the
height that plans keep over a place (`Ground.floors`). A lift is the metres by which a joint is
raised above the usual altitude.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dtop.aircraft.aircraft import Aircraft, Terminal
from dtop.aircraft.heights import Stations
from dtop.aircraft.laps import lap_from, lap_heights
from dtop.aircraft.loiters import SIDES
from dtop.base.arrays import Floats
from dtop.world.terrain.grid import FINEST_CELL
from dtop.world.terrain.ground import STATION_STEP, Ground

MOST_RAISE = 300  # metres by which a joint may be raised above the altitude; more reads more ground
RAISE_STEP = 5  # most metres between two heights that are tried; less is slower, but ends lower
TAKE_OFF_HASTE = 2  # A take-off from a runway may be so many times as steep as its plan.
SPREAD = 0.1  # share of the distance from the runway by which the aircraft may be beside its line
RASTER_ERROR = 2  # metres; next to a runway, no raster tells a bump from its own noise
ERROR_CELLS = 10  # that error is forgiven for so many cells from the runway, and fades over as many
# A clearance is ample, and needs no warning, if it reaches the smaller of these two.
AMPLE_SHARE = 1 / 3  # of the height above the runway
AMPLE_CLEARANCE = 15  # metres


class TightestSpot(NamedTuple):
    """The place where a climb or an approach has the least height to spare over the ground."""

    point: Floats
    clearance: float  # metres, with the raster's error forgiven; negative if it meets the ground
    is_ample: bool


def raise_over_ground(
    make: Callable[[float], Terminal], aircraft: Aircraft, ground: Ground, *, is_climb: bool
) -> Terminal:
    """Return the lowest terminal whose joint is over the floor, and has room for a lap.

    From there, laps can reach any other height. Failing that, return the lowest whose joint is over
    the floor, or else one that is not raised. `make` gives the terminal whose joint is a number of
    metres above the altitude.

    A joint is not raised to make room for a lap if the terminal would then pass close to the
    ground, or over the `max_height`.
    """
    lowest, lift = None, 0.0
    while lift <= MOST_RAISE and (terminal := make(lift)).top <= ground.ceiling:
        shortfall = float(ground.floors(np.array(terminal.joint))) - terminal.top
        if shortfall == math.inf:  # The ground is unknown.
            return lowest or terminal
        if shortfall <= 0:
            lowest = lowest or terminal
            shortfall = _shortfall_for_lap(terminal, aircraft, ground, is_climb)
            if shortfall <= 0:
                # A higher terminal is longer, and so may pass over more hills.
                is_sound = tightest_spot(terminal, ground).is_ample
                return terminal if is_sound and not _too_high(terminal, ground) else lowest
        lift += math.ceil(min(shortfall, RAISE_STEP))
    return lowest or make(0)


def terrain_fault(terminal: Terminal, ground: Ground) -> str:
    """Return what the ground makes wrong with a terminal, as words to follow its name, or ""."""
    points, _, _ = _points_passed(terminal, ground)
    unknown = np.vstack([points[np.isinf(ground.under(points))], terminal.joint])
    if words := ground.unknown_near(unknown):
        return f"cannot be checked: {words}"
    if (tightest := tightest_spot(terminal, ground)).clearance < 0:
        return f"meets the ground at {ground.place(tightest.point)}"
    if terminal.top < ground.floors(np.array(terminal.joint)):
        limit = " below the max_altitude" if ground.ceiling < terminal.top + MOST_RAISE else ""
        return (
            f"never has its altitude above the ground{limit}, "
            f"which rises beyond {ground.place(terminal.joint)}"
        )
    return _too_high(terminal, ground)


def _too_high(terminal: Terminal, ground: Ground) -> str:
    """Return where a terminal passes the `max_height`, as words to follow its name, or ""."""
    if ground.max_height is None:
        return ""
    stage_runs, stage_heights, _ = np.transpose(terminal.stages)
    runs = np.linspace(0, stage_runs[-1], math.ceil(stage_runs[-1] / STATION_STEP) + 1)
    heights = np.interp(runs * (TAKE_OFF_HASTE if terminal.blown else 1), stage_runs, stage_heights)
    aside = np.outer((0, 1), terminal.drift_at(runs))
    places = complex(*terminal.ground) + np.exp(1j * terminal.bearing) * (runs + 1j * aside)
    points = np.stack([places.real, places.imag], axis=-1)
    excesses = heights - ground.greatest_heights(points)
    if excesses.max() <= 0:
        return ""
    worst = points.reshape(-1, 2)[excesses.argmax()]
    return f"is {math.ceil(excesses.max())} m too high for the max_height at {ground.place(worst)}"


def tightest_spot(terminal: Terminal, ground: Ground) -> TightestSpot:
    """Return where a terminal is deepest in the ground, or else does worst against an ample gap."""
    points, heights, runs = _points_passed(terminal, ground)
    runway_height = terminal.stages[0].height
    # On a slope, the highest ground of the runway's cell is above the runway itself.
    cell_height = float(ground.under(np.array(terminal.ground)))
    error = RASTER_ERROR + max(cell_height - runway_height, 0)
    clearances = heights - ground.under(points)
    # The error is forgiven in full for `ERROR_CELLS`, and not at all from twice as far.
    forgiven_run = ERROR_CELLS * max(ground.terrain.cell, FINEST_CELL)
    forgiven = error * np.clip(2 - runs / forgiven_run, 0, 1)
    spare = clearances + forgiven
    ample = np.minimum(AMPLE_SHARE * (heights - runway_height), AMPLE_CLEARANCE)
    worst = int(np.argmin(spare if spare.min() < 0 else spare - ample))
    return TightestSpot(points[worst], float(spare[worst]), bool(spare[worst] >= ample[worst]))


def _points_passed(terminal: Terminal, ground: Ground) -> tuple[Floats, Floats, Floats]:
    """Return the points that the aircraft may pass, its height at each, and the run to each.

    They fan out from the runway to the width of the corridor, and further on the downwind side.
    """
    stage_runs, stage_heights, _ = np.transpose(terminal.stages)
    runs = np.linspace(0, stage_runs[-1], math.ceil(stage_runs[-1] / STATION_STEP) + 1)[1:]
    home, ahead = complex(*terminal.ground), np.exp(1j * terminal.bearing)
    spread, drift = np.minimum(SPREAD * runs, ground.corridor), terminal.drift_at(runs)
    left, right = spread + drift.clip(0), spread - drift.clip(None, 0)
    line_count = math.ceil((left + right).max() / STATION_STEP) + 1
    places = (home + ahead * (runs + 1j * np.linspace(-right, left, line_count))).ravel()
    runs = np.tile(runs, line_count)
    heights = np.interp(runs, stage_runs, stage_heights)
    return np.column_stack([places.real, places.imag]), heights, runs


def _shortfall_for_lap(
    terminal: Terminal, aircraft: Aircraft, ground: Ground, is_climb: bool
) -> float:
    """Return the metres by which a lap at the joint is under the floor, on its better side.

    The lap climbs from the joint, or descends to it. At 0 or less, it has room.
    """
    pose, shortfalls = np.array([*terminal.joint, terminal.heading]), []
    for side in SIDES:
        lap = Stations.along(lap_from(aircraft, pose, side))
        heights = lap_heights(aircraft, lap, is_climb=is_climb) + terminal.top
        floors = ground.floors(lap.poses[:, :2])
        shortfalls.append((floors - heights.clip(None, ground.ceiling)).max())
    return float(min(shortfalls))
