# mypy: disable-error-code="attr-defined, has-type"
"""The counting model of a plane: each sample is one token, coded by the counts of its context, and some raw bits."""

from typing import Any

import cython
import numpy as np
from cython.cimports.graphcodec.coders.wavefront.format.kernels import (
    CONTEXTS,
    ROWS,
    SLOPE_ACROSS,
    Guess,
    Table,
    kernels_in_use,
)
from cython.cimports.graphcodec.coders.wavefront.format.raster import Raster
from cython.cimports.graphcodec.coders.wavefront.format.sweep import PlaneModel
from cython.cimports.graphcodec.core.memory import Arena, address, octet_address

from graphcodec.core.fields import Reader, sized
from graphcodec.errors import FormatError

STATES = 4
LAST_STATE = 1 << 31
# What one step can read of either stream, so that their ends are checked once a step.
SPARE_BYTES = 8 * ROWS + 8


class TokenStreams:
    """The raw bits and the rANS words of a tile. Give the bytes to read, or else the number of samples to write."""

    def __init__(self, samples: int = 0, source: bytes | None = None) -> None:
        self.reading = source is not None
        self.memory: Any = None
        if source is None:
            self.memory = np.empty(4 * samples, np.uint8), np.empty(4 * samples + SPARE_BYTES, np.uint8)
            self.streams.intervals = self.first_interval = cython.cast(cython.p_uint, octet_address(self.memory[0]))
            self.streams.raw = octet_address(self.memory[1])
            self.streams.raw[0] = 0
            return
        reader = Reader(source)
        for number in range(STATES):
            self.streams.states[number] = int.from_bytes(reader.take(8), "little")
        raw_bytes = len(reader.sized())
        self.memory = source + bytes(SPARE_BYTES)
        start: cython.p_uchar = cython.cast(cython.p_uchar, cython.cast(bytes, self.memory))
        self.streams.words = start + cython.cast(cython.Py_ssize_t, reader.position)
        self.streams.raw = self.streams.words - cython.cast(cython.Py_ssize_t, raw_bytes)
        self.words_end, self.raw_end = start + len(source), 8 * raw_bytes

    def finish(self) -> bytes:
        """The words take the place of the intervals, from the end: no token needs more room than its interval had."""
        end: cython.p_uchar = cython.cast(cython.p_uchar, self.streams.intervals)
        kernels = kernels_in_use()
        with cython.nogil:
            words: cython.p_uchar = kernels.finish_tokens(cython.address(self.streams), self.first_interval, end)
        states = b"".join([int(self.streams.states[number]).to_bytes(8, "little") for number in range(STATES)])
        return states + sized(self.streams.raw[: (self.streams.raw_position + 7) >> 3]) + words[: end - words]

    def check(self) -> None:
        """After the last sample, a reader is at the end of both streams, in the states that a writer starts in."""
        is_at_end = self.streams.words == self.words_end and (self.streams.raw_position + 7) >> 3 == self.raw_end >> 3
        if self.streams.is_damaged or not is_at_end or set(self.streams.states) != {LAST_STATE}:
            raise FormatError("damaged: the coded samples make no sense")


class GuessedPlane(PlaneModel):
    def __init__(self, source: Raster | None, result: Raster | None, escape_bits: int) -> None:
        PlaneModel.__init__(self, source, result, None, SLOPE_ACROSS)
        self.arena = Arena()
        self.guess = cython.cast(cython.pointer[Guess], self.arena.take(1, cython.sizeof(Guess)))
        self.guess.escape_bits = escape_bits


class CountingModel(GuessedPlane):
    def __init__(
        self,
        source: Raster | None,
        result: Raster | None,
        escape_bits: int,
        coder: TokenStreams,
        priors: dict[str, np.ndarray],
    ) -> None:
        GuessedPlane.__init__(self, source, result, escape_bits)
        self.coder = coder
        most = 1 + min((source or result).array.size, CONTEXTS)  # type: ignore[union-attr]
        # Tables are cleared when first used, so the pages of the others are never touched.
        self.memory = np.empty((most + 1) * cython.sizeof(Table), np.uint8), priors
        start: cython.size_t = cython.cast(cython.size_t, octet_address(self.memory[0]))
        self.tables.tables = cython.cast(cython.pointer[Table], (start + 63) // 64 * 64)
        self.tables.numbers = self.arena.take(CONTEXTS, 2)
        self.tables.priors = address(priors["starts"], "int16")
        self.tables.prior_numbers = address(priors["numbers"], "uint16")

    def has_failed(self) -> cython.bint:
        return self.coder.streams.is_damaged

    def code(self) -> cython.void:
        streams = cython.address(self.coder.streams)
        self.kernels.guess(self.guess, self.band.now)
        if not self.coder.reading:
            self.kernels.to_tokens(self.guess, self.samples)
            self.kernels.put_tokens(streams, cython.address(self.tables), self.guess, self.band.first, self.band.last)
        elif streams.words > self.coder.words_end or streams.raw_position > self.coder.raw_end:
            streams.is_damaged = True
        else:
            self.kernels.get_tokens(streams, cython.address(self.tables), self.guess, self.band.first, self.band.last)
            self.kernels.from_tokens(self.guess, self.samples)
        self.kernels.note(self.guess, self.band.now, self.samples)
