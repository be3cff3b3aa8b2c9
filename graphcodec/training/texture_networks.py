"""The texture layer's perceptrons: their sizes, their losses, and a fit that goes on from the last round's weights."""

import itertools

import numpy as np
import scipy.fft

from graphcodec.coders.texture.format.tables import NEURAL_PREDICTOR
from graphcodec.training.orthogonal import Optimiser
from graphcodec.training.perceptron import Tensor, import_torch

WIDTHS = {
    "splits": (80, 64, 32, 16),
    "modes": (368, 96, 80),
    "transforms": (64, 64, 16),
    "levels": (160, 128, 32, 48),
    NEURAL_PREDICTOR: (160, 256, 192, 64),
}
# A recorded row is the inputs, and then what the loss needs.
ROW_WIDTHS = {"splits": 97, "modes": 449, "transforms": 81, "levels": 195, NEURAL_PREDICTOR: 225}
# Times a round's passes. Networks with fewer examples, or with four symmetries of each, see them more often.
REPEATS = {"splits": 2, "modes": 2, "transforms": 2, "levels": 1, NEURAL_PREDICTOR: 2.5}
BATCH = 2048
RATE = 0.02
ENCOURAGEMENT = 0.005
CELL_DCT = np.kron(*[scipy.fft.dct(np.eye(8, dtype=np.float32), axis=0, norm="ortho")] * 2)


def first_networks() -> dict[str, np.ndarray]:
    """Random, but with outputs of zero."""
    random, arrays = np.random.default_rng(0), {}
    for name, widths in WIDTHS.items():
        for layer, (inputs, outputs) in enumerate(itertools.pairwise(widths)):
            spread = 0 if layer == len(widths) - 2 else inputs**-0.5
            arrays[f"{name}.weights{layer}"] = random.normal(0, spread, (inputs, outputs)).astype(np.float32)
            arrays[f"{name}.biases{layer}"] = np.zeros(outputs, np.float32)
    return arrays


def choice_loss(outputs: Tensor, rows: Tensor) -> Tensor:
    allowed = rows[:, -1 - outputs.shape[1] : -1]
    torch = import_torch()
    # An option priced out of use would never be chosen again, so each gets a little of every example.
    targets = allowed * (ENCOURAGEMENT / allowed.sum(1, keepdim=True))
    targets.scatter_(1, rows[:, -1:].long(), 1.0)
    return torch.nn.functional.cross_entropy(outputs + 50 * (allowed - 1), targets)


def level_loss(outputs: Tensor, rows: Tensor) -> Tensor:
    """Outputs are 13 logits of the unary bracket, 3 of the end, and 32 gates for the sign's features."""
    torch = import_torch()
    sign_features, (bracket, positive, ended) = rows[:, -35:-3], rows[:, -3:, None].unbind(1)
    places = torch.arange(13)
    logits = torch.cat([outputs[:, :16], (outputs[:, 16:] * sign_features).sum(1, keepdim=True)], 1)
    targets = torch.cat([bracket > places, ended.expand(-1, 3), positive], 1)
    asked = torch.cat([bracket >= places, bracket.clamp(max=3) == places[1:4], bracket > 0], 1).float()
    return torch.nn.functional.binary_cross_entropy_with_logits(logits, targets, asked, reduction="sum") / len(rows)


def prediction_loss(outputs: Tensor, rows: Tensor) -> Tensor:
    """Roughly the bits of the cells' residual under the DCT. A side of 4 has only its first four cells."""
    torch = import_torch()
    cells = torch.tensor([4.0, 8, 8, 8, 8]), torch.tensor([1.0, 1, 2, 4, 8])
    across, down = ([rows[:, first : first + 5] @ table for table in cells] for first in (144, 152))
    places = torch.arange(64)
    inside = (places % 8 < across[0][:, None]) & (places // 8 < down[0][:, None])
    scale = rows[:, -1].clamp(max=30) * (across[1] * down[1]).sqrt()
    coefficients = ((outputs - rows[:, 160:224]) * inside * scale[:, None]) @ torch.from_numpy(CELL_DCT).T
    return torch.log1p(coefficients * coefficients).sum(1).mean() / 16


def augment(rows: Tensor, step: int) -> Tensor:
    """The predictor's examples hold as well when transposed or negated."""
    if step & 1:
        cells = 160 + np.arange(64).reshape(8, 8).T.ravel()
        rows = rows[:, np.r_[72:144, :72, 152:160, 144:152, cells, 224]]
    if step & 2:
        rows[:, :144] *= -1
        rows[:, 160:224] *= -1
    return rows


def refit(
    name: str, start: dict[str, np.ndarray], examples: np.ndarray, passes: float, rate: float = RATE
) -> dict[str, np.ndarray]:
    torch = import_torch()
    torch.manual_seed(0)
    weights = {key: torch.tensor(array, requires_grad=True) for key, array in start.items()}
    optimiser = Optimiser(weights.values())
    loss = {"levels": level_loss, NEURAL_PREDICTOR: prediction_loss}.get(name, choice_loss)
    all_rows, steps = torch.from_numpy(examples), int(REPEATS[name] * passes * len(examples)) // BATCH + 1
    for step in range(steps):
        rows = all_rows.index_select(0, torch.randint(len(examples), (BATCH,))).float()
        rows = augment(rows, step) if name == NEURAL_PREDICTOR else rows
        values = rows[:, : WIDTHS[name][0]]
        with torch.autocast("cpu", torch.bfloat16):
            for layer in range(len(weights) // 2):
                values = torch.addmm(
                    weights[f"biases{layer}"], values.relu() if layer else values, weights[f"weights{layer}"]
                )
        optimiser.step(loss(values.float(), rows), rate * min((step + 1) / 20, 1 - step / steps))
    return {f"{name}.{key}": tensor.detach().numpy() for key, tensor in weights.items()}
