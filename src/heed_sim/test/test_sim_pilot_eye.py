import numpy as np
import pytest

from gaze_tracker.calibration import SCREEN_DEGREES, Calibration
from gaze_tracker.eye import Eye, EyeWatcher
from gaze_tracker.pupil import find_pupil
from heed_sim.pilot.body import Pilot, Span
from heed_sim.pilot.eye import EyeCamera, write_gaze_calibration


def test_gaze_is_within_half_a_degree_at_places_not_calibrated(tmp_path):
    write_gaze_calibration(tmp_path / "gaze.json")
    calibration, camera = Calibration.load(tmp_path / "gaze.json"), EyeCamera(seed=5)
    targets = np.random.default_rng(0).random((80, 2))
    points = [calibration.point(*find_pupil(camera.picture(*target))[:2]) for target in targets]
    assert np.linalg.norm((points - targets) * SCREEN_DEGREES, axis=1).mean() < 0.5
    assert calibration.error_degrees < 0.5


def test_the_tracker_tells_the_pilots_blinks_from_closed_eyes():
    pilot, camera, watcher = Pilot(), EyeCamera(), EyeWatcher()
    pilot.do(Span(8, 2, "distracted", "eyes_closed"))
    eyes = {}
    for frame in range(11 * 30):
        pilot.sense(frame / 30, ())
        eyes[frame / 30] = watcher.see(frame / 30, camera.picture(*pilot.eye())).eye
    assert {eye for time, eye in eyes.items() if time < 8} == {Eye.OPEN, Eye.BLINK}
    assert {eye for time, eye in eyes.items() if 9 < time < 10} == {Eye.CLOSED}
    assert eyes[10.5] is Eye.OPEN


def test_the_eye_goes_to_a_target_and_comes_back():
    pilot = Pilot()
    pilot.do(Span(0, 1, "look", x=0.1, y=0.9))
    for time, place in ((0.1, (0.5, 0.5)), (0.5, (0.1, 0.9)), (1.2, (0.5, 0.5))):
        pilot.sense(time)
        assert pilot.eye()[:2] == pytest.approx(place)
