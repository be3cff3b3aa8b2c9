"""The executor for a Dask cluster."""

import logging
import pickle
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from queue import SimpleQueue
from typing import Any

from graphcodec.batch.executor import ClusterError, Executor, wait_for
from graphcodec.errors import OptionError
from graphcodec.version import __version__

try:
    import distributed
except ImportError:
    raise OptionError("--scheduler needs Dask: pip install distributed") from None

RECOUNT_SECONDS = 2.0


def make_runner(version: str) -> Callable[..., tuple[str, Any]]:
    """What workers run. It gives what is wrong with the worker, or else "" and the outcome of a pickled call.

    A nested function travels by value, and the call as bytes. So the scheduler needs no graphcodec, a worker that
    lacks it can say so, and Dask does not take apart the tuples and dataclasses in a job.
    """

    def run(call: bytes = b"") -> tuple[str, Any]:
        try:
            import graphcodec
        except Exception as error:
            return f"cannot import graphcodec ({error})", None
        if (found := getattr(graphcodec, "__version__", "of no version")) != version:
            return f"has graphcodec {found}", None
        return "", pickle.loads(call)() if call else None

    return run


class ClusterExecutor(Executor):
    def __init__(self, address: str) -> None:
        self.address = address
        self.runner = make_runner(__version__)
        self.client = connect(address)
        self.jobs: dict[Any, Any] = {}
        self.finished: SimpleQueue[Any] = SimpleQueue()
        self.threads = 1
        self.counted_at = -RECOUNT_SECONDS
        try:
            self.check_workers()
        except BaseException:
            self.close()
            raise

    def check_workers(self) -> None:
        """Those that join later are checked by each job that they take."""
        try:
            answers = self.client.run(self.runner, on_error="ignore")
        except OSError as error:
            raise ClusterError(f"{self.address}: the scheduler has gone") from error
        for worker, (fault, _) in answers.items():
            self.refuse(f"worker {worker}", fault)

    def refuse(self, worker: str, fault: str) -> None:
        if fault:
            raise ClusterError(f"{self.address}: {worker} {fault}: install graphcodec {__version__} on every worker")

    def workers(self) -> int:
        """Counted again as the work goes on, since clusters grow and shrink."""
        if time.monotonic() - self.counted_at >= RECOUNT_SECONDS:
            self.check_connection()
            self.threads = max(sum(self.client.nthreads().values()), 1)
            self.counted_at = time.monotonic()
        return self.threads

    def submit(self, work: Callable[[Any], Any], job: Any) -> None:
        self.check_connection()
        future = self.client.submit(self.runner, pickle.dumps(partial(work, job)), key=f"graphcodec-{uuid.uuid4().hex}")
        self.jobs[future] = job
        future.add_done_callback(self.finished.put)

    def collect(self) -> tuple[Any, Any, BaseException | None]:
        future = wait_for(self.finished)
        job = self.jobs.pop(future)
        try:
            fault, outcome = future.result()
        except distributed.KilledWorker:
            return job, None, ClusterError("every worker that took this job died; it may need more memory")
        except Exception as error:
            self.check_connection()
            return job, None, error
        finally:
            future.release()
        self.refuse("a worker", fault)
        return job, outcome, None

    def check_connection(self) -> None:
        if self.client.status != "running":
            raise ClusterError(f"{self.address}: the scheduler has gone")

    def close(self) -> None:
        with suppress(OSError):
            self.client.close(timeout=2)


def connect(address: str) -> Any:
    # Dask logs a traceback for each fault that is raised here as one line.
    for name in ("distributed", "distributed.client"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        return distributed.Client(address, set_as_default=False)
    except Exception as error:
        cause = " ".join(str(error).split())
        if isinstance(error, ValueError) and not isinstance(error, OSError):
            raise OptionError(f"{address} is not a scheduler's address, such as tcp://host:8786") from error
        if address.startswith(("tls://", "wss://")):
            advice = "check the certificates under distributed.comm.tls in Dask's configuration"
            raise ClusterError(f"{address}: no secure connection ({cause}): {advice}") from error
        if isinstance(error, OSError):
            raise ClusterError(f"{address}: no Dask scheduler answers") from error
        raise ClusterError(f"{address}: cannot connect: {cause}") from error
