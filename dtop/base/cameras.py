"""A mapping camera, from its name or its figures, and the ground that its photos show."""

import difflib
import re
import reprlib
from dataclasses import dataclass
from typing import Final

from dtop.base import checks
from dtop.base.wording import amount
from dtop.errors import InputError, invalid

FIELD: Final = "camera_model"
EXAMPLE = "23.5x15.6mm,6000x4000,20mm,1.2s"
LONGEST_TEXT = 100  # characters
SENSOR_SIDES = (0.5, 500)  # the least and the most millimetres
PIXEL_COUNTS = (16, 200_000)  # likewise, along one side
FOCAL_LENGTHS = (0.5, 5000)  # likewise, in millimetres
INTERVALS = (0.001, 600)  # likewise, in seconds
# A pixel may be so many times longer than wide. Makers round a sensor's sides, but more than this
# is a slip, or a cropped picture whose footprint is not the sensor's.
MOST_PIXEL_STRETCH = 1.1
_NUMBER = r"(\d+\.?\d*|\.\d+)"
FIGURES = re.compile(
    rf"{_NUMBER}(?:mm)?x{_NUMBER}(?:mm)?,(\d+)(?:px)?x(\d+)(?:px)?,{_NUMBER}(?:mm)?(?:,{_NUMBER}s?)?"
)


@dataclass(frozen=True)
class Camera:
    """A camera that looks straight down, with the long side of its photos across the track.

    Altitudes, footprints and ground sample distances (GSD) are in metres.
    """

    title: str  # `camera_named` gives this camera for it, in any release
    sensor: tuple[float, float]  # millimetres, the long side first
    pixels: tuple[int, int]  # likewise
    focal_length: float  # millimetres
    interval: float | None = None  # the least seconds between photos, if known

    def gsd(self, altitude: float) -> float:
        """Return the width of the ground that one pixel shows from this altitude."""
        return self.footprint(altitude)[0] / self.pixels[0]

    def altitude(self, gsd: float) -> float:
        """Return the altitude from which one pixel shows this width of ground."""
        return gsd / self.gsd(1)

    def footprint(self, altitude: float) -> tuple[float, float]:
        """Return the ground that a photo shows from this altitude, across and along the track."""
        across, along = self.sensor
        return altitude * across / self.focal_length, altitude * along / self.focal_length


# Saved plans hold these titles, so none may change or go. docs/cameras.md names the sources.
CAMERAS = (
    Camera("Sony RX1R II", (35.9, 24.0), (7952, 5304), 35, 1.0),
    Camera("Sony a6000 16mm", (23.5, 15.6), (6000, 4000), 16, 1.0),
)


def camera_named(text: object) -> Camera:
    """Return the camera with this name or these figures, or refuse the text.

    A name may lack its maker, or any part that no other camera is told from it by. Case, spaces
    and punctuation do not count.
    """
    if not isinstance(text, str) or len(text) > LONGEST_TEXT or not _letters(text):
        shown = reprlib.repr(text)
        raise invalid(FIELD, f"must be a camera's name, or figures such as {EXAMPLE}, not {shown}")
    compact = "".join(text.casefold().split()).replace("\N{MULTIPLICATION SIGN}", "x")
    if re.match(r"[\d.,]+(mm)?[x*]", compact):
        return _from_figures(text, compact)
    wanted = _letters(text)
    found = [camera for camera in CAMERAS if wanted in _letters(camera.title)]
    if len(found) == 1:
        return found[0]
    raise _unknown(text, found)


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


def _unknown(text: str, candidates: list[Camera]) -> InputError:
    """Return the error for a name that fits several cameras, or none."""
    titles = [camera.title for camera in candidates]
    if titles:
        return invalid(FIELD, f"is {text!r}, which may be {' or '.join(titles)}")
    titles = [camera.title for camera in CAMERAS]
    near = difflib.get_close_matches(text, titles)
    listed = f"Near it are {', '.join(near)}" if near else f"It knows {', '.join(titles)}"
    advice = f"For another, give its sensor, pixels, focal length and interval, as in {EXAMPLE}"
    return invalid(FIELD, f"is {text!r}, which dtop does not know. {listed}. {advice}")


def _from_figures(text: str, compact: str) -> Camera:
    """Return the camera that figures such as `EXAMPLE` state. `compact` has no spaces."""
    if not (match := FIGURES.fullmatch(compact)):
        parts = "the sensor, the pixels, the focal length and perhaps the least interval"
        raise invalid(FIELD, f"is {text!r}; give {parts}, as in {EXAMPLE}")

    def checked(part: str, group: int, limits: tuple[float, float]) -> float:
        try:
            return checks.number(part, float(match[group]), *limits)
        except InputError as error:
            raise invalid(FIELD, f"is {text!r}, whose {error}") from None

    short, long = sorted(checked("sensor's side in mm", group, SENSOR_SIDES) for group in (1, 2))
    rows, columns = sorted(int(checked("count of pixels", group, PIXEL_COUNTS)) for group in (3, 4))
    focal_length = checked("focal length in mm", 5, FOCAL_LENGTHS)
    interval = checked("interval in seconds", 6, INTERVALS) if match[6] else None
    if not 1 / MOST_PIXEL_STRETCH <= (long / columns) / (short / rows) <= MOST_PIXEL_STRETCH:
        shapes = f"{long / short:.2f} to 1, but whose photos are {columns / rows:.2f} to 1"
        advice = "Give the part of the sensor that the photos use"
        raise invalid(FIELD, f"is {text!r}, whose sensor is {shapes}. {advice}")
    title = f"{amount(long)}x{amount(short)}mm,{columns}x{rows},{amount(focal_length)}mm"
    title += f",{amount(interval)}s" if interval else ""
    return Camera(title, (long, short), (columns, rows), focal_length, interval)
