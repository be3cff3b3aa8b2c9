"""Finds out whether a JPEG file's data ends early, which libjpeg only warns of before it fills in the rest.

A decoder passes over spare bytes after a complete scan, and takes them for data after a cut one. So spare bytes that
change the picture give a cut away. The markers and headers are those of ITU-T T.81, annex B.
"""

import re
import struct
from collections.abc import Iterator
from typing import NamedTuple

SEGMENT = re.compile(rb"\xff([\xc0-\xcf\xd9-\xfe])")
RESTART = re.compile(rb"\xff[\xd0-\xd7]")
FIRST_RESTART, RESTART_KINDS = 0xD0, 8
END_OF_IMAGE, START_OF_SCAN = 0xD9, 0xDA
PROGRESSIVE_FRAMES = (0xC2, 0xCA)
ARITHMETIC_FRAMES = (0xC9, 0xCA, 0xCB)  # their scans may leave out trailing zeros, so spare bytes prove nothing
FRAMES = {*range(0xC0, 0xD0), 0xF7} - {0xC4, 0xC8, 0xCC}  # with that of JPEG-LS
FRAME = struct.Struct(">BHHB")
COEFFICIENTS = 64
SPARE = bytes(range(0x96, 0xFF))  # unlike the zero bits that a decoder makes up


class Segment(NamedTuple):
    kind: int
    header: bytes
    start: int  # of the coded data, which only a scan has
    end: int


class FrameHeader(NamedTuple):
    kind: int
    bits: int
    height: int
    width: int
    channels: int


def segments(data: bytes) -> Iterator[Segment]:
    position = 0
    while (marker := SEGMENT.search(data, position)) and (kind := marker[1][0]) != END_OF_IMAGE:
        position = start = marker.end() + int.from_bytes(data[marker.end() : marker.end() + 2])
        if kind == START_OF_SCAN:
            following = SEGMENT.search(data, start)
            position += len(data[start : following.start() if following else None].rstrip(b"\xff"))
        yield Segment(kind, data[marker.end() + 2 : start], start, position)


def frame_of(data: bytes) -> FrameHeader | None:
    frames = (segment for segment in segments(data) if segment.kind in FRAMES and len(segment.header) >= FRAME.size)
    return next((FrameHeader(frame.kind, *FRAME.unpack_from(frame.header)) for frame in frames), None)


def with_spare_bytes(data: bytes) -> bytes:
    parts, copied = [], 0
    for kind, _, start, end in segments(data):
        if kind in ARITHMETIC_FRAMES:
            return data
        if kind == START_OF_SCAN:
            # A scan that is cut between two intervals goes on only after its next restart marker.
            restart = bytes([0xFF, FIRST_RESTART + len(RESTART.findall(data, start, end)) % RESTART_KINDS])
            parts += [data[copied:end], SPARE, restart, SPARE]
            copied = end
    return b"".join([*parts, data[copied:]])


def lacks_scans(data: bytes) -> bool:
    """Whether a progressive file ends before the last bit of some coefficient."""
    due: set[tuple[int, int]] = set()
    for kind, header, _, _ in segments(data):
        if kind in PROGRESSIVE_FRAMES:
            due = {(component, index) for component in header[6::3] for index in range(COEFFICIENTS)}
        elif kind == START_OF_SCAN:
            first, last, bit_positions = header[-3:]
            if bit_positions & 15 == 0:
                due -= {(component, index) for component in header[1:-3:2] for index in range(first, last + 1)}
    return bool(due)
