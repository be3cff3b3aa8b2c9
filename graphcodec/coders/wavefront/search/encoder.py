"""Writes a tile by the wavefront, without loss or within a bound."""

from typing import Any

import numpy as np

from graphcodec.coders.wavefront.format.header import FIRST_BYTE, HOLE, Alphabet, Model, Work, code_alphabet, code_work
from graphcodec.coders.wavefront.format.raster import Raster
from graphcodec.coders.wavefront.format.tile import CHANNEL_ORDER, NETWORKS, code_is_smoothed, matrices_of, rasters_of
from graphcodec.coders.wavefront.search.alphabet import Bound
from graphcodec.coders.wavefront.search.efforts import choose_model
from graphcodec.coders.wavefront.search.indexing import Indexing, Values, index_wide_samples
from graphcodec.core.fields import sized
from graphcodec.core.range_coder import Coder, Direction
from graphcodec.tables import TableSet

OVERLAP = 0.25
# Of the bound, what the values take when the rest is the filter's room to err.
SHARE_BESIDE_SMOOTHING = 0.75


def write_by_tables(
    coder: Coder, model: Model, sources: list[Raster], alphabet: Alphabet, table_set: TableSet
) -> bytes:
    """The streams that follow the header."""
    if model == Model.LIVE:
        from graphcodec.coders.wavefront.format.live_model import LiveSweep
        from graphcodec.coders.wavefront.search.live_writer import LiveWriter

        writer = LiveWriter(LiveSweep(sources, alphabet.has_holes, table_set.load("wavefront_live")["choices"]))
        writer.choose_tables(coder, table_set)
        return writer.finish(table_set)
    from graphcodec.coders.wavefront.format.counting_model import CountingModel, TokenStreams
    from graphcodec.coders.wavefront.format.sweep import sweep

    tokens, priors = TokenStreams(len(sources) * sources[0].array.size), table_set.load("wavefront_priors")
    sweep([CountingModel(source, None, alphabet.change_bits, tokens, priors) for source in sources])
    return tokens.finish()


def write_by_network(
    coder: Coder,
    matrices: list[np.ndarray],
    work: Work,
    sources: list[Raster],
    alphabet: Alphabet,
    aims: list[Any],
    result: Raster | None,
) -> None:
    """`result` gets the indices that were chosen for a tile of one plane."""
    from graphcodec.coders.wavefront.format.network_model import NetworkModel
    from graphcodec.coders.wavefront.format.sweep import sweep
    from graphcodec.coders.wavefront.search.steering import SteeredModel

    code_work(coder, work)
    planes: list = []
    for source in sources:
        guide = planes[-1] if planes else None
        planes.append((SteeredModel if aims else NetworkModel)(source, result, guide, alphabet, coder, matrices, work))
    for plane, aim in zip(planes, aims, strict=False):
        plane.steer(aim)
    sweep(planes)


def write_smoothing(
    coder: Coder, indices: np.ndarray, alphabet: Alphabet, originals: np.ndarray, bound: Bound, nodata: int | None
) -> None:
    from graphcodec.coders.wavefront.format.smoothing import smooth
    from graphcodec.coders.wavefront.search.smoothing import BoundedSmoothing

    assert alphabet.values is not None
    choices = BoundedSmoothing(originals, bound.allowed(np.arange(np.iinfo(originals.dtype).max + 1)))
    smooth(coder, indices, alphabet.values.astype(np.int32), np.empty_like(originals), nodata, choices)


def aim_within(
    bound: Bound, samples: np.ndarray, values: Values, plain: Indexing, table_set: TableSet
) -> tuple[Alphabet, list[Any]]:
    """Smooth pictures gain from values whose ranges overlap, and noisy ones lose. The counting model judges."""
    from graphcodec.coders.wavefront.search.steering import Aims

    def trial(sources: list[Raster], alphabet: Alphabet) -> int:
        return len(write_by_tables(Coder(Direction.COUNT), Model.COUNTING, sources, alphabet, table_set))

    alphabet = values.overlapping(bound, OVERLAP)
    if alphabet.highest == plain.alphabet.highest:
        return plain.alphabet, []
    choices = values.choices(bound, alphabet)
    aims = [Aims(samples[:, :, channel], *choices) for channel in CHANNEL_ORDER[samples.shape[2]]]
    plain_size = trial(rasters_of(samples, plain.table), plain.alphabet)
    # What steering will leave of the trial's size: it saves most where samples take few bits.
    share_left = 0.72 + 0.2 * min(8 * plain_size / np.count_nonzero(aims[0].lows != HOLE) / len(aims), 1.2)
    if share_left * trial([Raster(aim.indices) for aim in aims], alphabet) < plain_size:
        return alphabet, aims
    return plain.alphabet, []


def encode_tile(
    samples: np.ndarray,
    nodata: int | None,
    effort: int,
    table_set: TableSet,
    bound: Bound | None = None,
    budget: int = 0,
    smooth: bool = False,
) -> bytes | None:
    """The payload of an H×W×C view of uint8, uint16 or int32, or None if it would pass a budget of bytes.

    Samples of 32 bits are coded without loss, and −2^31 is their hole. Holes are kept, and no sample becomes one.
    With `smooth`, from effort 2 and in one channel, a part of the bound goes to a filter that takes out terraces.
    """
    if not (samples.dtype.isnative and samples.flags.aligned):
        samples = samples.astype(samples.dtype.newbyteorder("="))
    values = None if samples.dtype == np.int32 else Values(samples, nodata)
    model, work = choose_model(samples, values, effort, bound is not None)
    smooth = smooth and model in NETWORKS and samples.shape[2] == 1 and bool(bound and values)
    of_values = bound.times(SHARE_BESIDE_SMOOTHING) if bound and smooth else bound
    indexing = values.indexing(of_values) if values else index_wide_samples(samples)
    alphabet, sources = indexing.alphabet, rasters_of(samples, indexing.table)
    aims: list[Any] = []
    if of_values and values and model in NETWORKS and alphabet.highest:
        alphabet, aims = aim_within(of_values, samples, values, indexing, table_set)
        sources = [Raster(aim.indices) for aim in aims] or sources
    coder = Coder(Direction.WRITE)
    coder.budget = budget
    code_alphabet(coder, samples, alphabet)
    if model not in NETWORKS:
        streams = b"" if alphabet.is_constant else write_by_tables(coder, model, sources, alphabet, table_set)
        body = sized(coder.finish()) + streams
    else:
        if not alphabet.is_constant:
            # Where no values were merged, the samples come back as they are, and a filter would only change them.
            smooth = code_is_smoothed(coder, samples, smooth and values is not None and values.outnumber(alphabet))
            chosen = Raster(np.zeros(samples.shape[:2], np.int32)) if smooth else None
            write_by_network(coder, matrices_of(model, table_set), work, sources, alphabet, aims, chosen)
            if chosen and bound and not coder.damaged:
                write_smoothing(coder, chosen.array, alphabet, samples[:, :, 0], bound, nodata)
        body = coder.finish()
    return None if coder.damaged or 0 < budget <= len(body) else bytes([FIRST_BYTE + model]) + body
