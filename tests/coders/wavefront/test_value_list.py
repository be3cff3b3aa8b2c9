"""Ascending lists come back, up to the ends of int64, and the specification reads them too."""

import numpy as np
import pytest

from graphcodec.coders.wavefront.format.value_list import code_ascending
from graphcodec.core.range_coder import Coder, Direction
from graphcodec.errors import FormatError
from reference.alphabet import read_list
from reference.reading import DamageError, RangeDecoder

LOW, HIGH = -(2**63), 2**63 - 1
RANDOM = np.random.default_rng(0)
LISTS = {
    "zero": [0],
    "lowest": [LOW],
    "highest": [HIGH],
    "both ends": [LOW, HIGH],
    "pairs at both ends": [LOW, LOW + 1, HIGH - 1, HIGH],
    "ends and middle": [LOW, -1, 0, 1, HIGH],
    "huge even gaps": [LOW, -(2**62), 0, 2**62],
    "huge unit": [LOW, -(2**62), 2**62],
    "longest": range(-5, 65531),
    "multiples": np.cumsum(RANDOM.integers(1, 5, 300)) * 257,
    "disparities": np.unique(350_000 // np.arange(40, 1000)),
    "anywhere": np.unique(RANDOM.integers(LOW, HIGH, 100)),
}


def written(values):
    coder = Coder(Direction.WRITE)
    assert np.array_equal(code_ascending(coder, np.array(values, np.int64)), values)
    return coder.finish()


@pytest.mark.parametrize("name", LISTS)
def test_a_list_comes_back(name):
    data = written(LISTS[name])
    assert code_ascending(Coder(Direction.READ, data)).tolist() == list(LISTS[name])
    assert read_list(RangeDecoder(data)) == list(LISTS[name])


def test_an_even_list_takes_a_few_bytes():
    assert len(written(range(0, 3 * 65536, 3))) <= 5


def test_noise_is_refused_or_ascends():
    random, outcomes = np.random.default_rng(0), set()
    for _ in range(200):
        data = bytes([0, random.integers(8)]) + random.bytes(24)
        try:
            expected = read_list(RangeDecoder(data))
        except DamageError:
            with pytest.raises(FormatError):
                code_ascending(Coder(Direction.READ, data))
            outcomes.add("refused")
        else:
            assert code_ascending(Coder(Direction.READ, data)).tolist() == sorted(set(expected))
            outcomes.add("read")
    assert outcomes == {"refused", "read"}
