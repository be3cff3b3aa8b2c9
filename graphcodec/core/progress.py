"""How a coder tells, from inside a tile, how far its search has come."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_follower: ContextVar[Callable[[float], None] | None] = ContextVar("follower", default=None)


def report(share: float) -> None:
    """A layer's encoder tells how much of its search of this tile is done, from 0 to 1."""
    if follower := _follower.get():
        follower(share)


@contextmanager
def followed_by(follower: Callable[[float], None] | None) -> Iterator[None]:
    token = _follower.set(follower)
    try:
        yield
    finally:
        _follower.reset(token)
