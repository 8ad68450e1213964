"""Which part of the rasters a problem needs."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from dtop.aircraft.aircraft import Aircraft
from dtop.aircraft.loiters import least_lap
from dtop.aircraft.terminal_ground import MOST_RAISE
from dtop.errors import InputError
from dtop.flight_profile import lands
from dtop.scene.statement import Statement
from dtop.targets.shapes import Shapes
from dtop.terrain_files import TerrainFiles
from dtop.world.projection import TRUE_TO_SCALE, Projection
from dtop.world.terrain.grid import Terrain, Window
from dtop.world.terrain.packing import unpacked

ROOM_FOR_THE_BAND = 1200  # metres more round the targets, for the ways along and round hills


def terrain_for(
    given: Any,
    problem: Statement,
    fleet: Sequence[Aircraft],
    projection: Projection,
    targets: Shapes,
) -> Terrain:
    """Return the grid of ground that the fleet's flights need.

    `given` is raster files, the values of a saved plan, or another problem's terrain. The files of
    that last one are read again, unless it has just the window and the runways that are needed.

    A terrain with no files, as from a saved plan, is returned as it is, and must be for the same
    start.
    """
    assert problem.flight is not None
    given = unpacked(given) if isinstance(given, Mapping) else given
    for_band = problem.flight.max_height is not None
    if isinstance(given, Terrain) and given.files is None:
        if given.origin != projection.origin:
            raise InputError("the terrain was read for another start. Give its files again")
        if for_band and given.lows is None:
            raise InputError("the terrain was read for no max_height. Give its files again")
        return given
    if problem.flight.landing_point is not None:
        x, y = projection.to_plane(problem.flight.landing_point).tolist()
        fleet = [replace(aircraft, end=(x, y)) for aircraft in fleet]
    landings = [aircraft.end for aircraft in fleet if aircraft.end and lands(problem.flight)]
    sites = np.unique([*(aircraft.start for aircraft in fleet), *landings], axis=0)
    window = _window(problem, fleet, projection, targets)
    if isinstance(given, Terrain):
        is_same = (given.origin, given.window) == (projection.origin, window)
        is_same &= for_band == (given.lows is not None)
        if is_same and np.array_equal(given.sites[:, :2], sites):
            return given
        given = given.files
    from dtop.readers.rasters.reading import read_terrain

    files = given if isinstance(given, TerrainFiles) else TerrainFiles(given)
    launches = [aircraft.start for aircraft in fleet]
    return read_terrain(files, projection, window, sites, launches, for_band=for_band)


def _window(
    problem: Statement, fleet: Sequence[Aircraft], projection: Projection, targets: Shapes
) -> Window:
    """Return a box round all the ground that any flight of the fleet could pass over."""
    profile, rings = problem.flight, (*problem.keep_out, *problem.keep_in)
    assert profile is not None
    zone_corners = np.vstack([np.zeros((0, 2)), *map(projection.to_plane, rings)])
    corners = []
    corridor = max(aircraft.corridor for aircraft in fleet)
    for aircraft in dict.fromkeys(fleet):
        # This leaves room for turns, loiters and laps, and for the way round a zone's corner.
        margin = 2 * least_lap(aircraft) + 2 * (corridor + problem.clearance)
        if profile.max_height is not None:
            margin += min(ROOM_FOR_THE_BAND, aircraft.budget / 2)
        model, speed = aircraft.model, aircraft.cruise_speed
        budget, wind_factor = aircraft.budget, 1 + aircraft.wind_share
        reach = min(budget * wind_factor, TRUE_TO_SCALE)
        angle = min(model.climb_angle(profile, speed), model.descent_angle(profile, speed))
        climb_run = (profile.altitude + MOST_RAISE) / math.tan(math.radians(angle))
        climb_run += max(model.transition_run, model.levelling_run)
        terminal_run = wind_factor * climb_run + model.final_run(profile, speed)
        ends = np.array([aircraft.start, aircraft.end or aircraft.start])
        in_range = aircraft.outward(zone_corners) + aircraft.homeward(zone_corners) <= budget
        shapes = targets.at(targets.least_flights(aircraft) <= budget)
        lead_in = model.lead_in(speed) if shapes.any_has_track else 0
        # Each entry has some points, and how far round them the ground is needed.
        padded = [(ends, min(terminal_run, reach) + margin), (zone_corners[in_range], margin)]
        # A disc may be wider than any flight.
        padded.append((shapes.outline.clip(ends[0] - reach, ends[0] + reach), margin + lead_in))
        if profile.max_altitude is not None:  # A way round high ground may lead anywhere in range.
            padded.append((ends.mean(axis=0), margin + (reach / 2 if aircraft.end else reach)))
        corners += [points + side * width for points, width in padded for side in (-1, 1)]
    points = np.vstack(corners)
    return Window(*points.min(axis=0).tolist(), *points.max(axis=0).tolist())
