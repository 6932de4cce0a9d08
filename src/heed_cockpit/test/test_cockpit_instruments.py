import json
import math

import cv2
import numpy as np
import pytest

from heed_cockpit.instruments import Instruments
from heed_cockpit.keyboard import KeyboardFlight
from heed_cockpit.video import to_jpeg
from signal_sync.streams import Stream


def muscle(start, values):
    values = np.float32(values)
    return Stream(start + np.arange(len(values)) / 200, values, ("emg1", "emg2"), 200.0)


def test_a_reading_carries_its_age_and_is_always_json():
    instruments = Instruments()
    instruments.note("gaze", 10.0, lambda: {"x": math.nan})
    instruments.note_muscle(10.0, muscle(5, [[math.nan, math.inf]] * 4))
    instruments.note_position(10.0, math.nan, 0, 0, 0)
    snapshot = json.loads(json.dumps(instruments.snapshot(12.5), allow_nan=False))
    assert snapshot["gaze"] == {"age": 2.5, "x": None}
    assert "position" not in snapshot


def test_traces_show_the_last_seconds_newest_on_the_right():
    instruments = Instruments()
    instruments.note_muscle(0, muscle(0, [[0, 127]] * 10))
    instruments.note_muscle(0, muscle(100, [[500, 0]] * 790 + [[420, 20]] * 10))
    first, second = instruments.snapshot(0)["muscle"]["traces"]
    assert (first[-1], second[-1], max(first[:-2] + second[:-2])) == (100, 25, 0)
    instruments.note_muscle(0, muscle(1, [[0, 0]] * 10))  # a bag has looped
    assert not np.any(instruments.snapshot(0)["muscle"]["traces"])


def test_the_path_grows_with_distance_and_is_bounded():
    instruments = Instruments()
    for x in (0, 0.01, 0.02, 1):
        instruments.note_position(0, x, 0, 1, 0)
    assert instruments.snapshot(0)["position"]["path"] == [(0, 0), (1, 0)]
    for x in range(1000):
        instruments.note_position(0, x, 0, 1, 0)
    assert len(instruments.snapshot(0)["position"]["path"]) == 400
    instruments.clear()
    assert instruments.snapshot(0) == {}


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


def test_keys_add_up_and_a_release_is_said_once():
    keys = KeyboardFlight((sticks := []).append)
    keys.hold(["forward", "forward", "rotate_right", "left", "right", "flip"], seen=9.9, now=10)
    assert keys.deadline == pytest.approx(10.3)
    keys.hold([], seen=10, now=10.1)
    keys.release()
    assert sticks == [(0.5, 0, 0, -0.5), (0, 0, 0, 0)]


@pytest.mark.parametrize("seen", [9.0, 11.0, 0.0])
def test_keys_that_waited_in_a_queue_move_nothing(seen):
    KeyboardFlight((sticks := []).append).hold(["forward"], seen, now=10)
    assert sticks == []
