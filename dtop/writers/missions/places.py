"""Where waypoints stand, so that the straight legs between them are as safe as the track."""

from collections.abc import Sequence
from itertools import compress, pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from dtop.base.arrays import Floats
from dtop.plan.sortie import Sortie
from dtop.writers.missions import tuning
from dtop.writers.missions.bends import Bends, Corner
from dtop.writers.missions.leg_check import LegCheck
from dtop.writers.missions.plane import as_rows

if TYPE_CHECKING:
    from dtop.world.zones import Zones

MOST_SPLITS = 40  # rounds in which legs are split; a leg that no split mends must not loop for ever


class Place(NamedTuple):
    """Where a waypoint stands."""

    distance: float  # along the track
    point: complex
    is_in_bend: bool = False  # it is a corner, and so stands a little outside the track


def places_on(sortie: Sortie, distances: Floats) -> list[Place]:
    """Return the places on the track at these rising distances."""
    points = sortie.track.at(distances)[:, :2] @ (1, 1j)
    return list(map(Place, distances.tolist(), points.tolist()))


def sound_places(
    sortie: Sortie, on_track: Floats, check: LegCheck | None, arc_step: float, slack: float
) -> list[Place]:
    """Return the places at the distances `on_track`, and those that the legs between them need.

    Those are the corners of any bends, and as many more as it takes for the legs to keep clear of
    the zones and to pass the check. `arc_step` and `slack` are as for `Bends.corners`.
    """
    zones, bends = sortie.scene.zones, Bends(sortie)
    for _ in range(MOST_SPLITS):
        corners = bends.corners(on_track, arc_step, slack)
        places = places_on(sortie, on_track) + [Place(c.distance, c.point, True) for c in corners]
        places.sort(key=lambda place: place.distance)
        splits = _corners_near_zones(zones, corners) if zones and corners else []
        if not (splits := splits or splits_of(sortie, check, places)):
            break
        on_track = np.union1d(on_track, splits)
    return places


def splits_of(sortie: Sortie, check: LegCheck | None, places: Sequence[Place]) -> list[float]:
    """Return a track distance at which to split each leg that is near a zone or fails the check."""
    splits = _splits_near_zones(sortie.scene.zones, places) if sortie.scene.zones else []
    if check:
        legs = ((a.distance, b.distance, a.point, b.point) for a, b in pairwise(places))
        splits += filter(None, (check.split_at(*leg) for leg in legs))
    return splits


def _corners_near_zones(zones: "Zones", corners: Sequence[Corner]) -> list[float]:
    """Return the track distance of each corner that juts too near a zone."""
    wedges = np.array([as_rows([c.ends[0], c.point, c.ends[1]]) for c in corners])
    too_near = zones.comes_within(wedges, zones.clearance + tuning.MARGINS_KEPT * zones.margin)
    return [corner.distance for corner in compress(corners, too_near)]


def _splits_near_zones(zones: "Zones", places: Sequence[Place]) -> list[float]:
    """Return the track distance halfway along each straight leg that comes too near a zone."""
    distances = np.array([place.distance for place in places])
    points = as_rows([place.point for place in places])
    legs = np.stack([points[:-1], points[1:]], axis=1)
    # No halving mends a leg whose ends are too near already.
    is_clear = ~zones.covers(points, (tuning.MARGINS_KEPT - 1) * zones.margin)
    too_near = zones.comes_within(legs, zones.clearance + tuning.MARGINS_KEPT * zones.margin)
    return list(((distances[:-1] + distances[1:]) / 2)[too_near & is_clear[:-1] & is_clear[1:]])
