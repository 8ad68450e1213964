"""Picks whole groups out of an array, several times as fast as NumPy can for a few."""

import numpy as np


def gathered(const int[::1] items, const int[::1] firsts, const int[::1] groups):
    """The items of these groups. Group g has those from `firsts[g]` to before `firsts[g + 1]`."""
    cdef int count = 0, i, item
    for i in range(groups.shape[0]):
        count += firsts[groups[i] + 1] - firsts[groups[i]]
    chosen = np.empty(count, np.intc)
    cdef int[::1] view = chosen
    count = 0
    for i in range(groups.shape[0]):
        for item in range(firsts[groups[i]], firsts[groups[i] + 1]):
            view[count] = items[item]
            count += 1
    return chosen
