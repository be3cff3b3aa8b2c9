"""Caches that take no lock. A process may fork while another thread holds one, and the child would wait for ever.

Two threads may so work out one value at once. Both get the first result, which lives as long as its cache.
"""

from collections.abc import Callable, Hashable
from functools import wraps
from typing import Any, Generic, TypeVar

Value = TypeVar("Value")


class cached_attribute(Generic[Value]):
    """In place of `functools.cached_property`, whose instances share a lock up to Python 3.11."""

    def __init__(self, compute: Callable[[Any], Value]) -> None:
        self.compute = compute
        self.__doc__ = compute.__doc__

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, instance: Any, owner: type | None = None) -> Value:
        if instance is None:
            return self  # type: ignore[return-value]
        return vars(instance).setdefault(self.name, self.compute(instance))


def kept_for_ever(compute: Callable[..., Value]) -> Callable[..., Value]:
    """For arrays that kernels point into. `functools.cache` keeps only one of two results, and frees the other."""
    kept: dict[tuple[Hashable, ...], Value] = {}

    @wraps(compute)
    def look_up(*arguments: Hashable) -> Value:
        return kept[arguments] if arguments in kept else kept.setdefault(arguments, compute(*arguments))

    return look_up
