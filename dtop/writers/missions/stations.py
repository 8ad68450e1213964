"""The two mission formats of ground stations, and Mission Planner's file for a fence."""

import json
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from dtop.writers.missions.autopilots import AUTOPILOTS
from dtop.writers.missions.items import Command, MissionItem
from dtop.writers.missions.mission import Mission

if TYPE_CHECKING:
    from dtop.writers.missions.fences import Fence

ABOVE_SEA, NO_POSITION, ABOVE_HOME = 0, 2, 3  # MAVLink's frames
FIXED_WING, QUADPLANE = 1, 22  # MAVLink's types of vehicle
# A null, sent as NaN, leaves their yaw to the autopilot. ArduPlane refuses it in any other item.
HAS_YAW = (Command.WAYPOINT, Command.TAKEOFF, Command.LAND, Command.VTOL_TAKEOFF, Command.VTOL_LAND)


def waypoint_file(mission: Mission) -> str:
    """Return the text of a .waypoints file."""
    return _item_table(mission, mission.items)


def fence_file(mission: Mission, fence: "Fence") -> str:
    """Return the text of a fence as Mission Planner loads it: an item for each corner."""
    rings = [(Command.FENCE_EXCLUSION, ring) for ring in fence.outside]
    if fence.inside is not None:
        rings.insert(0, (Command.FENCE_INCLUSION, fence.inside))
    corners = (
        MissionItem(command, (len(ring),), (lat, lon, 0))
        for command, ring in rings
        for lat, lon in ring.tolist()
    )
    return _item_table(mission, corners)


def _item_table(mission: Mission, items: Iterable[MissionItem]) -> str:
    """Return items in the format QGC WPL 110. Its row 0 is home, even for a fence."""
    home = MissionItem(Command.WAYPOINT, position=mission.home)
    lines = ["QGC WPL 110"]
    for index, item in enumerate([home, *items]):
        frame = (ABOVE_HOME if item.position else NO_POSITION) if index else ABOVE_SEA
        # These are the decimals of each parameter, by which `recognition` knows the file as dtop's.
        numbers = map("{:.{}f}".format, _parameters(item), (6, 6, 6, 6, 8, 8, 6))
        fields = [index, int(index == 0), frame, item.command.value, *numbers, 1]
        lines.append("\t".join(map(str, fields)))
    return "\n".join(lines) + "\n"


def plan_file(mission: Mission, fence: "Fence | None") -> str:
    """Return the text of a .plan file, which is QGroundControl's JSON."""
    inside, outside = (fence.inside, fence.outside) if fence else (None, [])
    lat, lon, altitude = mission.home
    polygons = [
        {"inclusion": ring is inside, "polygon": ring.tolist(), "version": 1}
        for ring in (inside, *outside)
        if ring is not None
    ]
    document = {
        "fileType": "Plan",
        "geoFence": {"circles": [], "polygons": polygons, "version": 2},
        "groundStation": "dtop",
        "mission": {
            # It only serves a ground station's estimates. Mission Planner reads no fraction here.
            "cruiseSpeed": max(round(mission.sortie.aircraft.cruise_speed), 1),
            "firmwareType": AUTOPILOTS[mission.profile.autopilot].firmware,
            "globalPlanAltitudeMode": 1,
            "hoverSpeed": 5,
            "items": [_plan_item(i, item) for i, item in enumerate(mission.items, 1)],
            "plannedHomePosition": [round(lat, 8), round(lon, 8), altitude],
            "vehicleType": QUADPLANE if mission.profile.vtol else FIXED_WING,
            "version": 2,
        },
        "rallyPoints": {"points": [], "version": 2},
        "version": 1,
    }
    return json.dumps(document, indent=4, allow_nan=False) + "\n"


def _parameters(item: MissionItem) -> list[float]:
    """Return all seven of an item's parameters, of which any position is the last three."""
    position = [round(value, 8) for value in item.position or ()]
    return [*item.parameters, *[0] * (7 - len(item.parameters) - len(position)), *position]


def _plan_item(number: int, item: MissionItem) -> dict[str, Any]:
    """Return an item as a .plan file has it. `number` counts from 1."""
    parameters: list[float | None] = [*_parameters(item)]
    if item.command in HAS_YAW:
        # The fourth parameter is the yaw.
        parameters[3] = None
    entry = {
        "autoContinue": True,
        "command": item.command.value,
        "doJumpId": number,
        "frame": NO_POSITION,
        "params": parameters,
        "type": "SimpleItem",
    }
    if item.position is None:
        return entry
    altitude = {"AMSLAltAboveTerrain": None, "Altitude": parameters[-1], "AltitudeMode": 1}
    return entry | altitude | {"frame": ABOVE_HOME}
