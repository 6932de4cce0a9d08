from dataclasses import replace

import numpy as np
import pytest
from layouts import SITES, START, arm, brain, muscle, without

from heed_node.errors import HeedError
from heed_recordings.exports.edf import write_edf
from heed_recordings.sources import read_recording
from signal_sync.streams import EEG, EMG, EMG_CHANNELS, IMU, IMU_CHANNELS, Label, Recording, Stream


def stream(values, channels, rate, start=START, true_rate=None):
    return Stream(start + np.arange(len(values)) / (true_rate or rate), values.astype("f"), channels, rate)


def flight():
    streams = {
        EMG: stream(muscle(500), EMG_CHANNELS, 200)[without(500, *range(100, 120))],
        IMU: stream(arm(), IMU_CHANNELS, 50, START + 0.2),
        EEG: stream(brain(300, 5, 4200), (*SITES, "gyro_x", "gyro_y"), 128),
    }
    labels = (Label(START + 0.25, START + 1, "left"), Label(START + 1, START + 2.25, "拳"))
    return Recording(streams, labels, simulated=True)


def test_every_stream_comes_back_with_its_gaps_and_labels_and_emg_to_the_count(tmp_path):
    write_edf(written := flight(), tmp_path / "a.edf")

    back = read_recording(tmp_path / "a.edf")

    assert (back.labels, back.simulated) == ((Label(0.25, 1, "left"), Label(1, 2.25, "拳")), True)
    for name, tolerance in {EMG: 0, IMU: 2e-4, EEG: 2e-3}.items():
        before, after = written.streams[name], back.streams[name]
        assert (after.channels, after.rate) == (before.channels, before.rate)
        np.testing.assert_allclose(after.times, before.times - START, atol=1e-6)
        np.testing.assert_allclose(after.values, before.values, atol=tolerance, rtol=0)
    assert not (tmp_path / "a.edf").stat().st_mode & 0o077


def test_mne_opens_it_in_volts_with_its_annotations(tmp_path):
    import mne

    write_edf(written := flight(), tmp_path / "a.edf")

    whole = mne.io.read_raw_edf(tmp_path / "a.edf", preload=True, verbose="error")
    eeg = mne.io.read_raw_edf(tmp_path / "a.edf", include=list(SITES), verbose="error")

    assert (len(whole.ch_names), whole.info["meas_date"].timestamp()) == (23, START)
    np.testing.assert_allclose(eeg.get_data().T[:300] * 1e6, written.streams[EEG].values[:, :3], atol=2e-3)
    marks = [(each["onset"], each["duration"], each["description"]) for each in whole.annotations]
    assert {(0.25, 0.75, "left"), (1, 1.25, "拳"), (0.5, 0.1, "BAD_gap_emg")} <= set(marks)


@pytest.mark.parametrize("true_rate", [199, 201])
def test_a_drifting_clock_keeps_its_samples_beside_their_labels(true_rate, tmp_path, caplog):
    emg = stream(np.arange(4000)[:, None], ("emg1",), 200, 0, true_rate)

    write_edf(Recording({EMG: emg}), tmp_path / "a.edf")

    back = read_recording(tmp_path / "a.edf").streams[EMG]
    assert back.values[:, 0] / true_rate == pytest.approx(back.times, abs=0.011)
    assert "drifts from 200 Hz" in caplog.text


def test_what_is_no_number_becomes_a_gap(tmp_path, caplog):
    eeg = stream(brain(128, 3), SITES, 128, 0)
    eeg.values[5, 1] = np.nan

    write_edf(Recording({EEG: eeg}), tmp_path / "a.edf")

    assert read_recording(tmp_path / "a.edf").streams[EEG].times.tolist() == np.delete(eeg.times, 5).tolist()
    assert "now gaps: 1" in caplog.text


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"channels": ("Fp1", "Cz", "頭")}, "no name for EDF"),
        ({"values": np.full((9, 3), 1e9, "f")}, "too large"),
    ],
)
def test_what_edf_cannot_hold_is_refused_with_nothing_written(change, cause, tmp_path):
    with pytest.raises(HeedError, match=cause):
        write_edf(Recording({EEG: replace(stream(brain(9, 3), SITES, 128), **change)}), tmp_path / "a.edf")

    assert not list(tmp_path.iterdir())
