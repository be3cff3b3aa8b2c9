"""One small adapter for each codec. A new peer is a class and a line in PEERS."""

from graphcodec.bench.adapters import extra, numeric, pillow
from graphcodec.bench.adapters.base import Adapter

PEERS: dict[str, type[Adapter]] = {
    "jpeg": pillow.Jpeg,
    "webp": pillow.WebP,
    "jpeg2000": pillow.Jpeg2000,
    "avif": pillow.Avif,
    "png": pillow.Png,
    "jxl": extra.JpegXl,
    "jxl-lossless": extra.LosslessJpegXl,
    "jpegls": extra.JpegLs,
    "libpng": extra.LibPng,
    "lerc": numeric.Lerc,
    "zstd": numeric.Zstd,
    "pcodec": numeric.Pcodec,
    "sz3": numeric.Sz3,
    "zfp": numeric.Zfp,
    "sperr": numeric.Sperr,
}
