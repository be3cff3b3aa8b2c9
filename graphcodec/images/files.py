"""The file system: errors that name their file, walking folders, and outputs that appear whole or not at all."""

import errno
import os
import stat
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

from graphcodec.errors import GraphcodecError, ImageError

AnyPath = str | os.PathLike[str]
EXISTS = "already exists (use --force to overwrite it)"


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


def walk(folder: str, suffixes: Collection[str], above: tuple[str, ...] = ()) -> Iterator[str | FileError]:
    """The files under a folder, by name, and an error for each folder that cannot be listed.

    Hidden names are passed over. Links are followed, unless they lead back up.
    """
    place = os.path.realpath(folder)
    if place in above:
        return
    try:
        with naming(folder):
            names = sorted(name for name in os.listdir(folder) if not name.startswith("."))
    except FileError as error:
        yield error
        return
    for name in names:
        path = os.path.join(folder, name)
        if os.path.isdir(path):
            yield from walk(path, suffixes, (*above, place))
        elif suffix_of(name) in suffixes:
            yield path


def is_device(path: AnyPath) -> bool:
    """Such as /dev/null or a named pipe, which is written to and never replaced."""
    try:
        mode = os.stat(path).st_mode
    except OSError:
        return False
    return stat.S_ISCHR(mode) or stat.S_ISFIFO(mode)


def write_whole(path: AnyPath, data: bytes, overwrite: bool = False) -> None:
    """Write a file, and the folders above it, so that it has its name only once it is complete."""
    with naming(path):
        if is_device(path):
            with open(path, "wb") as device:
                if device.isatty():
                    raise ImageError("binary data is not written to a terminal")
                device.write(data)
            return
        target = os.path.realpath(path)
        folder = os.path.dirname(target)
        if not os.path.exists(folder):
            os.makedirs(folder, exist_ok=True)
        if not write_unnamed(target, data, overwrite):
            write_and_rename(target, data, overwrite)


def write_unnamed(target: str, data: bytes, overwrite: bool) -> bool:
    """Linux can name a file after writing it, so even SIGKILL leaves nothing. False where that cannot be done."""
    try:
        descriptor = os.open(os.path.dirname(target), os.O_TMPFILE | os.O_WRONLY, 0o666)
    except (AttributeError, OSError):
        return False
    with open(descriptor, "wb") as stream, spare_name(target) as spare:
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


def write_and_rename(target: str, data: bytes, overwrite: bool) -> None:
    with spare_name(target) as spare:
        with open(spare, "xb") as stream:
            fill(stream, data, target)
        if not overwrite and os.path.lexists(target):
            raise FileExistsError(errno.EEXIST, EXISTS)
        os.replace(spare, target)


def fill(stream: BinaryIO, data: bytes, target: str) -> None:
    stream.write(data)
    stream.flush()
    if os.path.isfile(target):
        # What replaces a file takes its permissions, and must outlast a power cut as that file would have.
        with suppress(OSError):
            os.chmod(stream.fileno(), stat.S_IMODE(os.stat(target).st_mode))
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
