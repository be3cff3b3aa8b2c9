"""Recipes from what a user writes: NAME, NAME:key=value,key=value, or a TOML file."""

import codecs
import os
import re
from collections.abc import Collection, Mapping
from pathlib import Path

from graphcodec.coders.papers.modes.built_in import BUILT_IN, Combination
from graphcodec.coders.papers.modes.parameters import PARAMETERS, Value
from graphcodec.coders.papers.modes.parts import CANDIDATE_PARTS
from graphcodec.coders.papers.modes.recipe import LONGEST_TITLE, Recipe
from graphcodec.documents import parse_toml
from graphcodec.errors import OptionError

LARGEST_FILE = 1 << 16
FILE_KEYS = ("name", "base", "candidates")
PART_DEFAULTS = {"graph": "uniform"}


def split_mode(text: str) -> tuple[str, str]:
    """Both a name and a file's path may be followed by `:key=value,key=value`."""
    name, _, changes = text.partition(":")
    if name in BUILT_IN:
        return name, changes
    if not os.path.isfile(text) and (match := re.fullmatch(r"(.*\.toml):(.*)", text, re.IGNORECASE)):
        return match[1], match[2]
    return text, ""


def absolute_mode(text: str) -> str:
    """The same mode, for a process that works in another folder."""
    return text if split_mode(text)[0] in BUILT_IN else os.path.join(os.getcwd(), text)


def load_mode(mode: str | os.PathLike[str]) -> Recipe:
    text = os.fspath(mode)
    source, changes = split_mode(text)
    if source not in BUILT_IN and not source.lower().endswith(".toml") and not os.path.isfile(source):
        raise OptionError(f"unknown mode {text!r}: give auto, {', '.join(BUILT_IN)}, or a TOML file")
    try:
        recipe = Recipe(source) if source in BUILT_IN else recipe_from_table(read_toml(source), Path(source).stem)
        return recipe.revised(parse_changes(changes))
    except OptionError as error:
        raise OptionError(f"mode {source}: {error}") from None


def one_of(what: str, value: object, allowed: Collection[str]) -> str:
    if not isinstance(value, str) or value not in allowed:
        raise OptionError(f"{what} must be one of {', '.join(allowed)}, not {value!r}")
    return value


def parse_changes(text: str) -> dict[str, Value]:
    changes: dict[str, Value] = {}
    for item in text.split(",") if text else ():
        key, equals, value = (part.strip() for part in item.partition("="))
        if not equals:
            raise OptionError(f"expected key=value, not {item!r}")
        if key in changes:
            raise OptionError(f"{key} is given twice")
        changes[key] = PARAMETERS[one_of("a parameter", key, PARAMETERS)].check(key, value)
    return changes


def read_toml(path: str) -> dict[str, object]:
    try:
        with open(path, "rb") as file:
            data = file.read(LARGEST_FILE + 1)
    except (OSError, ValueError) as error:
        raise OptionError(f"cannot read it: {getattr(error, 'strerror', error)}") from None
    if len(data) > LARGEST_FILE:
        raise OptionError(f"too large for a mode: over {LARGEST_FILE} bytes")
    is_wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return parse_toml(re.sub(r"\r\n?", "\n", data.decode("utf-16" if is_wide else "utf-8-sig")))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise OptionError(f"line {line} is not UTF-8: save the file as UTF-8") from None
    except ValueError as error:
        raise OptionError(f"not valid TOML: {error}") from None


def recipe_from_table(table: Mapping[str, object], file_stem: str) -> Recipe:
    for key in table:
        one_of("a key", key, (*FILE_KEYS, *PARAMETERS))
    base = one_of("base", table["base"], BUILT_IN) if "base" in table else ""
    printable_stem = "".join(filter(str.isprintable, file_stem)).encode()[:LONGEST_TITLE].decode(errors="ignore")
    title = table.get("name", printable_stem or "custom")
    if not isinstance(title, str) or not title:
        raise OptionError(f"name must be some text, not {title!r}")
    entries = table.get("candidates", [])
    if not isinstance(entries, list) or not (entries or (base and "candidates" not in table)):
        raise OptionError("candidates must be one or more [[candidates]] tables; leave them out only with a base")
    candidates = tuple(parse_candidate(entry, f"candidate {number}") for number, entry in enumerate(entries, 1))
    changes = {key: PARAMETERS[key].check(key, value) for key, value in table.items() if key in PARAMETERS}
    return Recipe(base, changes, candidates, title)


def parse_candidate(entry: object, place: str) -> Combination:
    if not isinstance(entry, dict):
        raise OptionError(f"{place} must be a table with the keys {', '.join(CANDIDATE_PARTS)}, not {entry!r}")
    for key in entry:
        if key in PARAMETERS or key in FILE_KEYS:
            raise OptionError(f"{place}: {key} belongs to the whole mode: move it above the first [[candidates]]")
        one_of(f"{place}: a key", key, CANDIDATE_PARTS)
    names = PART_DEFAULTS | entry
    for kind, parts in CANDIDATE_PARTS.items():
        if kind not in names:
            raise OptionError(f"{place} needs a {kind}: one of {', '.join(parts)}")
    return Combination(*(one_of(f"{place}: {kind}", names[kind], parts) for kind, parts in CANDIDATE_PARTS.items()))
