"""The syntax of a tile that is coded sample by sample: a model, and then a palette or a plane for each channel."""

from dataclasses import dataclass

import numpy as np

from graphcodec.coders.samples.format.models import LEARNED, QUICK
from graphcodec.coders.samples.format.palette import code_palette
from graphcodec.coders.samples.format.plane import IndexedPlane, PlaneSequence
from graphcodec.core.range_coder import Coder, Section
from graphcodec.errors import NewerFormatError
from graphcodec.tables import TableSet

MODEL_BITS = 6
CHANNEL_ORDER = {1: (0,), 3: (1, 0, 2)}


@dataclass(frozen=True)
class SampleTile:
    """What a writer gives. A palette, whose value set is its colours, takes the place of the planes."""

    model: int = 0
    planes: list[IndexedPlane] | None = None
    palette: IndexedPlane | None = None


def code_channels(sequence: PlaneSequence, count: int, planes: list[IndexedPlane] | None = None) -> np.ndarray:
    picture = np.zeros((*sequence.holes.shape, count), np.int32)
    for channel in CHANNEL_ORDER[count]:
        if not sequence.coder.damaged:
            picture[:, :, channel] = sequence.code(planes[channel] if planes else None)
    if sequence.nodata is not None:
        picture[:, :, 0][sequence.holes] = sequence.nodata
    return picture


def code_indexed(sequence: PlaneSequence, palette: IndexedPlane | None = None) -> np.ndarray:
    colours = code_palette(sequence.coder, sequence.maxval, palette.value_set if palette else None)
    sequence.coder.charge(Section.VALUE_SET)
    return colours[sequence.code_indices(len(colours), palette)]


def code_samples(
    coder: Coder,
    tile: SampleTile,
    channels: int,
    holes: np.ndarray,
    maxval: int,
    nodata: int | None,
    table_set: TableSet,
) -> np.ndarray:
    """Write or read a tile that is not all holes, and return its H×W×C samples."""
    model = coder.raw(tile.model, MODEL_BITS)
    if model not in QUICK and model not in LEARNED:
        raise NewerFormatError(f"model of samples {model}")
    is_indexed = channels == 3 and coder.raw(tile.palette is not None, 1)
    coder.charge(Section.PARAMETERS)
    sequence = PlaneSequence(coder, model, holes, maxval, nodata, table_set)
    return code_indexed(sequence, tile.palette) if is_indexed else code_channels(sequence, channels, tile.planes)


def decode_samples(
    coder: Coder, shape: tuple[int, int, int], holes: np.ndarray, maxval: int, nodata: int | None, table_set: TableSet
) -> np.ndarray:
    if holes.all():
        return np.full(shape, nodata, np.int32)
    return code_samples(coder, SampleTile(), shape[2], holes, maxval, nodata, table_set)
