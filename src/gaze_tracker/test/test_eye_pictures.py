import cv2
import numpy as np
import pytest

from gaze_tracker.pictures import Camera, read_picture
from gaze_tracker.pupil import find_pupil
from heed_node.errors import HeedError
from heed_node.testing.waiting import wait_until


@pytest.mark.parametrize(
    "stored",
    [lambda grey: grey.astype(np.uint16) * 4, lambda grey: cv2.cvtColor(grey, cv2.COLOR_GRAY2BGRA)],
    ids=["10 bits of 16", "colour"],
)
def test_reads_deep_and_colour_files(tmp_path, eye_picture, stored):
    cv2.imwrite(str(tmp_path / "œil.png"), stored(eye_picture(70, 40)))
    assert find_pupil(read_picture(tmp_path / "œil.png"))[:2] == pytest.approx((70, 40), abs=0.5)


@pytest.mark.parametrize("content", [b"", b"time,x\n", None])
def test_names_a_file_that_is_no_picture(tmp_path, content):
    if content is not None:
        (tmp_path / "eye.png").write_bytes(content)
    for reader in (read_picture, lambda path: Camera(str(path), print)):
        with pytest.raises(HeedError, match=r"eye\.png: "):
            reader(tmp_path / "eye.png")


def test_plays_a_video_file_in_order(tmp_path, eye_picture):
    video = cv2.VideoWriter(str(tmp_path / "eye.avi"), cv2.VideoWriter.fourcc(*"MJPG"), 60, (160, 96), False)
    for x in (40, 80, 120):
        video.write(eye_picture(x, 48))
    video.release()
    pictures = []
    camera = Camera(str(tmp_path / "eye.avi"), pictures.append)
    wait_until(lambda: len(pictures) == 3, "three pictures")
    camera.close()
    assert [round(find_pupil(picture).x) for picture in pictures] == [40, 80, 120]
