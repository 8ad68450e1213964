"""Finds the sets on which a fractional solution breaks a row. `cuts.py` states the rows.

A graph comes as its links: arrays of the two ends and the flow. Its last node is the depot.
"""

cimport cython
from libc.math cimport INFINITY, fabs
from libcpp.vector cimport vector

from dtop.base._limits cimport Limits
from dtop.search.arcs._flows cimport Flows, Link, is_reached, sorted_array

import numpy as np

cdef double WHOLE = 1e-6  # a flow this near to 0 or 1 is whole
cdef double GOLDEN = 0.6180339887


@cython.final
cdef class Separator:
    cdef Flows flows
    cdef Limits limits

    def __init__(self, Limits limits):
        self.flows, self.limits = Flows(), limits

    @property
    def work(self):
        return self.flows.work

    def subtours(self, links, const double[::1] needs, double least):
        """(violation, target, set) for sets round a target that less than its need crosses.

        A target that is done joins the depot. It needs as much as any later one, so any violated
        set that holds it has been matched, and the searches stay short.
        """
        cdef const int[::1] ones = links[0], others = links[1]
        cdef const double[::1] flows = links[2]
        # Ties are scattered, so that a sink is soon near every target.
        scatter = np.arange(needs.shape[0]) * GOLDEN % 1
        cdef const Py_ssize_t[::1] order = np.argsort(WHOLE * scatter - needs)
        cdef int depot = needs.shape[0], i, target
        cdef vector[vector[int]] sets
        cdef vector[int] anchors
        cdef vector[double] violations
        cdef double cut
        with nogil:
            self.flows.reset(depot + 1)
            self.flows.is_sink[depot] = True
            for i in range(ones.shape[0]):
                self.flows.connect(ones[i], others[i], flows[i])
            for i in range(order.shape[0]):
                target = order[i]
                if needs[target] <= least:
                    break
                if self.flows.is_sink[target]:
                    continue
                self.limits.check()
                cut = self.flows.least_cut(target, needs[target] - least)
                if cut < needs[target] - least:
                    sets.push_back(self.flows.reached)
                    anchors.push_back(target)
                    violations.push_back(needs[target] - cut)
                else:
                    self.settle_chain(target, needs)
                self.flows.is_sink[target] = True
        return [
            (violations[i], anchors[i], sorted_array(sets[i])) for i in range(<int> sets.size())
        ]

    cdef void settle_chain(self, int first, const double[::1] needs) noexcept nogil:
        """`first` is in no violated set. Nor is a target that a full link ties to such a one."""
        cdef vector[int] chain = vector[int](1, first)
        cdef int target, link
        cdef const Link* links = self.flows.links.data()
        self.flows.is_sink[first] = True
        while not chain.empty():
            target, link = chain.back(), self.flows.first_link[chain.back()]
            chain.pop_back()
            while link >= 0:
                if (
                    not self.flows.is_sink[links[link].head]
                    and 2 * links[link].capacity > needs[target] - WHOLE
                ):
                    self.flows.is_sink[links[link].head] = True
                    chain.push_back(links[link].head)
                link = links[link].next

    def blossoms(self, links, int depot, double least):
        """(violation, handle, teeth): the teeth are links. By Gusfield's tree of minimum cuts."""
        cdef const int[::1] ones = links[0], others = links[1]
        cdef const double[::1] flows = links[2]
        cdef vector[int] parent = vector[int](depot + 1, -1), handle, teeth
        cdef vector[vector[int]] handles, all_teeth
        cdef vector[double] violations
        cdef int i, node, other
        cdef double capacity, slack
        with nogil:
            self.flows.reset(depot + 1)
            for i in range(ones.shape[0]):
                capacity = flows[i] if others[i] == depot else min(flows[i], 1 - flows[i])
                if capacity > WHOLE:
                    self.flows.connect(ones[i], others[i], capacity)
            for node in range(depot + 1):
                self.limits.check()
                if self.flows.first_link[node] < 0:
                    continue
                if parent[node] < 0:
                    # The first node of a component, which is itself a handle to try.
                    self.flows.least_cut(node, 1)
                    for other in self.flows.reached:
                        parent[other] = node
                else:
                    self.flows.is_sink[parent[node]] = True
                    capacity = self.flows.least_cut(node, 1 - least)
                    self.flows.is_sink[parent[node]] = False
                    if capacity >= 1 - least:
                        continue  # no handle parts the two
                    for other in self.flows.reached:
                        if other > node and parent[other] == parent[node]:
                            parent[other] = node
                slack = self.choose_teeth(ones, others, flows, depot, teeth)
                if slack < 1 - least and teeth.size() > 1:
                    handle.clear()
                    for other in range(depot):
                        if is_reached(self.flows, other) != is_reached(self.flows, depot):
                            handle.push_back(other)
                    handles.push_back(handle)
                    all_teeth.push_back(teeth)
                    violations.push_back(1 - slack)
        return [
            (violations[i], sorted_array(handles[i]), sorted_array(all_teeth[i]))
            for i in range(<int> handles.size())
        ]

    cdef double choose_teeth(
        self,
        const int[::1] ones,
        const int[::1] others,
        const double[::1] flows,
        int depot,
        vector[int]& teeth,
    ) noexcept nogil:
        """The odd number of links out of the last cut that gives a blossom its least left side."""
        cdef double total = 0, cheapest = INFINITY
        cdef int i, swing = -1
        cdef size_t j
        teeth.clear()
        self.flows.work += ones.shape[0]
        for i in range(ones.shape[0]):
            if is_reached(self.flows, ones[i]) == is_reached(self.flows, others[i]):
                continue
            if others[i] != depot and flows[i] > 0.5:
                teeth.push_back(i)
                total += 1 - flows[i]
            else:
                total += flows[i]
            if others[i] != depot and fabs(1 - 2 * flows[i]) < cheapest:
                cheapest, swing = fabs(1 - 2 * flows[i]), i
        if teeth.size() % 2:
            return total
        for j in range(teeth.size()):
            if teeth[j] == swing:
                teeth.erase(teeth.begin() + j)
                return total + cheapest
        teeth.push_back(swing)
        return total + cheapest
