"""The ground that an area's lines would cover, grid by grid."""

from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from dtop.area import Area
from dtop.base.arrays import Flags, Floats, Indices
from dtop.base.cameras import camera_named
from dtop.problem import Problem, scene_of

SEAM = 1e-5  # share of its width by which a swath grows, so that neighbours join despite rounding
ARC_STEPS = 8  # chords for each quarter of a swath's rounded corner
CROSSED_SHARE = 0.7  # of the length in each direction, that runs over the other in a cross grid
PROBES = 100  # points at which that is tested; more take longer, and seldom tell more


class SwathGrid(NamedTuple):
    """Lines that cover an area once."""

    lines: Indices  # among the targets
    paths: NDArray[np.object_]  # Shapely's line for each, a hair longer at both ends
    width: float  # of a swath

    def swaths(self, chosen: Flags) -> BaseGeometry:
        """Return the union of the swaths of its lines that are flagged among all targets."""
        paths, reach = self.paths[chosen[self.lines]], (0.5 + SEAM) * self.width
        return shapely.union_all(
            shapely.buffer(paths, reach, quad_segs=ARC_STEPS, cap_style="flat")
        )

    def nominal_size(self, chosen: Flags) -> float:
        """Return the size of those swaths, as if none overlapped another or left the area."""
        return float(self.width * shapely.length(self.paths[chosen[self.lines]]).sum())


def grids_of(problem: Problem, area: Area) -> list[SwathGrid]:
    """Return the area's lines as one grid, or as the two of a cross grid. It must have some.

    Lines in two directions are a cross grid only if they run over the same ground, which those of
    a winding corridor do not, and nor do the lines that patch a field beside a zone.
    """
    shapes, lines = scene_of(problem).shapes, np.array(area.lines, np.intc)
    width, profile = area.line_spacing, problem.flight
    if profile and profile.camera_model:
        # Photos that are narrower than the spacing leave gaps between the lines.
        width = min(width, camera_named(profile.camera_model).footprint(profile.altitude)[0])
    paths = np.array(
        [_lengthened(shapes.vertices(line), SEAM * width) for line in area.lines], object
    )
    chords = np.diff(shapes.ends[lines] @ (1, 1j))[:, 0]
    turned = chords / chords[np.abs(chords).argmax()]
    is_across = np.abs(turned.imag) > np.abs(turned.real)
    along, across, spacing = paths[~is_across], paths[is_across], area.line_spacing
    if len(across) and _run_over(across, along, spacing) and _run_over(along, across, spacing):
        return [
            SwathGrid(lines[chosen], paths[chosen], width) for chosen in (~is_across, is_across)
        ]
    return [SwathGrid(lines, paths, width)]


def _lengthened(vertices: Floats, length: float) -> shapely.LineString:
    """Return the line through these (x, y) rows, longer by so much at each end."""
    points = vertices @ (1, 1j)
    outward = points[[0, -1]] - points[[1, -2]]
    points[[0, -1]] += length * np.exp(1j * np.angle(outward))
    return shapely.LineString(np.column_stack([points.real, points.imag]))


def _run_over(paths: NDArray[np.object_], others: NDArray[np.object_], spacing: float) -> bool:
    """Return whether most of the paths' length is within half the spacing of the others."""
    lengths = shapely.length(paths)
    ends = lengths.cumsum()
    probes = ends[-1] * (np.arange(PROBES) + 0.5) / PROBES
    probed = np.searchsorted(ends, probes)
    points = shapely.line_interpolate_point(paths[probed], probes - (ends - lengths)[probed])
    # A probe may lie just halfway between two lines.
    met, _ = shapely.STRtree(others).query(points, "dwithin", distance=0.51 * spacing)
    return len(np.unique(met)) > CROSSED_SHARE * PROBES
