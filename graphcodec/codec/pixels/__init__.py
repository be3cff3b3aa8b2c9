"""The sample-by-sample path of `auto`: lossless, bounded error, masks of holes and sparse sets of values.

The names here serve every method. `samples` is left out, so that decoding a lossy layer does not load it.
"""

from graphcodec.codec.pixels.corrections import code_corrections, leave_nodata
from graphcodec.codec.pixels.holes import code_holes

__all__ = ["code_corrections", "code_holes", "leave_nodata"]
