"""The places along a track at which any mission needs a waypoint, and what is done there."""

import math
from bisect import bisect, insort
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from dtop.aircraft.aircraft import Aircraft
from dtop.base.arrays import Flags, Floats
from dtop.flight_profile import FlightProfile
from dtop.plan.items.least import takes_photos
from dtop.plan.items.sparse_legs import deepest_cut
from dtop.plan.photo_spacing import photo_spacing
from dtop.plan.sortie import Sortie

SHARED_WITHIN = 1  # metres along the track, within which two duties take one waypoint
RUN_OUT = 2.5  # seconds that PX4's camera runs past a line, since it reaches a waypoint early
CAMERA_PAUSE = 3  # metres; the camera runs on through a shorter gap between lines
STRAYING_TIME = 0.8  # seconds at the airspeed; about the most that an aircraft is off its leg
# The seconds from a disc's visit at which the track is tested for lying deep in it.
DEPTH_TIMES = np.linspace(-4, 4, 9)


@dataclass
class Duty:
    """What a waypoint is there for."""

    is_target: bool = False  # it must be passed, and not only approached
    begins_lead_in: bool = False
    has_photo: bool = False
    photo_spacing: float | None = None  # the camera is set to it here; 0 stops it


class Duties:
    """The duties of one sortie, `by_distance` along its track. The track's ends are among them."""

    def __init__(self, sortie: Sortie, profile: FlightProfile, turns: Floats) -> None:
        """`turns` has a row for each turn of the track: the distances at its two ends."""
        self._sortie, self._profile, self._lines = sortie, profile, sortie.lines
        self._stretches = list(sortie.stretches.values())
        self._end = float(sortie.track.distances[-1])
        self.by_distance = {0.0: Duty(), self._end: Duty()}
        self._sorted = sorted(self.by_distance)
        self._add_points_and_discs()
        self._add_level_passes()
        self._add_lines()
        self._add_lead_ins()
        self._add_camera_switches()
        middles = turns.mean(axis=1)
        for corner in middles[self.are_along_lines(middles)].tolist():
            self._at(corner)

    def are_along_lines(self, distances: Floats) -> Flags:
        """Return which distances are past the start of a lead-in, and not past its track's end."""
        begins, _, ends = np.sort(np.reshape(self._stretches, (-1, 3)).T) + SHARED_WITHIN
        return np.searchsorted(begins, distances) > np.searchsorted(ends, distances)

    def _at(self, distance: float, within: float = SHARED_WITHIN) -> Duty:
        """Return the nearest duty, or add one at this distance if none is `within` of it."""
        after = bisect(self._sorted, distance)
        beside = self._sorted[max(after - 1, 0) : after + 1]
        nearest = min(beside, key=lambda known: abs(known - distance))
        if abs(nearest - distance) <= within:
            return self.by_distance[nearest]
        insort(self._sorted, distance)
        return self.by_distance.setdefault(distance, Duty())

    def _add_points_and_discs(self) -> None:
        """Add each point and each loiter, and each disc that the aircraft could otherwise miss.

        A disc shares the waypoint before it, if that lies inside.
        """
        sortie, camera = self._sortie, takes_photos(self._profile)
        shapes = sortie.scene.shapes.at(list(sortie.route.targets))
        arrivals = sortie.track.distances[sortie.visits]
        places, centres = sortie.track.poses[sortie.visits, :2], shapes.ends[:, 0]
        have_tracks, have_stays = shapes.have_tracks, sortie.stays > 0
        are_passed = shapes.collected_in_passing & ~have_stays
        are_needed = ~have_tracks | have_stays
        if not camera and are_passed.any():
            are_needed[are_passed] = ~self._are_unmissable(
                arrivals[are_passed], centres[are_passed], shapes.radii[are_passed]
            )
        last = None
        for visit in np.flatnonzero(are_needed).tolist():
            may_share = are_passed[visit] and last is not None
            if not (may_share and math.dist(places[last], centres[visit]) <= shapes.radii[visit]):
                last = visit
            duty = self._at(float(arrivals[last]), within=0)
            duty.is_target = True
            duty.has_photo |= camera and not have_tracks[visit]

    def _are_unmissable(self, arrivals: Floats, centres: Floats, radii: Floats) -> Flags:
        """Return which discs are collected on a line, or lie too deep for a leg to miss them."""
        aircraft = self._sortie.aircraft
        around = np.add.outer(arrivals, aircraft.cruise_speed * DEPTH_TIMES).clip(0, self._end)
        distances, rows = np.unique(around, return_inverse=True)
        points = self._sortie.track.at(distances)[rows.reshape(around.shape), :2]
        depths = radii - np.linalg.norm(points - centres[:, None], axis=2).min(axis=1)
        _, entries, exits = np.reshape(list(self._lines.values()), (-1, 3)).T
        are_on_lines = np.searchsorted(entries, arrivals, "right") > np.searchsorted(
            exits, arrivals
        )
        least_depth = deepest_cut(aircraft) + STRAYING_TIME * aircraft.cruise_speed
        return np.asarray(are_on_lines | (depths > least_depth))

    def _add_level_passes(self) -> None:
        """Add the photo of each level pass, and the end of its straight."""
        for level_pass in self._sortie.level_passes.values():
            photo = self._at(level_pass.entry)
            photo.is_target = photo.has_photo = True
            self._at(level_pass.exit).is_target = True

    def _add_lines(self) -> None:
        """Add the ends of the lines, but for the joints between pieces of one."""
        lines = list(self._lines.values())
        are_joined = [later.entry < line.exit + SHARED_WITHIN for line, later in pairwise(lines)]
        joints = [False, *are_joined, False]
        for index, line in enumerate(lines):
            if not joints[index]:
                self._at(line.entry).is_target = True
            if not joints[index + 1]:
                self._at(line.exit).is_target = True

    def _add_lead_ins(self) -> None:
        """Add the start of each lead-in, unless the track before serves as that."""
        last_exit = -math.inf
        for stretch in self._stretches:
            if stretch.lead_in > last_exit:
                self._at(max(stretch.lead_in, 0)).begins_lead_in = True
            last_exit = stretch.exit

    def _add_camera_switches(self) -> None:
        """Start the camera or change its spacing at each line, and stop it before each pause."""
        sortie, profile, lines = self._sortie, self._profile, self._lines
        problem, run_out = sortie.route._problem, _run_out_of(sortie.aircraft, profile)
        next_entries = [*(line.entry for line in lines.values()), math.inf][1:]
        current = 0.0
        for (visit, line), next_entry in zip(lines.items(), next_entries, strict=True):
            spacing = photo_spacing(problem, profile, sortie.aircraft, sortie.route.targets[visit])
            if spacing != current:
                switch = self._at(line.entry)
                switch.is_target, switch.photo_spacing, current = True, spacing, spacing
            if next_entry >= (stop := min(line.exit + run_out, self._end)) + CAMERA_PAUSE:
                self._at(stop).photo_spacing = current = 0.0


def _run_out_of(aircraft: Aircraft, profile: FlightProfile) -> float:
    """Return the length through the air for which the camera runs on after a line."""
    if profile.autopilot != "px4":
        return 0
    return RUN_OUT * aircraft.cruise_speed / (1 - aircraft.wind_share)
