"""A mapping camera, from its name or its figures, and the ground that its photos show."""

import difflib
import re
import reprlib
from dataclasses import dataclass
from typing import Final, NamedTuple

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


class PhotoOverlap(NamedTuple):
    """The percentage of a photo that the next one shows too, and the one on the next line."""

    front: float
    side: float


class Spacings(NamedTuple):
    """The metres between parallel lines, and between the photos along one."""

    line: float
    photo: float


USUAL_OVERLAP = PhotoOverlap(75, 65)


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

    def spacings(self, altitude: float, overlap: PhotoOverlap) -> Spacings:
        """Return how far apart lines and photos are, for these overlaps from this altitude."""
        across, along = self.footprint(altitude)
        return Spacings(across * (1 - overlap.side / 100), along * (1 - overlap.front / 100))

    def overlap(self, altitude: float, spacings: Spacings) -> PhotoOverlap:
        """Return the overlaps that these spacings give. One is negative if it leaves gaps."""
        across, along = self.footprint(altitude)
        return PhotoOverlap(100 * (1 - spacings.photo / along), 100 * (1 - spacings.line / across))


# Saved plans hold these titles, so none may change or go. docs/cameras.md names the sources.
CAMERAS = (
    Camera("Sony RX1R II", (35.9, 24.0), (7952, 5304), 35, 1.0),
    Camera("Sony a6000 16mm", (23.5, 15.6), (6000, 4000), 16, 1.0),
    Camera("Sony a6000 20mm", (23.5, 15.6), (6000, 4000), 20, 1.0),
    Camera("Sony ILX-LR1 24mm", (35.7, 23.8), (9504, 6336), 24),
    Camera("Sony ILX-LR1 35mm", (35.7, 23.8), (9504, 6336), 35),
    Camera("Ricoh GR II", (23.7, 15.7), (4928, 3264), 18.3),
    Camera("senseFly S.O.D.A.", (13.13, 8.76), (5472, 3648), 10.6),
    Camera("senseFly Aeria X", (23.46, 15.64), (6000, 4000), 18.5),
    # Of these four, the figures are those of the multispectral bands.
    Camera("MicaSense RedEdge-MX", (4.8, 3.6), (1280, 960), 5.5, 1.0),
    Camera("MicaSense RedEdge-P", (5.02, 3.75), (1456, 1088), 5.5),
    Camera("MicaSense Altum-PT", (7.12, 5.33), (2064, 1544), 8),
    Camera("Parrot Sequoia", (4.8, 3.6), (1280, 960), 3.98, 0.8),
)
MAKERS = "|".join(sorted({camera.title.split()[0].casefold() for camera in CAMERAS}))
# Each pattern in a name is replaced, in this order, so that its usual spellings become one.
RESPELLINGS = (
    (r"[\W_]", ""),
    (rf"^({MAKERS})?(dsc|ilx)?", ""),
    (r"^(ilce|alpha|\N{GREEK SMALL LETTER ALPHA})", "a"),
    (r"(mark|mk|m)?(ii(?!i)|(?<=\D)2$)", "2"),
    (r"mm$", ""),
)


def camera_named(text: object) -> Camera:
    """Return the camera with this name or these figures, or refuse the text.

    A name may lack its maker. Case, spaces and punctuation do not count. A part of a name is
    refused, since it may be another model: an RX1R has fewer pixels than an RX1R II.
    """
    if not isinstance(text, str) or len(text) > LONGEST_TEXT:
        shown = reprlib.repr(text)
        raise invalid(FIELD, f"must be a camera's name, or figures such as {EXAMPLE}, not {shown}")
    compact = "".join(text.casefold().split()).replace("\N{MULTIPLICATION SIGN}", "x")
    if re.match(r"[\d.,]+(mm)?[x*]", compact):
        return _from_figures(text, compact)
    key = _key(text)
    for camera in CAMERAS:
        # The name of a camera with a fixed lens may have its focal length too.
        if key in (_key(camera.title), _key(f"{camera.title} {camera.focal_length:g}mm")):
            return camera
    raise _unknown(text)


def _key(name: str) -> str:
    """Return the name in the one spelling by which names are compared."""
    key = name.casefold()
    for pattern, replacement in RESPELLINGS:
        key = re.sub(pattern, replacement, key)
    return key


def _unknown(text: str) -> InputError:
    """Return the error for a name that is not in the table. It lists the near ones, or else all."""
    titles, wanted = {_key(camera.title): camera.title for camera in CAMERAS}, _key(text)
    near = [key for key in titles if wanted and wanted in key]
    near = near or difflib.get_close_matches(wanted, titles)
    listed = f"It knows {', '.join(titles.values())}."
    if near:
        listed = f"Did you mean {' or '.join(repr(titles[key]) for key in near)}?"
    advice = f"For another, give its sensor, pixels, focal length and interval, as in {EXAMPLE}"
    return invalid(FIELD, f"is {text!r}, which dtop does not know. {listed} {advice}")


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
