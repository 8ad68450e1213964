"""The ground of a plan's areas that its lines cover, and the ground that they miss."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from dtop.area import Area
from dtop.base.arrays import Flags
from dtop.plan.plan import Plan, is_cover
from dtop.problem import Problem, scene_of
from dtop.scene.scene import Scene
from dtop.writers.mapping.surveys import areas_by_outline
from dtop.writers.mapping.swaths import SEAM, SwathGrid, grids_of

# A narrower gap, as a share of the line spacing, is not missed. Rows leave up to 0.025 at an edge,
# so that rounded coordinates do not cost a row.
SLIVER = 0.03
# The ground of an area's lines that are not flown is traced for up to so many. That takes time, and
# with more, what is missed is shared out among their causes by their lengths.
MOST_TRACED = 300


class Cause(Enum):
    """Why some ground is missed."""

    ZONE = auto()  # A zone closes its line, or leaves no room for one.
    RANGE = auto()  # No flight can reach its line.
    NOT_FLOWN = auto()  # The plan leaves its line out.
    NO_LINE = auto()  # It is abeam of none of the area's lines.


@dataclass(frozen=True)
class Coverage:
    """One area in the plane. Sizes are in the plane's unit, squared.

    Ground is covered if it is in the swath of a flown line. In a cross grid that takes a line of
    each direction, and ground that has only one of the two is `half_covered`.
    """

    ground: BaseGeometry
    line_spacing: float
    missed: BaseGeometry  # in no swath that is flown
    half_covered: BaseGeometry
    causes: dict[Cause, float]  # the size of what is missed for each
    is_begun: bool  # whether any of its lines is flown


def coverage_of(result: Plan) -> list[Coverage]:
    """Return the coverage of each area that encloses some ground.

    Areas with the very same outline count as one, with a grid from each.
    """
    problem = result.problem
    flown = np.zeros(len(problem.targets), bool)
    flown[[target for route in result.routes for target in route.targets]] = True
    causes, coverages = _causes_by_target(result, flown), []
    for areas in areas_by_outline(problem):
        if (ground := ground_of(scene_of(problem), areas[0])).area:
            coverages.append(_coverage(problem, ground, areas, flown, causes))
    return coverages


def polygons_of(shapes: Iterable[BaseGeometry]) -> list[shapely.Polygon]:
    """Return the polygons that these shapes consist of, each with its inside on its left."""
    parts = shapely.get_parts(shapely.get_parts(np.array(list(shapes), object)))
    return list(shapely.orient_polygons(parts[shapely.area(parts) > 0]))


def _coverage(
    problem: Problem,
    ground: BaseGeometry,
    areas: Sequence[Area],
    flown: Flags,
    causes: dict[Cause, Flags],
) -> Coverage:
    """Return the coverage of some ground by the lines of these areas."""
    scene, spacing = scene_of(problem), min(area.line_spacing for area in areas)
    grids = [grid for area in areas if area.lines for grid in grids_of(problem, area)]
    is_begun = any(flown[grid.lines].any() for grid in grids)
    missed: BaseGeometry = ground
    half_covered: BaseGeometry = shapely.Polygon()
    if is_begun:
        unseen = [ground - grid.swaths(flown) for grid in grids]
        missed = _without_slivers(shapely.intersection_all(unseen), spacing)
        if len(grids) > 1:
            half_covered = _without_slivers(shapely.union_all(unseen) - missed, spacing)
    left_out = sum(int((~flown[grid.lines]).sum()) for grid in grids)
    if left_out > (MOST_TRACED if is_begun else 0):
        weights = {c: sum(grid.nominal_size(has) for grid in grids) for c, has in causes.items()}
        sizes = {c: missed.area * weight / sum(weights.values()) for c, weight in weights.items()}
    else:
        sizes = _traced_causes(scene, missed, grids, causes, spacing)
    notable = {cause: size for cause, size in sizes.items() if size > SEAM * spacing**2}
    return Coverage(ground, spacing, missed, half_covered, notable, is_begun)


def _traced_causes(
    scene: Scene,
    missed: BaseGeometry,
    grids: Sequence[SwathGrid],
    causes: dict[Cause, Flags],
    spacing: float,
) -> dict[Cause, float]:
    """Return how much is missed for each cause: that of the line it is abeam of, if it has one."""
    sizes = dict.fromkeys(Cause, 0.0)
    for cause, has_cause in causes.items():
        if swaths := shapely.union_all([grid.swaths(has_cause) for grid in grids]):
            rest = _without_slivers(missed - swaths, spacing)
            sizes[cause], missed = missed.area - rest.area, rest
    parts = shapely.get_parts(missed)
    is_at_zone = _are_at_zones(scene, parts)
    sizes[Cause.ZONE] += float(shapely.area(parts[is_at_zone]).sum())
    sizes[Cause.NO_LINE] = float(shapely.area(parts[~is_at_zone]).sum())
    return sizes


def _causes_by_target(result: Plan, flown: Flags) -> dict[Cause, Flags]:
    """Return which targets are left out for each cause. No target has two."""
    scene = scene_of(result.problem)
    is_too_far = ~scene.in_range | scene.band_obstacles.astype(bool)
    if is_cover(result):
        is_too_far[list(result.unreachable)] = True
    return {
        Cause.NOT_FLOWN: ~flown & ~is_too_far & ~scene.in_zones,
        Cause.RANGE: ~flown & is_too_far & ~scene.in_zones,
        Cause.ZONE: ~flown & scene.in_zones,
    }


def ground_of(scene: Scene, area: Area) -> BaseGeometry:
    """Return the area in the plane, as a valid shape even if its rings cross."""
    outline, *holes = (
        scene.projection.to_plane(ring) if scene.projection else np.array(ring)
        for ring in (area.outline, *area.holes)
    )
    faces = shapely.make_valid(
        [shapely.Polygon(ring) for ring in (outline, *holes)],
        method="structure",
        keep_collapsed=False,
    )
    ground: BaseGeometry = faces[0] - shapely.union_all(faces[1:])
    return ground


def _without_slivers(shape: BaseGeometry, spacing: float) -> BaseGeometry:
    """Return the shape without its parts that are narrower than `SLIVER`."""
    reach, shape = SLIVER * spacing / 2, shapely.MultiPolygon(polygons_of([shape]))
    core = shape.buffer(-reach, join_style="mitre")
    # It grows by a little more than it shrank, so that the shape's own edges come back exactly.
    regrown = core.buffer(reach + SEAM * spacing, join_style="mitre")
    return shapely.MultiPolygon(polygons_of([shape & regrown]))


def _are_at_zones(scene: Scene, parts: NDArray[np.object_]) -> Flags:
    """Return which pieces of ground are so near a zone that a turn there could meet it."""
    if scene.zones is None:
        return np.zeros(len(parts), bool)
    room = max(2 * aircraft.turn_radius + aircraft.lead_in for aircraft in scene.fleet)
    return np.asarray(shapely.dwithin(scene.zones.area, parts, scene.zones.distance + room))
