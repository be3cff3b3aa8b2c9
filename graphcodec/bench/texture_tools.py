"""python -m graphcodec.bench.texture_tools IMAGE...: what each tool of the texture layer earns, as a Markdown table."""

from dataclasses import replace
from pathlib import Path

import click
import numpy as np

from graphcodec.bench.bjontegaard import bd_rate
from graphcodec.coders.texture.format.decoder import decode_texture
from graphcodec.coders.texture.format.header import TileLayout
from graphcodec.coders.texture.format.tables import texture_tables
from graphcodec.coders.texture.format.tree import Tool  # type: ignore[attr-defined]
from graphcodec.coders.texture.search.efforts import EFFORTS, TextureEffort
from graphcodec.coders.texture.search.encoder import TextureEncoder
from graphcodec.core.range_coder import Coder, Direction
from graphcodec.errors import GraphcodecError
from graphcodec.images import read_image
from graphcodec.tables import FIRST_SET

GRAPH_PATHS = Tool.TIED_PATHS | Tool.WEIGHTED_PATHS | Tool.UNLINKED_PATHS
TOOLS = {
    "halves and thirds": Tool.HALVES | Tool.THIRDS,
    "thirds": Tool.THIRDS,
    "neural prediction": Tool.NEURAL_PREDICTION,
    "matching": Tool.MATCHING,
    "paths with a self-loop (ADST)": Tool.TIED_PATHS,
    "paths with predicted weights": Tool.WEIGHTED_PATHS,
    "paths with no links": Tool.UNLINKED_PATHS,
    "all three graph tools": GRAPH_PATHS,
    "rotations": Tool.ROTATING,
    "level network": Tool.LEVEL_NETWORK,
    "learning while coding": Tool.LEARNING,
    "deblocking": Tool.DEBLOCKING,
}
STEPS = (10, 32)


def variants(effort: TextureEffort) -> dict[str, TextureEffort]:
    without = {
        name: replace(effort, tools=effort.tools & ~tools) for name, tools in TOOLS.items() if effort.tools & tools
    }
    if effort.restoration:
        without["restoration"] = replace(effort, restoration=0)
    return without | {"every tool above": replace(effort, tools=0, restoration=0)}


def curve(samples: np.ndarray, effort: TextureEffort) -> list[tuple[float, float]]:
    """The bytes of the layer, and the PSNR of what they decode to, at each step."""
    layout = TileLayout((len(samples), samples.shape[1], samples.shape[2]), 255, None, None)
    points = []
    for step in STEPS:
        coder = Coder(Direction.WRITE)
        TextureEncoder(samples, layout, effort, texture_tables(FIRST_SET)).encode(coder, step)
        data = coder.finish()
        errors = decode_texture(Coder(Direction.READ, data), layout.shape, 255, FIRST_SET) - samples
        points.append((float(len(data)), 10 * np.log10(255**2 / max(np.mean(errors**2), 1e-9))))
    return points


def middle_of(path: Path, side: int) -> np.ndarray:
    try:
        samples = np.atleast_3d(read_image(path).samples)
    except GraphcodecError as error:
        raise click.ClickException(str(error)) from None
    if samples.dtype != np.uint8 or samples.shape[2] not in (1, 3):
        raise click.ClickException(f"{path}: only 8-bit grey and RGB images can be measured")
    top, left = (max(length - side, 0) // 2 for length in samples.shape[:2])
    return samples[top : top + side, left : left + side].astype(np.int32)


@click.command()
@click.argument("images", nargs=-1, required=True, type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("-e", "--effort", default=5, type=click.IntRange(1, 9), show_default=True)
@click.option(
    "--side", default=192, type=click.IntRange(16), show_default=True, help="Of the middle square that is coded."
)
@click.option("--only", default="", help="Measure only the tools with this in their name.")
def main(images: tuple[Path, ...], effort: int, side: int, only: str) -> None:
    """Print the mean BD-rate of IMAGES with each tool switched off."""
    pictures = [middle_of(path, side) for path in images]
    anchors = [curve(picture, EFFORTS[effort]) for picture in pictures]
    click.echo("| without | larger by, % |\n|---|--:|")
    for name, variant in variants(EFFORTS[effort]).items():
        if only not in name:
            continue
        deltas = [bd_rate(anchor, curve(picture, variant)) for picture, anchor in zip(pictures, anchors, strict=True)]
        values = [delta.value for delta in deltas if delta]
        click.echo(f"| {name} | {f'{np.mean(values):.1f}' if values else 'no overlap'} |")


if __name__ == "__main__":
    main()
