"""The restoration filter in PyTorch: what the decoder computes, on batches of cells with channels last."""

import itertools
from functools import cache
from typing import Any

import numpy as np
import scipy.fft

from graphcodec.coders.texture.format.cells import FACTS, GUIDED_SIGNALS
from graphcodec.coders.texture.format.spectra import KINDS, Spectra
from graphcodec.training.perceptron import Tensor, import_torch

FILTERS, HIDDEN = 64, 32
Weights = dict[str, Tensor]


def to_cells(pictures: Any) -> Any:
    """From … × H × W to … × H/2 × W/2 × 4, for arrays or tensors."""
    *batch, height, width = pictures.shape
    return pictures.reshape(*batch, height // 2, 2, width // 2, 2).swapaxes(-3, -2).reshape(*batch, height // 2, -1, 4)


def from_cells(cells: Any) -> Any:
    *batch, height, width, _ = cells.shape
    return cells.reshape(*batch, height, width, 2, 2).swapaxes(-3, -2).reshape(*batch, 2 * height, 2 * width)


def differences(cells: Tensor) -> Tensor:
    """The first six signals of `describe_signals`."""
    mean = cells.mean(3, keepdim=True)
    rises = [mean.diff(dim=2, append=mean[:, :, -1:]), mean.diff(dim=1, append=mean[:, -1:])]
    return import_torch().cat([cells - mean, *rises], 3)


def corrected(signals: Tensor, change: Tensor) -> Tensor:
    """The signals of the picture after a change. That of the guided change is approximate."""
    guided = signals[..., 14:].abs().sum((1, 2, 3), keepdim=True) > 0
    return signals + import_torch().cat([differences(change), 0 * change, -2 * change, -3 * change * guided], 3)


def first_stage() -> dict[str, np.ndarray]:
    """Half of the filters start as a 6 × 6 DCT whose small coefficients are taken away: a classical denoiser."""
    shapes = {
        "analysis": (FILTERS, 3, GUIDED_SIGNALS, 0.7),
        "summary": (HIDDEN, 1, FILTERS + FACTS, 1.5),
        "context": (HIDDEN, 3, HIDDEN, 1),
        "gates": (FILTERS, 1, HIDDEN, 0.2),
        "synthesis": (4, 3, FILTERS, 0.02),
    }
    random, arrays = np.random.default_rng(0), {"leans": np.full(KINDS, -0.15), "pulls": np.zeros(KINDS)}
    arrays |= {f"{name}.biases": np.zeros(shapes[name][0]) for name in ("summary", "context", "gates")}
    for name, (outputs, side, inputs, gain) in shapes.items():
        arrays[f"{name}.weights"] = random.normal(0, gain / side / inputs**0.5, (outputs, side, side, inputs))
    cosines = scipy.fft.dct(np.eye(6), axis=0, norm="ortho")
    frequencies = sorted(itertools.product(range(6), repeat=2), key=sum)[1:33]
    waves = np.array([np.outer(cosines[y], cosines[x]) for y, x in frequencies])
    seen = differences(import_torch().from_numpy(to_cells(np.eye(64).reshape(64, 8, 8)))).numpy()[:, :3, :3]
    wanted = np.pad(waves, ((0, 0), (0, 2), (0, 2))).reshape(32, 64).T
    arrays["analysis.weights"][:32] *= 0.03
    analysis = np.linalg.lstsq(seen.reshape(64, -1), wanted)[0]
    arrays["analysis.weights"][:32, ..., :6] += analysis.T.reshape(32, 3, 3, 6)
    synthesis = waves.reshape(32, 3, 2, 3, 2)[:, ::-1, :, ::-1].transpose(2, 4, 1, 3, 0)
    arrays["synthesis.weights"][..., :32] -= 0.2 * synthesis.reshape(4, 3, 3, 32)
    return {name: array.astype(np.float32) for name, array in arrays.items()}


def run_stage(weights: Weights, signals: Tensor, facts: Tensor, context_spacing: int) -> Tensor:
    """The correction, in the plane's units."""
    import torch

    functional = torch.nn.functional

    def convolve(name: str, values: Tensor, spacing: int = 1) -> Tensor:
        kernel, biases = weights[f"{name}.weights"].bfloat16(), weights.get(f"{name}.biases")
        biases = None if biases is None else biases.bfloat16()
        if kernel.shape[1] == 1:
            return functional.linear(values, kernel.flatten(1), biases)
        values, kernel = values.permute(0, 3, 1, 2), kernel.permute(0, 3, 1, 2)
        return functional.conv2d(values, kernel, biases, padding=spacing, dilation=spacing).permute(0, 2, 3, 1)

    responses = convolve("analysis", signals.bfloat16())
    calm = (1 + responses.abs()).reciprocal()
    summary = convolve("summary", torch.cat([calm - 0.5, facts.bfloat16()], 3)).relu()
    gates = convolve("gates", convolve("context", summary, context_spacing).relu())
    return convolve("synthesis", responses * calm * gates.addcmul(calm, calm)).float() / 2


@cache
def orthonormal_map() -> Any:
    """A differentiable `apply(values, forward, transposed)`, for a linear map that is given as two functions."""

    class Map(import_torch().autograd.Function):  # type: ignore[misc]
        @staticmethod
        def forward(context: Any, values: Tensor, forward: Any, transposed: Any) -> Tensor:
            context.transposed = transposed
            return import_torch().from_numpy(forward(values.detach().numpy()))

        @staticmethod
        def backward(context: Any, gradient: Tensor) -> tuple[Tensor, None, None]:
            return import_torch().from_numpy(context.transposed(gradient.numpy())), None, None

    return Map


def adjust_coefficients(weights: Weights, moved: Tensor, spectra: list[Spectra]) -> Tensor:
    """`moved` is what filtering has added to each plane of the batch."""
    shape, ends = (2 * moved.shape[1], 2 * moved.shape[2]), np.cumsum([one.count for one in spectra])

    def analyse(cells: np.ndarray) -> np.ndarray:
        return np.concatenate([one.analyse(plane) for one, plane in zip(spectra, from_cells(cells), strict=True)])

    def synthesise(coefficients: np.ndarray) -> np.ndarray:
        parts = zip(spectra, np.split(np.ascontiguousarray(coefficients), ends[:-1]), strict=True)
        return to_cells(np.stack([one.synthesise(part, shape) for one, part in parts]))

    kinds, signs = import_torch().from_numpy(np.hstack([one.kinds_and_signs() for one in spectra])).long()
    coefficients = orthonormal_map().apply(moved, analyse, synthesise)
    changes = weights["leans"].gather(0, kinds) * coefficients + weights["pulls"].gather(0, kinds) * signs
    return orthonormal_map().apply(changes, synthesise, analyse)
