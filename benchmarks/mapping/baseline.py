"""The plan of a pilot who flies each field's strips in order, and fills batteries one by one.

It has the strips, the climb, the approach, the lead-ins and the budget of dtop's plan, and the same
shortest turns, in the wind and round the zones. So only the order differs:

- A field is flown row after neighbouring row, from its nearest corner. Each row is flown in the
  direction that takes less, which is mostly there and back.
- A line that patches the ground beside a zone is in no row, and is flown where it adds the least.
- The next field is the nearest. Each field is tried as the first, and the shortest day is kept.
- A flight goes home when it could not do so after one more strip. The next takes up the work there.

It is saved as a plan, so that dtop verifies it and writes its missions like any other.
"""

import math
from dataclasses import replace
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

import dtop
from dtop.base import machine
from dtop.base._limits import Limits
from dtop.graphs.clear_legs import ClearLegs
from dtop.graphs.detours import Detours, helper_poses
from dtop.problem import scene_of
from dtop.route import leg_lengths

SAME_ROW = 1  # metres across the rows
ANY_ITEMS = 30_000  # The item limit never sends the baseline home early.


def in_order(result):
    """Return a plan that flies the strips of a farm's `result` in order."""
    problem = replace(result.problem, flight=replace(result.problem.flight, max_items=ANY_ITEMS))
    flown = sorted(target for route in result.routes for target in route.targets)
    strips = Strips(problem, flown)
    members = ((np.flatnonzero(np.isin(flown, area.lines)), area) for area in problem.areas)
    fields = [strips.field(lines, area.line_spacing) for lines, area in members if len(lines)]
    days = [_day(strips, fields, first) for first in range(len(fields))]
    flights = min(days, key=lambda day: sum(map(strips.length, day)))
    routes = tuple(map(strips.route, flights))
    return replace(result, problem=problem, routes=routes, status=dtop.Status.TIME_LIMIT)


class Field(NamedTuple):
    rows: list[list[int]]  # from one side to the other, each as its passes in one direction
    patches: list[int]  # a pass of each other line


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

    def field(self, members, spacing):
        """Return the field of these strips. Its rows are those of the longest one's grid."""
        ends = self._ends[members] @ (1, 1j)
        origin, far = ends[abs(ends[:, 1] - ends[:, 0]).argmax()]
        ends = (ends - origin) * abs(far - origin) / (far - origin)
        numbers = np.round(ends[:, 0].imag / spacing)
        is_in_row = (abs(ends.imag - spacing * numbers[:, None]) < SAME_ROW).all(axis=1)
        passes = 2 * members + (ends[:, 1].real < ends[:, 0].real)
        along = np.array([i for i in np.argsort(ends.real.mean(axis=1)) if is_in_row[i]])
        rows = [passes[along[numbers[along] == row]] for row in np.unique(numbers[along])]
        return Field([row.tolist() for row in rows], passes[~is_in_row].tolist())

    def is_open(self, chosen):
        """Return whether one flight can take this pass. A zone may close one direction."""
        return self.chain(None, [chosen, None]) <= self.aircraft.budget

    def directed(self, last, row):
        """Return a row's passes in the direction that takes less, after the pass `last`."""
        ways = row, [chosen ^ 1 for chosen in reversed(row)]
        open_ways = ([chosen ^ (not self.is_open(chosen)) for chosen in way] for way in ways)
        return min(open_ways, key=lambda passes: self.chain(last, passes))

    def chain(self, last, passes):
        return sum(self.step(*pair) for pair in pairwise([last, *passes]))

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
        cruise = self.chain(None, [*flight, None])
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


def _with_patches(strips, last, rows, patches):
    """Return the rows as they would be flown after the pass `last`, with the patches among them."""
    flown = []
    for row in rows:
        flown.append(strips.directed(flown[-1][-1] if flown else last, row))
    for patch in patches:
        options = []
        for number, row in enumerate(flown):
            before = flown[number - 1][-1] if number else last
            onward = flown[number + 1][:1] if number + 1 < len(flown) else []
            for place, chosen in product(range(len(row) + 1), (patch, patch ^ 1)):
                longer = [*row[:place], chosen, *row[place:]]
                added = strips.chain(before, longer + onward) - strips.chain(before, row + onward)
                options.append((added, number, longer))
        _, number, longer = min(options)
        flown[number] = longer
    return flown


def _day(strips, fields, first):
    """Return the flights of a day that begins with this field."""
    flights, waiting = [[]], list(range(len(fields)))

    def last():
        return flights[-1][-1] if flights[-1] else None

    def swap_battery_unless_it_takes(chosen):
        if strips.chain(None, [*flights[-1], chosen, None]) > strips.aircraft.budget:
            flights.append([])

    while waiting:
        choices = waiting if flights[0] else [first]
        field, rows = min(
            ((field, fields[field].rows[::side]) for field in choices for side in (1, -1)),
            key=lambda choice: strips.approach(last(), strips.directed(last(), choice[1][0])[0]),
        )
        waiting.remove(field)
        for row in _with_patches(strips, last(), rows, fields[field].patches):
            swap_battery_unless_it_takes(strips.directed(last(), row)[0])
            for chosen in strips.directed(last(), row):
                swap_battery_unless_it_takes(chosen)
                flights[-1].append(chosen)
    return flights
