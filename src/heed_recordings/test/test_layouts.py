"""Each kind of file that other programs write gives the values, the times and the labels that were put in."""

import sys

import numpy as np
import pytest
from layouts import LAYOUTS

from heed_node.errors import HeedError
from heed_recordings import _summary
from heed_recordings.folder import write_folder
from heed_recordings.hints import Hints
from heed_recordings.sources import read_recording
from signal_sync.streams import IMU


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_file_reads_as_it_was_made_and_keeps_as_a_folder(name, tmp_path):
    (tmp_path / "in").mkdir()
    made = LAYOUTS[name](tmp_path / "in")

    with _summary.noted() as notes:
        read = read_recording(made.path, hints=Hints(**made.hints))
    write_folder(read, tmp_path / "out")

    for recording in (read, read_recording(tmp_path / "out")):
        assert recording.streams.keys() == made.streams.keys()
        for kind, (channels, rate, values) in made.streams.items():
            stream = recording.streams[kind]
            assert (stream.channels, stream.rate) == (channels, rate)
            np.testing.assert_allclose(stream.values, values, atol=1e-4 if kind == IMU else 0.01)
        first = recording.streams[next(iter(made.streams))]
        periods = np.diff(first.times) * first.rate
        assert periods == pytest.approx(np.rint(periods), rel=0.03)
        assert (np.rint(periods) - 1).sum() == made.lost
        assert [label.name for label in recording.labels] == [name for _, _, name in made.labels]
        spans = [(label.start - recording.start, label.end - recording.start) for label in recording.labels]
        np.testing.assert_allclose(spans, [span for *span, _ in made.labels], atol=0.004)
    assert [words for words in made.says if words not in "\n".join(notes)] == []
    assert read_recording(made.path, labels=False, hints=Hints(**made.hints)).labels == ()


@pytest.mark.parametrize(
    ("name", "other"),
    [("brainvision", "a.eeg"), ("eeglab_in_two_files", "a.fdt"), ("myo_data_capture", "gyro-1700000000.csv")],
)
def test_any_file_of_a_set_stands_for_all(name, other, tmp_path):
    made = LAYOUTS[name](tmp_path)

    assert read_recording(tmp_path / other).streams.keys() == made.streams.keys()


@pytest.mark.parametrize(
    ("name", "library"), [("labrecorder", "pyxdf"), ("brainvision", "mne"), ("eeglab", "mne")]
)
def test_a_missing_library_is_named(name, library, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, library, None)

    with pytest.raises(HeedError, match=f"pip install {library}"):
        read_recording(LAYOUTS[name](tmp_path).path)
