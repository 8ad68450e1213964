cimport cython

from dtop._dubins cimport Path, Pose
from dtop.aircraft._flyer cimport Flyer
from dtop.graphs._fences cimport Fences
from dtop.graphs.band._spans cimport LegBand, Span


@cython.final
cdef class BandLegs:
    cdef const float[:, :, ::1] band
    cdef double west, south, cell, up, down
    cdef Flyer flyer
    cdef Fences fences

    cdef Span span_at(self, const Pose* pose) noexcept nogil
    cdef LegBand measure_leg(
        self, const Pose* start, const Pose* goal, double longest
    ) noexcept nogil
    cdef bint is_clear(self, const Pose* start, const Pose* goal, const Path* path) noexcept nogil
