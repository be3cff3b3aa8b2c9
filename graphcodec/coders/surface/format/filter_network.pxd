cimport cython
from graphcodec.coders.surface.format.filter_inputs cimport FilterInputs
from graphcodec.coders.surface.format.room cimport Room
from graphcodec.core.kernels cimport gc_convolution

# Its places have a margin of zeros, and the kernel reads up to three more beyond each row.
cdef struct FilterLevel:
    short* values
    int rows
    int columns
    int depth
    Py_ssize_t pitch

@cython.final
cdef class FilterNetwork:
    cdef Room room
    cdef FilterInputs inputs
    cdef dict tables
    cdef FilterLevel levels[3]
    cdef short* spare_rows[2]

    cdef short* shorts(self, Py_ssize_t count) except NULL
    cdef short* apply(self, gc_convolution* layer, short* row, int columns, int into) noexcept nogil
    cdef void enter(self)
    cdef void descend(self, int index, object bends)
    cdef void refine(self, int index, str name)
    cdef void ascend(self, int index)
    cdef void leave(self, short* out)
