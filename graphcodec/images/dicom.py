"""One frame of DICOM as its stored values, through imageio's plugin for pydicom.

imageio's own DICOM reader is never used: it rescales samples, reads the files beside the one named, and runs outside
programs on compressed data. The attributes stay behind, so a .gfc file holds none of a patient's.
"""

import io
import math
import zlib
from dataclasses import replace
from typing import Any, BinaryIO

import pydicom
from pydicom import uid
from pydicom.encaps import generate_frames
from pydicom.filereader import read_dataset
from pydicom.pixels import get_decoder

from graphcodec.errors import ImageError, LimitError
from graphcodec.images import jpeg2000
from graphcodec.images.bands import GREY, RGB, WHITE_IS_ZERO, bands_entry
from graphcodec.images.borrowed import inexact, read_samples
from graphcodec.images.image_file import (
    ImageFile,
    check_sample_type,
    check_size,
    missing_package,
    parsing,
    several_images,
    unsupported_colours,
)
from graphcodec.images.metadata import MAX_METADATA_BYTES
from graphcodec.images.tags import as_sample

KIND = "DICOM"
META_START, META_GROUP = 132, 2
BANDS_OF = {"MONOCHROME2": GREY, "MONOCHROME1": WHITE_IS_ZERO, "RGB": RGB}
EXACT_SYNTAXES = (*uid.UncompressedTransferSyntaxes, uid.RLELossless, uid.JPEG2000Lossless)
# Exact too, where pydicom has a decoder for them.
DECODER_PACKAGES = dict.fromkeys([uid.JPEGLossless, uid.JPEGLosslessSV1], "'pylibjpeg[libjpeg]'")
DECODER_PACKAGES |= {uid.JPEGLSLossless: "pyjpegls"}
# Each kind of pixel data, and how the names of its padding attributes start.
PIXEL_DATA = {"PixelData": "Pixel", "FloatPixelData": "FloatPixel", "DoubleFloatPixelData": "DoubleFloatPixel"}
MOST_BYTES_A_PIXEL, INFLATED_AT_ONCE = 12, 1 << 12


def read(stream: BinaryIO, max_pixels: int, strip: bool) -> ImageFile:
    data = stream.read()
    with parsing(KIND):
        syntax = checked_syntax(data, max_pixels)
        attributes = pydicom.dcmread(io.BytesIO(data))
        keyword = next((keyword for keyword in PIXEL_DATA if keyword in attributes), None)
        if keyword is None:
            raise ImageError("this DICOM file holds no image, or is cut short")
        shape, bands = checked_layout(attributes, syntax, max_pixels)
        parts = check_frame(attributes, attributes[keyword].value, syntax, shape)
        samples = read_samples(data, KIND, shape, "pydicom", raw=True, correct_unused_bits=False)
        check_sample_type(samples.dtype)
        image = replace(ImageFile.full_range(samples), metadata=bands_entry(samples, bands))
        if keyword == "PixelData":
            image = within_stored_bits(image, attributes.BitsStored, syntax)
        image = with_padding(image, attributes, PIXEL_DATA[keyword])
        return image.without(*parts, *value_maps(attributes), "DICOM's attributes, such as patient, place and overlays")


def checked_syntax(data: bytes, max_pixels: int) -> Any:
    stream = io.BytesIO(data)
    stream.seek(META_START)
    meta = read_dataset(stream, False, True, stop_when=lambda tag, *_: tag.group != META_GROUP)
    if not (syntax := meta.get("TransferSyntaxUID")):
        raise ImageError("damaged or cut DICOM file: it names no transfer syntax")
    if syntax not in (*EXACT_SYNTAXES, *DECODER_PACKAGES):
        raise inexact(f"DICOM in the transfer syntax {syntax.name!r}")
    if syntax in DECODER_PACKAGES and not get_decoder(syntax).is_available:
        raise missing_package(f"DICOM in the transfer syntax {syntax.name!r}", DECODER_PACKAGES[syntax])
    if syntax.is_deflated:  # pydicom inflates it all before the image's size can be seen
        inflater, size = zlib.decompressobj(-zlib.MAX_WBITS), 0
        while not inflater.eof and (piece := stream.read(INFLATED_AT_ONCE)):
            if (size := size + len(inflater.decompress(piece))) > max_pixels * MOST_BYTES_A_PIXEL + MAX_METADATA_BYTES:
                raise LimitError(f"the DICOM data is over the limit of {max_pixels} pixels (see --max-pixels)")
    return syntax


def checked_layout(attributes: Any, syntax: Any, max_pixels: int) -> tuple[tuple[int, int, int], str]:
    """The shape and the bands."""
    if int(attributes.get("NumberOfFrames") or 1) > 1:
        raise several_images("this DICOM file")
    check_size(attributes.Columns, attributes.Rows, max_pixels)
    colours = attributes.PhotometricInterpretation
    if colours == "YBR_RCT" and syntax == uid.JPEG2000Lossless:
        colours = "RGB"  # the codestream's own transform, which its decoder undoes exactly
    if colours not in BANDS_OF:
        raise unsupported_colours(f"DICOM's {colours!a}")
    if len(BANDS_OF[colours]) != attributes.SamplesPerPixel:
        raise ImageError(f"damaged DICOM file: {colours} with {attributes.SamplesPerPixel} samples a pixel")
    if (bits := attributes.get("BitsStored")) and attributes.get("HighBit", bits - 1) != bits - 1:
        raise inexact("DICOM whose stored bits are not the lowest")
    return (attributes.Rows, attributes.Columns, attributes.SamplesPerPixel), BANDS_OF[colours]


def check_frame(attributes: Any, pixels: bytes, syntax: Any, shape: tuple[int, int, int]) -> list[str]:
    """That the pixel data is the one frame that the attributes describe. Gives the parts that are not carried."""
    if not syntax.is_encapsulated:
        due = math.ceil(math.prod(shape) * attributes.BitsAllocated / 8)
        if len(pixels) < due:
            raise ImageError("the DICOM file is cut short")
        if len(pixels) >= 2 * due > 2:
            raise several_images("this DICOM file")
        return ["data after the end of the image"] * (len(pixels) > due + due % 2)
    frame, *others = generate_frames(pixels, number_of_frames=1)
    if others:
        raise several_images("this DICOM file")
    if syntax == uid.JPEG2000Lossless:
        found = jpeg2000.survey(frame if frame.startswith(jpeg2000.START) else jpeg2000.unbox(frame)[0])
        if found.shape != shape or (found.is_signed and not attributes.PixelRepresentation):
            raise ImageError("damaged DICOM file: its JPEG 2000 data does not match its attributes")
    return []


def within_stored_bits(image: ImageFile, bits: int, syntax: Any) -> ImageFile:
    """The bits above the stored ones are no part of a value. They may be 0, repeat the sign, or hold an overlay."""
    spare = image.bits - bits
    samples = image.samples << spare >> spare
    changed = samples != image.samples
    if changed.any() and syntax == uid.JPEG2000Lossless:
        raise ImageError(f"damaged DICOM file: its JPEG 2000 data has more than the {bits} stored bits")
    if (image.samples[changed] >> bits).any():
        image = image.without(f"what the bits above the {bits} stored ones hold")
    # With a maxval of 1, white as zero would mean samples that were inverted on reading.
    keeps_maxval = image.maxval is None or (bits == 1 and image.bands == WHITE_IS_ZERO)
    return replace(image, samples=samples, maxval=image.maxval if keeps_maxval else 2**bits - 1)


def with_padding(image: ImageFile, attributes: Any, prefix: str) -> ImageFile:
    """The padding value marks pixels outside the scan, so it is the no-data value."""
    value, limit = attributes.get(f"{prefix}PaddingValue"), attributes.get(f"{prefix}PaddingRangeLimit")
    if value is None:
        return image
    if limit not in (None, value):
        image = image.without(f"that the padding reaches from {value} to {limit}")
    if image.samples.dtype.kind == "i" and value >= 1 << 15:
        value -= 1 << 16  # many writers give a signed image's value as an unsigned one
    nodata = as_sample(value, image.samples.dtype)
    if nodata is None or (image.maxval is not None and nodata > image.maxval):
        return image.without(f"the padding value {value}, which no sample can have")
    return replace(image, nodata=nodata)


def value_maps(attributes: Any) -> list[str]:
    """What turns stored values into measured ones. Enhanced files keep it in functional groups."""
    holders = [attributes]
    for name in ("SharedFunctionalGroupsSequence", "PerFrameFunctionalGroupsSequence"):
        for group in attributes.get(name) or []:
            holders += [group, *(group.get("PixelValueTransformationSequence") or [])]
    maps = []
    for holder in holders:
        slope, intercept = float(holder.get("RescaleSlope") or 1), float(holder.get("RescaleIntercept") or 0)
        if (slope, intercept) != (1, 0):
            maps.append(f"the rescale slope {slope:.16g} and intercept {intercept:.16g}")
        if "ModalityLUTSequence" in holder or "RealWorldValueMappingSequence" in holder:
            maps.append("the table of measured values")
        if scale := holder.get("DoseGridScaling"):
            maps.append(f"the dose scale {float(scale):.16g}")
    return [f"{name}, so the samples are the stored values" for name in maps]
