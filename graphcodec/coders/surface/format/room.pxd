cimport cython
from graphcodec.core.memory cimport Arena

@cython.final
cdef class Room:
    cdef Arena arena
    cdef bint is_large
    cdef bint is_blank  # the pages from `next` on
    cdef size_t next
    cdef size_t end

    cdef void* reserve(self, Py_ssize_t count, Py_ssize_t item_size) except NULL
    cdef void* take(self, Py_ssize_t count, Py_ssize_t item_size) except NULL
    cdef int* ints(self, Py_ssize_t count) except NULL
    cdef float* floats(self, Py_ssize_t count) except NULL
    cdef unsigned char* octets(self, Py_ssize_t count) except NULL
