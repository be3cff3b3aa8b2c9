"""OpenEXR, whose pixels the OpenEXR package reads and writes. The attributes of the header travel as metadata."""

import io
import struct
from types import ModuleType
from typing import BinaryIO

import numpy as np

from graphcodec.errors import ImageError
from graphcodec.images import bands, exr_header
from graphcodec.images.exr_header import START_BYTES, Attribute, channels_of, parse_attributes, window_of
from graphcodec.images.image_file import (
    ImageFile,
    check_size,
    missing_package,
    parsing,
    several_images,
    too_many_channels,
)
from graphcodec.images.metadata import EXR_HEADER, fit_metadata
from graphcodec.images.samples import layout_of, without_lone_axis

# How one file stores its pixels. The next file has its own.
STORAGE = (b"compression", b"lineOrder", b"tiles", b"type", b"version", b"chunkCount", b"dwaCompressionLevel")
# What the writer puts in any case, and what need not travel.
USUAL = {
    b"pixelAspectRatio": Attribute(b"float", struct.pack("<f", 1)),
    b"screenWindowCenter": Attribute(b"v2f", bytes(8)),
    b"screenWindowWidth": Attribute(b"float", struct.pack("<f", 1)),
}
COLOURS = {"RGB": bands.RGB, "RGBA": bands.RGB + bands.PREMULTIPLIED_ALPHA}
ROWS_A_CHUNK = 16  # with ZIP compression
LONGEST_SHORT_NAME = 31
# A row of tiles may reach past the image, but not by more than this factor and this many pixels.
MOST_PADDING, SPARE_PIXELS = 4, 1 << 22


def library() -> ModuleType:
    try:
        import OpenEXR
    except ImportError:
        raise missing_package("an OpenEXR file", "OpenEXR") from None
    return OpenEXR


def read(stream: BinaryIO, max_pixels: int, strip: bool) -> ImageFile:
    data = stream.read()
    flags = int.from_bytes(data[4:START_BYTES], "little")
    attributes, header_end = parse_attributes(data, START_BYTES)
    if flags & exr_header.DEEP:
        raise ImageError("deep OpenEXR files are not supported: flatten the image")
    if flags & exr_header.MULTI_PART and data[header_end : header_end + 1] != b"\0":
        raise several_images("this OpenEXR file")
    channels, (_, _, width, height) = channels_of(attributes), window_of(attributes)
    check_size(width, height, max_pixels)
    check_tiles(attributes, width, height)
    if not 1 <= len(channels) <= 4:
        raise too_many_channels(len(channels))
    with parsing("OpenEXR"):
        if not flags & exr_header.MULTI_PART:
            check_whole(data, header_end, bool(flags & exr_header.TILED))
        parts = library().File(io.BytesIO(data), separate_channels=True).parts
        if not parts:
            raise ImageError("damaged OpenEXR file: its pixels cannot be read")
        # Channels of different types take the narrowest type that holds them all.
        samples = without_lone_axis(np.dstack([parts[0].channels[name].pixels for name in channels]))
    kept = {name: value for name, value in attributes.items() if name not in STORAGE and USUAL.get(name) != value}
    metadata = {EXR_HEADER: exr_header.join_attributes(kept)}
    if letters := COLOURS.get("".join(channels)):
        metadata |= bands.bands_entry(samples, letters)
    has_levels = b"tiles" in attributes and attributes[b"tiles"].content[-1] & 15
    return ImageFile(samples, None, metadata).without(*["the OpenEXR file's reduced levels"] if has_levels else [])


def check_tiles(attributes: dict[bytes, Attribute], width: int, height: int) -> None:
    """The library takes memory for a whole row of tiles, however little of it lies in the image."""
    rows = int.from_bytes(attributes[b"tiles"].content[4:8], "little") if b"tiles" in attributes else 0
    if width * rows > MOST_PADDING * width * height + SPARE_PIXELS:
        raise ImageError("the OpenEXR file's tiles are far larger than its image: save it in scan lines")


def check_whole(data: bytes, table: int, is_tiled: bool) -> None:
    """The library prints its complaints, so it is not shown a file whose chunks do not all lie within it."""
    end, leader = len(data), 20 if is_tiled else 8
    while table < end:  # the table of offsets ends where the first chunk starts
        start = int.from_bytes(data[table : table + 8], "little")
        size = int.from_bytes(data[start + leader - 4 : start + leader], "little")
        if start < table + 8 or start + leader + size > len(data):
            raise ImageError("the OpenEXR file is cut short")
        table, end = table + 8, min(end, start)


def write(image: ImageFile, suffix: str) -> tuple[bytes, list[str]]:
    attributes = fitting_attributes(image)
    holds = [EXR_HEADER] * bool(attributes) + [bands.BANDS] * (image.bands in COLOURS.values())
    _, notes = fit_metadata(image, "OpenEXR", holds)
    names = ["Y"] if image.channels == 1 else "RGBA"[: image.channels]
    channels = channels_of(attributes) if attributes else dict.fromkeys(names, image.samples.dtype.newbyteorder("="))
    planes = {}
    for (name, dtype), plane in zip(channels.items(), np.moveaxis(np.atleast_3d(image.samples), 2, 0), strict=True):
        planes[name] = narrowed(plane, dtype)
        if planes[name].dtype not in exr_header.PIXEL_TYPES:
            raise ImageError(f"OpenEXR cannot hold this image ({layout_of(image.samples)}): write .tif or .npy")
        if planes[name].dtype != dtype:
            attributes.pop(b"channels", None)
            notes.append(f"channel {name} was {dtype}, which cannot hold its samples now, so it is {plane.dtype}")
    height, width = image.samples.shape[:2]
    left, top = window_of(attributes)[:2] if attributes else (0, 0)
    window = (np.array([left, top], np.int32), np.array([left + width - 1, top + height - 1], np.int32))
    exr, stream = library(), io.BytesIO()
    with parsing("OpenEXR"):
        header = {"compression": exr.ZIP_COMPRESSION, "type": exr.scanlineimage, "dataWindow": window}
        exr.File(header, planes).write(stream)
    return with_attributes(stream.getvalue(), attributes, height), notes


def fitting_attributes(image: ImageFile) -> dict[bytes, Attribute]:
    """Those that the image came with; none if they do not describe its samples."""
    try:
        attributes, _ = parse_attributes(image.metadata.get(EXR_HEADER, b""))
        height, width = image.samples.shape[:2]
        if window_of(attributes)[2:] == (width, height) and len(channels_of(attributes)) == image.channels:
            return {name: value for name, value in attributes.items() if name not in STORAGE}
    except ImageError:
        pass
    return {}


def narrowed(plane: np.ndarray, dtype: np.dtype) -> np.ndarray:
    """In the type that the channel had, if that changes no sample."""
    plane = np.ascontiguousarray(plane, plane.dtype.newbyteorder("="))
    with np.errstate(all="ignore"):
        narrow = plane.astype(dtype, copy=False)
        return narrow if narrow is plane or np.array_equal(narrow, plane, equal_nan=True) else plane


def with_attributes(data: bytes, attributes: dict[bytes, Attribute], height: int) -> bytes:
    """Puts them in the header of a file that the library wrote, which moves every chunk of pixels."""
    written, header_end = parse_attributes(data, START_BYTES)
    header = exr_header.join_attributes(dict(sorted((written | attributes).items())))
    flags = int.from_bytes(data[4:START_BYTES], "little")
    if any(max(len(name), len(kind)) > LONGEST_SHORT_NAME for name, (kind, _) in attributes.items()):
        flags |= exr_header.LONG_NAMES
    offsets = np.frombuffer(data, "<i8", -(-height // ROWS_A_CHUNK), header_end)
    moved = (offsets + (START_BYTES + len(header) - header_end)).astype("<i8")
    pixels = memoryview(data)[header_end + offsets.nbytes :]
    return b"".join([data[:4], flags.to_bytes(4, "little"), header, moved.tobytes(), pixels])
