import re
from importlib import import_module
from pathlib import Path

PAGE = (Path(__file__).parents[1] / "docs/python.md").read_text(encoding="utf-8")


def test_the_manual_lists_what_each_module_exports():
    rows = re.findall(r"^\| (`graphcodec.*?) \| (.*) \|$", PAGE, re.MULTILINE)
    listed = {
        module: set(re.findall(r"`(\w+)`", names)) for cell, names in rows for module in re.findall(r"`(.*?)`", cell)
    }
    listed["graphcodec"] |= set(re.findall(r"(\w+Error)`", PAGE.partition("## Public names")[0]))
    assert listed == {module: set(import_module(module).__all__) for module in listed}
