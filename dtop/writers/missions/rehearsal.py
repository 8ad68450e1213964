"""A mission flown by models of its autopilot: how far they stray, and by how much they miss."""

import cmath
import math
from bisect import bisect_left
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from dtop.aircraft.loiters import Loiter
from dtop.aircraft.track import Track
from dtop.base.arrays import Flags, Floats
from dtop.base.units import GRAVITY
from dtop.flight_profile import FlightProfile
from dtop.plan.sortie import Sortie
from dtop.writers.missions import tuning
from dtop.writers.missions._changes import ChangeFinder
from dtop.writers.missions._guidance import GuidanceSimulator
from dtop.writers.missions.guidance_models import guidance_models
from dtop.writers.missions.plane import as_rows
from dtop.writers.missions.px4_photos import photo_lead
from dtop.writers.missions.waypoints import Step, Waypoint

if TYPE_CHECKING:
    from dtop.world.zones import Zones

SAMPLE_STEP = 0.1  # seconds between samples of the track, as between the autopilot's decisions
LONGEST_FLIGHT = 8 * 3600  # seconds; a longer one would take minutes to steer
ZONE_STRIDE = 16  # samples of which only one is first compared with the zones, to save time
RUN_UP = 4  # seconds of straight flight that stand for the end of the climb
RUN_OUT = 18  # seconds of straight flight that stand for the start of the approach
BANK_PER_PULL = math.degrees(1 / GRAVITY)  # degrees for each m/s2, near level flight
SAMPLE, STRAYED, PULL = 2, 3, 4  # the columns of a trace that follow x and y


def can_rehearse(sortie: Sortie) -> bool:
    """Return whether the flight is short enough to steer, with two tight laps for each loiter."""
    laps = 2 * sortie.aircraft.least_loiter * np.count_nonzero(sortie.stays)
    return bool(sortie.track.length + laps <= LONGEST_FLIGHT * sortie.aircraft.cruise_speed)


def _may_be_near(zones: "Zones", samples: Floats, reach: float) -> Flags:
    """Return which samples may be within `reach` of being too near a zone. The others are not."""
    longest_step = np.hypot(*np.diff(samples, axis=0).T).max()
    are_near = zones.covers(samples[::ZONE_STRIDE], reach + ZONE_STRIDE * longest_step)
    return np.repeat(are_near, ZONE_STRIDE)[: len(samples)]


def _towards_corners(samples: Floats, vertices: Floats) -> Floats:
    """Return the (x, y) by which to move each sample of a pass towards its line, of these vertices.

    The pass cuts the line's corners, and the guidance cuts those of the pass. Steered for the pass
    itself, the aircraft would be off the line by both.
    """
    if len(vertices) < 3:
        return np.zeros_like(samples)
    import shapely  # It is slow to load.

    ways = shapely.shortest_line(shapely.points(samples), shapely.LineString(vertices))
    shifts = shapely.get_coordinates(ways)[1::2] - samples
    lengths = np.hypot(*shifts.T).clip(tuning.TOWARDS_CORNERS)
    return np.asarray(shifts * (tuning.TOWARDS_CORNERS / lengths)[:, None])


class Rehearsal:
    """A mission's steps in the guidance simulator, with close samples of the planned track.

    The first models are the fitted ones, and so the likely ones. There are two lists of samples:
    those of the track alone, on which waypoints are placed, and the simulator's, which also have
    one lap of each loiter.
    """

    def __init__(
        self, sortie: Sortie, steps: Sequence[Step], profile: FlightProfile, detour_cost: float = 0
    ) -> None:
        """Set up the models and the costs of straying. `detour_cost` is for PX4; see `tuning`."""
        self._aircraft = aircraft = sortie.aircraft
        self.speed, self.zones = aircraft.cruise_speed, sortie.scene.zones
        self.autopilot = profile.autopilot
        self._models = guidance_models(
            profile, detour_cost, has_bends=bool(sortie.passes.curved_length)
        )
        self.likely = range(sum(model.is_likely for model in self._models))
        x, y, last_heading = sortie.track.poses[-1]
        end = complex(x, y) + cmath.rect(RUN_OUT * self.speed, float(aircraft.course(last_heading)))
        end_pose = end.real, end.imag, last_heading
        track = Track(aircraft.flyer, np.vstack([sortie.track.poses, end_pose]))
        spacing = SAMPLE_STEP * self.speed
        distances = np.union1d(np.arange(0, track.length, spacing), track.distances)
        poses = track.at(distances)
        self._distances = distances
        self._points = poses[:, 0] + 1j * poses[:, 1]
        self._courses = np.exp(1j * aircraft.course(poses[:, 2]))
        samples, self._distances_with_laps = self._insert_laps(steps, spacing)
        costs = np.full(len(samples), tuning.STRAYING_COST)
        self._near_zones: list[float] = []
        if self.zones:
            near = np.flatnonzero(_may_be_near(self.zones, samples, tuning.NEAR_LEGS))
            self._near_zones = self._distances_with_laps[near].tolist()
            nearer = near[self.zones.covers(samples[near], tuning.NEAR_ZONE)]
            costs[nearer] *= tuning.NEAR_ZONE_FACTOR
        self._lines = {sortie.route.targets[visit]: line for visit, line in sortie.lines.items()}
        for target, line in self._lines.items():
            along = slice(self._sample_at(line.entry), self._sample_at(line.exit))
            shifts = _towards_corners(samples[along], sortie.scene.shapes.vertices(target))
            samples[along] += shifts
            costs[along] = tuning.LINE_COST + tuning.CORNER_COST * np.hypot(*shifts.T)
        self._level_passes = {
            sortie.route.targets[visit]: stretch for visit, stretch in sortie.level_passes.items()
        }
        self._photo_lead = photo_lead(sortie, profile)
        bank_costs = np.zeros(len(samples))
        for _, photo, end_of_pass in self._level_passes.values():
            first = self._sample_at(photo - self._photo_lead - tuning.BEFORE_PHOTO * self.speed)
            bank_costs[first : self._sample_at(end_of_pass)] = tuning.BANK_COST * BANK_PER_PULL**2
        start, heading = self._points[0] - RUN_UP * self.speed * self._courses[0], poses[0, 2]
        self._planned = np.vstack([(start.real, start.imag), samples])
        if profile.autopilot == "px4":
            costs += (
                tuning.PX4_MISS_COST
                / tuning.MISS_SECONDS
                * self._nearness(steps, tuning.MISS_SECONDS)
            )
            costs *= tuning.PX4_COST_FACTOR
            bank_costs *= tuning.PX4_COST_FACTOR
        self.simulator = GuidanceSimulator(
            np.column_stack([samples, costs, bank_costs]),
            (start.real, start.imag, math.cos(heading), math.sin(heading)),
            [model.as_row(aircraft) for model in self._models],
            [*map(self._as_row, [*steps, Waypoint(end, 1, track.length)])],
            tuning.MOST_GAINED,
        )

    def change_finder(self) -> ChangeFinder:
        """Return the kernel that tries changes to the simulator's steps, and makes them."""
        samples = np.searchsorted(self._distances_with_laps, self._distances)
        places = self._distances, as_rows(self._points), as_rows(self._courses), samples
        return ChangeFinder(self.simulator, np.column_stack(places), self.speed, self.autopilot)

    def is_near_a_zone(self, first: float, last: float) -> bool:
        """Return whether steered legs between these track distances could come too near a zone."""
        near = bisect_left(self._near_zones, first)
        return near < len(self._near_zones) and self._near_zones[near] <= last

    def sample_after(self, step: Waypoint, seconds: float) -> int:
        """Return the index of the simulator's last sample within these seconds after a step."""
        return self._sample_at(step.distance + seconds * self.speed) - 1

    def flights(self) -> list[Floats]:
        """Return each model's flight as rows of (x, y). Each loiter has one lap."""
        return [self.simulator.trace(model)[:, :2] for model in range(len(self._models))]

    def extra_length(self, points: Floats) -> float:
        """Return the metres through the air that `points`, one of `flights`, add to the plan."""
        flown = self._aircraft.straight(points[:-1], points[1:]).sum()
        return float(flown - self._aircraft.straight(self._planned[:-1], self._planned[1:]).sum())

    def line_errors(self) -> dict[int, float]:
        """Return by target the most metres that a likely flight is off each line's pass."""
        errors = dict.fromkeys(self._lines, 0.0)
        for trace in map(self.simulator.trace, self.likely):
            for target, line in self._lines.items():
                rows = self._rows_along(trace, line.entry, line.exit)
                errors[target] = max(errors[target], math.sqrt(rows[:, STRAYED].max(initial=0)))
        return errors

    def photo_banks(self) -> dict[int, float]:
        """Return by target the most degrees of bank of a likely flight at each level photo."""
        banks = dict.fromkeys(self._level_passes, 0.0)
        for model in self.likely:
            trace, grip = self.simulator.trace(model), self._models[model].grip
            npfg = self._models[model].npfg
            lead = self._photo_lead if npfg and npfg.switches_early else 0
            for target, stretch in self._level_passes.items():
                rows = self._rows_along(trace, stretch.entry - lead, stretch.entry)
                pull = np.abs(rows[:, PULL]).max()
                banks[target] = max(banks[target], math.degrees(math.atan(pull / grip / GRAVITY)))
        return banks

    def _nearness(self, steps: Sequence[Step], seconds: float) -> Floats:
        """Return for each sample 1 at a target, falling to 0 at so many seconds from any.

        PX4 takes a waypoint as reached long before it, so its miss is counted by its straying.
        """
        reach, distances = seconds * self.speed, self._distances_with_laps
        nearness = np.zeros(len(distances))
        for step in (s for s in steps if isinstance(s, Waypoint) and s.is_target):
            near = slice(*distances.searchsorted((step.distance - reach, step.distance + reach)))
            shares = 1 - np.abs(distances[near] - step.distance) / reach
            nearness[near] = np.maximum(nearness[near], shares)
        # All the samples of a loiter have its target's distance.
        return np.where(np.diff(distances, append=math.inf) > 0, nearness, 0)

    def _rows_along(self, trace: Floats, begin: float, end: float) -> Floats:
        """Return the rows of a trace between two track distances, and the first one beyond.

        So a stretch that the aircraft leaves out has a row too.
        """
        samples = np.searchsorted(self._distances_with_laps, (begin, end))
        first, last = np.searchsorted(trace[:, SAMPLE], samples).clip(max=len(trace) - 1)
        return np.asarray(trace[first : last + 1])

    def _sample_at(self, distance: float) -> int:
        """Return the index of the simulator's first sample from this distance on."""
        return int(self._distances_with_laps.searchsorted(distance))

    def _as_row(self, step: Step) -> Sequence[float]:
        """Return the fields of the kernel's `Step`."""
        if isinstance(step, Loiter):
            return *step.centre, step.given_radius, step.side, 0, 0, 0
        sample = self._sample_at(step.distance)
        miss_cost = tuning.MISS_COST if step.is_target and self.autopilot != "px4" else 0
        return step.point.real, step.point.imag, step.radius, 0, miss_cost, sample, step.distance

    def _insert_laps(self, steps: Sequence[Step], spacing: float) -> tuple[Floats, Floats]:
        """Return the samples with a lap of each loiter among them, and their track distances.

        All samples of a lap have the distance at which it leaves the track.
        """
        indices, laps = list[int](), list[complex]()
        for step in steps:
            if isinstance(step, Waypoint):
                target = step  # A loiter always follows the waypoint of its target.
                continue
            angles = np.arange(0, math.tau, spacing / step.radius)
            centre = complex(*step.centre)
            laps.extend(centre + (target.point - centre) * np.exp(1j * step.side * angles))
            indices += [int(self._distances.searchsorted(target.distance))] * len(angles)
        distances = np.insert(self._distances, indices, np.take(self._distances, indices))
        return as_rows(np.insert(self._points, indices, laps)), distances
