"""The value map: all that it takes to turn an image of codes into the samples."""

from dataclasses import dataclass

import numpy as np

from graphcodec.codec.numbers.format.packing import unpack_low_bits, unpack_runs
from graphcodec.codec.numbers.format.scales import Scale, read_scale, scale_to_bytes
from graphcodec.codec.sample_type import DTYPES, SampleType, has_maxval, patterns_of
from graphcodec.core.fields import Reader, number, sized
from graphcodec.errors import FormatError, NewerFormatError

MOST_LOW_BITS = 62
CHUNK = 1 << 15  # samples, so that what is worked out from them stays in the cache


def chunks_of(count: int) -> list[slice]:
    return [slice(start, start + CHUNK) for start in range(0, count, CHUNK)]


@dataclass(frozen=True)
class ValueMapping:
    """A code stands for the number base + code × 2^`low_bits` + its low bits, and the scale makes that a sample.

    Where the codes have holes, the samples are given bit for bit, in runs. That serves the no-data value, NaN and the
    infinities, and any sample that the scale does not reach.
    """

    sample_type: SampleType
    scale: Scale
    base: int = 0
    low_bits: int = 0
    low_stream: bytes = b""
    runs: int = 0
    run_stream: bytes = b""

    def samples_for(self, numbers: np.ndarray) -> np.ndarray:
        """Never a hole: the no-data value gives way to its neighbour."""
        kind, (lowest, highest) = self.sample_type, self.sample_type.limits
        samples = self.scale.samples(numbers, kind.dtype)
        if kind.maxval is not None:
            samples = np.minimum(samples, kind.maxval)
        if kind.nodata is not None and (landed := samples == kind.nodata).any():
            nodata, goal = kind.dtype.type(kind.nodata), kind.dtype.type(highest if kind.nodata < highest else lowest)
            is_float = kind.dtype.kind == "f"
            samples[landed] = np.nextafter(nodata, goal) if is_float else kind.nodata + (1 if goal > nodata else -1)
        return samples

    def table(self, maxval: int) -> np.ndarray:
        """The sample for each code, where there are no low bits."""
        return self.samples_for(np.arange(maxval + 1, dtype=np.int64) + self.base)

    def restore(self, codes: np.ndarray, maxval: int, hole: int | None) -> np.ndarray:
        flat, dtype = codes.ravel(), self.sample_type.dtype
        holes = None if hole is None else flat == hole
        hole_count = 0 if holes is None else int(np.count_nonzero(holes))
        samples = np.empty(len(flat), dtype)
        if flat.dtype.kind == "u" and not self.low_bits:
            table = self.table(maxval)
            for chunk in chunks_of(len(flat)):
                table.take(flat[chunk], out=samples[chunk], mode="clip")
        else:
            lows = self.lows_at(holes if hole_count else None, len(flat), hole_count)
            for chunk in chunks_of(len(flat)):
                numbers = (flat[chunk].astype(np.int64) << self.low_bits) + self.base
                samples[chunk] = self.samples_for(numbers if lows is None else numbers + lows[chunk].astype(np.int64))
        if hole_count:
            patterns_of(samples)[holes] = self.given_patterns(hole_count)
        return samples.reshape(codes.shape)

    def lows_at(self, holes: np.ndarray | None, count: int, hole_count: int) -> np.ndarray | None:
        if not self.low_bits:
            return None
        lows = unpack_low_bits(self.low_stream, self.low_bits, count - hole_count)
        if holes is None:
            return lows
        spread = np.zeros(count, lows.dtype)
        spread[~holes] = lows
        return spread

    def given_patterns(self, count: int) -> np.ndarray:
        kind = self.sample_type
        patterns = unpack_runs(self.run_stream, self.runs, kind.dtype.itemsize, count)
        if kind.maxval is not None and patterns.max() > kind.maxval:
            raise FormatError("damaged: a sample is above maxval")
        return patterns

    def to_bytes(self) -> bytes:
        kind = self.sample_type
        nodata = b"" if kind.nodata is None else np.array(kind.nodata, kind.dtype.newbyteorder("<")).tobytes()
        base = self.base.to_bytes((self.base.bit_length() + 8) // 8 * bool(self.base), "little", signed=True)
        fields = [number(DTYPES.index(kind.dtype)), b"" if kind.maxval is None else number(kind.maxval), sized(nodata)]
        fields += [scale_to_bytes(self.scale), sized(base[:8])]
        for count, stream in ((self.low_bits, self.low_stream), (self.runs, self.run_stream)):
            fields += [number(count), number(len(stream)), stream] if count else [number(0)]
        return b"".join(fields)


def read_sample_type(reader: Reader) -> SampleType:
    if (place := reader.number()) >= len(DTYPES):
        raise NewerFormatError(f"sample type {place}")
    dtype = DTYPES[place]
    maxval, nodata = reader.number() if has_maxval(dtype) else None, reader.sized()
    if len(nodata) in (0, dtype.itemsize) and (maxval is None or 0 < maxval < 256**dtype.itemsize):
        kind = SampleType(dtype, maxval, np.frombuffer(nodata, dtype.newbyteorder("<")).item() if nodata else None)
        if kind.nodata is None or kind.limits[0] <= kind.nodata <= kind.limits[1]:
            return kind
    raise FormatError("damaged: the header describes no possible samples")


def read_value_map(reader: Reader) -> ValueMapping:
    kind = read_sample_type(reader)
    scale, base, low_bits = read_scale(reader, kind.dtype), reader.sized(), reader.number()
    if len(base) > 8 or low_bits > MOST_LOW_BITS:
        raise FormatError("damaged: the value map's numbers have more than 64 bits")
    low_stream, runs = reader.sized() if low_bits else b"", reader.number()
    run_stream = reader.sized() if runs else b""
    return ValueMapping(
        kind, scale, int.from_bytes(base, "little", signed=True), low_bits, low_stream, runs, run_stream
    )
