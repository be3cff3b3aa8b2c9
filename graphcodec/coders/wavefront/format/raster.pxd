cimport cython

from graphcodec.coders.wavefront.format.band cimport Band
from graphcodec.coders.wavefront.format.kernels cimport LivePlane

cdef struct RowPart:
    char* pixels
    unsigned short* indices
    Py_ssize_t count

@cython.final
cdef class Raster:
    cdef readonly object array
    cdef object kept_table
    cdef char* start
    cdef Py_ssize_t row_stride, pixel_stride
    cdef int item_size
    cdef int* table
    cdef unsigned int last_entry

    cdef void gather(self, Band band, int* samples) noexcept nogil
    cdef void scatter(self, Band band, int* samples) noexcept nogil
    cdef void gather_window(self, LivePlane* plane, int top, int step, int steps) noexcept nogil
    cdef void scatter_window(self, LivePlane* plane, int top, int step, int steps) noexcept nogil
    cdef RowPart part_of_row(self, LivePlane* plane, int top, int step, int steps, int lane) noexcept nogil
