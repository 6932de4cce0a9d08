from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from fresh_pilot import fresh_pilot
from scipy import signal

from heed_node.errors import HeedError
from heed_recordings.sources import read_recording
from heed_sim.pilot.body import Span
from intent_classifiers.concentration.detector import UNUSABLE, Detector
from intent_classifiers.concentration.trials import Trials
from intent_classifiers.eeg.survey import montage_of, under
from intent_classifiers.timeline import timeline
from intent_classifiers.training import train_profile
from signal_sync.streams import EEG, Label, Recording, Stream, joined

RATE = 128


def trials(count, seed=0, seconds=4, obeyed=True, eyes_closed=False):
    """The simulated pilot rests and concentrates in turn."""
    pilot = fresh_pilot(seed)
    states = ["resting", "concentrating"] * count
    labels = tuple(Label(seconds * n, seconds * (n + 1), state) for n, state in enumerate(states))
    for label in labels if obeyed else ():
        pilot.do(Span(label.start, seconds, label.name, "eyes_closed" if eyes_closed else ""))
    chunks = [pilot.sense(label.end, (EEG,))[EEG] for label in labels]
    return Recording({EEG: joined(chunks)}, labels, "take")


def share(verdicts, recording, state):
    """Of the time in this state that reads as concentration."""
    inside = under(recording.labels, state, np.array([verdict.time for verdict in verdicts]), settling=1.6)
    return np.array([verdict.concentrating for verdict in verdicts])[inside].mean()


@pytest.fixture(scope="module")
def profile(tmp_path_factory):
    return train_profile([trials(8)], tmp_path_factory.mktemp("concentration") / "profile")


def test_concentration_is_found_on_another_day(profile):
    assert profile.manifest.concentration.usable
    day = trials(3, seed=1)
    verdicts = list(Detector(profile).replay(day))
    assert share(verdicts, day, "resting") < 0.03
    assert share(verdicts, day, "concentrating") > 0.95
    assert [row["concentrating"] for row in timeline(profile, day)] == [v.concentrating for v in verdicts]


def test_two_results_confirm_a_change(profile):
    verdicts = list(Detector(profile).replay(trials(3, seed=1)))
    changes = [
        (before, now) for before, now in pairwise(verdicts) if now.concentrating != before.concentrating
    ]
    assert len(changes) == 5
    assert all((before.score > 0) == (now.score > 0) == now.concentrating for before, now in changes)


def test_closed_eyes_are_not_concentration(profile):
    day = trials(3, seed=1, eyes_closed=True)
    assert share(list(Detector(profile).replay(day)), day, "resting") == 0


def test_a_signal_far_louder_than_concentration_is_not_concentration(profile):
    stream = trials(1, seed=1).streams[EEG].between(5, 8)
    quiet = [0, 4, 5, 6, 7, 8, 9, 13]
    stream.values[:, quiet] = 4200 + 3 * (stream.values[:, quiet] - 4200)
    verdicts = list(Detector(profile).add(stream))
    assert max(verdict.score for verdict in verdicts) > 0
    assert not any(verdict.concentrating for verdict in verdicts)


def test_a_dead_electrode_is_a_fault_and_not_the_quiet_of_concentration(profile):
    stream = trials(1, seed=1, obeyed=False).streams[EEG]
    stream.values[:, 3] = 4200
    verdicts = list(Detector(profile).add(stream))
    assert verdicts[-1].fault == "poor contact at FC5"
    assert not any(verdict.concentrating for verdict in verdicts)


def test_states_that_cannot_be_told_apart_never_click(tmp_path):
    profile = train_profile([trials(8, obeyed=False)], tmp_path / "profile")
    section = profile.manifest.concentration
    assert not section.usable
    assert "dwell of the gaze" in section.findings[-1]
    verdicts = list(Detector(profile).replay(trials(1)))
    assert verdicts[-1].fault == UNUSABLE
    assert not any(verdict.concentrating for verdict in verdicts)


@pytest.mark.parametrize(("rate", "columns"), [(500, [3, 10, 6]), (100, [3])])
def test_any_rate_and_channel_set(tmp_path, rate, columns):
    def other(recording):
        values = signal.resample_poly(recording.streams[EEG].values[:, columns] - 4200, rate, RATE)
        names = tuple(f"ch{column}" for column in columns)
        stream = Stream(np.arange(len(values)) / rate, values.astype(np.float32), names, float(rate))
        return replace(recording, streams={EEG: stream})

    profile, day = train_profile([other(trials(6))], tmp_path / "profile"), other(trials(3, seed=1))
    verdicts = list(Detector(profile).replay(day))
    assert share(verdicts, day, "concentrating") - share(verdicts, day, "resting") > 0.7


@pytest.mark.parametrize(("count", "seconds", "whole"), [(5, 4, True), (1, 12, False)])
def test_folds_share_no_sample_and_test_every_frame_once(count, seconds, whole):
    recording = trials(count, seconds=seconds)
    found = Trials.of([recording], montage_of([recording.streams[EEG]], "take"), "take")
    folds = list(found.folds())
    assert (sum(tested.astype(int) for _, tested in folds) == 1).all()
    for learnt, tested in folds:
        assert np.abs(found.times[learnt, None] - found.times[tested]).min() >= 1
        assert set(found.trial[learnt]).isdisjoint(found.trial[tested]) == whole


def test_too_few_trials_are_refused(tmp_path):
    with pytest.raises(HeedError, match=r"^take: has 3 s of sound EEG labelled resting"):
        train_profile([trials(1)], tmp_path / "profile")


def test_a_manifest_that_does_not_fit_its_networks_is_refused(profile):
    section = replace(profile.manifest.concentration, ceilings=(1.0,))
    with pytest.raises(HeedError, match="Train the profile again"):
        Detector(replace(profile, manifest=replace(profile.manifest, concentration=section)))


def test_real_people(datasets, tmp_path):
    def accuracy(person):
        profile = train_profile([read_recording(person / "calibrate")], tmp_path / person.name)
        test = read_recording(person / "test")
        table = timeline(profile, test)
        truth = under(test.labels, "concentrating", np.array([row["time"] for row in table]))
        return np.mean(truth == [row["concentrating"] for row in table])

    # benchmarks/eeg_decisions.py measures them all.
    every_third = sorted((datasets / "concentration").iterdir())[::3]
    assert np.mean([accuracy(person) for person in every_third]) >= 0.92
