"""The optional imagecodecs package."""

import importlib
from types import ModuleType

from graphcodec.bench.adapters.base import MissingCodecError


def library() -> ModuleType:
    try:
        return importlib.import_module("imagecodecs")
    except ImportError:
        raise MissingCodecError("needs imagecodecs: pip install '.[peers]' in graphcodec's clone") from None


def library_version(codec: str) -> str:
    if not getattr(getattr(library(), codec.upper(), None), "available", False):
        raise MissingCodecError(f"this imagecodecs was built without {codec}")
    return f"imagecodecs {library().__version__}, {getattr(library(), f'{codec}_version')()}"
