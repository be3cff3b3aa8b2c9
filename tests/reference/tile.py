"""format.md, "A tile of auto"."""

from reference.holes import read_mask
from reference.reading import NotCoveredError, RangeDecoder, require_known
from reference.samples import read_samples
from reference.wavefront import read_wavefront

LAYERS = {
    1: "the surface method",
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
    if method in LAYERS:
        raise NotCoveredError(LAYERS[method])
    require_known(method == 0, f"method {method}")
    return read_samples(coder, tile, holes)
