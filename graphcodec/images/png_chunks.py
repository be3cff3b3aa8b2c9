"""The chunks of a PNG file, and the metadata among them (ISO/IEC 15948, sections 5 and 11)."""

import struct
import zlib
from collections.abc import Iterable, Iterator, Mapping
from typing import BinaryIO, NamedTuple

from graphcodec.core.fields import Reader, number, sized
from graphcodec.errors import FormatError, ImageError
from graphcodec.images.files import size_of
from graphcodec.images.metadata import COMMENT, EXIF, ICC, LATE_CHUNKS, PNG_CHUNKS, XMP, check_metadata_size, inflate

SIGNATURE = b"\x89PNG\r\n\x1a\n"
# Not marked safe to copy, yet as true of the decoded samples as of the original ones.
STILL_TRUE = {b"gAMA", b"cHRM", b"sRGB", b"sBIT", b"bKGD", b"tRNS", b"cICP", b"mDCV", b"cLLI", b"pCAL", b"sCAL"}
# The standard lets these safe-to-copy chunks stand before the rows. Of any other, nobody here knows that it may move.
MOVABLE = {b"tEXt", b"zTXt", b"iTXt", b"eXIf", b"pHYs", b"iCCP", *STILL_TRUE}
DAMAGED = b"????"
STORED_DAMAGE = "the stored PNG chunks are damaged (--strip drops them)"
XMP_KEYWORD = b"XML:com.adobe.xmp\0"
XMP_HEADER = XMP_KEYWORD + bytes(4)


class Chunk(NamedTuple):
    kind: bytes
    content: bytes

    @property
    def is_critical(self) -> bool:
        return self.kind[:1].isupper()

    @property
    def is_kept(self) -> bool:
        is_safe_to_copy = self.kind.isalpha() and not self.is_critical and self.kind[3:].islower()
        return is_safe_to_copy or self.kind in STILL_TRUE


def read_chunks(stream: BinaryIO, strip: bool = False) -> Iterator[Chunk]:
    """With `strip`, a damaged chunk that the samples do not need is of the kind DAMAGED."""
    size = size_of(stream)

    def take(count: int, is_metadata: bool = False) -> bytes:
        if stream.tell() + count > size:
            raise ImageError("the PNG file is cut short")
        if is_metadata:
            check_metadata_size(count)
        return stream.read(count)

    if take(len(SIGNATURE)) != SIGNATURE:
        raise ImageError("damaged PNG file: its signature is wrong, as after a transfer in text mode")
    while True:
        length, kind = struct.unpack(">I4s", take(8))
        if not kind.isalpha():
            raise ImageError("damaged PNG file: a chunk has no name")
        chunk = Chunk(kind, take(length, not strip and Chunk(kind, b"").is_kept))
        if zlib.crc32(chunk.content, zlib.crc32(kind)) != int.from_bytes(take(4)):
            is_needed = chunk.is_critical or kind == b"tRNS"
            if is_needed or not strip:
                advice = "" if is_needed else " (--strip drops it)"
                raise ImageError(f"damaged PNG file: the checksum of {kind.decode()} does not match{advice}")
            chunk = Chunk(DAMAGED, kind)
        if kind == b"IEND":
            return
        yield chunk


def join_chunks(chunks: Iterable[Chunk]) -> bytes:
    parts = [SIGNATURE]
    for kind, content in [*chunks, Chunk(b"IEND", b"")]:
        parts += [len(content).to_bytes(4), kind, content, zlib.crc32(content, zlib.crc32(kind)).to_bytes(4)]
    return b"".join(parts)


def to_metadata(chunks: Iterable[Chunk]) -> dict[str, bytes]:
    """An IDAT among the chunks marks the place of the rows."""
    metadata, is_late = {}, False
    others: list[Chunk] = []
    late: list[Chunk] = []
    for chunk in chunks:
        if chunk.kind == b"IDAT":
            is_late = True
        elif chunk.kind == b"iCCP" and ICC not in metadata:
            metadata[ICC] = inflate(chunk.content.partition(b"\0")[2][1:])
        elif chunk.kind == b"eXIf":
            metadata[EXIF] = chunk.content.removeprefix(b"Exif\0\0")
        elif chunk.kind == b"iTXt" and chunk.content.startswith(XMP_HEADER):
            metadata[XMP] = chunk.content.removeprefix(XMP_HEADER)
        elif chunk.is_kept:
            (late if is_late and chunk.kind not in MOVABLE else others).append(chunk)
    if others or late:
        metadata[PNG_CHUNKS] = b"".join(kind + sized(content) for kind, content in others + late)
    return metadata | ({LATE_CHUNKS: number(len(late))} if late else {})


def stored_chunks(metadata: Mapping[str, bytes]) -> list[Chunk]:
    chunks, reader = [], Reader(metadata.get(PNG_CHUNKS, b""), STORED_DAMAGE)
    while reader.left:
        chunks.append(Chunk(reader.take(4), reader.sized()))
        if not chunks[-1].is_kept:
            raise FormatError(STORED_DAMAGE)
    return chunks


def from_metadata(metadata: Mapping[str, bytes]) -> tuple[list[Chunk], list[Chunk]]:
    """The chunks before the rows, and those after."""
    chunks = stored_chunks(metadata)
    early_count = max(len(chunks) - Reader(metadata.get(LATE_CHUNKS, b"\0"), STORED_DAMAGE).number(), 0)
    chunks, late = chunks[:early_count], [chunk for chunk in chunks[early_count:] if chunk.kind not in STILL_TRUE]
    if ICC in metadata:
        chunks.insert(0, Chunk(b"iCCP", b"ICC profile\0\0" + zlib.compress(metadata[ICC])))
    if EXIF in metadata:
        chunks.append(Chunk(b"eXIf", metadata[EXIF]))
    if XMP in metadata:
        chunks.append(Chunk(b"iTXt", XMP_HEADER + metadata[XMP]))
    if COMMENT in metadata:
        chunks.append(text_chunk(b"Comment", metadata[COMMENT].replace(b"\0", b"")))
    return chunks, late


def text_chunk(keyword: bytes, text: bytes) -> Chunk:
    """tEXt is Latin-1, so UTF-8 takes iTXt."""
    if text.isascii() or text.decode(errors="ignore").encode() != text:
        return Chunk(b"tEXt", keyword + b"\0" + text)
    return Chunk(b"iTXt", keyword + bytes(5) + text)


def to_text(metadata: Mapping[str, bytes]) -> dict[str, str]:
    """The keywords and texts of the tEXt, zTXt and iTXt chunks."""
    texts, used = {}, 0
    for kind, content in stored_chunks(metadata):
        keyword, _, rest = content.partition(b"\0")
        if kind == b"iTXt":
            body = rest[2:].split(b"\0", 2)[-1]  # past the flags, the language and the translated keyword
            text = (inflate(body, used) if rest[:1] == b"\1" else body).decode(errors="replace")
        elif kind in (b"tEXt", b"zTXt"):
            text = (inflate(rest[1:], used) if kind == b"zTXt" else rest).decode("latin-1")
        else:
            continue
        texts[keyword.decode("latin-1")] = text
        used += len(text)
    return texts


def from_text(texts: Mapping[str, str]) -> bytes:
    """The metadata entry that holds these keywords and texts."""
    chunks = (text_chunk(keyword.encode("latin-1"), text.encode()) for keyword, text in texts.items())
    return b"".join(kind + sized(content) for kind, content in chunks if not content.startswith(XMP_KEYWORD))
