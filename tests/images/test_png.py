"""PNG against pypng, which shares no code with our reader and writer."""

import io
import struct
import zlib
from pathlib import Path

import numpy as np
import png
import pytest
from PIL import Image

from graphcodec.images import FileError, ImageFile, read_image, write_image
from graphcodec.images.metadata import MAX_METADATA_BYTES

LAYOUTS = [(1, depth) for depth in (1, 2, 4)] + [(channels, depth) for channels in (1, 2, 3, 4) for depth in (8, 16)]


def noise(depth, channels, height=9, width=11):
    dtype = np.uint16 if depth == 16 else np.uint8
    return np.random.default_rng(depth).integers(0, 2**depth, (height, width, channels), dtype)


def save(path, samples, depth, extra=(), **options):
    height, width, channels = samples.shape
    if "palette" not in options:
        options |= {"greyscale": channels < 3, "alpha": channels % 2 == 0}
    stream = io.BytesIO()
    png.Writer(width, height, bitdepth=depth, **options).write(stream, samples.reshape(height, -1).tolist())
    header, *rest = png.Reader(bytes=stream.getvalue()).chunks()
    return save_chunks(path, [header, *extra, *rest])


def save_chunks(path, chunks):
    with open(path, "wb") as stream:
        png.write_chunks(stream, chunks)
    return path


def chunks_of(path):
    return list(png.Reader(bytes=path.read_bytes()).chunks())


def load(path):
    width, height, rows, facts = png.Reader(bytes=path.read_bytes()).read()
    return np.array([list(row) for row in rows]).reshape(height, width, -1), facts


@pytest.fixture
def source(tmp_path):
    return tmp_path / "in.png"


@pytest.fixture
def copy(tmp_path):
    return tmp_path / "out.png"


@pytest.mark.parametrize("interlace", [False, True])
@pytest.mark.parametrize(("channels", "depth"), LAYOUTS)
def test_every_layout_keeps_its_samples_and_depth(source, copy, channels, depth, interlace):
    for height, width in ((1, 1), (3, 2), (9, 11)):
        samples = noise(depth, channels, height, width)
        image = read_image(save(source, samples, depth, interlace=interlace))
        assert np.array_equal(np.atleast_3d(image.samples), samples)
        assert (image.maxval, image.metadata, image.samples.dtype) == (2**depth - 1, {}, samples.dtype)
        assert write_image(copy, image) == []
        written, facts = load(copy)
        assert np.array_equal(written, samples) and facts["bitdepth"] == depth


@pytest.mark.parametrize("depth", [1, 2, 4, 8])
@pytest.mark.parametrize("channels", [3, 4])
def test_a_palette_becomes_its_colours(source, depth, channels):
    palette, indices = noise(8, channels, 1, 2**depth)[0], noise(depth, 1)
    image = read_image(save(source, indices, depth, palette=palette.tolist()))
    assert np.array_equal(image.samples, palette[indices[:, :, 0]])


@pytest.mark.parametrize(("channels", "depth"), [(1, 4), (1, 16), (3, 8), (3, 16)])
def test_a_transparent_colour_becomes_alpha_and_comes_back(source, copy, channels, depth):
    samples = noise(depth, channels)
    key = tuple(samples[0, 0].tolist())
    image = read_image(save(source, samples, depth, transparent=key))
    assert np.array_equal(image.samples[:, :, -1] == 0, (samples == key).all(axis=2))
    write_image(copy, image)
    assert np.array_equal(load(copy)[0], samples) and load(copy)[1]["transparent"] == key

    image.samples[0, 0, 0] ^= 1  # as lossy coding may
    write_image(copy, image)
    written, facts = load(copy)
    assert "transparent" not in facts and np.array_equal(written[:, :, -1] > 0, image.samples[:, :, -1] > 0)


def test_chunks_that_describe_the_samples_survive(source, copy):
    kept = [
        (b"gAMA", (45455).to_bytes(4)),
        (b"sBIT", b"\x0c"),
        (b"tEXt", b"depth_scale\x000.001"),
        (b"zTXt", b"notes\0\0" + zlib.compress(b"left camera")),
        (b"prVt", b"safe to copy"),
    ]
    dropped = [(b"tIME", bytes([7, 228, 1, 1, 0, 0, 0])), (b"prVT", b"depends on the rows")]
    write_image(copy, read_image(save(source, noise(16, 1), 16, kept + dropped)))
    assert chunks_of(copy)[1:-2] == kept
    assert read_image(source, strip=True).metadata == {}


def test_a_profile_must_suit_the_colour_type(copy):
    profile = {"icc": bytes(16) + b"RGB " + bytes(108)}
    assert write_image(copy, ImageFile(noise(8, 3), 255, profile)) == []
    with Image.open(copy) as picture:
        assert picture.info["icc_profile"] == profile["icc"]
    assert "not for grey" in write_image(copy, ImageFile(noise(8, 1), 255, profile))[0]
    assert b"iCCP" not in dict(chunks_of(copy))


def test_an_odd_maxval_is_not_rescaled(copy):
    samples = noise(16, 1) % 4096
    assert "maxval 4095" in write_image(copy, ImageFile(samples, 4095))[0]
    assert np.array_equal(load(copy)[0], samples)


def test_every_cut_and_every_changed_byte_is_refused(source):
    data = save(source, noise(8, 1, 3, 3), 8).read_bytes()
    for place in range(len(data)):
        for damaged in (data[:place], data[:place] + bytes([data[place] ^ 16]) + data[place + 1 :]):
            source.write_bytes(damaged)
            with pytest.raises(FileError, match=r"in\.png: "):
                read_image(source)


@pytest.mark.parametrize(("height", "cause"), [(8, "rows do not make"), (10, "rows do not make"), (2**30, "limit")])
def test_a_header_that_disagrees_with_the_rows_is_refused(source, height, cause):
    (kind, header), *rest = chunks_of(save(source, noise(8, 1), 8))
    with pytest.raises(FileError, match=cause):
        read_image(save_chunks(source, [(kind, struct.pack(">II", 11, height) + header[8:]), *rest]))


def test_an_index_past_the_palette_is_refused(source):
    with pytest.raises(FileError, match="not in the palette"):
        read_image(save(source, noise(2, 1), 2, palette=[(0, 0, 0), (9, 9, 9)]))


def test_a_profile_that_inflates_past_the_limit_is_refused_unless_stripped(source):
    save(source, noise(8, 1), 8, [(b"iCCP", b"x\0\0" + zlib.compress(bytes(MAX_METADATA_BYTES + 1), 1))])
    with pytest.raises(FileError, match="--strip"):
        read_image(source)
    assert read_image(source, strip=True).samples.shape == (9, 11)


def test_an_unknown_chunk_stays_on_its_side_of_the_rows(trip):
    header, rows, end = chunks_of(save(Path("a.png"), noise(8, 1), 8))
    save_chunks("a.png", [header, (b"prVt", b"before"), rows, (b"prVt", b"after"), end])
    assert trip("a.png", "b.png") == ""
    _, before, (kind, _), after, _ = chunks_of(Path("b.png"))
    assert (before, kind, after) == ((b"prVt", b"before"), b"IDAT", (b"prVt", b"after"))


def test_damaged_text_is_no_obstacle_when_it_is_stripped(source):
    source.write_bytes(save(source, noise(8, 1), 8, [(b"tEXt", b"a\0text")]).read_bytes().replace(b"text", b"test"))
    with pytest.raises(FileError, match=r"checksum of tEXt .*--strip"):
        read_image(source)
    assert np.array_equal(read_image(source, strip=True).samples, noise(8, 1)[:, :, 0])


@pytest.mark.parametrize("encoding", ["utf-8", "latin-1"])
def test_a_comment_keeps_its_letters(trip, encoding):
    Path("a.pgm").write_bytes("P2\n# Höhe in µm\n1 1 255 7".encode(encoding))
    assert trip("a.pgm", "b.png") == "" and Image.open("b.png").text == {"Comment": "Höhe in µm"}
