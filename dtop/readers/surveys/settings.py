"""What the user says about how lines and areas become passes."""

import reprlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Final, Literal, Self

import numpy as np

from dtop.base import checks
from dtop.base.cameras import USUAL_OVERLAP, Camera, PhotoOverlap, Spacings, camera_named
from dtop.errors import InputError, invalid, mention
from dtop.plan.camera_settings import review_spacings

CONTOUR: Final = "contour"


@dataclass(frozen=True)
class SurveySettings:
    """The keywords of `dtop.read` that lay out a survey. Lengths are in metres."""

    line_spacing: float | None = None  # the user's, or else the camera's
    # The rows' true direction, in radians anticlockwise from east. None leaves it to dtop.
    line_bearing: float | Literal["contour"] | None = None
    cross_grid: bool = False
    corridor: float | None = None  # its width
    line_tolerance: float | None = None
    # `with_camera` sets the rest. There is an altitude if there is a camera.
    camera: Camera | None = None
    altitude: float | None = None
    overlap: PhotoOverlap = USUAL_OVERLAP
    is_spaced_by_camera: bool = False  # whether the user gave no line spacing

    def __post_init__(self) -> None:
        values = vars(self)  # The class is frozen, so checked values go into its dictionary.
        most = checks.LARGEST_LENGTH
        if self.line_spacing is not None:
            values["line_spacing"] = checks.positive("line_spacing", self.line_spacing, most)
        for name in ("corridor", "line_tolerance"):
            if values[name] is not None:
                values[name] = checks.number(name, values[name], 0, most)
        if isinstance(self.line_bearing, str):
            checks.choice("line_bearing", self.line_bearing, [CONTOUR])
        elif self.line_bearing is not None:
            values["line_bearing"] = checks.heading("line_bearing", self.line_bearing)
        if not isinstance(self.cross_grid, bool | np.bool_):
            shown = reprlib.repr(self.cross_grid)
            raise invalid("cross_grid", f"must be True or False, not {shown}")

    def with_camera(self, flight: Mapping[str, Any], overlap: PhotoOverlap | None) -> Self:
        """Return the settings with the camera, if any, of the keywords from `set_by_camera`.

        The camera gives the line spacing, unless there is one. Refuse a layout with neither.
        """
        if "camera_model" not in flight:
            if self.line_spacing is None and (self.cross_grid or self.line_bearing is not None):
                field = "cross_grid" if self.cross_grid else "line_bearing"
                needs = f"{mention('line_spacing')} or {mention('camera_model')}"
                raise InputError(f"{mention(field)} is for areas, which need {needs}", field=field)
            return self
        camera, altitude = camera_named(flight["camera_model"]), flight["altitude"]
        if (photo_spacing := flight.get("photo_spacing")) is not None:
            photo_spacing = checks.positive("photo_spacing", photo_spacing)
        review_spacings(camera, altitude, overlap, self.line_spacing, photo_spacing)
        overlap = overlap or USUAL_OVERLAP
        return replace(
            self,
            line_spacing=self.line_spacing or camera.spacings(altitude, overlap).line,
            camera=camera,
            altitude=altitude,
            overlap=overlap,
            is_spaced_by_camera=self.line_spacing is None,
        )

    def spacings(self, front: float | None = None, side: float | None = None) -> Spacings | None:
        """Return the spacings for these overlaps in percent, or None if there is no camera.

        An overlap that is None is the survey's.
        """
        if self.camera is None or self.altitude is None:
            return None
        front = self.overlap.front if front is None else front
        side = self.overlap.side if side is None else side
        return self.camera.spacings(self.altitude, PhotoOverlap(front, side))
