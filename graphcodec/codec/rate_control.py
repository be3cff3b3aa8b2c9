"""Finds the quantiser step that meets a quality or a size in few passes."""

import math
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from graphcodec.codec.options import Options
from graphcodec.core.steps import LARGEST_STEP, SMALLEST_STEP

# The step at each quality, for data that spans 255.
QUALITY_STEPS = {0: 200.0, 25: 64.0, 50: 32.0, 75: 16.0, 90: 7.0, 100: 1.0}
# Every file meets a ceiling this high, and a higher one would overflow.
LOOSEST = 2**53
MOST_PASSES = 16
# In a small file the error jumps about as the step changes, so where it jumps over the target, steps nearby may hit.
NUDGES = (0.012, -0.012, 0.006, -0.006, 0.003, -0.003)
RECENT_PASSES = 4
MOST_TRIAL_PASSES = 4
NEAR_ENOUGH = 0.12
LOWEST, HIGHEST = math.log(SMALLEST_STEP), math.log(LARGEST_STEP)
LONGEST_JUMP = math.log(16)
NARROWEST_BRACKET = 0.0005
SHORTEST_CHORD = 0.05
SIZE_TOLERANCE = 0.008
ERROR_TOLERANCE = 0.004 * math.log(10)  # 0.04 dB
# The size hardly ever falls faster than this power of the squared error rises.
STEEPEST_TRADE = 1.5
USUAL_TRADE = 0.4
# The share of the trade between two passes that is counted on beyond them.
SURE_SHARE = 0.9
# How far, as a logarithm, a tile's step may be from the mean of the image. The size grows with the square of it.
TILE_REACH = 0.06


@dataclass(frozen=True)
class Attempt:
    """A whole file and the mean squared error of what it decodes to."""

    data: bytes
    mse: float


@dataclass(frozen=True)
class Target:
    """A ceiling on the error or on the size."""

    limit: float
    on_size: bool
    slack: float = 1.0  # the share of the usual tolerance that is allowed

    @property
    def tolerance(self) -> float:
        """How far under the ceiling is close enough, as a logarithm."""
        return self.slack * (SIZE_TOLERANCE if self.on_size else ERROR_TOLERANCE)

    @property
    def slope(self) -> float:
        """How fast the excess usually changes with the logarithm of the step."""
        return -0.9 if self.on_size else 1.4

    def cost(self, attempt: Attempt) -> float:
        """The figure to minimise, on the scale of a size; infinite if the target is missed."""
        return math.inf if self.excess(attempt) > 0 else self.free_figure(attempt)

    def least_cost(self, attempt: Attempt) -> float:
        """A low estimate of what an attempt's method would cost right at the target."""
        return self.free_figure(attempt) * math.exp(STEEPEST_TRADE * min(self.excess(attempt), 0))

    def free_figure(self, attempt: Attempt) -> float:
        return math.sqrt(attempt.mse) if self.on_size else len(attempt.data)

    def excess(self, attempt: Attempt) -> float:
        """The logarithm of the figure over its ceiling; at most 0 when the target is met."""
        figure = len(attempt.data) if self.on_size else attempt.mse
        return math.log(max(figure, 1e-12) / max(self.limit, 1e-12))

    def rank(self, attempt: Attempt) -> tuple[float, float, float]:
        """Sorts the best attempt first: those that meet the target, then by the other figure."""
        size, miss = len(attempt.data), max(self.excess(attempt), 0)
        return (miss, attempt.mse, size) if self.on_size else (miss, size, attempt.mse)


def target_for(options: Options, pixels: int, peak: float, unit: float = 1) -> Target | None:
    """Errors are counted in `unit`, and so is the PSNR's peak. A relative error is a share of 1."""
    if options.psnr is not None:
        return Target(min(peak, LOOSEST) ** 2 / 10 ** (options.psnr / 10), on_size=False)
    if options.rmse is not None:
        rmse = options.rmse if not isinstance(options.rmse, str) else options.relative_rmse or 0
        return Target(min(min(rmse, sys.float_info.max) / unit, LOOSEST) ** 2, on_size=False)
    if options.bpp is not None:
        return Target(max(math.floor(min(options.bpp * pixels, LOOSEST) / 8), 1), on_size=True)
    return None if options.size is None else Target(min(options.size, LOOSEST), on_size=True)


def share_for_quality(quality: float) -> float:
    """The step as a share of the span."""
    return math.exp(np.interp(quality, list(QUALITY_STEPS), np.log(list(QUALITY_STEPS.values())))) / 255


def step_for_quality(quality: float, span: float) -> float:
    return max(round(share_for_quality(quality) * span, 6), SMALLEST_STEP)


class Bracket:
    """The (log step, height) points of a search. Heights rise with the step, and 0 is the aim."""

    def __init__(self, target: Target, first_step: float, slope: float | None = None) -> None:
        """`slope` is how steeply the heights are expected to rise, if that is known better than usual."""
        self.target, self.expected_slope = target, slope or abs(target.slope)
        self.points: list[tuple[float, float]] = []
        self.position = min(max(math.log(max(first_step, SMALLEST_STEP)), LOWEST), HIGHEST)

    @property
    def step(self) -> float:
        return math.exp(self.position)

    @property
    def is_stuck(self) -> bool:
        return any(abs(self.position - earlier) < NARROWEST_BRACKET for earlier, _ in self.points[-RECENT_PASSES:])

    @property
    def broad_slope(self) -> float:
        """From the last point to the nearest one that is too far from it for chance to matter."""
        (position, height), usual = self.points[-1], self.expected_slope
        runs = [(position - other, height - its_height) for other, its_height in self.points]
        chords = [(abs(run), rise / run) for run, rise in runs if abs(run) > SHORTEST_CHORD]
        return min(max(min(chords)[1], usual / 1.5), usual * 1.5) if chords else usual

    def move_on(self, excess: float) -> None:
        self.points.append((self.position, math.copysign(1, self.target.slope) * (excess + self.target.tolerance / 2)))
        self.position = min(max(self.next_position(), LOWEST), HIGHEST)

    def next_position(self) -> float:
        """Along the line through the last two points, unless that leaves the bracket."""
        position, height = self.points[-1]
        slope = usual = self.expected_slope
        if len(self.points) > 1 and position != self.points[-2][0]:
            slope = (height - self.points[-2][1]) / (position - self.points[-2][0])
            slope = min(max(slope, usual / 6), usual * 6)
        guess = position - min(max(height / slope, -LONGEST_JUMP), LONGEST_JUMP)
        # An encoder that reuses its searches may no longer do at a step what it did there several passes ago.
        recent = self.points[-RECENT_PASSES:]
        below = max((point for point in recent if point[1] < 0), default=None)
        above = min((point for point in recent if point[1] >= 0), default=None)
        if below is None or above is None or below[0] >= above[0] or below[0] < guess < above[0]:
            return guess
        share = below[1] / (below[1] - above[1])
        return below[0] + min(max(share, 0.25), 0.75) * (above[0] - below[0])


class StepSearch:
    """Passes that close in on a target. The first few are a trial, which tells what meeting it would cost."""

    def __init__(
        self, attempt_at: Callable[[float], Attempt], target: Target, first_step: float, slope: float | None = None
    ) -> None:
        self.attempt_at, self.target = attempt_at, target
        self.bracket = Bracket(target, first_step, slope)
        self.tried: list[tuple[float, float]] = []  # the excess, and the logarithm of the free figure
        self.last = self.best = self.attempt(self.bracket.step)
        self.take_in()

    def attempt(self, step: float) -> Attempt:
        attempt = self.attempt_at(step)
        self.tried.append((self.target.excess(attempt), math.log(max(self.target.free_figure(attempt), 1e-9))))
        return attempt

    def take_in(self) -> None:
        self.best = min(self.best, self.last, key=self.target.rank)
        self.bracket.move_on(self.target.excess(self.last))

    def advance(self) -> None:
        self.last = self.attempt(self.bracket.step)
        self.take_in()

    @property
    def trial_is_over(self) -> bool:
        return abs(self.tried[-1][0]) < NEAR_ENOUGH or self.bracket.is_stuck or len(self.tried) >= MOST_TRIAL_PASSES

    def cost_at_target(self, trade_if_unknown: float, share: float) -> float:
        """Along the line through the two passes nearest to the target, with this share of its slope."""
        (excess, figure), *others = sorted(self.tried, key=lambda point: abs(point[0]))
        trade = trade_if_unknown
        if others and others[0][0] != excess:
            trade = share * min(max((figure - others[0][1]) / (others[0][0] - excess), 0), STEEPEST_TRADE)
        return math.exp(figure + trade * excess)

    @property
    def expected_cost(self) -> float:
        return self.cost_at_target(USUAL_TRADE, 1)

    @property
    def least_cost(self) -> float:
        is_too_coarse = all(excess > 0 for excess, _ in self.tried)
        return self.cost_at_target(0, SURE_SHARE) if is_too_coarse else self.target.least_cost(self.last)

    def finish(self, rival: float = math.inf) -> Attempt:
        """The best attempt found. It misses the target only if no step meets it, or none could beat `rival`."""
        target, bracket, nudges = self.target, self.bracket, list(NUDGES)
        for passes_left in range(MOST_PASSES - 1, -1, -1):
            excess = target.excess(self.last)
            is_perfect = target.on_size and excess <= 0 and self.last.mse == 0
            if -target.tolerance <= excess <= 0 or is_perfect or target.least_cost(self.last) > rival:
                return self.best
            if bracket.is_stuck:
                if bracket.position in (LOWEST, HIGHEST) or (not nudges and target.excess(self.best) <= 0):
                    return self.best
                bracket.position += nudges.pop() if nudges else 0
            if passes_left:
                self.advance()
        step = bracket.step
        while target.excess(self.best) > 0 and SMALLEST_STEP < step < LARGEST_STEP:
            step *= 2 if target.on_size else 0.5
            self.best = min(self.best, self.attempt(step), key=target.rank)
        return self.best


def race(shares: Mapping[StepSearch, float]) -> None:
    """Advance the most promising trial, until each is over or cannot win. At best, its cost shrinks to its share."""
    while True:
        ceiling = min((trial.expected_cost for trial in shares if trial.trial_is_over), default=math.inf)
        running = [trial for trial in shares if not trial.trial_is_over and trial.least_cost * shares[trial] <= ceiling]
        if not running:
            return
        min(running, key=lambda trial: trial.expected_cost * shares[trial]).advance()


def steps_to_change(positions: np.ndarray, weights: np.ndarray, goal: float) -> tuple[list[int], float]:
    """The fewest tiles whose log steps bring the weighted mean to the goal, and the log step that they all take."""
    shift = float((weights * (goal - positions)).sum())
    if weights.any() and abs(shift) <= TILE_REACH * weights.sum():
        # Those that lag furthest go first, and among equals the heavy ones, since all take about as long.
        order = np.lexsort((-weights, math.copysign(1, shift) * positions))
        order = order[weights[order] > 0]
        ends = (shift + np.cumsum((weights * positions)[order])) / np.cumsum(weights[order])
        for count, end in enumerate(ends[: len(positions) - 1], 1):
            if abs(end - goal) <= TILE_REACH:
                return sorted(order[:count].tolist()), min(max(float(end), LOWEST), HIGHEST)
    return list(range(len(positions))), goal
