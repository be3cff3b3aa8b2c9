import json
import warnings
from pathlib import Path

import numpy as np
import pytest
import rasterio

from graphcodec.cli import run


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Runs a command in the test's own folder, and gives its last line of JSON."""
    monkeypatch.chdir(tmp_path)

    def call(*words, status=0):
        assert run([*map(str, words), "--json"]) == status, capsys.readouterr()
        return json.loads(capsys.readouterr().out.splitlines()[-1])

    return call


@pytest.fixture
def trip(command):
    """Encodes a file and decodes it to another, and gives the notes of both."""

    def call(source, target, *options):
        there = command("encode", source, "-o", "trip.gfc", "-f", *options)
        return "\n".join(there["notes"] + command("decode", "trip.gfc", "-o", target, "-f")["notes"])

    return call


class Gdal:
    """Writes GeoTIFF files, and tells what GIS programs see in one."""

    def write(self, path, samples, palette=None, mask=None, unit=None, overviews=None, **options):
        bands = np.moveaxis(np.atleast_3d(samples), 2, 0)
        count, height, width = bands.shape
        place = {"crs": "EPSG:32631", "transform": rasterio.Affine(30, 0, 500000, 0, -30, 4000000)}
        with rasterio.Env(GDAL_TIFF_INTERNAL_MASK=True):
            with rasterio.open(path, "w", "GTiff", width, height, count, dtype=bands.dtype, **place | options) as file:
                if palette is not None:
                    file.write_colormap(1, palette)
                file.write(bands)
                if mask is not None:
                    file.write_mask(mask)
                if unit is not None:
                    file.units = [unit] * count
                if overviews is not None:
                    file.build_overviews(overviews)
        return Path(path)

    def view(self, path):
        with warnings.catch_warnings(action="ignore"), rasterio.open(path) as file:
            view = {name: getattr(file, name) for name in ("crs", "transform", "colorinterp", "units", "dtypes")}
            view |= {"nodata": repr(file.nodata), "rpc": file.tags(ns="RPC"), "masks": file.read_masks().tolist()}
            has_palette = file.colorinterp[0] == rasterio.enums.ColorInterp.palette
            return view | {"palette": has_palette and file.colormap(1), "samples": repr(file.read().tolist())}


@pytest.fixture
def gdal():
    return Gdal()
