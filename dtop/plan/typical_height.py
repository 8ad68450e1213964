"""Lowers the altitude over terrain, so that photos are typically taken from the height asked for.

The altitude is the least height over the highest ground near the track. On a slope, and in a dip,
the ground straight below is much further down.
"""

import math
from dataclasses import replace

import numpy as np

from dtop.aircraft.aircraft import Aircraft
from dtop.aircraft.heights import Stations
from dtop.aircraft.track import Track
from dtop.base.arrays import Floats
from dtop.base.cameras import USUAL_OVERLAP, camera_named
from dtop.errors import NoticeLog, mention, notify
from dtop.plan.envelope import few_slopes
from dtop.problem import Problem, scene_of
from dtop.targets.passes import Passes
from dtop.world.terrain.ground import Ground

# The altitude stays at least so many metres, and at least this share of the asked height.
LEAST_ALTITUDE, LEAST_SHARE = 40, 0.5
MOST_LINES = 60  # that are looked at, in a few runs of neighbours
RUN_OF_LINES = 6


def at_typical_height(problem: Problem) -> Problem:
    """Return the problem with a lower altitude, so that the median photo is from the old one."""
    profile, scene = problem.flight, scene_of(problem)
    assert profile is not None
    assert profile.camera_model is not None
    assert scene.ground is not None
    asked = profile.altitude
    heights = _likely_heights(problem, scene.ground)
    excess = float(np.median(heights)) - asked if len(heights) else 0
    lowest = max(LEAST_ALTITUDE, LEAST_SHARE * asked, profile.approach_altitude or 0)
    altitude = min(max(round(asked - excess), lowest), asked)
    if asked - excess < lowest - 1:
        outcome = (
            f"typically from {altitude + excess:,.0f} m, since less would be too near the ground"
        )
    else:
        outcome = "typically from that height"
    notify(
        f"The GSD needs {asked:,.0f} m. Over this terrain the least height is {altitude:,.0f} m, "
        f"and photos are taken {outcome}. To choose the least height, give "
        f"{mention('altitude')} in place of {mention('gsd')}.",
        "gsd",
    )
    spacing = (
        profile.photo_spacing
        or camera_named(profile.camera_model).spacings(asked, USUAL_OVERLAP).photo
    )
    with NoticeLog():  # The first problem has given them.
        return replace(problem, flight=replace(profile, altitude=altitude, photo_spacing=spacing))


def _likely_heights(problem: Problem, ground: Ground) -> Floats:
    """Return a sample of heights above the ground: along the lines, or else at the points."""
    scene = scene_of(problem)
    aircraft, shapes = scene.fleet[0], scene.shapes.at(scene.in_range & ~scene.in_zones)
    if not len(lines := np.flatnonzero(shapes.are_lines)):
        return _known(ground.floors(shapes.centres), ground.under(shapes.centres))
    runs = np.array_split(lines, math.ceil(len(lines) / RUN_OF_LINES))
    runs = runs[:: math.ceil(len(lines) / MOST_LINES)]
    return np.concatenate(
        [_along(shapes.at(run).passes(aircraft), aircraft, ground) for run in runs]
    )


def _along(passes: Passes, aircraft: Aircraft, ground: Ground) -> Floats:
    """Return the heights along some lines, if they are flown to and fro in their order."""
    chains = [passes.chain(0)]
    for first in range(2, len(passes.owner), 2):  # Each line has two passes.
        gaps = np.hypot(*(passes.arrivals[first : first + 2, :2] - chains[-1].poses[-1, :2]).T)
        chains.append(passes.chain(first + int(gaps.argmin())))
    track = Track(aircraft.flyer, np.vstack([chain.poses for chain in chains]))
    stations = Stations.along(track)
    points, on_lines = stations.poses[:, :2], np.zeros(len(stations.runs), bool)
    for chain, last in zip(
        chains, np.cumsum([len(chain.poses) for chain in chains]) - 1, strict=True
    ):
        end = track.distances[last]
        on_lines |= (end - chain.length <= stations.distances) & (stations.distances <= end)
    floors = ground.floors(points)
    if not np.isfinite(floors).any():
        return np.zeros(0)
    _, heights = few_slopes(aircraft, stations.runs, np.nan_to_num(floors, posinf=floors.min()))
    return _known(heights[on_lines], ground.under(points[on_lines]))


def _known(heights: Floats, ground_heights: Floats) -> Floats:
    is_known = np.isfinite(heights + ground_heights)
    return heights[is_known] - ground_heights[is_known]
