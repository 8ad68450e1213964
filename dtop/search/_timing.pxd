# The timing of a partial route under time windows, after Savelsbergh, "The Vehicle Routing Problem
# with Time Windows: Minimizing Route Duration" (1992), and Vidal, Crainic, Gendreau and Prins
# (2013). Times are lengths: what the vehicle could fly in them. A route that is followed backwards
# has the same timing, on a clock that runs backwards from a *horizon*.


cdef struct Window:
    double opens, closes


cdef struct Timing:
    # To be at the last pose at a time t from `clock` on takes max(duration, t - launch) of the
    # budget, and no less.
    double duration  # the least since the launch, with the waits that no later launch can spare
    double clock  # the earliest at which it can be there
    double launch  # the latest that keeps its windows


cdef inline Timing after_leg(Timing timing, double leg, Window window) noexcept nogil:
    """Return the timing after a leg and any wait. It is late if its clock is past the window."""
    cdef double duration = timing.duration + leg
    cdef double launch = min(timing.launch, window.closes - duration)
    return Timing(
        max(duration, window.opens - launch), max(timing.clock + leg, window.opens), launch
    )


cdef inline double joined_duration(Timing head, Timing tail, double horizon) noexcept nogil:
    """Return the least duration of a route whose two parts meet at a pose, if they `meet`."""
    return max(head.duration + tail.duration, horizon - head.launch - tail.launch)


cdef inline bint meet(Timing head, Timing tail, double horizon) noexcept nogil:
    """Return whether the head can be at their pose before the tail has to leave it."""
    return head.clock + tail.clock <= horizon


cdef inline bint is_no_later(Timing timing, Timing rival) noexcept nogil:
    """Return whether a timing keeps every window and budget that the rival keeps, on any way on.

    `after_leg` keeps this order, since each of its results only worsens with its arguments.
    """
    return (
        timing.duration <= rival.duration
        and timing.clock <= rival.clock
        and timing.launch >= rival.launch
    )


cdef inline double leg_with_wait(double leg, Window tail, Window head) noexcept nogil:
    """Return the least time from one pose to the next, or 1e300 if the leg is always late."""
    if tail.opens + leg > head.closes:
        return 1e300
    return max(leg, head.opens - tail.closes)
