"""The way from the last target to the ground."""

import math
from typing import NamedTuple

import numpy as np

from dtop.base import machine
from dtop.base._limits import Limits
from dtop.base.arrays import Floats
from dtop.errors import InputError
from dtop.geometry.clear_legs import ClearLegs
from dtop.geometry.detours import Detours, helper_poses
from dtop.scene.aircraft import Aircraft
from dtop.scene.scene import Scene
from dtop.writers.missions.chords import MARGINS_KEPT
from dtop.writers.missions.profile import Profile

SLOPE_MARGIN = 1.02  # the final approach is longer by this, so that no rounding makes it too steep
DETOUR_RANGE = 3  # budgets
EQUATOR = 4e7  # metres


class Landing(NamedTuple):
    poses: Floats  # after the last target, up to the top of the final approach
    height: float  # there
    touchdown: Floats


def plan_landing(scene: Scene, aircraft: Aircraft, last: Floats, profile: Profile) -> Landing:
    """`last` is the pose at the last target."""
    assert scene.projection is not None
    assert profile.landing_heading is not None
    assert profile.altitude is not None
    if profile.landing_point is not None:
        touchdown = scene.projection.to_plane(profile.landing_point)
    elif aircraft.end is None:
        raise InputError(
            "landing_point is missing: a route that ends anywhere has no place to land"
        )
    else:
        touchdown = np.array(aircraft.end)
    compass = 90 - math.degrees(profile.landing_heading)
    course = scene.projection.heading(compass, scene.projection.to_latlon(touchdown))
    height = profile.approach_altitude or profile.altitude
    run = SLOPE_MARGIN * height / math.tan(math.radians(profile.glide_slope))
    top = touchdown - run * np.array([math.cos(course), math.sin(course)])
    approach = np.array([*top, aircraft.nose(np.array(course))])
    if scene.zones is None:
        return Landing(approach[None], height, touchdown)
    if scene.zones.is_clear(np.array([top, touchdown]), 2 * MARGINS_KEPT):
        reach = DETOUR_RANGE * (min(aircraft.budget, EQUATOR) + run)
        poses = np.vstack([last, approach, helper_poses(aircraft, scene.zones, reach)])
        legs = ClearLegs(aircraft, scene.zones, reach, Limits(machine.safe_memory()))
        detours = Detours(legs, poses)
        if detours.lengths[0, 1] < math.inf:
            return Landing(np.vstack([*detours.between(0, 1), approach]), height, touchdown)
    raise InputError(
        f"the final approach, {run:.0f} m long, cannot be flown clear of the keep-out zones. "
        "Choose another landing_heading, or a lower approach_altitude"
    )
