"""Maps of a file's choices, for `graphcodec info --map`."""

from dataclasses import dataclass, field

import numpy as np

LEFT_LINK, UPPER_LINK = 1, 2


@dataclass
class Trace:
    """What the encoder did to the first channel, as H×W uint8 maps that the decoder fills.

    `cuts` and `borders` hold LEFT_LINK and UPPER_LINK where a sent edge or a block border separates a pixel
    from that neighbour. `labels` indexes `names`.
    """

    cuts: np.ndarray
    borders: np.ndarray
    labels: np.ndarray
    names: list[str] = field(default_factory=list)

    @classmethod
    def blank(cls, height: int, width: int) -> "Trace":
        cuts, borders, labels = np.zeros((3, height, width), np.uint8)
        return cls(cuts, borders, labels)

    def paste(self, rows: slice, columns: slice, part: "Trace") -> None:
        self.names += [name for name in dict.fromkeys(part.names) if name not in self.names]
        renumbered = np.array([self.names.index(name) for name in part.names] or [0], np.uint8)
        self.cuts[rows, columns] = part.cuts
        self.borders[rows, columns] = part.borders
        self.labels[rows, columns] = renumbered[part.labels]
