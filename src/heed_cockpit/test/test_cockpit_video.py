import cv2
import numpy as np
import pytest

from heed_cockpit.video import to_jpeg


@pytest.mark.parametrize(("encoding", "pixel"), [("bgr8", (0, 0, 250)), ("rgb8", (250, 0, 0))])
def test_a_picture_is_shrunk_and_keeps_its_colour(encoding, pixel):
    data = np.full((720, 960, 3), pixel, np.uint8).tobytes()
    picture = cv2.imdecode(np.frombuffer(to_jpeg(data, encoding, 960, 720, 2880), np.uint8), cv2.IMREAD_COLOR)
    assert picture.shape == (480, 640, 3)
    assert picture[0, 0].tolist() == pytest.approx((0, 0, 250), abs=3)


@pytest.mark.parametrize(
    "shape", [("yuv422", 2, 2, 6), ("bgr8", 3, 2, 6), ("bgr8", 2, 3, 6), ("bgr8", 0, 2, 6)]
)
def test_a_picture_that_makes_no_sense_is_skipped(shape):
    assert to_jpeg(bytes(12), *shape) is None
