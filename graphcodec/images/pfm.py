"""PFM: float32 in one or three channels, with rows from the bottom up. The sign of the scale gives the byte order."""

import math
import re
from typing import BinaryIO

import numpy as np

from graphcodec.errors import ImageError
from graphcodec.images.bands import BANDS, RGB, bands_entry
from graphcodec.images.files import peek, size_of
from graphcodec.images.image_file import ImageFile, check_size, several_images
from graphcodec.images.metadata import COMMENT, PFM_SCALE, fit_metadata
from graphcodec.images.pnm import COMMENTS, FIELD, header_number, shown
from graphcodec.images.samples import layout_of, without_lone_axis

LONGEST_HEADER = 1 << 16
NUMBER = re.compile(rb"[-+]?(\d{1,400}\.?\d{0,400}|\.\d{1,400})([eE][-+]?\d{1,4})?")
NEXT_IMAGE = re.compile(rb"\s*P[fF]\s")
# A writer may put blanks or a CR before the header's last line feed.
HEADER_END = re.compile(rb"[ \t]*\r?\n|\s")
LINE_ENDS = (b"", b"\n", b"\r\n")


def is_scale(word: bytes) -> bool:
    return NUMBER.fullmatch(word) is not None and 0 < abs(float(word)) < math.inf


def sample_type(scale: bytes) -> str:
    return "<f4" if scale.startswith(b"-") else ">f4"


def read(stream: BinaryIO, max_pixels: int, strip: bool) -> ImageFile:
    start, words, position = peek(stream, LONGEST_HEADER), [], 0
    for _ in range(4):
        field = FIELD.match(start, position)
        assert field is not None
        words.append(field[1])
        position = field.end()
    width, height = header_number(words[1], "width", "PFM"), header_number(words[2], "height", "PFM")
    channels, scale = 3 if words[0] == b"PF" else 1, words[3]
    check_size(width, height, max_pixels)
    if not is_scale(scale):
        raise ImageError(f"the PFM header's scale must be a number other than 0, not {shown(scale)}")
    size = 4 * width * height * channels
    seek_samples(stream, start, position, size)
    rows = np.frombuffer(stream.read(size), sample_type(scale)).reshape(height, width, channels)
    samples = without_lone_axis(rows[::-1].astype(np.float32, order="C"))
    metadata = {PFM_SCALE: scale} | (bands_entry(samples, RGB) if channels == 3 else {})
    if comment := b"\n".join(line.strip() for line in COMMENTS.findall(start, 0, position)):
        metadata[COMMENT] = comment
    return ImageFile(samples, None, metadata)


def seek_samples(stream: BinaryIO, start: bytes, scale_end: int, size: int) -> None:
    """A sample may begin with the byte of a blank or a line end, so the size of the file decides where they start."""
    file_size, end = size_of(stream), HEADER_END.match(start, scale_end)
    first = end.end() if end and file_size != scale_end + 1 + size else scale_end + 1
    if file_size < first + size:
        raise ImageError(f"the PFM file is cut short: {file_size} of {first + size} bytes")
    stream.seek(first + size)
    rest = stream.read(8)
    if NEXT_IMAGE.match(rest):
        raise several_images("this PFM file")
    if end is None or rest not in LINE_ENDS:
        extra = file_size - first - size
        raise ImageError(f"the PFM file has {extra} bytes more than its header asks for; was it written in text mode?")
    stream.seek(first)


def write(image: ImageFile, suffix: str) -> tuple[bytes, list[str]]:
    if image.channels not in (1, 3):
        raise ImageError(f"PFM cannot hold this image ({layout_of(image.samples)}): write .tif, .exr or .npy")
    scale = image.metadata.get(PFM_SCALE, b"-1.0")
    # Most readers of PFM take no comment.
    _, notes = fit_metadata(image, "PFM", [PFM_SCALE] * is_scale(scale) + [BANDS] * (image.bands == RGB))
    scale = scale if is_scale(scale) else b"-1.0"
    height, width = image.samples.shape[:2]
    header = b"%s\n%d %d\n%s\n" % (b"PF" if image.channels == 3 else b"Pf", width, height, scale)
    return b"".join([header, np.ascontiguousarray(image.samples[::-1], sample_type(scale)).data]), notes
