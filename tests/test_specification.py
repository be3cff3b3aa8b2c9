"""What the specification lists is what the package ships."""

import hashlib
import re
from dataclasses import astuple
from pathlib import Path

from graphcodec.coders.papers.modes.built_in import BUILT_IN
from graphcodec.coders.papers.modes.parameters import PARAMETERS
from graphcodec.coders.papers.modes.parts import CANDIDATE_PARTS
from graphcodec.coders.samples.format.models import LEARNED
from graphcodec.tables import FOLDER

DOCS = Path(__file__).parents[1] / "docs"
ADVICE = """docs/format.md, "Trained tables", does not describe graphcodec/tables.
If files depend on a table, restore it: new weights need the folder of a new set, and the old ones stay.
Otherwise give each shipped file one row there, with this set and SHA-256, and remove the rows of files that are gone:
"""


def rows(page, heading):
    """The cells of the tables in one section, without code marks."""
    section = (DOCS / page).read_text(encoding="utf-8").partition(f"# {heading}\n")[2].partition("\n#")[0]
    lines = [line.strip("|").replace("`", "") for line in section.splitlines() if line.startswith("|")]
    return [[cell.strip() for cell in line.split("|")] for line in lines]


def test_every_shipped_table_is_listed_with_its_hash():
    listed = {(int(row[0]), row[1], row[-1]) for row in rows("format.md", "Trained tables") if row[0].isdigit()}
    shipped = {
        (int(path.parent.name), path.name, hashlib.sha256(path.read_bytes()).hexdigest())
        for path in FOLDER.glob("*/*.npz")
    }
    assert listed == shipped, ADVICE + "\n".join(" ".join(map(str, row)) for row in sorted(shipped - listed))


def test_the_models_of_samples_are_those_specified():
    table = [row for row in rows("format-samples.md", "Models 2 to 15") if row[0].isdigit()]
    listed = {int(number): (file, size, *map(float, settings)) for number, file, size, *settings in table}
    assert listed == {number: astuple(model) for number, model in LEARNED.items()}


def test_the_ids_in_recipes_are_those_specified():
    registries = {"mode": BUILT_IN, **CANDIDATE_PARTS, "parameter": PARAMETERS}
    listed = {kind: re.findall(r"(\d+) ([\w-]+)", ids) for kind, ids in rows("format-recipes.md", "Ids")}
    for kind, registry in registries.items():
        assert listed[kind] == [(str(entry.id), name) for name, entry in registry.items()]
    for key, parameter in PARAMETERS.items():
        assert listed.get(key, []) == [(str(n), str(word)) for n, word in enumerate(getattr(parameter, "allowed", ()))]
