"""Small files that claim, or inflate to, far more than they should."""

import io
import logging
import lzma
import struct
import zipfile
import zlib

import imagecodecs
import numpy as np
import OpenEXR
import pytest
import tifffile

import graphcodec
from graphcodec.codec.container import Container, pack
from graphcodec.codec.frame import Frame
from graphcodec.codec.tiles import count_tiles
from graphcodec.core.fields import number, sized
from graphcodec.images import tiff_segments
from graphcodec.images.formats import read_stream
from graphcodec.images.metadata import MAX_METADATA_BYTES
from graphcodec.images.png import Header
from graphcodec.images.png_chunks import Chunk, join_chunks
from graphcodec.images.stacks import decode_stack, encode_stack

WIDTH, HEIGHT, COMPRESSION, ROWS_PER_STRIP, TILE_WIDTH, TILE_HEIGHT = 256, 257, 259, 278, 322, 323
ONE_SAMPLE = zlib.compress(b"a")


class Metered(io.BytesIO):
    taken = 0

    def read(self, *count):
        data = super().read(*count)
        self.taken += len(data)
        return data


def tiff(tags, segment):
    """Deflated 8-bit grey, 1×1 unless the tags say otherwise, with a single strip or tile."""
    tags = {WIDTH: 1, HEIGHT: 1, 258: 8, COMPRESSION: 8, 262: 1} | tags
    offset, size = (324, 325) if TILE_WIDTH in tags else (273, 279)
    tags |= {offset: 14 + 12 * (len(tags) + 2), size: len(segment)}
    entries = b"".join(struct.pack("<HHII", tag, 4, 1, value) for tag, value in sorted(tags.items()))
    return io.BytesIO(b"II*\0" + struct.pack("<IH", 8, len(tags)) + entries + bytes(4) + segment)


def chunk(leading, files):
    header = b"".join(map(number, (0, len(leading), *leading)))
    return header + zlib.crc32(header).to_bytes(4, "little") + b"".join(map(sized, files))


@pytest.mark.parametrize(
    ("tags", "segment", "cause"),
    [
        ({HEIGHT: 4, ROWS_PER_STRIP: 1}, ONE_SAMPLE, "missing"),
        ({HEIGHT: 2**28, ROWS_PER_STRIP: 1}, ONE_SAMPLE, "missing"),
        ({}, b"", "missing"),
        ({TILE_WIDTH: 2**15, TILE_HEIGHT: 2**15}, ONE_SAMPLE, "far larger"),
        ({}, zlib.compress(bytes(5000)), "inflates"),
        ({COMPRESSION: tiff_segments.LZMA}, lzma.compress(bytes(5000)), "inflates"),
    ],
)
def test_tiff_segments_must_suit_the_image(monkeypatch, tags, segment, cause):
    monkeypatch.setattr(tiff_segments, "SPARE_BYTES", 1000)
    assert read_stream(tiff({}, ONE_SAMPLE)).samples.tolist() == [[ord("a")]]
    with pytest.raises(graphcodec.ImageError, match=cause):
        read_stream(tiff(tags, segment))


def test_a_sparse_tiff_is_read():
    stream, tiles = io.BytesIO(), iter([np.full((16, 16), 7, np.uint16), None])
    tifffile.imwrite(stream, tiles, shape=(3, 20), dtype=np.uint16, tile=(16, 16), compression="zlib")
    stream.seek(0)
    assert read_stream(stream).samples.tolist() == [[7] * 16 + [0] * 4] * 3


def test_oversized_png_text_is_refused_unread():
    text = Chunk(b"tEXt", bytes(MAX_METADATA_BYTES + 1))
    stream = Metered(join_chunks([Header(1, 1, 8, 0).chunk(), text, Chunk(b"IDAT", zlib.compress(b"\0a"))]))
    with pytest.raises(graphcodec.LimitError, match="--strip"):
        read_stream(stream)
    assert stream.taken < 1000
    stream.seek(0)
    assert read_stream(stream, strip=True).samples.tolist() == [[ord("a")]]


def test_a_film_in_one_pnm_file_is_refused_by_its_start():
    stream = Metered(b"P5 1 1 255\na" * 1_000_000)
    with pytest.raises(graphcodec.ImageError, match="several images"):
        read_stream(stream)
    assert stream.taken < 3_000_000


def test_the_limit_on_pixels_holds_for_a_whole_chunk():
    frame = Frame(2**14, 2**14, 1, 8, 255, tile=(1024, 1024))
    with pytest.raises(graphcodec.LimitError):
        decode_stack(chunk([2], [pack(Container(frame, [b""] * count_tiles(frame)))] * 2))
    with pytest.raises(graphcodec.LimitError):
        encode_stack(np.broadcast_to(np.uint8(0), (2, 2**14, 2**14)), False, {})


def test_a_chunk_with_too_many_axes_is_refused():
    with pytest.raises(graphcodec.FormatError, match="70 leading axes"):
        decode_stack(chunk([1] * 70, [graphcodec.encode(np.zeros((1, 1), np.uint8))]))


@pytest.mark.parametrize(
    ("compression", "codec"),
    [(7, "jpeg"), (34933, "png"), (34712, "jpeg2k"), (50001, "webp"), (50002, "jpegxl"), (34887, "lerc")],
)
def test_an_image_in_a_strip_must_suit_the_strip(compression, codec):
    def strip(side):
        segment = getattr(imagecodecs, f"{codec}_encode")(np.full((side, side, 3), 7, np.uint8))
        return tiff({WIDTH: 16, HEIGHT: 16, COMPRESSION: compression, 262: 2, 277: 3}, segment)

    assert read_stream(strip(16)).samples.shape == (16, 16, 3)
    with pytest.raises(graphcodec.ImageError, match="far larger than its place"):
        read_stream(strip(128))


@pytest.mark.parametrize("screen", [1, 13000])
def test_a_large_gif_is_refused_before_pillow_takes_memory(monkeypatch, screen):
    monkeypatch.delattr("PIL.GifImagePlugin.GifImageFile")
    start = b"GIF89a" + struct.pack("<HH3x", screen, screen) + b"!\xf9\4\x08\0\0\0\0"
    with pytest.raises(graphcodec.LimitError, match="13000x13000"):
        read_stream(io.BytesIO(start + b"," + struct.pack("<4xHHx", 13000, 13000) + b"\2\1\x44\0;"), 10**6)


@pytest.mark.parametrize("count", [1, 3])
def test_tiff_pages_that_form_a_loop_are_refused(count):
    with tifffile.TiffWriter(stream := io.BytesIO(), byteorder="<") as file:
        for page in range(count):
            file.write(np.ones((4, 5), np.uint8), subfiletype=int(page > 0), metadata=None)
    data = bytearray(stream.getvalue())
    with tifffile.TiffFile(io.BytesIO(data)) as file:
        struct.pack_into("<I", data, file.pages.next_page_offset, file.pages.first.offset)
    with pytest.raises(graphcodec.GraphcodecError, match="pages form a loop"):
        read_stream(io.BytesIO(data))


def test_a_decoder_within_tiff_prints_nothing(monkeypatch, capfd):
    monkeypatch.setattr(logging.root, "handlers", [])  # as in a program, and unlike under pytest
    rows = zlib.compress(bytes(99))
    png = join_chunks([Chunk(b"IHDR", struct.pack(">IIB4x", 1, 1, 8)), Chunk(b"IDAT", rows), Chunk(b"IEND", b"")])
    tifffile.imwrite(stream := io.BytesIO(), iter([png]), shape=(1, 1), dtype=np.uint8, compression="png")
    assert read_stream(io.BytesIO(stream.getvalue())).samples.tolist() == [[0]]
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("method", [zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA])
def test_an_npz_file_that_would_inflate_without_limit_is_refused(method):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", method) as archive, archive.open("arr_0.npy", "w") as member:
        np.save(member, np.ones((2, 2), np.uint8))
    with pytest.raises(graphcodec.GraphcodecError, match="compression that NumPy does not write"):
        read_stream(io.BytesIO(stream.getvalue()))


def test_exr_tiles_may_be_larger_than_the_image_but_not_vast():
    samples, tiles = np.arange(99, dtype=np.float32).reshape(9, 11), OpenEXR.TileDescription()
    tiles.xSize = tiles.ySize = 4096
    OpenEXR.File({"type": OpenEXR.tiledimage, "tiles": tiles}, {"Z": samples}).write(stream := io.BytesIO())
    assert np.array_equal(read_stream(io.BytesIO(stream.getvalue())).samples, samples)
    vast = stream.getvalue().replace(struct.pack("<2I", 4096, 4096), struct.pack("<2I", 16, 1 << 24))
    with pytest.raises(graphcodec.GraphcodecError, match="tiles are far larger"):
        read_stream(io.BytesIO(vast))
