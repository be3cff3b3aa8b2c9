"""How one frame of a Zarr array is coded. Zarr pads chunks, and codes one again when a part of it is written."""

import math
import os
from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import numpy as np

import graphcodec
from graphcodec.codec.options import AUTO, CONTROLS, Options
from graphcodec.codec.sample_type import is_valid
from graphcodec.errors import OptionError
from graphcodec.images.holes import changed_holes, settle_nodata
from graphcodec.images.rounding import Levels, Tolerance
from graphcodec.images.samples import split_alpha

PROMISES = ("max_error", "rmse", "psnr")
SIZES = ("size", "bpp")


def checked_options(options: Mapping[str, Any]) -> dict[str, Any]:
    """As plain values, since a store keeps them in JSON. That has no NaN or infinity, so those become text."""
    if unknown := set(options) - {field.name for field in fields(Options)}:
        raise OptionError(f"unknown option {', '.join(sorted(unknown))}")
    Options(**with_defaults(options))
    return {name: for_json(value) for name, value in options.items()}


def for_json(value: Any) -> Any:
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    value = value.item() if isinstance(value, np.generic) else value
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value


def split_stored(configuration: Mapping[str, Any]) -> tuple[bool, dict[str, Any]]:
    """A store's `channel_axis`, and its options unchecked: reading needs none, and some may be a later version's."""
    options = dict(configuration)
    return options.pop("channel_axis", False), options


def gives(options: Mapping[str, Any], names: tuple[str, ...]) -> bool:
    return any(options.get(name) is not None for name in names)


def with_defaults(options: Mapping[str, Any]) -> dict[str, Any]:
    """A store is lossless unless asked otherwise, and runs its chunks in parallel by itself."""
    return {"lossless": not gives(options, (*CONTROLS, "max_error")), "threads": 1, **options}


class FrameCoder:
    """`fill` is the array's fill value, where Zarr tells it."""

    def __init__(self, options: Mapping[str, Any], fill: Any = None) -> None:
        self.options = with_defaults(checked_options(options))
        self.fill = fill
        self.rounds = gives(options, ("max_error",)) and not gives(options, CONTROLS)

    def exact(self, frame: np.ndarray) -> bytes:
        kept = {name: self.options[name] for name in ("nodata", "effort", "threads") if name in self.options}
        return graphcodec.encode(frame, lossless=True, **kept)

    def encode(self, frame: np.ndarray) -> bytes:
        if self.rounds:
            return self.exact(self.rounded(frame))
        if self.options["lossless"] or gives(self.options, SIZES) or (padding := self.padding_of(frame)) is None:
            return graphcodec.encode(frame, **self.options)
        return self.encode_padded(frame, padding)

    def encode_again(self, frame: np.ndarray) -> bytes:
        """For a frame that holds samples which were coded before. A second loss would add to their first."""
        return self.exact(frame) if gives(self.options, PROMISES) and not self.rounds else self.encode(frame)

    def nodata_of(self, frame: np.ndarray) -> float | None:
        return settle_nodata(frame, self.options.get("nodata", "auto"))

    def rounded(self, frame: np.ndarray) -> np.ndarray:
        nodata = self.nodata_of(frame)
        levels = Levels(frame.dtype.newbyteorder("="), Tolerance.of(self.options["max_error"]))
        rounded = levels.rounded(frame, nodata)
        if (fill := self.padding_of(frame) if self.fill is None else self.fill) is not None:
            np.copyto(rounded, frame, where=frame == fill)
        if (alpha := split_alpha(frame)[1]) is not None and not self.options.get("lossy_alpha"):
            rounded[:, :, -1] = alpha
        return rounded

    def padding_of(self, frame: np.ndarray) -> Any:
        """The value of a whole edge of the frame, if that can be the fill value."""
        for edge in (frame[-1], frame[:, -1], frame[0], frame[:, 0]):
            value = edge.flat[0] if self.fill is None else self.fill
            if edge.size > 1 and (edge == value).all():
                return value
        return None

    def encode_padded(self, frame: np.ndarray, padding: Any) -> bytes:
        """Padding comes back as it is, and counts in no target and no range. So it is coded as a hole, or where the
        frame needs the no-data value for holes of its own, or the mode keeps none, the frame is coded without loss."""
        if self.options.get("mode", AUTO) != AUTO:
            return self.exact(frame)
        nodata = self.nodata_of(frame)
        if not is_valid(np.array(padding, frame.dtype), nodata):
            return graphcodec.encode(frame, **self.options)
        if nodata is None or not (frame == nodata).any():
            data = graphcodec.encode(frame, **{**self.options, "nodata": np.array(padding, frame.dtype).item()})
            if nodata is None or not changed_holes(frame, graphcodec.decode(data, threads=1), nodata).any():
                return data
        return self.exact(frame)
