"""Coders load at their first use. A child forked meanwhile would wait for ever on the lock of a half-loaded module."""

import os
import sys
import time
from threading import get_ident
from types import FrameType

LONGEST_WAIT = 20  # seconds; the import might itself be waiting for the thread that forks


def guard_forks() -> None:
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(before=wait_for_imports)


def wait_for_imports() -> None:
    deadline = time.monotonic() + LONGEST_WAIT
    while time.monotonic() < deadline:
        if not any(is_loading(frame) for thread, frame in sys._current_frames().items() if thread != get_ident()):
            return
        time.sleep(0.002)


def is_loading(frame: FrameType | None) -> bool:
    """Whether a thread at this frame is in an import that our code began."""
    is_importing = False
    while frame is not None:
        is_importing |= frame.f_code.co_filename == "<frozen importlib._bootstrap>"
        if is_importing and str(frame.f_globals.get("__name__")).partition(".")[0] == __package__:
            return True
        frame = frame.f_back
    return False
