"""The conformance streams reach every tool of the format."""

import pytest

from conformance.catalogue import CATALOGUE
from conformance.manifest import CHUNK_SUFFIX, FOLDER, read_manifest, read_streams
from conformance.tools import missing_tools, tools_used


def test_every_stream_of_the_catalogue_is_stored():
    assert read_manifest().keys() >= CATALOGUE.keys()


def test_every_tool_is_used_by_some_stream():
    assert missing_tools(data for name, data in read_streams().items() if not name.endswith(CHUNK_SUFFIX)) == []


def test_a_tool_counts_only_where_it_is_used():
    streams = read_streams()
    assert ("tool", "palette") in tools_used(streams["samples-palette.gfc"])
    assert "tool palette" in missing_tools([streams["samples-colour-e1.gfc"]])


@pytest.mark.parametrize(
    ("branch", "with_it", "without"),
    [
        (("stretch", "that ends early"), "surface2-stretches", "surface2-mesh"),
        (("stretch", "of zeros"), "surface2-stretches", "surface-e1"),
        (("smoothing", "pins"), "wavefront-smoothed-limits", "wavefront-smoothed-no-passes"),
        (("coder", "soft depth with corrections"), "soft-holes-4-eighths", "soft-holes-8-eighths"),
        (("low bits", "under a byte"), "map-3-low-bits", "map-8-low-bits"),
    ],
)
def test_a_branch_counts_only_where_it_is_taken(branch, with_it, without):
    taken, passed_by = (tools_used((FOLDER / f"{name}.gfc").read_bytes()) for name in (with_it, without))
    assert branch in taken and branch not in passed_by
