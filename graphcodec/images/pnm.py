"""Netpbm: PBM, PGM and PPM, plain or raw, and PAM. Any maxval is kept, where Pillow would rescale the samples."""

import re
from dataclasses import dataclass
from typing import BinaryIO

import numpy as np

from graphcodec.errors import ImageError
from graphcodec.images import bands
from graphcodec.images.files import peek, size_of
from graphcodec.images.image_file import (
    ImageFile,
    check_size,
    parsing,
    several_images,
    too_many_channels,
    unsupported_colours,
)
from graphcodec.images.metadata import COMMENT, fit_metadata
from graphcodec.images.samples import layout_of, without_lone_axis

LONGEST_HEADER = 1 << 20
COMMENTS = re.compile(rb"#([^\r\n]*)")
MAGIC = re.compile(rb"(?:\xef\xbb\xbf)?\s*P([1-7])")
FIELD = re.compile(rb"(?:\s|#[^\r\n]*+)*+([^\s#]*)")
HEADER_END = re.compile(rb"(?:#[^\r\n]*+)?(?:\r\n|\s|$)")
NEXT_IMAGE = re.compile(rb"\s*P[1-7]\s")
STRAY_WORD = re.compile(rb"(?<!\S)\d*+[^\d\s]\S*")
UTF16_MARKS = (b"\xff\xfe", b"\xfe\xff")
WHITESPACE = b" \t\r\n\v\f"
PLAIN_BITMAP, RAW_BITMAP, RAW_GREY, RAW_COLOUR, PAM = 1, 4, 5, 6, 7
# Channels beyond those that the tuple type names are plain bands.
TUPLE_TYPES = {"Y": b"GRAYSCALE", "YA": b"GRAYSCALE_ALPHA", "RGB": b"RGB", "RGBA": b"RGB_ALPHA"}
TUPLE_BANDS = {name: letters for letters, name in TUPLE_TYPES.items()}
TUPLE_BANDS |= {b"BLACKANDWHITE": "Y", b"BLACKANDWHITE_ALPHA": "YA"}
LONGEST_PAM_COMMENT = 250  # Netpbm reads a PAM header in lines of up to 255 bytes
# A line is broken after a blank if it has one, and never inside a UTF-8 character.
PAM_COMMENT_LINE = re.compile(
    rb".{1,%d}$|.{1,%d} |.{1,%d}(?![\x80-\xbf])|.{%d}" % ((LONGEST_PAM_COMMENT,) * 4), re.DOTALL
)
CHANNELS_HELD = {"pbm": (1,), "pgm": (1,), "ppm": (3,), "pnm": (1, 3), "pam": (1, 2, 3, 4)}


@dataclass(frozen=True)
class Header:
    kind: int  # the digit after the P
    width: int
    height: int
    channels: int
    maxval: int
    length: int
    tuple_type: bytes = b""

    @property
    def count(self) -> int:
        return self.width * self.height * self.channels

    @property
    def raw_bytes(self) -> int:
        if self.kind == RAW_BITMAP:
            return self.height * ((self.width + 7) // 8)
        return self.count * (1 if self.maxval < 256 else 2)


def shown(word: bytes) -> str:
    return repr(word[:20].decode(errors="replace"))


def header_number(word: bytes | None, name: str, kind: str = "PNM") -> int:
    if not word:
        raise ImageError(f"the {kind} header has no {name}")
    if not word.isdigit() or len(word) > 18:
        raise ImageError(f"the {kind} header's {name} must be a whole number, not {shown(word)}")
    return int(word)


def parse_header(start: bytes) -> Header:
    magic = MAGIC.match(start)
    if magic is None:
        raise ImageError("not a PNM image")
    kind, position = int(magic[1]), magic.end()
    if kind == PAM:
        return parse_pam_header(start)
    numbers = {"maxval": 1}
    for name in ("width", "height") if kind in (PLAIN_BITMAP, RAW_BITMAP) else ("width", "height", "maxval"):
        field = FIELD.match(start, position)
        assert field is not None
        numbers[name], position = header_number(field[1], name), field.end()
    end = HEADER_END.match(start, position)
    assert end is not None
    return Header(kind, numbers["width"], numbers["height"], 1 if kind % 3 else 3, numbers["maxval"], end.end())


def parse_pam_header(start: bytes) -> Header:
    end = re.search(rb"^[ \t]*ENDHDR[ \t]*\r?\n", start, re.MULTILINE)
    if end is None:
        raise ImageError("the PAM header has no ENDHDR")
    fields = dict(re.findall(rb"^[ \t]*(\w+)[ \t]+(\S+)", start[: end.start()], re.MULTILINE))
    width, height, channels, maxval = (
        header_number(fields.get(name.encode()), name) for name in ("WIDTH", "HEIGHT", "DEPTH", "MAXVAL")
    )
    tuple_type = b" ".join(re.findall(rb"^[ \t]*TUPLTYPE[ \t]+(.*\S)", start[: end.start()], re.MULTILINE))
    if tuple_type.startswith(b"CMYK"):
        raise unsupported_colours("CMYK")
    if channels not in CHANNELS_HELD["pam"]:
        raise too_many_channels(channels)
    return Header(PAM, width, height, channels, maxval, end.end(), tuple_type)


def read(stream: BinaryIO, max_pixels: int, strip: bool) -> ImageFile:
    # Windows PowerShell turns redirected text into UTF-16.
    is_utf16 = peek(stream, 2) in UTF16_MARKS
    start = peek(stream, LONGEST_HEADER)
    header = parse_header(start.decode("utf-16", "replace").encode() if is_utf16 else start)
    check_size(header.width, header.height, max_pixels)
    if not 1 <= header.maxval <= 65535:
        raise ImageError(f"the PNM header's maxval must be from 1 to 65535, not {header.maxval}")
    if header.kind < RAW_BITMAP:
        with parsing("PNM"):
            data = stream.read().decode("utf-16").encode() if is_utf16 else stream.read()
        values, parts = plain_values(data, header)
    else:
        # What follows the samples may be a whole film, and its start is enough to refuse it.
        file_size = size_of(stream)
        data = stream.read(min(file_size, header.length + header.raw_bytes + LONGEST_HEADER))
        values, parts = raw_values(data, header, file_size), []
    if values.max() > header.maxval:
        row, column = divmod(int(np.argmax(values > header.maxval)) // header.channels, header.width)
        raise ImageError(f"the sample in row {row + 1}, column {column + 1} is above maxval {header.maxval}")
    samples = values.astype(np.uint8 if header.maxval < 256 else np.uint16).reshape(header.height, header.width, -1)
    if header.kind in (PLAIN_BITMAP, RAW_BITMAP):
        samples = 1 - samples  # a bitmap's 1 is black
    comment = b"\n".join(line.strip() for line in COMMENTS.findall(data, 0, header.length))
    metadata = {COMMENT: comment} if comment else {}
    if header.tuple_type:
        letters = TUPLE_BANDS.get(header.tuple_type, bands.GREY).ljust(header.channels, bands.PLAIN)
        metadata |= bands.bands_entry(samples, letters) if len(letters) == header.channels else {}
        parts += [] if header.tuple_type in TUPLE_BANDS else [f"the PAM tuple type {shown(header.tuple_type)}"]
    return ImageFile(without_lone_axis(samples), header.maxval, metadata).without(*parts)


def plain_values(data: bytes, header: Header) -> tuple[np.ndarray, list[str]]:
    """The samples, and the parts of the file that are not carried."""
    text, comments = COMMENTS.subn(b"", data[header.length :])
    text, parts = text.removesuffix(b"\x1a"), ["comments among the samples"] * bool(comments)  # DOS ends with Ctrl-Z
    stray = STRAY_WORD.search(text) if text.translate(None, b"0123456789" + WHITESPACE) else None
    digits = text[: stray.start()] if stray else text
    if header.kind == PLAIN_BITMAP:
        values = np.frombuffer(digits.translate(None, WHITESPACE), np.uint8) - ord("0")
    else:
        values = np.fromstring(digits.strip(), np.int64, sep=" ")
    if stray:
        if NEXT_IMAGE.match(text, stray.start()):
            raise several_images("this PNM file")
        # Text may follow the last sample, but one more number means that the header is wrong.
        if values.size != header.count or re.match(rb"[-+.]?\d", stray[0]):
            line = 1 + data.count(b"\n", 0, header.length) + text.count(b"\n", 0, stray.start())
            wanted = f"whole numbers from 0 to {header.maxval}"
            raise ImageError(f"line {line}: samples must be {wanted}, not {shown(stray[0])}")
        parts.append("text after the samples")
    if values.size != header.count:
        raise ImageError(f"the PNM file has {values.size} samples, and its header asks for {header.count}")
    return values, parts


def raw_values(data: bytes, header: Header, file_size: int) -> np.ndarray:
    dtype = np.dtype(np.uint8 if header.maxval < 256 else ">u2")
    start, size = header.length, header.raw_bytes
    if len(data) == start + size - 1 and data.find(b"\r\n", 0, start) == start - 2:
        start -= 1  # this header's lines end with CR alone, and the LF is a sample
    if len(data) < start + size:
        raise ImageError(f"the PNM file is cut short: {len(data)} of {start + size} bytes")
    if NEXT_IMAGE.match(data, start + size):
        raise several_images("this PNM file")
    if data[start + size :] not in (b"", b"\n", b"\r\n"):
        extra = file_size - start - size
        raise ImageError(f"the PNM file has {extra} bytes more than its header asks for; was it written in text mode?")
    values = np.frombuffer(data, dtype, size // dtype.itemsize, start)
    if header.kind == RAW_BITMAP:
        return np.unpackbits(values.view(np.uint8).reshape(header.height, -1), axis=1, count=header.width)
    return values


def write(image: ImageFile, suffix: str) -> tuple[bytes, list[str]]:
    if image.channels not in CHANNELS_HELD[suffix] or (suffix == "pbm" and image.maxval != 1):
        fitting = {1: "pgm", 3: "ppm"}.get(image.channels, "pam")
        raise ImageError(
            f"{suffix.upper()} cannot hold this image ({layout_of(image.samples)}): write .{fitting} or .png"
        )
    tuple_type = TUPLE_TYPES.get(image.bands.rstrip(bands.PLAIN)) if suffix == "pam" else None
    metadata, notes = fit_metadata(image, suffix.upper(), [COMMENT, bands.BANDS] if tuple_type else [COMMENT])
    lines = metadata.get(COMMENT, b"").splitlines()
    height, width = image.samples.shape[:2]
    raster = image.samples.astype(np.uint8 if (image.maxval or 0) < 256 else ">u2")
    if suffix == "pam":
        kind = PAM
        fields = f"WIDTH {width}\nHEIGHT {height}\nDEPTH {image.channels}\nMAXVAL {image.maxval}\n"
        fields += f"TUPLTYPE {(tuple_type or TUPLE_TYPES[bands.usual_bands(raster)]).decode()}\nENDHDR\n"
        if any(len(line) > LONGEST_PAM_COMMENT for line in lines):
            lines = [piece for line in lines for piece in PAM_COMMENT_LINE.findall(line) or [b""]]
            notes.append("the comment's long lines are broken, as Netpbm would refuse them in PAM")
    elif suffix == "pbm":
        kind, fields = RAW_BITMAP, f"{width} {height}\n"
        raster = np.packbits(raster == 0, axis=1)
    else:
        kind, fields = RAW_GREY if image.channels == 1 else RAW_COLOUR, f"{width} {height}\n{image.maxval}\n"
    comments = b"".join(b"# %s\n" % line for line in lines)
    return b"P%d\n" % kind + comments + fields.encode() + raster.tobytes(), notes
