"""A numcodecs codec, which is the compressor of a Zarr format 2 array. For format 3, see graphcodec.zarr."""

from typing import Any

from numcodecs.abc import Codec
from numcodecs.compat import ensure_bytes, ensure_ndarray, ndarray_copy
from numcodecs.registry import register_codec

from graphcodec.images.stacks import decode_stack, encode_stack
from graphcodec.images.stored_frames import checked_options, split_stored

__all__ = ["Graphcodec"]


class Graphcodec(Codec):
    """Codes each frame of a chunk, losslessly unless `options`, those of `graphcodec.encode`, say otherwise.

    Frames are the last two axes, or with `channel_axis` the last three.
    """

    codec_id = "graphcodec"

    def __init__(self, *, channel_axis: bool = False, **options: Any) -> None:
        self.channel_axis = channel_axis
        self.options = checked_options(options)

    def encode(self, buf: Any) -> bytes:
        return encode_stack(ensure_ndarray(buf), self.channel_axis, self.options)

    def decode(self, buf: Any, out: Any = None) -> Any:
        return ndarray_copy(decode_stack(ensure_bytes(buf)), out)

    @classmethod
    def from_config(cls, config: dict[str, Any]) -> "Graphcodec":
        codec = cls()
        codec.channel_axis, codec.options = split_stored(config)
        return codec

    def get_config(self) -> dict[str, Any]:
        return {"id": self.codec_id, "channel_axis": self.channel_axis, **self.options}


register_codec(Graphcodec)
