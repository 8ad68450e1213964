"""The ground of a plan's areas that its lines cover, and the ground that they miss."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from dtop.area import Area
from dtop.base.arrays import Flags, Floats, Indices
from dtop.base.cameras import camera_named
from dtop.plan.plan import Plan, is_cover
from dtop.problem import Problem, scene_of
from dtop.scene.scene import Scene
from dtop.writers.mapping.surveys import areas_by_outline

# Both are shares of the line spacing.
SLIVER = 0.03  # A narrower gap is not missed. Rows leave up to 0.025 at an edge, to save a row.
SEAM = 1e-5  # Swaths grow by so much, so that neighbours join in spite of rounding.
CROSSED_SHARE = 0.5  # of the lesser direction's swaths, that the other covers too in a cross grid
ARC_STEPS = 8  # chords for each quarter of a swath's rounded corner

Geometries = NDArray[np.object_]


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
    grids = [grid for area in areas if area.lines for grid in _grids_of(problem, area)]
    unseen = [ground - shapely.union_all(swaths[flown[lines]]) for lines, swaths in grids]
    missed = _without_slivers(shapely.intersection_all(unseen) if grids else ground, spacing)
    half_covered: BaseGeometry = shapely.Polygon()
    if len(grids) > 1:
        half_covered = _without_slivers(shapely.union_all(unseen) - missed, spacing)
    sizes, unexplained = {}, missed
    for cause, has_cause in causes.items():
        if swaths := [swath for lines, swaths in grids for swath in swaths[has_cause[lines]]]:
            rest = _without_slivers(unexplained - shapely.union_all(swaths), spacing)
            sizes[cause], unexplained = unexplained.area - rest.area, rest
    parts = shapely.get_parts(unexplained)
    is_at_zone = _are_at_zones(scene, parts, spacing)
    sizes[Cause.ZONE] = sizes.get(Cause.ZONE, 0) + float(shapely.area(parts[is_at_zone]).sum())
    sizes[Cause.NO_LINE] = float(shapely.area(parts[~is_at_zone]).sum())
    notable = {cause: size for cause, size in sizes.items() if size > SEAM * spacing**2}
    is_begun = any(flown[lines].any() for lines, _ in grids)
    return Coverage(ground, missed, half_covered, notable, is_begun)


def _causes_by_target(result: Plan, flown: Flags) -> dict[Cause, Flags]:
    """Return which targets are left out for each cause. No target has two."""
    scene = scene_of(result.problem)
    is_too_far = ~scene.in_range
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


def _grids_of(problem: Problem, area: Area) -> list[tuple[Indices, Geometries]]:
    """Return the area's lines with their swaths: as one grid, or as the two of a cross grid.

    Lines in two directions are a cross grid only if they cover the same ground, which those of a
    winding corridor do not.
    """
    shapes, lines = scene_of(problem).shapes, np.array(area.lines, np.intc)
    width, profile = area.line_spacing, problem.flight
    if profile and profile.camera_model:
        # Photos that are narrower than the spacing leave gaps between the lines.
        width = min(width, camera_named(profile.camera_model).footprint(profile.altitude)[0])
    swaths = np.array([_swath(shapes.ends[line], width) for line in area.lines], object)
    chords = np.diff(shapes.ends[lines] @ (1, 1j))[:, 0]
    turned = chords / chords[np.abs(chords).argmax()]
    is_across = np.abs(turned.imag) > np.abs(turned.real)
    if is_across.any():
        along, across = shapely.union_all(swaths[~is_across]), shapely.union_all(swaths[is_across])
        if (along & across).area > CROSSED_SHARE * min(along.area, across.area):
            return [(lines[chosen], swaths[chosen]) for chosen in (~is_across, is_across)]
    return [(lines, swaths)]


def _swath(vertices: Floats, width: float) -> BaseGeometry:
    """Return the ground abeam of the line through these (x, y) rows, within half the width."""
    points = vertices @ (1, 1j)
    for end, neighbour in ((0, 1), (-1, -2)):
        outward = points[end] - points[neighbour]
        points[end] += SEAM * width * outward / abs(outward)
    line = shapely.LineString(np.column_stack([points.real, points.imag]))
    return line.buffer((0.5 + SEAM) * width, ARC_STEPS, cap_style="flat")


def _without_slivers(shape: BaseGeometry, spacing: float) -> BaseGeometry:
    """Return the shape without its parts that are narrower than `SLIVER`."""
    reach, shape = SLIVER * spacing / 2, shapely.MultiPolygon(polygons_of([shape]))
    core = shape.buffer(-reach, join_style="mitre")
    # It grows by a little more than it shrank, so that the shape's own edges come back exactly.
    regrown = core.buffer(reach + SEAM * spacing, join_style="mitre")
    return shapely.MultiPolygon(polygons_of([shape & regrown]))


def _are_at_zones(scene: Scene, parts: Geometries, spacing: float) -> Flags:
    """Return which pieces of ground come so near a zone that it may have cut a line short."""
    if scene.zones is None:
        return np.zeros(len(parts), bool)
    return np.asarray(shapely.dwithin(scene.zones.area, parts, scene.zones.distance + spacing))
