"""Picks the executor for a run. Dask loads only if a scheduler is named."""

from collections.abc import Iterator
from contextlib import contextmanager

from graphcodec.batch.executor import Executor, ThreadExecutor
from graphcodec.core.workers import default_threads


@contextmanager
def open_executor(workers: int | None, scheduler: str | None = None) -> Iterator[Executor]:
    """`workers` threads (None for the default), or all the workers of the Dask scheduler at that address."""
    if scheduler is None:
        executor: Executor = ThreadExecutor(workers or default_threads())
    else:
        from graphcodec.batch.cluster import ClusterExecutor

        executor = ClusterExecutor(scheduler)
    try:
        yield executor
    finally:
        executor.close()
