"""Writes tiles by a recipe, which is a mode other than `auto`."""

import numpy as np

from graphcodec.codec.frame import Frame
from graphcodec.codec.tiles import CodedTile, TileEncoder
from graphcodec.coders.papers.engine.tile import TileCoder, scale_for
from graphcodec.coders.papers.modes import Recipe
from graphcodec.core.range_coder import Coder, Direction

RECIPE_TABLES = ("graphs",)


def tile_encoder(recipe: Recipe, frame: Frame, span: float) -> TileEncoder:
    """`span` is the range that the data uses."""

    def encode(samples: np.ndarray, step: float) -> CodedTile:
        coder = Coder(Direction.WRITE)
        height, width, channels = samples.shape
        tile_coder = TileCoder(coder, recipe, (height, width, channels), frame.maxval, frame.table_set)
        picture = tile_coder.code(samples, step, scale_for(span))
        return CodedTile(coder.finish(), picture, table_set=frame.table_set.oldest_with(RECIPE_TABLES))

    return encode
