"""A tile of the wavefront as a file holds it: the model, the alphabet, and the samples."""

import numpy as np

from graphcodec.coders.wavefront.format.header import FIRST_BYTE, HOLE, Alphabet, Model, Work, code_alphabet, code_work
from graphcodec.coders.wavefront.format.raster import Raster
from graphcodec.core.fields import Reader
from graphcodec.core.range_coder import Coder, Direction, Section
from graphcodec.errors import FormatError, NewerFormatError
from graphcodec.tables import TableSet

OLDEST_TABLE_SET = 2
CHANNEL_ORDER = {1: (0,), 3: (1, 0, 2)}
NETWORKS = {Model.SMALL_NETWORK: "small", Model.LARGE_NETWORK: "large", Model.PHOTO_NETWORK: "photo"}


def is_wavefront(payload: bytes) -> bool:
    return bool(payload) and payload[0] >= FIRST_BYTE


def rasters_of(samples: np.ndarray, table: np.ndarray | None) -> list[Raster]:
    """In the order of coding: green comes first."""
    return [Raster(samples[:, :, channel], table) for channel in CHANNEL_ORDER[samples.shape[2]]]


def matrices_of(model: Model, table_set: TableSet) -> list[np.ndarray]:
    stored = table_set.load("wavefront_networks")
    return [stored[name] for name in sorted(stored) if name.startswith(NETWORKS[model])]


def read_by_tables(
    coder: Coder, streams: bytes, model: Model, results: list[Raster], alphabet: Alphabet, table_set: TableSet
) -> None:
    if model == Model.LIVE:
        from graphcodec.coders.wavefront.format.live_model import LiveSweep, code_table_choices

        live = LiveSweep(results, alphabet.has_holes, table_set.load("wavefront_live")["choices"])
        for tables in live.tables:
            code_table_choices(coder, tables)
        live.read(streams, table_set)
        return
    from graphcodec.coders.wavefront.format.counting_model import CountingModel, TokenStreams
    from graphcodec.coders.wavefront.format.sweep import sweep

    tokens, priors = TokenStreams(source=streams), table_set.load("wavefront_priors")
    sweep([CountingModel(None, result, alphabet.change_bits, tokens, priors) for result in results])
    tokens.check()


def read_by_network(coder: Coder, model: Model, results: list[Raster], alphabet: Alphabet, table_set: TableSet) -> None:
    from graphcodec.coders.wavefront.format.network_model import NetworkModel
    from graphcodec.coders.wavefront.format.sweep import sweep

    work, matrices = code_work(coder, Work()), matrices_of(model, table_set)
    planes: list = []
    for result in results:
        planes.append(NetworkModel(None, result, planes[-1] if planes else None, alphabet, coder, matrices, work))
    sweep(planes)
    coder.charge(Section.SAMPLES)


def code_is_smoothed(coder: Coder, like: np.ndarray, is_smoothed: bool = False) -> bool:
    """Only one channel of listed values can be."""
    return like.shape[2] == 1 and like.dtype != np.int32 and bool(coder.raw(is_smoothed, 1))


def read_smoothed(
    coder: Coder, model: Model, out: np.ndarray, alphabet: Alphabet, nodata: int | None, table_set: TableSet
) -> None:
    from graphcodec.coders.wavefront.format.smoothing import smooth

    assert alphabet.values is not None
    indices = np.zeros(out.shape, np.int32)
    read_by_network(coder, model, [Raster(indices)], alphabet, table_set)
    if ((indices.view(np.uint32) > alphabet.highest) & (indices != HOLE)).any():
        raise FormatError("damaged: an index has no value")
    smooth(coder, indices, alphabet.values.astype(np.int32), out, nodata)


def value_table(alphabet: Alphabet, maxval: int, nodata: int | None) -> np.ndarray | None:
    """Each index's value, and then that of a hole."""
    if alphabet.values is None:
        return None
    if alphabet.values[0] < 0 or alphabet.values[-1] > maxval or (alphabet.has_holes and nodata is None):
        raise FormatError("damaged: the tile's values are out of range")
    table = np.empty(len(alphabet.values) + 1, np.int32)
    table[:-1], table[-1] = alphabet.values, nodata or 0
    return table


def decode_tile(
    payload: bytes, out: np.ndarray, maxval: int, nodata: int | None, table_set: TableSet
) -> dict[str, float]:
    """Fill an H×W×C view of uint8, uint16 or int32, in which −2^31 is a hole. Gives the bits of each section."""
    if payload[0] - FIRST_BYTE > max(Model):
        raise NewerFormatError(f"wavefront model {payload[0] - FIRST_BYTE}")
    model, reader = Model(payload[0] - FIRST_BYTE), Reader(payload)
    if table_set.number < OLDEST_TABLE_SET or (model == Model.LIVE and out.dtype == np.int32):
        raise FormatError("damaged: the tile's model does not suit the header")
    reader.take(1)
    coder = Coder(Direction.READ, reader.take(reader.left) if model in NETWORKS else reader.sized())
    alphabet = code_alphabet(coder, out)
    table = value_table(alphabet, maxval, nodata)
    if table is not None and alphabet.is_constant:
        out[...] = table[0]
    elif model in NETWORKS and code_is_smoothed(coder, out):
        read_smoothed(coder, model, out[:, :, 0], alphabet, nodata, table_set)
    elif model in NETWORKS:
        read_by_network(coder, model, rasters_of(out, table), alphabet, table_set)
    else:
        read_by_tables(coder, reader.take(reader.left), model, rasters_of(out, table), alphabet, table_set)
    coder.check()
    sections = {name: bits for name, bits in coder.bits_by_section().items() if name != "samples"}
    return sections | {"samples": max(8 * len(payload) - sum(sections.values()), 0)}
