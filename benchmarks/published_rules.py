"""Scores a plan by the published rules of the instances with windows and with sets.

It reads the files itself and counts in whole numbers, so it shares nothing with dtop. Routes are
lists of the files' own node numbers. A broken rule raises AssertionError.
"""

import math
from fractions import Fraction
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple


class Node(NamedTuple):
    x: Fraction
    y: Fraction
    service: int
    score: int
    opens: int
    closes: int


class WindowInstance:
    """Times are in the whole parts to which legs are rounded down. Node 0 is the depot."""

    def __init__(self, path: Path) -> None:
        parts = 100 if path.name.startswith("pr") else 10
        rows = [line.split() for line in path.read_text().splitlines()[2:] if line.strip()]
        self.nodes = []
        for _, x, y, service, score, *_, opens, closes in (map(Fraction, row) for row in rows):
            window = int(opens * parts), int(closes * parts)
            self.nodes.append(Node(x * parts, y * parts, int(service * parts), int(score), *window))

    def leg(self, tail: int, head: int) -> int:
        a, b = self.nodes[tail], self.nodes[head]
        return math.isqrt(int((a.x - b.x) ** 2 + (a.y - b.y) ** 2))

    def score(self, routes: list[list[int]], vehicles: int) -> int:
        visited = [node for route in routes for node in route]
        assert len(routes) <= vehicles
        assert len(visited) == len(set(visited) - {0})
        for route in routes:
            clock = 0
            for tail, head in pairwise([0, *route, 0]):
                arrival = clock + self.nodes[tail].service + self.leg(tail, head)
                clock = max(arrival, self.nodes[head].opens)
                assert clock <= self.nodes[head].closes
        return sum(self.nodes[node].score for node in visited)


def score_of_sets(path: Path, routes: list[list[int]]) -> int:
    """Node 1 is the depot. Legs are rounded up, and a set scores once."""
    header, rest = path.read_text().split("NODE_COORD_SECTION")
    places, sets = (part.splitlines()[1:] for part in rest.split("GTSP_SET_SECTION"))
    points = {int(node): (Fraction(x), Fraction(y)) for node, x, y in map(str.split, places)}
    (route,), length = routes or [[]], 0
    for a, b in pairwise(points[node] for node in [1, *route, 1]):
        square = math.ceil((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2)
        length += math.isqrt(square - 1) + 1 if square else 0
    assert length <= int(header.split("TMAX:")[1].split()[0])
    rows = [list(map(int, line.split())) for line in sets if line.strip() not in ("", "EOF")]
    return sum(score for _, score, *nodes in rows if set(nodes) & set(route))
