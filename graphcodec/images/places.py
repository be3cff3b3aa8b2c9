"""When two names mean one file, which depends on the file system."""

import os
import unicodedata
from contextlib import suppress

# What the names of one file share: its device and number, or its path where the file system numbers no files.
Identity = tuple[int, int] | str
PROBE = ".graphcodec-\N{LATIN SMALL LETTER E WITH ACUTE}"


def identity_of(path: str, status: os.stat_result) -> Identity:
    """Some network drives of Windows give every file the number 0."""
    return (status.st_dev, status.st_ino) if status.st_ino else os.path.normcase(os.path.realpath(path))


def decomposed(name: str) -> str:
    """With each accent as a character apart from its letter."""
    return unicodedata.normalize("NFD", name)


def loosest_spelling(path: str) -> str:
    """What all names share that any file system takes for one."""
    return decomposed(decomposed(path).upper().casefold())


class Spellings:
    """Windows ignores case, and macOS also how accents are composed. So may a drive on Linux, so each is tried."""

    def __init__(self) -> None:
        self.ignored: dict[str, tuple[bool, bool]] = {}

    def of(self, path: str) -> str:
        """What all names share that would land on this absolute path."""
        folder = nearest_existing(os.path.dirname(path))
        if folder not in self.ignored:
            self.ignored[folder] = ignored_in(folder)
        ignores_case, ignores_composition = self.ignored[folder]
        if ignores_case and ignores_composition:
            return loosest_spelling(path)
        if ignores_case:  # letter by letter, so that ß is not ss
            return "".join(letter.upper() if len(letter.upper()) == 1 else letter for letter in path)
        return decomposed(path) if ignores_composition else path


def nearest_existing(folder: str) -> str:
    """The folder, or the nearest above it that exists. On Windows even the drive may be missing."""
    while not os.path.exists(folder) and (above := os.path.dirname(folder)) != folder:
        folder = above
    return folder


def ignored_in(folder: str) -> tuple[bool, bool]:
    """Whether names there ignore case, and composition. Where no file can be made, no outputs can clash."""
    import tempfile  # which is slow to load, and seldom needed

    for prefix in (PROBE, PROBE[:-1]):  # the locale or the drive may know only ASCII
        with suppress(OSError, UnicodeError), tempfile.NamedTemporaryFile(prefix=prefix, dir=folder) as probe:
            name = os.path.basename(probe.name)
            upper, apart = (os.path.exists(os.path.join(folder, other)) for other in (name.upper(), decomposed(name)))
            return upper, apart and not name.isascii()
    return False, False
