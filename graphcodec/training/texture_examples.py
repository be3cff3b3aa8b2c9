# cython: infer_types=True
"""Looks on while the texture layer codes a plane, and collects the inputs and targets of its tables."""

import cython
import numpy as np
from cython.cimports.graphcodec.coders.texture.format.blocks import BlockCoder, BlockObserver
from cython.cimports.graphcodec.coders.texture.format.directional import group_of
from cython.cimports.graphcodec.coders.texture.format.level_contexts import bracket_of, dequantise, kind_of, next_state
from cython.cimports.graphcodec.coders.texture.format.level_network import LEVEL_INPUTS, SIGN_FEATURES, LevelNetwork
from cython.cimports.graphcodec.coders.texture.format.option_coder import OptionCoder
from cython.cimports.graphcodec.coders.texture.format.regression import CELLS, NEURAL_INPUTS
from cython.cimports.graphcodec.coders.texture.format.scans import MOST_LEVELS
from cython.cimports.graphcodec.coders.texture.format.separable import (
    DCT,
    FIRST_ROTATED,
    NO_LEVELS,
    forward,
    mixed_count,
    rotation_set,
)
from cython.cimports.graphcodec.core.memory import float_address
from cython.cimports.libc.string import memcpy


@cython.final
@cython.cclass
class Recorder:
    """Keeps one in `every` of the rows that it is offered, until it is full."""

    array: np.ndarray
    start: cython.p_float
    width: cython.int
    capacity: cython.int
    count: cython.int
    every: cython.int
    offered: cython.int

    def __init__(self, width: int, capacity: int, every: int = 1) -> None:
        self.array = np.zeros((capacity, width), np.float32)
        self.start = float_address(self.array)
        self.width, self.capacity, self.every = width, capacity, every

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def next_row(self) -> cython.p_float:
        """Where to write this example, or NULL if it is not wanted."""
        self.offered += 1
        if self.offered % self.every or self.count == self.capacity:
            return cython.NULL
        self.count += 1
        return self.start + cython.cast(cython.Py_ssize_t, self.count - 1) * self.width

    def rows(self) -> np.ndarray:
        return self.array[: self.count]


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def record_option(recorder: Recorder, options: OptionCoder, option: cython.int) -> cython.void:
    """Rows of: the inputs, which options were allowed, and the one that was taken."""
    row = recorder.next_row()
    if row:
        memcpy(row, options.network.inputs, options.input_count * cython.sizeof(cython.float))
        memcpy(row + options.input_count, options.allowed, options.count * cython.sizeof(cython.float))
        row[options.input_count + options.count] = option


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def record_contexts(recorder: Recorder, blocks: BlockCoder) -> cython.void:
    """Rows of: a level's row of contexts, its bracket, and whether it is the last."""
    residual = cython.address(blocks.residual)
    kind = kind_of(residual.basis.scan, residual.transform >= FIRST_ROTATED)
    state: cython.int = 0
    for index in range(residual.count):
        row = recorder.next_row()
        if row:
            row[0] = blocks.contexts.row_at(residual.basis.scan, kind, index, state)
            row[1], row[2] = bracket_of(abs(residual.levels[index])), index + 1 == residual.count
        state = next_state(state, residual.levels[index])


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def record_levels(recorder: Recorder, blocks: BlockCoder, model: LevelNetwork) -> cython.void:
    """Goes through the block's levels again. Rows of: the inputs, the sign's features, the bracket, sign and end."""
    residual = cython.address(blocks.residual)
    model.start(blocks.patch, blocks.guess.view, cython.address(residual.basis), blocks.guess.prediction)
    for index in range(residual.count):
        level = residual.levels[index]
        model.describe(index)
        if level:
            model.gather_sign_features(index, dequantise(model.progress.state, abs(level)))
        row = recorder.next_row()
        if row:
            memcpy(row, model.network.inputs, LEVEL_INPUTS * cython.sizeof(cython.float))
            memcpy(row + LEVEL_INPUTS, model.sign_features, SIGN_FEATURES * cython.sizeof(cython.float))
            row += LEVEL_INPUTS + SIGN_FEATURES
            row[0], row[1], row[2] = bracket_of(abs(level)), level > 0, index + 1 == residual.count
        model.advance(index, level)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def record_rotation(recorder: Recorder, blocks: BlockCoder) -> cython.void:
    """Rows of: the set, the transform, and the residual's first DCT coefficients."""
    coefficients = cython.declare(cython.float[MOST_LEVELS])
    guess, row = cython.address(blocks.guess), recorder.next_row()
    if row:
        basis = blocks.basis_for(guess, DCT)
        blocks.patch.subtract(guess.view, guess.prediction, blocks.samples)
        forward(cython.address(basis), blocks.samples, coefficients)
        row[0], row[1] = rotation_set(guess.view, group_of(guess.direction)), blocks.residual.transform
        for index in range(mixed_count(basis.scan)):
            row[2 + index] = coefficients[basis.scan.stops[index].place]


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def record_prediction(recorder: Recorder, blocks: BlockCoder) -> cython.void:
    """Rows of: the predicting network's inputs, the source's cells, and the scale."""
    row = recorder.next_row()
    if not row:
        return
    rect, mean, scale = blocks.patch.rect, blocks.neural.mean, blocks.neural.scale
    memcpy(row, blocks.neural.network.inputs, NEURAL_INPUTS * cython.sizeof(cython.float))
    wide, tall = max(rect.width // CELLS, 1), max(rect.height // CELLS, 1)
    for y in range(rect.height):
        for x in range(rect.width):
            sample = blocks.plane.source[blocks.patch.origin + y * blocks.plane.stride + x] - blocks.patch.dc - mean
            row[NEURAL_INPUTS + y // tall * CELLS + x // wide] += sample / (scale * wide * tall)
    row[NEURAL_INPUTS + CELLS * CELLS] = scale


@cython.final
@cython.cclass
class ExampleCollector(BlockObserver):
    """For a tile without the tool LEARNING: a network that learns has moved its inputs on by the time they are read."""

    splits: Recorder
    modes: Recorder
    transforms: Recorder
    contexts: Recorder
    levels: Recorder
    rotations: Recorder
    predictions: Recorder

    def __init__(
        self,
        *,
        splits: Recorder,
        modes: Recorder,
        transforms: Recorder,
        contexts: Recorder,
        levels: Recorder,
        rotations: Recorder,
        predictions: Recorder,
    ) -> None:
        self.splits, self.modes, self.transforms = splits, modes, transforms
        self.contexts, self.levels, self.rotations, self.predictions = contexts, levels, rotations, predictions

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def after_split(self, blocks: BlockCoder, split: cython.int) -> cython.void:
        record_option(self.splits, blocks.splits, split)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def after_prediction(self, blocks: BlockCoder) -> cython.void:
        if blocks.patch.known == blocks.patch.views[0].area:
            record_prediction(self.predictions, blocks)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def after_block(self, blocks: BlockCoder) -> cython.void:
        record_option(self.modes, blocks.modes, blocks.guess.mode)
        record_option(self.transforms, blocks.transforms, blocks.residual.transform)
        if blocks.residual.transform == NO_LEVELS:
            return
        record_contexts(self.contexts, blocks)
        if blocks.level_network is not None:
            record_levels(self.levels, blocks, blocks.level_network)
        if blocks.patch.known == blocks.guess.view.area:
            record_rotation(self.rotations, blocks)
