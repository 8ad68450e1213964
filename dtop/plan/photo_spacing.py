"""How far apart the photos along a line are."""

from dtop.aircraft.aircraft import Aircraft
from dtop.base.cameras import USUAL_OVERLAP, camera_named
from dtop.flight_profile import FlightProfile
from dtop.problem import Problem

FRONT_OVERLAP = USUAL_OVERLAP.front / 100  # as a share
QUICKEST_PHOTOS = 1  # seconds apart; few cameras keep up with more


def photo_spacing(
    problem: Problem, profile: FlightProfile, aircraft: Aircraft, target: int
) -> float:
    """Return the metres between photos along a line: its area's, or else the flight's."""
    for area in problem.areas:
        if area.photo_spacing and target in area.lines:
            return area.photo_spacing
    return flight_spacing(profile, aircraft)


def flight_spacing(profile: FlightProfile, aircraft: Aircraft) -> float:
    """Return the metres between photos where no area has its own: the profile's, or a default.

    With no camera, a photo is taken to show as much ground ahead as the altitude, as with a 24 mm
    lens on a full frame.
    """
    if profile.photo_spacing:
        return profile.photo_spacing
    if profile.camera_model:
        return camera_named(profile.camera_model).spacings(profile.altitude, USUAL_OVERLAP).photo
    downwind = aircraft.cruise_speed * (1 + aircraft.wind_share)
    return round(max((1 - FRONT_OVERLAP) * profile.altitude, QUICKEST_PHOTOS * downwind), 1)
