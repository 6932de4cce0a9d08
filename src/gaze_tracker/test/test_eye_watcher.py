import numpy as np
import pytest

from gaze_tracker.eye import Eye, EyeWatcher


@pytest.fixture
def watcher(eye_picture):
    watcher = EyeWatcher()
    assert watcher.see(0, eye_picture(80, 48)).eye is Eye.OPEN
    return watcher


def test_a_blink_becomes_closed_eyes_and_at_last_a_lost_view(watcher, eye_picture):
    eyes = [watcher.see(time, eye_picture()).eye for time in (0.1, 0.35, 0.45, 19, 21)]
    assert eyes == [Eye.BLINK, Eye.BLINK, Eye.CLOSED, Eye.CLOSED, Eye.LOST]
    assert watcher.see(21.1, eye_picture(60, 40)).pupil[:2] == pytest.approx((60, 40), abs=0.5)


def test_an_eye_that_was_never_seen_open_is_not_closed(eye_picture):
    assert EyeWatcher().see(0, eye_picture()).fault == "the eye camera shows no pupil"


def test_a_frozen_picture_is_lost_though_it_shows_a_pupil(watcher, eye_picture):
    frozen = eye_picture(20, 48)
    assert [watcher.see(time, frozen).eye for time in (0.03, 0.06, 0.2)] == [Eye.OPEN, Eye.OPEN, Eye.LOST]
    assert "frozen" in watcher.see(0.25, frozen).fault
    assert watcher.see(0.3, eye_picture(20, 48)).eye is Eye.OPEN


def test_a_covered_or_unlit_camera_is_not_closed_eyes(watcher, eye_picture):
    assert "no pupil" in watcher.see(0.1, eye_picture() // 2).fault
    assert "blank" in watcher.see(0.2, np.zeros((96, 160), np.uint8)).fault


def test_a_camera_that_fell_silent_must_see_an_open_eye_again(watcher, eye_picture):
    assert watcher.silence(0.25) is None  # a busy computer is no fault
    assert "no pictures" in watcher.silence(0.35).fault
    assert watcher.see(0.6, eye_picture()).eye is Eye.LOST


def test_a_speck_far_smaller_than_the_pupil_does_not_open_the_eye(watcher, eye_picture):
    assert EyeWatcher().see(0, eye_picture(30, 48, radius=5)).eye is Eye.OPEN
    assert watcher.see(0.1, eye_picture(30, 48, radius=5)).eye is Eye.BLINK


def test_a_pupil_that_shrinks_at_once_is_a_blink_unless_it_stays_so(watcher, eye_picture):
    eyes = [watcher.see(frame / 30, eye_picture(80, 48, radius=8)).eye for frame in range(1, 30)]
    assert (eyes[0], eyes[-1]) == (Eye.BLINK, Eye.OPEN)
    assert Eye.CLOSED not in eyes
