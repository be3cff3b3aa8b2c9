"""The threads of one call, which tiles and the searches inside a tile share."""

import os
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import suppress
from contextvars import copy_context
from pathlib import Path
from threading import Semaphore, Thread
from typing import Any, TypeVar

Job = TypeVar("Job")
Outcome = TypeVar("Outcome")

# About the most that one thread needs: the surface of a whole tile, or a large file of a batch.
MEMORY_PER_THREAD = 512 << 20
CONTAINER_LIMITS = Path("/sys/fs/cgroup")


def default_threads() -> int:
    """One for each core, as far as the memory goes and a container's limits allow."""
    limits = [len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1]
    with suppress(AttributeError, OSError, ValueError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") // MEMORY_PER_THREAD)
    # Where there is no limit these files are missing, or say "max".
    with suppress(OSError, ValueError):
        limits.append(int((CONTAINER_LIMITS / "memory.max").read_text()) // MEMORY_PER_THREAD)
    with suppress(OSError, ValueError):
        quota, period = map(int, (CONTAINER_LIMITS / "cpu.max").read_text().split())
        limits.append(-(-quota // period))
    return max(min(limits), 1)


class Workers:
    """At most this many threads work at once, the caller's included, however deeply `map` is nested."""

    def __init__(self, threads: int | None) -> None:
        self.spare = Semaphore((threads or default_threads()) - 1)

    def map(self, work: Callable[[Job], Outcome], jobs: Iterable[Job]) -> list[Outcome]:
        """The outcomes in the order of the jobs, or the error of the first that failed, for any number of threads."""
        return Shift(self.spare, work, jobs).run()


class Shift:
    """One `map`. Whoever takes a job calls in a spare thread for those that are left."""

    def __init__(self, spare: Semaphore, work: Callable[[Any], Any], jobs: Iterable[Any]) -> None:
        self.spare, self.work = spare, work
        self.waiting = deque(enumerate(jobs))
        self.outcomes: list[Any] = [None] * len(self.waiting)
        self.errors: dict[int, Exception] = {}
        self.helpers: list[Thread] = []

    def run(self) -> list[Any]:
        try:
            self.serve()
        finally:
            self.waiting.clear()  # after Ctrl-C, helpers end with the job in hand and nobody waits for them
        if self.helpers:
            self.spare.release()
            for helper in self.helpers:
                helper.join()
            self.spare.acquire()
        if self.errors:
            raise self.errors[min(self.errors)]
        return self.outcomes

    def serve(self) -> None:
        while not self.errors:
            try:
                index, job = self.waiting.popleft()
            except IndexError:
                return
            try:
                if self.waiting and self.spare.acquire(blocking=False):
                    self.call_in()
                self.outcomes[index] = self.work(job)
            except Exception as error:
                self.errors[index] = error

    def call_in(self) -> None:
        helper = Thread(target=copy_context().run, args=[self.help], daemon=True)
        try:
            helper.start()
        except RuntimeError:  # the system allows no more threads, so those at work do it all
            self.spare.release()
        else:
            self.helpers.append(helper)

    def help(self) -> None:
        try:
            self.serve()
        finally:
            self.spare.release()
