import numpy as np
import pytest

from graphcodec.core.range_coder import Coder, Direction
from graphcodec.core.steps import code_to_step, step_to_code


@pytest.mark.parametrize("seed", range(20))
def test_bits_come_back_and_cost_their_entropy(seed):
    random = np.random.default_rng(seed)
    chances = random.choice([1, 40, 9000, 32768, 65000, 65535], random.integers(0, 3000))
    bits = random.random(len(chances)) < (chances / 65536 if seed % 2 else 0.5)
    writer = Coder(Direction.WRITE)
    for bit, chance in zip(bits.tolist(), chances.tolist(), strict=True):
        writer.bit(bit, chance)
    data = writer.finish()
    reader = Coder(Direction.READ, data)
    assert [reader.bit(0, chance) for chance in chances.tolist()] == bits.tolist()
    assert len(data) <= -np.log2(np.where(bits, chances, 65536 - chances) / 65536).sum() / 8 * 1.001 + 1.2


def test_writer_reader_and_counter_agree_on_uniform_values():
    cases = [(0, 1), (2, 3), (999, 1000), (0, 1000), (123456, 2**30)]
    writer, counter = Coder(Direction.WRITE), Coder(Direction.COUNT)
    for case in cases:
        assert writer.uniform(*case) == counter.uniform(*case) == case[0]
    assert counter.tell() == pytest.approx(writer.tell(), abs=0.05)
    reader = Coder(Direction.READ, writer.finish())
    assert [reader.uniform(0, limit) for _, limit in cases] == [value for value, _ in cases]


def test_integer_steps_are_stored_exactly():
    assert all(code_to_step(step_to_code(step)) == step for step in range(1, 1025))


def test_a_fork_goes_on_as_its_writer_would():
    def finished(coder, values):
        for value in values:
            coder.uniform(value, 1000)
        return coder.finish()

    values = list(range(999, 0, -7))
    for shared in (0, 1, 50):
        writer = Coder(Direction.WRITE)
        for value in values[:shared]:
            writer.uniform(value, 1000)
        assert finished(writer.fork(), values[shared:]) == finished(Coder(Direction.WRITE), values)
        assert finished(writer.fork(), []) == finished(Coder(Direction.WRITE), values[:shared])
