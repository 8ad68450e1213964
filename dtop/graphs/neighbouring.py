"""Which lines lie side by side, so that a flight's share of a field can be one block."""

import numpy as np

from dtop.base.arrays import Floats, Indices
from dtop.graphs.joints import Joints

NEAR_LINES = 8  # that may be a line's neighbours; more bridge wider gaps, and take longer


def neighbours(joints: Joints, fields: Indices) -> Indices:
    """Return the pairs of a forest: a tree through each field, and a path along each other line.

    `fields` has each target's field, or -1.
    """
    pairs = [joints.inner_pairs[(fields[joints.inner_pairs] < 0).all(axis=1)]]
    by_field = np.argsort(fields, kind="stable").astype(np.intc)
    for lines in np.split(by_field, 1 + np.flatnonzero(np.diff(fields[by_field]))):
        if len(lines) > 1 and fields[lines[0]] >= 0:
            pairs.append(lines[_tree(joints.ends[lines])])
    return np.vstack(pairs)


def _tree(ends: Floats) -> Indices:
    """Return the pairs of a shortest spanning tree of two or more lines, by their ends."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import minimum_spanning_tree
    from scipy.spatial import KDTree

    count, places = len(ends), ends.mean(axis=1)
    middles, spans = places @ (1, 1j), (ends[:, 1] - ends[:, 0]) @ (1, 1j)
    _, nearest = KDTree(places).query(places, min(NEAR_LINES + 1, count))
    # Each line is also paired with the next, so that the tree reaches all.
    others = np.column_stack([nearest, (np.arange(count) + 1) % count])
    pairs = np.column_stack([np.arange(count).repeat(others.shape[1]), others.ravel()])
    pairs = np.unique(np.sort(pairs[pairs[:, 0] != pairs[:, 1]]), axis=0)
    # A gap runs from the shorter line's middle to the longer line, in that line's own frame.
    is_swapped = abs(spans[pairs[:, :1]]) > abs(spans[pairs[:, 1:]])
    shorter, longer = np.where(is_swapped, pairs[:, ::-1], pairs).T
    length, ahead = abs(spans[longer]), np.exp(1j * np.angle(spans[longer]))
    offsets = (middles[shorter] - middles[longer]) / ahead
    gaps = np.hypot(np.maximum(abs(offsets.real) - length / 2, 0), offsets.imag)
    # Lines that cross, as in a cross grid, are no neighbours.
    gaps += abs((spans[shorter] / ahead).imag)
    # SciPy takes a weight of 0 for no edge, and a constant more changes no tree.
    tree = minimum_spanning_tree(coo_array((gaps + 1, pairs.T.astype(np.intc)), (count, count)))
    return np.column_stack(tree.nonzero()).astype(np.intc)
