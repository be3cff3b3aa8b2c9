"""Trains the network of the filter that finishes the surface layer."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from graphcodec.coders.surface.format.filter_inputs import BLOCK, PIXEL_INPUTS, FilterInputs
from graphcodec.coders.surface.format.filter_network import CORRECTIONS, REFINEMENTS
from graphcodec.coders.surface.format.finishing import OUTPUT_STEP
from graphcodec.coders.surface.format.integer_network import ONE
from graphcodec.coders.surface.format.lattice import Cell
from graphcodec.training.integers import integer_layer
from graphcodec.training.perceptron import Schedule, Tensor, descend, import_torch
from graphcodec.training.surface_examples import CodedSurface

DEPTHS = (16, 32, 32)
CROP = 80
# In steps. Larger errors are dropped regions, which no filter can guess.
LARGEST_ERROR = 0.5
RIDGE = 150.0
MEMORY = 0.97


@dataclass(frozen=True)
class FilterExample:
    inputs: list[np.ndarray]  # by level
    errors: np.ndarray  # float16, in the unit of the outputs
    is_surface: np.ndarray

    def crop(self, random: np.random.Generator) -> list[np.ndarray]:
        """Borders are drawn more often, as each lies in fewer crops."""
        spares = (np.array(self.errors.shape) - CROP) // BLOCK
        top, left = BLOCK * np.clip(random.integers(-3, spares + 4), 0, spares)
        planes = zip([*self.inputs, self.errors, self.is_surface], (2, 4, 8, 1, 1), strict=True)
        return [
            plane[top // side : (top + CROP) // side, left // side : (left + CROP) // side] for plane, side in planes
        ]


def example_of(coded: CodedSurface) -> FilterExample:
    lattice, step = coded.surface.lattice, coded.surface.step
    inputs = FilterInputs(lattice, coded.picture, step)
    spare = ((0, inputs.rows - lattice.height), (0, inputs.columns - lattice.width))
    is_surface = lattice.pixels() == Cell.SURFACE
    errors = np.clip((coded.samples - coded.picture) / step, -LARGEST_ERROR, LARGEST_ERROR) * is_surface
    errors = np.pad(errors * (OUTPUT_STEP / ONE), spare).astype(np.float16)
    return FilterExample([inputs.of_all_pixels(), *inputs.broad_bends()], errors, np.pad(is_surface, spare))


class FilterModel:
    """FilterNetwork in floats. Planes are batch × rows × columns × depth, and weights have a row for each output."""

    def __init__(self) -> None:
        self.torch = import_torch()
        shapes = {"0in": (4 * PIXEL_INPUTS, DEPTHS[0]), "0out": (DEPTHS[0], 4 * CORRECTIONS)}
        for level, depth in enumerate(DEPTHS):
            shapes |= {name: (9 * depth, depth) for names in REFINEMENTS[level] for name in names}
            if level:
                finer = 4 * DEPTHS[level - 1]
                shapes |= {f"{level}in": (finer + 2, depth), f"{level}out": (depth, finer)}
        self.layers = {name: self.torch.nn.Linear(*shape) for name, shape in shapes.items()}
        self.layers["0out"].weight.data *= 0.1

    def refined(self, plane: Tensor, names: tuple[str, ...]) -> Tensor:
        for layer in (self.layers[name] for name in names):
            weights = layer.weight.view(len(layer.weight), 3, 3, -1).permute(0, 3, 1, 2)
            sums = self.torch.nn.functional.conv2d(plane.permute(0, 3, 1, 2), weights, layer.bias, padding=1)
            plane = plane + sums.relu().permute(0, 2, 3, 1)
        return plane

    def spread(self, plane: Tensor, level: int) -> Tensor:
        batch, rows, columns, _ = plane.shape
        fours = self.layers[f"{level}out"](plane).view(batch, rows, columns, 2, -1)
        return fours.transpose(2, 3).reshape(batch, 2 * rows, 2 * columns, -1)

    def __call__(self, inputs: list[Tensor]) -> Tensor:
        planes = [self.layers["0in"](inputs[0]).relu()]
        for level in (1, 2):
            batch, rows, columns, _ = inputs[level].shape
            fours = planes[-1].view(batch, rows, 2, columns, -1).transpose(2, 3).reshape(batch, rows, columns, -1)
            entered = self.layers[f"{level}in"](self.torch.cat([fours, inputs[level]], 3))
            planes.append(self.refined(entered, REFINEMENTS[level][0]))
        for level in (1, 0):
            planes[level] = self.refined(
                planes[level] + self.spread(planes[level + 1], level + 1), REFINEMENTS[level][1]
            )
        return self.spread(planes[0], 0)

    def tables(self) -> dict[str, np.ndarray]:
        tables: dict[str, np.ndarray] = {}
        for name, layer in self.layers.items():
            side = 1 if name.endswith(("in", "out")) else 3
            weights = layer.weight.detach().numpy().T.reshape(side, side, -1, len(layer.weight))
            tables |= integer_layer(name, weights, layer.bias.detach().numpy())
        return tables


class MixedLoss:
    """The squared error after each surface's own best mix of the outputs, as its earlier crops suggest that mix."""

    def __init__(self, surface_count: int) -> None:
        self.torch = import_torch()
        self.moments = self.torch.zeros(surface_count, CORRECTIONS, CORRECTIONS + 1)
        self.usual = self.torch.eye(CORRECTIONS)[0]
        self.mixes = self.usual + 0.3 * self.torch.randn(surface_count, CORRECTIONS)

    def __call__(self, outputs: Tensor, errors: Tensor, numbers: Tensor) -> Tensor:
        """Outputs are crops × pixels × CORRECTIONS, and `numbers` says which surface each crop is of."""
        torch, mixes, seen = self.torch, self.mixes[numbers], outputs.detach()
        loss = ((outputs @ mixes[:, :, None])[:, :, 0] - errors).square().mean()
        moments = MEMORY * self.moments[numbers] + seen.mT @ torch.cat([seen, errors[:, :, None]], 2)
        # Drawn towards the last mix, and slowly towards the usual one, which fixes the outputs' scale.
        prior = mixes + 0.03 * (self.usual - mixes)
        matrices = moments[:, :, :-1] + RIDGE * torch.eye(CORRECTIONS)
        self.mixes[numbers] = torch.linalg.solve(matrices, moments[:, :, -1] + RIDGE * prior).clamp(-1.5, 1.8)
        self.moments[numbers] = moments
        return loss


def train_filter(surfaces: Iterable[CodedSurface], schedule: Schedule) -> dict[str, np.ndarray]:
    """The schedule counts crops."""
    torch = import_torch()
    torch.manual_seed(schedule.seed)
    examples = [example for example in map(example_of, surfaces) if min(example.errors.shape) >= CROP]
    model, mixed_loss, random = FilterModel(), MixedLoss(len(examples)), np.random.default_rng(schedule.seed)
    # Surfaces with little error have little to teach.
    odds = (
        np.array([np.minimum(example.errors.astype(np.float32) ** 2, 9).mean(dtype=float) for example in examples])
        ** 0.5
    )

    def batch_loss() -> Tensor:
        numbers = random.choice(len(examples), schedule.batch, p=odds / odds.sum())
        crops = zip(*(examples[number].crop(random) for number in numbers), strict=True)
        *inputs, errors, is_surface = (torch.from_numpy(np.stack(planes)) for planes in crops)
        with torch.autocast("cpu", torch.bfloat16):
            outputs = model([plane.bfloat16() / int(ONE) for plane in inputs])
        outputs = (outputs.float() * is_surface[..., None]).flatten(1, 2)
        return mixed_loss(outputs, errors.float().flatten(1), torch.from_numpy(numbers))

    descend(list(model.layers.values()), batch_loss, schedule)
    return model.tables()
