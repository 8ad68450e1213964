"""The polygons to survey, each with the settings that hold for it."""

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Literal, NamedTuple

from dtop.base.wording import distance
from dtop.errors import mention, notify
from dtop.plan.camera_settings import SAME_GSD
from dtop.readers.sheet import Sheet
from dtop.readers.surveys.attributes import AUTO, Attributes
from dtop.readers.surveys.figures import net_areas
from dtop.readers.surveys.settings import SurveySettings
from dtop.readers.surveys.site import SurveySite

if TYPE_CHECKING:
    from shapely import Polygon
    from shapely.geometry.base import BaseGeometry

SAME_ALTITUDE = 1  # metres


class Pattern(NamedTuple):
    """How one polygon is surveyed. The fields mean what those of `SurveySettings` and `Area` do."""

    line_spacing: float
    line_bearing: float | Literal["contour"] | None
    cross_grid: bool
    photo_spacing: float | None


class Plot(NamedTuple):
    """One separate polygon of a feature, in the plane."""

    feature: int  # its index among the sheet's targets
    place: str  # for messages
    polygon: "Polygon"
    pattern: Pattern
    may_join: bool  # with others that have this pattern


def plots_of(sheet: Sheet, site: SurveySite, excluded: "BaseGeometry") -> list[Plot]:
    """Return the sheet's polygons less the `excluded`, with a notice of each idle setting."""
    figures = {index: figure for index, figure in sheet.figures.items() if figure.polygons}
    if not figures:
        _notify_of_options(sheet.survey, [])
        return []
    plots = []
    stated = {index: sheet.attributes.get(index, Attributes()) for index in figures}
    for index, figure in figures.items():
        pattern = _pattern(sheet.survey, stated[index])
        areas = net_areas(figure, site.projection, excluded)
        plots += [Plot(index, figure.place, area, pattern, sheet.joins_areas) for area in areas]
    _notify_of_options(sheet.survey, stated.values())
    by_place = [(figures[index].place, attributes) for index, attributes in stated.items()]
    for complain in (_other_height, _idle_overlap):
        found = [
            (place, complain(attributes, sheet.survey, site)) for place, attributes in by_place
        ]
        notify_once([f"{place}: {complaint}" for place, complaint in found if complaint])
    return plots


def notify_once(messages: list[str]) -> None:
    """Give the first of some like messages about areas as a notice, with a count of the others."""
    if messages:
        more = f" The like holds for {len(messages) - 1:,} more." if len(messages) > 1 else ""
        notify(f"{messages[0]}{more}")


def _pattern(survey: SurveySettings, stated: Attributes) -> Pattern:
    """Return a polygon's pattern. Its spacings override its overlaps, and those the options."""
    line_spacing, photo_spacing = stated.line_spacing, stated.photo_spacing
    if by_overlap := survey.spacings(stated.front_overlap, stated.side_overlap):
        if stated.side_overlap is not None:
            line_spacing = line_spacing or by_overlap.line
        if stated.front_overlap is not None:
            photo_spacing = photo_spacing or by_overlap.photo
    assert survey.line_spacing is not None  # Without one, no polygon is a target.
    bearing = survey.line_bearing if stated.line_bearing is None else stated.line_bearing
    return Pattern(
        line_spacing or survey.line_spacing,
        None if bearing == AUTO else bearing % math.pi if isinstance(bearing, float) else bearing,
        bool(survey.cross_grid if stated.cross_grid is None else stated.cross_grid),
        photo_spacing,
    )


def _notify_of_options(survey: SurveySettings, polygons: Iterable[Attributes]) -> None:
    """Give a notice for a bearing or a cross grid that no polygon takes from the options."""
    polygons = list(polygons)
    reason = "each polygon has its own" if polygons else "no polygon is a target"
    given = {"line_bearing": survey.line_bearing is not None, "cross_grid": survey.cross_grid}
    for field, is_given in given.items():
        if is_given and all(getattr(stated, field) is not None for stated in polygons):
            notify(f"{mention(field)} changes nothing: {reason}.", field)


def _other_height(stated: Attributes, survey: SurveySettings, site: SurveySite) -> str:
    """Return a complaint if a polygon's altitude or GSD is not the flight's, or else ""."""
    altitude, unused, options = site.altitude, [], []
    if stated.altitude and not (altitude and abs(stated.altitude - altitude) <= SAME_ALTITUDE):
        unused.append(f"altitude of {distance(stated.altitude)}")
        options.append(f"{mention('altitude')} {stated.altitude:.4g}")
    gsd = survey.camera.gsd(altitude) if survey.camera and altitude else None
    if stated.gsd and not (gsd and abs(stated.gsd / gsd - 1) <= SAME_GSD):
        unused.append(f"GSD of {100 * stated.gsd:.3g} cm")
        camera = "" if survey.camera else f" and a {mention('camera_model')}"
        options.append(f"{mention('gsd')} {100 * stated.gsd:.3g}cm{camera}")
    if not unused:
        return ""
    flown = distance(altitude) if altitude else "not given"
    flown += f", for a GSD of {100 * gsd:.3g} cm" if gsd else ""
    return (
        f"its {' and its '.join(unused)} {'are' if len(unused) > 1 else 'is'} not used. A plan has "
        f"one altitude, which is {flown}. Plan this area apart, with {' or '.join(options)}."
    )


def _idle_overlap(stated: Attributes, survey: SurveySettings, site: SurveySite) -> str:
    """Return a complaint if a polygon has an overlap that would need a camera, or else ""."""
    if survey.camera or (stated.front_overlap, stated.side_overlap) == (None, None):
        return ""
    return f"its overlap is not used, since that needs a {mention('camera_model')}."
