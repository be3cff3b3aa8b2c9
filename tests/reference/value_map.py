"""format-numbers.md: from codes to samples."""

import math
import struct
import zlib

import numpy as np

from reference.arithmetic import clamp, wrap
from reference.reading import Bytes, DamageError, require, require_known

TYPES = ("u1", "u2", "i1", "i2", "i4", "u4", "f2", "f4", "f8")


def inflate(stream, size):
    inflater = zlib.decompressobj(-15)
    try:
        data = inflater.decompress(stream, size + 1)
    except zlib.error as error:
        raise DamageError("a stream of the value map is not Deflate") from error
    require(len(data) == size and inflater.eof, "a stream of the value map has a wrong length")
    return Bytes(data)


def column(stream, count, size):
    data = stream.take(count * size)
    return [int.from_bytes(data[i::count], "little") for i in range(count)]


def reals(fields, count):
    values = struct.unpack(f"<{count}d", fields.take(8 * count))
    require(all(map(math.isfinite, values)), "a real of the value map is not finite")
    return values


class ValueMap:
    def __init__(self, fields):
        number = fields.number()
        require_known(number < len(TYPES), f"type {number}")
        self.type = np.dtype(f"<{TYPES[number]}")
        self.is_float = self.type.kind == "f"
        limits = np.finfo(self.type) if self.is_float else np.iinfo(self.type)
        self.lowest, self.highest = np.array([limits.min, limits.max], self.type).tolist()
        self.maxval = fields.number() if number < 2 else self.highest
        require(1 <= self.maxval <= self.highest, "the value map's maxval is out of range")
        self.nodata = None
        if nodata := fields.sized():
            require(len(nodata) == self.type.itemsize, "the value map's no-data value has a wrong size")
            self.nodata = np.frombuffer(nodata, self.type)[0]
            require(self.lowest <= self.nodata <= self.maxval, "the value map's no-data value is out of range")
        self.scale = self.read_scale(fields)
        base = fields.sized()
        self.base = int.from_bytes(base, "little", signed=True)
        self.low_bits = fields.number()
        require(len(base) <= 8 and self.low_bits <= 62, "the base or the low bits are too long")
        self.low_stream = fields.sized() if self.low_bits else None
        self.runs = fields.number()
        self.run_stream = fields.sized() if self.runs else None

    def read_scale(self, fields):
        """The function from a number n to its sample."""
        scale = fields.number()
        require_known(scale < 4, f"scale {scale}")
        if scale == 0:
            zeros = fields.number()
            require(zeros < 8 * self.type.itemsize, "the scale drops too many bits")
            return lambda n: self.from_bits(n, zeros)
        if scale == 1:
            step, divisor = reals(fields, 2)
            require(step > 0 and divisor > 0, "the linear scale is out of range")
            return lambda n: self.rounded(float(n) * step / divisor)
        if scale == 2:
            origin, ratio, offset = reals(fields, 3)
            require(0 <= offset < origin and ratio >= 1, "the geometric scale is out of range")
            return lambda n: self.rounded(geometric(n, origin, ratio, offset))
        count = fields.number()
        require(1 <= count <= 2**20, "the scale's list has a wrong length")
        entries = np.cumsum(np.array(column(inflate(fields.sized(), 8 * count), count, 8), np.uint64)).view(np.int64)
        return lambda n: self.from_bits(int(entries[clamp(n, 0, count - 1)]), 0)

    def with_bits(self, bits):
        return np.array(bits, f"<u{self.type.itemsize}").view(self.type)[()]

    def from_bits(self, n, zeros):
        if not self.is_float:
            return self.type.type(clamp(n, self.lowest >> zeros, self.highest >> zeros) << zeros)
        finite = int.from_bytes(np.array(self.highest, self.type).tobytes(), "little")
        sign_bit = (n < 0) << (8 * self.type.itemsize - 1)
        return self.with_bits(sign_bit | min(-1 - n if n < 0 else n, finite >> zeros) << zeros)

    def rounded(self, real):
        real = clamp(real, self.lowest, self.highest)
        return self.type.type(real if self.is_float else round(real))

    def sample(self, n):
        sample = min(self.scale(n), self.type.type(self.maxval))
        if self.nodata is None or sample != self.nodata:
            return sample
        direction = -1 if sample == self.maxval else 1
        return np.nextafter(sample, self.type.type(direction * math.inf)) if self.is_float else int(sample) + direction

    def read_low_bits(self, count):
        if not self.low_bits:
            return [0] * count
        whole, single = divmod(self.low_bits, 8)
        stream = inflate(self.low_stream, whole * count + single * ((count + 7) // 8))
        lows = [stream.unsigned(whole) for _ in range(count)]
        for place in range(8 * whole, self.low_bits):
            bits = stream.take((count + 7) // 8)
            lows = [low | (bits[i // 8] >> i % 8 & 1) << place for i, low in enumerate(lows)]
        return lows

    def read_holes(self, count):
        require(1 <= self.runs <= count, "the holes have a wrong number of runs")
        stream = inflate(self.run_stream, self.runs * self.type.itemsize + (self.runs - 1) * 8)
        samples = self.with_bits(column(stream, self.runs, self.type.itemsize))
        lengths = column(stream, self.runs - 1, 8)
        require(sum(lengths) <= count, "the runs are longer than the holes")
        require(self.is_float or samples.max() <= self.maxval, "a hole is above maxval")
        return np.repeat(samples, [*lengths, count - sum(lengths)])

    def samples(self, codes, hole_code):
        holes = np.zeros(codes.shape, bool) if hole_code is None else codes == hole_code
        valid = codes[~holes].tolist()
        image = np.zeros(codes.shape, self.type)
        image[~holes] = [
            self.sample(wrap(self.base + (code << self.low_bits) + low, 64))
            for code, low in zip(valid, self.read_low_bits(len(valid)), strict=True)
        ]
        if holes.any():
            image[holes] = self.read_holes(int(holes.sum()))
        return image


def geometric(n, origin, ratio, offset):
    if n == 0:
        return 0.0
    p, f = origin, ratio
    for bit in reversed(f"{abs(n) - 1:b}"):
        if bit == "1":
            p *= f
        f *= f
    return math.copysign(p - offset, n)
