"""Places a problem's targets in its plane, and refuses those that its aircraft cannot fly."""

from collections.abc import Sequence

import numpy as np

from dtop.aircraft.aircraft import Aircraft
from dtop.aircraft.corners import Turning
from dtop.base import tolerances
from dtop.base.arrays import Floats
from dtop.errors import InputError, invalid, mention
from dtop.places import Line
from dtop.scene.statement import Statement, stated_ends
from dtop.targets import centreline
from dtop.targets.centreline import Centreline
from dtop.targets.shapes import Shapes
from dtop.world.projection import Projection


def targets_in_plane(
    problem: Statement, projection: Projection | None, fleet: Sequence[Aircraft]
) -> Shapes:
    """Return the targets in the plane, with the corners of bent lines fit for the whole fleet."""
    wings_level = problem.flight.wings_level if problem.flight else None
    centrelines = None
    if isinstance(problem.targets, np.ndarray):  # Each point needs to be projected only once.
        points = projection.to_plane(problem.targets) if projection else problem.targets
        ends = np.stack([points, points], axis=1)
    else:
        ends = projection.to_plane(stated_ends(problem)) if projection else stated_ends(problem)
        _check_lengths(problem, ends, max(aircraft.turn_radius for aircraft in fleet))
        centrelines = _centrelines(problem, projection, ends, fleet)
    shapes = Shapes.of(ends, problem.sensing_radius, centrelines, wings_level or 0)
    if wings_level and shapes.radii.any():
        options = f"{mention('wings_level')} cannot go with {mention('sensing_radius')}"
        raise InputError(f"{options}: a level pass goes over the point itself", field="wings_level")
    return shapes


def _check_lengths(problem: Statement, ends: Floats, radius: float) -> None:
    """Refuse a line whose ends rounding could turn or swap. `radius` is the largest turn radius."""
    lengths = np.hypot(*(ends[:, 1] - ends[:, 0]).T)
    least = tolerances.SHORTEST_LINE * (np.abs(ends).max(axis=(1, 2)) + radius)
    for target in np.flatnonzero(lengths <= least).tolist():
        if isinstance(line := problem.targets[target], Line):
            cause = f"is a line of length {lengths[target]:.3g}"
            advice = "which is too short to have a direction. Give it as a point"
            if line.via:
                cause, advice = "ends where it begins", "so give it as two lines"
            raise invalid(f"targets[{target}]", f"{cause}, {advice}")


def _centrelines(
    problem: Statement, projection: Projection | None, ends: Floats, fleet: Sequence[Aircraft]
) -> list[Centreline | None]:
    """Return each target's centreline, or None. Refuse a line that bends too sharply."""
    turning, lines = Turning(fleet), list[Centreline | None]([None] * len(ends))
    usual = centreline.TOLERANCE_PER_RADIUS * max(aircraft.turn_radius for aircraft in fleet)
    for target, line in enumerate(problem.targets):
        if not (isinstance(line, Line) and line.via):
            continue
        via = projection.to_plane(line.via) if projection else line.via
        vertices = np.vstack([ends[target, 0], via, ends[target, 1]]) @ (1, 1j)
        if (tolerance := line.tolerance) is None:
            tolerance = centreline.USUAL_TOLERANCE if projection else usual
        if isinstance(found := centreline.roundable(vertices, turning, tolerance), int):
            cause = f"bends too sharply at via[{found - 1}] to be flown within {tolerance:g} of it"
            turns = f"with turns of up to {turning.widest:.4g} in radius over the ground"
            advice = "Break it into two lines there, or give it a wider tolerance"
            raise invalid(f"targets[{target}]", f"{cause}, {turns}. {advice}")
        lines[target] = found
    # Only a projection rounds the pieces of one line apart, and only a flight has lead-ins.
    return centreline.joined(ends, lines) if projection else lines
