"""What a TIFF file means, besides its samples, as GDAL and tifffile see it after a trip through the commands."""

import io
import struct
from pathlib import Path

import numpy as np
import pytest
import tifffile
from PIL import Image, TiffImagePlugin

import graphcodec
import graphcodec.pillow
from graphcodec.images import ImageFile, gfc, read_image, write_image
from graphcodec.images.tiff_directory import parse_exif

NODATA, SOFTWARE, EXIF_GROUP = 42113, 305, 34665


def terrain(dtype=np.uint16, channels=None, hole=None):
    rows, columns = np.mgrid[:20, :24]
    samples = 40 + 3 * rows + 2 * columns + np.random.default_rng(0).integers(0, 30, rows.shape)
    samples = (samples if channels is None else np.dstack([samples + 9 * band for band in range(channels)])).astype(
        dtype
    )
    if hole is not None:
        samples[::3, 5:9] = samples[11:15, 12:] = hole
    return samples


def without_imagecodecs(monkeypatch):
    def refuse(*arguments, **options):
        raise ValueError("<COMPRESSION.LZW: 5> requires the 'imagecodecs' package")

    monkeypatch.setattr(tifffile.TiffPage, "asarray", refuse)


@pytest.mark.parametrize("where", ["subifd", "chain"])
def test_the_image_behind_a_preview_is_the_one_coded(trip, where):
    with tifffile.TiffWriter("a.tif") as file:
        options = {"subifds": 1} if where == "subifd" else {}
        file.write(terrain(np.uint8, 3)[:4, :5], subfiletype=1, metadata=None, description="scale=5000", **options)
        file.write(terrain(), metadata=None)
    assert "previews" in trip("a.tif", "b.tif", "--lossless")
    with tifffile.TiffFile("b.tif") as file:
        assert np.array_equal(file.asarray(), terrain()) and file.pages.first.description == "scale=5000"


def test_a_second_full_image_in_a_subifd_is_refused(command):
    with tifffile.TiffWriter("a.tif") as file:
        file.write(terrain(), subifds=1)
        file.write(terrain())
    assert "several images" in command("encode", "a.tif", status=1)["error"]


@pytest.mark.parametrize(("dtype", "hole"), [(np.uint16, 65535), (np.uint16, 100), (np.uint8, 255), (np.uint8, 0)])
def test_the_tag_is_the_default_no_data_value(trip, command, gdal, dtype, hole):
    source = gdal.write("a.tif", terrain(dtype, hole=hole), nodata=hole)
    assert read_image(source).nodata == read_image(source, strip=True).nodata == hole
    assert graphcodec.info(gfc.encode(read_image(source), effort=1))["nodata"] == hole
    assert trip(source, "b.tif", "--step", 20, "-e", 1) == ""
    before, after = gdal.view(source), gdal.view("b.tif")
    assert before.pop("samples") != after.pop("samples") and before == after

    gdal.write("filled.tif", terrain(dtype), nodata=hole)
    changed = np.count_nonzero((terrain(dtype, hole=hole) == hole) != (terrain(dtype) == hole))
    assert command("compare", source, "filled.tif")["changed_holes"] == changed


@pytest.mark.parametrize(("asked", "tag", "note"), [("70", "70.0", "replaced by 70"), ("none", "None", "dropped")])
def test_the_tag_follows_another_no_data_value(trip, gdal, asked, tag, note):
    source = gdal.write("a.tif", terrain(hole=65535), nodata=65535)
    assert f"no-data value 65535 is {note}" in trip(source, "b.tif", "--nodata", asked, "--max-error", 2, "-e", 1)
    assert (gdal.view("b.tif")["nodata"], gdal.view("b.tif")["crs"]) == (tag, gdal.view(source)["crs"])


def test_a_mode_that_keeps_no_holes_says_so(trip, gdal):
    assert "does not keep the holes" in trip(gdal.write("a.tif", terrain(hole=9), nodata=9), "b.tif", "--mode", "dct")


def test_a_tag_that_no_sample_can_equal_is_only_carried(trip):
    tifffile.imwrite("a.tif", terrain(np.uint8), extratags=[(NODATA, "s", 0, "-9999", True)])
    assert read_image("a.tif").nodata is None and trip("a.tif", "b.tif") == ""
    with tifffile.TiffFile("b.tif") as file:
        assert file.pages.first.tags.valueof(NODATA) == "-9999"


@pytest.mark.parametrize("has_imagecodecs", [True, False])
@pytest.mark.parametrize(("dtype", "bits"), [(np.uint8, 1), (np.uint8, 8), (np.uint16, 16)])
def test_white_as_zero_keeps_its_values_and_its_tags(trip, gdal, monkeypatch, dtype, bits, has_imagecodecs):
    samples = terrain(dtype, hole=0) & 2**bits - 1
    source = gdal.write("a.tif", samples, nodata=0, photometric="MINISWHITE", nbits=bits, compress="lzw")
    if not has_imagecodecs:
        without_imagecodecs(monkeypatch)
    assert trip(source, "b.tif", "--lossless") == "" and gdal.view("b.tif") == gdal.view(source)
    assert ("negative" in trip(source, "b.png", "--lossless")) == (bits > 1)
    assert np.array_equal(Image.open("b.png"), samples if bits > 1 else samples == 0)


@pytest.mark.parametrize(
    ("channels", "options"),
    [
        (2, {"photometric": "MINISBLACK"}),
        (3, {"photometric": "MINISBLACK"}),
        (4, {"photometric": "MINISBLACK", "interleave": "band"}),
        (4, {"photometric": "RGB", "alpha": "UNSPECIFIED"}),
    ],
)
def test_plain_bands_stay_plain(trip, gdal, channels, options):
    source = gdal.write("a.tif", terrain(np.uint8, channels), **options)
    assert not read_image(source).has_alpha
    assert trip(source, "b.tif", "--lossless") == "" and gdal.view("b.tif") == gdal.view(source)
    assert "cannot say what the bands mean" in trip(source, "b.png", "--lossless")
    trip(source, "b.pam", "--lossless", "--strip")
    assert b"ALPHA" not in Path("b.pam").read_bytes()
    trip("b.pam", "c.tif", "--lossless")
    assert gdal.view("c.tif")["colorinterp"] == gdal.view(source)["colorinterp"]


def test_a_plain_band_keeps_its_holes_whatever_is_asked_for_alpha(trip, gdal):
    source = gdal.write("a.tif", terrain(np.uint8, 2, hole=0), nodata=0, photometric="MINISBLACK")
    trip(source, "b.tif", "--step", 30, "--lossy-alpha", "-e", 1)
    assert gdal.view("b.tif")["masks"] == gdal.view(source)["masks"]


@pytest.mark.parametrize("channels", [None, 3])
def test_an_internal_mask_is_kept(trip, gdal, channels):
    source = gdal.write("a.tif", terrain(np.uint8, channels), mask=terrain(hole=0) > 0, overviews=[2])
    assert "overviews" in trip(source, "b.tif", "--lossless") and gdal.view("b.tif") == gdal.view(source)
    trip(source, "c.tif", "--strip", "-e", 1)
    assert gdal.view("c.tif")["masks"] == gdal.view(source)["masks"]
    assert "no place for the mask" in trip(source, "b.png", "-e", 1)
    image = read_image(source)
    assert "mask is left out" in write_image("cut.tif", ImageFile(image.samples[1:], 255, image.metadata))[0]


@pytest.mark.parametrize("options", [{"compress": "lerc"}, {"compress": "lerc_zstd"}, {"compress": "lerc_deflate"}])
def test_lerc_with_alpha_in_its_mask(trip, gdal, options):
    samples = np.dstack([terrain(np.uint8, 3), 255 * (terrain(hole=0) > 0)]).astype(np.uint8)
    tiles = {"tiled": True, "blockxsize": 16, "blockysize": 16}
    source = gdal.write("a.tif", samples, photometric="RGB", alpha="YES", **tiles, **options)
    assert trip(source, "b.tif", "--lossless") == "" and gdal.view("b.tif") == gdal.view(source)


@pytest.mark.parametrize("byteorder", "<>")
@pytest.mark.parametrize("bigtiff", [False, True])
def test_every_tag_comes_back_with_its_type(trip, gdal, byteorder, bigtiff):
    tags = [
        (50844, "d", 92, tuple(np.linspace(1, 2, 92))),
        (34682, "s", 0, "[Scan]\nPixelWidth=2.5e-9"),
        (42112, "s", 0, '<GDALMetadata><Item name="u" sample="0" role="unittype">µm 深</Item></GDALMetadata>'.encode()),
        (65000, 10, 1, (-1, 3)),
        (65001, 7, 5, b"\0\1\2\3\4"),
        (320, "H", 768, tuple(range(768))),
        (65002, "h", 3, (-1, 2, -3)),
    ]
    options = {"byteorder": byteorder, "bigtiff": bigtiff, "resolution": (1, 0.25), "software": "scanner 2"}
    tifffile.imwrite("a.tif", terrain(), metadata={"depth_scale": 0.00025}, extratags=tags, **options)
    assert trip("a.tif", "b.tif", "--lossless") == ""
    with tifffile.TiffFile("a.tif") as before, tifffile.TiffFile("b.tif") as after:
        for code in (270, 282, 283, 296, SOFTWARE, *(tag[0] for tag in tags)):
            old, new = before.pages.first.tags[code], after.pages.first.tags[code]
            assert (old.dtype, old.count, repr(old.value)) == (new.dtype, new.count, repr(new.value))
    assert gdal.view("b.tif") == gdal.view("a.tif") and gdal.view("b.tif")["units"] == ("µm 深",)


@pytest.mark.parametrize("byteorder", "<>")
def test_imagej_finds_its_metadata(trip, byteorder):
    tifffile.imwrite("a.tif", terrain(), imagej=True, byteorder=byteorder, metadata={"Info": "exposure=20"})
    trip("a.tif", "b.tif", "--lossless")
    with tifffile.TiffFile("b.tif") as file:
        assert file.imagej_metadata["Info"] == "exposure=20"


def test_planes_stay_planes_where_the_description_names_their_shape(trip):
    planes = np.moveaxis(terrain(np.uint8, 3), 2, 0)
    tifffile.imwrite("a.tif", planes, photometric="rgb", planarconfig="separate", metadata={"gain": 2})
    trip("a.tif", "b.tif", "--lossless")
    assert np.array_equal(tifffile.imread("b.tif"), planes)


def test_a_tag_that_cannot_be_carried_is_named(trip):
    tifffile.imwrite("a.tif", terrain(), extratags=[(65000, "B", 9, bytes(9)), (33560, "I", 1, 8)])
    data = Path("a.tif").read_bytes()
    Path("a.tif").write_bytes(data.replace(struct.pack("<HHI", 65000, 1, 9), struct.pack("<HHI", 65000, 1, 10**6)))
    notes = trip("a.tif", "b.tif", "--lossless")
    assert "tag 65000" in notes and "tag 33560" in notes


def test_directories_that_point_to_themselves_end():
    tags = parse_exif(b"II*\0" + struct.pack("<IHHHII", 8, 1, EXIF_GROUP, 4, 1, 8) + bytes(4))
    assert tags.unread == [EXIF_GROUP]


def test_georeferencing_that_gis_programs_would_not_find_is_named(trip, gdal):
    assert "PNG has no place for georeferencing" in trip(gdal.write("a.tif", terrain()), "b.png", "-e", 1)


@pytest.mark.parametrize(
    ("name", "beside", "title"),
    [
        ("a.tif", "a.tfw", "world file"),
        ("a.TIF", "a.TFW", "world file"),
        ("a.png", "a.pgw", "world file"),
        ("a.png", "a.png.aux.xml", "GDAL's metadata"),
    ],
)
def test_a_file_beside_the_image_is_named(trip, name, beside, title):
    Image.fromarray(terrain()).save(name)
    Path(beside).write_text("30\n0\n0\n-30\n500015\n3999985\n")
    assert title in trip(name, "b.tif", "-e", 1)


def camera_exif():
    exif = Image.Exif()
    exif.update({SOFTWARE: "firmware 3", EXIF_GROUP: {36864: b"0231", 37380: TiffImagePlugin.IFDRational(1, 3)}})
    # Pillow guesses types in a group, so the standard's are put in.
    data = exif.tobytes().replace(struct.pack(">HH", 37380, 5), struct.pack(">HH", 37380, 10))
    return data.replace(struct.pack(">HH", 36864, 1), struct.pack(">HH", 36864, 7))


def test_exif_keeps_its_types_in_tiff(trip):
    Image.fromarray(terrain(np.uint8)).save("a.jpg", exif=camera_exif())
    assert trip("a.jpg", "b.tif", "-e", 1) == ""
    with Image.open("b.tif") as picture, open("b.tif", "rb") as stream:
        assert picture.tag_v2[SOFTWARE] == "firmware 3"
        group = TiffImagePlugin.ImageFileDirectory_v2(stream.read(8))
        stream.seek(picture.tag_v2[EXIF_GROUP])
        group.load(stream)
    assert (group.tagtype[36864], group.tagtype[37380], group[36864], group[37380]) == (7, 10, b"0231", 1 / 3)


def test_the_exif_of_a_tiff_comes_through_the_pillow_plugin():
    Image.fromarray(terrain(np.uint8)).save(stream := io.BytesIO(), "TIFF", exif=camera_exif())
    Image.open(stream).save(coded := io.BytesIO(), "GFC", effort=1)
    found = Image.open(coded).getexif()
    assert dict(found).keys() == {SOFTWARE, EXIF_GROUP} and found.get_ifd(EXIF_GROUP)[36864] == b"0231"
