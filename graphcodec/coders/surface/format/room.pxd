from graphcodec.core.memory cimport Arena

# Like `Arena.take`, but not zeroed: for arrays that are written before they are read, and mostly far from full.
cdef inline void* reserve(Arena arena, Py_ssize_t count, Py_ssize_t item_size) except NULL:
    return <void*><size_t>(<object>arena).reserve(count * item_size)
