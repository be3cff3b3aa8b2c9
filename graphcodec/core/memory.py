"""Raw pointers for kernels. They build several times faster than memoryviews and need no GIL."""

import cython
import numpy as np
from cython.cimports.cpython.buffer import PyBUF_C_CONTIGUOUS, PyBuffer_Release, PyObject_GetBuffer
from cython.cimports.graphcodec.core.memory import ARENA_ALIGNMENT


def address(array: object, dtype: str) -> cython.p_void:
    """The first element of a C-contiguous array of this dtype. The caller keeps the array alive."""
    if not isinstance(array, np.ndarray) or array.dtype != dtype:
        raise TypeError(f"expected an array of {dtype}")
    view = cython.declare(Py_buffer)  # type: ignore[name-defined]  # noqa: F821
    PyObject_GetBuffer(array, cython.address(view), PyBUF_C_CONTIGUOUS)
    start: cython.p_void = view.buf
    PyBuffer_Release(cython.address(view))
    return start


class Arena:
    """Zeroed, aligned blocks that live as long as the arena does."""

    def __init__(self) -> None:
        self.arrays = []  # type: list

    def take(self, count: cython.Py_ssize_t, item_size: cython.Py_ssize_t) -> cython.p_void:
        array = np.zeros(count * item_size + ARENA_ALIGNMENT - 1, np.uint8)
        self.arrays.append(array)
        start: cython.size_t = cython.cast(cython.size_t, address(array, "uint8"))
        return cython.cast(cython.p_void, (start + ARENA_ALIGNMENT - 1) // ARENA_ALIGNMENT * ARENA_ALIGNMENT)

    def ints(self, count: cython.Py_ssize_t) -> cython.p_int:
        return cython.cast(cython.p_int, self.take(count, cython.sizeof(cython.int)))

    def floats(self, count: cython.Py_ssize_t) -> cython.p_float:
        return cython.cast(cython.p_float, self.take(count, cython.sizeof(cython.float)))

    def doubles(self, count: cython.Py_ssize_t) -> cython.p_double:
        return cython.cast(cython.p_double, self.take(count, cython.sizeof(cython.double)))

    def octets(self, count: cython.Py_ssize_t) -> cython.p_uchar:
        return cython.cast(cython.p_uchar, self.take(count, 1))
