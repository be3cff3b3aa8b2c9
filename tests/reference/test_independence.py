import ast
import sys
from pathlib import Path


def imported_packages(path):
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield "." if node.level else node.module.partition(".")[0]


def test_the_decoder_imports_nothing_of_the_package():
    paths = [path for path in Path(__file__).parent.glob("*.py") if not path.name.startswith("test_")]
    packages = {package for path in paths for package in imported_packages(path)}
    assert packages - (sys.stdlib_module_names - {"importlib"}) == {"numpy", "reference"}
