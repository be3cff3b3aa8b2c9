"""The package and the reference decoder agree on files that are made now."""

import zlib

import numpy as np
import pytest

import graphcodec
from reference.container import Body, decode, open_envelope

pytest.importorskip("numpy", minversion="2", reason="the reference decoder relies on how NumPy 2 rounds scalars")

TYPES = ["uint8", "uint16", "int8", "int16", "int32", "uint32", "float16", "float32", "float64"]
NODATA = 50


def noise(shape, dtype, holes):
    """Noisy, so that no method that is left out is smaller."""
    random = np.random.default_rng(1)
    image = random.uniform(0 if dtype.startswith("u") else -120, 120, shape).astype(dtype)
    if holes:
        image[1:3, 2:5] = NODATA
        if image.dtype.kind == "f":
            image[0, :2] = np.nan
            image[-1, -1] = -np.inf
    return image


def assert_decoders_agree(data):
    ours, theirs = decode(data), graphcodec.decode(data)
    assert (ours.dtype, ours.shape) == (theirs.dtype, theirs.shape)
    assert ours.tobytes() == theirs.tobytes()
    return ours


@pytest.mark.parametrize("effort", [{"effort": 0}, {"effort": 1}, {}], ids=["e0", "e1", "default"])
@pytest.mark.parametrize("nodata", [None, NODATA])
@pytest.mark.parametrize("dtype", TYPES)
def test_lossless_and_bounded_files(dtype, nodata, effort):
    image = noise((34, 9) if effort else (5, 7), dtype, holes=nodata is not None)
    exact = assert_decoders_agree(graphcodec.encode(image, lossless=True, nodata=nodata, **effort))
    assert exact.tobytes() == image.tobytes()
    assert_decoders_agree(graphcodec.encode(image, max_error=2, nodata=nodata, **effort))


@pytest.mark.parametrize("bound", ["1%", "0.5+2%"])
@pytest.mark.parametrize("dtype", ["uint16", "int32", "float32"])
def test_relative_bounds(dtype, bound):
    assert_decoders_agree(graphcodec.encode(noise((12, 9), dtype, holes=True), max_error=bound, effort=1))


@pytest.mark.parametrize("nodata", [None, NODATA])
@pytest.mark.parametrize("channels", [1, 2, 3, 4])
@pytest.mark.parametrize("dtype", ["uint8", "float32"])
@pytest.mark.parametrize("equal", [False, True])
def test_groups_of_channels(equal, dtype, channels, nodata):
    image = noise((6, 7, channels), dtype, holes=nodata is not None)
    if equal:
        image[..., :3] = image[..., :1]
    exact = assert_decoders_agree(graphcodec.encode(image, lossless=True, nodata=nodata, effort=1))
    assert exact.tobytes() == image.tobytes()


def numbers(*values):
    data = bytearray()
    for value in values:
        while value > 127:
            data.append(128 | value & 127)
            value >>= 7
        data.append(value)
    return bytes(data)


def sealed(body):
    data = b"\x89GF\x01" + numbers(len(body)) + body
    return data + zlib.crc32(data).to_bytes(4, "little")


@pytest.mark.parametrize(("channels", "nodata"), [(1, None), (1, 8), (3, None), (4, None)])
def test_seams(channels, nodata):
    """Few covered conformance streams have seams, so this joins exact tiles."""
    random = np.random.default_rng(2)
    image = random.integers(0, 16, (23, 28, channels), np.uint8)
    tiles = [image[y : y + 10, x : x + 9] for y in range(0, 23, 10) for x in range(0, 28, 9)]
    bodies = [Body(open_envelope(graphcodec.encode(tile, lossless=True, nodata=nodata, effort=1))) for tile in tiles]
    payloads = [payload for group in zip(*(body.payloads for body in bodies), strict=True) for payload in group]
    layout = bodies[0].layout | 1 << 9
    header = numbers(layout, 28, 23, max(body.table_set for body in bodies), *[nodata] * (nodata is not None), 9, 10)
    limit_and_choices = numbers(9) + random.bytes(5)  # for 9 left borders and 8 upper ones
    data = sealed(header + limit_and_choices + numbers(*map(len, payloads[:-1])) + b"".join(payloads))
    assert (assert_decoders_agree(data) != image).any()


@pytest.mark.parametrize("seed", [0, 13, 20, 48, 53, 61])  # most others give a picture below 0, which is flat
@pytest.mark.parametrize("mask", ["", "000", "001"], ids=["without nodata", "no holes", "all holes"])
def test_surfaces_of_random_bits(mask, seed):
    """Any bits after the method are a surface. Zero regions and corrections come up about every other time."""
    start = mask + "001" + "011"  # method 1, and a step from 64 to 1024
    bits = start + "".join(np.random.default_rng(seed).choice(["0", "1"], 800 - len(start)))
    header = numbers(1 << 2 | 1 << 3, 11, 9, 2, 0) if mask else numbers(1 << 2, 11, 9, 2)
    assert_decoders_agree(sealed(header + int(bits, 2).to_bytes(100, "big")))


@pytest.mark.parametrize("seed", [0, 2, 6, 9, 11, 12, 13, 14])  # with many others a block has no end, which is damage
@pytest.mark.parametrize("channels", [1, 3])
def test_textures_of_random_bits(channels, seed):
    """With three stages of restoration. The tools are random too, in mixes that no effort has."""
    random = np.random.default_rng(seed)
    bits = "01000" + "".join(random.choice(["0", "1"], 9 + 11)) + "011"  # a unit from 4 to 8, tools and stages
    bits += "".join(random.choice(["0", "1"], 7997 - len(bits)))
    # Method 2 is the third eighth of the coder's range, and an extension bit of 0 is the lower 15/16 of that.
    payload = (2 << len(bits)) + int(bits, 2) * 15 // 16
    samples = assert_decoders_agree(sealed(numbers(channels - 1, 22, 19, 1) + payload.to_bytes(1000, "big")))
    assert len(np.unique(samples)) > 10
