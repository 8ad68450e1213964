"""Plans that need no search: lone flights, and routes with targets put in by cheapest insertion.

A host is a route that takes a new visit, and an idle route is an empty one for a vehicle that does
not fly yet.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise
from typing import Literal

import numpy as np

from dtop.aircraft.clearance import keeps_clear
from dtop.base import tolerances
from dtop.base.arrays import Indices
from dtop.plan.insertion import insertions
from dtop.plan.items.counting import items_of
from dtop.plan.items.least import item_limit, least_items, limit_enters_bounds
from dtop.plan.plan import CONTINUOUS
from dtop.plan.remeasuring import remeasured
from dtop.problem import Problem, scene_of
from dtop.route import Route, cruise_of

# Every solve ends with these checks, so their work is capped. More would refute a little more.
MOST_HEADINGS = 16  # tried at each target
MOST_TARGETS = 200  # considered in one question
MOST_TRIES = 300  # routes and insertions looked at, over all questions together
TURN_ITEMS = 4  # A mission is tried only if it has room for so many more than a target's own.
# Chords stand in for a track. Shorter ones take longer, and find discs that it only just meets.
CHORDS_PER_RADIUS = 8  # along an arc that is as long as the turn radius
MOST_CHORDS = 20_000  # along one route


class Counterexamples:
    """A search for simple plans that would refute a claim about a problem.

    New visits take their headings from the grid and new legs have no detours, so any true bound
    holds for these plans. The work is capped: None or False only means that nothing was found.
    """

    def __init__(self, problem: Problem, headings: Sequence[float] | Literal["continuous"]) -> None:
        self._problem, self._scene = problem, scene_of(problem)
        if headings == CONTINUOUS:
            headings = [math.tau * i / MOST_HEADINGS for i in range(MOST_HEADINGS)]
        stride = math.ceil(len(headings) / MOST_HEADINGS)
        self._grid = np.array(headings[::stride] if headings else [0.0])
        self._tries_left = MOST_TRIES

    def lone_flight(self, targets: Indices) -> Route | None:
        """Return a route that can be flown and visits just one of these targets, or None."""
        return next(self._flyable_insertions(self._idle_routes(()), targets), None)

    def target_to_add(self, routes: Sequence[Route], targets: Indices) -> int | None:
        """Return one of these targets that a route or an idle vehicle has room for, or None."""
        hosts = [*self._idle_routes(routes), *routes]
        longer = next(self._flyable_insertions(hosts, targets), None)
        return min(set(longer.targets).intersection(targets.tolist())) if longer else None

    def can_add_all(self, routes: Sequence[Route], targets: Indices, flights: float | None) -> bool:
        """Return whether cheapest insertion fits all the targets into these routes and new ones.

        `flights` is the most routes in all, of any vehicles. None allows one for each vehicle.

        A disc that a new route passes through anyway counts as added.
        """
        grown, have_tracks = list(routes), self._scene.shapes.have_tracks
        # Targets with a track go first, since they may collect discs in passing.
        waiting = targets[np.argsort(~have_tracks[targets], kind="stable")]
        while len(waiting):
            idle = self._idle_routes(grown if flights is None else ())
            hosts = [*grown, *idle] if flights is None or len(grown) < flights else grown
            for index, host in enumerate(hosts):
                if longer := next(self._clear_insertions(host, waiting[:1]), None):
                    grown[index : index + 1] = [longer]  # This appends if the host was idle.
                    break
            else:
                return False
            waiting = waiting[1:][~np.isin(waiting[1:], self.passed_discs([longer], waiting[1:]))]
        return all(remeasured(self._problem, route) for route in grown if route not in routes)

    def passed_discs(self, routes: Sequence[Route], targets: Indices) -> Indices:
        """Return the discs among these targets that have no service time and that a route meets."""
        scene = self._scene
        are_free = scene.shapes.collected_in_passing & (scene.service_times == 0)
        if are_free.any() and limit_enters_bounds(self._problem):
            # Their photos might be too many, and a bound knows that.
            are_free &= least_items(self._problem).alone == 0
        discs: Indices = targets[are_free[targets]][:MOST_TARGETS]
        if not (len(discs) and routes):
            return discs[:0]
        import shapely  # It is slow to load, and most problems never need it.

        centres, is_passed = shapely.points(scene.points[discs]), np.zeros(len(discs), bool)
        radii = scene.shapes.radii[discs] * (1 - tolerances.COUNTEREXAMPLE_MARGIN)
        for route in routes:
            track = cruise_of(self._problem, route)
            radius = scene.aircraft(route.vehicle).turn_radius
            step = max(radius / CHORDS_PER_RADIUS, track.length / MOST_CHORDS)
            chords = shapely.linestrings(track.sample(step if radius else math.inf)[:, :2])
            sag = step**2 / (8 * radius) if radius else 0  # the most that an arc is off its chord
            sensed = scene.demands.sensed_by(scene.aircraft(route.vehicle))[discs]
            is_passed |= (shapely.distance(chords, centres) + sag < radii) & sensed
        return discs[is_passed]

    def _idle_routes(self, routes: Sequence[Route]) -> list[Route]:
        """Return an empty route for one vehicle of each type that does not fly these routes."""
        flying = {route.vehicle for route in routes}
        idle: list[int] = []
        for _, vehicles in self._scene.vehicle_types:
            idle += islice((vehicle for vehicle in vehicles if vehicle not in flying), 1)
        return [Route(vehicle, (), (), 0, 0, self._problem) for vehicle in idle]

    def _flyable_insertions(self, hosts: Sequence[Route], targets: Indices) -> Iterator[Route]:
        """Yield the routes that add one of the targets to a host, and pass every check."""
        if not len(targets):
            return
        for host in hosts:
            routes = self._clear_insertions(host, self._with_room(host, targets)[:MOST_TARGETS])
            yield from (route for route in routes if remeasured(self._problem, route))

    def _with_room(self, host: Route, targets: Indices) -> Indices:
        """Return the targets for whose items the host's mission is likely to have room."""
        if not (self._problem.flight and host.targets):
            return targets
        spare = item_limit(self._problem.flight) - items_of(self._problem, host)
        return targets[least_items(self._problem).alone[targets] + TURN_ITEMS <= spare]

    def _clear_insertions(self, host: Route, targets: Indices) -> Iterator[Route]:
        """Yield the routes that add one of the targets to the host, by legs clear of the zones."""
        aircraft = self._scene.aircraft(host.vehicle)
        zones, flyer = self._scene.zones, aircraft.flyer
        targets = targets[self._scene.demands.sensed_by(aircraft)[targets]]
        if not (len(targets) and self._spend_try()):
            return
        for insertion in insertions(host, targets, self._grid):
            if not self._spend_try():
                return
            legs = pairwise(insertion.new_poses)
            if zones is None or all(keeps_clear(zones, flyer, *leg) for leg in legs):
                yield insertion.route()

    def _spend_try(self) -> bool:
        """Use up one of the tries, and return whether there was one left."""
        self._tries_left -= 1
        return self._tries_left >= 0
