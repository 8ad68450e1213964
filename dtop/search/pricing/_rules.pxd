cimport cython
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector


cdef extern from "base/_bits.h" nogil:
    int lowest_bit(uint64_t word)


# A label's state is `words` 64-bit words. The first `critical_words` have a bit for each critical
# target that it remembers; a target is critical if it is in some ng-set. The rest have a bit for
# each parity row that it remembers having visited an odd number of times.
cdef struct Rules:
    int words, critical_words
    const double* visit_profit  # by target: the reduced profit of a visit
    const uint64_t* mark  # by target and word: the bits that a visit flips
    const uint64_t* keep  # by target and word: the bits that outlast a visit
    const double* weight  # by bit: what every second visit to a parity row earns
    const uint64_t* paying  # by word: the parity rows whose weight is a bonus
    bint any_paying


@cython.final
cdef class LabelRules:
    cdef Rules rules
    cdef vector[uint64_t] mark, keep, paying
    cdef vector[double] weight
    cdef const double[::1] visit_profit
    cdef const unsigned char[::1] allowed
    cdef const double[:, ::1] connection  # by two targets: what a leg earns, if `pays_connections`
    cdef bint pays_connections
    cdef bint bans_two_cycles
    cdef object critical, members  # the critical targets; and by target and parity row


cdef inline double weigh(const Rules* rules, int word, uint64_t bits) noexcept nogil:
    """Return the sum of the weights of the parity rows at these bits of a word."""
    cdef double total = 0
    while bits:
        total += rules.weight[64 * word + lowest_bit(bits)]
        bits &= bits - 1
    return total


cdef inline bint clashes(const Rules* rules, const uint64_t* a, const uint64_t* b) noexcept nogil:
    """Return whether two states, or a state and a mark, share a critical target."""
    cdef int word
    for word in range(rules.critical_words):
        if a[word] & b[word]:
            return True
    return False


cdef inline double pairing(
    const Rules* rules, const uint64_t* a, const uint64_t* b
) noexcept nogil:
    """Return what the parity rows earn when two states, or a state and a mark, meet.

    A row that is odd in both completes a pair of visits, and earns its weight.
    """
    cdef double total = 0
    cdef int word
    for word in range(rules.critical_words, rules.words):
        total += weigh(rules, word, a[word] & b[word])
    return total


cdef inline double pending_bonus(const Rules* rules, const uint64_t* state) noexcept nogil:
    """Return the most that `pairing` can earn with this state."""
    return pairing(rules, state, rules.paying) if rules.any_paying else 0


cdef inline void visit(
    const Rules* rules, const uint64_t* state, int target, uint64_t* after
) noexcept nogil:
    """Write to `after` the state that follows a visit: forget what the target does, and mark it."""
    cdef int word, first = target * rules.words
    for word in range(rules.words):
        after[word] = (state[word] & rules.keep[first + word]) ^ rules.mark[first + word]


cdef inline bint state_dominates(
    const Rules* rules, const uint64_t* state, const uint64_t* rival, double lead,
    const uint64_t* past,
) noexcept nogil:
    """Return whether a label ahead by `lead` stays ahead on every way that the other can go.

    It must remember no critical target that the other is free to visit. A parity row can cost it
    its weight once at most: a penalty that only it is about to pay, or a bonus that only the other
    is about to earn. For penalties, this is the rule of Jepsen and others (2008).

    `past` is NULL, or has the bits of targets and rows that the other has no time left to visit.
    """
    cdef int word
    cdef uint64_t risks
    for word in range(rules.critical_words):
        if state[word] & ~rival[word] & ~(past[word] if past else 0):
            return False
    for word in range(rules.critical_words, rules.words):
        risks = (state[word] ^ rival[word]) & (state[word] ^ rules.paying[word])
        risks &= ~(past[word] if past else 0)
        while risks:
            lead -= abs(rules.weight[64 * word + lowest_bit(risks)])
            if lead < 0:
                return False
            risks &= risks - 1
    return lead >= 0
