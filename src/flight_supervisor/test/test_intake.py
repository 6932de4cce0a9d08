"""What the intake makes of each message, good or bad."""

import math
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from flight_supervisor._intake import Clocks, Intake
from flight_supervisor.decision import Velocity
from flight_supervisor.inputs import Attention, Drone, Phase
from flight_supervisor.settings import Settings

NAN, UPRIGHT = math.nan, (1.0, 0.0, 0.0, 0.0)


def at(seconds):
    return Clocks(seconds, seconds, 1000 + seconds, 1000 + seconds)


def gesture(**fields):
    sound = {"confidence": 0.75, "probabilities": (0.25, 0.75), "fault": ""}
    return SimpleNamespace(gesture="up", command="up", arm_busy=False, band_fits=True, **sound | fields)


NOW = at(0)
MESSAGES = [
    ("arm", "", lambda i: i.gesture(NOW, 1000, gesture())),
    ("arm", "no muscle signal", lambda i: i.gesture(NOW, 1000, gesture(fault="no muscle signal"))),
    ("arm", "not finite", lambda i: i.gesture(NOW, 1000, gesture(confidence=NAN))),
    ("arm", "not from 0 to 1", lambda i: i.gesture(NOW, 1000, gesture(probabilities=(-1, 2)))),
    ("arm", "do not add up", lambda i: i.gesture(NOW, 1000, gesture(probabilities=(0.5, 0.75)))),
    ("arm", "in the past", lambda i: i.gesture(NOW, 999.5, gesture())),
    ("arm", "in the future", lambda i: i.gesture(NOW, 1001, gesture())),
    ("attention", "", lambda i: i.distraction(NOW, 1000, Attention(False), 0.2, "")),
    ("attention", "not from 0 to 1", lambda i: i.distraction(NOW, 1000, Attention(False), 7, "")),
    ("concentrating", "not finite", lambda i: i.concentration(NOW, 1000, True, math.inf, "")),
    ("gaze", "", lambda i: i.gaze(NOW, 1000, 3, (NAN, NAN), "")),
    ("gaze", "not finite", lambda i: i.gaze(NOW, 1000, 1, (NAN, 0.5), "")),
    ("gaze", "not calibrated", lambda i: i.gaze(NOW, 1000, 1, None, "")),
    ("gaze", "lost", lambda i: i.gaze(NOW, 1000, 77, (0.5, 0.5), "")),
    ("attitude", "not a rotation", lambda i: i.imu(NOW, 1000, [0.0] * 10)),
    ("drone", "", lambda i: i.status(NOW, Drone(Phase.LANDED), connected=True, reachable=True)),
    ("drone", "not connected", lambda i: i.status(NOW, Drone(9), connected=True, reachable=True)),
    ("drone", "services", lambda i: i.status(NOW, Drone(Phase.LANDED), connected=True, reachable=False)),
    ("battery", "not from 0 to 1", lambda i: i.battery(NOW, NAN)),
    ("pose", "not finite", lambda i: i.odometry(NOW, (0, NAN, 0), UPRIGHT)),
    ("pose", "not finite", lambda i: i.odometry(NOW, (0, 0, 0), (0, 0, 0, 0))),
]


@pytest.mark.parametrize(("name", "fault", "deliver"), MESSAGES)
def test_each_message_gives_a_value_or_names_its_fault_and_then_goes_stale(name, fault, deliver):
    intake = Intake(Settings())
    for _ in range(2):  # one message alone shows no rate
        deliver(intake)
        getattr(intake.feeds, name)._mark = None
    reading = getattr(intake.read(NOW), name)
    assert fault in reading.fault
    assert (reading.value is None) == bool(fault)
    assert getattr(intake.read(at(1.1)), name).fault == "silent"


@pytest.mark.parametrize(("probabilities", "fault"), [((0.25, 0.75), "frozen"), ((0.0, 1.0), "")])
def test_fresh_stamps_do_not_hide_a_classifier_that_repeats_itself(probabilities, fault):
    intake = Intake(Settings())
    for tick in range(10):
        intake.gesture(at(tick / 10), 1000 + tick / 10, gesture(probabilities=probabilities))
    assert intake.read(at(0.9)).arm.fault == fault


@given(st.floats(), st.lists(st.floats(), max_size=3), st.floats(990, 1010) | st.floats(allow_nan=False))
def test_whatever_a_gesture_holds_it_is_trusted_only_if_it_makes_sense(confidence, shares, stamp):
    intake = Intake(Settings())
    intake.gesture(at(-0.1), 999.9, gesture())
    intake.gesture(NOW, stamp, gesture(confidence=confidence, probabilities=shares))
    if intake.read(NOW).arm.value:
        assert all(0 <= share <= 1.001 for share in (confidence, *shares))
        assert abs(stamp - 1000) <= 0.4


@pytest.mark.parametrize(
    ("mode", "topic"),
    [
        *(("gesture", t) for t in ("myo/emg", "sync/window", "intent/gesture", "emotiv/eeg", "tello/odom")),
        *(("hands_free", t) for t in ("eye/image_raw", "gaze/point", "intent/concentration")),
    ],
)
def test_a_second_publisher_anywhere_upstream_is_named_until_a_second_after_it_has_left(mode, topic):
    intake = Intake(Settings(mode=mode))
    assert topic in intake.watched_topics
    intake.publishers(NOW, topic, ["ours", "stray"])
    intake.publishers(at(0.1), topic, [""])
    assert intake.read(at(0.9)).contested_input.startswith(f"{topic} has 2 publishers: ours, stray.")
    assert not intake.read(at(1.1)).contested_input


@pytest.mark.parametrize(("names", "obeyed"), [(["cockpit", "mine"], True), (["mine", "yours"], False)])
def test_one_teleop_node_may_fly_beside_the_cockpit_but_not_two(names, obeyed):
    intake = Intake(Settings())
    intake.publishers(NOW, "teleop/cmd_vel", names)
    intake.keyboard(NOW, 1000, Velocity(0.5))
    assert bool(intake.read(NOW).keyboard.value) == obeyed


@pytest.mark.parametrize(("warning", "fault", "slowed"), [(False, "", None), (False, "no EEG", True)])
def test_a_task_change_detector_that_cannot_tell_counts_as_a_warning(warning, fault, slowed):
    intake = Intake(Settings())
    intake.task_change(NOW, warning, fault)
    assert intake.read(NOW).task_change.value is slowed
