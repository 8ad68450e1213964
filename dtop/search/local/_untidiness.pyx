"""What it costs, as a length, that a route takes its fields and its lines in scraps."""

cimport cython


@cython.final
cdef class Untidiness:
    """The prices of a `Grouping`. Without the GIL, only one thread may use it at a time."""

    def __init__(self, grouping):
        cdef int target, other
        self.fields, self.successors = grouping.fields.tolist(), grouping.successors.tolist()
        self.targets = self.fields.size()
        self.field_price, self.entry_price, self.block_price, self.stretch_price = grouping.prices
        self.beside.resize(self.targets)
        for target, other in grouping.neighbours.tolist():
            self.beside[target].push_back(other)
            self.beside[other].push_back(target)
        self.is_piece.resize(self.targets)
        for target in range(self.targets):
            if self.successors[target] >= 0:
                self.is_piece[target] = True
                self.is_piece[self.successors[target]] = True
        self.target_marks.resize(self.targets)
        self.field_marks.resize(grouping.fields.max(initial=-1) + 1)

    def price(self, visits):
        """Return the price of one route's fields, entries, blocks and stretches."""
        return self.of_route(visits)

    cdef double of_route(self, const vector[int]& visits) noexcept nogil:
        cdef int fields = 0, entries = 0, blocks = 0, stretches = 0
        cdef int target, field, previous = self.targets, last_field = -1
        cdef size_t i, j
        self.mark += 1
        for i in range(visits.size()):
            target = visits[i]
            field = self.fields[target]
            if field >= 0 and field != last_field:
                entries += 1
                fields += self.field_marks[field] != self.mark
                self.field_marks[field], last_field = self.mark, field
            # The parts of a forest number its nodes less its edges.
            blocks += not self.beside[target].empty()
            for j in range(self.beside[target].size()):
                blocks -= self.target_marks[self.beside[target][j]] == self.mark
            if self.is_piece[target] and not are_joined(self, previous, target):
                stretches += 1
            self.target_marks[target], previous = self.mark, target
        return (
            fields * self.field_price + entries * self.entry_price
            + blocks * self.block_price + stretches * self.stretch_price
        )

    cdef double of_splice(self, int origin, int first, int last, int goal) noexcept nogil:
        """Estimate the price of putting visits of one field between two adjacent stops.

        It sees only those two stops, so it leaves out blocks, and takes any entry for the first.
        """
        cdef int field = self.fields[first]
        cdef int before = field_of(self, origin), after = field_of(self, goal)
        cdef int joints = are_joined(self, origin, first) + are_joined(self, last, goal)
        cdef double price = self.stretch_price * (are_joined(self, origin, goal) - joints)
        if field >= 0 and field != before and field != after:
            price += self.field_price + self.entry_price * (1 + (before == after and before >= 0))
        return price
