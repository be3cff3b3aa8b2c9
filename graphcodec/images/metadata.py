"""What an image carries besides samples: its names, its limit, and its form inside a .gfc file."""

import zlib
from collections.abc import Collection, Mapping

from graphcodec.errors import FormatError, LimitError
from graphcodec.images.image_file import ImageFile

ICC = "icc"  # a colour profile
EXIF = "exif"  # a TIFF structure, from its byte-order mark on
XMP = "xmp"  # an XML packet
COMMENT = "comment"  # the lines of a PNM or JPEG comment
PNG_CHUNKS = "png"  # ancillary chunks, each as its type, then its length and content
TITLES = {ICC: "the ICC profile", EXIF: "EXIF", XMP: "XMP", COMMENT: "the comment", PNG_CHUNKS: "PNG text and tags"}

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


def fit_metadata(image: ImageFile, kind: str, holds: Collection[str]) -> tuple[dict[str, bytes], list[str]]:
    """The entries that a format has a place for, and a note on the others."""
    kept = {name: content for name, content in image.metadata.items() if name in holds}
    lost = [TITLES.get(name, repr(name)) for name in image.metadata if name not in holds]
    notes = [f"{kind} has no place for {', '.join(lost)}"] if lost else []
    space = "RGB" if image.channels >= 3 else "GRAY"
    if ICC in kept and kept[ICC][16:20] != space.encode().ljust(4):
        del kept[ICC]
        notes.append(f"the ICC profile is left out, as it is not for {space.replace('GRAY', 'grey')} samples")
    return kept, notes
