"""The photos that a plan's missions take, and the ground that each shows."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dtop.aircraft.track import Track
from dtop.base.arrays import Floats, Indices
from dtop.base.cameras import Camera, camera_named
from dtop.flight_profile import FlightProfile
from dtop.plan.plan import Plan
from dtop.plan.sortie import Sortie, planned_sortie
from dtop.problem import Problem
from dtop.writers.missions import tuning
from dtop.writers.missions.anchors import find_anchors
from dtop.writers.missions.camera import trigger_runs

MOST_PLACED = 200_000  # photos; of more, all are counted, but only an even sample is placed
MOST_DRAWN = 20_000  # likewise; more footprints take time and room, and cannot be told apart
ARC_STEP = math.radians(5)  # of the chords that measure a turn over the ground; less is slower
ROUNDING = 1e-6  # metres by which a photo may lie past the end of its line, and still be on it
NO_LINE = -1
CORNERS = np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j]) / 2  # of a footprint: ahead, and to the left


@dataclass(frozen=True)
class Photos:
    """The photos of a plan, flight by flight and in flying order. Arrays have a row for each."""

    camera: Camera | None
    counts: list[int]  # that each route takes
    stride: int  # 1, or n if the arrays have only every n-th photo
    routes: Indices
    lines: Indices  # the target that each is taken along, or `NO_LINE`
    spacings: Floats  # metres from each to the next of its run; 0 for the photo of a point
    points: Floats  # (x, y) in the plane
    headings: Floats  # of the nose, which a crosswind turns from the course
    crab_angles: Floats  # radians between the two
    heights: Floats  # metres over the ground straight below

    def footprints(self) -> Floats:
        """Return the corners of each footprint, shaped (n, 4, 2). Without a camera there are none.

        The camera is taken to look straight down, on ground that is level within the photo.
        """
        if self.camera is None:
            return np.zeros((0, 4, 2))
        across, along = self.camera.footprint(1)
        shape = along * CORNERS.real + 1j * across * CORNERS.imag
        offsets = (self.heights * np.exp(1j * self.headings))[:, None] * shape
        return np.asarray(self.points[:, None] + np.stack([offsets.real, offsets.imag], axis=2))


class _Series(NamedTuple):
    """Photos at even steps over the ground, or a single one."""

    start: float  # metres over the ground, from the beginning of the track
    spacing: float
    size: int


def footprints_of(result: Plan) -> Photos | None:
    """Return the photos whose footprints a drawing shows, or None if it has no camera or photos."""
    if not (result.problem.flight and result.problem.flight.camera_model):
        return None
    photos = photos_of(result, MOST_DRAWN)
    return photos if sum(photos.counts) else None


def photos_of(result: Plan, most: int = MOST_PLACED) -> Photos:
    """Return the plan's photos, with the places of about `most` at most.

    A plan with no flight profile has no missions, and so no photos.
    """
    problem, profile = result.problem, result.problem.flight
    shoots = [
        _Shoot(problem, planned_sortie(problem, r), profile) for r in result.routes if profile
    ]
    counts = [shoot.count for shoot in shoots]
    stride = max(math.ceil(sum(counts) / most), 1)
    tables = [shoot.table(stride) for shoot in shoots]
    table = np.vstack([np.zeros((0, 7)), *tables])
    indices = np.arange(len(tables), dtype=np.intc).repeat([len(rows) for rows in tables])
    camera = camera_named(profile.camera_model) if profile and profile.camera_model else None
    lines, spacings, points = table[:, 0].astype(np.intc), table[:, 1], table[:, 2:4]
    return Photos(camera, counts, stride, indices, lines, spacings, points, *table[:, 4:].T)


def photo_count(problem: Problem, sortie: Sortie, profile: FlightProfile) -> int:
    """Return how many photos a sortie takes with this profile, which need not be the plan's."""
    return _Shoot(problem, sortie, profile).count


class _Shoot:
    """The photos of one sortie. An autopilot counts their spacing over the ground."""

    def __init__(self, problem: Problem, sortie: Sortie, profile: FlightProfile) -> None:
        self._problem, self._sortie = problem, sortie
        self._through_air, self._over_ground = _both_distances(sortie.track)
        runs = trigger_runs(problem, sortie, profile)
        singles = _single_photos(sortie, profile)
        if profile.autopilot != "px4":
            # ArduPlane takes a last photo as the camera stops.
            starts = {run.start for run in runs}
            singles += [run.stop for run in runs if run.stop not in starts]
        series = [_Series(start, 0, 1) for start in self._on_ground(singles)]
        for run in runs:
            start, stop = self._on_ground([run.start, run.stop])
            size = max(math.ceil((stop - start - ROUNDING) / run.spacing), 1)
            series.append(_Series(start, run.spacing, size))
        self.series, self.count = series, sum(each.size for each in series)

    def table(self, stride: int) -> Floats:
        """Return a row for every `stride`-th photo, with the columns of `Photos` from `lines`."""
        starts, spacings, sizes = np.reshape(self.series, (-1, 3)).T
        numbers, firsts = np.arange(0, sizes.sum(), stride), sizes.cumsum() - sizes
        series = np.searchsorted(firsts, numbers, "right") - 1
        places = starts[series] + (numbers - firsts[series]) * spacings[series]
        order = np.argsort(places, kind="stable")
        distances = np.interp(places[order], self._over_ground, self._through_air)
        sortie, terrain = self._sortie, self._problem.terrain
        poses = sortie.track.at(distances)
        noses = np.exp(1j * poses[:, 2])
        crab_angles = np.abs(np.angle(1 + complex(*sortie.aircraft.drift) / noses))
        ground = terrain.look_up(poses[:, :2]) if terrain else sortie.home_height
        heights = sortie.heights.at(distances) - ground
        lines = self._lines_at(distances)
        return np.column_stack([lines, spacings[series][order], poses, crab_angles, heights])

    def _on_ground(self, distances: list[float]) -> list[float]:
        """Return the metres over the ground up to these distances along the track."""
        return list(np.interp(distances, self._through_air, self._over_ground).tolist())

    def _lines_at(self, distances: Floats) -> Indices:
        """Return the line that is being flown at each distance, or `NO_LINE`."""
        lines, targets = np.full(len(distances), NO_LINE, np.intc), self._sortie.route.targets
        for visit, line in self._sortie.lines.items():
            first, past = np.searchsorted(distances, [line.entry - ROUNDING, line.exit + ROUNDING])
            lines[first:past] = targets[visit]
        return lines


def _both_distances(track: Track) -> tuple[Floats, Floats]:
    """Return marks along the track, as distances through the air and over the ground."""
    if not (track.flyer.drift_x or track.flyer.drift_y):
        return track.distances, track.distances
    marks = track.marks(ARC_STEP)
    chords = np.hypot(*np.diff(track.at(marks)[:, :2], axis=0).T)
    return marks, np.append(0, chords.cumsum())


def _single_photos(sortie: Sortie, profile: FlightProfile) -> list[float]:
    """Return the distances along the track at which the mission asks for a photo of a point.

    Where the camera is switched, that takes the photo, except where PX4 stops it.
    """
    if not (profile.camera or profile.wings_level) or len(sortie.lines) == len(sortie.visits):
        return []
    switches = (None, False) if profile.autopilot == "px4" else (None,)
    anchors = find_anchors(sortie, profile, tuning.ARC_STEPS[0]).items()
    return [at for at, anchor in anchors if anchor.has_photo and anchor.camera in switches]
