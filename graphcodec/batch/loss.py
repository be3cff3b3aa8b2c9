"""What an encode changed, so that no file is lossy in silence."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

import graphcodec
from graphcodec.codec.container import unpack
from graphcodec.codec.sample_type import has_maxval
from graphcodec.images import ImageFile
from graphcodec.images.holes import nodata_of
from graphcodec.metrics import largest_errors, valid_range

SMALL_SPAN = 1 / 8  # of the peak: the PSNR is then 18 dB higher than against the data's own range


@dataclass(frozen=True)
class Loss:
    """Of one file, or the worst of several. The fields are keys of the JSON."""

    lossless: bool = True
    max_error: float = 0  # alpha counts, and holes do not
    max_relative_error: float | None = None  # None where it would mean nothing
    changed_holes: int = 0

    def __or__(self, other: "Loss") -> "Loss":
        shares = [loss.max_relative_error for loss in (self, other) if loss.max_relative_error is not None]
        return Loss(
            self.lossless and other.lossless,
            max(self.max_error, other.max_error),
            max(shares, default=None),
            self.changed_holes + other.changed_holes,
        )


def measure_loss(
    image: ImageFile, data: bytes, options: Mapping[str, Any], threads: int | None
) -> tuple[Loss, list[str]]:
    """The loss in `data`, which `options` made of the image, and notes on it."""
    original = image.samples
    exact = Loss(max_relative_error=0.0 if has_relative_errors(original, options) else None)
    if options.get("lossless") or options.get("max_error") == 0:
        return exact, []
    decoded = graphcodec.decode(data, threads=threads, max_pixels=original.size)
    if has_same_bits(original, decoded):
        return exact, []
    nodata = holes_of(image, data, options.get("nodata", "auto"))
    largest, share, changed = largest_errors(original, decoded, nodata)
    loss = Loss(False, largest, None if exact.max_relative_error is None else share, changed)
    if options.get("psnr") is None or image.maxval is None:
        return loss, []
    low, high = valid_range(original, nodata)
    if high - low >= SMALL_SPAN * image.maxval:
        return loss, []
    # It gives the RMSE that is allowed and not the one reached, so that the files of a batch share one note.
    allowed = image.maxval / 10 ** (float(options["psnr"]) / 20)
    return loss, [
        f"the samples span a small part of the PSNR's peak, {image.maxval}, so that this PSNR allows an RMSE of"
        f" {allowed:.4g}: give --rmse to set the error in the samples' own unit"
    ]


def holes_of(image: ImageFile, data: bytes, asked: Any = "auto") -> float | None:
    """The no-data value of a coded image. The papers' modes store none, and the image has its holes all the same."""
    container = unpack(data, None)
    return nodata_of(image, asked) if container.recipe else container.frame.sample_type.nodata


def has_relative_errors(samples: np.ndarray, options: Mapping[str, Any]) -> bool:
    """A share of the value suits a measurement such as depth. In a photograph it would only find the darkest pixel."""
    is_asked = any("%" in str(options.get(name)) for name in ("max_error", "rmse"))
    is_deep_grey = samples.itemsize > 1 and np.atleast_3d(samples).shape[2] == 1
    return is_asked or is_deep_grey or not has_maxval(samples.dtype)


def has_same_bits(original: np.ndarray, decoded: np.ndarray) -> bool:
    bits = f"u{decoded.itemsize}"
    return np.array_equal(original.astype(decoded.dtype, copy=False).view(bits), decoded.view(bits))
