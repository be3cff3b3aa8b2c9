# cython: infer_types=True, wraparound=True
# mypy: disable-error-code="attr-defined, has-type"
"""The strong model of trellis-coded levels: a perceptron that gives the odds of magnitudes, signs and the end.

The syntax is that of `level_contexts`. A sign's logit is a sum of signed features, each times an output of the network.
"""

import cython
from cython.cimports.graphcodec.coders.texture.format.directional import guess_of
from cython.cimports.graphcodec.coders.texture.format.level_contexts import (
    BRACKETS,
    bracket_of,
    code_within,
    dequantise,
    next_state,
)
from cython.cimports.graphcodec.coders.texture.format.level_network import (
    ABOVE,
    BLOCK_INPUTS,
    BORDER,
    CALLER_INPUTS,
    FIRST_END,
    FIRST_FITTED,
    FIRST_GATE,
    FIRST_GUIDE,
    FIRST_HINTED,
    FOLLOWED,
    HINTS,
    MARGIN,
    MATCHED,
    OUTPUTS,
    PITCH,
    PREDICTED,
    REGRESSED,
    SIGN_FEATURES,
    WIDEST,
    Progress,
)
from cython.cimports.graphcodec.coders.texture.format.patch import (
    CORNER,
    FAR,
    MATCH_GUESS,
    NEAR,
    REGRESSION_GUESS,
    Patch,
    View,
)
from cython.cimports.graphcodec.coders.texture.format.plane import LARGEST, MOST_SAMPLES
from cython.cimports.graphcodec.coders.texture.format.scalars import decay, signed_log, soft_log
from cython.cimports.graphcodec.coders.texture.format.scans import MOST_KEPT
from cython.cimports.graphcodec.coders.texture.format.separable import ROTATED, Basis, forward, mixed_count
from cython.cimports.graphcodec.core.learner import Learner
from cython.cimports.graphcodec.core.range_coder import Coder
from cython.cimports.graphcodec.core.vector import active
from cython.cimports.libc.math import fabsf
from cython.cimports.libc.string import memcpy, memset

AROUND = cython.declare(cython.int[14])
for slot, (right, down) in enumerate(
    [(-1, 0), (0, -1), (-2, 0), (0, -2), (-1, -1), (-2, -1), (-1, -2), (-2, -2), (-3, 0), (0, -3), (-1, 1), (-2, 2),
     (1, -2), (-2, 1)]
):  # fmt: skip
    AROUND[slot] = down * PITCH + right
ZONES = cython.declare(cython.int[MOST_KEPT], [0, 1, 2, 3, 4, 4] + [5] * 3 + [6] * 7 + [7] * 16)
HALF = cython.declare(cython.float, 0.5)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def read_hint(
    hint: cython.int, patch: Patch, view: cython.pointer[View], prediction: cython.p_float, room: cython.p_float
) -> cython.p_float:
    """The hint's samples, in `room`, or NULL if this block has no such hint."""
    rect, stride = patch.rect, patch.plane.stride
    if hint == REGRESSED or (hint == MATCHED and patch.views[0].has_guess[MATCH_GUESS]):
        other = guess_of(view, REGRESSION_GUESS if hint == REGRESSED else MATCH_GUESS)
        for index in range(view.area):
            room[index] = other[index] - prediction[index]
        return room
    is_upper: cython.bint = (hint == ABOVE) != view.turned
    if hint >= ABOVE and (rect.y >= rect.height if is_upper else rect.x >= rect.width):
        first = patch.plane.picture + patch.origin - (rect.height * stride if is_upper else rect.width)
    elif 0 <= hint - FIRST_GUIDE < patch.plane.guide_count:
        first = patch.plane.guides[hint - FIRST_GUIDE] + patch.origin
    else:
        return cython.NULL
    patch.read_block(view, first, first[rect.height // 2 * stride + rect.width // 2], room)
    return room


class LevelNetwork:
    """For each block: fill the first CALLER_INPUTS of `block_inputs`, then `start`, then `code`."""

    def __init__(self, tables: dict, rate: float) -> None:
        self.network = Learner(tables, rate)
        assert self.network.layers[0].width <= WIDEST

    def start(
        self, patch: Patch, view: cython.pointer[View], basis: cython.pointer[Basis], prediction: cython.p_float
    ) -> cython.void:
        room = cython.declare(cython.float[MOST_SAMPLES])
        self.basis, count = basis, basis.scan.count
        for hint in range(HINTS):
            spectrum = self.hints[hint] + BORDER
            samples = prediction if hint == PREDICTED else read_hint(hint, patch, view, prediction, room)
            memset(spectrum, 0, (count + BORDER) * cython.sizeof(cython.float))
            if samples:
                forward(basis, samples, spectrum)
            energy: cython.float = active.log_energy(spectrum, count, 1)
            self.block_inputs[CALLER_INPUTS + hint] = soft_log(energy) / 8.0
            self.block_inputs[CALLER_INPUTS + HINTS + hint] = soft_log(energy / count)
        self.measure_gaps(view, prediction)
        memset(cython.address(self.progress), 0, cython.sizeof(Progress))
        memset(self.values, 0, (basis.scan.height + 2 * MARGIN) * PITCH * cython.sizeof(cython.float))
        memcpy(self.network.inputs, self.block_inputs, cython.sizeof(self.block_inputs))
        self.network.start(BLOCK_INPUTS, self.sums)

    def measure_gaps(self, view: cython.pointer[View], prediction: cython.p_float) -> cython.void:
        """For the top and the side, the spectrum of what the residual needs there to go on in value, and in slope."""
        for side in range(2):
            facing = view.other if side else view
            along, inward = view.width if side else 1, 1 if side else view.width
            length = facing.width
            near, far = facing.lines[NEAR] + CORNER, facing.lines[FAR] + CORNER
            for index in range(length):
                edge: cython.float = prediction[index * along]
                self.edges[0][index] = near[index] - edge
                self.edges[1][index] = HALF * (near[index] - far[index] + prediction[index * along + inward] - edge)
            matrix = (self.basis.down if side else self.basis.across) + length * length
            memset(self.gaps[side], 0, cython.sizeof(self.gaps[side]))
            active.multiply_add(self.gaps[side][0], LARGEST, self.edges[0], LARGEST, matrix, length, 2, length, length)

    def describe(self, index: cython.int) -> cython.void:
        """The inputs that change from level to level."""
        scan, so_far = self.basis.scan, cython.address(self.progress)
        stop, inputs = scan.stops + index, self.network.inputs + BLOCK_INPUTS
        x: cython.int = stop.x
        y: cython.int = stop.y
        here = self.values + (y + MARGIN) * PITCH + x + MARGIN
        for slot in range(14):
            inputs[slot] = fabsf(here[AROUND[slot]])
        inputs[14], inputs[15] = so_far.previous[0], so_far.previous[1]
        inputs[16], inputs[17] = so_far.column_sums[x] / (y + 1), so_far.row_sums[y] / (x + 1)
        inputs[18], inputs[19] = so_far.fast, so_far.slow
        inputs[20], inputs[21] = so_far.state & 1, so_far.state == 0
        inputs[22], inputs[23] = x / (scan.width * HALF), y / (scan.height * HALF)

        self.measure_hints(index, inputs + 24)
        self.measure_progress(index, inputs + 47)
        self.measure_leanings(index, inputs + 55)
        for slot in range(24, 59):
            inputs[slot] = soft_log(inputs[slot]) * HALF
        memset(inputs + 59, 0, 21 * cython.sizeof(cython.float))
        inputs[59], inputs[60], inputs[61] = index == 0, index + 1 == scan.count, index >= ROTATED
        # Whether the next state can be 0, where zeros are cheapest; and the next quantiser, after an even one.
        inputs[62], inputs[63] = so_far.state == 1 or so_far.state == 8, (so_far.state >> 1) & 1
        inputs[64 + ZONES[x]] = inputs[72 + ZONES[y]] = 1

    def measure_hints(self, index: cython.int, sizes: cython.p_float) -> cython.void:
        """23 sizes: of each hint at this frequency, just above it and just below it; and of the two gaps."""
        stop, width = self.basis.scan.stops + index, self.basis.scan.width
        for hint in range(HINTS):
            spectrum = self.hints[hint] + BORDER + stop.place
            sizes[hint] = fabsf(spectrum[0])
            sizes[HINTS + hint] = fabsf(spectrum[1]) + fabsf(spectrum[width])
            sizes[2 * HINTS + hint] = (fabsf(spectrum[-1]) if stop.x else 0) + fabsf(spectrum[-width])
        sizes[3 * HINTS], sizes[3 * HINTS + 1] = fabsf(self.gaps[0][0][stop.x]), fabsf(self.gaps[1][0][stop.y])

    def measure_progress(self, index: cython.int, sizes: cython.p_float) -> cython.void:
        """8 sizes: counts of levels, and how far this one lies beyond, or short of, the furthest that was not zero."""
        scan, so_far = self.basis.scan, cython.address(self.progress)
        across: cython.int = scan.stops[index].x - so_far.furthest_x
        down: cython.int = scan.stops[index].y - so_far.furthest_y
        sizes[0], sizes[1], sizes[2], sizes[3] = so_far.zeros, so_far.nonzeros, index, min(scan.count - 1 - index, 15)
        sizes[4], sizes[5], sizes[6], sizes[7] = max(across, 0), max(down, 0), max(-across, 0), max(-down, 0)

    def measure_leanings(self, index: cython.int, sizes: cython.p_float) -> cython.void:
        """4 sizes of what the level is expected to be. Their signed parts stay in `sign_features`."""
        so_far, features, place = (
            cython.address(self.progress),
            self.sign_features,
            BORDER + self.basis.scan.stops[index].place,
        )
        memset(features, 0, FIRST_FITTED * cython.sizeof(cython.float))
        self.cross_gaps(index, 0)
        for hint in range(FOLLOWED):
            gain: cython.double = so_far.agreement[hint] / (so_far.hint_energy[hint] + 8.0)
            features[FIRST_FITTED + hint] = gain * self.hints[hint][place]
            features[6] += features[FIRST_FITTED + hint]
        sizes[0], sizes[1] = fabsf(features[6]), fabsf(features[0] + features[2])
        sizes[2] = fabsf(features[0] + features[1] + features[2] + features[3])
        sizes[3] = fabsf(self.hints[REGRESSED][place] + self.hints[MATCHED][place])

    def cross_gaps(self, index: cython.int, value: cython.float) -> cython.void:
        """Project the gaps on this coefficient's basis vector, into sign features; or close them by its value."""
        basis = self.basis
        mixed: cython.bint = basis.rotation != cython.NULL and index < ROTATED
        for part in range(mixed_count(basis.scan) if mixed else 1):
            stop = basis.scan.stops + (part if mixed else index)
            share: cython.float = basis.rotation[index * ROTATED + part] if mixed else 1
            at_top: cython.float = share * basis.down[stop.y * basis.height]
            at_side: cython.float = share * basis.across[stop.x * basis.width]
            if value:
                self.gaps[0][0][stop.x] -= value * at_top
                self.gaps[1][0][stop.y] -= value * at_side
            else:
                for order in range(2):
                    self.sign_features[order] += at_top * self.gaps[0][order][stop.x]
                    self.sign_features[2 + order] += at_side * self.gaps[1][order][stop.y]

    def gather_sign_features(self, index: cython.int, value: cython.int) -> cython.void:
        """After `describe`: the rest of what speaks for a positive sign. The larger the value, the more it counts."""
        stop, features = self.basis.scan.stops + index, self.sign_features
        features[1] += features[0]
        features[3] += features[2]
        features[4] = features[1] + features[3]
        for hint in range(HINTS):
            features[FIRST_HINTED + hint] = self.hints[hint][BORDER + stop.place]
        features[5] = features[FIRST_HINTED + REGRESSED] + features[FIRST_HINTED + MATCHED]
        features[7] = features[0] + features[2] + features[5]
        here = self.values + (stop.y + MARGIN) * PITCH + stop.x + MARGIN
        for slot in range(4):
            features[9 + slot] = here[AROUND[slot]]
        # An edge or a spot makes the spectrum nearly a product of a row and a column.
        features[13] = here[-1] * here[-PITCH] * here[-PITCH - 1]
        features[14] = here[-2] * here[-PITCH] * here[-PITCH - 2] + here[-1] * here[-2 * PITCH] * here[-2 * PITCH - 1]
        features[15], features[8] = here[PITCH - 1], here[-PITCH - 1]
        features[27], features[28], features[29] = here[-3], here[-3 * PITCH], here[-2 * PITCH - 2]
        features[30], features[31] = here[-PITCH - 2], here[-2 * PITCH - 1]
        strength: cython.float = soft_log(min(value, 15)) * HALF
        for slot in range(SIGN_FEATURES):
            features[slot] = strength * signed_log(features[slot])

    def advance(self, index: cython.int, level: cython.int) -> cython.void:
        stop, so_far = self.basis.scan.stops + index, cython.address(self.progress)
        size: cython.float = 0
        value: cython.float = dequantise(so_far.state, level)
        so_far.zeros += 1
        if level:
            self.values[(stop.y + MARGIN) * PITCH + stop.x + MARGIN] = signed_log(value) * HALF
            size = soft_log(fabsf(value)) * HALF
            so_far.column_sums[stop.x] += size
            so_far.row_sums[stop.y] += size
            so_far.zeros, so_far.nonzeros = 0, so_far.nonzeros + 1
            so_far.furthest_x, so_far.furthest_y = max(so_far.furthest_x, stop.x), max(so_far.furthest_y, stop.y)
            self.cross_gaps(index, value)
        for hint in range(FOLLOWED if index else 0):
            hinted: cython.float = self.hints[hint][BORDER + stop.place]
            so_far.agreement[hint] += hinted * value
            so_far.hint_energy[hint] += hinted * hinted
        so_far.previous[0], so_far.previous[1] = size, so_far.previous[0]
        # The small constant keeps a long run of zeros clear of subnormal numbers, which are slow.
        so_far.fast += (size + 1e-6 - so_far.fast) * 0.2
        so_far.slow += (size - so_far.slow) / min(index + 1, 32)
        so_far.state = next_state(so_far.state, level)

    def decide(self, coder: Coder, logit: cython.float, value: cython.bint, error: cython.p_float) -> cython.bint:
        odds: cython.float = decay(fabsf(logit))
        chance: cython.float = (1 if logit > 0 else odds) / (1.0 + odds)
        value = coder.predicted(value, chance)
        error[0] = value - chance
        return value

    def code(self, coder: Coder, levels: cython.p_int, count: cython.int) -> cython.int:
        """Code `count` levels, of which the last is not zero, and return the count."""
        for index in range(self.basis.scan.count):
            self.describe(index)
            logits, errors = self.network.run_from(BLOCK_INPUTS, self.sums), self.network.errors
            memset(errors, 0, OUTPUTS * cython.sizeof(cython.float))
            level: cython.int = 0 if coder.reading else levels[index]
            wanted, bracket = bracket_of(abs(level)), 0
            while bracket < BRACKETS - 1 and self.decide(coder, logits[bracket], wanted > bracket, errors + bracket):
                bracket += 1
            ended: cython.bint = False
            if bracket:
                magnitude = code_within(coder, self.escapes, bracket, abs(level))
                self.gather_sign_features(index, dequantise(self.progress.state, magnitude))
                surprise: cython.float = 0
                logit: cython.float = active.dot(logits + FIRST_GATE, self.sign_features, SIGN_FEATURES)
                level = magnitude if self.decide(coder, logit, level > 0, cython.address(surprise)) else -magnitude
                for slot in range(SIGN_FEATURES):
                    errors[FIRST_GATE + slot] = HALF * HALF * surprise * self.sign_features[slot]
                ending = FIRST_END + min(bracket, 3) - 1
                ended = self.decide(coder, logits[ending], index + 1 == count, errors + ending)
            levels[index] = level
            if coder.adapting and self.network.rate:
                self.network.learn()
                memcpy(self.network.inputs, self.block_inputs, cython.sizeof(self.block_inputs))
            if ended:
                return index + 1
            self.advance(index, level)
        coder.damaged = True
        return self.basis.scan.count
