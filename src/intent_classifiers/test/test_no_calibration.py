"""A profile without a distraction part: the detector takes its baseline from the first 20 s."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from heads import eeg, noisy, only, signs

from intent_classifiers.distraction._limits import UNTESTED
from intent_classifiers.distraction.detector import Detector
from intent_classifiers.parts import FORMAT, Manifest
from intent_classifiers.profile import Profile
from intent_classifiers.timeline import timeline
from signal_sync.streams import EEG, Recording, joined
from signal_sync.window import WindowShape

BLANK = Profile(Path("me"), Manifest(FORMAT, WindowShape(), simulated=False))


@pytest.fixture(scope="module")
def flight():
    return eeg(30, (24, 6, "eyes_closed"))


def verdicts_on(stream):
    return list(Detector.load(BLANK).add(stream))


def ready_at(verdicts):
    return next(verdict.time for verdict in verdicts if not verdict.fault)


def test_it_is_a_fault_for_twenty_seconds_and_then_sees_closed_eyes(flight):
    verdicts = verdicts_on(flight)
    assert ready_at(verdicts) == pytest.approx(20, abs=0.2)
    assert (signs(verdicts, 1.1, 19.9), signs(verdicts, 20.8, 24)) == ({"no_baseline"}, {""})
    assert (
        next(v.fault for v in verdicts if v.time > 12.5) == "taking a baseline; watch the drone for 8 s more"
    )
    assert (signs(verdicts, 25.5, 30), verdicts[-1].limit) == ({"eyes_closed"}, UNTESTED)

    live = Detector.load(BLANK)
    assert [
        v for start in range(0, len(flight), 23) for v in live.add(flight[start : start + 23])
    ] == verdicts
    table = timeline(BLANK, Recording({EEG: flight}))
    assert [row["distracted"] for row in table] == [verdict.distracted for verdict in verdicts]


def test_time_without_a_signal_does_not_count(flight):
    assert ready_at(verdicts_on(joined([flight.between(0, 5), flight.between(7, 24)]))) == pytest.approx(
        23, abs=0.3
    )


def test_closed_eyes_are_no_baseline():
    verdicts = verdicts_on(eeg(46, (0, 22, "eyes_closed"), (42, 4, "eyes_closed")))
    assert "looks like closed eyes" in next(v.fault for v in verdicts if v.time > 21)
    assert (signs(verdicts, 41, 42), signs(verdicts, 44, 46)) == ({""}, {"eyes_closed"})


def test_noise_is_no_baseline_and_its_electrodes_are_named(flight):
    fault = verdicts_on(noisy(flight.between(0, 22), 100))[-1].fault
    assert fault.startswith("the EEG is far noisier than other people's at AF3, F7")


@pytest.mark.parametrize("value", [4200, np.nan])
def test_a_dead_electrode_is_left_out(flight, value):
    stream = replace(flight, values=flight.values.copy())
    stream.values[:, 6] = value
    verdicts = verdicts_on(stream)
    assert (signs(verdicts, 21, 24), signs(verdicts, 26, 30)) == ({""}, {"eyes_closed"})


def test_three_electrodes_are_too_few(flight):
    assert verdicts_on(only(flight[:256], ("AF3", "O1", "O2")))[-1].fault.startswith(
        "3 electrodes are too few"
    )


def test_the_headsets_contact_report_counts_and_another_headset_starts_afresh(flight):
    flying = Detector.load(BLANK)
    assert not list(flying.add(flight.between(0, 21)))[-1].distracted
    flying.report_contact(poor=["P7", "O1", "O2"])
    assert list(flying.add(flight.between(21, 22)))[-1].fault == "poor contact at P7, O1, O2"
    other = only(flight.between(22, 24), ("AF3", "AF4", "T7", "T8"))
    assert list(flying.add(other))[-1].sign == "no_baseline"
