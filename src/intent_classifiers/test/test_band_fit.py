"""A band that has moved is noticed, and an arm that is busy with something else is not taken for one."""

from dataclasses import replace

import numpy as np
import pytest
from arm_recordings import flicks, judged

from heed_recordings.sources import read_recording
from intent_classifiers.gesture.activity import BandFit, amplitude
from intent_classifiers.gesture.section import Band
from intent_classifiers.gesture.training import _band
from intent_classifiers.training import train_profile

PERIOD = 10 / 128
LEFT, UP = np.array([40, 20, 5, 2, 2, 2, 2, 10.0]), np.array([3, 3, 10, 50, 30, 3, 3, 3.0])
QUIET = np.full(8, 2.0)
BAND = Band(200.0, tuple(QUIET), 3.2, {"left": tuple(LEFT), "up": tuple(UP)})
GESTURING = np.array(([QUIET] * 20 + [LEFT] * 10 + [UP] * 10) * 5)
TURNED = np.roll(GESTURING, 2, axis=1)
LIFTED = GESTURING + 30 * (np.arange(8) == 5)
DEAD = GESTURING * (np.arange(8) != 5)


def fits(*spells, band=BAND):
    fit = BandFit(band, PERIOD)
    return np.array([fit.step(amplitudes) for spell in spells for amplitudes in spell])


@pytest.mark.parametrize(
    "arm",
    [
        GESTURING,
        GESTURING * 1.8,
        [[2, 5, 20, 6, 2, 2, 2, 2], [4, 14, 25, 9, 3, 2, 4, 3]] * 100,
        [QUIET * 6] * 200,
        [np.roll(LEFT, 2)] * 200,
        ([np.roll(LEFT, 2)] * 10 + [np.roll(UP, 5)] * 10) * 10,
    ],
    ids=[
        "as it was",
        "stronger",
        "typing",
        "tense",
        "like one gesture turned",
        "like two turned differently",
    ],
)
def test_a_band_that_has_not_moved_always_fits(arm):
    assert fits(np.array(arm)).all()


@pytest.mark.parametrize(
    "arm",
    [TURNED, DEAD, LIFTED, LIFTED + 30 * (np.arange(8) == 6)],
    ids=["turned", "dead electrode", "lifted electrode", "two lifted"],
)
def test_a_band_that_has_moved_does_not_fit_until_it_is_put_right(arm):
    verdicts = fits(arm, GESTURING)

    assert not verdicts[80 : len(arm)].any()
    assert verdicts[len(arm) + 80 :].all()


@pytest.mark.parametrize("arm", [TURNED, LIFTED], ids=["turned", "lifted electrode"])
def test_a_band_that_has_moved_is_not_forgotten_while_a_pose_is_held(arm):
    assert not fits(arm, [arm[25]] * 200)[80:].any()


def test_evidence_of_a_turned_band_is_dropped_after_20_s_of_rest():
    resting = fits(TURNED, [QUIET] * 300)[len(TURNED) :]

    assert resting.argmax() * PERIOD == pytest.approx(20)
    assert resting[resting.argmax() :].all()


@pytest.mark.parametrize("patterns", [{}, {"left": tuple(LEFT)}, {"left": (9.0,) * 8, "up": (30.0,) * 8}])
def test_gestures_that_cannot_show_a_turn_raise_no_alarm(patterns):
    assert fits(TURNED, band=replace(BAND, patterns=patterns)).all()


def test_what_is_left_of_a_turn_that_the_model_undid_is_judged():
    def at_the_end(arm, turn):
        fit = BandFit(BAND, PERIOD)
        return [fit.step(amplitudes, turn=turn) for amplitudes in arm][-1]

    assert (at_the_end(TURNED, 2), at_the_end(TURNED, -2), at_the_end(GESTURING, 2)) == (True, False, False)


def test_the_classifier_reports_a_turned_band_that_its_model_cannot_follow(tmp_path):
    profile = train_profile([flicks(["left", "up", "hover"] * 2)], tmp_path, models={"gesture": "lda"})

    def at_the_end(turned):
        return judged(profile, flicks(["left", "up"] * 3, seed=1, turned=turned))[-1][1].band_fits

    assert (at_the_end(0), at_the_end(2)) == (True, False)


@pytest.mark.parametrize(
    ("person", "takes"),
    [("flights/p01", ["flight"]), ("flicks/p02", ["test", "everyday"]), ("holds/p08", ["test"])],
)
def test_real_arms(datasets, person, takes):
    """benchmarks/band_fit.py measures everybody. These keep an electrode loud the longest."""

    def amplitudes(take):
        emg = read_recording(datasets / person / take).muscle
        ends = np.arange(0.4 * emg.rate, len(emg), PERIOD * emg.rate).astype(int)
        return np.array([amplitude(emg[:end]) for end in ends])

    calibration = read_recording(datasets / person / "calibrate")
    band = _band([calibration], calibration.muscle.rate)
    gesturing, *others = map(amplitudes, takes)

    assert all(fits(arm, band=band).all() for arm in (gesturing, *others))
    for turn in (1, 4):
        assert not fits(np.roll(gesturing[: round(30 / PERIOD)], turn, axis=1), band=band).all()
