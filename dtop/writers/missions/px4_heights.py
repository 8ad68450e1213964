"""How PX4 follows the heights of a mission's waypoints.

It asks for each waypoint's height one loiter radius before it, with an even slope up to there. A
shorter leg is a step. It limits what it asks for to its rates of climb and sink, and lags behind
that. Near a waypoint whose height it lacks, it circles until it has it. After a loiter it takes
such a height at once, however far off the waypoint is.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dtop.aircraft.px4 import PX4Model
from dtop.base.arrays import Floats
from dtop.plan.sortie import Sortie
from dtop.writers.missions.leg_check import loiter_distances
from dtop.writers.missions.waypoints import Step, Waypoint

TICK = 0.5  # seconds; its heights change slowly


class FollowedHeights(NamedTuple):
    """A flight's heights along its track, were it never to circle."""

    distances: Floats
    heights: Floats  # above sea level
    shortfall: float  # the most metres by which it is off a waypoint's height where it checks that


def followed_heights(
    sortie: Sortie, steps: Sequence[Step], model: PX4Model, *, switches_early: bool
) -> FollowedHeights:
    """Return the heights that PX4 flies, if it keeps to the track.

    All versions but v1.17 switch early to the next leg, where they check their height.
    """
    settings, speed = model.settings, sortie.aircraft.cruise_speed
    up, down = TICK * settings["FW_T_CLMB_R_SP"], TICK * settings["FW_T_SINK_R_SP"]
    pull, feed = TICK / settings["FW_T_ALT_TC"], settings["FW_T_HRATE_FF"]
    checked = model.switch_seconds * speed
    switch = max(settings["NAV_ACC_RAD"], checked if switches_early else 0)
    lead = max(model.descent_lead, checked)
    ends = np.array([step.distance for step in steps if isinstance(step, Waypoint)])
    waypoints = zip(ends.tolist(), sortie.heights.at(ends).tolist(), strict=True)
    loiters = loiter_distances(sortie)
    flown, shortfall = 0.0, 0.0
    height = reference = float(sortie.heights.values[0])
    rows = [(flown, height)]
    for (begin, first), (end, last) in pairwise(waypoints):
        if is_circling := begin in loiters:
            height = reference = first
        while flown < end - switch:
            ramp = end - begin - lead
            share = min(max(flown - begin, 0) / ramp, 1) if ramp > 0 else 1
            if is_circling := is_circling and abs(last - height) > settings["NAV_FW_ALT_RAD"]:
                share = 1
            change = min(max(first + share * (last - first) - reference, -down), up)
            reference += change
            height += pull * (reference - change / 2 - height) + feed * change
            flown += TICK * speed
            rows.append((flown, height))
            if flown >= end - checked:
                shortfall = max(shortfall, abs(last - height))
    distances, heights = np.transpose(rows)
    return FollowedHeights(distances.clip(0, ends[-1]), heights, shortfall)
