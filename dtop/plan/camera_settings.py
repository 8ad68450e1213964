"""Turns a camera, a ground sample distance (GSD) and overlaps into the settings of a flight."""

import reprlib
from collections.abc import Mapping
from typing import Any

from dtop.base import checks
from dtop.base.cameras import Camera, PhotoOverlap, Spacings, camera_named
from dtop.base.wording import distance
from dtop.errors import InputError, invalid, mention, notify
from dtop.flight_profile import HIGHEST

LEGAL_CEILING = 120  # metres above the ground, in most countries
# A GSD that gives less than the least altitude, or is the largest or more, is in the wrong unit.
LEAST_ALTITUDE, LARGEST_GSD = 5, 1  # metres
SAME_GSD = 0.03  # share by which a GSD, typed to two digits, may miss that of an altitude
MOST_OVERLAP = 99  # percent
THIN_OVERLAP = PhotoOverlap(50, 20)  # With less, photos seldom join into a map.
NOTABLE_OVERLAP = 1  # percent; a smaller difference gets no notice


def set_by_camera(
    flight: Mapping[str, Any], gsd: float | None, overlap: PhotoOverlap | None
) -> dict[str, Any]:
    """Return `FlightProfile`'s keywords with the altitude and the photo spacing that follow.

    The altitude follows from the `gsd`, and the photo spacing from the `overlap`, unless the
    keywords have one. What contradicts itself, or lacks what it needs, is refused.
    """
    keywords = {name: value for name, value in flight.items() if value is not None}
    if "camera_model" not in keywords:
        if gsd is None and overlap is None:
            return keywords
        needs = f"{mention('overlap' if gsd is None else 'gsd')} needs {mention('camera_model')}"
        raise InputError(needs, field="camera_model")
    camera = camera_named(keywords["camera_model"])
    if "altitude" in keywords:
        keywords["altitude"] = checks.positive("altitude", keywords["altitude"], HIGHEST)
    if gsd is not None:
        keywords["altitude"] = _altitude(camera, gsd, keywords.get("altitude"))
    if "altitude" not in keywords:
        needs = f"{mention('camera_model')} needs {mention('gsd')} or {mention('altitude')}"
        raise InputError(needs, field="gsd")
    if overlap is not None:
        keywords.setdefault("photo_spacing", camera.spacings(keywords["altitude"], overlap).photo)
    return keywords


def _altitude(camera: Camera, gsd: float, stated: float | None) -> float:
    """Return the altitude for this GSD. One that is `stated` too must agree with it."""
    gsd = checks.positive("gsd", gsd)
    altitude = camera.altitude(gsd)
    if gsd >= LARGEST_GSD or not LEAST_ALTITUDE <= altitude <= HIGHEST:
        takes = f"takes an altitude of {distance(altitude)} with this camera"
        raise invalid("gsd", f"is {gsd:g} m, which {takes}. Is its unit right? 2cm is 0.02 m")
    if stated is not None:
        if abs(stated / altitude - 1) > SAME_GSD:
            raise InputError(
                f"{mention('gsd')} {_centimetres(gsd)} takes an altitude of {distance(altitude)}, "
                f"but from {distance(stated)} the GSD is {_centimetres(camera.gsd(stated))}. "
                f"Give {mention('gsd')} or {mention('altitude')}, and the other follows",
                field="gsd",
            )
        return stated
    if altitude > LEGAL_CEILING:
        notify(
            f"A GSD of {_centimetres(gsd)} takes an altitude of {altitude:,.1f} m, and the usual "
            f"legal ceiling is {LEGAL_CEILING} m. From there, with {mention('altitude')} "
            f"{LEGAL_CEILING}, the GSD is {_centimetres(camera.gsd(LEGAL_CEILING))}.",
            "gsd",
        )
    return altitude


def checked_overlap(given: object) -> PhotoOverlap | None:
    """Return the overlaps in a pair of percentages, or None for None. Thin ones get a notice."""
    if given is None:
        return None
    pair = checks.array("overlap", given, 0, MOST_OVERLAP)
    if pair.shape != (2,):
        shown = reprlib.repr(given)
        raise invalid("overlap", f"must be two percentages, front and side, not {shown}")
    overlap = PhotoOverlap(*pair.tolist())
    if any(0 < percent < 1 for percent in overlap):
        shown = f"{overlap.front:g},{overlap.side:g}"
        raise invalid("overlap", f"is {shown}, but is in percent: write such as 75,65")
    if overlap.front < THIN_OVERLAP.front or overlap.side < THIN_OVERLAP.side:
        notify(
            f"With overlaps of {overlap.front:g}% in front and {overlap.side:g}% at the side, the "
            "photos may not join into a map.",
            "overlap",
        )
    return overlap


def review_spacings(
    camera: Camera,
    altitude: float,
    asked: PhotoOverlap | None,
    line_spacing: float | None,
    photo_spacing: float | None,
) -> None:
    """Give a notice for a stated spacing that leaves gaps, or a thin or unasked overlap."""
    given = camera.overlap(altitude, Spacings(line_spacing or 0, photo_spacing or 0))
    for field, spacing, subject, which in (
        ("line_spacing", line_spacing, "Lines", "side"),
        ("photo_spacing", photo_spacing, "Photos", "front"),
    ):
        if spacing is None:
            continue
        percent, apart = getattr(given, which), f"{subject} {distance(spacing)} apart"
        if percent < 0:
            shown = distance(spacing / (1 - percent / 100))
            height = distance(altitude)
            notify(f"{apart} leave gaps, since from {height} a photo shows {shown}.", field)
        elif asked and abs(percent - getattr(asked, which)) > NOTABLE_OVERLAP:
            overlaps = f"{percent:.0f}%, and not {getattr(asked, which):.0f}%"
            notify(f"{apart} have a {which} overlap of {overlaps}.", field)
        elif not asked and percent < getattr(THIN_OVERLAP, which) - NOTABLE_OVERLAP:
            effect = "so the photos may not join into a map"
            notify(f"{apart} have a {which} overlap of {percent:.0f}%, {effect}.", field)


def _centimetres(metres: float) -> str:
    return f"{100 * metres:.3g} cm"
