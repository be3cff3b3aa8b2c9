"""The code keeps the rules of docs/architecture.md that its text can show."""

import ast
import re
from collections import Counter
from pathlib import Path

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "graphcodec"
IMPORT = re.compile(
    r"^\s*(?:from (?:cython\.cimports\.)?graphcodec([\w.]*) c?import (\([^)]*|[^#\n]*)|c?import graphcodec([\w.]*))",
    re.MULTILINE,
)
SOURCES = [*PACKAGE.rglob("*.py"), *PACKAGE.rglob("*.pxd")]
CODEC = ("codec", "coders", "core", "tables")


def module_of(path):
    return path.relative_to(PACKAGE).with_suffix("").parts


def imports_of(path):
    """Each imported name after its module, as in ("core", "steps", "code_step")."""
    for module, names, whole in IMPORT.findall(path.read_text(encoding="utf-8")):
        for name in re.findall(r"(\w+)(?: as \w+)?", names) or [""]:
            yield (*(module or whole).split(".")[1:], name)


IMPORTS = {(module_of(path), imported) for path in SOURCES for imported in imports_of(path)}


def room_of(module):
    """A coder, or else a folder or file at the top of the package."""
    return module[:2] if module[0] == "coders" else module[:1]


def layers():
    """Each name in the table's first column, with its place in reading order."""
    rows = re.findall(r"^\| (`.*?) \|", (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8"), re.MULTILINE)
    names = [name.removesuffix(".py").strip("/") for row in rows for name in re.findall(r"`(.*?)`", row)]
    return {name: place for place, name in enumerate(names)}


def test_no_module_imports_from_a_layer_above_it():
    places = layers()
    assert {module_of(path)[0] for path in SOURCES} == set(places)
    assert not {(own, to) for own, to in IMPORTS if places.get(to[0], places["__init__"]) < places[own[0]]}


def test_no_coder_imports_another():
    between_coders = {(own, to) for own, to in IMPORTS if own[0] == to[0] == "coders"}
    assert between_coders and not {(own, to) for own, to in between_coders if own[1] != to[1]}


def test_the_format_never_imports_the_search():
    from_format = {(own, to) for own, to in IMPORTS if own[0] == "coders" and own[2:3] == ("format",)}
    assert from_format and not {(own, to) for own, to in from_format if to[2:3] == ("search",)}


def test_core_holds_only_what_two_coders_use_or_the_codec_and_one():
    def users(name):
        direct = {own for own, to in IMPORTS if to[:2] == ("core", name) and own[:2] != ("core", name)}
        rooms = {room_of(own) for own in direct if own[0] in ("codec", "coders")}
        return rooms.union(*(users(own[1]) for own in direct if own[0] == "core"))

    # The probes are how tests reach the kernels.
    names = {module_of(path)[1] for path in SOURCES if module_of(path)[0] == "core"} - {"__init__", "probes"}
    assert names and not {name for name in names if len(users(name)) < 2}


def test_no_two_modules_import_each_other():
    modules = set(map(module_of, SOURCES))
    edges = {(own, to if to in modules else to[:-1]) for own, to in IMPORTS}
    assert not {(own, to) for own, to in edges if own != to and (to, own) in edges}


def test_no_two_classes_or_structs_of_the_codec_share_a_name():
    texts = [path.read_text("utf-8") for path in SOURCES if module_of(path)[0] in (*CODEC, "scenes", "training")]
    names = Counter(name for text in texts for name in re.findall(r"^(?:class|cdef struct) (\w+)", text, re.MULTILINE))
    assert len(names) > 100 and not [name for name, count in names.items() if count > 1]


def test_the_coders_start_no_threads_of_blas():
    def has_product(path):
        return any(isinstance(node, ast.MatMult) for node in ast.walk(ast.parse(path.read_bytes())))

    paths = [path for folder in CODEC for path in (PACKAGE / folder).rglob("*.py")]
    assert paths and not list(filter(has_product, paths))
