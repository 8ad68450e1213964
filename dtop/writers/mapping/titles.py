"""Where a drawing puts the title of each survey, which stands for the names of all its lines."""

from typing import NamedTuple

import numpy as np
import shapely

from dtop.base.arrays import Floats
from dtop.problem import Problem, scene_of
from dtop.writers.mapping.coverage import ground_of, polygons_of
from dtop.writers.mapping.surveys import Survey, surveys_of

MOST_PLACES = 40  # that a title may try; more find room more often, and take longer
CENTRAL_SHARE = (
    0.7  # of the most room in an area; if its centroid has as much, the title goes there
)


class SurveyTitle(NamedTuple):
    """A survey's title, with its places in the plane."""

    survey: Survey
    centre: Floats  # (x, y), well inside an area, or else on the middle line
    room: float  # the width of the circle of the area's ground round the centre, or 0
    places: Floats  # (x, y) rows on its lines, for a title beside one; the most central is first


def titles_of(problem: Problem) -> list[SurveyTitle]:
    """Return the titles of the surveys that have one, those with the most lines first."""
    scene, titles = scene_of(problem), []
    area_of = {line: area for area in problem.areas for line in area.lines}
    for survey in surveys_of(problem):
        if not survey.title:
            continue
        count = len(survey.lines)
        tried = np.linspace(0, count - 1, min(count, MOST_PLACES)).round().astype(int)
        places = scene.points[survey.lines][tried]
        places = places[np.argsort(np.hypot(*(places - places.mean(axis=0)).T), kind="stable")]
        areas = {id(area_of[line]): area_of[line] for line in survey.lines if line in area_of}
        # A title must not hide a zone.
        closed = scene.zones.area if scene.zones else shapely.Polygon()
        if grounds := polygons_of(ground_of(scene, area) - closed for area in areas.values()):
            centre, room = _roomiest(max(grounds, key=lambda ground: ground.area))
        else:
            centre, room = places[0], 0.0
        titles.append(SurveyTitle(survey, centre, room, places))
    return sorted(titles, key=lambda title: -len(title.survey.lines))


def _roomiest(ground: shapely.Polygon) -> tuple[Floats, float]:
    """Return a point that is far from the polygon's edges, and twice its distance from them."""
    # A tenth of the mean width is exact enough, and keeps a long corridor quick.
    radius = shapely.maximum_inscribed_circle(ground, 0.2 * ground.area / ground.length)
    centroid = ground.centroid
    clear = ground.boundary.distance(centroid) if ground.contains(centroid) else 0
    if clear >= CENTRAL_SHARE * radius.length:
        return np.array(centroid.coords[0]), 2 * clear
    return np.array(radius.coords[0]), 2 * radius.length
