"""The serializer of a Zarr format 3 array. For format 2, see graphcodec.numcodecs."""

import asyncio
import math
from typing import Any

import numpy as np
from zarr.abc.codec import ArrayBytesCodec
from zarr.registry import register_codec

from graphcodec.errors import FormatError
from graphcodec.images.image_file import check_sample_type
from graphcodec.images.stacks import checked_options, decode_stack, encode_stack, split_stored

__all__ = ["Graphcodec"]

NAME = "graphcodec"


class Graphcodec(ArrayBytesCodec):
    """Takes the arguments of `graphcodec.numcodecs.Graphcodec`, and writes the same chunks."""

    is_fixed_size = False

    def __init__(self, *, channel_axis: bool = False, **options: Any) -> None:
        self.channel_axis = channel_axis
        self.options = checked_options(options)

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
        return codec

    def to_dict(self) -> dict[str, Any]:
        return {"name": NAME, "configuration": {"channel_axis": self.channel_axis, **self.options}}

    def validate(self, *, shape: tuple[int, ...], dtype: Any, chunk_grid: Any) -> None:
        check_sample_type(dtype.to_native_dtype())

    def compute_encoded_size(self, input_byte_length: int, chunk_spec: Any) -> int:
        raise NotImplementedError("the size of a coded chunk depends on its samples")

    async def _encode_single(self, chunk: Any, spec: Any) -> Any:
        data = await asyncio.to_thread(encode_stack, chunk.as_numpy_array(), self.channel_axis, self.options)
        return spec.prototype.buffer.from_bytes(data)

    async def _decode_single(self, data: Any, spec: Any) -> Any:
        chunk = await asyncio.to_thread(decode_stack, data.to_bytes(), math.prod(spec.shape))
        if chunk.shape != tuple(spec.shape):
            raise FormatError(f"a chunk has shape {chunk.shape}, and the array asks for {spec.shape}")
        return spec.prototype.nd_buffer.from_numpy_array(np.asarray(chunk, spec.dtype.to_native_dtype()))


register_codec(NAME, Graphcodec)
