"""Damaged .gfc files and Zarr chunks, with their checksums repaired so that what lies behind them is reached."""

import io
import zlib
from dataclasses import replace
from functools import cache

import numpy as np

import graphcodec
from conformance.catalogue import CATALOGUE, METADATA
from conformance.manifest import CHUNK_SUFFIX, read_streams
from fuzz.mutations import EDGE_NUMBERS, damage, damage_payload, scaled
from graphcodec.codec.container import CHECKSUM_BYTES, pack, seal, unpack, unseal
from graphcodec.codec.decoder import decode_image
from graphcodec.codec.seams import REACHES
from graphcodec.codec.tiles import Seams, count_seams, count_tiles
from graphcodec.coders.papers.modes import Recipe
from graphcodec.coders.papers.modes.built_in import Combination
from graphcodec.coders.papers.modes.parameters import PARAMETERS, WordParameter
from graphcodec.coders.papers.modes.parts import CANDIDATE_PARTS
from graphcodec.core.fields import Reader, number, sized
from graphcodec.core.vector import kernel_sets, use_kernels
from graphcodec.errors import OptionError
from graphcodec.images import gfc
from graphcodec.images.formats import image_bytes, read_stream
from graphcodec.images.metadata import DEFLATED
from graphcodec.images.png_chunks import to_text
from graphcodec.images.stacks import decode_stack
from graphcodec.palette import MOST_COLOURS, PALETTE

# Small enough that any honest decoding is far within the limits on time and memory.
MAX_PIXELS = 1 << 16
NUMBERS = [number(value) for value in EDGE_NUMBERS]
CHUNKS = [name for name in CATALOGUE if name.endswith(CHUNK_SUFFIX)]
FILES = [name for name in CATALOGUE if name not in CHUNKS and "grid" not in name and "long" not in name]
RECIPES = [name for name in FILES if "mode" in name]
PALETTES = [name for name in FILES if name.startswith("palette")]
stored_streams = cache(read_streams)


@cache
def intact(name):
    return stored_streams().get(name) or CATALOGUE[name]()


def any_container(rng, names=FILES):
    return unpack(intact(rng.choice(names)), None)


def with_damaged_tile(rng, container):
    payloads, frame = list(container.payloads), container.frame
    place = rng.randrange(len(payloads))
    payloads[place] = damage_payload(rng, payloads[place], frame.width * frame.height)
    return pack(replace(container, payloads=payloads))


def make_container(rng):
    data = intact(rng.choice(FILES))
    if rng.random() < 0.1:
        return damage(rng, data, NUMBERS)
    body = unseal(data)
    return seal(damage(rng, body[:24], NUMBERS) + body[24:])


def make_payload(rng):
    return with_damaged_tile(rng, any_container(rng))


def make_frame(rng):
    return with_damaged_tile(rng, under_another_frame(rng, any_container(rng)))


def under_another_frame(rng, container):
    """Tiles under a valid header that they were not made for."""
    frame = container.frame
    bits, channels = rng.choice((8, 16)), rng.choice((frame.channels, rng.randint(1, 4)))
    maxval = rng.choice((2**bits - 1, scaled(rng, 2**bits - 1)))
    nodata = None if frame.nodata is None else rng.choice((0, maxval, rng.randint(0, maxval)))
    long_side = scaled(rng, 4200)
    width, height = rng.sample([long_side, scaled(rng, min(MAX_PIXELS // 4 // long_side, long_side))], 2)
    frame = replace(frame, width=width, height=height, channels=channels, bits=bits, maxval=maxval, nodata=nodata)
    tile = (-(-width // rng.randint(1, 5)), -(-height // rng.randint(1, 3))) if rng.random() < 0.3 else None
    frame = replace(frame, grey_as_rgb=frame.grey_as_rgb and channels > 2, tile=tile)
    seams = Seams(scaled(rng, maxval), tuple(rng.choices(range(len(REACHES)), k=count_seams(frame))))
    payloads = rng.choices(container.payloads, k=count_tiles(frame))
    return replace(container, frame=frame, payloads=payloads, seams=seams)


def any_value(rng, parameter):
    if isinstance(parameter, WordParameter):
        return rng.choice(parameter.allowed)
    low, high = parameter.to_code(parameter.low), parameter.to_code(parameter.high)
    return parameter.from_code("", rng.choice((low, high, rng.randint(low, high))))


def any_recipe(rng):
    """Any parts that go together, with parameters that are often at their limits."""
    while True:
        count = scaled(rng, 4)
        candidates = [Combination(*(rng.choice([*parts]) for parts in CANDIDATE_PARTS.values())) for _ in range(count)]
        values = {key: any_value(rng, parameter) for key, parameter in PARAMETERS.items()}
        try:
            recipe = Recipe(own_candidates=tuple(candidates))
            for _ in range(2):  # some values bring in more parameters
                recipe = replace(recipe, changes={key: values[key] for key in recipe.parameters})
            return recipe.to_bytes()
        except OptionError:
            continue


def make_recipe(rng):
    container = any_container(rng, RECIPES)
    recipe = rng.choice((container.recipe, any_recipe(rng), any_recipe(rng)))
    if recipe == container.recipe or rng.random() < 0.2:
        recipe = damage(rng, recipe, NUMBERS)
    return with_damaged_tile(rng, replace(container, recipe=recipe))


def make_metadata(rng):
    metadata = {}
    for name in rng.sample(sorted(METADATA), scaled(rng, len(METADATA))):
        content = damage(rng, METADATA[name], [*NUMBERS, b"zTXt", b"iTXt", b"tRNS", b"sBIT", b"IDAT"])
        deflated = zlib.compress(content)
        forms = [(name, content), (name + DEFLATED, deflated), (name + DEFLATED, damage(rng, deflated))]
        metadata.update(rng.choices(forms, [5, 4, 1]))
    container = any_container(rng, [name for name in FILES if name.endswith("-mode.gfc")])
    return pack(replace(container, metadata=metadata))


def make_palette(rng):
    """Any palette over any samples, which need not be indices at all."""
    container = any_container(rng, rng.choice((PALETTES, PALETTES, FILES)))
    channels, size = rng.choice((3, 4)), rng.choice((1, 2))
    count = rng.choice((0, 1, 16, 256, 256, MOST_COLOURS, MOST_COLOURS + 1))
    colours = (rng.randbytes(channels * size) * count)[: -1 if rng.random() < 0.1 else None]
    entry = bytes([channels, size]) + zlib.compress(colours, 1)
    container = replace(container, metadata={PALETTE: damage(rng, entry) if rng.random() < 0.3 else entry})
    return with_damaged_tile(rng, container) if rng.random() < 0.3 else pack(container)


def make_chunk(rng):
    reader = Reader(intact(rng.choice(CHUNKS)))
    flags = reader.number()
    leading = [reader.number() for _ in range(reader.number())]
    reader.take(CHECKSUM_BYTES)
    frames = list(iter(lambda: reader.sized() if reader.left else None, None))
    place = rng.randrange(len(frames))
    kind = rng.randrange(5)
    if kind == 0:
        leading[rng.randrange(len(leading))] = rng.choice(EDGE_NUMBERS)
    elif kind == 1:
        leading += [1] * scaled(rng, 100)
    elif kind == 2:
        frames[place] = rng.choice((make_container, make_frame))(rng)
    elif kind == 3:
        frames[place] = with_damaged_tile(rng, unpack(frames[place], None))
    header = b"".join(map(number, (rng.choice((flags, rng.randrange(5))), len(leading), *leading)))
    chunk = header + zlib.crc32(header).to_bytes(CHECKSUM_BYTES, "little") + b"".join(map(sized, frames))
    return damage(rng, chunk, NUMBERS) if kind == 4 else chunk


def read_file(data):
    """A file that decodes gives valid samples. Some are decoded again, as `info --map` does and on other kernels."""
    header = graphcodec.info(data)
    samples = graphcodec.decode(data, threads=1, max_pixels=MAX_PIXELS, indices=True)
    assert np.atleast_3d(samples).shape == (header["height"], header["width"], header["channels"]), "wrong shape"
    assert samples.dtype == header["dtype"], "wrong type"
    assert header["maxval"] is None or samples.max() <= header["maxval"], "a sample is above maxval"
    if zlib.adler32(data) % 4 == 0:
        use_kernels("portable")
        try:
            again = decode_image(unpack(data, MAX_PIXELS), 1, tracing=True).image
        finally:
            use_kernels(kernel_sets()[-1])
        assert again.tobytes() == samples.tobytes(), "the samples depend on the kernels, or on chance"


def read_metadata(data):
    """Metadata is parsed when it is written out again."""
    image = gfc.decode(data, threads=1, max_pixels=MAX_PIXELS)
    for suffix in ("tiff", "pam", "png"):
        written, _ = image_bytes(image, suffix)
        back = read_stream(io.BytesIO(written), strip=True)
        assert np.array_equal(back.samples, image.samples), f"the metadata changed the samples of a .{suffix} file"
    to_text(image.metadata)


def read_palette(data):
    """The colours come out of `decode`, and the indices with their palette out of the image's writers."""
    colours = graphcodec.decode(data, threads=1, max_pixels=MAX_PIXELS)
    written, _ = image_bytes(gfc.decode(data, threads=1, max_pixels=MAX_PIXELS, indices=True), "png")
    assert np.array_equal(read_stream(io.BytesIO(written)).samples[:, :, :3], colours[:, :, :3]), "other colours"


def read_chunk(data):
    decode_stack(data, MAX_PIXELS)
