"""graphcodec itself."""

import hashlib
from collections.abc import Sequence
from dataclasses import fields
from functools import cache
from pathlib import Path

import numpy as np

import graphcodec
from graphcodec.bench.adapters.base import ANY_CHANNELS, Adapter, Ladder, Settings, check_flag
from graphcodec.bench.pictures import Picture
from graphcodec.bench.text import unknown
from graphcodec.codec.options import AUTO, CONTROLS, Options, check_number
from graphcodec.codec.rate_control import step_for_quality
from graphcodec.codec.source import is_depth
from graphcodec.coders.papers.modes import load_mode
from graphcodec.errors import OptionError

KEYWORDS = (*(option.name for option in fields(Options)), "maxval")
NOT_THE_CODEC = {"bench", "cli", "scenes", "training"}


def digest_files(paths: Sequence[Path]) -> str:
    digest = hashlib.sha256()
    for path in sorted(paths):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:12]


@cache
def build_digest() -> str:
    """Tells builds apart that share a version number."""
    root = Path(graphcodec.__file__).parent
    files = [path for path in root.rglob("*") if path.suffix in (".py", ".so", ".pyd", ".npz", ".toml")]
    return digest_files([path for path in files if path.relative_to(root).parts[0] not in NOT_THE_CODEC])


class Graphcodec(Adapter):
    wide_channels = ANY_CHANNELS
    controls = (*CONTROLS, "max_error", "lossless")

    def version(self) -> str:
        return f"graphcodec {graphcodec.__version__}, build {build_digest()}"

    def ladder(self, picture: Picture) -> Ladder:
        return "quality", (5, 25, 50, 75, 90)

    def check(self, settings: Settings) -> None:
        for name, value in settings.items():
            if name not in KEYWORDS:
                raise OptionError(unknown("key", name, ("name", *KEYWORDS)))
            if name in ("lossless", "lossy_alpha"):
                check_flag(name, value)
        check_number("maxval", settings.get("maxval"), 1, 65535, whole=True)
        options = Options(**{name: value for name, value in settings.items() if name != "maxval"})
        if options.mode != AUTO:
            load_mode(options.mode)

    def is_whole(self, name: str, values: Sequence[float]) -> bool:
        return super().is_whole(name, values) if name == "max_error" else name == "size" or name not in CONTROLS

    def encode(self, picture: Picture, settings: Settings) -> bytes:
        is_auto = settings.get("mode", AUTO) == AUTO
        nodata = picture.nodata if is_auto else None
        defaults: Settings = {"threads": 1, "maxval": picture.maxval, "nodata": nodata}
        keywords = {**defaults, **settings}
        if is_auto and is_depth(picture.samples) and "quality" in settings:  # or it would be a relative bound
            keywords["step"] = step_for_quality(keywords.pop("quality"), picture.span)
        return graphcodec.encode(picture.samples, **keywords)

    def decode(self, data: bytes, like: Picture, settings: Settings) -> np.ndarray:
        return graphcodec.decode(data, threads=settings.get("threads", 1), max_pixels=like.samples.size)

    def sections(self, data: bytes) -> dict[str, float]:
        return graphcodec.info(data, verify=True, threads=1)["sections"]
