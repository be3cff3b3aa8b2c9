"""Reading and writing a part of a chunk. Only the frames that it touches are decoded or coded."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

import graphcodec
from graphcodec.errors import FormatError
from graphcodec.images.stacks import Stack
from graphcodec.images.stored_frames import FrameCoder

Selection = tuple[Any, ...]  # a NumPy index with an entry for each axis


@dataclass(frozen=True)
class ChunkLayout:
    """What the array says of each of its chunks."""

    shape: tuple[int, ...]
    leading: tuple[int, ...]
    dtype: np.dtype
    fill: Any

    @property
    def frame_shape(self) -> tuple[int, ...]:
        return self.shape[len(self.leading) :]

    def files_of(self, data: bytes) -> list[bytes]:
        stack = Stack.from_bytes(data)
        if stack.leading != self.leading:
            raise FormatError(f"a chunk has the leading axes {stack.leading}, and the array asks for {self.leading}")
        return list(stack.files)

    def decode(self, file: bytes) -> np.ndarray:
        frame = graphcodec.decode(file, threads=1, max_pixels=math.prod(self.frame_shape))
        if frame.shape != self.frame_shape:
            raise FormatError(f"a frame has shape {frame.shape}, and the array asks for {self.frame_shape}")
        return frame

    def frames_in(self, selection: Selection) -> list[int]:
        is_touched = np.zeros(self.leading, bool)
        is_touched[selection[: len(self.leading)]] = True
        return np.flatnonzero(is_touched).tolist()

    def is_fill(self, samples: np.ndarray) -> bool:
        bits = f"u{samples.itemsize}"
        return bool((samples.view(bits) == np.array(self.fill, samples.dtype).view(bits)).all())

    def read(self, data: bytes, selection: Selection) -> np.ndarray:
        files = self.files_of(data)
        frames = np.empty((len(files), *self.frame_shape), self.dtype)  # the pages of the others are never touched
        for number in self.frames_in(selection):
            frames[number] = self.decode(files[number])
        return np.asarray(frames.reshape(self.shape)[selection])

    def is_whole(self, selection: Selection) -> bool:
        return all(
            len(range(length)[part]) == length if isinstance(part, slice) else length == 1
            for part, length in zip(selection, self.shape, strict=True)
        )

    def write(
        self, data: bytes | None, selection: Selection, values: np.ndarray, coder: FrameCoder, keeps_empty: bool
    ) -> bytes | None:
        """The chunk `data` with the values put in. None if it holds only the fill value, unless `keeps_empty`."""
        chunk, is_written = np.empty(self.shape, self.dtype), np.zeros(self.shape, bool)
        is_written[selection] = True
        # Zarr leaves out the axes that a single index selects, also where NumPy would keep them.
        chunk[selection] = values.reshape(is_written[selection].shape) if values.size > 1 else values.reshape(())
        frames, written = chunk.reshape(-1, *self.frame_shape), is_written.reshape(-1, *self.frame_shape)
        blank = np.full(self.frame_shape, self.fill, self.dtype)
        files: list[bytes | None] = [None] * len(frames) if data is None else list(self.files_of(data))
        for number in self.frames_in(selection):
            frame, kept, file = frames[number], ~written[number], files[number]
            np.copyto(frame, self.decode(file) if file and kept.any() else blank, where=kept)
            if self.is_fill(frame):
                files[number] = None
            else:
                files[number] = coder.encode(frame) if self.is_fill(frame[kept]) else coder.encode_again(frame)
        blank_file = coder.exact(blank) if None in files else b""
        if not keeps_empty and all(file in (None, blank_file) for file in files):
            return None
        return Stack(self.leading, [file or blank_file for file in files]).to_bytes()
