"""Brute force over bent lines and level passes, with geometry that the product does not share.

Only the scene's aircraft and its kernel for legs are borrowed. Points are complex numbers.
"""

import cmath
import math
from itertools import pairwise, permutations
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

import dtop
from dtop.problem import scene_of
from tests.missions import PLANE


class Way(NamedTuple):
    arrival: tuple
    entry: tuple
    exit: tuple
    lead_in: float
    length: float


class Geometry:
    def __init__(self, aircraft):
        self.aircraft, self.drift = aircraft, complex(*aircraft.drift)

    def nose(self, span):
        """The heading whose ground velocity lies along the span."""
        course = cmath.phase(span)

        def across(heading):
            return ((cmath.rect(1, heading) + self.drift) / span).imag

        return brentq(across, course - math.pi / 2, course + math.pi / 2, xtol=1e-15)

    def speed(self, span):
        return abs(cmath.rect(1, self.nose(span)) + self.drift)

    def moved(self, heading, side, length):
        """The ground covered along a straight (side 0) or a tightest turn, by quadrature."""
        nodes, weights = np.polynomial.legendre.leggauss(12)
        headings = heading + side * (nodes + 1) * length / 2 / self.aircraft.turn_radius
        return weights @ (np.exp(1j * headings) + self.drift) * length / 2

    def segments(self, line):
        """Each is a first point, a heading, a side and a length through the air."""
        found, at = [], line[0]
        for before, corner, after in zip(line, line[1:], line[2:], strict=False):
            spans = corner - before, after - corner
            first, second = map(self.nose, spans)
            side = np.sign((spans[1] / spans[0]).imag)
            turn = self.aircraft.turn_radius * (side * (second - first) % math.tau)
            moved, units = self.moved(first, side, turn), [span / abs(span) for span in spans]
            back, on = np.linalg.solve([np.real(units), np.imag(units)], [moved.real, moved.imag])
            begin = corner - back * units[0]
            found += [(at, first, 0, abs(begin - at) / self.speed(spans[0]))]
            found += [(begin, first, side, turn)]
            at = corner + on * units[1]
        last = line[-1] - line[-2]
        return [*found, (at, self.nose(last), 0, abs(line[-1] - at) / self.speed(last))]

    def along(self, line, before):
        """`before` is the line that leads straight into it, or None."""
        span, segments = line[1] - line[0], self.segments(line)
        lead_in = self.aircraft.lead_in / self.speed(span)
        arrival = line[0] - self.aircraft.lead_in * span / abs(span), segments[0][1]
        left = lead_in
        for point, heading, side, length in reversed(self.segments(before) if before else []):
            if 0 < left <= length:
                turned = side * (length - left) / self.aircraft.turn_radius
                arrival = point + self.moved(heading, side, length - left), heading + turned
            left -= length
        poses = arrival, (line[0], segments[0][1]), (line[-1], segments[-1][1])
        return Way(*poses, lead_in, sum(length for *_, length in segments))

    def over(self, point, heading, seconds):
        before = seconds * self.aircraft.speed
        step = before * (cmath.rect(1, heading) + self.drift)
        return Way(*((point + k * step, heading) for k in (-1, 0, 0.5)), before, before / 2)

    def leg(self, start, goal):
        rows = [np.array([[point.real, point.imag, heading]]) for point, heading in (start, goal)]
        return self.aircraft.flyer.lengths(*rows)[0]


def in_plane(target):
    places = (target.a, *target.via, target.b) if isinstance(target, dtop.Line) else [target]
    return (PLANE.to_plane(places) @ (1, 1j)).tolist()


def ways_of(problem, geometry, headings):
    """The ways through each target. Lines that share an end must go straight on there."""
    shapes, ways = list(map(in_plane, problem.targets)), []
    grid = [math.tau * i / headings for i in range(headings)]
    for shape in shapes:
        if len(shape) > 1:
            others = [other[::step] for other in shapes if other is not shape for step in (1, -1)]
            lines = shape, shape[::-1]
            befores = [next((o for o in others if o[-1] == line[0]), None) for line in lines]
            ways.append(list(map(geometry.along, lines, befores)))
        elif seconds := problem.flight.wings_level:
            ways.append([geometry.over(shape[0], heading, seconds) for heading in grid])
        else:
            ways.append([Way(*[(shape[0], heading)] * 3, 0, 0) for heading in grid])
    return ways


def route_lengths(problem, headings, vehicle):
    """The least cruise of each set of targets, as a bit mask, that fits the vehicle's budget."""
    aircraft = scene_of(problem).aircraft(vehicle)
    geometry = Geometry(aircraft)
    ways = ways_of(problem, geometry, headings)

    def cost(exit, way):
        follows_on = way.lead_in and exit[0] == way.entry[0]
        return way.length + (0 if follows_on else geometry.leg(exit, way.arrival) + way.lead_in)

    start = complex(*aircraft.start), aircraft.start_heading
    end = complex(*aircraft.end), aircraft.end_heading
    outward = [np.array([cost(start, way) for way in group]) for group in ways]
    homeward = [np.array([geometry.leg(way.exit, end) for way in group]) for group in ways]
    between = {
        (i, j): np.array([[cost(tail.exit, head) for head in ways[j]] for tail in ways[i]])
        for i, j in permutations(range(len(ways)), 2)
    }
    best = {}
    for size in range(1, len(ways) + 1):
        for order in permutations(range(len(ways)), size):
            lengths = outward[order[0]]
            for leg in pairwise(order):
                lengths = (lengths[:, None] + between[leg]).min(axis=0)
            length, mask = (lengths + homeward[order[-1]]).min(), sum(1 << t for t in order)
            if length <= min(aircraft.budget, best.get(mask, math.inf)):
                best[mask] = length
    return best
