"""Minimum cuts by shortest augmenting paths. A search ends at the first sink, so it stays local."""

cimport cython

import numpy as np

cdef double TINY = 1e-9  # a capacity that counts as none


@cython.final
cdef class Flows:
    cdef void reset(self, int nodes) noexcept nogil:
        self.links.clear()
        self.used.clear()
        self.first_link.assign(nodes, -1)
        self.came_by.assign(nodes, -1)
        self.seen_at.assign(nodes, 0)
        self.is_sink.assign(nodes, False)
        self.searches = 0

    cdef void connect(self, int one, int other, double capacity) noexcept nogil:
        self.links.push_back(Link(other, self.first_link[one], capacity, 0))
        self.first_link[one] = self.links.size() - 1
        self.links.push_back(Link(one, self.first_link[other], capacity, 0))
        self.first_link[other] = self.links.size() - 1

    cdef double least_cut(self, int source, double enough) noexcept nogil:
        """Between the source and the sinks.

        If it is under `enough`, `reached` has the smallest side of such a cut.
        """
        cdef int link
        for link in self.used:
            self.links[link].flow = self.links[link ^ 1].flow = 0
        self.used.clear()
        return self.push(source, enough)

    cdef double push(self, int source, double enough) noexcept nogil:
        """Send up to so much more to the sinks, and return what went."""
        cdef double total = 0, room
        cdef int sink, node, link
        while total < enough - TINY:
            self.reached.assign(1, source)
            sink = self.search()
            if sink < 0:
                break
            room, node = enough - total, sink
            while (link := self.came_by[node]) >= 0:
                room = min(room, self.links[link].capacity - self.links[link].flow)
                node = self.links[link ^ 1].head
            node = sink
            while (link := self.came_by[node]) >= 0:
                self.links[link].flow += room
                self.links[link ^ 1].flow -= room
                self.used.push_back(link)
                node = self.links[link ^ 1].head
            total += room
        return enough if total >= enough - TINY else total

    cdef void reach_from(self, const vector[int]& sources) noexcept nogil:
        """Fill `reached`, from sources that can send no more."""
        self.reached = sources
        self.search()

    cdef int search(self) noexcept nogil:
        """The nearest sink that more can flow to from the nodes in `reached`, or -1."""
        cdef size_t i = 0
        cdef int node, link
        self.searches += 1
        for node in self.reached:
            self.seen_at[node], self.came_by[node] = self.searches, -1
        while i < self.reached.size():
            link = self.first_link[self.reached[i]]
            while link >= 0:
                self.work += 1
                node = self.links[link].head
                if (
                    self.seen_at[node] != self.searches
                    and self.links[link].capacity - self.links[link].flow > TINY
                ):
                    self.seen_at[node], self.came_by[node] = self.searches, link
                    if self.is_sink[node]:
                        return node
                    self.reached.push_back(node)
                link = self.links[link].next
            i += 1
        return -1


cdef object sorted_array(const vector[int]& values):
    cdef int[::1] array = np.empty(values.size(), np.intc)
    cdef size_t i
    for i in range(values.size()):
        array[i] = values[i]
    return np.sort(array)
