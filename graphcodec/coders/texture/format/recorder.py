# mypy: disable-error-code="attr-defined, has-type"
"""Collects examples from inside a coder, to train its tables on."""

import cython
import numpy as np
from cython.cimports.graphcodec.core.memory import float_address


class Recorder:
    """Keeps one in `every` of the rows that it is offered, until it is full."""

    def __init__(self, width: int, capacity: int, every: int = 1) -> None:
        self.array = np.zeros((capacity, width), np.float32)
        self.start = float_address(self.array)
        self.width, self.capacity, self.every = width, capacity, every

    def next_row(self) -> cython.p_float:
        """Where to write this example, or NULL if it is not wanted."""
        self.offered += 1
        if self.offered % self.every or self.count == self.capacity:
            return cython.NULL
        self.count += 1
        return self.start + cython.cast(cython.Py_ssize_t, self.count - 1) * self.width

    def rows(self) -> np.ndarray:
        return self.array[: self.count]
