"""JPEG, through Pillow, with an account of the segments and appended images that Pillow passes over."""

import io
import re
from dataclasses import replace
from typing import BinaryIO

import numpy as np
from PIL import Image, JpegImagePlugin

from graphcodec.errors import ImageError
from graphcodec.images.everyday import from_picture
from graphcodec.images.image_file import ImageFile, check_size, parsing, several_images, trailing
from graphcodec.images.jpeg_scans import FrameHeader, frame_of, lacks_scans, segments, with_spare_bytes
from graphcodec.images.metadata import COMMENT, EXIF, ICC, XMP
from graphcodec.images.resolution import INCHES_A_METRE, resolution_entry

APPLICATIONS, REMARK = range(0xE0, 0xF0), 0xFE
# The starts of the segments that Pillow reads, and the entries that they give.
CARRIED = {b"Exif\0": EXIF, b"http://ns.adobe.com/xap/1.0/\0": XMP, b"ICC_PROFILE\0": ICC}
ABOUT_CODING = (b"Adobe", b"MPF\0")
JFIF, JFIF_BYTES = b"JFIF\0", 14
UNITS_A_METRE = {1: INCHES_A_METRE, 2: 100}
TITLES = {b"FLIR": "FLIR's thermal data", b"JFIF": "the JFIF thumbnail", b"JFXX": "the JFIF thumbnail"}
TITLES |= {b"http://ns.adobe.com/xmp/extension/": "extended XMP, where phones keep depth maps"}
GAIN_MAP = re.compile(rb"hdrgm:|hdrgainmap|urn:iso:std:iso:ts:21496", re.IGNORECASE)
MP_ENTRIES = 0xB002
LOSSLESS_FRAMES, HIERARCHICAL_FRAMES, JPEG_LS_FRAME = (0xC3, 0xCB), (0xC5, 0xC6, 0xC7, 0xCD, 0xCE, 0xCF), 0xF7


def read(stream: BinaryIO, max_pixels: int, strip: bool) -> ImageFile:
    data = stream.read()
    try:
        with parsing("JPEG"):
            picture = JpegImagePlugin.jpeg_factory(io.BytesIO(data))  # Image.open would apply Pillow's limit on pixels
            check_size(*picture.size, max_pixels)
            image = from_picture(picture)
    except ImageError as error:
        if name := rare_kind(frame_of(data)):
            raise ImageError(f"{name} is not supported: convert the image to PNG or TIFF") from error
        raise
    with parsing("JPEG"):
        check_whole(data, image.samples)
        return with_segments(image, data).without(*appended_parts(picture, data))


def rare_kind(frame: FrameHeader | None) -> str | None:
    if frame is None:
        return None
    names = {JPEG_LS_FRAME: "JPEG-LS", **dict.fromkeys(LOSSLESS_FRAMES, "lossless JPEG")}
    names |= dict.fromkeys(HIERARCHICAL_FRAMES, "hierarchical JPEG")
    return names.get(frame.kind, "12-bit JPEG" if frame.bits == 12 else None)


def check_whole(data: bytes, samples: np.ndarray) -> None:
    again = np.asarray(JpegImagePlugin.JpegImageFile(io.BytesIO(with_spare_bytes(data))))
    if lacks_scans(data) or not np.array_equal(again, samples):
        raise ImageError("damaged or cut JPEG file: its data ends before its picture does")


def with_segments(image: ImageFile, data: bytes) -> ImageFile:
    metadata, comments, parts = dict(image.metadata), [], []
    for kind, content, _, _ in segments(data):
        if kind == REMARK:
            comments.append(content)
        elif kind in APPLICATIONS:
            if content.startswith(JFIF) and len(content) >= JFIF_BYTES:
                scale = UNITS_A_METRE.get(content[7], 1)
                across, down = int.from_bytes(content[8:10]), int.from_bytes(content[10:12])
                metadata |= resolution_entry(across * scale, down * scale, content[7] in UNITS_A_METRE)
            parts += [] if is_carried(content, image) else [title_of(kind, content)]
    if any(comments):
        metadata[COMMENT] = b"\n".join(comments)
    return replace(image, metadata=metadata).without(*parts)


def is_carried(content: bytes, image: ImageFile) -> bool:
    for start, name in CARRIED.items():
        if content.startswith(start):
            # Of several segments of a kind, Pillow may have kept only one.
            return name in image.metadata and content[len(start) + 2 :] in image.metadata[name]
    return content.startswith(ABOUT_CODING) or not any(content[JFIF_BYTES * content.startswith(JFIF) :])


def title_of(kind: int, content: bytes) -> str:
    name = re.split(rb"[^ -~]", content[:40])[0]
    return TITLES.get(name, f"the JPEG segment APP{kind - APPLICATIONS.start}" + f" ({name.decode()})" * bool(name))


def appended_parts(picture: Image.Image, data: bytes) -> list[str]:
    """Cameras append previews, gain maps, depth and video to a photograph. Further views of the scene are refused."""
    rest = data[max(segment.end for segment in segments(data)) :].lstrip(b"\xff")[1:]
    kinds = [entry["Attribute"]["MPType"] for entry in getattr(picture, "mpinfo", {}).get(MP_ENTRIES, [])[1:]]
    if not trailing(rest):
        return []
    has_gain_map, following = GAIN_MAP.search(data), frame_of(rest)
    is_as_large = following is not None and (following.width, following.height) == picture.size
    others = [kind for kind in kinds if "Thumbnail" not in kind]
    if any("Multi-Frame" in kind for kind in others) or (others and is_as_large and not has_gain_map):
        raise several_images("this JPEG file")
    parts = ["the JPEG file's previews"] * (len(others) < len(kinds)) + ["the HDR gain map"] * bool(has_gain_map)
    if len(others) > bool(has_gain_map):
        parts.append("an appended image, such as a gain map or a depth map")
    return parts or trailing(rest)
