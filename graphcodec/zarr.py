"""The serializer of a Zarr format 3 array. For format 2, see graphcodec.numcodecs."""

import asyncio
import math
from typing import Any

import numpy as np
from zarr.abc.codec import ArrayBytesCodec, ArrayBytesCodecPartialDecodeMixin, ArrayBytesCodecPartialEncodeMixin
from zarr.registry import register_codec

from graphcodec.codec.frame import DEFAULT_MAX_PIXELS
from graphcodec.errors import FormatError, ImageError
from graphcodec.images.holes import settle_nodata
from graphcodec.images.stack_parts import ChunkLayout
from graphcodec.images.stacks import check_pixels, decode_stack, encode_stack, leading_axes
from graphcodec.images.stored_frames import FrameCoder, checked_options, split_stored

__all__ = ["Graphcodec"]

NAME = "graphcodec"
MOST_CHANNELS = 4


class Graphcodec(ArrayBytesCodec, ArrayBytesCodecPartialDecodeMixin, ArrayBytesCodecPartialEncodeMixin):
    """Takes the arguments of `graphcodec.numcodecs.Graphcodec`, and writes chunks of the same format."""

    is_fixed_size = False

    def __init__(self, *, channel_axis: bool = False, **options: Any) -> None:
        self.channel_axis = channel_axis
        self.options = checked_options(options)
        self.is_new = True  # an array that exists is never refused, since reading needs no check

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Graphcodec) and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash((self.channel_axis, frozenset(self.options)))

    def __repr__(self) -> str:
        arguments = ", ".join(f"{name}={value!r}" for name, value in self.to_dict()["configuration"].items())
        return f"Graphcodec({arguments})"

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> "Graphcodec":
        codec = cls()
        codec.channel_axis, codec.options = split_stored(data.get("configuration", {}))
        codec.is_new = False
        return codec

    def to_dict(self) -> dict[str, Any]:
        return {"name": NAME, "configuration": {"channel_axis": self.channel_axis, **self.options}}

    def validate(self, *, shape: tuple[int, ...], dtype: Any, chunk_grid: Any) -> None:
        """Zarr tells nothing of the filters before the codec, one of which may put the axes in another order."""
        if not self.is_new:
            return
        settle_nodata(np.zeros((1, 1), dtype.to_native_dtype()), self.options.get("nodata", "auto"))
        chunk = chunk_grid.chunk_shape
        if self.channel_axis and min(chunk) > MOST_CHANNELS:
            raise ImageError(f"channel_axis takes at most {MOST_CHANNELS} channels, and a chunk has shape {chunk}")
        check_pixels(math.prod(chunk) // (MOST_CHANNELS if self.channel_axis else 1), DEFAULT_MAX_PIXELS)

    def evolve_from_array_spec(self, array_spec: Any) -> "Graphcodec":
        """The only call that reaches a codec inside a shard when the array is made."""
        if self.is_new:
            leading_axes(array_spec.shape, self.channel_axis)
            if (dtype := array_spec.dtype.to_native_dtype()).kind not in "iuf":
                raise ImageError(f"samples must be integers or floats, not {dtype}")
        return self

    def compute_encoded_size(self, input_byte_length: int, chunk_spec: Any) -> int:
        raise NotImplementedError("the size of a coded chunk depends on its samples")

    async def _encode_single(self, chunk: Any, spec: Any) -> Any:
        arguments = chunk.as_numpy_array(), self.channel_axis, self.options, spec.fill_value, spec.shape
        data = await asyncio.to_thread(encode_stack, *arguments)
        return spec.prototype.buffer.from_bytes(data)

    async def _decode_single(self, data: Any, spec: Any) -> Any:
        chunk = await asyncio.to_thread(decode_stack, data.to_bytes(), math.prod(spec.shape))
        if chunk.shape != tuple(spec.shape):
            raise FormatError(f"a chunk has shape {chunk.shape}, and the array asks for {spec.shape}")
        return spec.prototype.nd_buffer.from_numpy_array(np.asarray(chunk, spec.dtype.to_native_dtype()))

    def layout(self, spec: Any) -> ChunkLayout:
        leading = leading_axes(spec.shape, self.channel_axis)
        return ChunkLayout(spec.shape, leading, spec.dtype.to_native_dtype(), spec.fill_value)

    async def _decode_partial_single(self, stored: Any, selection: Any, spec: Any) -> Any:
        if (data := await stored.get(prototype=spec.prototype)) is None:
            return None
        part = await asyncio.to_thread(self.layout(spec).read, data.to_bytes(), selection)
        return spec.prototype.nd_buffer.from_numpy_array(part)

    async def _encode_partial_single(self, stored: Any, values: Any, selection: Any, spec: Any) -> None:
        layout, coder = self.layout(spec), FrameCoder(self.options, spec.fill_value)
        check_pixels(math.prod(spec.shape[: len(layout.leading) + 2]), DEFAULT_MAX_PIXELS)
        old = None if layout.is_whole(selection) else await stored.get(prototype=spec.prototype)
        arguments = selection, values.as_numpy_array(), coder, spec.config.write_empty_chunks
        data = await asyncio.to_thread(layout.write, None if old is None else old.to_bytes(), *arguments)
        await (stored.delete() if data is None else stored.set(spec.prototype.buffer.from_bytes(data)))


register_codec(NAME, Graphcodec)
