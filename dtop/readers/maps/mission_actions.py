"""Gives a mission's waits to its targets, and notes the actions that a target cannot keep."""

import math
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

from dtop.base.wording import counted, first_of
from dtop.readers.maps import mission_items
from dtop.readers.maps.features import POINT, Features, MissionWait, Shape
from dtop.readers.maps.mission_items import LOITER_TIME, LOITER_TURNS, Item, item_shapes
from dtop.readers.maps.mission_passes import (
    CameraRun,
    camera_runs,
    pass_shapes,
    switches_camera,
    takes_one_photo,
)

# These are numbers of MAVLink's commands.
DELAY, JUMPS = 93, {177, 601}
NOT_KEPT = {17: "a loiter without end", 31: "the laps of a loiter to an altitude"}
NOT_KEPT |= {34: "an orbit", 36: "an arc", 94: "the placing of a payload"}
NOT_KEPT |= dict.fromkeys((203, 206, 214, 2000, 2500), "a camera command")
MOST_NUMBERS = 5  # items that a notice lists for each action


def mission_features(path: Path, items: list[Item]) -> Features:
    """Return the items' shapes with their waits. A survey has its passes as a second reading."""
    features = _waypoint_features(path, items)
    runs = camera_runs(items)
    if passes := [shape for run in runs for shape in pass_shapes(run)]:
        features.as_passes = _pass_features(path, items, passes)
        features.as_passes.notes.insert(0, _passes_note(path, len(passes), runs))
    return features


def _pass_features(path: Path, items: list[Item], passes: list[Shape]) -> Features:
    """Return the passes, and the items' shapes less the waypoints with no wait and no photo."""
    kept: set[str] = set()  # the places of the waypoints that stay targets
    place = ""
    for item in items:
        place = item.place if item.command in mission_items.VISITS else place
        if takes_one_photo(item) or item.command == LOITER_TIME:
            kept.add(place)
    features = _waypoint_features(path, [item for item in items if switches_camera(item) is None])
    others = (s for s in features.shapes if s.kind != POINT or s.waits or s.origin.place in kept)
    return replace(features, shapes=[*passes, *others])


def _passes_note(path: Path, count: int, runs: list[CameraRun]) -> str:
    """Return the notice on what is read of a survey mission, and what is not."""
    note = (
        f"{path}: the passes of its camera are read as {counted(count, 'line')}, where they lie "
        "and without the turns. Its altitude and its trigger are not read"
    )
    spacings = sorted({run.spacing for run in runs if run.spacing})
    if len(spacings) == 1:
        return f"{note}: its photos are {spacings[0]:g} m apart."
    return f"{note}."


def _waypoint_features(path: Path, items: list[Item]) -> Features:
    """Return the items' shapes with their waits, and a note of what no target keeps."""
    shapes: list[Shape] = []
    dropped: dict[str, list[int]] = defaultdict(list)  # the items' numbers, by action
    # These are the waits at the target that the aircraft is at, or None if it is at no target.
    waits: list[MissionWait] | None = None
    for item, shape in item_shapes(path, items):
        wait = _wait(item)
        if shape and shape.kind == POINT:
            # A timed loiter has its time as a property already.
            waits = [wait] if wait and item.command != LOITER_TIME else []
            shapes.append(shape._replace(waits=waits))
        elif wait and waits is not None:
            waits.append(wait)
        elif wait:
            dropped["a wait that is at no target"].append(item.number)
        elif shape:
            shapes.append(shape)
            # Neither of these moves the aircraft.
            if shape.kind not in (mission_items.UNPLACED, mission_items.CAMERA_AIM):
                waits = None
        if action := _dropped_action(item):
            dropped[action].append(item.number)
    listing = "; ".join(
        f"{action} ({'items' if len(numbers) > 1 else 'item'} {first_of(numbers, MOST_NUMBERS)})"
        for action, numbers in dropped.items()
    )
    note = f"{path}: each target is visited once, and these are not kept: {listing}."
    return Features(path, shapes, [note] if dropped else [])


def _wait(item: Item) -> MissionWait | None:
    """Return the wait of a loiter or a delay, or None if the item has none of a fixed length."""
    if item.command not in (LOITER_TURNS, LOITER_TIME, DELAY) or not item.parameter(1) > 0:
        return None
    if item.command != LOITER_TURNS:
        return MissionWait(item.place, seconds=item.parameter(1))
    radius = abs(item.parameter(3))  # Its sign is the direction of the turn.
    radius = 0 if math.isnan(radius) else radius
    return MissionWait(item.place, laps=item.parameter(1), radius=radius)


def _dropped_action(item: Item) -> str:
    """Return words for what the item does that a target cannot keep, or else ""."""
    if item.command in mission_items.WAYPOINTS and item.parameter(1) > 0:
        return "a hold time, which a fixed wing ignores"
    if item.command in JUMPS and item.parameter(2) != 0:
        return "a jump that repeats or skips items"
    if item.command in (LOITER_TURNS, DELAY) and not item.parameter(1) >= 0:
        return "a wait of no fixed length"
    return NOT_KEPT.get(item.command, "")
