"""PX4's guidance, NPFG (Stastny and Siegwart, 2019), in a wind that is slower than the aircraft.

It wants the course of its path, turned towards the path by an angle that grows with the offset.
It turns the nose towards the heading which gives that course. Unlike ArduPlane it does not look
along the path, so all its anticipation comes from taking the next leg early.

A demand is an acceleration to the left.
"""

from libc.math cimport M_PI, M_PI_2, copysign, cos, fabs, sin, sqrt

from dtop.writers.missions._vectors cimport Vector, cross, dot, length, minus, moved, unit

cdef Vector ORIGIN = Vector(0, 0)


cdef double leg_demand(
    Gains gains, const Flight* flight, Vector origin, Vector goal, double switch
) noexcept:
    """Return the demand on a leg. From over `switch` metres behind it, it heads for its start."""
    cdef Vector leg = unit(minus(goal, origin)), away = minus(flight.point, origin)
    if dot(leg, away) < 0 and dot(away, away) > switch * switch:
        return course_demand(gains, flight, unit(minus(ORIGIN, away)))
    cdef double angle = capture_angle(gains, flight, cross(leg, away))
    return course_demand(gains, flight, moved(ORIGIN, leg, cos(angle), sin(angle)))


cdef double circle_demand(
    Gains gains, const Flight* flight, Vector centre, double radius, double side
) noexcept:
    """Return the demand on a circle, which is anticlockwise if `side` is 1 and clockwise if -1."""
    cdef Vector outward = minus(flight.point, centre)
    cdef double out = max(length(outward), 0.1)
    cdef Vector tangent = moved(ORIGIN, unit(outward), 0, side)
    cdef double angle = capture_angle(gains, flight, side * (radius - out))
    cdef Vector course = moved(ORIGIN, tangent, cos(angle), sin(angle))
    cdef double demand = course_demand(gains, flight, course)
    # On top of that comes what the circle itself needs, as far as the aircraft is near it.
    cdef double across = cross(tangent, flight.wind)
    cdef double forward = sqrt(max(flight.speed**2 - across * across, 0.01))
    cdef double rate = max(dot(flight.velocity, tangent), 0) / out
    rate *= 1 + dot(flight.wind, tangent) / forward
    return demand + side * flight.speed * rate * cos(angle) ** 2


cdef Vector tangent_point(Vector centre, double radius, double side, Vector goal) noexcept:
    """Return where the leg to `goal` begins after a circle: on it, and tangent if that can be."""
    cdef Vector onward = minus(goal, centre)
    cdef double cosine = min(radius / max(length(onward), 0.1), 1)
    return moved(centre, unit(onward), radius * cosine, -side * radius * sqrt(1 - cosine * cosine))


cdef inline double capture_angle(Gains gains, const Flight* flight, double left) noexcept:
    """Return the radians to the left of the path that it aims, from so many metres to its left."""
    cdef double bound = length(flight.velocity) * gains.period * gains.damping
    cdef double nearness = 1 - min(fabs(left) / max(bound, 0.1), 1)
    return -copysign(M_PI_2 * (1 - nearness * nearness), left)


cdef inline double course_demand(Gains gains, const Flight* flight, Vector course) noexcept:
    """Return the demand that turns the nose until the aircraft makes good this course."""
    cdef double drift = min(max(cross(course, flight.wind) / flight.speed, -1), 1)
    cdef Vector heading = moved(ORIGIN, course, sqrt(1 - drift * drift), -drift)
    cdef double across = cross(flight.nose, heading)
    if dot(flight.nose, heading) < 0:
        across = copysign(1, across)
    return 4 * M_PI * gains.damping / gains.period * flight.speed * across
