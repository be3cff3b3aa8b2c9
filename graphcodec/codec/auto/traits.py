"""Roughly what to expect of each method. These steer the search and are no part of the format."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from graphcodec.codec.auto.syntax import Method


@dataclass(frozen=True, kw_only=True)
class Traits:
    trial_effort: int
    size_after_trial: float  # a higher effort's size, at best, as a share of the trial's
    steps_per_rmse: float
    # By effort, the steps that give one error, and those that give one size. Efforts between are interpolated.
    equal_steps: Mapping[int, tuple[float, float]]
    # Above this effort a search is so dear that it pays to aim it by one pass at this one.
    pilot_effort: int | None = None
    # Under a bound alone, this step for each unit of it leaves about the right number of samples to correct.
    steps_per_bound: float | None = None
    # Under 1 where the error follows the step so closely that a few cheap passes land nearer a target.
    # Over 1 where it jumps about.
    slack: float = 1.0

    def step_ratio(self, old_effort: int, new_effort: int, on_size: bool) -> float:
        """What to multiply a step by, so that the size, or else the error, stays as it was."""
        steps = [pair[on_size] for pair in self.equal_steps.values()]
        old, new = np.interp([old_effort, new_effort], list(self.equal_steps), steps)
        return float(new / old)


TEXTURE_STEPS = {2: (1, 1), 3: (1.015, 0.92), 4: (1.11, 0.905), 5: (1.125, 0.885), 7: (1.16, 0.865), 9: (1.175, 0.86)}
TRAITS = {
    Method.SAMPLES: Traits(
        trial_effort=3, size_after_trial=0.95, steps_per_rmse=6, equal_steps={3: (1, 1), 4: (1.02, 0.96)}
    ),
    Method.SURFACE: Traits(
        trial_effort=1,
        size_after_trial=0.7,
        steps_per_rmse=22,
        equal_steps={1: (1, 1), 2: (1.04, 1), 3: (1.15, 1), 5: (1.2, 1)},
        steps_per_bound=2.2,
    ),
    Method.TEXTURE: Traits(
        trial_effort=2,
        size_after_trial=0.8,
        steps_per_rmse=7,
        equal_steps=TEXTURE_STEPS,
        pilot_effort=4,
        steps_per_bound=1.2,
        slack=0.35,
    ),
    Method.SOFT: Traits(
        trial_effort=2,
        size_after_trial=0.55,
        steps_per_rmse=20,
        equal_steps={2: (1, 1), 3: (1.06, 0.88), 4: (1.2, 0.84), 5: (1.27, 0.8)},
        pilot_effort=4,
        steps_per_bound=1.2,
        slack=1.5,
    ),
    Method.SENSOR: Traits(
        trial_effort=2,
        size_after_trial=0.75,
        steps_per_rmse=12,
        equal_steps={2: (1, 1), 3: (0.95, 0.9), 5: (1.05, 0.85)},
    ),
    Method.SURFACE_AND_TEXTURE: Traits(
        trial_effort=2, size_after_trial=0.85, steps_per_rmse=8, equal_steps={2: (1, 1), 4: (1.05, 0.96)}
    ),
}
