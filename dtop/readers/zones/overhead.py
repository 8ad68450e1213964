"""Leaves open the airspace whose floor is surely above a flight that has a ceiling."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from dtop.base.wording import counted
from dtop.errors import NoticeLog, mention
from dtop.flight_profile import FlightProfile, ceiling_of
from dtop.problem import Problem, scene_of
from dtop.readers.floors import Floor, Reference
from dtop.readers.zones.keep_out import ZoneFile
from dtop.readers.zones.outlines import Zone
from dtop.world.terrain.grid import MISSING

# All are in metres.
FLYING_ERROR = 30  # by which an aircraft may be over its plan
DATUM_ERROR = 20  # between the sea level of a chart and that of a raster or a pilot
GEOID_HEIGHT = 110  # the most by which the ellipsoid is from the sea level
UNSEEN_VALLEY = 100  # by which the ground may lie under the launch point, without terrain
HIGHEST_LAUNCH = 2000  # that is assumed, with neither terrain nor a home_altitude
# A flight level is lower than it reads at a sea-level pressure of 950 hPa, and in cold air.
LOW_PRESSURE_DROP, COLD_AIR_SHARE = 550, 0.9
BENDING = 0.05  # share of a zone's width by which its edges may lie outside its corners' box


def without_overhead(
    files: Sequence[ZoneFile],
    profile: FlightProfile,
    over_terrain: Callable[[Sequence[ZoneFile]], Problem] | None,
) -> tuple[list[ZoneFile], tuple[str, ...]]:
    """Return the files less the zones above the flight, and the summary's line on those.

    With terrain, `over_terrain` builds the problem among some zones. Its ground decides, and
    depends on those zones, so zones are closed again until all that are open stay above it.
    """
    highest_ground = -math.inf if over_terrain else profile.home_altitude or HIGHEST_LAUNCH
    zones = (zone for file in files for zone in file.zones)
    opened = [
        zone for zone in zones if _is_above(zone, profile, highest_ground, over_terrain is not None)
    ]
    while over_terrain and any(map(_is_over_the_sea, opened)):
        with NoticeLog():  # The problem itself gives the same notices, later.
            problem = over_terrain(_without(files, opened))
        count = len(opened)
        opened = [z for z in opened if _is_above(z, profile, _highest_under(z, problem), True)]
        if len(opened) == count:
            break
    if not opened:
        return list(files), ()
    line = f"Above the flight, and so left open: {counted(len(opened), 'airspace')}."
    if not (over_terrain or profile.home_altitude) and any(map(_is_over_the_sea, opened)):
        line += (
            f" That holds for a launch point under {HIGHEST_LAUNCH:,} m; "
            f"{mention('home_altitude')} gives its height."
        )
    return _without(files, opened), (line,)


def _is_over_the_sea(zone: Zone) -> bool:
    return zone.floor is not None and zone.floor.reference is not Reference.GROUND


def _without(files: Sequence[ZoneFile], opened: Sequence[Zone]) -> list[ZoneFile]:
    ids = set(map(id, opened))
    return [file._replace(zones=[z for z in file.zones if id(z) not in ids]) for file in files]


def _is_above(zone: Zone, profile: FlightProfile, highest_ground: float, has_terrain: bool) -> bool:
    """Return whether the zone's floor is over all that the flight can reach under it."""
    if (floor := zone.floor) is None:
        return False
    max_height = profile.max_height or math.inf
    if floor.reference is Reference.GROUND:
        # By the nearest ground, an aircraft beside a cliff may be at any height over its foot.
        is_vertical = profile.height_rule == "vertical"
        margin = FLYING_ERROR + (0 if has_terrain else UNSEEN_VALLEY)
        return is_vertical and floor.metres >= max_height + margin
    top = highest_ground + max_height if profile.max_height else math.inf
    if has_terrain or profile.home_altitude:  # Otherwise the plan's sea level is the launch point.
        top = min(top, ceiling_of(profile))
    return _lowest_above_sea(floor) >= top + FLYING_ERROR + DATUM_ERROR


def _lowest_above_sea(floor: Floor) -> float:
    if floor.reference is Reference.PRESSURE:
        return COLD_AIR_SHARE * floor.metres - LOW_PRESSURE_DROP
    return floor.metres - (GEOID_HEIGHT if floor.reference is Reference.ELLIPSOID else 0)


def _highest_under(zone: Zone, problem: Problem) -> float:
    """Return the highest ground in a box round the zone, or in all the terrain if that has none."""
    scene, profile = scene_of(problem), problem.flight
    assert scene.ground is not None
    assert scene.projection is not None
    assert profile is not None
    terrain, corners = scene.ground.terrain, scene.projection.to_plane(np.vstack(zone.outlines))
    # An edge that is straight in degrees bends in the plane, and near ground counts too.
    margin = BENDING * np.ptp(corners, axis=0).max() + (profile.max_height or 0) + problem.clearance
    box = np.array([corners.min(axis=0) - margin, corners.max(axis=0) + margin + terrain.cell])
    (west, south), (east, north) = ((box - terrain.corner) // terrain.cell).clip(0).astype(int)
    for heights in (terrain.heights[south:north, west:east], terrain.heights):
        if (heights < MISSING).any():
            return float(heights[heights < MISSING].max())
    return math.inf
