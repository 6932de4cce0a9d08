import json
import math

import numpy as np

from heed_cockpit.instruments import Instruments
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
