from graphcodec.coders.wavefront.format.kernels cimport Kernels, Mixture

cdef int find_errors(const Kernels* kernels, Mixture* mixture, int change, short* outputs, short* errors) noexcept nogil
