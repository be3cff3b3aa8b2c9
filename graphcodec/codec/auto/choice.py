"""Picks a tile's method by trying the plausible ones: the favourite, and quick trials of those that might beat it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from graphcodec.codec.auto.content import is_too_rough, plausible_methods
from graphcodec.codec.auto.masks import Masks
from graphcodec.codec.auto.syntax import Method, Parting
from graphcodec.codec.auto.table_needs import oldest_set_for
from graphcodec.codec.auto.traits import TRAITS, Traits
from graphcodec.codec.frame import Frame
from graphcodec.codec.tiles import CodedTile, Payload
from graphcodec.core import progress
from graphcodec.core.distortion import ERROR_PER_BIT, squared_error
from graphcodec.core.workers import Workers

# A method that would have no chance at a step this many times finer is no favourite.
SAFE_MARGIN = 4


@dataclass(frozen=True)
class MethodChooser:
    frame: Frame
    effort: int
    bound: int | None
    masks: Masks
    workers: Workers
    partings: list[tuple[float, Parting]] | None = None  # that trials have found, if it serves only one tile

    def candidates(self, samples: np.ndarray, step_for: Callable[[Traits], float]) -> dict[Method, float]:
        """The methods that may win, likeliest first, each with its step. A step of 0 rules one out."""
        methods = plausible_methods(samples, self.frame, self.effort, self.bound is not None)
        steps = {method: step_for(TRAITS[method]) for method in methods}
        methods = [m for m in methods if steps[m] and not is_too_rough(samples, self.frame, m, steps[m])]
        methods.sort(key=lambda method: is_too_rough(samples, self.frame, method, steps[method] / SAFE_MARGIN))
        return {method: steps[method] for method in methods}

    def at_most(self, effort: int) -> "MethodChooser":
        return replace(self, effort=min(self.effort, effort))

    def for_one_tile(self) -> "MethodChooser":
        """Its encoders share what their trials find."""
        return replace(self, partings=[])

    def encoder(self, method: Method, samples: np.ndarray) -> Callable[[float | None], CodedTile]:
        # Loads both lossy layers, which a lossless file or a paper's mode does not need.
        from graphcodec.codec.auto.encoder import MethodEncoder

        opening = self.masks.coder_after(samples)
        encoder = MethodEncoder(
            method,
            samples,
            self.frame,
            self.effort,
            self.bound,
            opening=opening,
            workers=self.workers,
            partings=self.partings,
        )
        return lambda step: replace(encoder(step), table_set=oldest_set_for(method, self.frame))

    def best_case(self, method: Method) -> float:
        """The share of a trial's size that the full effort might take. At 1 the trial is at the full effort."""
        return TRAITS[method].size_after_trial if self.effort > TRAITS[method].trial_effort else 1.0

    def best_at_step(self, samples: np.ndarray, step: float) -> CodedTile:
        def cost(coded: CodedTile) -> float:
            return len(coded.payload) + squared_error(coded.picture, samples) / (8 * ERROR_PER_BIT * step * step)

        return self.for_one_tile().contest(samples, self.candidates(samples, lambda _: step), cost)

    def smallest_within_bound(self, samples: np.ndarray, best: Payload) -> Payload:
        """Tries the layers against a payload that was coded sample by sample."""
        steps = self.candidates(samples, lambda traits: (traits.steps_per_bound or 0) * (self.bound or 0))

        def trial(method: Method) -> CodedTile:
            with progress.followed_by(None):
                return self.at_most(TRAITS[method].trial_effort).encoder(method, samples)(steps[method])

        for method, rival in zip(steps, self.workers.map(trial, steps), strict=True):
            if self.best_case(method) < 1 and self.best_case(method) * len(rival.payload) < len(best.data):
                rival = self.encoder(method, samples)(steps[method])
            if len(rival.payload) < len(best.data):
                best = Payload(rival.payload, rival.table_set)
        return best

    def contest(
        self, samples: np.ndarray, steps: Mapping[Method, float | None], cost: Callable[[CodedTile], float]
    ) -> CodedTile:
        """The first method runs at full effort beside trials of the others, and then so does any that might beat it."""
        favourite, *others = steps

        def run(method: Method) -> CodedTile:
            if method == favourite:
                return self.encoder(method, samples)(steps[method])
            with progress.followed_by(None):
                return self.at_most(TRAITS[method].trial_effort).encoder(method, samples)(steps[method])

        self.masks.coder_after(samples)  # or each thread would code the mask for itself
        best, *trials = self.workers.map(run, steps)
        winner = favourite
        for method, rival in zip(others, trials, strict=True):
            if self.best_case(method) < 1 and cost(rival) - (1 - self.best_case(method)) * len(rival.payload) < cost(
                best
            ):
                rival = self.encoder(method, samples)(steps[method])
            if cost(rival) < cost(best):
                best, winner = rival, method
        return replace(best, winner=lambda samples, step: self.encoder(winner, samples)(step))
