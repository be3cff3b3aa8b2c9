"""The kernels of vectors/wavefront.h, on the instruction set that the other coders use."""

import cython
from cython.cimports.graphcodec.coders.wavefront.format.kernels import Kernels, gc_wavefront_set
from cython.cimports.graphcodec.core.vector import active


def kernels_in_use() -> cython.pointer[cython.const[Kernels]]:
    return gc_wavefront_set(active.name)
