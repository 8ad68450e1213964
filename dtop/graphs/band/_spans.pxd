"""Intervals of heights, and what flying a leg makes of them."""

cdef struct Span:
    float low, high


# A leg can be flown from one height to another if and only if the first is in `entry`, the second
# is in `exit`, and it needs no more than `rise` of climb or `fall` of descent.
cdef struct LegBand:
    float length  # infinite if no heights will do
    Span entry, exit
    float rise, fall


cdef inline bint is_empty(Span span) noexcept nogil:
    return span.low > span.high


cdef inline Span overlap(Span first, Span second) noexcept nogil:
    return Span(max(first.low, second.low), min(first.high, second.high))


cdef inline Span onward(const LegBand* leg, Span start) noexcept nogil:
    """Return the heights at which a leg can end, if it begins within this span."""
    start = overlap(start, leg.entry)
    if is_empty(start):
        return start
    return overlap(Span(start.low - leg.fall, start.high + leg.rise), leg.exit)


cdef inline Span backward(const LegBand* leg, Span end) noexcept nogil:
    """Return the heights at which a leg can begin, if it is to end within this span."""
    cdef LegBand turned = LegBand(leg.length, leg.exit, leg.entry, leg.fall, leg.rise)
    return onward(&turned, end)
