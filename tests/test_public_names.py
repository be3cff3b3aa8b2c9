"""What docs/stability.md promises. These lists may grow, but nothing in them may go or change."""

import inspect
import json
import re
from dataclasses import fields
from importlib import import_module
from pathlib import Path
from pkgutil import resolve_name

import numpy as np
import pytest

from graphcodec.bench import config, gate, results, shares, smallest
from graphcodec.bench.adapters import PEERS
from graphcodec.bench.adapters.command import FORMATS
from graphcodec.cli import commands, run

PAGE = (Path(__file__).parents[1] / "docs/stability.md").read_text(encoding="utf-8")
LIMIT = f"max_pixels={2**28}"
SIGNATURES = {
    "encode": "image, *, quality=None, step=None, psnr=None, rmse=None, size=None, bpp=None, max_error=None,"
    " lossless=False, lossy_alpha=False, nodata='auto', mode='auto', effort=5, threads=None, maxval=None,"
    " metadata=None, progress=None",
    "decode": f"data, *, threads=None, {LIMIT}, progress=None, indices=False",
    "info": f"data, *, verify=False, threads=None, {LIMIT}",
    "read_metadata": "data",
    "images.ImageFile": "samples, maxval, metadata=<factory>, *, nodata=None, palette=None, notes=()",
    "images.ImageFile.full_range": "samples, metadata=None",
    "images.read_image": f"path, *, {LIMIT}, strip=False, indices=False",
    "images.write_image": "path, image, *, overwrite=True",
    "images.find_images": "paths",
    "images.gfc.encode": "image, **options",
    "images.gfc.decode": f"data, *, threads=None, {LIMIT}, progress=None, strip=False, indices=False",
    "metrics.compare": "original, decoded, *, maxval=None, nodata=None",
    "metrics.Comparison": "mse, rmse, psnr, max_error, changed_holes, alpha_max_error=None, max_relative_error=0.0,"
    " relative_rmse=0.0",
    "numcodecs.Graphcodec": "*, channel_axis=False, **options",
    "zarr.Graphcodec": "*, channel_axis=False, **options",
}
WORKING = "-f --force -j --threads --json"
CONVERTING = f"{WORKING} -o --output --scheduler --skip-existing --strip --max-pixels --quiet"
FLAGS = {
    "encode": f"{CONVERTING} -q --quality --step --psnr --rmse --size --bpp --max-error --lossless --lossy-alpha"
    " --nodata --mode -e --effort",
    "decode": f"{CONVERTING} --format",
    "info": f"{WORKING} --verify --no-verify --map --max-pixels",
    "compare": f"{WORKING} --nodata --diff --view --max-pixels",
    "bench": f"{WORKING} -o --output --scheduler --quiet --images --codec --points --anchor --interpolation"
    " --baseline --tolerance --time-tolerance --save-baseline --fresh",
    "modes": "--json",
}
CONVERTED = "input output status width height input_bytes output_bytes bpp notes"
JSON_KEYS = {
    "encode a.npy": f"{CONVERTED} lossless max_error max_relative_error changed_holes",
    "decode a.gfc": CONVERTED,
    "decode absent.gfc": "input output status error",
    "info a.gfc": "file verified version width height channels dtype bits maxval nodata mode table_set tiles size bpp"
    " metadata sections",
    "info absent.gfc": "file error",
    "compare a.npy a.gfc": "original other psnr mse rmse max_error alpha_max_error changed_holes peak nodata size bpp"
    " max_relative_error relative_rmse",
    "modes": "name summary parts paper",
}
RESULT_KEYS = {
    results.Results: "images codecs points skipped failures",
    results.ImageFacts: "width height channels maxval nodata digest dtype",
    results.Point: "image codec setting bytes bpp psnr rmse max_error changed_holes edge_rmse ssim encode_seconds"
    " decode_seconds encode_memory decode_memory sections max_relative_error relative_rmse",
    results.Note: "image codec reason",
    gate.Regression: "image codec what before now change",
    config.AgainstSmallest: "test smallest_of",
    smallest.Margin: "image setting peer size",
}


def test_the_manual_lists_what_each_module_exports():
    rows = re.findall(r"^\| (`graphcodec.*?) \| (.*) \|$", PAGE, re.MULTILINE)
    listed = {
        module: set(re.findall(r"`(\w+)`", names)) for cell, names in rows for module in re.findall(r"`(.*?)`", cell)
    }
    assert len(listed) == 8 and listed == {module: set(import_module(module).__all__) for module in listed}


@pytest.mark.parametrize("name", SIGNATURES)
def test_signatures(name):
    parameters = inspect.signature(resolve_name(f"graphcodec.{name}")).parameters.values()
    bare = inspect.Signature([parameter.replace(annotation=parameter.empty) for parameter in parameters])
    assert str(bare) == f"({SIGNATURES[name]})"


def test_commands_and_flags():
    found = {}
    for name in commands.list_commands(None):
        words = (
            word for option in commands.get_command(None, name).params for word in option.opts + option.secondary_opts
        )
        found[name] = {word for word in words if word.startswith("-")}
    assert found == {name: set(flags.split()) for name, flags in FLAGS.items()}


def test_json_keys(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    np.save("a.npy", np.zeros((2, 2), np.uint8))
    for line, keys in JSON_KEYS.items():
        run([*line.split(), "--json"])
        assert set(json.loads(capsys.readouterr().out.splitlines()[-1])) == set(keys.split()), line


def test_the_keys_of_the_benchmark():
    assert {kind: " ".join(field.name for field in fields(kind)) for kind in RESULT_KEYS} == RESULT_KEYS
    assert results.FORMAT == "graphcodec-bench 1"
    keys = "title description images points anchor interpolation nodata tolerance crops defaults codec comparison"
    assert set(config.KEYS) == set(keys.split())
    peers = "jpeg webp avif jpeg2000 png jxl jxl-lossless jpegls lerc libpng zstd pcodec sz3 zfp sperr"
    assert set(PEERS) == set(peers.split())
    assert set(FORMATS) == {"png", "pgm", "ppm", "raw", "yuv"} and set(shares.SCALES) == {"median", "spread"}
