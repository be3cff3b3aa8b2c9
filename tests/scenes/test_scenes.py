import numpy as np
import pytest

from graphcodec import OptionError
from graphcodec.scenes import SENSORS, render, solids
from graphcodec.scenes.canvas import FAR, Canvas

EIGHT_BIT = ("disparity", "structured-light", "estimated-stereo")


@pytest.mark.parametrize("sensor", SENSORS)
def test_a_seed_fixes_the_picture(sensor):
    picture = render(1, 96, 64, sensor)
    assert picture.shape == (64, 96)
    assert picture.dtype == (np.uint8 if sensor in EIGHT_BIT else np.uint16)
    assert len(np.unique(picture)) > 20
    assert np.array_equal(picture, render(1, 96, 64, sensor))
    assert not np.array_equal(picture, render(2, 96, 64, sensor))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("sensor", SENSORS)
def test_any_size_renders(sensor):
    for seed, (width, height) in enumerate([(1, 1), (1, 9), (13, 2)]):
        assert render(seed, width, height, sensor).shape == (height, width)


def test_sensors_have_their_marks():
    assert render(0, 160, 120, "disparity").all()
    assert not render(0, 160, 120, "structured-light").all()
    assert 0.03 < np.mean(render(0, 400, 120, "lidar") > 0) < 0.3


@pytest.mark.parametrize("solid", [solids.ball, solids.box, solids.frustum(1)])
def test_a_solid_is_met_at_its_surface(solid):
    canvas = Canvas(33, 33, 60, (0, 0, 0), np.eye(3))
    canvas.draw(solid, (0, 0, 5), (1, 1, 1), np.eye(3))
    assert canvas.depth[16, 16] == pytest.approx(4)
    assert canvas.depth[0, 0] == FAR


def test_an_unknown_sensor_lists_the_known():
    with pytest.raises(OptionError, match=r"sonar.*kinect"):
        render(0, 8, 8, "sonar")
