"""The images of a run: finding, naming and reading them."""

import hashlib
import math
import sys
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from graphcodec.bench.text import printable
from graphcodec.caching import cached_attribute
from graphcodec.codec.options import Options
from graphcodec.codec.sample_type import has_maxval, is_valid
from graphcodec.codec.source import describe
from graphcodec.images import ImageFile, read_image, write_image
from graphcodec.images.holes import nodata_of
from graphcodec.images.samples import without_lone_axis
from graphcodec.metrics import peak_of

# name: seed, width, height, sensor
BUILT_IN = {
    "rendered-disparity": (3, 320, 240, "disparity"),
    "structured-light": (0, 320, 240, "structured-light"),
    "estimated-stereo": (3, 320, 240, "estimated-stereo"),
    "kinect": (9, 320, 240, "kinect"),
}


@dataclass(frozen=True)
class Picture:
    samples: np.ndarray  # H×W or H×W×C
    maxval: Any  # None for signed, 32-bit and float samples
    nodata: Any = None  # a value of the samples' type

    @classmethod
    def read(cls, path: Path, nodata: Any) -> "Picture":
        """`nodata` is settled as the encoder settles it."""
        image = read_image(path, strip=True)
        hole = nodata_of(image, nodata)
        # NaN and the infinities are holes in any case, and JSON could not name them.
        hole = image.samples.dtype.type(hole).item() if hole is not None and math.isfinite(hole) else None
        return cls(without_lone_axis(image.samples), image.maxval, hole)

    @property
    def channels(self) -> int:
        return np.atleast_3d(self.samples).shape[2]

    @property
    def is_deep(self) -> bool:
        return self.samples.dtype.itemsize > 1

    @property
    def is_wide(self) -> bool:
        """Of signed, 32-bit or float samples."""
        return not has_maxval(self.samples.dtype)

    @cached_attribute
    def peak(self) -> float:
        return min(peak_of(self.samples, self.maxval, self.nodata), sys.float_info.max)

    @cached_attribute
    def valid(self) -> np.ndarray:
        return is_valid(self.samples, self.nodata)

    @cached_attribute
    def span(self) -> float:
        """The range that errors are judged by: the format's for 8 bits, and what the data uses for more."""
        if self.is_wide:
            values = self.samples[self.valid]
            low, high = np.percentile(values, [0.5, 99.5], method="nearest").tolist() if values.size else (0, 0)
            return min(high - low, self.peak) or self.peak or 1
        return describe(self.samples, Options(nodata=self.nodata), self.maxval).span if self.is_deep else self.maxval

    @cached_attribute
    def digest(self) -> str:
        stored = self.samples.dtype.newbyteorder("<").str if self.is_wide else "<u2"
        described = repr((self.samples.shape, stored if self.is_wide else self.maxval, self.nodata)).encode()
        return hashlib.sha256(described + self.samples.astype(stored).tobytes()).hexdigest()[:20]


def name_images(paths: Iterable[Path]) -> dict[str, Path]:
    """Each file goes by its stem, or by as much more of its path as tells it from the others."""

    def label(path: Path, detail: int) -> str:
        return printable(path.stem if detail == 0 else "/".join(path.parts[-detail:]))

    details = dict.fromkeys((path.absolute() for path in paths), 0)
    while True:
        counts = Counter(label(*entry) for entry in details.items())
        unfinished = {path: detail for path, detail in details.items() if detail < len(path.parts)}
        clashes = [path for path, detail in unfinished.items() if counts[label(path, detail)] > 1]
        if not clashes:
            return {label(path, detail): path for path, detail in details.items()}
        for path in clashes:
            details[path] += 1


def write_built_in(folder: Path) -> list[Path]:
    from graphcodec.scenes import render

    paths = [folder / f"{name}.png" for name in BUILT_IN]
    for path in paths:
        write_image(path, ImageFile.full_range(render(*BUILT_IN[path.stem])))
    return paths
