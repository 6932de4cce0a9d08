import math

import pytest

from heed_recordings.markers import scene
from heed_recordings.markers.scene import Gesture, Pose, Scene, State


def shapes(stage, now):
    return {(shape.group, shape.kind): shape for shape in stage.shapes(now)}


@pytest.fixture
def flying():
    stage = Scene()
    stage.move_drone(10.0, 500.0, Pose((1.0, 2.0, 1.5), (0.0, 0.0, 2.0, 0.0)))
    stage.turn_arm(10.0, (0.0, 3.0, 0.0, 4.0))
    stage.state.put(10.0, State("hovering", "poor_contact", "Wet the pads.", suspended=True))
    stage.gesture.put(10.0, Gesture("rotate_left", 0.93, ""))
    return stage


def test_the_drone_the_arm_the_gesture_and_the_reason_are_drawn(flying):
    drawn = shapes(flying, 10.1)
    assert drawn["drone", "arrow"].pose == ((1, 2, 1.5), (0, 0, 1, 0))
    assert drawn["drone", "box"].colour == scene.AMBER
    assert drawn["arm", "arrow"].pose.orientation == pytest.approx((0, 0.6, 0, 0.8))
    assert drawn["gesture", "text"].text == "rotate left 93%"
    assert drawn["state", "text"].text == "hovering: poor contact\nWet the pads."
    assert drawn["state", "text"].pose.position[:2] == (1, 2)


def test_nothing_old_is_shown_as_current(flying):
    drawn = shapes(flying, 11.5)
    assert {group for group, _ in drawn} == {"state", "drone"}
    assert drawn["state", "text"].text == "no word from the supervisor"
    assert drawn["drone", "box"].colour == scene.GREY


def test_a_fault_takes_the_gestures_place_in_letters_that_rviz_has(flying):
    flying.gesture.put(10.0, Gesture("unknown", 0.0, "0 µV " * 500))
    text = shapes(flying, 10.1)["gesture", "text"].text
    assert text.startswith("0 ?V")
    assert len(text.splitlines()) == scene.MOST_LINES


def test_poses_that_rviz_would_refuse_are_passed_over(flying):
    before = shapes(flying, 10.1)
    flying.move_drone(10.1, 500.1, Pose((math.nan, 0.0, 0.0)))
    flying.turn_arm(10.1, (0.0, 0.0, 0.0, 0.0))
    flying.turn_arm(10.1, (math.inf, 0.0, 0.0, 1.0))
    assert shapes(flying, 10.1) == before


def test_the_path_ignores_a_hover_is_bounded_and_starts_again_with_a_bag():
    stage = Scene()
    for step in range(100):
        stage.move_drone(step, step, Pose((0.01 * (step % 2), 0.0, 1.0)))
    assert len(stage.path) == 1
    for step in range(100, 5000):
        stage.move_drone(step, step, Pose((0.1 * step, 0.0, 1.0)))
    assert (len(stage.path), stage.path[-1][0]) == (scene.MOST_POSES, 4999)
    stage.move_drone(5000, 0, Pose((0.0, 0.0, 0.0)))
    assert len(stage.path) == 1
