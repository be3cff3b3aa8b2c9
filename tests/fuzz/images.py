"""Damaged files for the image readers that are our own: PNM, PNG, PFM, and the tags of TIFF and EXIF."""

import io
import zlib
from functools import cache

import numpy as np

from conformance import pictures
from conformance.catalogue import METADATA
from fuzz.mutations import EDGE_NUMBERS, damage
from fuzz.streams import MAX_PIXELS
from graphcodec.codec.source import checked_samples
from graphcodec.images import ImageFile
from graphcodec.images.formats import image_bytes, read_stream
from graphcodec.images.png_chunks import Chunk, join_chunks, read_chunks
from graphcodec.images.tags import Tag
from graphcodec.images.tiff_directory import ASCII, RATIONAL, UNDEFINED, Directory, DirectoryReader, Field

PLAIN_PNM = [
    b"P1\n3 2\n010\n1 1 0\n",
    b"P2 # grey\r\n3 2\r\n1000\r\n0 7 1000\r\n#\r\n3 4 5",
    b"P3\n1 2 9 1 2 3 4 5 6\n",
]
PNM_WORDS = [b"%d" % value for value in (*EDGE_NUMBERS, -1, 10**30)]
PNM_WORDS += [b" ", b"\n", b"\r", b"#", b"\x1a", b"\0", b"1e3", b"P1", b"P4", b"P7", b"ENDHDR\n", b"\xef\xbb\xbf"]
PNG_WORDS = [(value % 2**32).to_bytes(4) for value in EDGE_NUMBERS] + [bytes([value]) for value in range(17)]
PFM_WORDS = [*PNM_WORDS, b"Pf", b"PF", b"-0", b"nan", b"inf", b"1e999", b"-.5", b"+1.", b"\xff\xff\xff\x7f"]
PNG_KINDS = (b"PLTE", b"tRNS", b"bKGD", b"sBIT", b"iCCP", b"IDAT", b"IHDR")


@cache
def written(*suffixes):
    images = [ImageFile.full_range(pictures.layout(count, bits)[:3, :5]) for count in (1, 2, 3, 4) for bits in (8, 16)]
    images += [ImageFile(pictures.GREY[:3, :11] % (maxval + 1), maxval, METADATA) for maxval in (1, 3, 15)]
    fits = {"pbm": lambda image: image.maxval == 1, "pnm": lambda image: not image.has_alpha}
    return [image_bytes(image, suffix)[0] for suffix in suffixes for image in filter(fits.get(suffix), images)]


def make_pnm(rng):
    if rng.random() < 0.5:
        return damage(rng, rng.choice(written("pbm", "pnm", "pam")), PNM_WORDS)
    text = damage(rng, rng.choice(PLAIN_PNM), PNM_WORDS)
    if rng.random() < 0.8:
        return text
    wide = ("\ufeff" + text.decode("latin-1")).encode(rng.choice(("utf-16-le", "utf-16-be")))
    return rng.choice((wide, damage(rng, wide)))


def make_png(rng):
    """Chunks get their checksums, and rows their compression, after the damage."""
    chunks = list(read_chunks(io.BytesIO(rng.choice(written("png")))))
    header = chunks[0].content
    if header[9] == 0 and header[8] <= 8 and rng.random() < 0.5:
        chunks[:1] = [Chunk(b"IHDR", header[:9] + b"\3" + header[10:]), Chunk(b"PLTE", rng.randbytes(3 << header[8]))]
    place = rng.randrange(len(chunks))
    kind, content = chunks[place]
    if rng.random() < 0.3:
        chunks.insert(place + 1, Chunk(rng.choice(PNG_KINDS), rng.randbytes(rng.randrange(8))))
    elif kind == b"IDAT" and rng.random() < 0.8:
        chunks[place] = Chunk(kind, zlib.compress(damage(rng, zlib.decompress(content), PNG_WORDS)))
    else:
        chunks[place] = Chunk(kind, damage(rng, content, PNG_WORDS))
    return damage(rng, join_chunks(chunks)) if rng.random() < 0.1 else join_chunks(chunks)


def make_pfm(rng):
    channels, width, height = rng.choice((1, 3)), rng.randint(1, 3), rng.randint(1, 3)
    scale = rng.choice((b"-1", b"1.0", b"-0.003922", b"2.5e3"))
    header = b"%s\n%d %d\n%s\n" % (b"Pf" if channels == 1 else b"PF", width, height, scale)
    rows = rng.randbytes(4 * channels * width * height)
    if rng.random() < 0.3:
        return header + damage(rng, rows, PFM_WORDS)[: len(rows)].ljust(len(rows), b"\n")
    return damage(rng, header, PFM_WORDS) + rows if rng.random() < 0.7 else damage(rng, header + rows, PFM_WORDS)


def read_pfm(data):
    """Every bit of what is read must come through the writer."""
    image = read_stream(io.BytesIO(data), MAX_PIXELS)
    if image.maxval is None:  # damage may have made it a PNM file
        again = read_stream(io.BytesIO(image_bytes(image, "pfm")[0]))
        assert (again.samples.shape, again.samples.tobytes()) == (image.samples.shape, image.samples.tobytes())


def make_tags(rng):
    order = rng.choice("<>")
    group = Directory(order, {36864: Field(UNDEFINED, b"0231")})
    tags = Directory(
        order, {Tag.NODATA: Field(ASCII, b"-3.4e38\0"), Tag.DESCRIPTION: Field(ASCII, b'{"shape": [3, 3, 5]}')}
    )
    tags.groups[34665] = group
    tags.put(Tag.X_RESOLUTION, RATIONAL, 300, 1)
    return damage(rng, tags.to_exif(), PNG_WORDS)


def read_tags(exif):
    """Whatever the tags, they leave the samples of a TIFF file alone."""
    image = ImageFile.full_range(pictures.layout(3, 8)[:3, :5], {"exif": exif})
    again = read_stream(io.BytesIO(image_bytes(image, "tif")[0]))
    assert np.array_equal(again.samples, image.samples), "the tags changed the samples"
    DirectoryReader(io.BytesIO(exif), len(exif)).first()  # which tells whether they were refused


def read_image(data):
    """What is read must be fit to encode, and to write again."""
    image = read_stream(io.BytesIO(data), MAX_PIXELS)
    if image.maxval is None:  # damage may have made it a PFM file
        return
    assert checked_samples(image.samples).max() <= image.maxval, "a sample is above maxval"
    again = read_stream(io.BytesIO(image_bytes(image, "pam")[0]))
    assert np.array_equal(again.samples, image.samples), "the samples change when they are written"
    image_bytes(read_stream(io.BytesIO(data), indices=True), "png")
