# cython: infer_types=True
# mypy: disable-error-code="attr-defined, has-type"
"""What the decoder knows at the tip of a contour, turned to face the way it is heading, as inputs for the network."""

import cython
from cython.cimports.graphcodec.coders.surface.format.first_set.contour_course import (
    FORK_LEFT,
    FORK_RIGHT,
    FORWARD,
    MEMORY,
    SIDEWAYS,
    Course,
    Step,
)
from cython.cimports.graphcodec.coders.surface.format.first_set.contour_features import (
    AHEAD,
    CONTOUR_FEATURES,
    LEFT,
    RIGHT,
)
from cython.cimports.graphcodec.coders.surface.format.lattice import HOLE, MARGIN, Lattice
from cython.cimports.graphcodec.core.exact import log2
from cython.cimports.graphcodec.core.memory import Arena
from cython.cimports.libc.math import sqrt
from cython.cimports.libc.string import memset

# For OPEN, CUT, WALL, BLANK and UNKNOWN.
LINK_VALUES = cython.declare(cython.float[5], [-0.25, 1, 1, -0.5, 0])
# By way (ahead, right, left): the ways to the right of it, and to the left.
RIGHT_OF = cython.declare(cython.int[3], [RIGHT, 0, RIGHT | AHEAD])
LEFT_OF = cython.declare(cython.int[3], [LEFT, LEFT | AHEAD, 0])
# The directions of the rays, and how many cells ahead of the tip each starts.
RAYS_AHEAD = cython.declare(cython.int[8], [1, 2, 1, 1, 0, 0, 0, -1])
RAYS_ACROSS = cython.declare(cython.int[8], [0, 1, 1, 2, 1, 1, 1, 1])
RAY_STARTS = cython.declare(cython.int[8], [1, 1, 1, 1, 1, -1, 7, 1])
LONGEST_RAY = cython.declare(cython.int, 24)
LONGEST_COUNT = cython.declare(cython.int, 4095)
NEAREST_ENDS = cython.declare(cython.int, 24)


class Trail:
    """The steps taken so far, and the stack of those whose corner is still to be coded."""

    def __init__(self, known: Lattice) -> None:
        most_steps = 3 * (known.width + 1) * (known.height + 1)
        self.known, self.course = known, Course()
        self.arena = Arena()
        self.steps = cython.cast(cython.pointer[Step], self.arena.take(most_steps, cython.sizeof(Step)))
        self.pending = self.arena.ints(most_steps)
        self.habits = [0.4, 0.4, 0.4, 0.03, 1, 1]

    def start(self, corner: cython.int, heading: cython.int) -> cython.void:
        self.push(Step(corner, -1, 1, 0, MEMORY, heading, 0))

    def extend(self, previous: cython.int, way: cython.int, heading: cython.int, cuts: cython.int) -> cython.void:
        """Go on by one way from the corner just noted. `cuts` are all its ways that are cut, now or earlier."""
        step: Step = self.steps[previous]
        step.corner += 2 * self.known.steps[heading]
        step.previous, step.heading = previous, heading
        step.forks = FORK_RIGHT * ((cuts & RIGHT_OF[way]) != 0) + FORK_LEFT * ((cuts & LEFT_OF[way]) != 0)
        step.length = min(step.length + 1, LONGEST_COUNT)
        step.since_branch = 0 if step.forks else min(step.since_branch + 1, LONGEST_COUNT)
        step.surprise += (self.last_surprise - step.surprise) / 24.0
        self.push(step)

    def push(self, step: Step) -> cython.void:
        self.steps[self.count] = step
        self.pending[self.pending_count] = self.count
        self.count += 1
        self.pending_count += 1

    def note(self, outcome: cython.int, probability: cython.float) -> cython.void:
        """Running means of how often contours turn, end or branch, and of how surprising they are."""
        turns: cython.bint = outcome == LEFT or outcome == RIGHT
        surprise: cython.double = min(-log2(probability + 1e-9), 4.0)
        self.last_surprise = surprise
        self.habits[0] += (turns - self.habits[0]) / 16.0
        self.habits[1] += (turns - self.habits[1]) / 128.0
        self.habits[2] += (turns - self.habits[2]) / 1024.0
        self.habits[3] += ((not turns and outcome != AHEAD) + 1e-4 - self.habits[3]) / 128
        self.habits[4] += (surprise + 1e-4 - self.habits[4]) / 16
        self.habits[5] += (surprise + 1e-4 - self.habits[5]) / 256
        for habit in range(3):
            self.habits[habit] = max(self.habits[habit], 1e-4)

    def describe(self, step: cython.int, features: cython.p_float) -> cython.void:
        memset(features, 0, CONTOUR_FEATURES * cython.sizeof(cython.float))
        tip = self.steps + step
        self.course.recall(self.steps, step)
        features[tip.heading % 2] = 1
        features[2] = tip.previous < 0
        features[3] = log2(1 + tip.length) / 4 - 1
        features[4] = 2.0 / (1 + tip.since_branch)
        features[5] = tip.since_branch == 0
        for habit in range(3):
            features[6 + habit] = 4.0 * self.habits[habit] - 1.5
        features[9] = 5 * sqrt(self.habits[3]) - 1
        features[10], features[11] = 2.0 * self.habits[4] - 2.0, 2.0 * self.habits[5] - 2.0
        features[12], features[13] = 2.0 * tip.surprise - 2.0, self.last_surprise / 2.0 - 0.5
        features = self.course.describe(tip.since_branch, features + 14)
        features = self.describe_window(tip, features)
        features = self.describe_rays(tip, features)
        features = self.describe_loose_ends(tip, features)
        features = self.describe_twins(tip, 2, 40, features)
        self.describe_twins(tip, 2 * self.known.stride, 12, features)

    def describe_window(self, step: cython.pointer[Step], features: cython.p_float) -> cython.p_float:
        forward, right = self.known.steps[step.heading], self.known.steps[(step.heading + 1) & 3]
        for ahead in range(-3, 8):
            row = self.known.cells + step.corner + ahead * forward
            for aside in range(-7 - (ahead & 1), 9, 2):
                features[0] = LINK_VALUES[row[aside * right]]
                features += 1
        return features

    def describe_rays(self, step: cython.pointer[Step], features: cython.p_float) -> cython.p_float:
        """How near the next cut or wall is in each direction, on either side."""
        cells, forward = self.known.cells, self.known.steps[step.heading]
        for hand in range(2):
            side = self.known.steps[(step.heading + 1 + 2 * hand) & 3]
            for ray in range(8):
                pixel = step.corner + side + RAY_STARTS[ray] * forward
                ahead, across = RAYS_AHEAD[ray], RAYS_ACROSS[ray]
                distance: cython.int = 0
                drift: cython.int = 0
                while distance < LONGEST_RAY and cells[pixel] != HOLE:
                    if ahead != 0 and drift <= 0:
                        move = forward if ahead > 0 else -forward
                        drift += across
                    else:
                        move = side
                        drift -= abs(ahead)
                    if LINK_VALUES[cells[pixel + move]] == 1:
                        break
                    pixel += 2 * move
                    distance += 1
                features[8 * hand + ray] = 8.0 / (4 + distance) - 8.0 / (4 + LONGEST_RAY)
        return features + 16

    def describe_twins(
        self, step: cython.pointer[Step], shift: cython.int, reach: cython.int, features: cython.p_float
    ) -> cython.p_float:
        """Which way shifted copies of this contour go on: the far side of a rod, or of an object's shadow."""
        cells, steps, stride = self.known.cells, self.known.steps, self.known.stride
        if step.previous < 0:
            return features + 5
        place = (step.corner % stride if shift == 2 else step.corner // stride) // 2 - MARGIN // 2
        extent = self.known.width if shift == 2 else self.known.height
        total: cython.double = 30.0
        for offset in range(-min(reach, place), min(reach, extent - place) + 1):
            earlier, matched, misses = step, 0, 0
            while offset and earlier.previous >= 0 and matched < 24 and misses <= matched // 5:
                if LINK_VALUES[cells[earlier.corner - steps[earlier.heading] + offset * shift]] == 1:
                    matched += 1
                else:
                    misses += 1
                earlier = self.steps + earlier.previous
                # The margin is too narrow for a copy that strays further out of the picture.
                if cells[earlier.corner + offset * shift + stride + 1] == HOLE and misses:
                    break
            if matched:
                weight: cython.double = matched * matched / (1.0 + misses)
                total += weight
                for way in range(3):
                    onward = step.corner + offset * shift + steps[(step.heading + way + 3) & 3]
                    features[way] += weight * (LINK_VALUES[cells[onward]] == 1)
                features[3] = max(features[3], sqrt(weight) / 12)
                features[4] += weight * (cells[step.corner + offset * shift] == 0)
        for way in range(3):
            features[way] *= 2 / total
        features[4] *= 2 / total
        return features + 5

    def describe_loose_ends(self, step: cython.pointer[Step], features: cython.p_float) -> cython.p_float:
        """The way to the nearest branch not yet followed, and to the last one left: contours tend to close."""
        stride, heading = self.known.stride, step.heading
        nearest = 1 << 30
        for slot in range(self.pending_count - 1, max(self.pending_count - NEAREST_ENDS, 0) - 1, -1):
            end = self.steps + self.pending[slot]
            if self.known.cells[end.corner] or end.corner == step.corner:
                continue
            east, south = (
                (end.corner % stride - step.corner % stride) // 2,
                (end.corner // stride - step.corner // stride) // 2,
            )
            distance = abs(east) + abs(south)
            if distance < nearest:
                closeness: cython.double = 2 / sqrt(distance)
                for place in range(2 if nearest == 1 << 30 else 1):
                    features[4 * place] = (east * FORWARD[heading] + south * SIDEWAYS[heading]) * closeness / distance
                    features[4 * place + 1] = (
                        (south * FORWARD[heading] - east * SIDEWAYS[heading]) * closeness / distance
                    )
                    features[4 * place + 2] = closeness
                    features[4 * place + 3] = SIDEWAYS[(end.heading - heading) & 3] * closeness
                nearest = distance
        return features + 8
