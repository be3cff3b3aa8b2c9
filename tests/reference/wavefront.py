"""format-wavefront.md, "The tile"."""

import numpy as np

from reference.alphabet import Alphabet
from reference.arithmetic import HOLE, wrap
from reference.reading import Bytes, RangeDecoder, require, require_known
from reference.smoothing import smoothed
from reference.wavefront_counting import CountingModel
from reference.wavefront_lanes import steps
from reference.wavefront_live import LiveModel
from reference.wavefront_network import NetworkModel

NETWORKS = {2: "small", 3: "large", 4: "photo"}


def read_wavefront(payload, tile):
    fields = Bytes(payload)
    number = fields.unsigned(1) - 224
    require_known(number < 5, f"model {number} of the wavefront")
    require(tile.table_set > 1, "table set 1 has no wavefront")
    require(number > 0 or not tile.wide, "wide samples have the live model")
    coder = RangeDecoder(fields.rest() if number in NETWORKS else fields.sized())
    alphabet = Alphabet(coder, tile)
    if alphabet.highest == 0 and not alphabet.has_holes:
        return np.full((tile.height, tile.width, tile.channels), alphabet.values[0])

    is_smoothed = number in NETWORKS and tile.channels == 1 and not tile.wide and coder.raw(1)
    if number == 0:
        model = LiveModel(coder, fields, tile)
    elif number == 1:
        model = CountingModel(fields, alphabet, tile)
    else:
        model = NetworkModel(coder, NETWORKS[number], alphabet, tile)
    indices = indices_of(read_planes(model, tile), is_live=number == 0)
    if tile.wide:
        return indices
    listed = (indices >= 0) & (indices <= alphabet.highest)
    if is_smoothed:
        require((listed | (indices == HOLE)).all(), "a smoothed tile has an index outside the list")
        return smoothed(coder, indices[..., 0], alphabet.values, tile.nodata)[..., None]
    return np.where(listed, np.array(alphabet.values)[indices * listed], tile.nodata or 0)


def read_planes(model, tile):
    samples = np.zeros((tile.channels, tile.height, tile.width), np.int64)
    for lanes, ends_band in steps(tile):
        for plane in range(tile.channels):
            for (_, x, y), sample in zip(lanes, model.read_step(plane, lanes, ends_band), strict=True):
                samples[plane, y, x] = sample
    model.finish()
    return samples


def indices_of(planes, is_live):
    """From the samples of the planes to the indices of height × width × channels."""
    holes = planes == HOLE
    if is_live:
        planes[holes] = 65535
    planes[1:] += planes[0]
    indices = np.where(holes, 65535, planes % 65536) if is_live else wrap(planes)
    return np.stack([indices[plane] for plane in ((1, 0, 2) if len(planes) == 3 else (0,))], axis=-1)
