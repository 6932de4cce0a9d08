import cv2
import numpy as np
import pytest

from heed_cockpit._reel import MOST_FRAMES, Reel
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


def test_a_page_gets_each_frame_once_and_never_one_that_it_cannot_decode():
    reel = Reel()
    reel.add(b"0", key=False)
    assert reel.since(0) == (1, [])
    for data in b"123":
        reel.add(bytes([data]), key=data == ord("1"))
    assert (reel.since(0), reel.since(3), reel.since(4)) == (
        (4, [b"K1", b"F2", b"F3"]),
        (4, [b"F3"]),
        (4, []),
    )
    reel.add(b"4", key=True)
    assert reel.since(2) == (5, [b"K4"])
    for _ in range(MOST_FRAMES + 1):
        reel.add(b"5", key=False)
    assert reel.since(5)[1] == []
