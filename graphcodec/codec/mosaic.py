"""Passes over an image at a quantiser step."""

import math

import numpy as np

from graphcodec.codec.assembly import Assembler
from graphcodec.codec.rate_control import Attempt, Target, steps_to_change
from graphcodec.codec.seams import choose_seams, heal
from graphcodec.codec.tiles import NO_SEAMS, Payload, TileEncoder
from graphcodec.core.distortion import squared_error

# Within this ratio of steps a tile keeps its method. That spares the trials, and the error follows the step smoothly.
SAME_METHOD_RATIO = 1.3


class Mosaic:
    """The lossy tiles of an image as they were last coded. On the way to a target, a pass codes only some again."""

    def __init__(
        self,
        assembler: Assembler,
        colour: TileEncoder,
        alpha: TileEncoder,
        *,
        target: Target | None,
        bound: int | None,
        recipe: bytes = b"",
    ) -> None:
        self.assembler, self.colour, self.alpha = assembler, colour, alpha
        self.target, self.bound, self.recipe = target, bound, recipe
        self.numbers = assembler.lossy_numbers
        self.payloads: dict[int, Payload] = {}
        self.winners: dict[int, tuple[TileEncoder | None, float]] = {}  # each with the step at which it won
        self.errors, self.valid_samples = np.zeros((2, len(assembler.tiles)), np.int64)
        # Each lossy tile's log step, and its part in the target's figure at the last pass over all.
        self.positions, self.weights = np.zeros((2, len(self.numbers)))
        source = assembler.source
        self.has_seams = source.frame.tile is not None and not recipe
        self.picture = source.samples.copy() if self.has_seams or source.measure else None
        for number, tile in enumerate(assembler.tiles):
            if not tile.group.is_alpha:
                self.valid_samples[number] = tile.size - np.count_nonzero(source.frame.is_hole(tile.of(source.samples)))

    def attempt(self, step: float) -> Attempt:
        """The error is over the colour channels, holes aside."""
        assembler, source = self.assembler, self.assembler.source
        places, position = steps_to_change(self.positions, self.weights, math.log(step))
        is_whole = len(places) == len(self.numbers)
        own_step = step if is_whole else math.exp(position)
        numbers = [self.numbers[place] for place in places]
        assembler.passes.run(lambda number: self.code(number, own_step), assembler.tiles, numbers)
        self.positions[places] = position
        if is_whole and self.target and len(assembler.colour_numbers) > 1:
            sizes = [len(self.payloads[number].data) for number in self.numbers]
            self.weights[:] = sizes if self.target.on_size else self.errors[self.numbers]
        seams, saved = NO_SEAMS, 0
        if self.picture is not None and self.has_seams:
            seams, saved = choose_seams(self.picture, source.samples, source.frame, step, self.bound)
        mse = (self.errors.sum() - saved) / max(self.valid_samples.sum(), 1)
        if self.picture is not None and source.measure:
            picture = self.picture.copy()
            if seams.limit:
                heal(picture, source.frame, seams)
            if source.frame.grey_as_rgb:
                picture[:, :, 1:3] = picture[:, :, :1]
            mse = source.measure(picture)
        return Attempt(assembler.file_of(self.payloads, self.recipe, seams), float(mse))

    def code(self, number: int, step: float) -> None:
        tile, samples = self.assembler.tiles[number], self.assembler.samples_of(number)
        winner, won_at = self.winners.get(number, (None, step))
        if winner and 1 / SAME_METHOD_RATIO < step / won_at < SAME_METHOD_RATIO:
            coded = winner(samples, step)
        else:
            coded = (self.alpha if tile.group.is_alpha else self.colour)(samples, step)
            self.winners[number] = coded.winner, step
        self.payloads[number] = Payload(coded.payload, coded.table_set)
        if not tile.group.is_alpha:
            self.errors[number] = squared_error(coded.picture, samples)
            if self.picture is not None:
                tile.of(self.picture)[...] = coded.picture
