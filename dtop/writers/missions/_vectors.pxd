"""Vectors of the plane, for the kernels that rehearse and steer a mission."""

from libc.math cimport sqrt


cdef struct Vector:
    double x, y


cdef inline Vector turned(Vector a, double angle) noexcept:
    """Return the vector turned to the left by a small angle, and exactly as long as before."""
    cdef double half = angle / 2, scale = 1 / (1 + half * half)
    cdef double cosine = (1 - half * half) * scale, sine = angle * scale
    return Vector(a.x * cosine - a.y * sine, a.y * cosine + a.x * sine)


cdef inline Vector moved(Vector a, Vector direction, double ahead, double left) noexcept:
    """Return the point that is these multiples of `direction` ahead of `a`, and to its left."""
    return Vector(
        a.x + ahead * direction.x - left * direction.y,
        a.y + ahead * direction.y + left * direction.x,
    )


cdef inline Vector unit(Vector a) noexcept:
    cdef double scale = 1 / max(length(a), 1e-9)
    return Vector(a.x * scale, a.y * scale)


cdef inline Vector minus(Vector a, Vector b) noexcept:
    return Vector(a.x - b.x, a.y - b.y)


cdef inline double length(Vector a) noexcept:
    return sqrt(dot(a, a))


cdef inline double dot(Vector a, Vector b) noexcept:
    return a.x * b.x + a.y * b.y


cdef inline double cross(Vector a, Vector b) noexcept:
    return a.x * b.y - a.y * b.x


cdef inline double clipped(double value, double most) noexcept:
    return min(max(value, -most), most)
