"""What a made-up survey states: a place, a camera, an aircraft, some ground and its masts.

Positions are complex numbers, east + north * 1j, in metres from the launch point.
"""

import json
import math
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyproj

# The sensor's sides in millimetres, its pixels, the focal length, and the least interval.
CAMERAS = (
    (23.5, 15.6, 6000, 4000, 20, 1.0),
    (23.5, 15.6, 6000, 4000, 16, 0.8),
    (13.2, 8.8, 5472, 3648, 10.6, 0.9),
    (35.9, 24.0, 7952, 5304, 35, 0.7),
    (35.7, 23.8, 9504, 6336, 24, 1.0),
)
RUNWAY_REACH = 1100  # metres each way from the launch point, for the climb and the approach
RUNWAY_ROOM = 250  # metres that a mast's clearance leaves beside those, to turn in


class Plane:
    """An azimuthal equidistant projection about a place."""

    def __init__(self, lat, lon):
        self._projection = pyproj.Proj(proj="aeqd", lat_0=lat, lon_0=lon, ellps="WGS84")

    def points(self, lats, lons):
        east, north = self._projection(np.asarray(lons, float), np.asarray(lats, float))
        return east + 1j * north

    def lon_lats(self, points):
        """Return GeoJSON's positions, to a millimetre."""
        points = np.atleast_1d(points)
        lons, lats = self._projection(points.real, points.imag, inverse=True)
        return np.column_stack([lons, lats]).round(8).tolist()


class Camera(NamedTuple):
    """A camera with its long side across the track, and the photos that are asked of it."""

    width: float  # millimetres
    height: float
    columns: int
    rows: int
    focal_length: float  # millimetres
    interval: float  # seconds
    gsd: float  # centimetres
    front_overlap: int  # percent
    side_overlap: int

    @property
    def altitude(self):
        return self.gsd / 100 * self.columns * self.focal_length / self.width

    @property
    def line_spacing(self):
        return self.altitude * self.width / self.focal_length * (1 - self.side_overlap / 100)

    @property
    def photo_spacing(self):
        return self.altitude * self.height / self.focal_length * (1 - self.front_overlap / 100)

    def options(self, by_hand):
        """Return the camera's options, or else the altitude and the spacings that they lead to."""
        if by_hand:
            figures = self.altitude, self.line_spacing, self.photo_spacing
            return "--altitude {:.4f} --line-spacing {:.4f} --photo-spacing {:.4f}".format(*figures)
        model = "{:g}x{:g}mm,{}x{},{:g}mm,{:g}s".format(*self[:6])
        overlaps = f"{self.front_overlap},{self.side_overlap}"
        return f"--camera-model {model} --gsd {self.gsd:g}cm --overlap {overlaps}"


class Mast(NamedTuple):
    centre: complex
    radius: float


@dataclass(frozen=True)
class Day:
    """The place, the aircraft and the weather of a survey."""

    home: tuple[float, float]  # latitude and longitude
    camera: Camera
    speed: int
    bank_angle: int
    wind_speed: int
    runway: int  # the compass heading of the launch and the landing, which is into any wind
    autopilot: str
    clearance: int

    def is_clear_of_runway(self, mast):
        ahead = 1j * np.exp(-1j * math.radians(self.runway))
        offset = mast.centre / ahead
        apart = abs(offset - np.clip(offset.real, -RUNWAY_REACH, RUNWAY_REACH))
        return apart > mast.radius + self.clearance + RUNWAY_ROOM


def random_day(rng):
    speed = int(rng.integers(15, 23))
    wind_speed = int(rng.integers(3, 8)) if rng.random() < 0.6 else 0
    while True:
        figures = CAMERAS[rng.integers(len(CAMERAS))]
        overlaps = int(rng.choice([65, 70, 75, 80])), int(rng.choice([60, 65, 70, 75]))
        camera = Camera(*figures, round(rng.uniform(1.2, 3.2), 1), *overlaps)
        keeps_up = camera.photo_spacing > 1.02 * camera.interval * (speed + wind_speed)
        if keeps_up and 70 <= camera.altitude <= 120:
            break
    return Day(
        home=(round(rng.uniform(-45, 60), 3), round(rng.uniform(-120, 150), 3)),
        camera=camera,
        speed=speed,
        bank_angle=int(rng.choice([25, 30, 35])),
        wind_speed=wind_speed,
        runway=int(rng.integers(36)) * 10,
        autopilot=str(rng.choice(["px4", "ardupilot"])),
        clearance=int(rng.choice([20, 25, 30])),
    )


@dataclass(frozen=True)
class Site:
    """A farm, which has fields, or a corridor, which has a centre line and a width."""

    name: str
    traits: str  # in words, for the report
    day: Day
    minutes: int  # of one battery, of which a fifth is kept back
    masts: tuple[Mast, ...]
    fields: tuple[tuple[np.ndarray, ...], ...] = ()  # each one's outline, and then its holes
    centre_line: np.ndarray | None = None
    width: float | None = None

    @property
    def plane(self):
        return Plane(*self.day.home)

    def write(self, folder: Path, by_hand=False):
        """Write the site's files, and return the arguments that survey it from that folder."""
        day, plane = self.day, self.plane
        words = (
            f"solve ground.geojson --cover --start {day.home[0]},{day.home[1]} --speed {day.speed} "
            f"--bank-angle {day.bank_angle} --budget {self.minutes}min --reserve 20% "
            f"--landing-heading {day.runway} --autopilot {day.autopilot} "
        ) + day.camera.options(by_hand)
        if day.wind_speed:
            words += f" --wind {day.runway},{day.wind_speed}"
        features = []
        for number, rings in enumerate(self.fields, 1):
            closed = [plane.lon_lats(np.append(ring, ring[0])) for ring in rings]
            features.append(_feature("Polygon", closed, name=f"Field {number}"))
        if self.centre_line is not None:
            features.append(_feature("LineString", plane.lon_lats(self.centre_line), name="Line"))
            words += f" --corridor {self.width:g}"
        _write_features(folder / "ground.geojson", features)
        if self.masts:
            masts = [
                _feature("Point", *plane.lon_lats(centre), name=f"Mast {number}", radius=radius)
                for number, (centre, radius) in enumerate(self.masts, 1)
            ]
            _write_features(folder / "masts.geojson", masts)
            words += f" --keep-out masts.geojson --clearance {day.clearance}"
        return words.split()


def _feature(kind, coordinates, **properties):
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def _write_features(path, features):
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
