"""A damaged calibration is refused, by its channel and cause."""

from dataclasses import replace

import numpy as np
import pytest
from arm_recordings import flicks

from heed_node.errors import HeedError
from heed_recordings.sources import read_recording
from intent_classifiers.gesture._damage import check_channels
from intent_classifiers.gesture._label_timing import check_timing
from intent_classifiers.training import train_profile
from signal_sync.streams import EMG, Label


@pytest.fixture(scope="module", params=["made up", "real"])
def calibration(request):
    if request.param == "real":
        return read_recording(request.getfixturevalue("datasets") / "flicks/p02/calibrate")
    return flicks(np.random.default_rng(0).permutation(["left", "wave", "up", "hover"] * 12).tolist())


def channel(spoil):
    def spoilt(recording):
        emg = recording.muscle
        values = emg.values.copy()
        values[:, 2] = spoil(values[:, 2], emg.times)
        return replace(recording, streams={EMG: replace(emg, values=values)})

    return spoilt


def late(seconds, since=0):
    def spoilt(recording):
        shifts = [(label, seconds * (label.start >= since)) for label in recording.labels]
        return replace(recording, labels=tuple(Label(c.start + s, c.end + s, c.name) for c, s in shifts))

    return spoilt


def jump(seconds):
    def spoilt(recording):
        emg = recording.muscle
        return replace(recording, streams={EMG: replace(emg, times=emg.times + seconds * (emg.times > 30))})

    return spoilt


DAMAGE = {
    "channel emg3 is dead: flat\\.": channel(lambda values, _: 0 * values),
    "channel emg3 is dead: flat from 4\\d s on": channel(lambda values, times: values * (times < 40)),
    "channel emg3 is dead: only noise": channel(
        lambda v, _: np.random.default_rng(0).integers(-1, 2, len(v))
    ),
    "channel emg3 is clipped": channel(lambda values, _: values.clip(-10, 10)),
    "channel emg3 is clipped: often": channel(lambda values, _: (40 * values).clip(-128, 127)),
    "channel emg3 is humming at the mains' 50 Hz": channel(lambda v, t: v + 15 * np.sin(100 * np.pi * t)),
    "channel emg3 is humming at the mains' 60 Hz": channel(lambda v, t: v + 15 * np.sin(120 * np.pi * t)),
    r"the labels are about [12]\.\d s late\.": late(1.5),
    r"the labels are about [234]\.\d s early\.": late(-3),
    r"late from about [456]\d s on, as if a clock jumped": late(2, since=48),
    "the signal's clock jumps by 5.0 s at 30.0 s": jump(5),
    "the signal's clock jumps by 3600.0 s at 30.0 s": jump(3600),
}


@pytest.mark.parametrize("complaint", DAMAGE)
def test_damage_is_named_and_nothing_is_written(calibration, tmp_path, complaint):
    with pytest.raises(HeedError, match=complaint):
        train_profile([DAMAGE[complaint](calibration)], tmp_path / "profile")
    assert not (tmp_path / "profile").exists()


def complaints(recording):
    try:
        check_channels(recording)
        check_timing(recording)
    except HeedError as error:
        return [str(error)]
    return []


def test_a_dropout_and_a_slow_pilot_are_no_damage(calibration):
    emg = calibration.muscle
    dropout = replace(calibration, streams={EMG: emg[np.abs(emg.times - 30) > 1.5]})

    assert complaints(calibration) == complaints(dropout) == complaints(late(-0.5)(calibration)) == []


@pytest.mark.parametrize("take", ["holds/p06/calibrate", "mmg/p03/calibrate", "pretrain/p27"])
def test_the_real_takes_that_come_closest_are_not_refused(datasets, take):
    assert complaints(read_recording(datasets / take)) == []
