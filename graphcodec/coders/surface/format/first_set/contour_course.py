# cython: infer_types=True
# mypy: disable-error-code="attr-defined, has-type"
"""The way by which a contour came to its tip, turned to face ahead, as inputs for the network."""

import cython
from cython.cimports.graphcodec.coders.surface.format.first_set.contour_course import (
    FORWARD,
    MEMORY,
    SIDEWAYS,
    Moments,
    Step,
)
from cython.cimports.graphcodec.core.exact import log2
from cython.cimports.libc.math import fabs, sqrt

FORWARD[:] = [1, 0, -1, 0]
SIDEWAYS[:] = [0, 1, 0, -1]
RECENT_STEPS = cython.declare(cython.int, 20)
LONGEST_LAG = cython.declare(cython.int, 64)
FIT_SPANS = cython.declare(cython.int[7], [8, 13, 20, 32, 50, 80, 128])
SHORTEST_FIT = cython.declare(cython.int, 5)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def describe_fit(sums: cython.pointer[Moments], count: cython.int, features: cython.p_float) -> cython.void:
    """Of the best line and the best circle: how well each fits, and how far off it the two pixels ahead lie.

    With u along the points' main axis and v across it, the line is v = 0, and the circle is v regressed on u and z.
    """
    share: cython.double = 1.0 / count
    x: cython.double = sums.x * share
    y: cython.double = sums.y * share
    z: cython.double = sums.z * share
    xx: cython.double = sums.xx * share - x * x
    xy: cython.double = sums.xy * share - x * y
    yy: cython.double = sums.yy * share - y * y
    xz: cython.double = sums.xz * share - x * z
    yz: cython.double = sums.yz * share - y * z
    zz: cython.double = sums.zz * share - z * z
    spread: cython.double = sqrt((xx - yy) * (xx - yy) + 4 * xy * xy)
    axis_x: cython.double = xx - yy + spread if xx >= yy else 2 * xy
    axis_y: cython.double = 2 * xy if xx >= yy else yy - xx + spread
    norm: cython.double = (1 if axis_x * x + axis_y * y >= 0 else -1) / sqrt(axis_x * axis_x + axis_y * axis_y + 1e-12)
    axis_x, axis_y = axis_x * norm, axis_y * norm
    uu: cython.double = (xx + yy + spread) / 2 + 1e-9
    vv: cython.double = max((xx + yy - spread) / 2, 0.0)
    uz: cython.double = axis_x * xz + axis_y * yz
    vz: cython.double = axis_x * yz - axis_y * xz
    bend: cython.double = vz / (max(zz - uz * uz / uu, 0.0) + 1)
    features[0], features[1] = 3 * axis_x - 2, 2 * axis_y
    features[2], features[3] = 0.3 / (0.15 + vv), 0.3 / (0.15 + max(vv - bend * vz, 0.0))
    for side in range(2):
        pixel_x: cython.double = -0.5 - x
        pixel_y: cython.double = side - 0.5 - y
        off_line: cython.double = axis_x * pixel_y - axis_y * pixel_x
        off_circle: cython.double = off_line - bend * (0.5 - z - uz / uu * (axis_x * pixel_x + axis_y * pixel_y))
        features[4 + side] = features[2] * off_line / (0.5 + fabs(off_line))
        features[6 + side] = features[3] * off_circle / (0.5 + fabs(off_circle))


class Course:
    """By age: `back` and `aside` are how far the tip has come since, and `turns` are 0, 1 (right) or -1."""

    def recall(self, steps: cython.pointer[Step], step: cython.int) -> cython.void:
        here = steps + step
        heading, age = here.heading, 0
        while here.previous >= 0 and age < MEMORY:
            before = steps + here.previous
            relative = (here.heading - heading) & 3
            self.back[age + 1] = self.back[age] + FORWARD[relative]
            self.aside[age + 1] = self.aside[age] + SIDEWAYS[relative]
            self.turns[age] = SIDEWAYS[(here.heading - before.heading) & 3] if before.previous >= 0 else 0
            self.forks[age] = here.forks
            here = before
            age += 1
        self.remembered = age

    def describe(self, since_branch: cython.int, features: cython.p_float) -> cython.p_float:
        """Like the methods below, this fills in features that start as 0, and returns where they end."""
        features = self.describe_steps(features)
        features = self.describe_runs(features)
        features = self.describe_repeats(features)
        features = self.describe_fits(features)
        return self.describe_branches(since_branch, features)

    def describe_steps(self, features: cython.p_float) -> cython.p_float:
        for age in range(min(self.remembered, RECENT_STEPS)):
            features[2 * age] = self.back[age + 1] - self.back[age] - 0.5
            features[2 * age + 1] = self.aside[age + 1] - self.aside[age]
        return features + 2 * RECENT_STEPS

    def describe_runs(self, features: cython.p_float) -> cython.p_float:
        """The lengths of the last straight runs: a straight edge repeats them to within one step."""
        runs = cython.declare(cython.int[5], [0, 0, 0, 0, 0])
        run = 0
        for age in range(self.remembered):
            runs[run] += 1
            if self.turns[age]:
                features[5 + run] = self.turns[age]
                run += 1
                if run == 5:
                    break
        for run in range(5):
            features[run] = log2(1 + runs[run]) / 2 - 0.5
        for earlier in range(2):
            lead = runs[0] - runs[2 + 2 * earlier]
            if -1 <= lead <= 1 and runs[0] > 1:
                features[11 + 4 * earlier + lead] = 1
            features[13 + 4 * earlier] = lead / (2.0 + abs(lead))
        return features + 18

    def describe_repeats(self, features: cython.p_float) -> cython.p_float:
        """Votes for the next turn from the earlier places where the last turns occurred too."""
        votes = cython.declare(cython.double[3], [0, 0, 0])
        longest = cython.declare(cython.int[3], [0, 0, 0])
        for lag in range(1, min(self.remembered, LONGEST_LAG)):
            length = 0
            while lag + length < self.remembered and length < 40 and self.turns[length] == self.turns[lag + length]:
                length += 1
            turn = self.turns[lag - 1] + 1
            votes[turn] += length * length * length
            longest[turn] = max(longest[turn], length)
        for turn in range(3):
            features[turn] = 2 * votes[turn] / (votes[0] + votes[1] + votes[2] + 64)
            features[3 + turn] = sqrt(longest[turn]) / 3
        return features + 6

    def describe_fits(self, features: cython.p_float) -> cython.p_float:
        """Curves through the middles of the last links, over ever longer spans."""
        sums: Moments = Moments(0, 0, 0, 0, 0, 0, 0, 0, 0)
        count = 0
        for scale in range(7):
            span = min(FIT_SPANS[scale], self.remembered)
            if span == count or span < SHORTEST_FIT:
                break
            for age in range(count, span):
                x: cython.double = 0.5 * (self.back[age] + self.back[age + 1])
                y: cython.double = 0.5 * (self.aside[age] + self.aside[age + 1])
                z: cython.double = x * x + y * y
                sums.x, sums.y, sums.z = sums.x + x, sums.y + y, sums.z + z
                sums.xx, sums.xy, sums.yy = sums.xx + x * x, sums.xy + x * y, sums.yy + y * y
                sums.xz, sums.yz, sums.zz = sums.xz + x * z, sums.yz + y * z, sums.zz + z * z
            count = span
            describe_fit(cython.address(sums), count, features + 8 * scale)
        return features + 56

    def describe_branches(self, since_branch: cython.int, features: cython.p_float) -> cython.p_float:
        """How lately and how often cuts left on each side; and the way since the last branch, which may be a loop."""
        winding, branch_winding = 0, 0
        for age in range(self.remembered):
            winding += self.turns[age]
            if age <= since_branch:
                branch_winding = winding
            if self.forks[age]:
                for side in range(2):
                    if self.forks[age] >> side & 1:
                        features[side] = max(features[side], 8.0 / (4 + age))
                        features[2 + side] += 16.0 / (32 + age)
        features[2], features[3] = sqrt(features[2]), sqrt(features[3])
        features[4], features[5] = max(min(branch_winding, 4), -4) / 2.0, max(min(winding, 4), -4) / 2.0
        features[6] = log2(1 + since_branch) / 4 - 1
        age = since_branch + 1
        if age <= self.remembered:
            distance: cython.double = abs(self.back[age]) + abs(self.aside[age]) + 1.0
            features[7], features[8] = self.back[age] / distance, self.aside[age] / distance
            features[9] = 2 * distance / (age + 1) - 1
        return features + 10
