"""A process for each thread of an executor.

A job that is alone in its process has its time and memory measured cleanly, does not wait for a peer that holds
the GIL, and loses nothing but itself if a codec crashes.
"""

import multiprocessing
import signal
import threading
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess

from graphcodec.bench.adapters.command import Command
from graphcodec.bench.jobs import Job, Outcome
from graphcodec.errors import GraphcodecError

ENDINGS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
CLEANING_SECONDS = 10


def serve(connection: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent hears it, and ends this process
    with suppress(EOFError, OSError):
        while True:
            job = connection.recv()
            # An external command and its files must go too. Compiled code would hear no handler, so it is just ended.
            for number in ENDINGS:
                signal.signal(number, unwind if isinstance(job.contender.adapter, Command) else signal.SIG_DFL)
            connection.send(job.run())


def unwind(number: int, frame: object) -> None:
    for ending in ENDINGS:
        signal.signal(ending, signal.SIG_IGN)  # a second signal must not cut the cleaning short
    raise SystemExit(128 + number)


class Processes:
    def __init__(self) -> None:
        self.own = threading.local()
        self.started: list[BaseProcess] = []
        self.starting, self.is_closed = threading.Lock(), False

    def run(self, job: Job) -> Outcome:
        if getattr(self.own, "process", None) is None:
            self.start()
        try:
            self.own.connection.send(job)
            return self.own.connection.recv()
        except (EOFError, OSError):
            process, self.own.process = self.own.process, None
            process.join()
            ending = signal.strsignal(-process.exitcode) if process.exitcode < 0 else f"status {process.exitcode}"
            return {"failed": f"the codec's process ended: {ending}"}

    def start(self) -> None:
        context = multiprocessing.get_context("spawn")  # forking beside threads is not safe
        self.own.connection, far_end = context.Pipe()
        process = context.Process(target=serve, args=(far_end,), daemon=True)
        with self.starting, far_end:
            if self.is_closed:
                raise GraphcodecError("the run has ended")
            process.start()
            self.started.append(process)
        self.own.process = process

    def close(self) -> None:
        with self.starting:
            self.is_closed = True
        for process in self.started:
            process.terminate()
        for process in self.started:
            wait([process.sentinel], CLEANING_SECONDS)
