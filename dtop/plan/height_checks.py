"""Checks a plan's heights: against its aircraft, the ground and the rest of the team."""

import math

import numpy as np

from dtop.aircraft.heights import Stations
from dtop.base import tolerances
from dtop.base.arrays import Floats
from dtop.base.tolerances import HEIGHT_SLACK
from dtop.base.wording import clock
from dtop.errors import InvalidPlan
from dtop.plan.encounters import first_conflicts, separation_timeline
from dtop.plan.envelope import greatest_heights, least_heights
from dtop.plan.layers import lifted_passes
from dtop.plan.plan import Plan, rounds_of
from dtop.plan.sortie import Sortie, planned_sortie
from dtop.problem import Problem, scene_of
from dtop.route import Route, cruise_of
from dtop.world.terrain.ground import LEG_ERROR, STATION_STEP

MOST_STATIONS = 2_000_000  # a longer route is refused, since checking it would take too much memory


def unknown_ground(sortie: Sortie) -> str:
    """Return words on the first unknown ground along the track or under a loiter, or ""."""
    assert sortie.scene.ground is not None
    circles = (loiter.stations() for loiter in sortie.loiters.values())
    points = [Stations.along(sortie.track).poses[:, :2], *circles]
    return sortie.scene.ground.unknown_near(np.vstack(points))


def check_heights(problem: Problem, route: Route) -> None:
    """Raise `InvalidPlan` for a bad launch time, or heights too steep, too high or too low.

    The route's legs must have been checked already.
    """
    profile, ground = problem.flight, scene_of(problem).ground
    may_be_late = profile or scene_of(problem).timetable
    if not 0 <= route.launch < math.inf or (route.launch and not may_be_late):
        raise InvalidPlan(f"the launch cannot be at {route.launch} s")
    if not route.heights:
        if ground is not None:
            raise InvalidPlan("the route has no heights, but the problem has terrain")
        return
    if profile is None:
        raise InvalidPlan("the route has heights, but the problem has no flight")
    _check_ends(problem, route)
    sortie = planned_sortie(problem, route)
    stations, heights = Stations.along(sortie.track), sortie.heights.values
    slopes = sortie.aircraft.slopes

    def refuse_excess(excesses: Floats, fault: str) -> None:
        if (excesses > HEIGHT_SLACK).any():
            worst = int(excesses.argmax())
            lat, lon = problem.to_latlon(stations.poses[worst])
            place = f"{lat:.5f},{lon:.5f}"
            raise InvalidPlan(f"at {place} the route {fault}, by {excesses[worst]:.3g} m")

    for slope, sign, verb in ((slopes.up, 1, "climbs"), (slopes.down, -1, "descends")):
        # Slopes count from any earlier station, so that many small steps cannot each use the slack.
        excess = sign * heights - slope * stations.runs
        refuse_excess(excess - np.minimum.accumulate(excess), f"{verb} too steeply")
    if profile.max_altitude is not None:
        refuse_excess(heights - profile.max_altitude, "is over the max_altitude")
    least = least_heights(sortie, stations)
    if np.isinf(least).any():
        raise InvalidPlan(f"the route cannot be checked: {unknown_ground(sortie)}")
    margin = f" above the ground, and {LEG_ERROR} m more for the mission's legs" if ground else ""
    refuse_excess(least - heights, f"is under its altitude{margin}")
    if profile.max_height is not None:
        margin = f", less {LEG_ERROR} m for the mission's legs" if ground else ""
        excess = heights - greatest_heights(sortie, stations)
        refuse_excess(excess, f"is over the max_height{margin}")


def _check_ends(problem: Problem, route: Route) -> None:
    """Refuse heights that are malformed, or do not run from the climb's top to the approach's."""
    aircraft, length = scene_of(problem).aircraft(route.vehicle), cruise_of(problem, route).length
    assert aircraft.climb is not None
    if not all(len(knot) == 2 and np.isfinite(knot).all() for knot in route.heights):
        raise InvalidPlan("heights must be pairs of a distance and a height")
    if length > MOST_STATIONS * STATION_STEP:
        raise InvalidPlan("the route is too long to have heights")
    distances, heights = np.transpose(route.heights)
    ends = distances[[0, -1]] - aircraft.climb.length
    if (np.diff(distances) < 0).any() or np.abs(ends - (0, length)).max() > tolerances.HEIGHTS_END:
        raise InvalidPlan("heights must run in order from the end of the climb to the approach")
    for terminal, height in zip(aircraft.terminals, heights[[0, -1]], strict=False):
        if abs(height - terminal.top) > HEIGHT_SLACK:
            name = "climb" if terminal is aircraft.climb else "approach"
            raise InvalidPlan(f"the route joins the {name} at {height} m, not at {terminal.top}")


def check_separation(result: Plan) -> None:
    """Raise `InvalidPlan` if two aircraft of one round may lose the flight's separation.

    It also refuses a pass that is flown in a layer, unless a release may have planned it so.
    """
    problem = result.problem
    if _is_too_new_to_lift_passes(problem):
        for route in (route for route in result.routes if route.heights):
            for target, lift in lifted_passes(planned_sortie(problem, route)).items():
                raise InvalidPlan(
                    f"vehicle {route.vehicle}: the pass of target {target} is flown up to "
                    f"{lift:.3g} m over its planned height"
                )
    if problem.flight and (separation := problem.flight.separation):
        for together in rounds_of(result.routes):
            _check_apart(problem, [result.routes[i] for i in together], separation)


def _is_too_new_to_lift_passes(problem: Problem) -> bool:
    """Return whether the problem states something that no plan up to format 7 could.

    The releases that wrote those lifted whole routes, and their plans must still verify.
    """
    if (profile := problem.flight) is None:
        return False
    is_any_bent = bool(scene_of(problem).shapes.bent)
    mapping_fields = profile.wings_level, profile.max_items, profile.camera_model
    return bool(problem.areas) or is_any_bent or any(field is not None for field in mapping_fields)


def _check_apart(problem: Problem, routes: list[Route], separation: tuple[float, float]) -> None:
    """Raise `InvalidPlan` for the first two of these routes that may come too close."""
    sorties = (planned_sortie(problem, route) for route in routes)
    timelines = [separation_timeline(sortie, separation[0]) for sortie in sorties]
    if conflict := next(first_conflicts(timelines, separation), None):
        i, j, sample = conflict
        lat, lon = problem.to_latlon(timelines[i].points[sample])
        raise InvalidPlan(
            f"vehicles {routes[i].vehicle} and {routes[j].vehicle} may lose their separation "
            f"at {lat:.5f},{lon:.5f}, about {clock(timelines[i].seconds[sample])} "
            "after the first launch"
        )
