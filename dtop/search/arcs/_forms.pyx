"""Rows of the arc model, stated on sets of poses so that any arc's coefficient can be found."""

cimport cython
from libc.math cimport INFINITY, fabs

import numpy as np


@cython.final
cdef class Form:
    """A sum of terms on arcs and of weighted visits, which stays between two limits.

    A term is (poses, one_end, both_ends). Unless `both_ends >= 2 * one_end` in a row with no lower
    limit, or the reverse, its poses must be whole sites: pricing relies on that.
    A range row has one term, on whole sites, and `one_end` scales it.
    """

    def __init__(
        self,
        terms,
        places=(),
        weights=(),
        *,
        double lower=-INFINITY,
        double upper=INFINITY,
        bint is_range=False,
        around=None,
    ):
        cdef const int[::1] poses
        cdef double one_end, both_ends
        cdef int i, first
        for poses, one_end, both_ends in terms:
            first = self.poses.size()
            for i in range(poses.shape[0]):
                self.poses.push_back(poses[i])
            self.terms.push_back(Term(first, self.poses.size(), one_end, both_ends))
            self.size += 4 * fabs(one_end) + fabs(both_ends)
        self.places, self.weights, self.around = places, weights, around
        self.lower, self.upper, self.is_range = lower, upper, is_range
        for i in range(<int> self.weights.size()):
            self.size += fabs(self.weights[i])


def coefficients(list forms, network, arcs, bint with_visits):
    """Arrays of rows, columns and values, by row. The places' columns come before the arcs'."""
    cdef const int[::1] tails = arcs.tails, heads = arcs.heads
    cdef const double[::1] lengths = arcs.lengths
    cdef const double[::1] to_tail = network.least_from_start, from_head = network.least_to_end
    cdef int first_arc = network.places if with_visits else 0, row, i, arc, ends
    cdef vector[char] is_member = vector[char](to_tail.shape[0])
    cdef vector[double] sums = vector[double](tails.shape[0]), values
    cdef vector[int] rows, columns
    cdef double[3] by_ends
    cdef Form form
    cdef Term term
    by_ends[0] = 0
    for row, form in enumerate(forms):
        for i in range(<int> form.places.size() if with_visits else 0):
            rows.push_back(row)
            columns.push_back(form.places[i])
            values.push_back(form.weights[i])
        for term in form.terms:
            for i in range(term.first, term.last):
                is_member[form.poses[i]] = True
            by_ends[1], by_ends[2] = term.one_end, term.both_ends
            for arc in range(tails.shape[0]):
                ends = is_member[tails[arc]] + is_member[heads[arc]]
                if not form.is_range:
                    sums[arc] += by_ends[ends]
                elif ends:
                    sums[arc] = term.one_end * range_used(
                        is_member[tails[arc]], is_member[heads[arc]], lengths[arc],
                        to_tail[tails[arc]], from_head[heads[arc]],
                    )
            for i in range(term.first, term.last):
                is_member[form.poses[i]] = False
        for arc in range(tails.shape[0]):
            if sums[arc]:
                rows.push_back(row)
                columns.push_back(first_arc + arc)
                values.push_back(sums[arc])
                sums[arc] = 0
    if rows.empty():
        return np.zeros(0, np.intc), np.zeros(0, np.intc), np.zeros(0)
    return (
        np.array(<int[:rows.size()]> rows.data()),
        np.array(<int[:rows.size()]> columns.data()),
        np.array(<double[:rows.size()]> values.data()),
    )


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
