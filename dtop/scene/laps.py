"""A lap that leaves a track and joins it again at the same pose, to gain or lose height."""

import math

import numpy as np

from dtop.base.arrays import Floats
from dtop.scene.aircraft import Aircraft
from dtop.scene.track import Track

WIDENING = 1.15  # of the tightest circle; lap after lap at that would leave nothing to correct with


def lap_from(aircraft: Aircraft, pose: Floats, side: int, stretch: float = 0) -> Track:
    """A circle, drawn out this far ahead of the pose, or behind it if that is negative."""
    course = float(aircraft.course(pose[2]))
    ahead = complex(math.cos(course), math.sin(course))
    far = complex(*pose[:2]) + ahead * complex(stretch, side * lap_width(aircraft))
    back = float(aircraft.nose(np.array(course + math.pi)))
    return Track(aircraft.flyer, np.array([pose, (far.real, far.imag, back), pose]))


def lap_width(aircraft: Aircraft) -> float:
    # The wind carries a half turn sideways, by up to its share of that turn's length.
    return aircraft.turn_radius * (2 * WIDENING + math.pi * aircraft.wind_share)
