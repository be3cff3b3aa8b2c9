"""Fits the networks that give each sample's distribution; see `coders.samples.format.learned`."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from graphcodec.coders.samples.format.models import LearnedModel
from graphcodec.coders.samples.format.padded_plane import PaddedPlane
from graphcodec.coders.samples.format.tile import CHANNEL_ORDER
from graphcodec.coders.samples.search.index_search import IndexSearch
from graphcodec.coders.samples.search.quantiser import Tolerance, choose_value_map
from graphcodec.training.perceptron import Schedule, Tensor, fit, import_torch, save
from graphcodec.training.sample_examples import mixture_gradients, plane_examples

OUTPUTS = 24
WIDTHS = {"small": (64, 32, OUTPUTS), "large": (192, 96, 64, OUTPUTS)}

# A picture, its holes, what its coding may lose, and the share of its samples to learn from.
Case = tuple[np.ndarray, np.ndarray, Tolerance, float]


def gather(cases: Iterable[Case], model: LearnedModel) -> tuple[np.ndarray, np.ndarray]:
    random = np.random.default_rng(0)
    inputs, targets = [], []
    for picture, holes, tolerance, share in cases:
        guides: list = []
        for channel in () if holes.all() else CHANNEL_ORDER[picture.shape[2]]:
            plane = picture[:, :, channel]
            value_map = choose_value_map(plane, ~holes, int(plane.max()), tolerance)
            padded = PaddedPlane(value_map.indices[plane], holes, len(value_map.value_set) - 1)
            if tolerance.bound:
                IndexSearch(padded, plane, value_map.value_set, tolerance).relax()
            guides.append(model.surroundings(padded, guides))
            features, outcomes = plane_examples(guides[-1], random.random(holes.shape) < share)
            inputs.append(features.astype(np.float16))
            targets.append(outcomes)
    return np.concatenate(inputs), np.concatenate(targets)


def mixture_loss(outputs: Tensor, targets: Tensor) -> Tensor:
    """Has the gradient of the code length, which the codec works out itself; its value means nothing."""
    gradients = mixture_gradients(outputs.detach().numpy(), targets.numpy())
    return -(outputs * import_torch().from_numpy(gradients)).sum() / len(outputs)


def train_sizes(cases: Iterable[Case], model: LearnedModel, examples: dict[str, int], output: Path) -> None:
    """Fit a network of each size, showing it this many examples, and save them together."""
    inputs, targets = gather(cases, model)
    tables: dict[str, np.ndarray] = {}
    for size, count in examples.items():
        fitted = fit(
            inputs, targets, WIDTHS[size], mixture_loss, Schedule(count, batch=4096, rate=0.02, orthogonal=True)
        )
        tables |= {f"{size}.{name}": array for name, array in fitted.items()}
    save(tables, output)
