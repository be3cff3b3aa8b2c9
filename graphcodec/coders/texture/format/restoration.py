"""The trained restoration filter: stages that each correct the samples, and then the coefficients that blocks sent."""

import numpy as np

from graphcodec.caching import kept_for_ever
from graphcodec.coders.texture.format.cells import add_correction, describe_blocks, describe_signals
from graphcodec.coders.texture.format.plane import Plane
from graphcodec.coders.texture.format.shrinkage import LAYERS, VALUE_SCALE, pack, run_stage
from graphcodec.tables import TableSet

# How far apart each stage looks for the context of its gates, in cells.
SPACINGS = (1, 1, 2)
STAGES = len(SPACINGS)


def blur(values: np.ndarray) -> np.ndarray:
    padded = np.pad(values, 1, "edge")
    rows = padded[:-2] + padded[2:] + 2 * padded[1:-1]
    return (rows[:, :-2] + rows[:, 2:] + 2 * rows[:, 1:-1]) / 16


def halve(values: np.ndarray) -> np.ndarray:
    """The sum of each cell."""
    return values[::2, ::2] + values[::2, 1::2] + values[1::2, ::2] + values[1::2, 1::2]


def double(values: np.ndarray) -> np.ndarray:
    return values.repeat(2, 1).repeat(2, 0)


def detail_of(plane: Plane, picture: np.ndarray) -> np.ndarray:
    values = picture[:, : plane.width]
    return values - double(blur(halve(values)) / 4)


def local_sums(values: np.ndarray) -> np.ndarray:
    return blur(blur(blur(halve(values))))


class Guide:
    """The detail of the finished first plane, which the others tend to share."""

    def __init__(self, plane: Plane, picture: np.ndarray) -> None:
        self.plane, self.detail = plane, detail_of(plane, picture)
        self.energy = local_sums(self.detail * self.detail)

    def change_for(self, picture: np.ndarray) -> np.ndarray:
        """The change that would give the picture this detail, scaled by a local regression."""
        own, change = detail_of(self.plane, picture), np.zeros_like(picture)
        change[:, : self.plane.width] = self.detail * double(local_sums(self.detail * own) / (self.energy + 1)) - own
        return change


@kept_for_ever
def stage_layers(table_set: TableSet, stage: int, signals: int) -> dict[str, tuple[np.ndarray, np.ndarray]]:
    tables = table_set.load("restoration")
    weights = {name: tables[f"{stage}.{name}.weights"] for name in LAYERS}
    weights["analysis"] = weights["analysis"][..., :signals]
    # A convolution to 4 outputs would leave most of a vector idle, so each of its 9 taps gets outputs of its own.
    taps = weights["synthesis"][:, ::-1, ::-1].transpose(1, 2, 0, 3).reshape(36, 1, 1, -1)
    weights["synthesis"] = np.pad(taps, ((0, 12), (0, 0), (0, 0), (0, 0)))
    return {name: pack(weights[name], tables.get(f"{stage}.{name}.biases"), VALUE_SCALE) for name in LAYERS}


def adjust_coefficients(plane: Plane, picture: np.ndarray, stage: int, table_set: TableSet) -> np.ndarray:
    """The change that takes back part of the filtering at each coefficient that was sent, and moves it outwards."""
    tables, (kinds, signs) = table_set.load("restoration"), plane.spectra.kinds_and_signs()
    moved = plane.spectra.analyse(picture - plane.arrays["picture"])
    changes = tables[f"{stage}.leans"].take(kinds) * moved + tables[f"{stage}.pulls"].take(kinds) * signs
    return plane.spectra.synthesise(changes, picture.shape)


def restore(
    plane: Plane, picture: np.ndarray, guide: np.ndarray | None, stages: int, table_set: TableSet
) -> np.ndarray:
    """`picture` is the plane as filtered so far, and `guide` the finished first plane."""
    facts, guidance = describe_blocks(plane), None if guide is None else Guide(plane, guide)
    for stage in range(stages):
        signals = describe_signals(plane, picture, guidance.change_for(picture) if guidance else None)
        correction = run_stage(signals, facts, stage_layers(table_set, stage, signals.shape[2]), SPACINGS[stage])
        picture = add_correction(plane, picture, correction)
        picture += adjust_coefficients(plane, picture, stage, table_set)
    return picture
