"""Commands that take YUV, with a stand-in for the video codec."""

import json
import sys
from dataclasses import replace

import numpy as np
import pytest

from graphcodec import GraphcodecError
from graphcodec.bench.config import load_config
from graphcodec.bench.pictures import Picture

# Keeps a share of its input, and notes the frame that it was told of.
COPY = (
    "import sys; data = open(sys.argv[1], 'rb').read(); open(sys.argv[2], 'wb').write(data[: len(data) * {} // 3]);"
    " open('frame', 'w').write('{{width}}x{{height}} {{bits}} {{maxval}}')"
)


@pytest.fixture
def video(write):
    def video(bits, thirds_decoded=3):
        encode, decode = (
            json.dumps([sys.executable, "-Sc", COPY.format(thirds), "{input}", "{output}"])
            for thirds in (3, thirds_decoded)
        )
        text = f'[[codec]]\nformat = "yuv"\nbits = {bits}\nencode = {encode}\ndecode = {decode}'
        return load_config(write(text)).contenders[0].adapter

    return video


def round_trip(adapter, picture):
    data = adapter.encode(picture, {})
    decoded = adapter.decode(data, replace(picture, samples=np.zeros_like(picture.samples)), {})
    assert decoded.dtype == picture.samples.dtype
    return data, decoded


@pytest.mark.parametrize("bits, dtype, thirds_decoded", [(8, "u1", 3), (10, "<u2", 3), (10, "<u2", 2)])
def test_a_shallow_image_is_shifted_up_and_padded(video, tmp_path, bits, dtype, thirds_decoded):
    samples = np.array([[0, 7, 255]], np.uint8)
    data, decoded = round_trip(video(bits, thirds_decoded), Picture(samples, 255))
    assert np.frombuffer(data, dtype).tolist() == [value << bits - 8 for value in [0, 7, 255, 255] * 2 + [128] * 4]
    assert (tmp_path / "frame").read_text() == f"4x2 {bits} {2**bits - 1}"
    assert np.array_equal(decoded, samples)


def test_a_deep_image_is_filled_and_stretched_and_gets_its_holes_back(video):
    samples = np.array([[0, 1000, 1013, 41950], [0, 1000, 21000, 41950]], np.uint16)
    data, decoded = round_trip(video(12), Picture(samples, 65535, 0))
    assert np.frombuffer(data[-24:], "<u2").tolist() == [0, 0, 1, 4095, 0, 0, 2000, 4095] + [2048] * 4
    assert decoded.tolist() == [[0, 1000, 1010, 41950], [0, 1000, 21000, 41950]]


@pytest.mark.parametrize("value", [0, 65535])
def test_a_flat_image_and_one_of_holes_come_back(video, value):
    assert (round_trip(video(8), Picture(np.full((2, 2), value, np.uint16), 65535, 0))[1] == value).all()


def test_a_frame_of_another_size_is_a_failure(video):
    with pytest.raises(GraphcodecError, match="wrote 4 bytes, which is not one frame of 2x2 at 10 bits"):
        round_trip(video(10, thirds_decoded=1), Picture(np.zeros((2, 2), np.uint8), 255))


def test_only_grey_is_taken(video):
    assert "does not code 8-bit" in video(8).refusal(Picture(np.zeros((2, 2, 3), np.uint8), 255))
    assert "does not code float32" in video(8).refusal(Picture(np.zeros((2, 2), np.float32), None))
