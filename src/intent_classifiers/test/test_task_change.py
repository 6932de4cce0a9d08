from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

from heed_node.errors import HeedError
from intent_classifiers.eeg.survey import montage_of
from intent_classifiers.task_change.detector import FEWEST_RECENT, Detector
from intent_classifiers.task_change.section import USUAL_THRESHOLD, TaskChangeSection
from intent_classifiers.task_change.spectrum import block_filter, eigenspectrum
from intent_classifiers.timeline import timeline
from intent_classifiers.training import train_profile
from signal_sync.streams import EEG, EPOC_CHANNELS, IMU, IMU_CHANNELS, Label, Recording, Stream

RATE, IMU_RATE = 128, 50
ASKED = {"task_change": "default"}
CYCLE_STARTS = np.cumsum([1.3, 0.8, 1.7, 2.6, 0.7, 1.1, 3.3, 1.0, 2.1, 0.9, 3.0, 1.2])


def head(seconds, change_at=np.inf):
    """From `change_at`, a rhythm that the electrodes share."""
    random = np.random.default_rng(0)
    times = np.arange(1, seconds * RATE + 1) / RATE
    noise = signal.lfilter([1], [1, -0.7], random.normal(scale=8, size=(len(times), 14)), axis=0)
    rhythm = np.outer(np.sin(2 * np.pi * 9 * times) * (times > change_at), random.normal(scale=25, size=14))
    return Stream(times, (4200 + noise + rhythm).astype(np.float32), EPOC_CHANNELS, RATE)


def arm(seconds, starts=CYCLE_STARTS):
    """Swings to and fro, each from a standstill at one of `starts`; then rest."""
    times = np.arange(1, seconds * IMU_RATE + 1) / IMU_RATE
    phase = np.interp(times, [0, *starts], np.arange(len(starts) + 1))
    values = np.zeros((len(times), len(IMU_CHANNELS)), np.float32)
    values[:, 4:7] = np.outer(np.sin(np.pi * phase), [1.5, -1.0, 0.5])
    values[:, 4:7] += np.random.default_rng(1).normal(scale=0.02, size=(len(times), 3))
    return Stream(times, values, IMU_CHANNELS, IMU_RATE)


def spoilt(stream, rows, columns, value):
    values = stream.values.copy()
    values[rows, columns] = value
    return replace(stream, values=values)


def detector(rhythms=True):
    return Detector(TaskChangeSection(streams=(EEG,), montage=montage_of([head(5)], ""), rhythms=rhythms))


def blocks(**streams):
    return [verdict for verdict in detector().replay(Recording(streams)) if verdict.eigenspectrum]


def warnings(verdicts):
    return [verdict.end for verdict in verdicts if verdict.warning]


def by_definition(block):
    columns = [
        [block[row - delay][channel] for row in range(3, len(block))]
        for delay in (1, 2, 3)
        for channel in range(len(block[0]))
    ]
    return sorted(np.linalg.eigvals(np.corrcoef(columns)).real, reverse=True)


@pytest.mark.parametrize(("samples", "channels"), [(256, 14), (100, 12), (64, 32), (50, 1)])
def test_the_eigenspectrum_equals_its_definition(samples, channels):
    block = np.random.default_rng(samples).normal(size=(samples, channels)).cumsum(axis=0)
    assert len(eigenspectrum(block)) == 3 * channels
    assert eigenspectrum(block) == pytest.approx(by_definition(block), abs=1e-9)


def test_a_blocks_spectrum_is_that_of_its_own_filtered_samples():
    eeg = head(12)
    filtered = block_filter(RATE)(eeg.values.astype(float))
    for block in blocks(eeg=eeg, imu=arm(12)):
        inside = (eeg.times > block.start + 1e-6) & (eeg.times <= block.end + 1e-6)
        assert block.eigenspectrum == pytest.approx(by_definition(filtered[inside]), abs=1e-9)


@pytest.mark.parametrize(("hz", "passes"), [(1, False), (10, True), (30, True), (50, False), (60, False)])
def test_the_filter_removes_slow_waves_and_the_mains(hz, passes):
    wave = np.sin(2 * np.pi * hz * np.arange(5 * RATE) / RATE)[:, None]
    gain = block_filter(RATE)(wave)[-RATE:].std() / wave.std()
    assert gain == pytest.approx(float(passes), abs=0.02)


def test_blocks_match_the_cycles_and_are_fixed_once_the_arm_rests():
    cut = blocks(eeg=head(27), imu=arm(27))
    cycles, resting = cut[: len(CYCLE_STARTS)], cut[len(CYCLE_STARTS) :]
    assert [block.end for block in cycles[:-1]] == pytest.approx(CYCLE_STARTS[:-1], abs=0.05)
    assert 0 < cycles[-1].end - CYCLE_STARTS[-1] < 1  # the last minimum is one of the resting tremor
    assert [block.end - block.start for block in resting] == pytest.approx([2, 2, 2])
    assert [block.start for block in cut[1:]] == [block.end for block in cut[:-1]]


def test_blocks_are_fixed_without_an_imu_or_with_one_that_gives_no_numbers():
    broken = spoilt(arm(9), slice(None), slice(None), np.nan)
    for cut in (blocks(eeg=head(9)), blocks(eeg=head(9), imu=broken)):
        assert [block.end for block in cut] == pytest.approx([2, 4, 6, 8])


def test_a_block_is_never_too_short_or_too_long():
    quick, slow = (blocks(eeg=head(9), imu=arm(9, starts)) for starts in (np.arange(1, 30) * 0.35, [12.0]))
    assert [block.end - block.start for block in quick[1:5]] == pytest.approx([0.7] * 4, abs=0.05)
    assert [block.end for block in slow] == pytest.approx([4, 8])


@pytest.mark.parametrize("lag", [-3.0, 0.0, 1.5])
def test_chunks_and_a_late_arm_change_nothing(lag):
    eeg, imu = head(26), arm(26)
    live, verdicts, sent = detector(), [], 0
    for start in range(0, len(eeg), 5):
        chunk = eeg[start : start + 5]
        while sent < len(imu) and imu.times[sent] <= chunk.times[-1] - lag:
            live.arm.add(imu[sent : sent + 1])
            sent += 1
        verdicts += live.add(chunk)
    cut = [replace(verdict, time=0) for verdict in verdicts if verdict.eigenspectrum]
    assert cut[:14] == [replace(block, time=0) for block in blocks(eeg=eeg, imu=imu)[:14]]
    assert len(cut) >= 14


def test_blocks_go_on_when_the_armband_stops():
    cut = blocks(eeg=head(14), imu=arm(3))
    assert [block.end - block.start for block in cut] == pytest.approx([1.3, 0.8, 4, 2, 2, 2], abs=0.05)


def test_the_warning_comes_in_the_block_of_the_change_and_ends_as_it_becomes_usual():
    cut = blocks(eeg=head(50, change_at=24))
    assert [block.distance for block in cut[:FEWEST_RECENT]] == [0] * FEWEST_RECENT
    assert warnings(cut)[0] == pytest.approx(26)
    assert warnings(cut)[-1] < 40


def test_a_rhythm_that_grows_without_changing_any_correlation_needs_the_band_powers():
    eeg = head(32)
    eeg.values[24 * RATE :, 5:9] = 4200 + 3 * (eeg.values[24 * RATE :, 5:9] - 4200)
    assert warnings(detector().add(eeg))[0] == pytest.approx(28)
    assert not warnings(detector(rhythms=False).add(eeg))


def test_blocks_of_uneven_length_are_no_change():
    cut = blocks(eeg=head(21), imu=arm(21))
    assert sum(block.distance > 0 for block in cut) >= FEWEST_RECENT
    assert not warnings(cut)


@pytest.mark.parametrize("value", [0.0, 4200.0, np.nan])
def test_electrodes_that_die_are_dropped_without_a_warning(value):
    cut = blocks(eeg=spoilt(head(32, change_at=26), slice(17 * RATE, None), [2, 9], value))
    assert (len(cut[0].eigenspectrum), len(cut[-1].eigenspectrum)) == (42, 36)
    assert warnings(cut)[0] == pytest.approx(28)


def test_losing_most_electrodes_is_a_fault_and_comparison_starts_afresh():
    eeg = spoilt(head(24), slice(14 * RATE, 17 * RATE), slice(0, 8), 0.0)
    verdicts = list(detector().replay(Recording({EEG: eeg})))
    assert all(v.fault.startswith("poor contact at AF3, F7") for v in verdicts if 14.2 < v.time < 17)
    assert [v.distance for v in verdicts if v.eigenspectrum and v.time > 14.2] == [0, 0, 0]


def test_training_drops_dead_electrodes_and_sets_the_threshold_on_ordinary_time(tmp_path):
    eeg = spoilt(head(100, change_at=84), slice(None), [0, 5], 0.0)
    recording = Recording({EEG: eeg}, (Label(84, 100, "distracted"),))
    profile = train_profile([recording], tmp_path / "profile", models=ASKED)
    section = profile.require("task_change")
    assert (len(section.montage.floors), section.threshold) == (12, 2.0)
    assert section.scores == {"warned_while_ordinary": 0.0}
    rows = timeline(profile, recording)
    assert next(row["time"] for row in rows if row["task_change"]) == pytest.approx(86)
    assert all(row["task_change"] == (row["task_distance"] > 2) for row in rows)


def test_a_short_recording_gets_the_usual_threshold(tmp_path):
    section = train_profile([Recording({EEG: head(8)})], tmp_path / "p", models=ASKED).require("task_change")
    assert section.threshold == USUAL_THRESHOLD
    assert "Record two minutes" in section.findings[0]


def test_it_is_off_unless_asked_for_and_needs_eeg(tmp_path):
    attentive = Recording({EEG: head(15)}, (Label(0, 15, "attentive"),))
    assert list(train_profile([attentive], tmp_path / "plain").manifest.sections) == ["distraction"]
    with pytest.raises(HeedError, match="has no EEG, which --task-change needs"):
        train_profile([Recording({IMU: arm(5)})], tmp_path / "none", models=ASKED)
