"""What the layout of a survey must know of the problem, before it has its targets."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from dtop.aircraft.aircraft import Aircraft
from dtop.aircraft.autopilots import model_for
from dtop.base import checks
from dtop.base.arrays import Floats
from dtop.errors import NoticeLog, about
from dtop.flight_profile import FlightProfile, ceiling_of
from dtop.places import LatLon
from dtop.plan.items.least import STORED_ITEMS, item_limit
from dtop.problem import Problem, scene_of
from dtop.scene import arguments
from dtop.scene.terrain_window import terrain_for
from dtop.targets.shapes import Shapes
from dtop.world.projection import Projection
from dtop.world.terrain.ground import Ground

if TYPE_CHECKING:
    from dtop.world.zones import Zones

# The keywords that decide the plane and the aircraft.
FLEET_KEYWORDS = ("start", "vehicles", "budget", "turn_radius", "speed", "wind")
# These decide where the cruise begins and ends, and what is left for it.
CRUISE_KEYWORDS = ("end", "reserve", "flight", "start_heading")


class SurveySite(NamedTuple):
    """The problem's plane, its aircraft with their lead-ins, and what is closed to them."""

    projection: Projection
    fleet: tuple[Aircraft, ...]  # no two are the same
    typical: Aircraft  # the one with the median turn radius
    cruising: tuple[Aircraft, ...]  # the fleet with its true ends, and the budgets between those
    zones: "Zones | None" = None
    ground: Ground | None = None  # only if a ceiling or the rows' direction needs it
    altitude: float | None = None  # the flight's
    most_items: int = min(STORED_ITEMS.values())  # in one mission


def bare_problem(keywords: Mapping[str, Any], target: Floats, *others: str) -> Problem:
    """Return a problem with one target, which is enough to give the plane and the aircraft.

    `keywords` are `Problem`'s. It takes those of `FLEET_KEYWORDS`, and those named in `others`.
    """
    given = {name: keywords[name] for name in (*FLEET_KEYWORDS, *others) if name in keywords}
    return Problem(target[None], **given)


def survey_site(keywords: Mapping[str, Any], vertices: Floats, *, needs_ground: bool) -> SurveySite:
    """Return the site that `Problem`'s keywords state, for shapes with these (lat, lon) rows.

    The terrain is read only with `needs_ground`, or if a ceiling may close some of it.
    """
    scene = scene_of(bare_problem(keywords, vertices[0]))
    projection, ground = scene.projection, None
    assert projection is not None
    points = projection.to_plane(vertices)
    fleet = sorted(scene.fleet, key=lambda aircraft: aircraft.turn_radius)
    if isinstance(flight := keywords.get("flight"), FlightProfile):
        model = model_for(flight)
        fleet = sorted((a.flown_by(model) for a in fleet), key=lambda a: a.turn_radius)
        fleet = [replace(a, lead_in=model.lead_in(a.cruise_speed)) for a in fleet]
        if keywords.get("terrain") is not None and (needs_ground or ceiling_of(flight) < math.inf):
            ground = _ground(keywords, vertices[0], points)
    zones = _zones(keywords, fleet, projection, points, ground)
    with NoticeLog():  # The problem itself gives the same notices, later.
        cruising = scene_of(bare_problem(keywords, vertices[0], *CRUISE_KEYWORDS)).fleet
    site = SurveySite(
        projection, tuple(dict.fromkeys(fleet)), fleet[len(fleet) // 2], cruising, zones, ground
    )
    if not isinstance(flight, FlightProfile):
        return site
    return site._replace(altitude=flight.altitude, most_items=item_limit(flight))


def _ground(keywords: Mapping[str, Any], target: Floats, points: Floats) -> Ground:
    """Return the ground round these points of the plane. `target` is one of them as (lat, lon)."""
    with NoticeLog():  # The problem itself gives the same notices, later.
        problem = bare_problem(keywords, target, "end", "flight")
        fleet, projection = scene_of(problem).bare_fleet, Projection(LatLon(*problem.start))
        assert problem.flight is not None
        shapes = Shapes.of(np.stack([points, points], axis=1), None)
        with about("terrain"):
            terrain = terrain_for(keywords["terrain"], problem, fleet, projection, shapes)
    corridor = max(aircraft.corridor for aircraft in fleet)
    return Ground(terrain, problem.flight, corridor, max(a.wind_share for a in fleet))


def _zones(
    keywords: Mapping[str, Any],
    fleet: Sequence[Aircraft],
    projection: Projection,
    points: Floats,
    ground: Ground | None,
) -> "Zones | None":
    """Return what is closed to flight round these points of the plane, or None if nothing is."""
    keep_out, keep_in = (
        arguments.polygons(name, keywords.get(name), geographic=True)
        for name in ("keep_out", "keep_in")
    )
    has_high_ground = ground is not None and ground.ceiling < math.inf and ground.too_high().any()
    if not (keep_out or keep_in or has_high_ground):
        return None
    from dtop.world.terrain.high_ground import high_ground
    from dtop.world.zones import KeepIn, Zones

    clearance = checks.number("clearance", keywords.get("clearance", 0), 0, checks.LARGEST_LENGTH)
    starts = [aircraft.start for aircraft in fleet]
    inside = KeepIn(keep_in, np.vstack([points, starts])) if keep_in else None
    high = high_ground(ground) if ground and has_high_ground else None
    return Zones(keep_out, clearance, starts[0], fleet[0].turn_radius, projection, inside, high)
