# cython: infer_types=True
# mypy: disable-error-code="attr-defined, has-type"
"""The syntax and the reconstruction of a plane's blocks, shared by the encoder, its search and the decoder."""

from typing import Any

import cython
from cython.cimports.graphcodec.coders.texture.format.block_features import RESIDUAL_INPUTS, BlockFeatures
from cython.cimports.graphcodec.coders.texture.format.blocks import Guess, Residual
from cython.cimports.graphcodec.coders.texture.format.directional import (
    DIAGONAL,
    MATCH,
    PLANAR,
    REGRESSION,
    group_of,
    planar_of,
    predict,
)
from cython.cimports.graphcodec.coders.texture.format.level_contexts import (
    LevelContexts,
    dequantise,
    kind_of,
    next_state,
)
from cython.cimports.graphcodec.coders.texture.format.level_network import CALLER_INPUTS, LevelNetwork
from cython.cimports.graphcodec.coders.texture.format.matching import Matcher
from cython.cimports.graphcodec.coders.texture.format.option_coder import OptionCoder
from cython.cimports.graphcodec.coders.texture.format.patch import MATCH_GUESS, REGRESSION_GUESS, Patch, View
from cython.cimports.graphcodec.coders.texture.format.plane import Plane, Rect, Unit
from cython.cimports.graphcodec.coders.texture.format.regression import NeuralPredictor, predict_from_guides
from cython.cimports.graphcodec.coders.texture.format.scalars import soft_log
from cython.cimports.graphcodec.coders.texture.format.scans import MOST_LEVELS
from cython.cimports.graphcodec.coders.texture.format.separable import (
    FIRST_ROTATED,
    FIRST_TIED,
    FIRST_WEIGHTED,
    IDENTITY,
    NO_LEVELS,
    TRANSFORM_COUNT,
    Bases,
    Basis,
    fits,
    inverse,
)
from cython.cimports.graphcodec.coders.texture.format.spectra import Spectra
from cython.cimports.graphcodec.coders.texture.format.tree import (
    SPLIT_COUNT,
    WHOLE,
    Tool,
    TreeNode,
    divide,
    forced_split,
    may_split,
    root,
)
from cython.cimports.graphcodec.core.range_coder import Coder, Direction, Section
from cython.cimports.libc.string import memcpy, memset

from graphcodec.coders.texture.format.tables import NEURAL_PREDICTOR

# These are part of the format.
CHOICE_RATE = 0.00013
LEVEL_RATE = 0.00004


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def offers(tools: cython.int, transform: cython.int) -> cython.bint:
    if transform >= FIRST_ROTATED:
        return tools & Tool.ROTATING != 0
    if transform >= FIRST_WEIGHTED:
        return tools & (Tool.UNLINKED_PATHS if transform == IDENTITY else Tool.WEIGHTED_PATHS) != 0
    return transform < FIRST_TIED or tools & Tool.TIED_PATHS != 0


class BlockObserver:
    """Training looks on through a subclass of this, so that nothing of it is in the loops over samples and levels."""

    def after_split(self, blocks: "BlockCoder", split: cython.int) -> cython.void:
        """A node's split has been coded."""

    def after_prediction(self, blocks: "BlockCoder") -> cython.void:
        """The network has predicted the open block, which may be one that the search only tries."""

    def after_block(self, blocks: "BlockCoder") -> cython.void:
        """`guess` and `residual` have been coded, and the block is not yet in the picture."""


class BlockCoder:
    """One pass over a plane. A writer sends the choices that the plane's units and levels hold."""

    def __init__(self, plane: Plane, header: Any, tables: Any) -> None:
        self.plane, self.tools = plane, (tools := header.tools)
        plane.forget(Rect(0, 0, plane.width, plane.height))
        self.patch = Patch(plane)
        self.features = BlockFeatures(self.patch, tools)
        if tools & Tool.NEURAL_PREDICTION and not plane.guide_count:
            self.neural = NeuralPredictor(tables.network(NEURAL_PREDICTOR))
        if tools & Tool.MATCHING and not plane.guide_count:
            self.matcher = Matcher(16 << header.reach)
        self.bases = Bases(tables.rotations)
        choice_rate, level_rate = (CHOICE_RATE, LEVEL_RATE) if tools & Tool.LEARNING else (0, 0)
        self.splits = OptionCoder(tables.network("splits"), choice_rate)
        self.modes = OptionCoder(tables.network("modes"), choice_rate)
        self.transforms = OptionCoder(tables.network("transforms"), choice_rate)
        for mode in range(REGRESSION):
            self.modes.allowed[mode] = True
        self.contexts = LevelContexts(tables.arrays["level_chances"])
        if tools & Tool.LEVEL_NETWORK:
            self.level_network = LevelNetwork(tables.network("levels"), level_rate)
        if plane.prediction:
            plane.spectra = self.spectra = Spectra(plane.width * plane.height)
        self.observer: Any = None
        self.follower = Coder(Direction.COUNT)
        self.follower.adapting = True

    def open(self, rect: Rect) -> cython.void:
        self.patch.open(rect)
        self.features.look()

    def weigh_splits(self, node: cython.pointer[TreeNode]) -> cython.void:
        for split in range(SPLIT_COUNT):
            self.splits.allowed[split] = may_split(node.rect, split, self.tools)
        self.features.describe_split(node, self.splits.blank_inputs())
        self.splits.weigh()

    def weigh_modes(self) -> cython.void:
        self.bases.reset()
        if self.plane.guide_count:
            predict_from_guides(self.patch)
        elif self.neural is not None:
            self.neural.predict(self.patch)
            if self.observer is not None:
                self.observer.after_prediction(self)
        if self.matcher is not None:
            self.matcher.predict(self.patch)
        self.modes.allowed[REGRESSION] = self.patch.views[0].has_guess[REGRESSION_GUESS]
        self.modes.allowed[MATCH] = self.patch.views[0].has_guess[MATCH_GUESS]
        self.features.describe_mode(self.modes.blank_inputs(), self.matcher)
        self.modes.weigh()

    def view_for(self, mode: cython.int) -> cython.pointer[View]:
        return self.patch.views + (self.features.direction_of(mode) < DIAGONAL)

    def weigh_transforms(self, guess: cython.pointer[Guess], mode: cython.int) -> cython.void:
        """Make a guess with this mode, and weigh the transforms that may follow."""
        view = self.view_for(mode)
        guess.mode, guess.view, guess.direction = mode, view, self.features.direction_of(mode)
        prediction = predict(view, mode, guess.prediction)
        if prediction != guess.prediction:
            memcpy(guess.prediction, prediction, view.area * cython.sizeof(cython.float))
        self.features.describe_residual(view, mode, self.modes.bits(mode), prediction, guess.description)
        memcpy(self.transforms.blank_inputs(), guess.description, cython.sizeof(guess.description))
        for transform in range(TRANSFORM_COUNT):
            allowed = offers(self.tools, transform) and fits(transform, view.width, view.height)
            self.transforms.allowed[transform] = allowed
        self.transforms.weigh()

    def basis_for(self, guess: cython.pointer[Guess], transform: cython.int) -> Basis:
        return self.bases.choose(guess.view, transform, group_of(guess.direction))

    def code_levels(
        self, coder: Coder, guess: cython.pointer[Guess], residual: cython.pointer[Residual]
    ) -> cython.void:
        scan = residual.basis.scan
        kind = kind_of(scan, residual.transform >= FIRST_ROTATED)
        if self.level_network is None:
            residual.count = self.contexts.code(coder, scan, kind, residual.levels, residual.count)
            return
        inputs = self.level_network.block_inputs
        memset(inputs, 0, CALLER_INPUTS * cython.sizeof(cython.float))
        memcpy(inputs, guess.description, cython.sizeof(guess.description))
        inputs[RESIDUAL_INPUTS + residual.transform - 1] = 1
        self.level_network.start(self.patch, guess.view, cython.address(residual.basis), guess.prediction)
        residual.count = self.level_network.code(coder, residual.levels, residual.count)
        if coder.direction == Direction.WRITE:  # the search prices levels with the contexts
            self.contexts.code(self.follower, scan, kind, residual.levels, residual.count)

    def synthesise(self, guess: cython.pointer[Guess], residual: cython.pointer[Residual]) -> cython.void:
        """Put the prediction plus the residual in `samples`."""
        coefficients = cython.declare(cython.float[MOST_LEVELS])
        area = guess.view.area
        if residual.transform == NO_LEVELS:
            memcpy(self.samples, guess.prediction, area * cython.sizeof(cython.float))
            return
        scan = residual.basis.scan
        memset(coefficients, 0, scan.count * cython.sizeof(cython.float))
        state: cython.int = 0
        for index in range(residual.count):
            coefficients[scan.stops[index].place] = dequantise(state, residual.levels[index])
            state = next_state(state, residual.levels[index])
        inverse(cython.address(residual.basis), coefficients, residual.count, self.samples)
        for index in range(area):
            self.samples[index] += guess.prediction[index]

    def commit(self, guess: cython.pointer[Guess], residual: cython.pointer[Residual]) -> cython.void:
        """Reconstruct the block, and note its choices in the plane."""
        self.synthesise(guess, residual)
        self.patch.write_block(guess.view, self.samples, self.plane.picture)
        block = cython.declare(Unit)
        block.mode, block.direction = guess.mode, guess.direction
        block.transform, block.count = residual.transform, 0 if residual.transform == NO_LEVELS else residual.count
        total: cython.int = 0
        for index in range(block.count):
            total += min(abs(residual.levels[index]), 1024)
        block.density = cython.cast(cython.int, 12.0 * soft_log(total * 32.0 / guess.view.area))
        self.plane.mark(self.patch.rect, cython.address(block))

    def fill_holes(self) -> cython.void:
        """A block that is all holes has no syntax."""
        guess = cython.address(self.guess)
        guess.mode, guess.direction, guess.view = PLANAR, PLANAR, self.patch.views
        memcpy(guess.prediction, planar_of(guess.view), guess.view.area * cython.sizeof(cython.float))
        self.residual.transform = NO_LEVELS
        self.commit(guess, cython.address(self.residual))

    def code_block(self, coder: Coder) -> cython.void:
        guess, residual = cython.address(self.guess), cython.address(self.residual)
        unit = self.plane.unit_at(self.patch.rect.x, self.patch.rect.y)
        self.weigh_modes()
        self.weigh_transforms(guess, self.modes.code(coder, unit.mode))
        residual.transform = self.transforms.code(coder, unit.transform)
        coder.charge(Section.MODES)
        if residual.transform != NO_LEVELS:
            residual.basis, residual.count = self.basis_for(guess, residual.transform), unit.count
            if not coder.reading:
                self.plane.move_levels(self.patch.rect, residual.levels, residual.count, False)
            self.code_levels(coder, guess, residual)
            coder.charge(Section.COEFFICIENTS)
            if self.spectra is not None:
                lasting: cython.bint = not FIRST_WEIGHTED <= residual.transform < IDENTITY
                basis = cython.address(residual.basis)
                self.spectra.add(self.patch.rect, guess.view.turned, basis, lasting, residual.levels, residual.count)
        if self.observer is not None:
            self.observer.after_block(self)
        self.commit(guess, residual)
        self.features.remember(unit)

    def code_tree(self, coder: Coder, node: cython.pointer[TreeNode]) -> cython.void:
        parts = cython.declare(TreeNode[4])
        unit, split = self.plane.unit_at(node.rect.x, node.rect.y), forced_split(self.plane, node.rect)
        if split <= WHOLE:
            self.open(node.rect)
        if split < 0:
            self.weigh_splits(node)
            split = self.splits.code(coder, unit.splits[node.depth])
            if self.observer is not None:
                self.observer.after_split(self, split)
        unit.splits[node.depth] = split
        if split != WHOLE:
            for part in range(divide(self.plane, node, split, parts)):
                self.code_tree(coder, parts + part)
            return
        if self.patch.known:
            self.code_block(coder)
        else:
            self.fill_holes()
        if self.plane.prediction:
            self.patch.write_block(self.guess.view, self.guess.prediction, self.plane.prediction)

    def code_root(self, coder: Coder, number: cython.int) -> None:
        node = root(self.plane, number)
        if self.spectra is not None:
            self.spectra.reserve()
        with cython.nogil:
            self.plane.forget(node.rect)
            self.code_tree(coder, cython.address(node))
            coder.charge(Section.MODES)
