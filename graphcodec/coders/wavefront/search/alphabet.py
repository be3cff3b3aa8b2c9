# cython: wraparound=True
# mypy: disable-error-code="attr-defined, has-type"
"""The encoder's choice of the values that a tile's indices stand for."""

import math
from dataclasses import dataclass

import cython
import numpy as np
from cython.cimports.graphcodec.core.memory import int_address, octet_address

# Indices bend smooth surfaces a little, so a list must save this many times what it costs.
LEAST_RETURN = 1.5
# About so many samples judge what a list would save.
JUDGES = 4096


@dataclass(frozen=True)
class Bound:
    """The largest error allowed: `absolute` plus a share of the sample's own value, but at most `cap`."""

    absolute: float = 0
    relative: float = 0
    cap: float = math.inf

    def times(self, share: float) -> "Bound":
        return Bound(share * self.absolute, share * self.relative, share * self.cap)

    def allowed(self, values: np.ndarray) -> np.ndarray:
        return np.minimum(self.absolute + float(self.relative) * values, min(self.cap, 65535)).astype(np.int32)


def used_values(samples: np.ndarray) -> np.ndarray:
    """Those of an H×W×C view of uint8 or uint16, ascending."""
    marks = np.zeros(1 << 8 * samples.itemsize, np.uint8)
    seen: cython.p_uchar = octet_address(marks)
    if samples.strides[1] == samples.shape[2] * samples.strides[2]:  # a row's channels follow each other evenly
        rows = [np.lib.stride_tricks.as_strided(samples, (len(samples), samples[0].size), samples.strides[::2])]
    else:
        rows = [samples[:, :, channel] for channel in range(samples.shape[2])]
    for plane in rows:
        start: cython.p_char = cython.cast(
            cython.p_char, cython.cast(cython.size_t, plane.__array_interface__["data"][0])
        )
        mark_values(seen, start, plane.shape[0], plane.shape[1], plane.strides[0], plane.strides[1], samples.itemsize)
    return np.flatnonzero(marks.view(bool))


@cython.cfunc
@cython.exceptval(check=False)
def mark_values(
    seen: cython.p_uchar,
    start: cython.p_char,
    height: cython.Py_ssize_t,
    width: cython.Py_ssize_t,
    row_stride: cython.Py_ssize_t,
    stride: cython.Py_ssize_t,
    item_size: cython.int,
) -> cython.void:
    y: cython.Py_ssize_t
    x: cython.Py_ssize_t
    with cython.nogil:
        for y in range(height):
            if item_size == 1:
                for x in range(width):
                    seen[cython.cast(cython.p_uchar, start + y * row_stride + x * stride)[0]] = 1
            else:
                for x in range(width):
                    seen[cython.cast(cython.p_ushort, start + y * row_stride + x * stride)[0]] = 1


def lossless_values(samples: np.ndarray, used: np.ndarray) -> np.ndarray:
    """The values in use, holes aside, or the lattice that holds them if listing them would not pay."""
    if used[-1] - used[0] < len(used) or len(used) < 3:
        return used
    gaps = used[1:] - used[:-1]
    unit = 1 if gaps.min() == 1 else int(np.gcd.reduce(gaps))
    room = np.zeros(used[-1] + 2, np.float32)
    room[used[1:-1]] = np.log2((gaps[1:] + gaps[:-1]).astype(np.float32) / (2 * unit))
    stride = 1 + math.isqrt(samples.size // JUDGES)
    saved = room.take(samples[::stride, ::stride], mode="clip").sum() * stride * stride
    cost = len(used) / 2 + 2 * np.log2(np.abs(gaps[1:] - gaps[:-1]).astype(np.float32) / unit + 1).sum()
    return used if saved > LEAST_RETURN * cost else np.arange(used[0], used[-1] + 1, unit)


def merged_values(
    values: np.ndarray, allowed: np.ndarray, nodata: cython.int, overlap: cython.double
) -> tuple[np.ndarray, np.ndarray]:
    """The fewest values that come within each one's allowed error, and without overlap the index that each takes.

    None is the no-data value, which is negative if there is none. With an `overlap`, about that share of the values
    within reach of one are within reach of the next too, which takes more.
    """
    olds = values.astype(np.int32)
    merged, indices = np.empty_like(olds), np.empty_like(olds)
    old: cython.p_int = int_address(olds)
    error: cython.p_int = int_address(allowed)
    new: cython.p_int = int_address(merged)
    index: cython.p_int = int_address(indices)
    size: cython.int = len(values)
    count: cython.int = 0
    end: cython.int = 0
    reached: cython.int = 0
    while end < size:
        first: cython.int = end
        least: cython.int = old[first]
        most: cython.int = old[first] + error[first]
        most -= most == nodata
        while end < size and old[end] - error[end] <= most:
            least, index[end] = max(least, old[end] - error[end]), count
            end += 1
        most = min(most, old[end - 1])
        middle: cython.int = min(max((old[first] + old[end - 1]) // 2, least), most)
        new[count] = most if middle == nodata else middle
        if count and new[count] <= new[count - 1]:  # it reaches nothing new, so begin again without overlap
            end = reached
            continue
        count, reached = count + 1, end
        if end < size and old[end] - old[end - 1] <= 2 * error[end]:
            end -= cython.cast(cython.int, overlap * (end - first) + 0.35)
    return merged[:count], indices
