"""Directories of tags, as TIFF files and EXIF have them (TIFF 6.0, section 2, and BigTIFF).

Each value stays the bytes that it was, with its type and in its file's byte order, so that tags which nobody here
knows come through unchanged. Libraries parse values, and guess their types when they write them again.
"""

import io
import struct
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import BinaryIO, NamedTuple

from graphcodec.errors import ImageError
from graphcodec.images.files import peek, size_of

BYTE, ASCII, SHORT, LONG, RATIONAL, UNDEFINED, IFD, LONG8, IFD8 = 1, 2, 3, 4, 5, 7, 13, 16, 18
SIZES = {1: 1, 2: 1, 3: 2, 4: 4, 5: 8, 6: 1, 7: 1, 8: 2, 9: 4, 10: 8, 11: 4, 12: 8, 13: 4, 16: 8, 17: 8, 18: 8, 129: 1}
CODES = {BYTE: "B", SHORT: "H", LONG: "I", RATIONAL: "I", IFD: "I", LONG8: "Q", IFD8: "Q"}
# Global parameters, EXIF, GPS and interoperability: these point to a directory even if their type does not say so.
GROUPS = (400, 34665, 34853, 40965)
MARKS = {"<": b"II*\0", ">": b"MM\0*"}
HEADER_BYTES = 8
ENTRY_BYTES = 12
MOST_ENTRIES = 4096
DEEPEST_GROUP = 4


class Field(NamedTuple):
    kind: int
    content: bytes


@dataclass
class Directory:
    order: str = "<"
    fields: dict[int, Field] = field(default_factory=dict)
    groups: dict[int, "Directory"] = field(default_factory=dict)
    unread: list[int] = field(default_factory=list)  # tags, of its groups too, that are damaged or too large
    has_next: bool = False

    def numbers(self, tag: int) -> tuple[int, ...]:
        """Unsigned values, a fraction as two of them; none if the tag is absent or of another type."""
        kind, content = self.fields.get(tag, (ASCII, b""))
        if kind not in CODES:
            return ()
        return tuple(value for (value,) in struct.iter_unpack(self.order + CODES[kind], content))

    def text(self, tag: int) -> bytes:
        return self.fields[tag].content.partition(b"\0")[0] if tag in self.fields else b""

    def put(self, tag: int, kind: int, *numbers: int) -> None:
        self.fields[tag] = Field(kind, struct.pack(f"{self.order}{len(numbers)}{CODES[kind]}", *numbers))

    def drop(self, *tags: int) -> None:
        for tag in tags:
            self.fields.pop(tag, None)
            self.groups.pop(tag, None)

    def header(self, first_directory: int) -> bytes:
        return MARKS[self.order] + struct.pack(self.order + "I", first_directory)

    def to_bytes(self, position: int, next_directory: int = 0) -> bytes:
        """The directory, its values and its groups, for that position in a classic TIFF file."""
        tags = sorted({*self.fields, *self.groups})
        entries, values = [struct.pack(self.order + "H", len(tags))], bytearray()
        start = position + 2 + ENTRY_BYTES * len(tags) + 4
        for tag in tags:
            pointer = struct.pack(self.order + "I", start + len(values))
            if tag in self.groups:
                kind, count, inline = LONG if tag in GROUPS else IFD, 1, pointer
                values += self.groups[tag].to_bytes(start + len(values))
            else:
                kind, inline = self.fields[tag]
                count = len(inline) // SIZES[kind]
                if len(inline) > len(pointer):
                    values += inline + bytes(len(inline) % 2)
                    inline = pointer
            entries.append(struct.pack(self.order + "HHI4s", tag, kind, count, inline))
        return b"".join([*entries, struct.pack(self.order + "I", next_directory), values])

    def to_exif(self) -> bytes:
        return self.header(HEADER_BYTES) + self.to_bytes(HEADER_BYTES) if self.fields or self.groups else b""


class DirectoryReader:
    """Takes at most `room` bytes in all, however the directories overlap or loop."""

    def __init__(self, stream: BinaryIO, room: int) -> None:
        stream.seek(0)
        mark = peek(stream, 4)
        if mark not in (*MARKS.values(), b"II+\0", b"MM\0+"):
            raise ImageError("the tags have no byte-order mark")
        self.stream, self.size, self.room = stream, size_of(stream), room
        self.order = "<" if mark.startswith(b"II") else ">"
        layouts = ("Q", "HHQ8s", "Q") if b"+" in mark else ("H", "HHI4s", "I")
        self.count, self.entry, self.pointer = (struct.Struct(self.order + layout) for layout in layouts)

    def take(self, position: int, count: int) -> bytes:
        if position + count > self.size or count > self.room:
            raise ImageError("a tag lies beyond the end of the file")
        self.room -= count
        self.stream.seek(position)
        return self.stream.read(count)

    def first(self) -> Directory:
        return self.directory(*self.pointer.unpack(self.take(self.pointer.size, self.pointer.size)))

    def directory(self, position: int, passed_over: Collection[int] = (), depth: int = 0) -> Directory:
        (count,) = self.count.unpack(self.take(position, self.count.size))
        if count > MOST_ENTRIES or depth > DEEPEST_GROUP:
            raise ImageError("a directory has too many tags")
        entries = self.take(position + self.count.size, count * self.entry.size)
        found = Directory(self.order, has_next=any(self.stream.read(self.pointer.size)))
        for tag, kind, length, inline in self.entry.iter_unpack(entries):
            try:
                if tag not in passed_over:
                    self.add(found, tag, Field(kind, self.content(kind, length, inline)), depth)
            except ImageError:
                found.drop(tag)
                found.unread.append(tag)
        return found

    def content(self, kind: int, length: int, inline: bytes) -> bytes:
        if kind not in SIZES:
            raise ImageError("a tag has an unknown type")
        size = length * SIZES[kind]
        return inline[:size] if size <= len(inline) else self.take(self.pointer.unpack(inline)[0], size)

    def add(self, directory: Directory, tag: int, value: Field, depth: int) -> None:
        directory.fields[tag] = value
        if tag in GROUPS or value.kind in (IFD, IFD8):
            positions = directory.numbers(tag)
            if len(positions) != 1 or not positions[0]:
                raise ImageError("a tag does not point to one directory")
            directory.drop(tag)
            directory.groups[tag] = self.directory(positions[0], depth=depth + 1)
            directory.unread += directory.groups[tag].unread


def parse_exif(exif: bytes) -> Directory | None:
    """The first directory; None if it is damaged."""
    try:
        return DirectoryReader(io.BytesIO(exif), 2 * len(exif)).first() if exif else Directory()
    except ImageError:
        return None
