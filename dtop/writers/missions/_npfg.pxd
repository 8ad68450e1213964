from dtop.writers.missions._vectors cimport Vector


cdef struct Flight:
    Vector point, nose  # the nose is a unit vector
    Vector velocity, wind  # over the ground
    double speed  # through the air


cdef struct Gains:
    double period, damping


cdef double leg_demand(
    Gains gains, const Flight* flight, Vector origin, Vector goal, double switch
) noexcept
cdef double circle_demand(
    Gains gains, const Flight* flight, Vector centre, double radius, double side
) noexcept
cdef Vector tangent_point(Vector centre, double radius, double side, Vector goal) noexcept
