"""Writes a tile by one of the methods of `auto`."""

import numpy as np

from graphcodec.codec.auto.masks import Masks, holes_of
from graphcodec.codec.auto.sensor import SensorEncoder
from graphcodec.codec.auto.syntax import METHOD_BITS, Method, Parting, code_rounding
from graphcodec.codec.frame import Frame
from graphcodec.codec.tiles import CodedTile
from graphcodec.coders.samples.search.encoder import encode_samples
from graphcodec.coders.surface.format.tables import surface_tables
from graphcodec.coders.surface.search.efforts import EFFORTS
from graphcodec.coders.surface.search.encoder import SurfaceEncoder
from graphcodec.coders.texture.format.tables import soft_tables
from graphcodec.coders.texture.search.efforts import SOFT_EFFORTS
from graphcodec.coders.texture.search.encoder import TextureEncoder, texture_encoder
from graphcodec.coders.texture.search.soft import SoftEncoder
from graphcodec.core.range_coder import Coder
from graphcodec.core.workers import Workers

# Under texture, the surface leaves the finest detail to it.
BASE_STEP_RATIO = 1.5


class MethodEncoder:
    """Codes one tile lossily. The layers remember their last search, so a call with a nearby step is cheap."""

    def __init__(
        self,
        method: Method,
        samples: np.ndarray,
        frame: Frame,
        effort: int,
        bound: int | None,
        *,
        opening: Coder | None = None,
        workers: Workers | None = None,
        partings: list[tuple[float, Parting]] | None = None,
    ) -> None:
        """`opening` is a writer that holds the tile's mask, if that has been coded already.

        `partings` is shared with the other encoders of this tile: see `SensorEncoder`.
        """
        self.method, self.samples, self.frame, self.effort, self.bound = method, samples, frame, effort, bound
        self.holes = holes_of(samples, frame)
        self.opening = opening or Masks(frame, effort).coder_after(samples)
        if method.has_surface:
            tables = surface_tables(frame.table_set)
            self.surface = SurfaceEncoder(samples[:, :, 0], self.holes, EFFORTS[effort], tables, workers)
        if method == Method.TEXTURE:
            self.texture = self.texture_over(None)
        if method == Method.SOFT:
            holes = self.holes if self.holes.any() else None
            self.soft = SoftEncoder(samples, frame.maxval, SOFT_EFFORTS[effort], soft_tables(frame.table_set), holes)
        if method == Method.SENSOR:
            self.sensor = SensorEncoder(samples, frame, effort, [] if partings is None else partings, workers)

    def __call__(self, step: float | None) -> CodedTile:
        """Sample by sample there may be no step, and then only the bound counts."""
        coder, frame = self.opening.fork(), self.frame
        coder.raw(self.method, METHOD_BITS)
        if self.method == Method.SAMPLES:
            picture = encode_samples(
                coder, self.samples, frame.maxval, frame.nodata, frame.table_set, self.effort, self.bound, step
            )
            return CodedTile(coder.finish(), picture)
        assert step is not None
        if self.method == Method.SENSOR:
            coder, picture = self.sensor.encode(coder, step)
        else:
            picture = self.code_layers(coder, step)
        picture = code_rounding(coder, picture, self.holes, frame, self.bound, self.samples)
        return CodedTile(coder.finish(), picture)

    def code_layers(self, coder: Coder, step: float) -> np.ndarray:
        if self.method == Method.TEXTURE:
            return self.texture.encode(coder, step)
        if self.method == Method.SOFT:
            return self.soft.encode(coder, step)
        if self.method == Method.SURFACE:
            return self.surface.encode(coder, step)[:, :, None]
        base = self.surface.encode(coder, step * BASE_STEP_RATIO)[:, :, None]
        return self.texture_over(base).encode(coder, step)

    def texture_over(self, base: np.ndarray | None) -> TextureEncoder:
        holes = self.holes if self.holes.any() else None
        return texture_encoder(self.samples, self.frame.maxval, self.frame.table_set, self.effort, holes, base)
