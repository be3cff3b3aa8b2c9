"""One way to run jobs, on this machine's threads or on a Dask cluster."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import islice
from queue import Empty, SimpleQueue
from threading import Thread
from typing import Any, TypeVar

from graphcodec.errors import GraphcodecError

Job = TypeVar("Job")
Outcome = TypeVar("Outcome")

JOBS_PER_WORKER = 2  # one running and one at hand
MOST_THREADS = 4096
LONGEST_WAIT = 0.1  # seconds; Windows hears Ctrl-C only between waits


class ClusterError(GraphcodecError):
    """A cluster that cannot be reached, or that lost a job."""


class Executor(ABC):
    """Runs one map at a time."""

    def map_unordered(
        self,
        work: Callable[[Job], Outcome],
        jobs: Iterable[Job],
        on_error: Callable[[Job, Exception], Outcome] | None = None,
    ) -> Iterator[tuple[Job, Outcome]]:
        """Each job with its outcome, as they finish. Jobs are drawn only as fast as outcomes are taken.

        For a cluster, `work` and the jobs must pickle, and a job runs again if its worker dies. A job's
        exception is raised here, unless `on_error` makes an outcome of it.
        """
        waiting, in_flight = iter(jobs), 0
        while True:
            for job in islice(waiting, max(JOBS_PER_WORKER * self.workers() - in_flight, 0)):
                self.submit(work, job)
                in_flight += 1
            if not in_flight:
                return
            job, outcome, error = self.collect()
            in_flight -= 1
            if error is None:
                yield job, outcome
            elif on_error is not None and isinstance(error, Exception):
                yield job, on_error(job, error)
            else:
                raise error

    @abstractmethod
    def workers(self) -> int:
        """How many jobs can run at once."""

    @abstractmethod
    def submit(self, work: Callable[[Any], Any], job: Any) -> None: ...

    @abstractmethod
    def collect(self) -> tuple[Any, Any, BaseException | None]:
        """Wait for any job, and give it with its outcome or its error."""

    @abstractmethod
    def close(self) -> None:
        """Drop the jobs that have not finished, without waiting for them."""


def wait_for(queue: SimpleQueue[Outcome]) -> Outcome:
    while True:
        with suppress(Empty):
            return queue.get(timeout=LONGEST_WAIT)


class ThreadExecutor(Executor):
    """Even one worker is a thread apart, so that the caller is free to hear Ctrl-C at once."""

    def __init__(self, workers: int) -> None:
        self.count = min(workers, MOST_THREADS)
        self.started = 0
        self.closed = False
        self.tasks: SimpleQueue[tuple[Callable[[Any], Any], Any] | None] = SimpleQueue()
        self.finished: SimpleQueue[tuple[Any, Any, BaseException | None]] = SimpleQueue()

    def workers(self) -> int:
        return self.count

    def submit(self, work: Callable[[Any], Any], job: Any) -> None:
        self.tasks.put((work, job))
        if self.started < self.count:
            self.started += 1
            Thread(target=self.serve, daemon=True).start()

    def serve(self) -> None:
        while (task := self.tasks.get()) and not self.closed:
            work, job = task
            try:
                self.finished.put((job, work(job), None))
            except BaseException as error:
                self.finished.put((job, None, error))

    def collect(self) -> tuple[Any, Any, BaseException | None]:
        return wait_for(self.finished)

    def close(self) -> None:
        self.closed = True
        for _ in range(self.started):
            self.tasks.put(None)
