"""Reading TIFF. tifffile reads the samples, since Pillow cuts 16-bit colour. Every tag that is not about their storage
travels as EXIF.
"""

import logging
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, BinaryIO

import numpy as np
import tifffile

from graphcodec.errors import ImageError
from graphcodec.images import bands
from graphcodec.images.image_file import (
    ImageFile,
    check_sample_type,
    check_size,
    parsing,
    several_images,
    too_many_channels,
    unsupported_colours,
)
from graphcodec.images.masks import mask_entry
from graphcodec.images.metadata import EXIF, ICC, MASK, MAX_METADATA_BYTES, XMP
from graphcodec.images.nodata import is_inverted, tagged_nodata
from graphcodec.images.samples import largest_maxval
from graphcodec.images.tags import (
    GEOREFERENCING,
    RESOLUTION,
    STORAGE,
    UNMOVABLE,
    Photometric,
    Tag,
    drop_idle_tags,
    nodata_in,
)
from graphcodec.images.tiff_directory import Directory, DirectoryReader
from graphcodec.images.tiff_samples import page_samples
from graphcodec.images.tiff_segments import JPEG_KINDS

EXTRA_BANDS = {1: bands.PREMULTIPLIED_ALPHA, 2: bands.ALPHA}
MOST_PAGES = 1000
ROOM_FOR_TAGS = MAX_METADATA_BYTES - (1 << 20)

# Their complaints come back as exceptions, or do not bear on the samples. Without a handler they would be printed.
logging.getLogger("tifffile").addHandler(logging.NullHandler())
logging.getLogger("imagecodecs").addHandler(logging.NullHandler())


def read(stream: BinaryIO, max_pixels: int, strip: bool) -> ImageFile:
    with parsing("TIFF"), tifffile.TiffFile(stream) as tiff:
        if not tiff.pages:
            raise ImageError("damaged or cut TIFF file: it has no image")
        page, others = sort_pages(tiff)
        check_size(page.imagewidth, page.imagelength, max_pixels)
        check_page(page)
        tags = read_tags(stream, page, tiff.pages.first)
        image = page_image(stream, page, nodata_in(tags, page.dtype) if page.bitspersample > 1 else None)
        image = with_other_pages(image, stream, others)
    image = replace(image, metadata={**tags_as_metadata(tags), **image.metadata})
    unread = [] if strip else [f"TIFF tag {tag}, which cannot be read or moved" for tag in tags.unread]
    return replace(image, nodata=tagged_nodata(image)).without(*unread)


def every_page(tiff: Any) -> Iterator[Any]:
    """Those in the file's chain, and those that hang from them."""
    seen, repeats, chains = set(), 0, [tiff.pages]
    while chains:
        for page in (frame.aspage() for frame in chains.pop()):
            if page.offset not in seen:
                seen.add(page.offset)
                yield page
                chains += [page.pages] if page.subifds else []
            elif (repeats := repeats + 1) > MOST_PAGES:  # a few pages may be named twice, but a loop has no end
                raise ImageError("damaged TIFF file: its pages form a loop")
            if len(seen) > MOST_PAGES:
                raise several_images("this TIFF file")


def is_mask(page: Any) -> bool:
    return bool(page.is_mask or page.photometric == Photometric.MASK)


def sort_pages(tiff: Any) -> tuple[Any, list[Any]]:
    """The page with the image, and its previews and masks."""
    pages, full = [], []
    for page in every_page(tiff):
        pages.append(page)
        full += [] if page.is_reduced or is_mask(page) else [page]
        if len(full) > 1:
            raise several_images("this TIFF file")
    main = full[0] if full else max(pages, key=lambda page: (not is_mask(page), page.imagewidth * page.imagelength))
    # ImageJ and MetaMorph put a whole stack behind one page.
    if main.offset == pages[0].offset and tiff.series[0].size > main.size:
        raise several_images("this TIFF file")
    return main, [page for page in pages if page is not main]


def check_page(page: Any) -> None:
    if page.dtype is None or not isinstance(page.bitspersample, int):
        raise ImageError(f"samples of {page.bitspersample} bits are not supported: convert them to 8, 16 or 32")
    if page.bitspersample > 1:
        check_sample_type(page.dtype)
    if page.imagedepth > 1:
        raise several_images("this TIFF volume")
    is_jpeg_colour = page.photometric == Photometric.YCBCR and page.compression in JPEG_KINDS
    if page.photometric > Photometric.PALETTE and not is_jpeg_colour:
        name = "CMYK" if page.photometric == Photometric.CMYK else getattr(page.photometric, "name", "this")
        raise unsupported_colours(name)
    if page.photometric == Photometric.PALETTE and page.samplesperpixel > 1:
        raise ImageError("a palette with further channels is not supported: save them in separate files")
    if page.samplesperpixel > 4:
        raise too_many_channels(page.samplesperpixel)


def page_image(stream: BinaryIO, page: Any, nodata: float | None) -> ImageFile:
    samples = page_samples(stream, page, nodata)
    maxval = largest_maxval(samples.dtype) and 2**page.bitspersample - 1
    if page.photometric == Photometric.PALETTE:
        return ImageFile(samples, maxval, palette=page_palette(page))
    letters = page_bands(page)
    if maxval is None:
        # The entry also tells `decode` that the samples came from a TIFF file.
        return ImageFile(samples, None, {bands.BANDS: letters.encode()})
    if bands.PREMULTIPLIED_ALPHA in letters:
        if samples[:, :, letters.index(bands.PREMULTIPLIED_ALPHA)].min() < maxval:
            raise ImageError("premultiplied alpha is not supported: save the image with plain alpha, or as PNG")
        letters = letters.replace(bands.PREMULTIPLIED_ALPHA, bands.ALPHA)
    image = ImageFile(samples, maxval, bands.bands_entry(samples, letters))
    return replace(image, samples=1 - samples) if is_inverted(image) else image


def page_palette(page: Any) -> np.ndarray:
    palette = page.colormap.T
    # The map has 16 bits, which most writers fill from 8.
    return (palette >> 8).astype(np.uint8) if not (palette % 257).any() or not (palette % 256).any() else palette


def page_bands(page: Any) -> str:
    channels = page.samplesperpixel
    if page.photometric in (Photometric.RGB, Photometric.YCBCR) and channels >= 3:
        letters = bands.RGB + bands.ALPHA * (not page.extrasamples)  # old writers leave RGBA's alpha undeclared
    else:
        is_negative = page.photometric == Photometric.WHITE_IS_ZERO and Tag.PHOTOMETRIC in page.tags
        letters = bands.WHITE_IS_ZERO if is_negative else bands.GREY
    extra = "".join(EXTRA_BANDS.get(kind, bands.PLAIN) for kind in page.extrasamples)
    return (letters + extra).ljust(channels, bands.PLAIN)[:channels]


def with_other_pages(image: ImageFile, stream: BinaryIO, pages: list[Any]) -> ImageFile:
    parts = []
    for page in pages:
        if page.is_reduced or not is_mask(page):
            parts.append("the TIFF file's previews or overviews")
        elif page.shape == image.samples.shape[:2] and page.bitspersample == 1 and MASK not in image.metadata:
            image = replace(image, metadata={**image.metadata, MASK: mask_entry(page_samples(stream, page, None))})
        else:
            parts.append("a mask that is not one bit for each pixel")
    return image.without(*parts)


def read_tags(stream: BinaryIO, page: Any, first: Any) -> Directory:
    """Where a preview comes first, it has the tags of the whole file, but for those that count its own pixels."""
    reader = DirectoryReader(stream, ROOM_FOR_TAGS)
    tags = reader.directory(page.offset, STORAGE)
    drop_idle_tags(tags)
    if page.photometric == Photometric.PALETTE:  # beside grey samples, a colour map is only a way to show them
        tags.drop(Tag.COLOUR_MAP)
    if first.offset != page.offset:
        shared = reader.directory(first.offset, {*STORAGE, *RESOLUTION, *GEOREFERENCING, Tag.ICC, Tag.COLOUR_MAP})
        drop_idle_tags(shared)
        tags.fields, tags.groups = shared.fields | tags.fields, shared.groups | tags.groups
        tags.unread += shared.unread
    tags.unread += sorted(UNMOVABLE.intersection(tags.fields))
    tags.drop(*UNMOVABLE)
    return tags


def tags_as_metadata(tags: Directory) -> dict[str, bytes]:
    own = {name: tags.fields.pop(tag).content for name, tag in ((ICC, Tag.ICC), (XMP, Tag.XMP)) if tag in tags.fields}
    return {name: content for name, content in (own | {EXIF: tags.to_exif()}).items() if content}
