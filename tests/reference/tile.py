"""format.md, "A tile of auto"."""

from reference.holes import read_mask
from reference.reading import NotCoveredError, RangeDecoder, require_known
from reference.rounding import round_picture
from reference.samples import read_samples
from reference.surface import read_surface
from reference.wavefront import read_wavefront

# By method: what reads its picture from the coder, the tile and the holes.
PICTURES = {1: read_surface}
NOT_COVERED = {
    2: "the texture method",
    3: "texture on a surface",
    4: "the soft-depth method",
    5: "the sensor-depth method",
}


def read_tile(payload, tile):
    """The samples, as height × width × channels."""
    if payload[:1] >= b"\xe0":
        return read_wavefront(payload, tile)
    require_known(not tile.wide, "a tile of 32-bit codes that is not the wavefront's")
    coder = RangeDecoder(payload)
    holes = read_mask(coder, tile)
    method = coder.raw(3)
    if method == 0:
        return read_samples(coder, tile, holes)
    if method in NOT_COVERED:
        raise NotCoveredError(NOT_COVERED[method])
    require_known(method in PICTURES, f"method {method}")
    return round_picture(coder, tile, holes, PICTURES[method](coder, tile, holes))
