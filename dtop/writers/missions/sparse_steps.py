"""The steps of the sparse mission, whose items the plan has counted."""

import math

import numpy as np

from dtop.flight_profile import FlightProfile
from dtop.plan.items.counting import sparse_mission
from dtop.plan.items.duties import Duty
from dtop.plan.sortie import Sortie
from dtop.writers.missions import tuning
from dtop.writers.missions.anchors import Anchor
from dtop.writers.missions.leg_check import LegCheck
from dtop.writers.missions.places import places_on, sound_places
from dtop.writers.missions.waypoints import Step, steps_at


def sparse_steps(sortie: Sortie, profile: FlightProfile) -> list[Step]:
    """Return the waypoints of the sparse mission, each followed by any loiter that begins there.

    The plan counts a waypoint in the middle of each bend, from which the legs would run beside the
    line. They go to the bends' corners instead, unless that takes more of them.
    """
    distances, duties = sparse_mission(sortie, profile)
    anchors = {distance: _as_anchor(duty) for distance, duty in duties.by_distance.items()}
    check = LegCheck(sortie) if sortie.scene.ground or profile.separation else None
    places = places_on(sortie, distances)
    are_plain = np.array([anchors.get(distance) == Anchor() for distance in distances.tolist()])
    are_plain[[0, -1]] = False
    if are_plain.any():
        slack = tuning.LINE_SLACKS[tuning.ARC_STEPS[0]]
        at_corners = sound_places(sortie, distances[~are_plain], check, math.pi, slack)
        places = min(at_corners, places, key=len)
    return steps_at(sortie, profile, check, places, anchors)


def _as_anchor(duty: Duty) -> Anchor:
    camera = None if duty.photo_spacing is None else duty.photo_spacing > 0
    return Anchor(duty.is_target or bool(camera), duty.begins_lead_in, duty.has_photo, camera)
