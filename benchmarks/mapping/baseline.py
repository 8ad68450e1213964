"""The plan of a pilot who flies each field's strips in order, and fills batteries one by one.

It has the strips, the climb, the approach, the lead-ins and the budget of dtop's plan, and the same
shortest turns, in the wind and round the zones. So only the order differs:

- A field is flown row after neighbouring row, there and back, from its nearest corner.
- The next field is the nearest. Each field is tried as the first, and the shortest day is kept.
- A flight goes home when it could not do so after one more strip. The next takes up the work
  there, and begins a fresh row at its nearer end.

It is saved as a plan, so that dtop verifies it and writes its missions like any other.
"""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

import dtop
from dtop.base import machine
from dtop.base._limits import Limits
from dtop.graphs.clear_legs import ClearLegs
from dtop.graphs.detours import Detours, helper_poses
from dtop.problem import scene_of
from dtop.route import leg_lengths

from .coverage import distances_to, inside

SAME_ROW = 1  # metres across the rows
ANY_ITEMS = 30_000  # The item limit never sends the baseline home early.


def in_order(result, site):
    """Return a plan that flies the strips of a farm's `result` in order."""
    problem = replace(result.problem, flight=replace(result.problem.flight, max_items=ANY_ITEMS))
    flown = sorted(target for route in result.routes for target in route.targets)
    strips = Strips(problem, flown)
    fields = [strips.rows(members) for members in _by_field(problem, flown, site)]
    days = [_day(strips, fields, first) for first in range(len(fields))]
    flights = min(days, key=lambda day: sum(map(strips.length, day)))
    routes = tuple(map(strips.route, flights))
    return replace(result, problem=problem, routes=routes, status=dtop.Status.TIME_LIMIT)


def _by_field(problem, flown, site):
    """Return the places in `flown` of each field's strips. Fields that dtop joined are one."""
    if problem.areas:
        groups = [np.flatnonzero(np.isin(flown, area.lines)) for area in problem.areas]
    else:
        ends = np.array([(problem.targets[t].a, problem.targets[t].b) for t in flown])
        middles = site.plane.points(*ends.mean(axis=1).T)
        apart = [
            distances_to(middles, np.append(outline, outline[0])) * ~inside(middles, [outline])
            for outline, *_ in site.fields
        ]
        groups = [np.flatnonzero(np.argmin(apart, axis=0) == field) for field in range(len(apart))]
    return [group for group in groups if len(group)]


class Strips:
    """Some lines and the ways between them. Pass 2k flies strip k forth, and pass 2k + 1 back.

    A flight is a list of passes, and None stands for the launch or the landing.
    """

    def __init__(self, problem, targets):
        scene = scene_of(problem)
        self._problem, self._targets = problem, targets
        aircraft = self.aircraft = scene.aircraft(0)
        shapes = scene.shapes.at(targets)
        self._ends, self._passes = shapes.ends, shapes.passes(aircraft)
        self._count = len(self._passes.owner)
        self._straight_ons = self._passes.straight_ons(aircraft, np.ones(self._count, bool))
        arrivals, exits = self._passes.arrivals[:, :3], self._passes.exits[:, :3]
        depots = [(*aircraft.start, aircraft.start_heading), (*aircraft.end, aircraft.end_heading)]
        reach = 3 * aircraft.budget
        helpers = helper_poses(aircraft, scene.zones, reach)
        legs = ClearLegs(aircraft, scene.zones, reach, Limits(machine.safe_memory()))
        self._ways = Detours(legs, np.vstack([exits, arrivals, depots, helpers]))
        self._is_clear = list(map(legs.is_clear, arrivals, exits))

    def rows(self, members):
        """Return a field's rows from one side to the other, each as its passes in one direction."""
        ends = self._ends[members] @ (1, 1j)
        spans = ends[:, 1] - ends[:, 0]
        ahead = spans[abs(spans).argmax()] / abs(spans).max()
        middles, passes = ends.mean(axis=1) / ahead, 2 * members + ((spans / ahead).real < 0)
        across = np.argsort(middles.imag)
        rows = np.split(across, 1 + np.flatnonzero(np.diff(middles.imag[across]) > SAME_ROW))
        return [passes[row[np.argsort(middles.real[row])]].tolist() for row in rows]

    def _way(self, last, following):
        origin = 2 * self._count if last is None else last
        return origin, 2 * self._count + 1 if following is None else self._count + following

    def approach(self, last, following):
        """Return the length from the end of one pass to the lead-in of another."""
        is_open = following is None or self._is_clear[following]
        return self._ways.lengths[self._way(last, following)] if is_open else math.inf

    def step(self, last, following):
        """Return the length from the end of one pass to the end of another."""
        if following is None:
            return self.approach(last, following)
        lead_in, length = self._passes.lead_ins[following], self._passes.lengths[following]
        gap = self._straight_ons.get((last, following), self.approach(last, following) + lead_in)
        return gap + length

    def length(self, flight):
        cruise = sum(self.step(*pair) for pair in pairwise([None, *flight, None]))
        return cruise + sum(terminal.length for terminal in self.aircraft.terminals)

    def route(self, flight):
        aircraft, exits, detours = self.aircraft, self._passes.exits[flight], []
        for last, following in pairwise([None, *flight, None]):
            follows_on = (last, following) in self._straight_ons
            poses = () if follows_on else self._ways.between(*self._way(last, following))
            if following is not None:
                poses += self._passes.way_in(following, follows_on=follows_on)
            detours.append(poses)
        targets = tuple(self._targets[chosen // 2] for chosen in flight)
        headings = (aircraft.start_heading, *exits[:, 2].tolist(), aircraft.end_heading)
        score = math.fsum(self._problem.scores[list(targets)])
        places = tuple(map(tuple, exits[:, :2].tolist()))
        route = dtop.Route(0, targets, headings, 0, score, self._problem, tuple(detours))
        route = replace(route, places=places)
        return replace(route, length=math.fsum(leg_lengths(self._problem, route)))


def _backwards(row):
    return [chosen ^ 1 for chosen in reversed(row)]


def _day(strips, fields, first):
    """Return the flights of a day that begins with this field."""
    flights, used, waiting = [[]], 0.0, list(range(len(fields)))
    budget = strips.aircraft.budget

    def last():
        return flights[-1][-1] if flights[-1] else None

    def from_nearer_end(row):
        return min(row, _backwards(row), key=lambda passes: strips.approach(last(), passes[0]))

    def fits(chosen):
        return used + strips.step(last(), chosen) + strips.step(chosen, None) <= budget

    def is_open(chosen):
        return strips.step(None, chosen) + strips.step(chosen, None) <= budget

    while waiting:
        choices = waiting if flights[0] else [first]
        field, rows = min(
            ((field, fields[field][::side]) for field in choices for side in (1, -1)),
            key=lambda choice: strips.approach(last(), from_nearer_end(choice[1][0])[0]),
        )
        waiting.remove(field)
        is_forth = from_nearer_end(rows[0]) == rows[0]
        for row in rows:
            opening = (row if is_forth else _backwards(row))[0]
            if is_open(opening) and not fits(opening):
                flights.append([])
                used = 0.0
                is_forth = from_nearer_end(row) == row
            for chosen in row if is_forth else _backwards(row):
                # A zone may leave a strip open in one direction only.
                if not is_open(chosen):
                    chosen ^= 1
                if not fits(chosen):
                    flights.append([])
                    used = 0.0
                used += strips.step(last(), chosen)
                flights[-1].append(chosen)
            is_forth = not is_forth
    return flights
