cdef extern from "search/_desks.h" nogil:
    void spin(unsigned* turns)

    cppclass Desk:
        void* work
        void post(int items)
        int take_first()
        void finish_last()
        void collect()

    cppclass Desks:
        Desk* open(void* work)
        void close(const Desk* desk)
        Desk* join()
        void leave(const Desk* desk)
        int wait_for_item(Desk* desk)


cdef class HelpBoard:
    cdef Desks desks

    cdef bint lend_thread(self) noexcept nogil


cdef class SharedWork:
    cdef Desk* desk
    cdef object failure  # the helper's

    cdef int run_shared(self, HelpBoard board) except -1
    cdef int lead(self) except -1 nogil
    cdef int share(self, int items) except -1 nogil
    cdef int raise_failure(self) except -1
    cdef int do_item(self, int item, bint by_helper) except -1 nogil
