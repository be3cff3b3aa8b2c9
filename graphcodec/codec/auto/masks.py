"""Every method's tile starts with the mask of holes, so the encoder codes each mask once."""

from hashlib import blake2b

import numpy as np

from graphcodec.codec.frame import Frame
from graphcodec.coders.samples.format.holes import code_holes
from graphcodec.coders.samples.search.efforts import choose_mask_model
from graphcodec.core.range_coder import Coder, Direction


def holes_of(samples: np.ndarray, frame: Frame) -> np.ndarray:
    """H×W uint8, 1 at holes."""
    return frame.is_hole(samples[:, :, 0]).view(np.uint8)


class Masks:
    def __init__(self, frame: Frame, effort: int) -> None:
        self.frame, self.effort = frame, effort
        self.coders: dict[tuple[object, bytes], Coder] = {}

    def coder_after(self, samples: np.ndarray) -> Coder:
        """A new writer that holds the mask of these samples, if the image has a no-data value."""
        if self.frame.nodata is None:
            return Coder(Direction.WRITE)
        holes = holes_of(samples, self.frame)
        key = holes.shape, blake2b(np.packbits(holes).tobytes()).digest()
        if key not in self.coders:
            coder = Coder(Direction.WRITE)
            code_holes(coder, holes, self.frame.table_set, choose_mask_model(holes, self.effort))
            self.coders[key] = coder
        return self.coders[key].fork()
