"""Runs a reader in a child process, where a crash, a hang or a runaway allocation can be seen and survived."""

import faulthandler
import multiprocessing
import os
import re
import resource
import signal
import sys
import tempfile
import traceback
import warnings
from pathlib import Path
from typing import NamedTuple

from graphcodec.errors import GraphcodecError

ACCEPTED, REFUSED, FAILED = "accepted", "refused", "failed"
MEMORY_LIMIT = 512 << 20
# Processor time decides, so that a busy machine finds no false hangs. The clock only ends a child that sleeps.
PATIENCE = 20
# OpenEXR prints these at damaged data, and has no switch for them.
EXR_COMPLAINT = re.compile(r"^<python_buffer>: \(EXR_ERR_.*\n", re.MULTILINE)


class Outcome(NamedTuple):
    verdict: str
    report: str = ""


class Sandbox:
    """One child serves until it dies. Anything that it prints, as the sanitisers do, is a failure."""

    def __init__(self, seconds):
        self.seconds = seconds
        self.child = None

    def __enter__(self):
        self.log = tempfile.TemporaryFile(buffering=0)
        return self

    def __exit__(self, *exception):
        self.stop()
        self.log.close()

    def start(self):
        context = multiprocessing.get_context("fork")
        self.pipe, childs_end = context.Pipe()
        self.child = context.Process(target=self.serve, args=(childs_end,))
        self.child.start()
        childs_end.close()

    def stop(self):
        """How the child ended."""
        if self.child is None:
            return None
        child, self.child = self.child, None
        self.pipe.close()
        child.join(1)
        if child.exitcode is None:
            child.kill()
            child.join()
            return "hang: no answer"
        if child.exitcode == -signal.SIGPROF:
            return f"hang: over {self.seconds:g} s of processor time"
        return f"crash: {signal.Signals(-child.exitcode).name if child.exitcode < 0 else f'status {child.exitcode}'}"

    def run(self, read, data):
        if self.child is None:
            self.start()
        self.pipe.send((read, data))
        try:
            verdict = self.pipe.recv() if self.pipe.poll(PATIENCE * self.seconds) else None
        except (EOFError, ConnectionError):
            verdict = None
        ending = "" if verdict else self.stop()
        self.log.seek(0)
        report = (EXR_COMPLAINT.sub("", self.log.read().decode(errors="replace")) + ending).strip()
        self.log.seek(0)  # the child writes at this position too
        self.log.truncate()
        return Outcome(FAILED, report) if report else Outcome(verdict)

    def serve(self, pipe):
        self.pipe.close()
        os.dup2(self.log.fileno(), 2)
        sys.stderr = open(2, "w", buffering=1, closefd=False)
        faulthandler.register(signal.SIGPROF, all_threads=False, chain=True)
        warnings.simplefilter("error", RuntimeWarning)  # NumPy's, for overflow and for casts of NaN
        warnings.filterwarnings("ignore", module="PIL|pydicom")  # as the command does
        limit_memory()
        while True:
            try:
                read, data = pipe.recv()
            except EOFError:
                return
            signal.setitimer(signal.ITIMER_PROF, self.seconds)
            pipe.send(verdict_of(read, data))


def verdict_of(read, data):
    try:
        read(data)
    except GraphcodecError:
        return REFUSED
    except Exception:
        traceback.print_exc()
        return FAILED
    return ACCEPTED


def limit_memory():
    """On top of the addresses already taken, of which AddressSanitizer has terabytes. Only Linux tells how many."""
    sizes = Path("/proc/self/statm")
    if sizes.exists():
        taken = int(sizes.read_text().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (taken + MEMORY_LIMIT, resource.getrlimit(resource.RLIMIT_AS)[1]))
