"""A mission flown by models of ArduPlane: how far they stray, and by how much they miss."""

import cmath
import math
from bisect import bisect_left
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from dtop.aircraft.aircraft import Aircraft
from dtop.aircraft.loiters import Loiter
from dtop.aircraft.track import Track
from dtop.base.arrays import Flags, Floats
from dtop.base.units import GRAVITY
from dtop.plan.sortie import Sortie
from dtop.writers.missions import tuning
from dtop.writers.missions._changes import ChangeFinder
from dtop.writers.missions._guidance import GuidanceSimulator
from dtop.writers.missions.plane import as_rows
from dtop.writers.missions.waypoints import Step, Waypoint

if TYPE_CHECKING:
    from dtop.world.zones import Zones

SAMPLE_STEP = 0.1  # seconds between samples of the track, as between the autopilot's decisions
LONGEST_FLIGHT = 8 * 3600  # seconds; a longer one would take minutes to steer
TRIAL_TICK = 0.4  # seconds between a model's decisions in steering; more is quicker, but rougher
ROUGH_TICK = 0.8  # likewise, for a model whose weight is under `SLIGHT_WEIGHT`
SLIGHT_WEIGHT = 0.1
ZONE_STRIDE = 16  # samples of which only one is first compared with the zones, to save time
RUN_UP = 4  # seconds of straight flight that stand for the end of the climb
RUN_OUT = 18  # seconds of straight flight that stand for the start of the approach
BANK_PER_PULL = math.degrees(1 / GRAVITY)  # degrees for each m/s2, near level flight
SAMPLE, STRAYED, PULL = 2, 3, 4  # the columns of a trace that follow x and y


class GuidanceModel(NamedTuple):
    """One guess at how an aircraft under ArduPlane is tuned, and how it answers."""

    period: float  # seconds; NAVL1_PERIOD
    lag: float  # seconds by which the bank follows its demand
    grip: float  # the share of a bank's turn that it gets; the rest is lost in a skid
    bank: float  # degrees, at most
    weight: float  # of its cost in the sum over all models
    fade: float = 0  # the share of the grip that is lost at 45 degrees of bank
    haste: float = 1  # its airspeed, as a share of the plan's
    gust: complex = 0  # by which the wind differs from the plan's, as a share of that airspeed

    def as_row(self, aircraft: Aircraft) -> tuple[float, ...]:
        """Return the fields of the kernel's `Model`, at this aircraft's speed and in its wind."""
        speed, pull = aircraft.cruise_speed, GRAVITY * math.tan(math.radians(self.bank))
        wind = speed * (complex(*aircraft.drift) + self.gust)
        air = speed * self.haste, wind.real, wind.imag
        airframe = self.lag, self.grip, self.fade / GRAVITY**2, pull
        tick = ROUGH_TICK if self.weight < SLIGHT_WEIGHT else TRIAL_TICK
        return self.period, *airframe, self.weight, *air, tick


# These have the firmware's defaults, and are fitted to the flights of its simulator.
PLANE = GuidanceModel(period=17, lag=0.16, grip=0.76, bank=45, weight=1, fade=0.05, haste=1.02)
QUADPLANE = GuidanceModel(period=17, lag=0.3, grip=0.84, bank=45, weight=1)
# These keep the waypoints from relying on one airframe, tuning, airspeed or forecast.
VARIANTS = (
    GuidanceModel(period=17, lag=0.5, grip=1, bank=45, weight=0.2),
    GuidanceModel(period=13, lag=0.4, grip=0.9, bank=55, weight=0.04, haste=0.96, gust=0.12j),
    GuidanceModel(period=19, lag=0.7, grip=0.75, bank=45, weight=0.04, haste=1.05, gust=-0.12j),
)
# The weight of the first of those where lines bend. With less, waypoints that hold the fitted model
# in a long curve take an aircraft that does not skid far inside it.
UNSKIDDING_WEIGHT = 0.5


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

    The first model is the fitted one, and so the likeliest. There are two lists of samples: those
    of the track alone, on which waypoints are placed, and the simulator's, which also have one lap
    of each loiter.
    """

    def __init__(self, sortie: Sortie, steps: Sequence[Step], vtol: bool) -> None:
        """Set up the models and the costs of straying. `vtol` chooses the quadplane's model."""
        self._aircraft = aircraft = sortie.aircraft
        self.speed, self.zones = aircraft.cruise_speed, sortie.scene.zones
        self._models = [QUADPLANE if vtol else PLANE, *VARIANTS]
        if sortie.passes.curved_length:
            self._models[1] = VARIANTS[0]._replace(weight=UNSKIDDING_WEIGHT)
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
        bank_costs = np.zeros(len(samples))
        for _, photo, end_of_pass in self._level_passes.values():
            first = self._sample_at(photo - tuning.BEFORE_PHOTO * self.speed)
            bank_costs[first : self._sample_at(end_of_pass)] = tuning.BANK_COST * BANK_PER_PULL**2
        start, heading = self._points[0] - RUN_UP * self.speed * self._courses[0], poses[0, 2]
        self._planned = np.vstack([(start.real, start.imag), samples])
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
        return ChangeFinder(self.simulator, np.column_stack(places), self.speed)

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

    def line_errors(self, steps: Sequence[Step]) -> dict[int, float]:
        """Return by target the most metres that the likeliest flight is off each line's pass."""
        trace, errors = self.simulator.trace(0), {}
        for target, line in self._lines.items():
            rows = self._rows_along(trace, line.entry, line.exit)
            errors[target] = math.sqrt(rows[:, STRAYED].max(initial=0))
        return errors

    def photo_banks(self) -> dict[int, float]:
        """Return by target the likeliest flight's degrees of bank at each level pass's photo."""
        trace, banks = self.simulator.trace(0), {}
        for target, stretch in self._level_passes.items():
            (pull,) = self._rows_along(trace, stretch.entry, stretch.entry)[:, PULL]
            banks[target] = math.degrees(math.atan(abs(pull) / self._models[0].grip / GRAVITY))
        return banks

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
        miss_cost = tuning.MISS_COST if step.is_target else 0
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
