"""Tells of the targets to which no way in the band was found, though none is ruled out."""

import math

import numpy as np

from dtop.aircraft.loiters import loiter_at
from dtop.base.arrays import Flags
from dtop.base.wording import first_of, printable
from dtop.errors import notify
from dtop.graphs.stops import Stops
from dtop.problem import scene_of

MOST_NAMED = 40
HEADINGS_TRIED = 16  # for a loiter


def notify_of_lost_stops(stops: Stops, is_lost: Flags) -> None:
    """Give a notice for each reason, which names the stops' targets."""
    lost, names = np.flatnonzero(is_lost).tolist(), stops.problem.names
    cramped = [stop for stop in lost if _lacks_room_to_loiter(stops, stop)]
    for chosen, reason in (
        (cramped, "The ground under its loiter is too steep"),
        (
            [stop for stop in lost if stop not in cramped],
            "The slopes on the way leave too little "
            "room to turn, or the way round them is over the budget",
        ),
    ):
        if targets := sorted(target for stop in chosen for target in stops.members[stop]):
            listed = first_of(
                targets, MOST_NAMED, lambda i: printable((names and names[i]) or str(i))
            )
            notify(f"No way under the max_height was found to {listed}. {reason}.", "max_height")


def _lacks_room_to_loiter(stops: Stops, stop: int) -> bool:
    scene, seconds = scene_of(stops.problem), stops.service_times[stop]
    if not seconds or scene.ground is None:
        return False
    for aircraft, _ in stops.vehicle_types:
        for heading in np.linspace(0, math.tau, HEADINGS_TRIED, endpoint=False):
            pose = np.array([*stops.points[stop], heading])
            loiter = loiter_at(aircraft, None, scene.ground, pose, seconds)
            least, greatest = loiter.band(scene.ground)
            if least <= greatest:
                return False
    return True
