"""What each tool of the surface layer earns: `python -m graphcodec.bench.surface_tools IMAGE...`."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path

import click
import numpy as np

from graphcodec.bench.bjontegaard import bd_rate
from graphcodec.coders.surface.format.lattice import Lattice
from graphcodec.coders.surface.format.syntax import Surface, code_surface
from graphcodec.coders.surface.format.tables import SurfaceTables, surface_tables
from graphcodec.coders.surface.search.efforts import EFFORTS, SurfaceEffort
from graphcodec.coders.surface.search.encoder import SurfaceEncoder
from graphcodec.core.range_coder import Coder, Direction
from graphcodec.errors import GraphcodecError, ImageError
from graphcodec.images import find_images, read_image
from graphcodec.metrics import compare
from graphcodec.tables import newest_set

STEPS = (12, 30, 75)  # for 8-bit maps
BASE = EFFORTS[3]
# Of the outcomes at a corner, as they are in Middlebury's maps.
TURN_CHANCES = (0.004, 0.55, 0.07, 0.007, 0.35, 0.007, 0.008, 0.001)
LOGIT_ONE = 1 << 20


def fixed_odds(network: dict[str, np.ndarray], logits: list[float]) -> dict[str, np.ndarray]:
    """One layer in place of the trained ones. It starts without regard to context, and learns as it codes."""
    weights = np.zeros((len(network["weights0"]), len(logits)), np.float32)
    return {"weights0": weights, "biases0": np.array(logits, np.float32)}


def turn_odds(network: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """One layer whose odds depend only on the side of the last turn."""
    biases = np.zeros(16, np.int32)
    biases[: len(TURN_CHANCES)] = np.log2(TURN_CHANCES) * LOGIT_ONE
    return {"weights0": np.zeros((*network["weights0"].shape[:3], len(biases), 2), np.int16), "biases0": biases}


def variants() -> dict[str, tuple[SurfaceEffort, SurfaceTables]]:
    tables = surface_tables(newest_set())
    plain_coefficients = fixed_odds(tables.coefficients, [-2.5, 0, -1, -0.5, *[0] * 12])
    return {
        "without cuts": (replace(BASE, proposals=0), tables),
        "without the trained model of contours": (BASE, replace(tables, contours=turn_odds(tables.contours))),
        "without the trained model of coefficients": (BASE, replace(tables, coefficients=plain_coefficients)),
        "without the filter": (replace(BASE, filters=False), tables),
        "without zero regions": (replace(BASE, flags_zero_regions=False), tables),
        "without absorbing regions": (replace(BASE, absorbs_regions=False), tables),
        "without moving contours": (replace(BASE, beam=0), tables),
        "without pricing and annealing the coefficients": (replace(BASE, rounds=0), tables),
        "with four proposals for the cuts, not one": (replace(BASE, proposals=4), tables),
    }


def curve(samples: np.ndarray, effort: SurfaceEffort, tables: SurfaceTables) -> list[tuple[float, float]]:
    points, holes = [], np.zeros(samples.shape, bool)
    for step in STEPS:
        coder = Coder(Direction.WRITE)
        SurfaceEncoder(samples, holes, effort, tables).encode(coder, step)
        data = coder.finish()
        picture = code_surface(Coder(Direction.READ, data), Surface(Lattice(holes)), tables)
        decoded = np.clip(np.rint(picture), 0, 255).astype(np.uint8)
        points.append((float(len(data)), compare(samples, decoded).psnr))
    return points


def read_map(path: Path) -> np.ndarray:
    samples = read_image(path).samples
    if samples.ndim != 2 or samples.dtype != np.uint8:
        raise ImageError(f"{path}: not an 8-bit grey depth map")
    return samples


def read_maps(paths: tuple[str, ...]) -> list[np.ndarray]:
    try:
        return [read_map(path) for path in find_images(paths)]
    except GraphcodecError as error:
        raise click.ClickException(str(error)) from error


def print_changes(
    images: list[np.ndarray],
    curve_of: Callable[..., list[tuple[float, float]]],
    base: tuple[object, ...],
    changes: Mapping[str, tuple[object, ...]],
) -> None:
    """A Markdown table of mean BD-rates. `curve_of` takes an image, and then the base's settings or a change's."""
    anchors = [curve_of(samples, *base) for samples in images]
    print("| change | BD-rate, % |\n|---|--:|")
    for name, settings in changes.items():
        deltas = [bd_rate(anchor, curve_of(each, *settings)) for each, anchor in zip(images, anchors, strict=True)]
        print(f"| {name} | {np.mean([delta.value for delta in deltas if delta]):+.1f} |", flush=True)


@click.command(help=__doc__)
@click.argument("paths", nargs=-1, required=True, metavar="IMAGE...")
def main(paths: tuple[str, ...]) -> None:
    print_changes(read_maps(paths), curve, (BASE, surface_tables(newest_set())), variants())


if __name__ == "__main__":
    main()
