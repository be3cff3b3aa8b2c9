"""Damaged files of the formats that a library reads for us. Each seed is written here, by that library."""

import io
import zipfile
from functools import cache

import imagecodecs
import numpy as np
import tifffile
from PIL import Image
from pydicom import Dataset, FileMetaDataset, dcmwrite, uid
from pydicom.encaps import encapsulate

from conformance import pictures
from fuzz.mutations import EDGE_NUMBERS, damage
from fuzz.streams import MAX_PIXELS
from graphcodec.errors import GraphcodecError
from graphcodec.images.formats import check_image, read_stream

GREY, DEEP, RGB, RGBA = (pictures.layout(*layout)[:9, :11] for layout in ((1, 8), (1, 16), (3, 8), (4, 8)))
FLOATS = np.where(GREY % 7, DEEP / 9, np.nan).astype(np.float32)
WORDS = [
    (value % 256**size).to_bytes(size, order)
    for value in EDGE_NUMBERS
    for size in (1, 2, 4)
    for order in ("big", "little")
]
TIFF_COMPRESSIONS = (None, "zlib", "lzw", "packbits", "lzma", "zstd", "png", "jpeg2000", "jpegxl", "lerc")


def saved(save, *arguments, **options):
    save(stream := io.BytesIO(), *arguments, **options)
    return stream.getvalue()


def by_pillow(kind, *images, **options):
    return [saved(Image.fromarray(image).save, kind, **options) for image in images]


def dicom_file(samples, syntax):
    data = Dataset()
    data.file_meta = FileMetaDataset()
    data.file_meta.TransferSyntaxUID = uid.ExplicitVRLittleEndian if syntax == uid.RLELossless else syntax
    data.SOPClassUID, data.SOPInstanceUID, data.RescaleSlope = uid.CTImageStorage, "1.2.3", "0.5"
    data.Rows, data.Columns, data.SamplesPerPixel = np.atleast_3d(samples).shape
    data.PhotometricInterpretation, data.PlanarConfiguration = "RGB" if samples.ndim == 3 else "MONOCHROME2", 0
    data.BitsAllocated = data.BitsStored = 8 * samples.itemsize
    data.HighBit, data.PixelRepresentation = data.BitsStored - 1, int(samples.dtype.kind == "i")
    data.NumberOfFrames, data.PixelData = 1, samples.tobytes()
    data.add_new("PixelPaddingValue", "US", 7)
    if syntax == uid.JPEG2000Lossless:
        data.PixelData = encapsulate([imagecodecs.jpeg2k_encode(samples, codecformat="j2k", mct=False)])
    elif syntax == uid.RLELossless:
        data.compress(syntax, generate_instance_uid=False)
    return saved(dcmwrite, data, enforce_file_format=True)


def dicom_files():
    syntaxes = (*uid.UncompressedTransferSyntaxes, uid.RLELossless, uid.JPEG2000Lossless)
    return [dicom_file(samples, syntax) for samples in (DEEP, DEEP.view(np.int16), RGB) for syntax in syntaxes]


def jpeg2000_files():
    return by_pillow("JPEG2000", DEEP, RGBA, mct=0) + by_pillow("JPEG2000", GREY, RGB, no_jp2=True, tile_size=(8, 8))


def sgi_files():
    """Pillow writes no runs."""
    plain = by_pillow("SGI", GREY, RGB, RGBA)
    rows = [bytes([128 + 6, *row[:6], 5, row[6], 0]) for row in GREY.tolist()]
    starts = 512 + 8 * len(rows) + len(rows[0]) * np.arange(len(rows))
    table = np.array([starts, [*map(len, rows)]], ">u4").tobytes()
    return [*plain, plain[0][:2] + b"\1" + plain[0][3:512] + table + b"".join(rows)]


def npy_files():
    return [saved(np.save, array) for array in (GREY, RGBA, FLOATS, np.asfortranarray(DEEP, ">i4"))]


def archive(member, compression):
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as files:
        files.writestr(zipfile.ZipInfo("arr_0.npy"), member, compression)
    return stream.getvalue()


def npz_files():
    kinds = zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA
    return [archive(member, kind) for member, kind in zip(npy_files(), kinds, strict=True)]


def tiff_files():
    options = [(DEEP, {"compression": name, "rowsperstrip": 5}) for name in TIFF_COMPRESSIONS]
    options += [(RGB, {"compression": name, "photometric": "rgb"}) for name in ("jpeg", "webp")]
    options += [
        (FLOATS, {"compression": "zlib", "predictor": True, "tile": (16, 16), "bigtiff": True}),
        (FLOATS, {"compression": "lerc", "extratags": [(42113, "s", 0, "-9999", True)]}),
        (np.moveaxis(RGBA, 2, 0), {"photometric": "rgb", "planarconfig": "separate", "byteorder": ">"}),
        (GREY, {"colormap": np.arange(768, dtype=np.uint16).reshape(3, 256) * 80}),
        (GREY > 99, {}),
        (DEEP >> 4, {"bitspersample": 12}),
    ]
    return [saved(tifffile.imwrite, samples, **each) for samples, each in options]


def exr_files():
    import OpenEXR

    def exr_file(planes, compression, **header):
        header = {"compression": getattr(OpenEXR, f"{compression}_COMPRESSION"), "type": OpenEXR.scanlineimage} | header
        return saved(OpenEXR.File(header, {name: plane.copy() for name, plane in planes.items()}).write)

    mixed = {"R": FLOATS, "G": (DEEP / 9).astype(np.float16), "B": DEEP.astype(np.uint32)}
    files = [exr_file(mixed, name) for name in ("NO", "RLE", "ZIP", "PIZ", "PXR24", "B44", "DWAA")]
    tiles = OpenEXR.TileDescription()
    tiles.xSize = tiles.ySize = 8
    return [*files, exr_file({"Z": FLOATS}, "ZIPS", type=OpenEXR.tiledimage, tiles=tiles)]


FORMATS = {
    "dicom": dicom_files,
    "jpeg2000": jpeg2000_files,
    "tga": lambda: by_pillow("TGA", GREY, RGBA) + by_pillow("TGA", GREY // 64, RGB, rle=True, id_section=b"name"),
    "sgi": sgi_files,
    "qoi": lambda: by_pillow("QOI", RGB, RGBA),
    "npy": npy_files,
    "npz": npz_files,
    "tiff": tiff_files,
    "exr": exr_files,
}
# The larger parsers come up more often.
TURNS = [*FORMATS, *["dicom", "tiff", "exr"] * 2, "jpeg2000"]


@cache
def seeds(name):
    return FORMATS[name]()


def make_file(rng):
    name = rng.choice(TURNS)
    if name == "npz" and rng.random() < 0.5:  # under a checksum that is right
        return archive(damage(rng, rng.choice(seeds("npy")), WORDS), zipfile.ZIP_DEFLATED)
    data = bytearray(rng.choice(seeds(name)))
    if rng.random() < 0.3:
        return damage(rng, data, WORDS)
    for _ in range(rng.randint(1, 3)):  # in place, so that the file's offsets and lengths still hold
        start, word = rng.randrange(len(data)), rng.choice((rng.choice(WORDS), rng.randbytes(1)))
        data[start : start + len(word)] = word
    return bytes(data)


def read_file(data):
    """What is read must be fit to encode."""
    image = read_stream(io.BytesIO(data), MAX_PIXELS, indices=True)
    try:
        check_image(image)
    except GraphcodecError as error:
        raise AssertionError("the reader gave an image that is not valid") from error
    assert image.samples.shape[0] * image.samples.shape[1] <= MAX_PIXELS, "the image is over the limit"
