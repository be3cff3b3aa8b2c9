import numpy as np
import pytest

from graphcodec.training.perceptron import Schedule, binary_loss, fit, save


def test_a_saved_perceptron_has_learned_exclusive_or(tmp_path):
    pytest.importorskip("torch")
    inputs = np.array([[0, 0], [0, 1], [1, 0], [1, 1]], np.uint8)
    targets = inputs[:, 0] ^ inputs[:, 1]
    save(fit(inputs, targets, (16, 1), binary_loss, Schedule(8000, batch=32, rate=0.05)), tmp_path / "xor.npz")
    with np.load(tmp_path / "xor.npz") as tables:
        assert tables["weights0"].dtype == np.float16
        hidden = np.maximum(inputs @ tables["weights0"] + tables["biases0"], 0)
        logits = hidden @ tables["weights1"] + tables["biases1"]
    np.testing.assert_array_equal(logits[:, 0] > 0, targets)
