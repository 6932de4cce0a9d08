from dataclasses import replace

import numpy as np
import pytest
from heads import calibration, detector, eeg, signs
from scipy import signal

from heed_node.errors import HeedError
from heed_recordings.sources import read_recording
from intent_classifiers.distraction import baseline
from intent_classifiers.distraction.detector import Detector
from intent_classifiers.distraction.head import LONGEST_TURN_S
from intent_classifiers.distraction.training import train
from intent_classifiers.network import Network
from intent_classifiers.part import Job
from intent_classifiers.profile import Profile
from intent_classifiers.timeline import timeline
from intent_classifiers.training import train_profile
from signal_sync.streams import EEG, EMG, Label, Recording, Stream, joined

RATE = 128
O1, O2, YAW = 6, 7, 14


@pytest.fixture(scope="module")
def trained():
    return train(Job([calibration(eeg(40, (32, 8, "task"), seed=0), (32, 40))]))


@pytest.mark.parametrize(
    ("variant", "sign", "flagged_by", "released_by"),
    [
        ("eyes_closed", "eyes_closed", 6.5, 15.5),
        ("head_turn", "head_turned", 5.7, 17),
        ("task", "workload", 11, 22),
    ],
)
def test_each_sign_is_flagged_named_and_released(trained, variant, sign, flagged_by, released_by):
    verdicts = list(detector(trained).add(eeg(25, (5, 8, variant))))
    assert signs(verdicts, 0, 1.3) == {"no_signal"}
    assert signs(verdicts, 1.6, 5) == signs(verdicts, released_by, 25) == {""}
    assert signs(verdicts, flagged_by, 13) == {sign}
    assert all(verdict.distracted for verdict in verdicts if verdict.score >= 0.5)


@pytest.mark.parametrize("variant", ["eyes_closed", "task"])
def test_a_long_distraction_does_not_become_the_baseline(trained, variant):
    stream = eeg(60, (0, 60, variant))
    assert "" not in signs(list(detector(trained).add(stream)), 8, 60)


def test_a_dropout_does_not_clear_the_workload(trained):
    stream = eeg(20, (0, 20, "task"))
    stream.values[15 * RATE] = np.nan
    assert "" not in signs(list(detector(trained).add(stream)), 10, 20)


def test_a_head_that_stays_turned_faces_the_new_way_and_may_come_back(trained):
    stream = eeg(25)
    stream.values[:, YAW] -= 400  # another headset's zero
    stream.values[4 * RATE : 5 * RATE, YAW] += 100
    stream.values[17 * RATE : 18 * RATE, YAW] -= 100
    verdicts = list(detector(trained).add(stream))
    assert signs(verdicts, 4.6, 4 + LONGEST_TURN_S) == {"head_turned"}
    assert signs(verdicts, 2, 4) == signs(verdicts, 14, 17) == signs(verdicts, 19, 25) == {""}


def test_one_loose_electrode_is_spared_but_not_the_back_of_the_head(trained):
    stream = eeg(16, (5, 3, "eyes_closed"))
    stream.values[:, O1] += np.random.default_rng(0).normal(0, 200, len(stream))
    stream.values[12 * RATE :, O2 : O2 + 2] = 4200
    verdicts = list(detector(trained).add(stream))
    assert signs(verdicts, 2, 5) == signs(verdicts, 10.5, 12) == {""}
    assert signs(verdicts, 6.5, 8) == {"eyes_closed"}
    assert (verdicts[-1].sign, verdicts[-1].fault) == ("poor_contact", "poor contact at O1, O2, P8")


def test_the_headsets_own_contact_report_counts_until_the_next(trained):
    stream, flying = eeg(6), detector(trained)
    flying.report_contact(poor=["af3", "F7", "F3", "T7"])
    assert list(flying.add(stream[: 3 * RATE]))[-1].fault == "poor contact at AF3, F7, F3, T7"
    flying.report_contact(poor=["T7"])
    assert not list(flying.add(stream[3 * RATE :]))[-1].distracted


def test_the_baseline_moves_quickly_at_first_then_slowly_and_never_far():
    def level_after(*stretches):
        following = baseline.Baseline(1)
        for seconds, evidence in stretches:
            for _ in range(10 * seconds):
                following.learn(np.array([evidence]), 0.1)
        return following.level[0]

    assert level_after((23, 0.2)) > 0.12
    assert 0 < level_after((23, 0.0), (23, 0.2)) < 0.02
    assert level_after((600, 0.9)) == baseline.MOST_SHIFT


def test_the_moments_before_a_flag_are_not_learnt():
    following = baseline.Baseline(1)
    for _ in range(5):
        for _ in range(25):
            following.learn(np.array([0.9]), 0.1)
        following.interrupt()
    assert following.level[0] == 0


@pytest.mark.parametrize(
    ("rate", "columns", "names", "remark"),
    [
        (250, [0, 1, 5, 6, 7], ("Fp1", "F7", "T5", "o1", "Oz"), "no head gyro"),
        (160, [6], ("ch1",), "back of the head"),
    ],
)
def test_other_rates_and_montages_without_a_gyro(rate, columns, names, remark):
    def other(stream):
        values = signal.resample_poly(stream.values[:, columns] - 4200, rate, RATE).astype(np.float32)
        return Stream(np.arange(len(values)) / rate, values, names, float(rate))

    trained = train(Job([calibration(other(eeg(30, seed=0)))]))
    verdicts = list(detector(trained).add(other(eeg(12, (5, 7, "eyes_closed")))))
    assert (signs(verdicts, 2, 5), signs(verdicts, 7, 12)) == ({""}, {"eyes_closed"})
    assert len(verdicts) >= 12 * 10
    assert remark in " ".join(trained.section.findings)


def test_the_timeline_is_distracted_wherever_the_eeg_is_absent(tmp_path):
    profile = train_profile([calibration(eeg(20, seed=0))], tmp_path / "profile")
    stream = eeg(12)
    arm = replace(stream, channels=tuple(f"emg{n}" for n in range(16)))
    table = timeline(
        profile, Recording({EEG: joined([stream.between(1, 5), stream.between(6, 10)]), EMG: arm})
    )

    def distracted_at(time):
        return [row["distracted"] for row in table if row["time"] <= time][-1]

    assert [distracted_at(time) for time in (0.5, 4.9, 5.35, 6.5, 9.9, 10.35)] == [1, 0, 1, 1, 0, 1]
    with pytest.raises(HeedError, match=r"^flight: the EEG lacks AF3\. Train"):
        timeline(
            profile, Recording({EEG: replace(stream, channels=("Cz", *stream.channels[1:]))}, (), "flight")
        )


def test_a_network_that_gives_no_number_is_not_attention(trained):
    def sound(name):
        return Network(trained.networks[name], name)

    broken = Detector(trained.section, lambda name: lambda rows: sound(name)(rows) * np.nan, "")
    assert all(verdict.distracted and verdict.fault for verdict in broken.add(eeg(3)))


def test_settings_that_do_not_fit_are_refused(trained):
    with pytest.raises(HeedError, match=r"^profile\.json: "):
        detector(replace(trained, section=replace(trained.section, settings={"usual": [1.0]})))


@pytest.mark.parametrize(
    ("spells", "opinion"),
    [
        ([(20, 6, "eyes_closed"), (26, 6, "head_turn")], "could be told apart."),
        ([(20, 4, "eyes_closed")], "only in part"),
        ([], "could not be told apart"),
    ],
)
def test_training_says_whether_distraction_was_told_apart(spells, opinion):
    section = train(Job([calibration(eeg(70, *spells), (20, 32))])).section
    assert opinion in " ".join(section.findings)
    assert not section.too_poor


def test_the_scores_come_from_time_that_was_not_learnt():
    # The eyes close for the last third of what is labelled attentive.
    section = train(Job([calibration(eeg(30, (20, 10, "eyes_closed")))])).section
    assert section.scores["flagged_while_attentive"] > 0.9
    assert section.too_poor


def test_training_needs_enough_attentive_eeg():
    assert train(Job([Recording({EEG: eeg(2)}, (Label(0, 2, "distracted"),))])) is None
    with pytest.raises(HeedError, match=r"^take: has 3 s of sound EEG labelled attentive"):
        train(Job([calibration(eeg(5)[:-64])]))


def test_a_real_flight(datasets, made_once):
    folder = datasets / "flights" / "p01"
    profile = made_once("flights-p01", lambda out: train_profile([read_recording(folder / "calibrate")], out))
    verdicts = list(
        Detector.load(Profile.load(profile)).replay(read_recording(folder / "flight", labels=False))
    )
    assert signs(verdicts, 1.9, 22.16) == signs(verdicts, 37.2, 62) == {""}
    assert signs(verdicts, 23.9, 34.2) == {"eyes_closed"}


def test_a_section_without_a_revision_decides_by_the_fixed_signs():
    fixed, stream = train(Job([calibration(eeg(15, seed=0))], model="signs")), eeg(8, (4, 4, "eyes_closed"))
    released = replace(fixed, section=replace(fixed.section, model="default"))
    assert list(detector(released).add(stream)) == list(detector(fixed).add(stream))
