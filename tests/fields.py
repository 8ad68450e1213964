"""Small made-up farms and long lines, and plain counts of how tidily a plan flies them."""

import cmath
import math
from itertools import groupby, pairwise

import pytest

import dtop
from dtop.solving import objectives, tidying
from dtop.solving.cover import primal
from tests.missions import EAST, HOME, PLANE
from tests.oracles import route_lengths, vehicle_settings


def line(first, last):
    return dtop.Line((first.real, first.imag), (last.real, last.imag))


def pieces(*vertices):
    return [line(complex(first), complex(last)) for first, last in pairwise(vertices)]


def strips(corner, count, length, spacing, angle=0):
    ahead = cmath.exp(1j * angle)
    firsts = [corner + 1j * ahead * spacing * row for row in range(count)]
    return [line(first, first + ahead * length) for first in firsts]


SMALL = {"start": (0, 0), "turn_radius": 0.4, "speed": 1}
# Each corner of it takes a loop, which flying every other span avoids.
ZIGZAG = pieces(*(1 + 2 * step + 0.3j * (step % 2) for step in range(9)))
# The flight to the far field passes along the strips of the near one.
NEAR, FAR = strips(2 - 1j, 6, 5, 0.4), strips(9 - 0.5j, 4, 5, 0.4)


def with_areas(fields, others=(), **keywords):
    """Return a problem whose areas are these lists of lines. Their outlines have no say."""
    targets, areas = [], []
    for lines in fields:
        outline = [lines[0].a, lines[0].b, lines[-1].b, lines[-1].a]
        areas.append(dtop.Area(outline, range(len(targets), len(targets) + len(lines)), 1))
        targets += lines
    return dtop.Problem([*targets, *others], areas=areas, **keywords)


def on_the_globe(fields, **keywords):
    """Return a geographic problem whose fields are given in metres from HOME."""
    placed = [[dtop.Line(*PLANE.to_latlon([e.a, e.b]).tolist()) for e in lines] for lines in fields]
    return with_areas(placed, start=HOME, start_heading=EAST, speed=18, turn_radius=60, **keywords)


def small_farm(rng, option):
    """Return eight strips in three fields, which take a few flights."""
    fields = [
        strips(
            cmath.rect(rng.uniform(1.5, 4), rng.uniform(0, math.tau)),
            count,
            rng.uniform(2, 5),
            0.4,
            rng.uniform(0, math.tau),
        )
        for count in (2, 3, 3)
    ]
    budget = rng.uniform(21, 32)
    keywords = {
        "calm": {},
        "wind": {"wind": (0.2, -0.15)},
        "zone": {"keep_out": [[(0.6, -0.3), (1, -0.3), (0.8, 0.3)]], "clearance": 0.05},
        "fleet": {"vehicles": [dtop.Vehicle(), dtop.Vehicle(budget=0.9 * budget, turn_radius=0.1)]},
    }[option]
    return with_areas(fields, start=(0, 0), budget=budget, turn_radius=0.4, speed=1, **keywords)


def fields_in_order(problem, targets):
    """Return the fields that a flight enters, one after another."""
    field_of = {line: field for field, area in enumerate(problem.areas) for line in area.lines}
    return [field for field, _ in groupby(field_of[t] for t in targets if t in field_of)]


def pairs_of(result):
    """Return how many (flight, field) pairs the plan has."""
    return sum(len(set(fields_in_order(result.problem, route.targets))) for route in result.routes)


def entries_of(result):
    return sum(len(fields_in_order(result.problem, route.targets)) for route in result.routes)


def fewest_pairs(problem, headings, targets, flights):
    """Return the fewest pairs of any plan that visits just these targets in so many flights."""
    fleet = {repr(setup): vehicle for vehicle, setup in enumerate(vehicle_settings(problem))}
    masks = {
        mask for vehicle in fleet.values() for mask in route_lengths(problem, headings, vehicle)
    }
    fields = [sum(1 << line for line in area.lines) for area in problem.areas]
    pairs = {0: 0}
    for _ in range(flights):
        for done, count in list(pairs.items()):
            for mask in (mask for mask in masks if not mask & done):
                total = count + sum(bool(mask & field) for field in fields)
                pairs[done | mask] = min(total, pairs.get(done | mask, math.inf))
    return pairs[sum(1 << target for target in targets)]


def stretches_of(route, problem):
    """Return how often the flight begins a line anywhere but where it has left the last one."""
    count, left_at = 0, None
    for target, place in zip(route.targets, route.places, strict=True):
        if isinstance(piece := problem.targets[target], dtop.Line):
            last, first = sorted((piece.a, piece.b), key=lambda end: math.dist(end, place))
            count, left_at = count + (first != left_at), last
    return count


def untidily(plan):
    """Return a function that plans as this one does, but by length alone."""

    def by_length_alone(problem, **keywords):
        with pytest.MonkeyPatch.context() as patch:
            for module in (objectives, primal, tidying):
                patch.setattr(module, "tidiness_of", lambda _: None)
            return plan(problem, **keywords)

    return by_length_alone
