"""A tile of `auto` as a file holds it: the mask of holes, the method, then that method's layers."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from graphcodec.codec.frame import Frame
from graphcodec.coders.samples.format.corrections import code_corrections, leave_nodata
from graphcodec.coders.samples.format.holes import code_holes
from graphcodec.core.range_coder import Coder
from graphcodec.core.trace import LEFT_LINK, UPPER_LINK, Trace
from graphcodec.errors import FormatError, NewerFormatError
from graphcodec.tables import TableSet

METHOD_BITS = 3
BOUND_BITS = 16
FIRST_SET_FOR_DEPTH = 2  # with the tables of soft depth and of sensor depth


class Method(IntEnum):
    """The other values are kept for later methods."""

    SAMPLES = 0
    SURFACE = 1
    TEXTURE = 2
    SURFACE_AND_TEXTURE = 3
    SOFT = 4
    SENSOR = 5

    @property
    def has_surface(self) -> bool:
        return self in (Method.SURFACE, Method.SURFACE_AND_TEXTURE)

    @property
    def has_texture(self) -> bool:
        return self in (Method.TEXTURE, Method.SURFACE_AND_TEXTURE)


class Parting(NamedTuple):
    """How a tile of sensor depth is shared out: samples above the limit go one by one, and a layer has the others."""

    limit: int
    has_far: bool
    has_surface: bool


def code_parting(coder: Coder, maxval: int, parting: Parting | None = None) -> Parting:
    limit, has_far, has_surface = parting or (0, False, False)
    limit = coder.uniform(limit, maxval + 1)
    return Parting(limit, bool(coder.raw(has_far, 1)), bool(coder.raw(has_surface, 1)))


def near_samples(far: np.ndarray, holes: np.ndarray, limit: int) -> np.ndarray:
    """H×W×1, true where the layer gives the sample."""
    return (far <= limit) & (holes == 0)[:, :, None]


def code_rounding(
    coder: Coder,
    picture: np.ndarray,
    holes: np.ndarray,
    frame: Frame,
    bound: int | None = None,
    samples: np.ndarray | None = None,
) -> np.ndarray:
    """From the layers' H×W×C picture to samples. Corrections follow only if one is further off than the bound."""
    if picture.dtype.kind == "f":
        picture = np.fmax(picture, 0)
        picture = np.rint(np.fmin(picture, frame.maxval, out=picture), out=picture).astype(np.int32)
    if frame.nodata is not None:
        picture[holes != 0] = frame.nodata
    is_needed = samples is not None and bound is not None and np.abs(picture - samples).max() > bound
    if coder.raw(bool(is_needed), 1):
        bound = coder.raw(bound or 0, BOUND_BITS)
        picture = code_corrections(coder, picture, holes, frame.maxval, bound, samples)
    if frame.nodata is not None:
        leave_nodata(coder, picture, holes, frame.maxval, frame.nodata, samples)
    return picture


def decode_surface(coder: Coder, holes: np.ndarray, table_set: TableSet, trace: Trace | None) -> np.ndarray:
    from graphcodec.coders.surface.format.lattice import Cell, Lattice
    from graphcodec.coders.surface.format.syntax import Surface, code_surface
    from graphcodec.coders.surface.format.tables import surface_tables

    lattice = Lattice(holes)
    picture = code_surface(coder, Surface(lattice), surface_tables(table_set))
    if trace is not None:
        trace.cuts[...] = LEFT_LINK * (lattice.left_links() == Cell.CUT) + UPPER_LINK * (
            lattice.upper_links() == Cell.CUT
        )
        trace.labels[...], trace.names = lattice.pixels(), ["surface", "hole", "zero region"]
    return picture[:, :, None]


def decode_soft_depth(coder: Coder, holes: np.ndarray, frame: Frame, trace: Trace | None) -> np.ndarray:
    from graphcodec.coders.texture.format.soft import decode_soft

    return decode_soft(coder, holes.shape, frame.maxval, frame.table_set, holes if holes.any() else None, trace)


def decode_sensor_depth(coder: Coder, holes: np.ndarray, frame: Frame, trace: Trace | None) -> np.ndarray:
    from graphcodec.coders.samples.format.tile import decode_samples

    shape = len(holes), holes.shape[1], 1
    parting, far = code_parting(coder, frame.maxval), np.zeros(shape, np.int32)
    if parting.has_far:
        far = decode_samples(coder, shape, holes != 0, frame.maxval, frame.nodata, frame.table_set)
        coder.check()
    near = near_samples(far, holes, parting.limit)
    skipped = np.ascontiguousarray(~near[:, :, 0], np.uint8)
    if parting.has_surface:
        layer = decode_surface(coder, skipped, frame.table_set, trace)
    else:
        from graphcodec.coders.texture.format.decoder import decode_sensor_texture

        layer = decode_sensor_texture(coder, parting.limit, frame.table_set, skipped, trace)
    if trace is not None:
        trace.labels[skipped > holes] = len(trace.names)
        trace.names.append("sample by sample")
    return np.where(near, layer, far)


def decode_tile(coder: Coder, shape: tuple[int, int, int], frame: Frame, trace: Trace | None) -> np.ndarray:
    """Each layer's modules load when a file needs them, which keeps the start of a command short."""
    holes = np.zeros(shape[:2], np.uint8)
    if frame.nodata is not None:
        code_holes(coder, holes, frame.table_set)
    number = coder.raw(0, METHOD_BITS)
    if number > max(Method):
        raise NewerFormatError(f"method {number}")
    method = Method(number)
    if method == Method.SAMPLES:
        from graphcodec.coders.samples.format.tile import decode_samples

        if trace is not None:
            trace.names = ["sample by sample"]
        return decode_samples(coder, shape, holes != 0, frame.maxval, frame.nodata, frame.table_set)
    if method in (Method.SOFT, Method.SENSOR):
        if shape[2] != 1 or frame.table_set.number < FIRST_SET_FOR_DEPTH:
            raise FormatError(f"damaged: {method.name.lower()} depth in a colour tile, or without its tables")
        decode_depth = decode_soft_depth if method == Method.SOFT else decode_sensor_depth
        return code_rounding(coder, decode_depth(coder, holes, frame, trace), holes, frame)
    if method.has_surface and shape[2] != 1:
        raise FormatError("damaged: a colour tile with a surface")
    picture = decode_surface(coder, holes, frame.table_set, trace) if method.has_surface else None
    if method.has_texture:
        from graphcodec.coders.texture.format.decoder import decode_texture

        skipped = holes if holes.any() else None
        picture = decode_texture(coder, shape, frame.maxval, frame.table_set, skipped, picture, trace)
    assert picture is not None
    return code_rounding(coder, picture, holes, frame)
