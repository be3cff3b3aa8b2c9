"""Who may read an output: no more people than could read its input, or the file that it replaces."""

import os
import stat
from contextlib import suppress
from typing import BinaryIO, NamedTuple


class Access(NamedTuple):
    mode: int
    group: int


def access_to(stream: BinaryIO) -> Access | None:
    """None for a pipe, or for bytes in memory."""
    try:
        status = os.fstat(stream.fileno())
    except OSError:
        return None
    return Access(stat.S_IMODE(status.st_mode), status.st_gid) if stat.S_ISREG(status.st_mode) else None


def set_permissions(descriptor: int, target: str, access: Access | None) -> None:
    """Before anything is written. Some file systems have no permissions, and that is no failure."""
    if not hasattr(os, "chown"):
        return  # Windows, where a file inherits its folder's rights, and a mode could only make it read-only
    with suppress(OSError):
        status = os.fstat(descriptor)
        mode = stat.S_IMODE((os.stat(target) if os.path.isfile(target) else status).st_mode)
        if access is not None:
            mode &= access.mode
            only_for_group = mode & stat.S_IRWXG & ~(access.mode << 3)
            if only_for_group and status.st_gid != access.group:
                try:
                    os.chown(descriptor, -1, access.group)
                except OSError:
                    mode &= ~only_for_group
        if mode != stat.S_IMODE(status.st_mode):
            os.fchmod(descriptor, mode)
