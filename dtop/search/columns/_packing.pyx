"""Searches a list of routes for the best plan."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t
from libc.string cimport memcpy
from libcpp.vector cimport vector

from dtop.base._limits cimport Buffer, Limits, reserve
from dtop.search.pricing._rules cimport lowest_bit

from dtop.base._limits import OutOfWork


cdef struct Entry:
    double loss
    uint64_t low, high  # the first two words of its mask
    int route, kind


@cython.final
@cython.no_gc_clear
cdef class Catalogue:
    """The listed routes, in order of loss: how far a route's worth is under its kind's ceiling."""

    cdef Limits limits
    cdef const uint64_t[:, ::1] masks
    cdef Buffer entries, scores

    def __init__(
        self, masks, const double[::1] losses, const int[::1] kinds, const double[::1] scores,
        Limits limits,
    ):
        """`scores` are by bit."""
        cdef int route, word, count = len(losses), words = masks.shape[1]
        cdef uint64_t bits
        cdef double score
        self.limits, self.masks = limits, masks
        reserve(limits, &self.entries, count * sizeof(Entry))
        reserve(limits, &self.scores, count * sizeof(double))
        with nogil:
            for route in range(count):
                (<Entry*> self.entries.data)[route] = Entry(
                    losses[route], self.masks[route, 0], self.masks[route, 1] if words > 1 else 0,
                    route, kinds[route],
                )
                score = 0
                for word in range(words):
                    bits = self.masks[route, word]
                    while bits:
                        score += scores[64 * word + lowest_bit(bits)]
                        bits &= bits - 1
                (<double*> self.scores.data)[route] = score

    def __dealloc__(self):
        if self.limits is not None:
            self.limits.release(&self.entries)
            self.limits.release(&self.scores)


@cython.final
@cython.no_gc_clear
cdef class Packer:
    """Depth-first search for disjoint routes that score more than a given plan.

    A plan scores no more than the Lagrangian `bound`, less the loss of each route, and less the
    dual of each target that it leaves out.
    """

    cdef Limits limits
    cdef Catalogue catalogue
    cdef const uint64_t[:, ::1] masks
    cdef const double* route_scores
    cdef const double[::1] duals
    cdef int words
    cdef double idle_loss, bound, cutoff
    cdef Buffer stack
    cdef vector[uint64_t] required
    cdef vector[uint64_t] undecided  # by depth: targets neither visited nor given up
    cdef vector[int] chosen
    cdef vector[int] grounded  # by kind: vehicles without a route yet
    cdef long long max_work
    cdef int part, parts
    cdef readonly long long work
    cdef readonly vector[int] best
    cdef double best_score, step

    def __init__(self, Catalogue catalogue, duals):
        """`duals` are by bit, and infinite for a target that no plan may leave out."""
        cdef Py_ssize_t bit
        self.catalogue, self.limits, self.duals = catalogue, catalogue.limits, duals
        self.masks, self.words = catalogue.masks, catalogue.masks.shape[1]
        self.route_scores = <double*> catalogue.scores.data
        self.required.resize(self.words)
        for bit in range(len(duals)):
            self.required[bit // 64] |= <uint64_t> (self.duals[bit] == INFINITY) << (bit % 64)

    def __dealloc__(self):
        if self.limits is not None:
            self.limits.release(&self.stack)

    def search(
        self, vehicles, *, ceilings, double bound, double cutoff, double step,
        double to_beat, long long max_work, int part=0, int parts=1,
    ):
        """Look at every plan that reaches `cutoff`, or raise OutOfWork past `max_work`.

        Either way `best` holds the best plan seen above `to_beat`. Each raises the cutoff to `step`
        above itself. `vehicles` and `ceilings` are by kind; one that stays on the ground loses its
        ceiling. The search may be cut into `parts`, which share out the choices of a first route.
        """
        cdef Py_ssize_t bit, count = self.masks.shape[0]
        cdef int fleet = sum(vehicles)
        self.idle_loss, self.bound, self.cutoff, self.step = min(ceilings), bound, cutoff, step
        self.best_score, self.max_work, self.part, self.parts = to_beat, max_work, part, parts
        self.grounded = vehicles
        self.undecided.assign((fleet + 2) * self.words, 0)
        for bit in range(len(self.duals)):
            self.undecided[bit // 64] |= (<uint64_t> 1) << (bit % 64)
        with nogil:
            if count:
                reserve(self.limits, &self.stack, count * sizeof(Entry))
                memcpy(self.stack.data, self.catalogue.entries.data, count * sizeof(Entry))
            self.descend(0, count, fleet, 0, 0)
        if self.work > max_work:
            raise OutOfWork

    cdef inline Entry* entry(self, Py_ssize_t index) noexcept nogil:
        return <Entry*> self.stack.data + index

    cdef inline double spare(self, double loss) noexcept nogil:
        return self.bound - loss - self.cutoff

    cdef inline bint overlap(self, int one, int other) noexcept nogil:
        cdef int word
        for word in range(self.words):
            if self.masks[one, word] & self.masks[other, word]:
                return True
        return False

    cdef int descend(
        self, Py_ssize_t first, Py_ssize_t end, int vehicles, double loss, double score
    ) except -1 nogil:
        """Complete the chosen routes from the entries `first` to `end`, which they do not meet."""
        cdef uint64_t* undecided = &self.undecided[self.chosen.size() * self.words]
        cdef Py_ssize_t i, kept
        cdef int target, word
        cdef uint64_t bit
        if score > self.best_score:
            self.record(score)
        if vehicles == 1 and not self.chosen.empty():
            return self.add_last(first, end, score)
        while vehicles and first < end and self.work <= self.max_work:
            target = self.choose_target(first, end, undecided, &loss)
            if target < 0 or self.spare(loss) < vehicles * min(
                self.entry(first).loss, self.idle_loss
            ):
                break
            # Either one of these routes visits the target, or none does.
            word, bit = target // 64, (<uint64_t> 1) << (target % 64)
            for i in range(first, end):
                if self.entry(i).loss > self.spare(loss) or self.work > self.max_work:
                    break
                if self.masks[self.entry(i).route, word] & bit and (
                    not self.chosen.empty() or self.entry(i).route % self.parts == self.part
                ):
                    self.take(i, first, end, vehicles, loss, score)
            kept = first
            loss += self.duals[target]
            undecided[word] &= ~bit
            for i in range(first, end):
                if self.entry(i).loss > self.spare(loss):
                    break
                if not self.masks[self.entry(i).route, word] & bit:
                    self.entry(kept)[0] = self.entry(i)[0]
                    kept += 1
            end = kept
        return 0

    cdef int add_last(self, Py_ssize_t first, Py_ssize_t end, double score) except -1 nogil:
        cdef Py_ssize_t i
        cdef int route
        self.work += end - first
        for i in range(first, end):
            route = self.entry(i).route
            if score + self.route_scores[route] > self.best_score:
                self.chosen.push_back(route)
                self.record(score + self.route_scores[route])
                self.chosen.pop_back()
        return 0

    cdef int record(self, double score) except -1 nogil:
        cdef uint64_t missing
        cdef int word, route
        for word in range(self.words):
            missing = self.required[word]
            for route in self.chosen:
                missing &= ~self.masks[route, word]
            if missing:
                return 0
        self.best, self.best_score = self.chosen, score
        self.cutoff = max(self.cutoff, score + self.step)
        return 0

    cdef int take(
        self, Py_ssize_t index, Py_ssize_t first, Py_ssize_t end, int vehicles, double loss,
        double score,
    ) except -1 nogil:
        cdef Entry taken = self.entry(index)[0]
        cdef Py_ssize_t i = first, top = end
        cdef size_t at = self.chosen.size() * self.words
        cdef double spare = self.spare(loss + taken.loss)
        cdef Entry* entries
        cdef int word
        self.limits.check()
        self.grounded[taken.kind] -= 1
        if vehicles > 1:
            reserve(self.limits, &self.stack, (2 * end - first) * sizeof(Entry))
            entries = self.entry(0)
            while i < end and entries[i].loss <= spare:
                if not (
                    entries[i].low & taken.low | entries[i].high & taken.high
                ) and self.grounded[entries[i].kind] and (
                    self.words <= 2 or not self.overlap(entries[i].route, taken.route)
                ):
                    entries[top] = entries[i]
                    top += 1
                i += 1
        self.work += 20 + (i - first) // 4
        for word in range(self.words):
            self.undecided[at + self.words + word] = (
                self.undecided[at + word] & ~self.masks[taken.route, word]
            )
        self.chosen.push_back(taken.route)
        score += self.route_scores[taken.route]
        self.descend(end, top, vehicles - 1, loss + taken.loss, score)
        self.chosen.pop_back()
        self.grounded[taken.kind] += 1
        return 0

    cdef int choose_target(
        self, Py_ssize_t first, Py_ssize_t end, uint64_t* undecided, double* loss
    ) noexcept nogil:
        """The dearest target that a route still visits, or -1. The rest go into the loss."""
        cdef int word, target, dearest = -1
        cdef uint64_t visited, bits
        cdef Py_ssize_t i
        self.work += 30 + (end - first) * self.words
        for word in range(self.words):
            visited = 0
            for i in range(first, end):
                visited |= self.masks[self.entry(i).route, word]
            bits = undecided[word]
            undecided[word] &= visited
            while bits:
                target = 64 * word + lowest_bit(bits)
                if not visited >> (target % 64) & 1:
                    loss[0] += self.duals[target]
                elif dearest < 0 or self.duals[target] > self.duals[dearest]:
                    dearest = target
                bits &= bits - 1
        return dearest
