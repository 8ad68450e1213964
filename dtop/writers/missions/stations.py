"""The two mission formats of ground stations."""

import json
from typing import Any

import numpy as np

from dtop.problem import Problem, scene_of
from dtop.writers.missions.fences import Fence, fence_for
from dtop.writers.missions.mission import Command, Item, Mission
from dtop.writers.missions.profile import Profile

ABOVE_SEA, NO_POSITION, ABOVE_HOME = 0, 2, 3  # frames
FIRMWARE = {"px4": 12, "ardupilot": 3}
FIXED_WING = 1
USUAL_SPEED = 15  # QGroundControl's own, for its estimates of time


def waypoint_file(problem: Problem, mission: Mission, profile: Profile) -> str:
    """QGC WPL 110, where row 0 is home."""
    home = Item(Command.WAYPOINT, position=(*mission.home, profile.home_altitude))
    lines = ["QGC WPL 110"]
    for index, (command, parameters, position) in enumerate([home, *mission.items]):
        frame = (ABOVE_HOME if position else NO_POSITION) if index else ABOVE_SEA
        lat, lon, altitude = position or (0, 0, 0)
        numbers = [*(f"{p:.6f}" for p in (*parameters, 0)), f"{lat:.8f}", f"{lon:.8f}"]
        fields = [index, int(index == 0), frame, command.value, *numbers, f"{altitude:.6f}", 1]
        lines.append("\t".join(map(str, fields)))
    return "\n".join(lines) + "\n"


def plan_file(problem: Problem, mission: Mission, profile: Profile) -> str:
    """QGroundControl's JSON."""
    scene = scene_of(problem)
    aircraft = scene.aircraft(mission.route.vehicle)
    fence = (
        fence_for(
            problem,
            np.array([mission.home, *(i.position[:2] for i in mission.items if i.position)]),
            20,
            64,
        )
        if scene.zones
        else Fence(None, [])
    )
    fences = [
        {"inclusion": ring is fence.inside, "polygon": ring.tolist(), "version": 1}
        for ring in (fence.inside, *fence.outside)
        if ring is not None
    ]
    document = {
        "fileType": "Plan",
        "geoFence": {"circles": [], "polygons": fences, "version": 2},
        "groundStation": "dtop",
        "mission": {
            "cruiseSpeed": aircraft.speed or USUAL_SPEED,
            "firmwareType": FIRMWARE[profile.autopilot],
            "globalPlanAltitudeMode": 1,
            "hoverSpeed": 5,
            "items": [_plan_item(i, item) for i, item in enumerate(mission.items, 1)],
            "plannedHomePosition": [*np.round(mission.home, 8).tolist(), profile.home_altitude],
            "vehicleType": FIXED_WING,
            "version": 2,
        },
        "rallyPoints": {"points": [], "version": 2},
        "version": 1,
    }
    return json.dumps(document, indent=4, allow_nan=False) + "\n"


def _plan_item(number: int, item: Item) -> dict[str, Any]:
    entry = {
        "autoContinue": True,
        "command": item.command.value,
        "doJumpId": number,
        "frame": NO_POSITION,
        "params": [*item.parameters, 0, 0, 0, 0],
        "type": "SimpleItem",
    }
    if item.position is None:
        return entry
    lat, lon, altitude = (round(value, 8) for value in item.position)
    return entry | {
        "AMSLAltAboveTerrain": None,
        "Altitude": altitude,
        "AltitudeMode": 1,
        "frame": ABOVE_HOME,
        # A null leaves the yaw to the autopilot.
        "params": [*item.parameters, None, lat, lon, altitude],
    }
