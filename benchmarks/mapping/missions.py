"""Reads mission files as an autopilot would, with none of dtop's code."""

import json
from dataclasses import dataclass
from itertools import groupby, pairwise
from pathlib import Path

import numpy as np

WAYPOINT, LAND, TAKE_OFF, VTOL_TAKE_OFF, VTOL_LAND = 16, 21, 22, 84, 85
TRIGGER_BY_DISTANCE, PHOTO_COMMANDS = 206, (203, 2000)
PLACED_COMMANDS = (WAYPOINT, LAND, TAKE_OFF, VTOL_TAKE_OFF, VTOL_LAND)
ABOVE_SEA = 0  # a frame; the other that missions use is above the launch point
MOST_ITEMS = {"px4": 500, "ardupilot": 654}


@dataclass(frozen=True)
class Mission:
    """The straight legs from the launch point through each waypoint to the landing."""

    items: int
    points: np.ndarray  # complex, in the plane
    heights: np.ndarray  # of each point, above the launch point
    triggers: np.ndarray  # metres between photos on each leg; 0 where the camera rests
    photos: tuple[int, ...]  # the points at which a single photo is taken

    @property
    def length(self):
        return float(np.abs(np.diff(self.points)).sum())

    def runs(self, counted=None):
        """Return the polylines of consecutive `counted` legs: by default, those with photos."""
        counted = self.triggers > 0 if counted is None else counted
        groups = (list(legs) for on, legs in groupby(range(len(counted)), counted.item) if on)
        return [self.points[legs[0] : legs[-1] + 2] for legs in groups]

    def run_heights(self):
        """Return the heights at both ends of every leg with photos."""
        return np.array(list(pairwise(self.heights)))[self.triggers > 0].ravel()


def read_mission(path: Path, plane):
    """Return the mission in a .plan or a .waypoints file."""
    home, items = (_plan_items if path.suffix == ".plan" else _waypoint_items)(path.read_text())
    places, triggers, photos, trigger = [(home[0], home[1], 0.0)], [], [], 0.0
    for command, frame, parameters in items:
        if command == TRIGGER_BY_DISTANCE:
            trigger = parameters[0]
        elif command in PHOTO_COMMANDS:
            photos.append(len(places) - 1)
        elif command in PLACED_COMMANDS:
            lat, lon, height = parameters[4:]
            places.append((lat, lon, height - home[2] * (frame == ABOVE_SEA)))
            triggers.append(trigger)
    lats, lons, heights = np.transpose(places)
    return Mission(len(items), plane.points(lats, lons), heights, np.array(triggers), tuple(photos))


def read_missions(path: Path, plane):
    """Return the missions that `-o path` wrote, in flying order."""
    numbered = path.parent.glob(f"{path.stem}-*{path.suffix}")
    paths = sorted(numbered, key=lambda file: (len(file.name), file.name))
    return [read_mission(file, plane) for file in ([path] if path.exists() else paths)]


def _plan_items(text):
    mission = json.loads(text)["mission"]
    items = [(item["command"], item["frame"], item["params"]) for item in mission["items"]]
    return mission["plannedHomePosition"], items


def _waypoint_items(text):
    home, *rows = ([float(cell) for cell in line.split()] for line in text.splitlines()[1:])
    return home[8:11], [(int(row[3]), int(row[2]), row[4:11]) for row in rows]
