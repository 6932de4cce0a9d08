"""The small rules around a gesture model: deciding, reporting, and watching the arm and the band."""

import numpy as np
import pytest

from intent_classifiers.gesture.activity import Workload
from intent_classifiers.gesture.default.decision import Decider, Settings
from intent_classifiers.gesture.default.repetitions import Repetition
from intent_classifiers.gesture.model import outcome
from intent_classifiers.gesture.report import report
from intent_classifiers.gesture.section import Band

PERIOD = 10 / 128
LABELS = ("left", "up", "hover", "unknown")
LEFT, UP = np.array([40, 20, 5, 2, 2, 2, 2, 10.0]), np.array([3, 3, 10, 50, 30, 3, 3, 3.0])
QUIET = np.full(8, 2.0)
BAND = Band(200.0, tuple(QUIET), 3.2, {"left": tuple(LEFT), "up": tuple(UP)})


def decisions(story, probability=1.0):
    """One letter a window: the initial of the likeliest label in, that of the decision out."""
    decider = Decider(Settings(labels=LABELS, held=("up",)), PERIOD)
    rows = ([probability if label[0] == letter else 0 for label in LABELS[:3]] for letter in story)
    return "".join(decider.step(np.array([*row, 1 - sum(row)])) for row in rows).replace("unknown", "?")


def initials(story, probability=1.0):
    return decisions(story, probability).replace("left", "l").replace("up", "u").replace("hover", "h")


@pytest.mark.parametrize(
    ("story", "expected"),
    [
        ("hlhlhuh", "h?h?h?h"),  # one window is never enough
        ("lulul", "?????"),
        ("hllhhhhhhhhh", "h?llllllllhh"),  # a flick counts for 0.6 s
        ("lluuhhhhhh", "?llllllllh"),  # and its rebound is ignored
        ("huuuuhh", "h?uuuhh"),  # a held pose ends with the arm
    ],
)
def test_decisions(story, expected):
    assert initials(story) == expected


def test_the_less_sure_a_gesture_the_longer_it_must_last():
    assert initials("l" * 7, probability=0.6) == "????lll"
    assert initials("l" * 20, probability=0.45) == "?" * 20


def test_an_outcome_is_any_wrong_command_but_not_a_leftover():
    assert outcome("left", ["hover", "left", "up"]) == "up"
    assert outcome("left", ["up", "up", "left"], before="up") == "left"
    assert outcome("left", ["hover", "unknown"]) == "unknown"
    assert outcome("hover", ["hover", "up"]) == "up"


@pytest.mark.parametrize(
    ("cued", "decided", "expected"),
    [
        ("hover", ["unknown", *["up"] * 9, "hover"], "unknown"),
        ("hover", ["unknown", *["up"] * 10], "up"),
        ("hover", ["unknown", "left", "hover"], "left"),
        ("up", ["up", "hover"], "up"),
    ],
)
def test_only_the_gesture_before_is_forgiven_and_only_for_a_moment(cued, decided, expected):
    repetition = Repetition(cued, frames=None, cued=len(decided), previous="up")
    assert outcome(cued, repetition.without_hangover(decided)) == expected


def test_the_report_names_confusions_and_weak_gestures():
    trials = [("left", "left")] * 10 + [("up", "up")] * 7 + [("up", "left")] * 2 + [("up", "unknown")]
    result = report([*trials, ("hover", "unknown")], LABELS, knows_other_use=True)

    assert result.scores == {"obeyed": 0.85, "wrong": 0.1, "false": 0, "obeyed.left": 1, "obeyed.up": 0.7}
    assert "up was taken for left in 2 of 10." in result.findings
    assert result.weak == ("up",)
    assert not result.too_poor


@pytest.mark.parametrize(
    ("trials", "reason"),
    [
        ([], "no repetition could be held out"),
        ([("left", "unknown"), ("up", "up")], "too few gestures"),
        ([("left", "left")] * 3 + [("up", "left")], "taken for one another"),
        ([("left", "left"), ("hover", "left")], "without a gesture"),
    ],
)
def test_a_poor_profile_says_so(trials, reason):
    result = report(trials, LABELS, knows_other_use=True)

    assert result.too_poor
    assert result.findings[-1].startswith("Too poor to fly")
    assert reason in result.findings[-1]


def busy_at_the_end(*spells):
    workload, time = Workload(BAND), 0.0
    for seconds, amplitudes, commanding in spells:
        for _ in range(round(seconds / PERIOD)):
            busy = workload.step(time := time + PERIOD, amplitudes, commanding)
    return busy


def test_the_arm_is_busy_when_it_works_on_without_a_command():
    assert not busy_at_the_end((5, QUIET, False))
    assert not busy_at_the_end((0.8, LEFT, False), (5, LEFT, True), (0.8, LEFT, False))
    assert busy_at_the_end((1.5, LEFT, False))
    assert busy_at_the_end((1.5, LEFT, False), (0.6, LEFT, True))
    assert not busy_at_the_end((1.5, LEFT, False), (0.1, QUIET, False))
