"""DICOM gives its stored values, or is refused."""

import os
import socket
import subprocess
from pathlib import Path

import imagecodecs
import numpy as np
import pytest
from pydicom import Dataset, FileMetaDataset, dcmwrite, uid
from pydicom.encaps import encapsulate

from graphcodec.images import FileError, dicom, read_image

UNSIGNED = np.random.default_rng(0).integers(0, 4096, (9, 11), np.uint16)
SIGNED = UNSIGNED.astype(np.int16) - 2048
COLOUR = np.random.default_rng(0).integers(0, 256, (9, 11, 3), np.uint8)
SYNTAXES = [*uid.UncompressedTransferSyntaxes, uid.RLELossless, uid.JPEG2000Lossless]
ATTRIBUTES = "left out: DICOM's attributes, such as patient, place and overlays"


@pytest.fixture(autouse=True)
def alone(tmp_path, monkeypatch):
    """No program is run and nothing is fetched."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(subprocess.Popen, "__init__", lambda *_, **__: pytest.fail("a program was run"))
    monkeypatch.setattr(socket.socket, "connect", lambda *_: pytest.fail("a connection was made"))


def codestream(samples, bits=12, **options):
    return imagecodecs.jpeg2k_encode(samples, codecformat="j2k", bitspersample=bits, **options)


def write(samples, syntax=uid.ExplicitVRLittleEndian, name="a.dcm", frames=None, **attributes):
    data = Dataset()
    data.file_meta = FileMetaDataset()
    data.file_meta.TransferSyntaxUID = uid.ExplicitVRLittleEndian if syntax == uid.RLELossless else syntax
    data.SOPClassUID, data.SOPInstanceUID, data.PatientName = uid.CTImageStorage, "1.2.3", "Anonymous"
    data.Rows, data.Columns, data.SamplesPerPixel = np.atleast_3d(samples).shape
    data.PhotometricInterpretation = "RGB" if samples.ndim == 3 else "MONOCHROME2"
    data.BitsAllocated, data.PlanarConfiguration = 8 * samples.itemsize, 0
    stored = samples.astype(samples.dtype.newbyteorder("<" if syntax.is_little_endian else ">")).tobytes()
    if samples.dtype.kind == "f":
        data.FloatPixelData = stored
    else:
        data.BitsStored = attributes.get("BitsStored", 12 if samples.itemsize == 2 else data.BitsAllocated)
        data.HighBit, data.PixelRepresentation = data.BitsStored - 1, int(samples.dtype.kind == "i")
        if syntax == uid.JPEG2000Lossless and not frames:
            frames = [codestream(samples, data.BitsStored, mct=False)]
        data.PixelData = encapsulate(frames) if frames else stored
    data.update(attributes)
    if syntax == uid.RLELossless:
        data.compress(syntax)
    dcmwrite(name, data, enforce_file_format=True)
    return name


@pytest.mark.parametrize("syntax", SYNTAXES, ids=lambda syntax: syntax.keyword)
@pytest.mark.parametrize(("samples", "maxval"), [(UNSIGNED, 4095), (SIGNED, None), (COLOUR, 255)])
def test_the_stored_values_are_read(samples, maxval, syntax):
    image = read_image(
        write(samples, syntax, RescaleSlope="0.5", RescaleIntercept=-1024, WindowCenter=9, WindowWidth=9)
    )
    assert image.samples.dtype == samples.dtype and np.array_equal(image.samples, samples) and image.maxval == maxval
    assert image.notes[-1] == ATTRIBUTES and "slope 0.5 and intercept -1024" in image.notes[0] and not image.metadata


def test_floats_planes_and_32_bits():
    floats = np.where(SIGNED < 0, np.nan, SIGNED / 7).astype(np.float32)
    image = read_image(write(floats, FloatPixelPaddingValue=-1))
    assert image.samples.tobytes() == floats.tobytes() and image.nodata == -1
    planes = write(COLOUR, PlanarConfiguration=1, PixelData=np.moveaxis(COLOUR, 2, 0).tobytes())
    assert np.array_equal(read_image(planes).samples, COLOUR)
    image = read_image(write(wide := UNSIGNED * np.uint32(10**6), DoseGridScaling="1e-6"))
    assert np.array_equal(image.samples, wide) and "dose scale 1e-06" in image.notes[0]


def test_the_spare_bits_are_no_part_of_a_value():
    image = read_image(write(SIGNED & 4095))
    assert np.array_equal(image.samples, SIGNED) and image.notes == (ATTRIBUTES,)
    image = read_image(write(UNSIGNED | 0x8000))
    assert np.array_equal(image.samples, UNSIGNED) and "bits above the 12" in image.notes[0]


@pytest.mark.filterwarnings("ignore:The pixel data is")
def test_a_rescale_in_a_functional_group_and_spare_data_are_named():
    (rescale := Dataset()).update({"RescaleSlope": 2, "RescaleIntercept": 0})
    (group := Dataset()).PixelValueTransformationSequence = [rescale]
    name = write(UNSIGNED, SharedFunctionalGroupsSequence=[group], PixelData=UNSIGNED.tobytes() + b"more")
    assert ["after the end" in note or "slope 2" in note for note in read_image(name).notes] == [True, True, False]


@pytest.mark.parametrize("samples", [UNSIGNED, SIGNED])
def test_white_as_zero_and_the_padding_value_reach_a_tiff_file(samples, trip):
    padding = int(samples[0, 0])
    trip(write(samples, PhotometricInterpretation="MONOCHROME1", PixelPaddingValue=padding), "b.tif", "--lossless")
    image = read_image("b.tif")
    assert np.array_equal(image.samples, samples) and (image.bands, image.nodata) == ("W", padding)
    assert b"Anonymous" not in Path("trip.gfc").read_bytes()


def test_each_file_of_a_series_is_an_image_to_the_commands(command):
    os.mkdir("series")
    for number in (1, 2):
        write(SIGNED + number, name=f"series/{number}.dcm", SeriesInstanceUID="1.2", BitsStored=16)
    command("encode", "series", "-o", "coded")
    assert [command("compare", "series/2.dcm", f"coded/{number}.gfc")["max_error"] for number in (1, 2)] == [1, 0]


def test_a_preamble_that_looks_like_tiff_does_not_hide_the_attributes():
    path = Path(write(SIGNED))
    path.write_bytes(b"II*\0" + path.read_bytes()[4:])
    assert read_image(path).notes == (ATTRIBUTES,)


REFUSED = [
    ("several images", {"NumberOfFrames": 2, "PixelData": UNSIGNED.tobytes() * 2}),
    ("several images", {"PixelData": UNSIGNED.tobytes() * 2}),
    ("several images", {"syntax": uid.JPEG2000Lossless, "frames": [codestream(UNSIGNED)] * 2}),
    ("JPEG Baseline.* not supported", {"syntax": uid.JPEGBaseline8Bit, "frames": [b"\xff\xd8"]}),
    ("lossy JPEG 2000", {"syntax": uid.JPEG2000Lossless, "frames": [codestream(UNSIGNED, level=40, reversible=False)]}),
    ("does not match", {"syntax": uid.JPEG2000Lossless, "frames": [codestream(UNSIGNED.T.copy())]}),
    ("does not match", {"syntax": uid.JPEG2000Lossless, "frames": [codestream(SIGNED)]}),
    ("more than the 8", {"syntax": uid.JPEG2000Lossless, "frames": [codestream(UNSIGNED)], "BitsStored": 8}),
    ("PALETTE COLOR", {"PhotometricInterpretation": "PALETTE COLOR"}),
    ("YBR_FULL", {"PhotometricInterpretation": "YBR_FULL"}),
    ("not the lowest", {"HighBit": 15}),
    ("over the limit", {"Rows": 60000, "Columns": 60000}),
]


@pytest.mark.parametrize(("cause", "attributes"), REFUSED)
def test_what_is_not_one_exact_image_is_refused(cause, attributes):
    with pytest.raises(FileError, match=f"a.dcm: .*{cause}"):
        read_image(write(UNSIGNED, **attributes))


def test_a_missing_decoder_is_named(monkeypatch):
    monkeypatch.setattr(type(dicom.get_decoder(uid.JPEGLSLossless)), "is_available", False)
    with pytest.raises(FileError, match="pip install pyjpegls"):
        read_image(write(UNSIGNED, uid.JPEGLSLossless, frames=[b"\xff\xd8"]))


def test_deflated_data_is_measured_before_it_is_kept(monkeypatch):
    monkeypatch.setattr(dicom, "MAX_METADATA_BYTES", 0)
    with pytest.raises(FileError, match="DICOM data is over the limit"):
        read_image(write(UNSIGNED, uid.DeflatedExplicitVRLittleEndian), max_pixels=9)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("syntax", SYNTAXES, ids=lambda syntax: syntax.keyword)
def test_a_cut_file_is_refused(syntax):
    data = Path(write(UNSIGNED, syntax)).read_bytes()
    for length in range(134, len(data) - 10, 17):
        Path("cut.dcm").write_bytes(data[:length])
        with pytest.raises(FileError):
            read_image("cut.dcm")
