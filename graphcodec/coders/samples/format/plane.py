"""The syntax of one plane: its value set, each sample's index into that, and a filter."""

from dataclasses import dataclass, field

import numpy as np

from graphcodec.coders.samples.format import quick
from graphcodec.coders.samples.format.filter import SampleFilter, code_weights
from graphcodec.coders.samples.format.index_chooser import IndexChooser
from graphcodec.coders.samples.format.learned import LearnedCoder
from graphcodec.coders.samples.format.models import LEARNED, QUICK
from graphcodec.coders.samples.format.padded_plane import PaddedPlane
from graphcodec.coders.samples.format.value_set import code_value_set
from graphcodec.core.range_coder import Coder, Section
from graphcodec.tables import TableSet


@dataclass(frozen=True)
class IndexedPlane:
    """What a writer gives of a plane. It is written as it is, unless a subclass makes choices on the way."""

    value_set: np.ndarray
    indices: np.ndarray

    def index_chooser(self, padded: PaddedPlane) -> IndexChooser | None:
        """Called before the indices are written. It may change those in `padded`."""
        return None

    def filter_weights(self, sample_filter: SampleFilter) -> list[int] | None:
        """Called once they are written."""
        return None


@dataclass
class PlaneSequence:
    """Writes or reads the planes of one tile in turn. Each is predicted with the help of those before."""

    coder: Coder
    model: int
    holes: np.ndarray
    maxval: int
    nodata: int | None
    table_set: TableSet
    guides: list = field(default_factory=list)

    def code(self, plane: IndexedPlane | None = None) -> np.ndarray:
        """The decoded values. Those of holes mean nothing."""
        value_set = code_value_set(self.coder, self.maxval, plane.value_set if plane else None)
        self.coder.charge(Section.VALUE_SET)
        indices = self.code_indices(len(value_set), plane)
        sample_filter = SampleFilter(value_set, indices, self.holes, self.maxval, self.nodata)
        wanted = plane.filter_weights(sample_filter) if plane and not self.coder.damaged else None
        weights = code_weights(self.coder, wanted)
        return sample_filter.apply(weights) if weights else sample_filter.unfiltered

    def code_indices(self, count: int, plane: IndexedPlane | None = None) -> np.ndarray:
        if count == 1 or self.coder.damaged:
            return np.zeros(self.holes.shape, np.int32)
        padded = PaddedPlane(plane.indices if plane else np.zeros_like(self.holes), self.holes, count - 1)
        chooser = plane.index_chooser(padded) if plane else None
        if self.model in QUICK:
            quick.code_plane(self.coder, padded, self.guides[-1] if self.guides else None, QUICK[self.model])
            self.guides.append(padded)
        else:
            learned = LEARNED[self.model]
            self.guides.append(learned.surroundings(padded, self.guides))
            LearnedCoder(self.coder, self.guides[-1], learned, learned.tables(self.table_set), chooser).code()
        self.coder.charge(Section.SAMPLES)
        return padded.interior()
