"""A graph whose bound holds for all places in the discs, and for all headings.

A track collects a disc where it first touches it: on the rim, or at the start. Each rim is cut into
cells, and a leg is the straight gap between two cells. So no route is longer here than it truly is.
"""

import math

import numpy as np

from dtop.base import tolerances
from dtop.base._limits import Limits
from dtop.base.arrays import Floats
from dtop.geometry.budgets import budgets_of, longest_flight
from dtop.geometry.least_legs import least_in_blocks, nearest_first, row_chunks
from dtop.geometry.stops import Stops
from dtop.scene.aircraft import Aircraft
from dtop.search._least_legs import LeastLegs
from dtop.search._legs import Legs
from dtop.search.graph import Graph


def cell_graph(stops: Stops, kind: int, cells: int, limits: Limits) -> Graph:
    """In still air and with no zones. With one cell, it is the whole disc."""
    aircraft, vehicles = stops.kinds[kind]
    rows = np.vstack([_cells(stops, aircraft, stop, cells) for stop in range(len(stops))])
    owner, entries, exits, widths = (
        rows[:, 0].astype(np.intc),
        rows[:, 1:3],
        rows[:, 3:5],
        rows[:, 5],
    )
    longest = longest_flight(aircraft, stops, stops.shapes.outline, 2)
    budget, safe_budget = budgets_of(aircraft, stops, longest)
    grain = tolerances.length_grain(budget)

    def in_grains(lengths: Floats) -> Floats:
        return np.asarray(np.floor(lengths.clip(0, 2 * budget) / grain) * grain)

    own = aircraft.service(stops.service_times)[owner] + np.hypot(*(exits - entries).T)
    halves = in_grains(own / 2)
    limits.charge(8 * len(owner) ** 2)
    table, centres, reaches = (
        np.empty((len(owner),) * 2),
        stops.points[owner],
        _reaches(stops)[owner],
    )
    for some in row_chunks(len(owner), limits):
        gaps = aircraft.straight(exits[some, None], entries) - widths[some, None] - widths
        # A cell's circle sticks out of its disc.
        apart = aircraft.straight(centres[some, None], centres) - reaches[some, None] - reaches
        table[some] = in_grains(np.maximum(gaps, apart)) + halves[some, None] + halves
    from_start, to_end = (
        in_grains(np.maximum(way(ends) - widths, way(centres) - reaches)) + halves
        for way, ends in ((aircraft.outward, entries), (aircraft.homeward, exits))
    )
    first_pose = np.searchsorted(owner, np.arange(len(stops) + 1)).astype(np.intc)
    legs, least = Legs(first_pose), least_in_blocks(table, first_pose)
    legs.tabulate(limits, None, table)
    return Graph(
        vehicles=min(len(vehicles), len(stops)),
        budget=budget,
        safe_budget=safe_budget,
        first_pose=first_pose,
        owner=owner,
        from_start=from_start,
        to_end=to_end,
        legs=legs,
        least_legs=LeastLegs(least),
        least_legs_exact=False,
        own_lengths=np.zeros(len(stops)),
        neighbours=nearest_first(least),
        least_from_start=from_start,
        least_to_end=to_end,
        # It is not, but each part of a true route is here too, and that is all that pruning needs.
        metric=True,
        mirror=None,
    )


def _reaches(stops: Stops) -> Floats:
    """By stop: the radius of a circle that holds it."""
    halves = np.hypot(*(stops.shapes.ends[:, 0] - stops.points).T)
    return np.asarray(stops.shapes.reaches() + halves)


def _cells(stops: Stops, aircraft: Aircraft, stop: int, count: int) -> Floats:
    """Rows of (stop, entry, exit, the radius of a circle round those that holds the cell)."""
    (one, other), shape = stops.shapes.ends[stop], stops.shapes.at([stop])
    if shape.are_lines[0] and not _meets_a_disc(stops, one, other):
        return np.array([[stop, *one, *other, 0], [stop, *other, *one, 0]])
    # A line that collects discs on its way is no single visit, so only its middle counts.
    places, width = stops.points[[stop]], float(shape.reaches()[0])
    if width and math.dist(one, aircraft.start) <= width:
        places, width = np.array([aircraft.start]), 0
    elif width and count > 1:
        angles, half = math.tau * np.arange(count) / count, math.pi / count
        places = one + width * math.cos(half) * np.column_stack([np.cos(angles), np.sin(angles)])
        width *= math.sin(half)
    return np.column_stack(
        [np.full(len(places), stop), places, places, np.full(len(places), width)]
    )


def _meets_a_disc(stops: Stops, one: Floats, other: Floats) -> bool:
    discs = stops.shapes.at(stops.shapes.are_discs)
    along = (discs.centres - one) @ (1, 1j) / (span := complex(*(other - one)))
    gaps = np.abs(along - along.real.clip(0, 1)) * abs(span)
    return bool((gaps <= 1.001 * discs.radii + 1e-3 * abs(span)).any())
