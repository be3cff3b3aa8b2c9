"""What an image carries besides samples: its names, its limit, and its form inside a .gfc file."""

import re
import zlib
from collections.abc import Collection, Mapping
from dataclasses import replace

from graphcodec.errors import FormatError, LimitError
from graphcodec.images.bands import BANDS, RGB, WHITE_IS_ZERO, usual_bands
from graphcodec.images.image_file import ImageFile
from graphcodec.images.samples import CHANNEL_NAMES
from graphcodec.images.tags import GDAL_METADATA, GEOREFERENCING, is_turned, tags_in

ICC = "icc"  # a colour profile
EXIF = "exif"  # a TIFF structure, from its byte-order mark on
XMP = "xmp"  # an XML packet
COMMENT = "comment"  # the lines of a PNM or JPEG comment
PNG_CHUNKS = "png"  # ancillary chunks, each as its type, then its length and content
LATE_CHUNKS = "png.late"  # how many of those, counted from the last, must follow the rows
MASK = "mask"  # see masks.py
PFM_SCALE = "pfm"  # as the header spells it
EXR_HEADER = "exr"  # attributes, as the header has them
TITLES = {ICC: "the ICC profile", EXIF: "EXIF", XMP: "XMP", COMMENT: "the comment", PNG_CHUNKS: "PNG text and tags"}
TITLES |= {MASK: "the mask", PFM_SCALE: "the PFM scale", EXR_HEADER: "OpenEXR's channel names and attributes"}
ESSENTIAL = (BANDS, MASK)  # the samples would mean something else without them, so they are not stripped
# A format may hold these too, though they are no entries of their own.
NODATA, RESOLUTION = "the no-data value", "the resolution"
RESOLUTION_START, RESOLUTION_BYTES = b"pHYs\x09", 14
UNIT_SCALE = re.compile(rb"[-+]?1(\.0*)?")

DEFLATED = ".z"  # ends the name of an entry that is stored as a zlib stream
MAX_METADATA_BYTES = 1 << 24


def check_metadata_size(size: int) -> None:
    if size > MAX_METADATA_BYTES:
        raise LimitError(f"the metadata is over the limit of {MAX_METADATA_BYTES >> 20} MiB (--strip drops it)")


def inflate(stream: bytes, used: int = 0) -> bytes:
    """Undo zlib, within what `used` bytes of metadata leave of the limit."""
    check_metadata_size(used)
    inflater = zlib.decompressobj()
    try:
        content = inflater.decompress(stream, MAX_METADATA_BYTES - used + 1)
    except zlib.error:
        content = b""
    check_metadata_size(used + len(content))
    if not inflater.eof:
        raise FormatError("the compressed metadata is damaged (--strip drops it)")
    return content


def to_stored(metadata: Mapping[str, bytes]) -> dict[str, bytes]:
    """Each entry as it is or deflated, whichever is shorter."""
    check_metadata_size(sum(map(len, metadata.values())))
    stored: dict[str, bytes] = {}
    for name, content in metadata.items():
        deflated = zlib.compress(content, 9)
        is_shorter = len(deflated) + len(DEFLATED) < len(content)
        # A name that has the ending already would be taken for deflated if it were stored as it is.
        stored |= {name + DEFLATED: deflated} if is_shorter or name.endswith(DEFLATED) else {name: content}
    return stored


def from_stored(stored: Mapping[str, bytes]) -> dict[str, bytes]:
    metadata, used = {}, 0
    for name, content in stored.items():
        plain = inflate(content, used) if name.endswith(DEFLATED) else content
        metadata[name.removesuffix(DEFLATED)] = plain
        used += len(plain)
    return metadata


def from_pillow(info: Mapping) -> dict[str, bytes]:
    """The entries in the `info` of a Pillow image."""
    found = {ICC: info.get("icc_profile"), EXIF: info.get("exif"), XMP: info.get("xmp"), COMMENT: info.get("comment")}
    metadata = {name: value.encode() if isinstance(value, str) else value for name, value in found.items() if value}
    if EXIF in metadata:
        exif = metadata[EXIF]
        metadata[EXIF] = (exif if isinstance(exif, bytes) else exif.tobytes()).removeprefix(b"Exif\0\0")
    return metadata


def to_pillow(metadata: Mapping[str, bytes]) -> dict[str, bytes]:
    keys = {ICC: "icc_profile", EXIF: "exif", XMP: "xmp", COMMENT: "comment"}
    return {key: b"Exif\0\0" * (name == EXIF) + metadata[name] for name, key in keys.items() if name in metadata}


def stripped(image: ImageFile) -> ImageFile:
    if is_turned(image.metadata.get(EXIF, b"")):
        image = image.without("the orientation, so the image will show turned or mirrored")
    return replace(image, metadata={name: image.metadata[name] for name in ESSENTIAL if name in image.metadata})


def fit_metadata(
    image: ImageFile, kind: str, holds: Collection[str], is_colour: bool = False
) -> tuple[dict[str, bytes], list[str]]:
    """The entries that a format has a place for, and notes on all else that the image has besides its samples.

    `is_colour` is for a format that writes grey as RGB.
    """
    kept, lost = {}, []
    for name, content in image.metadata.items():
        is_resolution = name == PNG_CHUNKS and content.startswith(RESOLUTION_START) and len(content) == RESOLUTION_BYTES
        if name in holds or (is_resolution and RESOLUTION in holds):
            kept[name] = content
        elif not says_nothing(image, name):
            lost.append(RESOLUTION if is_resolution else TITLES.get(name, repr(name)))
    if NODATA not in holds:  # only TIFF, where GIS programs look for tags
        lost += gis_parts(image)
    notes = [f"{kind} has no place for {', '.join(lost)}"] if lost else []
    if BANDS not in holds:
        notes += lost_bands(image, kind)
    has_colours = (image.bands if BANDS in holds else usual_bands(image.samples)).startswith(RGB)
    space = "RGB" if is_colour or has_colours or image.palette is not None else "GRAY"
    if ICC in kept and kept[ICC][16:20] != space.encode().ljust(4):
        del kept[ICC]
        notes.append(f"the ICC profile is left out, as it is not for {space.replace('GRAY', 'grey')} samples")
    return kept, notes


def says_nothing(image: ImageFile, name: str) -> bool:
    """Whether an entry can go without a word of its own."""
    if name == BANDS:
        return image.metadata[name] == image.bands.encode()
    return name == LATE_CHUNKS or (name == PFM_SCALE and UNIT_SCALE.fullmatch(image.metadata[name]) is not None)


def gis_parts(image: ImageFile) -> list[str]:
    tags = tags_in(image.metadata.get(EXIF, b"")).fields
    parts = ["georeferencing"] * any(tag in tags for tag in GEOREFERENCING)
    parts += ["GDAL's metadata"] * (GDAL_METADATA in tags)
    return parts + [f"{NODATA} {image.nodata}"] * (image.nodata is not None)


def lost_bands(image: ImageFile, kind: str) -> list[str]:
    if image.bands == usual_bands(image.samples) or (image.bands == WHITE_IS_ZERO and image.maxval == 1):
        return []
    if image.bands.startswith(WHITE_IS_ZERO):
        return [f"{kind} cannot say that zero is white, so the image will show as a negative; .tif can"]
    taken_for = f", so they will pass for {CHANNEL_NAMES[image.channels]}" * (image.maxval is not None)
    return [f"{kind} cannot say what the bands mean{taken_for}; .tif can"]
