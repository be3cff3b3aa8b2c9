"""The syntax of one plane: its levels, the index of each sample's level, and a filter."""

from dataclasses import dataclass, field

import numpy as np

from graphcodec.codec.pixels import quick, restoration
from graphcodec.codec.pixels.chooser import Chooser
from graphcodec.codec.pixels.learned import PlaneCoder
from graphcodec.codec.pixels.models import LEARNED, QUICK
from graphcodec.codec.pixels.quantiser import Tolerance
from graphcodec.codec.pixels.value_set import code_levels
from graphcodec.codec.tiles import squared_error
from graphcodec.entropy.coder import Coder, Section
from graphcodec.prediction.canvas import Canvas


@dataclass(frozen=True)
class Plane:
    """What a writer knows of a plane. The indices are a first choice, which it may change within the tolerance."""

    originals: np.ndarray
    levels: np.ndarray
    indices: np.ndarray
    tolerance: Tolerance


@dataclass
class PlaneSequence:
    """Writes or reads the planes of one tile in turn. Each is predicted with the help of those before."""

    coder: Coder
    model: int
    holes: np.ndarray
    maxval: int
    nodata: int | None
    guides: list = field(default_factory=list)

    def code(self, plane: Plane | None = None) -> np.ndarray:
        """The decoded values. Those of holes mean nothing."""
        levels = code_levels(self.coder, self.maxval, plane.levels if plane else None)
        self.coder.charge(Section.VALUE_SET)
        indices = self.code_indices(len(levels), plane)
        values = levels.take(indices)
        if plane:
            return self.write_filter(values, indices, plane)
        if weights := restoration.code_weights(self.coder, None):
            sums = restoration.tap_sums(levels, indices, ~self.holes)
            return restoration.filtered(values, sums, weights, self.maxval, self.nodata)
        return values

    def code_indices(self, count: int, plane: Plane | None = None) -> np.ndarray:
        if count == 1 or self.coder.damaged:
            return np.zeros(self.holes.shape, np.int32)
        canvas = Canvas(plane.indices if plane else np.zeros_like(self.holes), self.holes, count - 1)
        chooser = None
        if plane and plane.tolerance.bound:
            chooser = Chooser(canvas, plane.originals, plane.levels, plane.tolerance.bound, plane.tolerance.price)
            chooser.relax()
        if self.model in QUICK:
            quick.code_plane(self.coder, canvas, self.guides[-1] if self.guides else None, QUICK[self.model])
            self.guides.append(canvas)
        else:
            learned = LEARNED[self.model]
            self.guides.append(learned.surroundings(canvas, self.guides))
            PlaneCoder(self.coder, self.guides[-1], learned, chooser).code()
        self.coder.charge(Section.SAMPLES)
        return canvas.plane()

    def write_filter(self, values: np.ndarray, indices: np.ndarray, plane: Plane) -> np.ndarray:
        """A filter is sent if it is worth its bits and keeps the bound."""
        if plane.tolerance.bound and plane.tolerance.step and not self.coder.damaged:
            valid = ~self.holes
            sums = restoration.tap_sums(plane.levels, indices, valid)
            weights = restoration.fit_weights(sums, plane.originals - values, valid)
            restored = restoration.filtered(values, sums, weights, self.maxval, self.nodata)
            wanted, before, after = plane.originals[valid], values[valid], restored[valid]
            saved_bits = (squared_error(before, wanted) - squared_error(after, wanted)) / plane.tolerance.price
            is_worth_it = saved_bits > len(weights) * restoration.WEIGHT_BITS
            if is_worth_it and np.abs(after - wanted).max() <= plane.tolerance.bound:
                restoration.code_weights(self.coder, weights)
                return restored
        restoration.code_weights(self.coder, None)
        return values
