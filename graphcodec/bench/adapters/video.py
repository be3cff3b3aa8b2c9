"""Commands that code video, such as x265 and VVenC. A grey image becomes one frame of raw YUV."""

import struct
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from graphcodec.bench.adapters.aids import LossyPeer
from graphcodec.bench.adapters.base import Settings
from graphcodec.bench.adapters.command import Command
from graphcodec.bench.pictures import Picture
from graphcodec.errors import GraphcodecError

ENDS = struct.Struct("<HH")  # the smallest and the largest sample of a stretched image


@dataclass(frozen=True)
class VideoCommand(LossyPeer, Command):
    """The frame has even sides and samples of `bits` bits. Shallower samples are shifted up, as video encoders do
    it themselves, and deeper ones are stretched so that those in use fill the range."""

    bits: int = 8

    channels = deep_channels = (1,)
    mask_effort = 9

    def pack(self, picture: Picture, settings: Settings) -> bytes:
        frame, samples = self.blank_frame(picture), picture.samples
        ends = ENDS.pack(samples.min(), samples.max()) if self.stretches(picture) else b""
        low, gain = self.scale(picture, ends)
        margins = [(0, side % 2) for side in samples.shape]
        frame.samples[:] = np.pad(np.rint((samples - low) * gain), margins, "edge")
        return ends + Command.encode(self, frame, settings)

    def unpack(self, data: bytes, like: Picture, settings: Settings) -> np.ndarray:
        start = ENDS.size * self.stretches(like)
        low, gain = self.scale(like, data[:start])
        height, width = like.samples.shape
        luma = Command.decode(self, data[start:], self.blank_frame(like), settings)[:height, :width]
        return np.minimum(np.floor(luma / gain + low + 0.5), like.maxval).astype(like.samples.dtype)

    def stretches(self, picture: Picture) -> bool:
        return picture.maxval.bit_length() > self.bits

    def scale(self, picture: Picture, ends: bytes) -> tuple[float, float]:
        """The sample that becomes 0, and the gain."""
        if not ends:
            return 0.0, 2.0 ** (self.bits - picture.maxval.bit_length())
        low, high = ENDS.unpack(ends)
        return float(low), (2**self.bits - 1) / max(high - low, 1)

    def blank_frame(self, picture: Picture) -> Picture:
        maxval = 2**self.bits - 1
        return Picture(
            np.zeros([side + side % 2 for side in picture.samples.shape], np.min_scalar_type(maxval)), maxval
        )

    def write_input(self, path: Path, picture: Picture) -> None:
        """As 4:2:0 without colour, since some encoders take nothing else. One that reads 4:0:0 stops after the luma."""
        luma = picture.samples.ravel()
        chroma = np.full(luma.size // 2, 2 ** (self.bits - 1), luma.dtype)
        np.concatenate([luma, chroma]).astype(luma.dtype.newbyteorder("<")).tofile(path)

    def read_output(self, path: Path, like: Picture) -> np.ndarray:
        luma, size = like.samples, path.stat().st_size
        if size not in (luma.nbytes, luma.nbytes * 3 // 2):
            frame = f"{luma.shape[1]}x{luma.shape[0]} at {self.bits} bits"
            raise GraphcodecError(f"{self.decoder[0]} wrote {size} bytes, which is not one frame of {frame}")
        return np.fromfile(path, luma.dtype.newbyteorder("<"), luma.size).reshape(luma.shape)
