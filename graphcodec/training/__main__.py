"""python -m graphcodec.training TABLES FOLDER: train the codec's tables from a folder of images."""

import importlib
from pathlib import Path

import click

from graphcodec.errors import GraphcodecError
from graphcodec.images import find_images
from graphcodec.training.perceptron import import_torch

# Each trainer's module, and the file that it writes; one that writes several is given the folder.
TRAINERS = {
    "surface": "",
    "depth_samples": "depth_samples.npz",
    "photo_samples": "photo_samples.npz",
    "wavefront": "",
    "holes": "holes.npz",
    "texture": "texture.npz",
    "restoration": "restoration.npz",
    "soft_texture": "soft_texture.npz",
    "sensor_texture": "sensor_texture.npz",
    "graphs": "graphs.npz",
}


@click.command()
@click.argument("tables", type=click.Choice([*TRAINERS, "all"]))
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("-o", "--output", type=click.Path(file_okay=False, path_type=Path), default="trained", show_default=True)
def main(tables: str, folder: Path, output: Path) -> None:
    """Train TABLES on the images under FOLDER, and on rendered scenes where they help.

    The shipped tables are left alone, since files need them: see docs/training.md.
    """
    try:
        if tables != "graphs":  # the others would miss PyTorch only after minutes of gathering examples
            import_torch()
        images = list(find_images([folder]))
        output.mkdir(parents=True, exist_ok=True)
        for name in TRAINERS if tables == "all" else [tables]:
            click.echo(f"training {name}", err=True)
            importlib.import_module(f"graphcodec.training.{name}").train(images, output / TRAINERS[name])
    except (GraphcodecError, OSError) as error:
        raise click.ClickException(str(error)) from None


if __name__ == "__main__":
    main()
