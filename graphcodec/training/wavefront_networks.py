"""Fits the wavefront's perceptrons, with the gradient that the coder itself learns by."""

import itertools
from collections.abc import Sequence

import numpy as np

from graphcodec.training.orthogonal import orthogonalise
from graphcodec.training.perceptron import Tensor, import_torch
from graphcodec.training.wavefront_examples import gradients

BATCH = 4096
RATE, MOMENTUM, DECAY = 0.03, 0.9, 0.01
WARM_UP_STEPS = 50
CONSTANT_INPUT = 0
ACTIVATION_UNIT, WEIGHT_UNIT, LARGEST_WEIGHT = 512, 4096, 3.9


def first_weights(widths: Sequence[int]) -> list[Tensor]:
    """There are no biases, so the first unit of each hidden layer starts by passing on the constant input."""
    torch = import_torch()
    torch.manual_seed(0)
    matrices = [torch.randn(inputs, outputs) / inputs**0.5 for inputs, outputs in itertools.pairwise(widths)]
    for number, matrix in enumerate(matrices[:-1]):
        matrix[:, 0] = 0
        matrix[0 if number else CONSTANT_INPUT, 0] = 1
    matrices[-1] *= 0.05
    return matrices


def fit_network(inputs: np.ndarray, targets: np.ndarray, hidden: Sequence[int], examples: int) -> list[np.ndarray]:
    """The int16 matrices, after Muon has seen this many of the examples, which come shuffled."""
    torch = import_torch()
    matrices = first_weights([inputs.shape[1], *hidden, 32])
    momenta = [torch.zeros_like(matrix) for matrix in matrices]
    steps, random = max(examples // BATCH, 1), np.random.default_rng(0)
    for step in range(steps):
        start = int(random.integers(max(len(inputs) - BATCH, 1)))
        rows = slice(start, start + BATCH)
        narrow = [matrix.bfloat16() for matrix in matrices]
        activations = [torch.from_numpy(inputs[rows]).bfloat16().mul_(1 / ACTIVATION_UNIT)]
        for matrix in narrow[:-1]:
            activations.append((activations[-1] @ matrix).relu_())
        outputs = (activations[-1].float() @ (matrices[-1] * ACTIVATION_UNIT)).round_().clamp_(-32767, 32767).short()
        errors, _ = gradients(outputs.numpy(), targets[rows])
        error = torch.from_numpy(errors).bfloat16()
        rate = RATE * min((step + 1) / WARM_UP_STEPS, 1 - step / steps)
        for number in reversed(range(len(matrices))):
            gradient = (activations[number].T @ error).float()
            if number:
                error = torch.ops.aten.threshold_backward(error @ narrow[number].T, activations[number], 0)
            ahead = gradient.lerp_(momenta[number].lerp_(gradient, 1 - MOMENTUM), MOMENTUM)
            matrices[number].mul_(1 - rate * DECAY).sub_(orthogonalise(ahead), alpha=rate)
            matrices[number].clamp_(-LARGEST_WEIGHT, LARGEST_WEIGHT)
    return [(matrix * WEIGHT_UNIT).round().short().numpy() for matrix in matrices]
