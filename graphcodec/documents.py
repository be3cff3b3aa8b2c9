"""TOML and JSON that users wrote, refused if they hold what Python could not print or compute with."""

import json
import re
import unicodedata
from collections.abc import Callable
from typing import Any

DEEPEST = 32
TOO_DEEP = f"it is nested more than {DEEPEST} deep"
TOO_LONG = "a whole number has more than 64 bits"


def parse_toml(text: str) -> dict[str, Any]:
    """Raises ValueError."""
    import tomllib

    return parse(text, tomllib.loads, tomllib.TOMLDecodeError)


def parse_json(text: str) -> Any:
    """Raises ValueError."""
    return parse(text, json.loads, json.JSONDecodeError)


def parse(text: str, loads: Callable[[str], Any], syntax_error: type[ValueError]) -> Any:
    try:
        document = loads(text)
    except RecursionError:
        raise ValueError(TOO_DEEP) from None
    except ValueError as error:
        raise ValueError(f"{error}{culprit(text, error)}" if isinstance(error, syntax_error) else TOO_LONG) from None
    check_value(document, DEEPEST)
    return document


def culprit(text: str, error: ValueError) -> str:
    """Text copied from a web page brings spaces and quotes that look like the plain ones."""
    if not (place := re.search(r"line (\d+),? column (\d+)", str(error))):
        return ""
    letter = text.split("\n")[int(place[1]) - 1][int(place[2]) - 1 :][:1]
    return "" if letter.isascii() else f": there is a {unicodedata.name(letter, ascii(letter)).lower()} there"


def check_value(value: Any, levels_left: int) -> None:
    if isinstance(value, int) and value.bit_length() > 64:
        raise ValueError(TOO_LONG)
    if isinstance(value, dict | list):
        if not levels_left:
            raise ValueError(TOO_DEEP)
        for item in value.values() if isinstance(value, dict) else value:
            check_value(item, levels_left - 1)
