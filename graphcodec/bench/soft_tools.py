"""What each tool for soft depth earns: `python -m graphcodec.bench.soft_tools IMAGE...`."""

from dataclasses import replace

import click
import numpy as np

from graphcodec.bench.surface_tools import print_changes, read_maps
from graphcodec.coders.texture.format.enlargement import FULL_SIZE
from graphcodec.coders.texture.format.tables import TextureTables, soft_tables, texture_tables
from graphcodec.coders.texture.search.efforts import EFFORTS, SOFT_EFFORTS, SoftEffort
from graphcodec.coders.texture.search.soft import SoftEncoder
from graphcodec.core.range_coder import Coder, Direction
from graphcodec.metrics import compare
from graphcodec.tables import TableSet

STEPS = (16, 64)  # for 8-bit maps
BASE = SOFT_EFFORTS[5]


def variants(tables: TextureTables) -> dict[str, tuple[SoftEffort, TextureTables]]:
    narrow = replace(BASE.layer, breadth=EFFORTS[5].breadth, fallbacks=())
    return {
        "without reduction": (replace(BASE, sizes=(FULL_SIZE,)), tables),
        "with the tables for photographs": (BASE, texture_tables(tables.table_set)),
        "with a search as narrow as for photographs": (replace(BASE, layer=narrow), tables),
    }


def curve(samples: np.ndarray, effort: SoftEffort, tables: TextureTables) -> list[tuple[float, float]]:
    points = []
    for step in STEPS:
        coder = Coder(Direction.WRITE)
        picture = SoftEncoder(samples[:, :, None].astype(np.int32), 255, effort, tables).encode(coder, step)
        points.append((float(len(coder.finish())), compare(samples, picture[:, :, 0].astype(np.uint8)).psnr))
    return points


@click.command(help=__doc__)
@click.argument("paths", nargs=-1, required=True, metavar="IMAGE...")
def main(paths: tuple[str, ...]) -> None:
    tables = soft_tables(TableSet(2))
    print_changes(read_maps(paths), curve, (BASE, tables), variants(tables))


if __name__ == "__main__":
    main()
