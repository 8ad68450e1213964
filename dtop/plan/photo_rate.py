"""Checks that the camera keeps up with its trigger, at the fastest speed over the ground."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from dtop.aircraft.aircraft import Aircraft
from dtop.base.arrays import Floats, Indices
from dtop.base.cameras import Camera, camera_named
from dtop.errors import InputError, mention, notify
from dtop.flight_profile import FlightProfile
from dtop.plan.photo_spacing import QUICKEST_PHOTOS, flight_spacing
from dtop.plan.sortie import planned_sortie
from dtop.problem import Problem, scene_of
from dtop.route import Route

ROUNDING = 0.05  # metres by which the default spacing may be rounded under one second of flight
SAME_INTERVAL = 1e-6  # seconds
INSIDE_A_LINE = 1e-3  # metres from its ends, to tell its poses from those before and after


class _Quickest(NamedTuple):
    """Where one aircraft's photos follow each other the soonest."""

    aircraft: Aircraft
    heading: float  # of the nose
    ground_speed: float
    spacing: float
    is_of_an_area: bool  # whether the spacing is an area's, which no option changes

    @property
    def seconds(self) -> float:
        return self.spacing / self.ground_speed


def check_photo_rate(problem: Problem) -> None:
    """Refuse a problem on which the camera may not keep up, or warn if its interval is unknown.

    The search may give any line to any aircraft, and fly it in either direction.
    """
    scene = scene_of(problem)
    if problem.flight is None or not scene.shapes.any_has_track:
        return
    segments = scene.shapes.outlines().segments
    east, north = (segments.ends[:, 1] - segments.ends[:, 0]).T
    courses = np.concatenate([np.arctan2(north, east), np.arctan2(-north, -east)])
    lines = np.tile(segments.targets, 2)
    by_speed = {aircraft.speed: aircraft for aircraft in scene.fleet}.values()
    _review(problem, problem.flight, ((a, lines, a.nose(courses)) for a in by_speed))


def check_flown_photo_rate(
    problem: Problem, routes: Iterable[Route], profile: FlightProfile
) -> None:
    """Do as `check_photo_rate` does for this profile, with each line as its route flies it."""
    _review(problem, profile, _flown_headings(problem, routes))


def _flown_headings(
    problem: Problem, routes: Iterable[Route]
) -> Iterator[tuple[Aircraft, Indices, Floats]]:
    """Yield for each route its aircraft, and the target and heading of each pose along a line."""
    for route in routes:
        sortie = planned_sortie(problem, route)
        distances = sortie.track.distances - INSIDE_A_LINE
        lines = np.full(len(distances), -1, np.intc)
        for visit, line in sortie.lines.items():
            first, last = np.searchsorted(distances, (line.entry, line.exit))
            lines[first:last] = route.targets[visit]
        yield sortie.aircraft, lines[lines >= 0], sortie.track.poses[lines >= 0, 2]


def _review(
    problem: Problem, profile: FlightProfile, flights: Iterable[tuple[Aircraft, Indices, Floats]]
) -> None:
    """Raise or warn for the quickest photos. A flight is an aircraft, lines and headings."""
    area_spacings = np.zeros(len(problem.targets))
    for area in problem.areas:
        area_spacings[list(area.lines)] = area.photo_spacing or 0
    found = [
        _quickest(aircraft, profile, area_spacings[lines], headings)
        for aircraft, lines, headings in flights
        if len(lines)
    ]
    if not found:
        return
    worst = min(found, key=lambda quickest: quickest.seconds)
    camera = camera_named(profile.camera_model) if profile.camera_model else None
    speed = "a ground speed" if worst.aircraft.speed else "an assumed ground speed"
    fact = (
        f"{worst.spacing:.3g} m apart come every {math.floor(100 * worst.seconds) / 100:g} s at "
        f"{speed} of {worst.ground_speed:.3g} m/s"
    )
    if camera and camera.interval:
        if worst.seconds > camera.interval - SAME_INTERVAL:
            return
        remedies = _remedies(worst, camera.interval, camera, profile.altitude)
        remedies += _across_the_wind(problem, worst, camera.interval)
        message = f"{fact}, but the camera needs {camera.interval:g} s. {remedies}"
        if worst.aircraft.speed:
            raise InputError(f"photos {message}", field="photo_spacing")
        notify(f"Photos {message}.", "photo_spacing")
    elif worst.spacing + ROUNDING < QUICKEST_PHOTOS * worst.ground_speed:
        notify(
            f"Photos {fact}, and few cameras keep up with under {QUICKEST_PHOTOS} s. "
            f"{_remedies(worst, QUICKEST_PHOTOS, camera, profile.altitude)}. If yours is faster, "
            f"give its interval among the figures of {mention('camera_model')}.",
            "photo_spacing",
        )


def _across_the_wind(problem: Problem, worst: _Quickest, interval: float) -> str:
    """Return one more remedy if rows across the wind would be slow enough, and else ""."""
    aircraft, has_rows = worst.aircraft, problem.areas and not scene_of(problem).shapes.bent
    ground_speed = aircraft.cruise_speed * math.sqrt(1 - aircraft.wind_share**2)
    if not (has_rows and interval * ground_speed <= worst.spacing):
        return ""
    bearing = -math.degrees(math.atan2(aircraft.drift[1], aircraft.drift[0]))
    return f", or {mention('line_bearing')} {round(bearing) % 180}, across the wind"


def _quickest(
    aircraft: Aircraft, profile: FlightProfile, area_spacings: Floats, headings: Floats
) -> _Quickest:
    """Return the quickest photos at these headings. A line in no area has a spacing of 0."""
    spacings = np.where(area_spacings > 0, area_spacings, flight_spacing(profile, aircraft))
    speeds = aircraft.cruise_speed * np.abs(np.exp(1j * headings) + complex(*aircraft.drift))
    i = np.argmin(spacings / speeds)
    return _Quickest(aircraft, headings[i], speeds[i], spacings[i], bool(area_spacings[i]))


def _remedies(worst: _Quickest, interval: float, camera: Camera | None, altitude: float) -> str:
    """Return a sentence on each change that would leave this interval between photos.

    Its figures are rounded the safe way, so that any one of them will do.
    """
    least_spacing, aircraft = interval * worst.ground_speed, worst.aircraft
    subject = "its area a photo spacing" if worst.is_of_an_area else mention("photo_spacing")
    remedies = [f"{subject} of at least {math.ceil(10 * least_spacing) / 10:g} m"]
    if camera:
        front = math.floor(100 * (1 - least_spacing / camera.footprint(altitude)[1]))
        if front > 0:
            remedies.append(f"a front overlap of at most {front}%")
        higher = altitude * least_spacing / worst.spacing
        gsd = math.ceil(1e4 * camera.gsd(higher)) / 100
        remedies.append(f"the same overlap from {math.ceil(higher):,} m (a GSD of {gsd:g} cm)")
    # The wind, as seen along the line, says which airspeed gives the greatest ground speed allowed.
    course = aircraft.course(np.array([worst.heading]))[0]
    wind = aircraft.cruise_speed * complex(*aircraft.drift) * np.exp(-1j * course)
    along = worst.spacing / interval - wind.real
    airspeed = math.floor(10 * math.hypot(along, wind.imag)) / 10
    if along > 0 and airspeed > max(abs(wind), aircraft.cruise_speed / 2):
        remedies.append(f"an airspeed of at most {airspeed:g} m/s")
    return f"Give {', or '.join(remedies)}"
