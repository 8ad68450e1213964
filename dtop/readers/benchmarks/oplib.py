"""Reads one-vehicle instances that are TSPLIB files with scores and a length limit.

OPLib's have a score for each node. Those of the set orienteering problem have one for each set of
nodes, which scores once if any of its nodes is visited.
"""

import re
import reprlib
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from dtop.base import checks
from dtop.base.arrays import Floats
from dtop.errors import InputError
from dtop.readers.benchmarks import oplib_legs
from dtop.readers.benchmarks.oplib_parts import OplibParts
from dtop.readers.cells import plain_number
from dtop.readers.sheet import GivenLegs, Sheet
from dtop.scene.arguments import MAX_SCORE, MAX_TARGETS, MAX_TARGETS_WITH_DISTANCES

SECTIONS = (
    *("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION", "EDGE_WEIGHT_SECTION"),
    *("NODE_SCORE_SECTION", "DEPOT_SECTION"),
)
SETS = "GTSP_SET_SECTION"
MARK = re.compile(r"^[ \t]*(DIMENSION|COST_LIMIT|EDGE_WEIGHT_TYPE)\b", re.MULTILINE | re.IGNORECASE)


def is_instance(text: str) -> bool:
    """Return whether a line near the top of the text begins with a keyword of TSPLIB's."""
    return bool(MARK.search(text, 0, 10_000))


def parse(path: Path, text: str) -> Sheet:
    """Return the sheet of an instance, with its rule for the lengths of legs.

    Targets are named by their nodes' numbers. The depot is the start, and is a target too if it has
    a score or is the only node.
    """
    parts = OplibParts(path, text)
    has_sets = parts.has(SETS) and parts.has("TMAX")
    if (kind := parts.word("TYPE", "OP")) != "OP" and not has_sets:
        raise InputError(
            f"{parts.place('TYPE')}: TYPE is {reprlib.repr(kind)}. "
            "Of TSPLIB's layouts, dtop reads only orienteering problems, of TYPE OP"
        )
    parts.allow_only((*SECTIONS[:3], SETS) if has_sets else SECTIONS)
    count = checks.whole_number(*parts.number("DIMENSION"), 1, MAX_TARGETS)
    budget = checks.number(*parts.number("TMAX" if has_sets else "COST_LIMIT"))
    rule = parts.choice("EDGE_WEIGHT_TYPE", [*oplib_legs.RULES, "EXPLICIT"])
    if has_sets:
        sets, scores = _sets(parts, count)
    else:
        scores = parts.by_node("NODE_SCORE_SECTION", count, "a score", 1, 0, MAX_SCORE)[:, 0]
    points, depot = _points(parts, count, rule), _depot(parts, count)
    if rule == "EXPLICIT":
        legs: Callable[[], Floats] = _listed_legs(parts, count).copy
    else:
        legs = partial(oplib_legs.RULES[rule], points)
    # GEO has the latitude first, and a drawing needs east first.
    xy = points[:, ::-1] if rule == "GEO" else points
    nodes = [node for node in range(count) if node != depot or scores[node] or count == 1]
    keywords = {
        "targets": xy[nodes],
        "scores": scores[nodes],
        "names": [node + 1 for node in nodes],
        "start": xy[depot],
        "budget": budget,
        "turn_radius": 0,
    }
    if has_sets:
        keywords["groups"] = [sets[node] for node in nodes]
    distances = partial(_distances, path, legs, depot, nodes)
    how = "as the file lists them" if rule == "EXPLICIT" else f"rounded to whole numbers by {rule}"
    return Sheet(keywords, legs=GivenLegs(path, distances, rule in oplib_legs.PLANAR, how))


def _sets(parts: OplibParts, count: int) -> tuple[dict[int, int], Floats]:
    """Return each node's set, and its score. A row is a set's number, its score and its nodes."""
    sets, scores = dict[int, int](), np.zeros(count)
    # The section's first line may name the fields.
    rows = [row for row in parts.rows(SETS) if not row[1][0].lower().startswith("set")]
    numbers = set[int]()
    for place, cells in rows:
        names = [f"{place}, column {column}" for column in range(1, len(cells) + 1)]
        values = [plain_number(name, cell) for name, cell in zip(names, cells, strict=True)]
        if len(cells) < 3:
            raise InputError(f"{place}: expected a set's number, its score and its nodes")
        if (number := checks.whole_number(names[0], values[0])) in numbers:
            raise InputError(f"{place}: set {number} is given twice")
        numbers.add(number)
        for name, value in zip(names[2:], values[2:], strict=True):
            if (node := checks.whole_number(name, value, 1, count) - 1) in sets:
                raise InputError(f"{name}: node {node + 1} is in set {sets[node]} already")
            sets[node], scores[node] = number, checks.number(names[1], values[1], 0, MAX_SCORE)
    if missing := set(range(count)) - sets.keys():
        raise InputError(f"{parts.place(SETS)}: node {min(missing) + 1} is in no set")
    return sets, scores


def _points(parts: OplibParts, count: int, rule: str) -> Floats:
    """Return the coordinates by node, which are all 0 if the file gives only the legs' lengths."""
    limit = checks.LARGEST_LENGTH
    for name in SECTIONS[:2]:
        if parts.has(name) or rule != "EXPLICIT":
            return parts.by_node(name, count, "two coordinates", 2, -limit, limit)
    return np.zeros((count, 2))


def _depot(parts: OplibParts, count: int) -> int:
    """Return the index of the depot, from 0. It is the first node unless the file names another."""
    name = "DEPOT_SECTION"
    if not parts.has(name):
        return 0
    depots = [node for node in parts.numbers(name) if node != -1]  # -1 ends the list
    if len(depots) != 1:
        raise InputError(f"{parts.place(name)}: {name} must name one node, not {len(depots)}")
    return checks.whole_number(f"{parts.place(name)}: the depot", depots[0], 1, count) - 1


def _listed_legs(parts: OplibParts, count: int) -> Floats:
    """Return the matrix of the lengths that the file lists. A triangle is mirrored."""
    _check_size(parts.path, count)
    layout = parts.choice("EDGE_WEIGHT_FORMAT", oplib_legs.LAYOUTS)
    rows, columns = oplib_legs.LAYOUTS[layout](count)
    name = "EDGE_WEIGHT_SECTION"
    lengths = checks.array(f"{parts.place(name)}: {name}", parts.numbers(name), 0)
    if len(lengths) != len(rows):
        expected = f"{count} nodes in {layout} need {len(rows):,} lengths"
        raise InputError(f"{parts.place(name)}: {expected}, but there are {len(lengths):,}")
    legs = np.zeros((count, count))
    legs[columns, rows] = lengths
    legs[rows, columns] = lengths
    return legs


def _check_size(path: Path, count: int) -> None:
    if count > MAX_TARGETS_WITH_DISTANCES:
        rule = f"the limit for rounded or listed legs is {MAX_TARGETS_WITH_DISTANCES:,}"
        raise InputError(f"{path}: it has {count:,} nodes, and {rule}")


def _distances(path: Path, legs: Callable[[], Floats], depot: int, targets: list[int]) -> Floats:
    """Return the matrix of leg lengths over the start, the targets and the end, in that order.

    A tour passes the depot only once. So if the depot is a target too, no other target leads to it.
    """
    _check_size(path, len({depot, *targets}))
    by_node = legs()
    np.fill_diagonal(by_node, 0)
    nodes = [depot, *targets, depot]
    matrix: Floats = by_node[np.ix_(nodes, nodes)]
    if depot in targets:
        matrix[1:-1, 1 + depot] = np.where(np.array(targets) == depot, 0, np.inf)
    return matrix
