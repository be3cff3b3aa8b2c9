"""Passes over an image: each codes tiles and packs the file."""

import math
from collections.abc import Mapping, Sequence
from threading import Lock

import numpy as np

from graphcodec.codec.auto.lossless import encode_losslessly
from graphcodec.codec.auto.masks import Masks
from graphcodec.codec.container import Container, pack
from graphcodec.codec.options import Options
from graphcodec.codec.passes import Listener, Passes
from graphcodec.codec.rate_control import Attempt, Target, steps_to_change
from graphcodec.codec.seams import choose_seams
from graphcodec.codec.source import Source
from graphcodec.codec.tiles import NO_SEAMS, Seams, TileEncoder, split
from graphcodec.core.distortion import squared_error
from graphcodec.core.workers import Workers

# Within this ratio of steps a tile keeps its method. That spares the trials, and the error follows the step smoothly.
SAME_METHOD_RATIO = 1.3


class Assembler:
    """What all passes over an image share."""

    def __init__(self, source: Source, options: Options, metadata: Mapping[str, bytes], listener: Listener | None):
        self.source, self.options, self.metadata = source, options, metadata
        self.frame = source.frame
        self.tiles = split(self.frame)
        self.colour_tiles = [tile for tile in self.tiles if not tile.group.is_alpha]
        self.workers = Workers(options.threads)
        self.passes = Passes(self.workers, listener)
        self.masks = Masks(self.frame, options.effort)
        self.alpha: list[bytes] = []
        self.alpha_lock = Lock()

    def samples_of(self, number: int) -> np.ndarray:
        return np.ascontiguousarray(self.tiles[number].of(self.source.samples), np.int32)

    def lossless_payloads(self, numbers: Sequence[int], budget: int | None = None) -> list[bytes]:
        """Past the budget the work stops, and the payloads are void and too long."""
        sizes: list[int] = []

        def payload_of(number: int) -> bytes:
            if budget is not None and sum(sizes) > budget:
                return b""
            samples = self.samples_of(number)
            coder = self.masks.coder_after(samples)
            payload = encode_losslessly(coder, samples, self.frame, self.options.effort, budget or 0)
            sizes.append(len(payload))
            return payload

        if budget is not None:  # it ends early far more often than not, so it is no pass to tell of
            return self.workers.map(payload_of, numbers)
        return self.passes.run(payload_of, self.tiles, numbers)

    def lossless_alpha(self) -> list[bytes]:
        with self.alpha_lock:
            self.alpha = self.alpha or self.lossless_payloads(range(len(self.colour_tiles), len(self.tiles)))
        return self.alpha

    def file_of(self, payloads: list[bytes], recipe: bytes = b"", seams: Seams = NO_SEAMS) -> bytes:
        """Alpha that the payloads leave out is lossless."""
        alpha = self.lossless_alpha() if len(payloads) < len(self.tiles) else []
        return pack(Container(self.frame, payloads + alpha, recipe, self.metadata, seams))

    def lossless(self, budget: int | None = None) -> bytes | None:
        """The lossless file, unless it is larger than the budget; finding that out takes only the budget's work."""
        payloads = self.lossless_payloads(range(len(self.colour_tiles)), budget)
        if budget is not None and sum(map(len, payloads)) > budget:
            return None
        data = self.file_of(payloads)
        return data if budget is None or len(data) <= budget else None


class Mosaic:
    """The lossy tiles of an image as they were last coded. On the way to a target, a pass codes only some again."""

    def __init__(
        self, assembler: Assembler, colour: TileEncoder, alpha: TileEncoder, target: Target | None, recipe: bytes = b""
    ) -> None:
        self.assembler, self.colour, self.alpha, self.target, self.recipe = assembler, colour, alpha, target, recipe
        self.tiles = assembler.tiles if assembler.options.lossy_alpha else assembler.colour_tiles
        self.payloads = [b""] * len(self.tiles)
        self.winners: dict[int, tuple[TileEncoder | None, float]] = {}  # each with the step at which it won
        self.errors, self.valid_samples = np.zeros((2, len(self.tiles)), np.int64)
        # Each tile's log step, and its part in the target's figure at the last pass over all.
        self.positions, self.weights = np.zeros((2, len(self.tiles)))
        frame = assembler.frame
        has_seams = frame.tile is not None and not recipe
        self.picture = np.empty(assembler.source.samples.shape, frame.dtype) if has_seams else None

    def attempt(self, step: float) -> Attempt:
        """The error is over the colour channels, holes aside."""
        assembler = self.assembler
        numbers, position = steps_to_change(self.positions, self.weights, math.log(step))
        is_whole = len(numbers) == len(self.tiles)
        own_step = step if is_whole else math.exp(position)
        assembler.passes.run(lambda number: self.code(number, own_step), self.tiles, numbers)
        self.positions[numbers] = position
        if is_whole and self.target and len(assembler.colour_tiles) > 1:
            self.weights[:] = list(map(len, self.payloads)) if self.target.on_size else self.errors
        seams, saved = NO_SEAMS, 0
        if self.picture is not None:
            source = assembler.source
            seams, saved = choose_seams(self.picture, source.samples, source.frame, step, assembler.options.bound)
        mse = (self.errors.sum() - saved) / max(self.valid_samples.sum(), 1)
        return Attempt(assembler.file_of(self.payloads, self.recipe, seams), float(mse))

    def code(self, number: int, step: float) -> None:
        tile, samples = self.tiles[number], self.assembler.samples_of(number)
        winner, won_at = self.winners.get(number, (None, step))
        if winner and 1 / SAME_METHOD_RATIO < step / won_at < SAME_METHOD_RATIO:
            coded = winner(samples, step)
        else:
            coded = (self.alpha if tile.group.is_alpha else self.colour)(samples, step)
            self.winners[number] = coded.winner, step
        self.payloads[number] = coded.payload
        if not tile.group.is_alpha:
            self.errors[number] = squared_error(coded.picture, samples)
            self.valid_samples[number] = samples.size - np.count_nonzero(self.assembler.frame.is_hole(samples))
            if self.picture is not None:
                tile.of(self.picture)[...] = coded.picture
