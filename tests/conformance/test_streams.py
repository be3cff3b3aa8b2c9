"""A failure here means that the format has changed. Fix the decoder and never the streams.

This is also the test of a wheel, so it needs nothing outside this folder.
"""

import os

import pytest

from conformance.manifest import mismatches, read_manifest
from graphcodec.core.vector import kernel_sets, use_kernels


@pytest.fixture(params=kernel_sets())
def kernels(request):
    use_kernels(request.param)
    yield
    usual = os.environ.get("GRAPHCODEC_KERNELS")
    use_kernels(usual if usual in kernel_sets() else kernel_sets()[-1])


def test_every_stream_decodes_to_its_hash(kernels):
    assert read_manifest()
    assert mismatches(threads=2) == []
