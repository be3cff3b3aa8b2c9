"""In what a decoder runs, the source says which locals are float and which double. Cython infers neither."""

import ast
import re
from pathlib import Path

from Cython.Build import cythonize

ROOT = Path(__file__).parents[1]
# The type is matched by looking behind, since a pattern that starts with fixed text is searched much faster.
C_FLOAT = re.compile(r" __pyx_v_(?:(?<=float __pyx_v_)|(?<=double __pyx_v_))(\w+);")


def generated_c(module, folder):
    """The C that the build left, or, if that is missing or stale, new C in `folder`."""
    built = Path("build") / module.with_suffix(".c")
    if not built.exists() or built.stat().st_mtime < module.stat().st_mtime:
        cythonize(str(module), build_dir=str(folder), quiet=True, language_level=3)
        built = folder / module.with_suffix(".c")
    return built.read_text(encoding="utf-8")


def stated_names(function):
    for node in ast.walk(function):
        match node:
            case ast.arg(arg=name, annotation=ast.expr()) | ast.AnnAssign(target=ast.Name(name)):
                yield name
            case ast.Assign([ast.Name(name)], ast.Call(ast.Attribute(attr="declare"))):
                yield name


def float_locals(module, folder):
    """For each local that is a float or a double in the C, whether the source says so."""
    functions = [node for node in ast.walk(ast.parse(module.read_bytes())) if isinstance(node, ast.FunctionDef)]
    # Cython heads the C of each statement with its place in the source.
    place = re.compile(rf'/\* "[^"]*\b{re.escape(module.name)}":(\d+)')
    found = {}
    for code in generated_c(module, folder).split("\n}\n"):
        names = C_FLOAT.findall(code)
        if names and (lines := place.findall(code)):
            function = next(each for each in functions if first_line(each) <= int(lines[-1]) <= each.end_lineno)
            stated = set(stated_names(function))
            found |= {f"{module.as_posix()}:{function.lineno}: {name}": name in stated for name in names}
    return found


def first_line(function):
    return min(node.lineno for node in [function, *function.decorator_list])


def test_every_float_local_of_the_decoder_has_a_stated_width(tmp_path, monkeypatch):
    monkeypatch.chdir(ROOT)
    modules = [path for path in Path("graphcodec").rglob("*.py") if not {"search", "training"} & set(path.parts)]
    compiled = [path for path in modules if "import cython" in path.read_text(encoding="utf-8").splitlines()]
    found = {name: is_stated for path in compiled for name, is_stated in float_locals(path, tmp_path).items()}
    assert len(found) > 300 and not [name for name, is_stated in found.items() if not is_stated]


def test_an_inferred_width_is_found(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    module = Path("sample.py")
    module.write_text(
        "import cython\n"
        "def first(value: cython.float):\n"
        "    half: cython.float = value * 0.5\n"
        "    return half\n"
        "def second(value: cython.float):\n"
        "    half, same = value * 0.5, value\n"
        "    return half + same\n"
    )
    inferred = {name for name, is_stated in float_locals(module, tmp_path / "c").items() if not is_stated}
    assert inferred == {"sample.py:5: half", "sample.py:5: same"}
