"""Checks that a route collects each target where its kind allows, and flies each one's track."""

import math

import numpy as np

from dtop.aircraft.track import Track
from dtop.base import tolerances
from dtop.base.arrays import Floats
from dtop.base.checks import LARGEST_LENGTH
from dtop.errors import InvalidPlan
from dtop.plan.sortie import Sortie, Stretch, planned_sortie
from dtop.problem import Problem, scene_of
from dtop.route import Route, visit_poses


def check_places(problem: Problem, route: Route) -> None:
    """Raise `InvalidPlan` for the first target that its place in the route does not collect.

    A place is the point at which the route says that it collects a target. Malformed ones are
    refused too.
    """
    scene = scene_of(problem)
    are_valid = (len(place) == 2 and np.abs(place).max() < LARGEST_LENGTH for place in route.places)
    if route.places and not (len(route.places) == len(route.targets) and all(are_valid)):
        raise InvalidPlan("places must hold a point (x, y) for each target")
    shapes = scene.shapes.at(list(route.targets))
    misses = shapes.misses(scene.aircraft(route.vehicle), visit_poses(scene, route))
    rounding = tolerances.SAME_PLACE if scene.projection else 0
    if (is_missed := misses > shapes.reaches() + rounding).any():
        visit = int(is_missed.argmax())
        raise InvalidPlan(
            f"target {route.targets[visit]} is collected {misses[visit]:.6g} from "
            f"{shapes.kind(visit).collected_at}, but its sensing radius is {shapes.radii[visit]:g}"
        )


def check_lines(problem: Problem, route: Route) -> None:
    """Raise `InvalidPlan` unless each target's track is flown whole, after its lead-in.

    The route's legs must have been checked. From each pose of a pass to the next is a straight or a
    tightest turn. If the route is at both just that length apart, it can have flown no other way.

    It also refuses a visit to another target on the way; see `_target_during`.
    """
    scene = scene_of(problem)
    if not scene.shapes.at(list(route.targets)).any_has_track:
        return
    sortie = planned_sortie(problem, route)
    aircraft, stretches = sortie.aircraft, sortie.stretches
    size = np.abs(sortie.track.poses[:, :2]).max() + aircraft.turn_radius + sortie.track.length
    # A route may be off an entry or a lead-in by the sum of these two.
    allowed = tolerances.ENTRY_MISS_SHARE * size / (1 - aircraft.wind_share)
    allowed += tolerances.ENTRY_MISS if scene.projection else 0
    chains = [sortie.passes.chain(visit) for visit in stretches]
    misses = _misses(sortie, [chain.poses for chain in chains], list(stretches.values()))
    for visit, chain, pose_misses in zip(stretches, chains, misses, strict=True):
        target = route.targets[visit]
        name = f"the {scene.shapes.kind(target).noun} that is target {target}"
        if not scene.shapes.kind(target).is_line:
            if pose_misses.max() > allowed:
                raise InvalidPlan(f"target {target} is not passed with the wings level")
        elif pose_misses[chain.entry :].max() > allowed:
            raise InvalidPlan(f"{name} is not flown from end to end")
        elif pose_misses.max() > allowed:
            raise InvalidPlan(f"{name} lacks its straight lead-in")
        elif target in scene.shapes.bent and scene.in_zones[target]:
            raise InvalidPlan(f"{name} has a corner in a keep-out zone, or its clearance")
        if (intruder := _target_during(sortie, visit, stretches, allowed)) is not None:
            during = name if scene.shapes.kind(target).is_line else f"the pass over target {target}"
            raise InvalidPlan(f"target {intruder} is visited during {during}")


def _misses(sortie: Sortie, chains: list[Floats], stretches: list[Stretch]) -> list[Floats]:
    """Return for each pass how far the sortie is from each of its poses, when it should be there.

    In a damaged plan, the distances may be out of order or negative.
    """
    along = (Track(sortie.aircraft.flyer, poses).distances for poses in chains)
    wanted = [flown + stretch.lead_in for flown, stretch in zip(along, stretches, strict=True)]
    distances = np.concatenate(wanted)
    order = np.argsort(distances)
    found = sortie.track.at(distances[order].clip(0))[order.argsort()]
    misses = np.hypot(*(found - np.vstack(chains))[:, :2].T) - distances.clip(max=0)
    return np.split(misses, np.cumsum(list(map(len, chains[:-1]))))


def _target_during(
    sortie: Sortie, visit: int, stretches: dict[int, Stretch], allowed: float
) -> int | None:
    """Return a target that is wrongly visited within this visit's stretch, or None.

    Three kinds of visit may lie there, if they have no service time: one that is collected in
    passing, the end of a track that serves as the lead-in, and the same point with the same level
    pass, if neither visit has one. `visit` is a position in the route, and `allowed` is the slack
    in distances.
    """
    targets, arrivals = sortie.route.targets, sortie.track.distances[sortie.visits]
    stretch, passes = stretches[visit], sortie.passes
    for earlier in reversed(range(visit)):
        if arrivals[earlier] <= stretch.lead_in + allowed:
            break
        kind = sortie.scene.shapes.kind(targets[earlier])
        may_lie_there = kind.is_collected_in_passing
        if before := stretches.get(earlier):
            turn = math.remainder(passes.entries[visit, 2] - passes.exits[earlier, 2], math.tau)
            leads_in = before.exit <= stretch.entry + allowed and abs(turn) < tolerances.ENTRY_TURN
            is_same_point = np.array_equal(passes.entries[earlier, :2], passes.entries[visit, :2])
            is_shared = is_same_point and not (kind.is_line or sortie.stays[visit])
            is_shared &= math.dist(before, stretch) <= allowed
            may_lie_there = is_shared or (leads_in and before.lead_in <= stretch.lead_in + allowed)
        if sortie.stays[earlier] or not may_lie_there:
            return targets[earlier]
    return None
