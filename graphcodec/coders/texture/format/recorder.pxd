cimport cython

@cython.final
cdef class Recorder:
    cdef object array
    cdef float* start
    cdef int width, capacity, count, every, offered

    cdef float* next_row(self) noexcept nogil
