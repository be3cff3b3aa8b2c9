"""Fits a perceptron with PyTorch, and saves it in the form that the codec's networks load."""

import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from graphcodec.errors import GraphcodecError

Tensor = Any
# Takes a batch of outputs and the same rows of the targets, and gives the mean loss.
Loss = Callable[[Tensor, Tensor], Tensor]
WARM_UP_STEPS = 100


@dataclass(frozen=True)
class Schedule:
    """`examples` counts repeats. The rate falls in a straight line to zero."""

    examples: int
    batch: int = 1024
    rate: float = 0.004
    weight_decay: float = 0.02
    seed: int = 0
    # Muon in place of Adam, with products in bfloat16: it gets further in the same time, with batches of thousands.
    orthogonal: bool = False


def import_torch() -> Any:
    try:
        import torch
    except ImportError:
        raise GraphcodecError("training needs PyTorch: pip install torch") from None
    torch.set_num_threads(1)
    return torch


def binary_loss(outputs: Tensor, targets: Tensor) -> Tensor:
    """Nats for targets of 0 or 1, when the outputs are the logits of a one."""
    return import_torch().nn.functional.binary_cross_entropy_with_logits(outputs, targets.reshape(outputs.shape))


def make_optimisers(layers: list[Any], schedule: Schedule) -> list[Any]:
    optim = import_torch().optim
    weights, biases = [layer.weight for layer in layers], [layer.bias for layer in layers]
    adam = {"betas": (0.9, 0.98), "weight_decay": schedule.weight_decay, "fused": True}
    if not schedule.orthogonal:
        return [optim.AdamW(weights + biases, **adam)]
    muon = {"momentum": 0.9, "weight_decay": schedule.weight_decay, "adjust_lr_fn": "match_rms_adamw"}
    return [optim.Muon(weights, **muon), optim.AdamW(biases, **adam)]


def descend(layers: list[Any], batch_loss: Callable[[], Tensor], schedule: Schedule) -> None:
    """Train linear layers, with a new batch at each call of `batch_loss`."""
    optimisers = make_optimisers(layers, schedule)
    parameters = [parameter for layer in layers for parameter in layer.parameters()]
    steps = max(schedule.examples // schedule.batch, 1)
    for step in range(steps):
        batch_loss().backward()
        import_torch().nn.utils.clip_grad_norm_(parameters, 1.0, foreach=True)
        for optimiser in optimisers:
            optimiser.param_groups[0]["lr"] = schedule.rate * min((step + 1) / WARM_UP_STEPS, 1 - step / steps)
            optimiser.step()
            optimiser.zero_grad()


def fit(
    inputs: np.ndarray, targets: np.ndarray, widths: Sequence[int], loss: Loss, schedule: Schedule
) -> dict[str, np.ndarray]:
    """`weights0`, `biases0`, … of a perceptron whose layers after the inputs have these widths.

    Inputs and targets have a row for each example. They may be of any type: each batch is widened to float32.
    """
    torch = import_torch()
    torch.manual_seed(schedule.seed)
    layers = [torch.nn.Linear(*pair) for pair in itertools.pairwise([inputs.shape[1], *widths])]
    network = torch.nn.Sequential(*[part for layer in layers for part in (layer, torch.nn.ReLU())][:-1])
    all_inputs, all_targets = torch.from_numpy(inputs), torch.from_numpy(targets)

    def batch_loss() -> Tensor:
        rows = torch.randint(len(inputs), (schedule.batch,))
        with torch.autocast("cpu", torch.bfloat16, enabled=schedule.orthogonal):
            outputs = network(all_inputs.index_select(0, rows).float())
        return loss(outputs.float(), all_targets.index_select(0, rows).float())

    descend(layers, batch_loss, schedule)
    tables = {}
    for index, layer in enumerate(layers):
        tables[f"weights{index}"] = np.ascontiguousarray(layer.weight.detach().numpy().T)
        tables[f"biases{index}"] = layer.bias.detach().numpy()
    return tables


def save(tables: Mapping[str, np.ndarray], output: Path) -> None:
    """Write the arrays as an .npz file, with floats as float16."""
    narrowed: dict[str, Any] = {
        name: array.astype(np.float16) if array.dtype.kind == "f" else array for name, array in tables.items()
    }
    with output.open("wb") as file:
        np.savez_compressed(file, **narrowed)
