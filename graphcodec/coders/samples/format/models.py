"""The models of a plane that a file can name. All here is part of the format: to tune a model, add one."""

from dataclasses import dataclass

import numpy as np

from graphcodec.coders.samples.format.padded_plane import PaddedPlane
from graphcodec.coders.samples.format.surroundings import Surroundings
from graphcodec.tables import TableSet

# The quick models, and the number of contexts that each sums.
QUICK = {0: 2, 1: 4}


@dataclass(frozen=True)
class LearnedModel:
    """A trained network, and how much work is spent around it."""

    file: str
    size: str
    rate: float
    # A sample that is the likeliest value is learned from with this many times the chance that it would not be.
    sampling: float
    # Where changes from the base have been this rare, in 65536, one flag stands in for the network.
    rare: int
    # The terms of the wide least-squares fit, and the columns that share its weights.
    fit_size: int
    fit_span: int

    def tables(self, table_set: TableSet) -> dict[str, np.ndarray]:
        prefix = f"{self.size}."
        stored = table_set.load(self.file)
        return {name.removeprefix(prefix): array for name, array in stored.items() if name.startswith(prefix)}

    def surroundings(self, plane: PaddedPlane, guides: list[Surroundings]) -> Surroundings:
        return Surroundings(plane, guides[::-1], min(self.fit_size + 8 * len(guides), 32), self.fit_span)


LEARNED = {
    2: LearnedModel("depth_samples", "small", rate=0.0, sampling=0.0, rare=4000, fit_size=8, fit_span=16),
    3: LearnedModel("depth_samples", "small", rate=0.0002, sampling=1.0, rare=2000, fit_size=16, fit_span=16),
    4: LearnedModel("depth_samples", "small", rate=0.0002, sampling=2.0, rare=400, fit_size=24, fit_span=8),
    5: LearnedModel("depth_samples", "large", rate=0.0001, sampling=1.0, rare=800, fit_size=16, fit_span=8),
    6: LearnedModel("depth_samples", "large", rate=0.0001, sampling=4.0, rare=100, fit_size=24, fit_span=4),
    7: LearnedModel("photo_samples", "small", rate=0.0, sampling=0.0, rare=4000, fit_size=8, fit_span=16),
    8: LearnedModel("photo_samples", "small", rate=0.0002, sampling=1.0, rare=400, fit_size=16, fit_span=16),
    9: LearnedModel("photo_samples", "small", rate=0.0002, sampling=2.0, rare=400, fit_size=24, fit_span=8),
    10: LearnedModel("photo_samples", "large", rate=0.0001, sampling=1.0, rare=400, fit_size=16, fit_span=8),
    11: LearnedModel("photo_samples", "large", rate=0.0001, sampling=4.0, rare=100, fit_size=24, fit_span=4),
    12: LearnedModel("depth_samples", "small", rate=0.0002, sampling=0.5, rare=4000, fit_size=8, fit_span=16),
    13: LearnedModel("depth_samples", "large", rate=0.0001, sampling=2.0, rare=400, fit_size=24, fit_span=8),
    14: LearnedModel("photo_samples", "small", rate=0.0002, sampling=0.5, rare=4000, fit_size=8, fit_span=16),
    15: LearnedModel("photo_samples", "large", rate=0.0001, sampling=2.0, rare=400, fit_size=24, fit_span=8),
}
