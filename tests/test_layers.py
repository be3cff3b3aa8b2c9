"""The code keeps the rules of docs/architecture.md that its text can show."""

import ast
import re
from pathlib import Path

ROOT = Path(__file__).parents[1]
IMPORT = re.compile(r"^\s*from (?:cython\.cimports\.)?graphcodec([\w.]*) c?import \(?\s*(\w+)", re.MULTILINE)


def layers():
    """Each name in the table's first column, with its place in reading order."""
    rows = re.findall(r"^\| (`.*?) \|", (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8"), re.MULTILINE)
    names = [name.removesuffix(".py").strip("/") for row in rows for name in re.findall(r"`(.*?)`", row)]
    return {tuple(name.split("/")): place for place, name in enumerate(names)}


def test_no_module_imports_from_a_layer_above_it():
    places, upward = layers(), []

    def place_of(parts):
        return places.get(parts[:2], places.get(parts[:1], places["__init__",]))

    for path in [*ROOT.glob("graphcodec/**/*.py"), *ROOT.glob("graphcodec/**/*.pxd")]:
        own = place_of(path.relative_to(ROOT / "graphcodec").with_suffix("").parts)
        for module, name in IMPORT.findall(path.read_text(encoding="utf-8")):
            if place_of((*module.split(".")[1:], name)) < own:
                upward.append(f"{path.relative_to(ROOT)}: graphcodec{module}")
    assert len(places) > 20
    assert not upward


def test_the_coders_start_no_threads_of_blas():
    def has_product(path):
        return any(isinstance(node, ast.MatMult) for node in ast.walk(ast.parse(path.read_bytes())))

    paths = list(ROOT.glob("graphcodec/codec/**/*.py"))
    assert paths and not list(filter(has_product, paths))
