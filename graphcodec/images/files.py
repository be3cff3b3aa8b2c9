"""The file system: errors that name their file, walking folders, and outputs that appear whole or not at all."""

import errno
import os
import stat
import sys
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import IO, Any, BinaryIO

from graphcodec.errors import GraphcodecError, ImageError
from graphcodec.images.permissions import Access, set_permissions
from graphcodec.images.places import Identity, identity_of, nearest_existing

AnyPath = str | os.PathLike[str]
EXISTS = "already exists (use --force to overwrite it)"
LOOK_AHEAD = 1 << 12  # bytes, enough to tell whether anything follows an image
MOST_LINKS = 40


class FileError(ImageError):
    """A file that could not be read or written. The message is its name and the cause."""


def cause_of(error: BaseException) -> str:
    if isinstance(error, OSError) and error.strerror:
        return error.strerror[0].lower() + error.strerror[1:]
    if isinstance(error, MemoryError):
        return "out of memory"
    return str(error) if isinstance(error, GraphcodecError) else f"{type(error).__name__}: {error}"


@contextmanager
def naming(path: AnyPath) -> Iterator[None]:
    """Puts the file's name before the cause of whatever goes wrong with it."""
    try:
        yield
    except (FileError, BrokenPipeError):
        raise
    except (GraphcodecError, OSError, MemoryError) as error:
        raise FileError(f"{os.fspath(path)}: {cause_of(error)}") from error


def peek(stream: BinaryIO, count: int) -> bytes:
    start = stream.read(count)
    stream.seek(0)
    return start


def size_of(stream: BinaryIO) -> int:
    position, size = stream.tell(), stream.seek(0, os.SEEK_END)
    stream.seek(position)
    return size


def suffix_of(path: AnyPath) -> str:
    """The extension in lower case, without its dot."""
    return os.path.splitext(path)[1][1:].lower()


def walk(folder: str, suffixes: Collection[str]) -> Iterator[str | FileError]:
    """The files under a folder, by name, and an error for each folder that cannot be listed.

    Hidden names are passed over. Links are followed, unless they lead back up.
    """
    # For each folder on the way down, its identity and the paths still due. Recursion would limit the depth.
    levels: list[tuple[Identity | None, Iterator[str]]] = [(None, iter([folder]))]
    while levels:
        if (path := next(levels[-1][1], None)) is None:
            levels.pop()
            continue
        is_wanted = suffix_of(path) in suffixes
        try:
            status = os.stat(path)
            if stat.S_ISDIR(status.st_mode):
                if (identity := identity_of(path, status)) not in (above for above, _ in levels):
                    names = sorted(name for name in os.listdir(path) if not name.startswith("."))
                    levels.append((identity, map(partial(os.path.join, path), names)))
            elif is_wanted:
                yield path
        except OSError as error:
            if os.path.isdir(path) or error.errno == errno.ENAMETOOLONG:
                yield FileError(f"{path}: {cause_of(error)}")
            elif is_wanted:
                yield path  # such as a broken link, which fails when it is opened


def is_special(path: AnyPath) -> bool:
    """A named pipe, a socket or a device. Reading one may never end."""
    return not os.path.isfile(path) and os.path.exists(path)


def descriptor_of(path: AnyPath) -> int | None:
    """The number of the open file that a name such as /dev/stdout or /dev/fd/3 stands for."""
    path = os.fspath(path)
    for _ in range(MOST_LINKS):
        folder, name = os.path.split(path)
        if name.isdecimal() and os.path.realpath(folder) == os.path.realpath("/dev/fd"):
            return int(name)
        if not os.path.islink(path):
            break
        path = os.path.join(folder, os.readlink(path))
    return None


def is_device(path: AnyPath) -> bool:
    """Such as /dev/null, /dev/stdout or a named pipe, which is written to and never replaced."""
    try:
        mode = os.stat(path).st_mode
    except OSError:
        return False
    return stat.S_ISCHR(mode) or stat.S_ISFIFO(mode) or descriptor_of(path) is not None


def is_terminal(output: IO[Any]) -> bool:
    """To Windows every device is a terminal, NUL too, but only a console has a size."""
    if not output.isatty():
        return False
    if sys.platform == "win32":
        try:
            os.get_terminal_size(output.fileno())
        except (OSError, ValueError):
            return False
    return True


def write_whole(path: AnyPath, data: bytes, overwrite: bool = False, access: Access | None = None) -> None:
    """Write a file, and the folders above it, so that it has its name only once it is complete.

    With `access`, that of the file it was made from, it is open to nobody to whom that one is closed.
    """
    with naming(path):
        if is_device(path):
            # Opening /dev/stdout by its name would empty a file that it stands for.
            descriptor = descriptor_of(path)
            with open(path if descriptor is None else os.dup(descriptor), "wb") as device:
                if is_terminal(device):
                    raise ImageError("binary data is not written to a terminal")
                device.write(data)
            return
        target = os.path.realpath(path)
        make_folders(os.path.dirname(target))
        if not write_unnamed(target, data, overwrite, access):
            write_and_rename(target, data, overwrite, access)


def make_folders(folder: str) -> None:
    """os.makedirs recurses, which limits the depth."""
    missing, existing = [], nearest_existing(folder)
    while folder != existing:
        missing.append(folder)
        folder = os.path.dirname(folder)
    for folder in reversed(missing):
        with suppress(FileExistsError):
            os.mkdir(folder)


def write_unnamed(target: str, data: bytes, overwrite: bool, access: Access | None) -> bool:
    """Linux can name a file after writing it, so even SIGKILL leaves nothing. False where that cannot be done."""
    try:
        descriptor = os.open(os.path.dirname(target), os.O_TMPFILE | os.O_WRONLY, 0o666)
    except (AttributeError, OSError):
        return False
    with open(descriptor, "wb") as stream, spare_name(target) as spare:
        set_permissions(descriptor, target, access)
        fill(stream, data, target)
        replaces = overwrite and os.path.exists(target)
        try:
            # Giving a descriptor makes Python call linkat, the only way to follow this link.
            os.link(f"/proc/self/fd/{descriptor}", spare if replaces else target, src_dir_fd=descriptor)
        except FileExistsError:
            raise FileExistsError(errno.EEXIST, EXISTS) from None
        except OSError:
            return False
        if replaces:
            os.replace(spare, target)
    return True


def write_and_rename(target: str, data: bytes, overwrite: bool, access: Access | None) -> None:
    with spare_name(target) as spare:
        with open(spare, "xb") as stream:
            set_permissions(stream.fileno(), target, access)
            fill(stream, data, target)
        if not overwrite and os.path.lexists(target):
            raise FileExistsError(errno.EEXIST, EXISTS)
        os.replace(spare, target)


def fill(stream: BinaryIO, data: bytes, target: str) -> None:
    stream.write(data)
    stream.flush()
    if os.path.isfile(target):
        # What replaces a file must outlast a power cut as that file would have.
        os.fsync(stream.fileno())


@contextmanager
def spare_name(target: str) -> Iterator[str]:
    """A hidden name beside the target, gone afterwards."""
    spare = os.path.join(os.path.dirname(target), f".graphcodec-{os.urandom(6).hex()}.part")
    try:
        yield spare
    finally:
        with suppress(OSError):
            os.unlink(spare)
