"""Modes as users write them and as files hold them."""

from pathlib import Path

import numpy as np
import pytest

import graphcodec
from graphcodec.coders.papers.modes import describe_modes, load_mode, recipe_from_bytes
from graphcodec.coders.papers.modes.built_in import BUILT_IN
from graphcodec.coders.papers.modes.parameters import PARAMETERS
from graphcodec.coders.papers.modes.parts import CANDIDATE_PARTS, NAMED_PARTS
from graphcodec.coders.papers.modes.recipe import TITLE_FIELD
from graphcodec.core.fields import number
from graphcodec.errors import FormatError, NewerFormatError, OptionError

EXAMPLE = Path(__file__).parents[3] / "configs/modes/directional-gwp.toml"
ONE_CANDIDATE = '[[candidates]]\npredictor = "dc"\ntransform = "dct"\n'


def test_ids_are_unique_and_built_in_settings_are_valid():
    for registry in (BUILT_IN, PARAMETERS, *CANDIDATE_PARTS.values(), *NAMED_PARTS.values()):
        assert len({entry.id for entry in registry.values()}) == len(registry)
    for mode in BUILT_IN.values():
        assert all(PARAMETERS[key].check(key, value) == value for key, value in mode.settings.items())


@pytest.mark.parametrize(
    ("name", "key", "by_id", "by_name"),
    [
        ("lifting-maxcut", "coarsening", "kron", "two-hop"),
        ("pintra-ggft", "paths", "straight", "branching"),
        ("eintra-gft", "labels", "along", "around"),
        ("eintra-dct", "precision", "whole", "sixteenths"),
    ],
)
def test_a_revision_is_written_out_and_an_id_keeps_its_meaning(name, key, by_id, by_name):
    assert recipe_from_bytes(bytes([BUILT_IN[name].id])).settings[key] == by_id
    assert recipe_from_bytes(load_mode(name).to_bytes()).settings[key] == by_name
    overruled = recipe_from_bytes(load_mode(f"{name}:{key}={by_id}").to_bytes())
    assert (overruled.settings[key], overruled.name) == (by_id, f"{name}:{key}={by_id}")


def test_a_parameter_brings_along_the_setting_that_it_needs():
    assert load_mode("lifting-maxcut:neighbours=6").settings["coarsening"] == "kron"
    for changes, choice in [("", "rd"), ("threshold=4", "threshold"), ("ceiling=99,edge-choice=rd", "rd")]:
        assert load_mode(f"pintra-ggft:{changes}").settings["edge-choice"] == choice


def test_revisions_pass_over_parts_that_a_file_replaces(tmp_path):
    path = tmp_path / "mine.toml"
    path.write_text('base = "pintra-ggft"\n' + ONE_CANDIDATE)
    assert not load_mode(path).changes


def test_a_built_in_mode_takes_one_byte_and_two_for_each_revision():
    for described in describe_modes():
        data = load_mode(described["name"]).to_bytes()
        assert len(data) == 1 + 2 * len(BUILT_IN[described["name"]].revisions)
        assert recipe_from_bytes(data).name == described["name"]
        assert described["paper"] and described["summary"] and described["parts"]


def test_parameters_follow_the_name():
    recipe = recipe_from_bytes(load_mode("gwp-gft:choice=zeros, alpha=2.5,block=16").to_bytes())
    assert recipe.name == "gwp-gft:choice=zeros,alpha=2.5,block=16"
    assert (recipe.settings["choice"], recipe.settings["alpha"], recipe.block) == ("zeros", 2.5, 16)


def test_a_composed_mode_decodes_without_its_file(tmp_path):
    path = tmp_path / "dépth.toml"
    path.write_bytes(EXAMPLE.read_bytes())
    image = np.random.default_rng(0).integers(0, 256, (20, 30), np.uint8)
    data = graphcodec.encode(image, step=1 / 64, mode=path)
    path.unlink()
    assert np.array_equal(graphcodec.decode(data), image)
    assert graphcodec.info(data)["mode"] == "dépth"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_may_start_from_a_built_in_mode(tmp_path, encoding):
    path = tmp_path / "mine.toml"
    path.write_bytes('base = "lifting"\r\nname = "few"\r\nlevels = 2\r\n'.encode(encoding))
    recipe = recipe_from_bytes(load_mode(f"{path}:neighbours=6").to_bytes())
    assert (recipe.name, recipe.candidates) == ("few", load_mode("lifting").candidates)
    assert recipe.settings == load_mode("lifting").settings | {"levels": 2, "neighbours": 6}


@pytest.mark.parametrize(
    ("mode", "cause"),
    [
        ("dtc", "unknown mode 'dtc': give auto, dct, ip-adst"),
        ("absent.toml", "absent.toml: cannot read it: No such file"),
        ("dct:block", "expected key=value"),
        ("dct:block=5", "block must be one of 4, 8, 16, not '5'"),
        ("dct:block=4,block=8", "block is given twice"),
        ("dct:size=4", "a parameter must be one of block, "),
        ("dct:alpha=3", "no part of this mode uses alpha"),
        ("dct:choice=zeros,lambda=1", "no part of this mode uses lambda"),
        ("gwp-gft:alpha=nan", "alpha must be a number"),
        ("lifting:levels=1.5", "levels must be a whole number from 1 to 16"),
        ("lifting:block=16", "graph contour needs block 4 or 8, not 16"),
    ],
)
def test_a_bad_name_is_refused(mode, cause):
    with pytest.raises(OptionError, match=cause):
        load_mode(mode)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "candidates must be one or more"),
        ("block = ", "not valid TOML"),
        ("# caf\xe9\n", "line 1 is not UTF-8"),
        ('base = "jpeg"', "base must be one of dct, "),
        ("blocks = 8\n" + ONE_CANDIDATE, "a key must be one of name, base, candidates, block"),
        ("block = true\n" + ONE_CANDIDATE, "block must be one of 4, 8, 16"),
        ('name = "a\\u001bb"\n' + ONE_CANDIDATE, "name must be printable"),
        ("candidates = [1]", "candidate 1 must be a table"),
        (ONE_CANDIDATE + "block = 4", "move it above the first"),
        (ONE_CANDIDATE + 'graph = "edges"', "transform dct takes only graph uniform"),
        (ONE_CANDIDATE + "[[candidates]]\npredictor = []", "candidate 2 needs a transform: one of dct, "),
        (ONE_CANDIDATE.replace('"dc"', '"planar"'), "candidate 1: predictor must be one of none, dc"),
        (ONE_CANDIDATE * 17, "from 1 to 16 candidates"),
    ],
)
def test_a_bad_file_is_refused_by_name(tmp_path, text, cause):
    path = tmp_path / "bad.toml"
    path.write_bytes(text.encode("latin-1"))
    with pytest.raises(OptionError, match=f"bad.toml: .*{cause}"):
        load_mode(path)


@pytest.mark.parametrize("data", [b"\x7f", b"\x01\x7f\x00", b"\x01\x04\x7f", b"\x00\x01\x01\x7f\x00\x00"])
def test_an_unknown_id_asks_for_a_newer_version(data):
    with pytest.raises(NewerFormatError):
        recipe_from_bytes(data)


@pytest.mark.parametrize(("data", "cause"), [(b"\x01\x80", "does not end"), (number(2**28), "too long")])
def test_a_number_that_is_cut_or_too_long_is_damage(data, cause):
    with pytest.raises(FormatError, match=f"damaged: .*{cause}"):
        recipe_from_bytes(data)


def test_any_bytes_give_a_recipe_or_a_format_error():
    rng = np.random.default_rng(1)
    outcomes = set()
    for length in rng.integers(0, 9, 3000):
        try:
            data = bytes(rng.choice([0, 1, 2, 3, 4, 8, 9, 15, 127, 128, 255], length).tolist())
            outcomes.add(bool(recipe_from_bytes(data).candidates))
        except FormatError:
            outcomes.add("refused")
    assert outcomes == {True, "refused"}


@pytest.mark.parametrize("letter", [0x1B, 0xD800, 0x40000], ids=["escape", "surrogate", "not yet in Unicode"])
def test_a_name_that_cannot_be_printed_here_does_not_spoil_the_file(letter):
    assert recipe_from_bytes(b"".join(map(number, [1, TITLE_FIELD, 2, ord("a"), letter]))).name == "a?"
