"""The primitives of kernels.h, on the fastest instruction set or the one that GRAPHCODEC_KERNELS names."""

import os

import cython
from cython.cimports.graphcodec.core.kernels import gc_kernel_set

active = gc_kernel_set(0)


def multiply_add(
    out: cython.p_float,
    out_stride: cython.int,
    left: cython.p_float,
    left_stride: cython.int,
    right: cython.p_float,
    right_stride: cython.int,
    rows: cython.int,
    inner: cython.int,
    columns: cython.int,
) -> cython.void:
    active.multiply_add(out, out_stride, left, left_stride, right, right_stride, rows, inner, columns)


def dot(a: cython.p_float, b: cython.p_float, count: cython.int) -> cython.float:
    return active.dot(a, b, count)


def rectify(values: cython.p_float, count: cython.int) -> cython.void:
    active.rectify(values, count)


def kernel_sets() -> list[str]:
    """The instruction sets that this processor can run, slowest first."""
    names: list[str] = []
    while gc_kernel_set(len(names)):
        names.append(gc_kernel_set(len(names)).name.decode())
    return names


def use_kernels(name: str) -> None:
    global active
    active = gc_kernel_set(kernel_sets().index(name))


requested = os.environ.get("GRAPHCODEC_KERNELS", "")
use_kernels(requested if requested in kernel_sets() else kernel_sets().pop())
