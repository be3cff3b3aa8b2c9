"""Where a lossy encoder has its say while a plane is written. What it chooses is no part of the format."""

import cython
from cython.cimports.graphcodec.coders.samples.format.mixture import Mixture


class IndexChooser:
    """`place` is a sample's offset in the padded plane, and `base` the index of its nearest neighbour.

    This class repeats the base everywhere, which is legal and costs least.
    """

    def choose(
        self, place: cython.int, base: cython.int, mixture: cython.pointer[Mixture], spread: cython.double
    ) -> cython.int:
        """The index to write, given the model's mixture over changes from the base."""
        return base

    def prefers_base(self, place: cython.int, base: cython.int) -> cython.bint:
        """Whether to write the base in place of the plane's index, where a flag makes it all but free."""
        return True
