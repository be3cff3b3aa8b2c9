"""The trained tables that each method's decoder reads. A file names the oldest set that has them as they were used."""

from graphcodec.caching import kept_for_ever
from graphcodec.codec.auto.syntax import Method
from graphcodec.codec.frame import Frame
from graphcodec.tables import TableSet

MASK_TABLES = ("holes",)
SAMPLE_TABLES = ("depth_samples", "photo_samples")
SURFACE_TABLES = ("contours", "surface_coefficients", "surface_filter")
TEXTURE_TABLES = ("texture", "restoration")
WAVEFRONT_TABLES = ("wavefront_live", "wavefront_priors", "wavefront_networks")
METHOD_TABLES = {
    Method.SAMPLES: SAMPLE_TABLES,
    Method.SURFACE: SURFACE_TABLES,
    Method.TEXTURE: TEXTURE_TABLES,
    Method.SURFACE_AND_TEXTURE: SURFACE_TABLES + TEXTURE_TABLES,
    Method.SOFT: ("soft_texture", "restoration"),
    Method.SENSOR: SAMPLE_TABLES + SURFACE_TABLES + ("sensor_texture", "restoration"),
}


def oldest_set_for(method: Method, frame: Frame) -> int:
    return frame.table_set.oldest_with(METHOD_TABLES[method] + (() if frame.nodata is None else MASK_TABLES))


@kept_for_ever
def oldest_set_for_wavefront(table_set: TableSet) -> int:
    return table_set.oldest_with(WAVEFRONT_TABLES)
