cimport cython

cdef extern from *:
    const size_t ARENA_ALIGNMENT  # from setup.py

@cython.final
cdef class Arena:
    cdef list arrays
    cdef void* take(self, Py_ssize_t count, Py_ssize_t item_size) except NULL
    cdef int* ints(self, Py_ssize_t count) except NULL
    cdef float* floats(self, Py_ssize_t count) except NULL
    cdef double* doubles(self, Py_ssize_t count) except NULL
    cdef unsigned char* octets(self, Py_ssize_t count) except NULL

cdef void* address(object array, str dtype) except? NULL

cdef inline unsigned char* octet_address(object array) except? NULL:
    return <unsigned char*>address(array, "uint8")

cdef inline short* short_address(object array) except? NULL:
    return <short*>address(array, "int16")

cdef inline int* int_address(object array) except? NULL:
    return <int*>address(array, "int32")

cdef inline float* float_address(object array) except? NULL:
    return <float*>address(array, "float32")

cdef inline double* double_address(object array) except? NULL:
    return <double*>address(array, "float64")
