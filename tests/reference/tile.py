"""format.md, "A tile of auto"."""

from reference.holes import read_mask
from reference.reading import RangeDecoder, require_known
from reference.rounding import round_picture
from reference.samples import read_samples
from reference.surface import read_surface
from reference.texture import read_texture, read_texture_on_surface
from reference.texture_depth import read_sensor_depth, read_soft_depth
from reference.wavefront import read_wavefront

# By method: what reads its picture from the coder, the tile and the holes.
PICTURES = {1: read_surface, 2: read_texture, 3: read_texture_on_surface, 4: read_soft_depth, 5: read_sensor_depth}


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
    require_known(method in PICTURES, f"method {method}")
    return round_picture(coder, tile, holes, PICTURES[method](coder, tile, holes))
