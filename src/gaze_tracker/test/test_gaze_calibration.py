import json
from dataclasses import asdict

import numpy as np
import pytest

from gaze_tracker.calibration import SCREEN_DEGREES, TARGETS, Calibration
from heed_node.errors import HeedError

PUPILS = np.array([(x, y) for y in (100, 150, 200) for x in (200, 300, 400)], float)
PICTURE = (640, 320)
GOOD = asdict(Calibration.fit(PUPILS, TARGETS, PICTURE))


def curved(x, y):
    return x / 600 + (x * y) / 1e6 - (y / 900) ** 2, y / 400 + (x / 1000) ** 2


def test_recovers_a_second_order_map_and_keeps_it(tmp_path):
    Calibration.fit(PUPILS, [curved(*pupil) for pupil in PUPILS], PICTURE).save(tmp_path / "gaze.json")
    calibration = Calibration.load(tmp_path / "gaze.json")
    assert calibration.point(250, 180) == pytest.approx(curved(250, 180))
    assert calibration.error_degrees < 1e-6


def test_the_reported_error_is_that_of_the_looks():
    rng = np.random.default_rng(0)
    shaky = [TARGETS + rng.normal(0, 0.5, (9, 2)) / SCREEN_DEGREES for _ in range(200)]
    errors = [Calibration.fit(PUPILS, targets, PICTURE).error_degrees for targets in shaky]
    assert np.sqrt(np.mean(np.square(errors))) == pytest.approx(0.5 * np.sqrt(2), rel=0.1)


@pytest.mark.parametrize(
    ("pupils", "targets", "complaint"),
    [
        (PUPILS[:8], TARGETS[:8], "each of 9"),
        (np.where(PUPILS == 400, np.nan, PUPILS), TARGETS, "each of 9"),
        (np.full((9, 2), 100), TARGETS, "do not cover"),
        (PUPILS, TARGETS[:3] * 3, "do not cover"),
        (PUPILS[[4, 1, 8, 3, 0, 5, 6, 7, 2]], TARGETS, "off by"),
    ],
)
def test_refuses_looks_that_cannot_steer(pupils, targets, complaint):
    with pytest.raises(HeedError, match=complaint):
        Calibration.fit(pupils, targets, PICTURE)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("{", "not valid JSON"),
        (json.dumps(GOOD)[:-1] + ', "width": 320}', "'width' is given twice"),
        (json.dumps(GOOD | {"format": "1"}), "'format' must be a whole number"),
        (json.dumps(GOOD | {"format": 2}), "format 2"),
        (json.dumps(GOOD | {"x": [1.0]}), "6 numbers"),
        (json.dumps(GOOD | {"width": 0}), "size"),
        (json.dumps(GOOD | {"y": [float("nan")] * 6}), "must be a number"),
    ],
)
def test_refuses_a_damaged_file(tmp_path, text, complaint):
    (tmp_path / "gaze.json").write_text(text)
    with pytest.raises(HeedError, match=f"gaze.json: .*{complaint}"):
        Calibration.load(tmp_path / "gaze.json")
