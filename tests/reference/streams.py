"""The conformance streams, and what their manifest says that each decodes to."""

import hashlib
import json
from pathlib import Path

from reference.container import decode, decode_chunk

FOLDER = Path(__file__).parents[1] / "conformance" / "streams"
MANIFEST = json.loads((FOLDER / "manifest.json").read_bytes())
FILES = {Path(name).stem: name for name in MANIFEST}

# Every stream that uses only what this decoder covers is in one of these. The tests have time for the first.
QUICK = """
    channel-axis extremes-samples grey-alpha-8-samples map-3-low-bits map-35-low-bits map-8-low-bits
    map-float16-linear map-float32-through-nodata map-float64-highest map-int16-geometric map-int8-clamped
    map-int8-list map-over-surface2 map-uint32-geometric map-uint8-list maxval-1 metadata nodata-only one-pixel
    palette palette-4x16 palette-unmarked rgb-8-texture samples-colour-e1 samples-colour-e2 samples-colour-e6
    samples-depth-e1 samples-depth-e2 samples-depth-e9 samples-flat-channel samples-lidar samples-palette
    sensor-all-far soft-16 surface2-one-column surface2-stretches wavefront-1x2100 wavefront-8-bits-e1 wavefront-94x32
    wavefront-colour-16 wavefront-colour-e0 wavefront-colour-e1 wavefront-constant wavefront-depth-e0
    wavefront-depth-e1 wavefront-extremes-e0 wavefront-extremes-e1 wavefront-extremes-e6 wavefront-lidar-e0
    wavefront-lidar-e1 wavefront-live-narrow wavefront-live-no-holes wavefront-marked-holes wavefront-one-value
    wavefront-smoothed-holes wavefront-smoothed-limits wavefront-smoothed-no-passes wavefront-tiles wavefront-wide-e0
    wavefront-wide-e1 zarr zarr-big-endian-fortran
""".split()
SLOW = """
    colours-apart colours-apart-layers extremes-texture extremes-texture-coarse grey-16-samples grey-16-texture
    grey-8-samples grey-8-texture grey-alpha-16-samples grey-alpha-16-texture grey-alpha-8-texture grey-as-rgb
    long-samples-depth long-samples-photo long-surface2 long-texture long-wavefront map-float16-bits
    map-float32-colour map-float32-divided map-float32-list map-float32-low-bits map-float64-geometric
    map-float64-zeros map-int16-list map-int16-zeros map-int32-linear map-int8 map-over-sensor-surface
    map-over-sensor-texture map-over-soft map-over-surface2-and-texture map-over-texture map-uint32 map-uint32-bits
    maxval-1023 nodata-middle one-column palette-3x16 palette-4x8 rgb-16-samples rgb-16-texture rgb-8-samples
    rgba-16-samples rgba-16-texture rgba-8-samples rgba-8-texture samples-bounded samples-colour-e3 samples-colour-e4
    samples-colour-e5 samples-colour-e7 samples-colour-e8 samples-colour-e9 samples-depth-e3 samples-depth-e4
    samples-depth-e5 samples-depth-e6 samples-depth-e7 samples-depth-e8 samples-filtered samples-filtered-holes
    samples-grey seams-rgba seams-wavefront sensor-all-near sensor-all-near-surface sensor-surface
    sensor-surface-8-bits sensor-texture sensor-texture-8-bits soft-1-eighths soft-2-eighths soft-3-eighths
    soft-4-eighths soft-5-eighths soft-6-eighths soft-7-eighths soft-8-eighths soft-holes-4-eighths
    soft-holes-8-eighths soft-holes-unreduced soft-maxval-16383 soft-maxval-32767 soft-maxval-8191
    surface2-and-texture surface2-and-texture-8-bits surface2-bounded surface2-e1 surface2-e5 surface2-holes
    surface2-mesh surface2-seams texture-bounded texture-coarse texture-colour-e1 texture-colour-e4 texture-colour-e6
    texture-drawing texture-e1 texture-e2 texture-e3 texture-e4 texture-e5 texture-e6 texture-e7 texture-e8 texture-e9
    texture-fine texture-holes texture-rings texture-rings-fine tiles-in-a-column tiles-in-a-grid wavefront-2100x1
    wavefront-32x65 wavefront-8-bits wavefront-93x31 wavefront-colour-e5 wavefront-colour-large wavefront-colour-small
    wavefront-depth-e2 wavefront-depth-e5 wavefront-depth-e6 wavefront-grey-as-rgba wavefront-grey-e2
    wavefront-lidar-e6 wavefront-smoothed wavefront-smoothed-photo wavefront-wide-colour wavefront-wide-e2
    wavefront-wide-e5 wavefront-wide-photo zarr-colour
""".split()


def decode_file(path):
    """The array as the manifest describes one."""
    data = path.read_bytes()
    samples = decode_chunk(data) if path.suffix == ".chunk" else decode(data)
    return {
        "file_sha256": hashlib.sha256(data).hexdigest(),
        "shape": list(samples.shape),
        "dtype": samples.dtype.name,
        "samples_sha256": hashlib.sha256(samples.astype(samples.dtype.newbyteorder("<")).tobytes()).hexdigest(),
    }
