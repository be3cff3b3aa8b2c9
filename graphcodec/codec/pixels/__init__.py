"""The sample-by-sample path of `auto`: lossless, bounded error, masks of holes and sparse sets of values."""

from graphcodec.codec.pixels.corrections import code_corrections, leave_nodata
from graphcodec.codec.pixels.holes import code_holes
from graphcodec.codec.pixels.samples import decode_samples, encode_samples

__all__ = ["code_corrections", "code_holes", "decode_samples", "encode_samples", "leave_nodata"]
