"""Exports a plan for another camera, GSD or overlap than it was solved with. Its lines stay."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from dtop.base.cameras import PhotoOverlap, Spacings, camera_named
from dtop.flight_profile import FlightProfile
from dtop.plan.camera_settings import review_spacings, set_by_camera
from dtop.plan.plan import Plan
from dtop.problem import Problem, scene_of

CAMERA_FIELDS = ("camera_model", "photo_spacing")  # No track depends on them.


def settled_changes(
    problem: Problem, changes: Mapping[str, Any], gsd: float | None, overlap: PhotoOverlap | None
) -> dict[str, Any]:
    """Return the changes to a plan's flight, with those that a GSD and overlaps imply.

    The plan's camera and altitude serve where the changes have none.
    """
    if gsd is None and overlap is None:
        return dict(changes)
    planned: dict[str, Any] = {}
    if flight := problem.flight:
        planned["camera_model"] = flight.camera_model
        planned["altitude"] = flight.altitude if gsd is None else None
    return set_by_camera({**planned, **changes}, gsd, overlap)


def with_camera(result: Plan, changes: Mapping[str, Any]) -> Plan:
    """Return the plan with the changes to its camera, so that a page shows the missions' photos.

    A page shows the planned altitude, so with another one it keeps the planned camera too.
    """
    flight = result.problem.flight
    camera_changes = {name: changes[name] for name in CAMERA_FIELDS if name in changes}
    if not (flight and camera_changes) or changes.get("altitude") not in (None, flight.altitude):
        return result
    # The scene is shared, and so a plan of an earlier release keeps that release's rules.
    problem = object.__new__(Problem)
    vars(problem).update(vars(result.problem), flight=replace(flight, **camera_changes))
    routes = tuple(replace(route, _problem=problem) for route in result.routes)
    return replace(result, problem=problem, routes=routes)


def review_overlaps(problem: Problem, profile: FlightProfile, asked: PhotoOverlap | None) -> None:
    """Give a notice where the missions' overlaps are not the `asked` ones.

    If none are asked for, those that the spacings had with the plan's camera and altitude count.
    """
    if profile.camera_model is None or not scene_of(problem).shapes.any_has_track:
        return
    line_spacing = max((area.line_spacing for area in problem.areas), default=None)
    if asked is None and (planned := problem.flight) and planned.camera_model:
        spacings = Spacings(line_spacing or 0, profile.photo_spacing or 0)
        asked = camera_named(planned.camera_model).overlap(planned.altitude, spacings)
    camera = camera_named(profile.camera_model)
    review_spacings(camera, profile.altitude, asked, line_spacing, profile.photo_spacing)
