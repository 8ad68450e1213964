"""Clips rows against an area, as in a scan-line fill, and estimates their flying.

Points are complex numbers here. A layout is a direction and a shift of the rows. For each, the area
is turned so that its rows run along +x. Many layouts are worked on at once.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dtop.aircraft.aircraft import Aircraft
from dtop.base.arrays import Floats

# Larger shares save turns, and leave more of the area unseen. Rounded coordinates or a grid's scale
# may add the lesser of the first two to a width, for no new row.
WIDTH_SLACK = 0.05  # of the spacing
WIDTH_SHARE = 0.002  # of the width
GRAZE = 0.005  # of the spacing; an edge that reaches no further into a swath does not draw it out


class RowParts(NamedTuple):
    """The parts of the rows of some layouts, sorted by layout, by row and then by x."""

    layouts: NDArray[np.intp]
    heights: Floats  # the y of its row
    firsts: Floats  # the x at which it begins
    lasts: Floats  # the x at which it ends


def lay_rows(edges: NDArray[np.complex128], shifts: Floats, spacing: float, gap: float) -> RowParts:
    """Return the parts of rows whose swaths meet the area. `edges` are its own, for each layout.

    With no shift, the rows are centred on the area, and just span its width. A swath meets the area
    wherever its row is inside, or an edge runs through it.
    """
    low, high = edges.imag.min(axis=(1, 2)), edges.imag.max(axis=(1, 2))
    widths = (high - low) / spacing
    counts = np.ceil(widths - np.minimum(WIDTH_SLACK, WIDTH_SHARE * widths)).clip(1)
    spare = np.maximum(counts - widths, 0)
    lowest = (low + high) / 2 + spacing * (shifts * spare - counts + 1) / 2
    # From here on a height counts rows, and each edge leads upward.
    edges = np.take_along_axis(edges, np.argsort(edges.imag, axis=2), axis=2)
    bottoms, tops = ((edges.imag - lowest[:, None, None]) / spacing).reshape(-1, 2).T
    lefts, rights = edges.real.reshape(-1, 2).T
    # An area that is narrower than a graze must still be met, wherever its one row lies.
    reach = np.where(counts > 1, 0.5 - GRAZE, 1).repeat(edges.shape[1])
    firsts = np.ceil(bottoms - reach).clip(0)
    pasts = np.minimum(np.floor(tops + reach) + 1, counts.repeat(edges.shape[1]))
    repeats = (pasts - firsts).clip(0).astype(np.intp)
    edge = np.arange(len(repeats)).repeat(repeats)  # for each meeting of an edge and a swath
    rows = np.arange(len(edge)) + (firsts - repeats.cumsum() + repeats)[edge]
    layouts, bottoms, tops, reach = edge // edges.shape[1], bottoms[edge], tops[edge], reach[edge]
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):  # An edge may be level.
        shares = (rows + np.outer([-1, 0, 1], reach) - bottoms) / (tops - bottoms)
    enters, crosses, leaves = (
        lefts[edge] + np.nan_to_num(shares).clip(0, 1) * (rights - lefts)[edge]
    )
    keys = (counts.cumsum() - counts)[layouts] + rows  # Each row of each layout has its own.
    # An edge counts at its lower end and not its upper, so each row crosses an even number.
    crossings = np.flatnonzero((bottoms <= rows) & (rows < tops))
    crossings = crossings[np.lexsort((crosses[crossings], keys[crossings]))]
    begins, ends = np.minimum(enters, leaves), np.maximum(enters, leaves)
    ends[crossings[::2]] = np.maximum(ends[crossings[::2]], crosses[crossings[1::2]])
    order = np.lexsort((begins, keys))
    heads = order[breaks := _breaks(keys[order], begins[order], ends[order], gap)]
    heights = lowest[layouts[heads]] + spacing * rows[heads]
    return RowParts(
        layouts[heads], heights, begins[heads], np.maximum.reduceat(ends[order], breaks)
    )


def _breaks(rows: Floats, begins: Floats, ends: Floats, gap: float) -> NDArray[np.intp]:
    """Return the indices of the sorted intervals that begin a row, or follow a wider gap."""
    # With the rows laid end to end, one running maximum says how far each is covered.
    offsets = rows * (ends.max() - begins.min() + 2 * gap)
    reached = np.maximum.accumulate(ends + offsets)
    return np.flatnonzero(np.append(True, (begins + offsets)[1:] > reached[:-1] + gap))


def flight_lengths(
    pieces: RowParts, directions: Floats, spacing: float, aircraft: Aircraft
) -> Floats:
    """Estimate each layout's length through the air, with half of the rows flown each way."""
    layouts, heights, firsts, lasts = pieces
    radius, lead_in = aircraft.turn_radius, aircraft.lead_in
    ahead = np.column_stack([np.cos(directions), np.sin(directions)])
    # This is the length through the air for each unit of ground, as a mean of both ways.
    air = aircraft.straight((0, 0), np.array([ahead, -ahead])).mean(axis=0)[layouts]

    def turn_lengths(staggers: Floats, air: Floats) -> Floats:
        """Estimate the turns between rows whose ends are this far apart along x."""
        # A turn wider than the spacing skips rows, whose ends are staggered the more.
        skipped = max(0, np.ceil(2 * radius / spacing) - 1)
        along = np.maximum(lead_in, staggers + np.minimum(skipped * staggers, math.pi * radius))
        across = max(0, spacing - 2 * radius)
        return np.asarray(math.pi * radius + air * lead_in + np.hypot(across, air * along))

    # Each piece bears its own length, and the way to it from the piece before.
    ways, is_first = turn_lengths(np.zeros(len(air)), air), np.append(True, np.diff(layouts) > 0)
    begins_row = is_first | np.append(True, np.diff(heights) > 0)
    # A gap is flown across, unless it is shorter to turn there and fly its two sides apart.
    later = np.flatnonzero(~begins_row)
    ways[later] = np.minimum(air[later] * (firsts[later] - lasts[later - 1]), ways[later])
    sides = np.stack([firsts[begins_row], lasts[np.roll(begins_row, -1)]])
    turns = turn_lengths(np.abs(sides - np.roll(sides, 1, axis=1)), air[begins_row]).mean(axis=0)
    ways[begins_row & ~is_first] = turns[~is_first[begins_row]]
    return np.asarray(np.bincount(layouts, air * (lasts - firsts) + ways, len(directions)), float)
