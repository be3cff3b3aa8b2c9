"""A whole tile."""

import numpy as np

from reference.alphabet import read_alphabet
from reference.arithmetic import wrap
from reference.counting import read_counting
from reference.live import read_live
from reference.networks import read_networks
from reference.reading import Bytes, RangeDecoder, require
from reference.smoothing import read_smoothing

LIVE, COUNTING = 0, 1
NETWORKS = {2: "small", 3: "large", 4: "photo"}


def as_arrays(planes, shape):
    return [np.array([[plane[x, y] for x in range(shape[1])] for y in range(shape[0])], np.int64) for plane in planes]


def indices_of(planes, shape):
    first, *later = as_arrays(planes, shape)
    return [first, *(wrap(first + plane) for plane in later)]


def decode(payload, shape, maxval, nodata, tables):
    """The H×W×C samples. Wide samples have no maxval. `tables` has the arrays of each file, by its name."""
    source = Bytes(payload)
    model = source.little(1) - 224
    require(0 <= model <= 4, "the model is unknown")
    require(model != LIVE or maxval is not None, "wide samples have the live model")
    coder = RangeDecoder(source.rest() if model in NETWORKS else source.sized())
    alphabet = read_alphabet(coder, shape[2], maxval, nodata)
    if alphabet.highest == 0 and not alphabet.has_holes:
        return np.full(shape, alphabet.values[0])
    if model == LIVE:
        planes = as_arrays(read_live(coder, source, shape, tables["wavefront_live"]), shape)
    elif model == COUNTING:
        planes = indices_of(read_counting(source, shape, alphabet, tables["wavefront_priors"]), shape)
    else:
        is_smoothed = shape[2] == 1 and maxval is not None and coder.raw(1)
        matrices = [tables["wavefront_networks"][f"{NETWORKS[model]}.{layer}"] for layer in range(3)]
        planes = indices_of(read_networks(coder, shape, alphabet, matrices), shape)
        if is_smoothed:
            return read_smoothing(coder, planes[0], alphabet.values, nodata)[:, :, None]
    indices = np.dstack([planes[1], planes[0], planes[2]] if shape[2] == 3 else planes)
    if alphabet.values is None:
        return indices
    is_listed = (indices >= 0) & (indices <= alphabet.highest)
    return np.where(is_listed, np.array(alphabet.values)[indices * is_listed], nodata or 0)
