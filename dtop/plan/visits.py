"""The visits of a plan: where, when and how each target is flown. All writers read these."""

from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

from dtop.aircraft.track import Track
from dtop.base.arrays import Floats
from dtop.plan.plan import Plan
from dtop.plan.sortie import Sortie, Stretch, planned_sortie
from dtop.targets.kind import TargetKind


class Visit(NamedTuple):
    """One target on one route. Its distance, arrival and altitude are those of its entry."""

    route: int  # the index in the plan
    vehicle: int
    order: int  # from 1
    target: int
    kind: type[TargetKind]  # what to call the target, and how it is collected
    entry: Floats  # (x, y) in the plane; the same as the exit unless the target has a track
    exit: Floats  # where the target is collected
    stretch: Stretch  # where the visit lies on its sortie's track, which begins after the climb
    distance: float  # flown since the launch, through the air and without loiters
    arrival: float | None  # seconds, counted as its route's launch is; None without a speed
    service_seconds: float  # at the exit, with any wait; a loiter is at least one circle
    wait_seconds: float  # the part of those that is not for its service
    launch: float  # its route's
    altitude: float | None  # above sea level; None without a flight


def visits_of(result: Plan) -> Iterator[Visit]:
    """Yield the visits of all routes, route by route and in flying order."""
    for index, route in enumerate(result.routes):
        yield from visits_along(planned_sortie(result.problem, route), index)


def visits_along(sortie: Sortie, index: int = 0) -> Iterator[Visit]:
    """Yield the visits of one sortie in flying order. `index` is its route's index in the plan."""
    route, aircraft, climb = sortie.route, sortie.aircraft, sortie.aircraft.climb
    passes, stretches = sortie.passes, sortie.stretches
    service, from_launch = aircraft.stays(sortie.stays).tolist(), _distances_from_launch(sortie)
    served = aircraft.stays(sortie.scene.service_times[list(route.targets)]).tolist()
    arrivals = route.arrivals or [None] * len(route.targets)
    for visit, (target, pose) in enumerate(zip(route.targets, sortie.visits, strict=True)):
        along = float(sortie.track.distances[pose])
        stretch = stretches.get(visit, Stretch(along, along, along))
        distance = float(from_launch[pose]) - (stretch.exit - stretch.entry)
        altitude = float(sortie.heights.at(distance - climb.length)) if climb else None
        what = index, route.vehicle, visit + 1, target, sortie.scene.shapes.kind(target)
        where = passes.entries[visit, :2], passes.exits[visit, :2], stretch, distance
        when = arrivals[visit], service[visit], service[visit] - served[visit], route.launch
        yield Visit(*what, *where, *when, altitude)


def _distances_from_launch(sortie: Sortie) -> list[float]:
    """Return the distance flown up to each pose of the sortie's track.

    If the problem gives `distances`, they come from that table, and the end has none.
    """
    aircraft, table = sortie.aircraft, sortie.scene.distances
    if aircraft.climb:
        whole = Track(aircraft.flyer, aircraft.with_launch_and_touchdown(sortie.track.poses))
        return list(whole.distances[1:])
    legs = table.legs(sortie.route.targets, has_end=False) if table else sortie.track.legs
    return [0.0, *accumulate(legs)]
