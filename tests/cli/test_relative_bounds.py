"""Bounds in percent, through the commands, the plugins and the benchmark."""

import imageio.v3 as imageio
import numpy as np
import pytest
import zarr

import graphcodec
import graphcodec.numcodecs
import graphcodec.pillow
from graphcodec.images.rounding import Tolerance


def largest_share(found, depth):
    assert np.array_equal(found == 0, depth == 0)
    return (abs(found.astype(int) - depth)[depth > 0] / depth[depth > 0]).max()


def test_the_tools_read_a_bound_as_the_encoder_does():
    expected = {4: (4, 0), "4": (4, 0), "1%": (0, 0.01), "2+0.5%": (2, 0.005)}
    assert {text: Tolerance.of(text) for text in expected} == {
        text: Tolerance(*pair) for text, pair in expected.items()
    }


@pytest.mark.parametrize(("flag", "value"), [("max_error", "1%"), ("max_error", "2+0.5%"), ("rmse", "0.3%")])
def test_a_percentage_reaches_the_encoder(cli, depth, flag, value):
    (record,) = cli(f"encode a.png --{flag.replace('_', '-')} {value} --json").records
    data = graphcodec.encode(depth, **{flag: value})
    assert record["max_relative_error"] == largest_share(graphcodec.decode(data), depth)
    assert imageio.imwrite("<bytes>", depth, extension=".gfc", **{flag: value}) == data


def test_a_store_keeps_a_relative_bound_when_written_by_rows(depth):
    codec = graphcodec.numcodecs.Graphcodec(max_error="1%")
    stack = zarr.create_array("a.zarr", shape=depth.shape, dtype=depth.dtype, compressors=codec, zarr_format=2)
    for row in range(0, len(depth), 4):
        zarr.open_array("a.zarr")[row : row + 4] = depth[row : row + 4]
    assert 0.008 < largest_share(stack[:], depth) <= 0.01


def test_the_benchmark_holds_codecs_to_a_relative_bound(cli):
    entries = (f'[[codec]]\n{codec}\nmax_error = ["1%"]\n' for codec in ("", 'peer = "png"', 'peer = "lerc"'))
    with open("b.toml", "w") as config:
        config.writelines(entries)
    (results,) = cli("bench b.toml --images a.png -j 1 --json").records
    ours, png = (point["max_relative_error"] for point in results["points"])
    assert ours <= 0.01 and 0.008 < png <= 0.01 and not results["failures"]
    assert [note["reason"] for note in results["skipped"]] == ["max_error=1%: takes only absolute bounds"]
