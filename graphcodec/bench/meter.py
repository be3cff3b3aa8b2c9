"""The processor time and the memory that a call takes."""

import ctypes
import os
import re
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

BRIEF_SECONDS = 0.05  # a briefer call is timed again, since the first pays for touching fresh memory
MOST_REPEATS = 5
# Windows counts processor time in steps of 16 ms, and none for children, so there the time that passed stands in.
CLOCK, THREAD_CLOCK = (time.perf_counter,) * 2 if sys.platform == "win32" else (time.process_time, time.thread_time)

Outcome = TypeVar("Outcome")


def metered(call: Callable[[], Outcome], is_alone: bool) -> tuple[Outcome, float, int | None]:
    """The outcome, the seconds of this process and its children, and how far resident memory rose (Linux only).

    Where other work shares the process, only this thread's time can be told.
    """
    resident, clock = (_reset_peak(), _seconds) if is_alone else (None, THREAD_CLOCK)
    start = clock()
    outcome = call()
    seconds = clock() - start
    memory = None if resident is None else max(_peak() - resident, 0)
    for repeat in range(1, MOST_REPEATS + 1):
        if repeat * seconds >= BRIEF_SECONDS:
            break
        start = clock()
        call()
        seconds = min(seconds, clock() - start)
    return outcome, seconds, memory


def _seconds() -> float:
    times = os.times()
    return CLOCK() + times.children_user + times.children_system


def _reset_peak() -> int | None:
    try:
        ctypes.CDLL(None).malloc_trim(0)  # or memory that earlier calls freed would be reused unseen
        Path("/proc/self/clear_refs").write_bytes(b"5")
        return _peak()
    except (OSError, AttributeError, TypeError, IndexError):
        return None


def _peak() -> int:
    return 1024 * int(re.findall(rb"VmHWM:\s*(\d+)", Path("/proc/self/status").read_bytes())[0])
