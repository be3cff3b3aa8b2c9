"""What two or more coders use: the range coder, the eigensolver, a learning network, memory, kernels and threads."""

from importlib.machinery import EXTENSION_SUFFIXES
from importlib.util import find_spec

from graphcodec.errors import NotBuiltError


def require_build() -> None:
    """Raise unless the hot modules are compiled; they cannot run interpreted."""
    spec = find_spec("graphcodec.core.vector")
    if spec is None or not str(spec.origin).endswith(tuple(EXTENSION_SUFFIXES)):
        raise NotBuiltError("this checkout is not built: run make")
