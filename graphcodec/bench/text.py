"""Text that comes from users: their files, and the names that go into reports."""

import codecs
import difflib
import shlex
import sys
import unicodedata
from collections.abc import Iterable
from pathlib import Path

from graphcodec.errors import OptionError
from graphcodec.images.files import cause_of

# A spreadsheet runs a cell that starts with one of these, unless an apostrophe comes first.
FORMULA_STARTS = ("=", "+", "-", "@", "'")


def read_text(path: Path) -> str:
    """UTF-8, or what a byte-order mark says, with any line ends."""
    try:
        data = path.read_bytes()
        text = data.decode("utf-16" if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig")
    except OSError as error:
        raise OptionError(f"{path}: {cause_of(error)}") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise OptionError(f"{path}: line {line} is not UTF-8 text: save the file as UTF-8") from None
    if "\0" in text:
        raise OptionError(f"{path}: not UTF-8 text: save the file as UTF-8")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def printable(text: str) -> str:
    """Control characters, and the bytes of a file name that are no text, become escapes."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def split_words(command: str) -> list[str]:
    """As a POSIX shell would, but on Windows a backslash is part of a path and no escape."""
    lexer = shlex.shlex(command, posix=True)
    lexer.whitespace_split, lexer.commenters = True, ""
    if sys.platform == "win32":
        lexer.escape = ""
    return list(lexer)


def to_cell(text: str) -> str:
    return "'" + text if text.lstrip().startswith(FORMULA_STARTS) else text


def from_cell(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and to_cell(cell[1:]) == cell else cell


def unknown(kind: str, given: str, allowed: Iterable[str]) -> str:
    """The complaint about a name that is not among those allowed."""
    names = list(allowed)
    plain = {unicodedata.normalize("NFKC", name).casefold(): name for name in names}
    close = difflib.get_close_matches(unicodedata.normalize("NFKC", given).casefold(), plain, 1, 0.7)
    guess = "".join(f" (did you mean {plain[name]}?)" for name in close)
    return f"unknown {kind} {given!r}{guess}; allowed: {', '.join(names)}"
